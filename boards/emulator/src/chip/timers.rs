//! Timer 0, the watchdogs, and the interrupt controller.

use super::map::*;
use super::{Chip, Reset};

const TIMER0A_LINE: u32 = 19;
const MATCH: u32 = 1 << 4;
/// Periodic, counting up, with the match interrupt.
const FREE_RUNNING: u32 = 0x2 | 1 << 4 | 1 << 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interrupt {
    Timer,
    PendSv,
}

impl Interrupt {
    pub(crate) fn vector(self) -> u32 {
        match self {
            Self::Timer => 16 + TIMER0A_LINE,
            Self::PendSv => 14,
        }
    }
}

#[derive(Default)]
pub(super) struct Interrupts {
    are_pending: [bool; 2],
    timer_is_enabled: bool,
    pend_sv_priority: u8,
    asks_for_reset: bool,
    sleeps_on_exit: bool,
}

#[derive(Default)]
pub(super) struct Timer {
    started_ticks: Option<u64>,
    match_ticks: Option<u64>,
    has_matched: bool,
}

impl Chip {
    pub(super) fn timer_count(&self) -> u32 {
        self.state.timer.started_ticks.map_or(0, |started_ticks| (self.now_ticks - started_ticks) as u32)
    }

    pub(super) fn write_timer(&mut self, address: u32, value: u32) {
        self.follow_timer();
        if address == GPTMICR {
            self.state.timer.has_matched &= value & MATCH == 0;
            return;
        }
        self.hold(address, value);
        if self.has(GPTMCTL, 1) {
            self.require_80_mhz("the timer");
            let set_up = [GPTMCFG, GPTMTAMR, GPTMTAILR].map(|register| self.held(register));
            self.require(set_up == [0, FREE_RUNNING, u32::MAX], || "the timer does not run free");
            self.state.timer.started_ticks.get_or_insert(self.now_ticks);
            // A value that the count has already reached is not met until it has gone right round.
            let wait_ticks =
                u64::from(self.held(GPTMTAMATCHR).wrapping_sub(self.timer_count()).wrapping_sub(1)) + 1;
            self.state.timer.match_ticks = Some(self.now_ticks + wait_ticks);
            self.attention_ticks = self.attention_ticks.min(self.now_ticks + wait_ticks);
        }
    }

    fn follow_timer(&mut self) {
        if let Some(ticks) = self.state.timer.match_ticks.filter(|&ticks| ticks <= self.now_ticks) {
            // Its line is still up if the last match was never cleared, and that would interrupt for ever.
            self.require(!self.state.timer.has_matched, || "the timer's interrupt was not cleared");
            (self.state.timer.match_ticks, self.state.timer.has_matched) = (Some(ticks + (1 << 32)), true);
            self.state.interrupts.are_pending[Interrupt::Timer as usize] |= self.has(GPTMIMR, MATCH);
        }
    }

    pub(super) fn write_watchdog(&mut self, number: usize, offset: u32, value: u32) {
        let base = WATCHDOGS[number];
        if offset != WDTICR {
            self.hold(base + offset, value);
        }
        if self.has(base + WDTCTL, 0b11) {
            self.require_80_mhz("a watchdog");
            // Watchdog 1 counts the internal 16 MHz. Either resets at its second time-out.
            let period_ticks = u64::from(self.held(base + WDTLOAD)) * [1, 5][number];
            self.state.watchdog_ticks[number] = Some(self.now_ticks + 2 * period_ticks);
        }
    }

    pub(super) fn write_core(&mut self, address: u32, value: u32) {
        let interrupts = &mut self.state.interrupts;
        match (address, value) {
            (NVIC_EN0, _) if value == 1 << TIMER0A_LINE => interrupts.timer_is_enabled = true,
            (NVIC_PEND0, _) if value == 1 << TIMER0A_LINE => {
                interrupts.are_pending[Interrupt::Timer as usize] = true
            }
            (INTCTRL, 0x1000_0000) => interrupts.are_pending[Interrupt::PendSv as usize] = true,
            (PENDSV_PRIORITY, _) => interrupts.pend_sv_priority = value as u8 >> 5,
            (APINT, 0x05FA_0004) => interrupts.asks_for_reset = true,
            (SYSCTRL, 0 | 2) => interrupts.sleeps_on_exit = value == 2,
            (CPAC, _) => {}
            _ => self.hold(address, value),
        }
        self.attention_ticks = 0;
    }

    /// Stops the CPU and all that counts its clock. Only watchdog 1 goes on.
    pub(crate) fn stop_crystal(&mut self) {
        (self.crystal_has_stopped, self.state.timer.match_ticks, self.state.watchdog_ticks[0]) =
            (true, None, None);
    }

    /// Does what has fallen due, and gives the reset if one has.
    pub(crate) fn catch_up(&mut self) -> Option<Reset> {
        self.follow_timer();
        let expired = self
            .state
            .watchdog_ticks
            .iter()
            .position(|ticks| ticks.is_some_and(|ticks| ticks <= self.now_ticks));
        expired.map(Reset::Watchdog).or(self.state.interrupts.asks_for_reset.then_some(Reset::Software))
    }

    pub(crate) fn next_event_ticks(&self) -> u64 {
        let [first, second] = self.state.watchdog_ticks;
        [first, second, self.state.timer.match_ticks].into_iter().flatten().min().unwrap_or(u64::MAX)
    }

    pub(crate) fn sleeps_on_exit(&self) -> bool {
        self.state.interrupts.sleeps_on_exit
    }

    /// Less is more urgent.
    pub(crate) fn priority(&self, interrupt: Interrupt) -> u8 {
        if interrupt == Interrupt::PendSv { self.state.interrupts.pend_sv_priority } else { 0 }
    }

    pub(crate) fn most_urgent(&self) -> Option<Interrupt> {
        let Interrupts { are_pending, timer_is_enabled, .. } = self.state.interrupts;
        let enabled =
            [Some(Interrupt::PendSv), timer_is_enabled.then_some(Interrupt::Timer)].into_iter().flatten();
        enabled
            .filter(|&interrupt| are_pending[interrupt as usize])
            .min_by_key(|&interrupt| self.priority(interrupt))
    }

    pub(crate) fn acknowledge(&mut self, interrupt: Interrupt) {
        self.state.interrupts.are_pending[interrupt as usize] = false;
    }
}
