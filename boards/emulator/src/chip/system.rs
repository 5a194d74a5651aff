//! Clocks and the causes of resets.

use super::map::*;
use super::{Chip, TICKS_PER_US};

/// How long the crystal takes to start and the PLL to lock; estimates.
const CRYSTAL_TICKS: u64 = 2000 * TICKS_PER_US;
const LOCK_TICKS: u64 = 500 * TICKS_PER_US;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reset {
    PowerOn,
    BrownOut,
    Watchdog(usize),
    Software,
}

impl Reset {
    pub(super) fn bits(self) -> u32 {
        match self {
            Self::PowerOn => 1 << 1,
            Self::BrownOut => 1 << 2,
            Self::Watchdog(number) => 1 << (3 + 2 * number),
            Self::Software => 1 << 4,
        }
    }
}

#[derive(Default)]
pub(super) struct Clock {
    /// Otherwise it is 16 MHz.
    pub is_80_mhz: bool,
    crystal_ready_ticks: Option<u64>,
    locked_ticks: Option<u64>,
}

impl Chip {
    #[inline]
    pub(crate) fn pass_cycles(&mut self, cycles: u64) {
        self.now_ticks += if self.state.clock.is_80_mhz { cycles } else { 5 * cycles };
    }

    pub(super) fn require_80_mhz(&mut self, what: &str) {
        self.require(self.state.clock.is_80_mhz, || format!("{what} was started before the 80 MHz clock"));
    }

    fn has_come(&self, ticks: Option<u64>) -> bool {
        ticks.is_some_and(|ticks| ticks <= self.now_ticks)
    }

    pub(super) fn read_system(&mut self, address: u32) -> u32 {
        match address {
            DID0 => 0x1805_0102 - u32::from(self.is_old_silicon),
            RESC => self.reset_causes,
            RIS => u32::from(self.has_come(self.state.clock.crystal_ready_ticks)) << 8,
            PLLSTAT => self.has_come(self.state.clock.locked_ticks).into(),
            PR.. => self.recall(address - PR + RCGC),
            _ => self.recall(address),
        }
    }

    pub(super) fn write_system(&mut self, address: u32, value: u32) {
        if address == RESC {
            self.reset_causes &= value;
            return;
        }
        self.hold(address, value);
        let (first, second, now_ticks) = (self.held(RCC), self.held(RCC2), self.now_ticks);
        if first & 1 == 0 && !self.crystal_has_stopped {
            self.state.clock.crystal_ready_ticks.get_or_insert(now_ticks + CRYSTAL_TICKS);
        }
        let [uses_second, is_400_mhz, is_powered_down, is_bypassed] =
            [31, 30, 13, 11].map(|bit| second >> bit & 1 == 1);
        let (source, divisor, crystal) = (second >> 4 & 7, (second >> 22 & 0x7F) + 1, first >> 6 & 0x1F);
        if uses_second && source == 0 {
            self.require(
                self.has_come(self.state.clock.crystal_ready_ticks),
                || "the crystal was used before it ran",
            );
            if !is_powered_down {
                self.state.clock.locked_ticks.get_or_insert(now_ticks + LOCK_TICKS);
            }
        }
        self.state.clock.is_80_mhz = uses_second && !is_bypassed;
        if self.state.clock.is_80_mhz {
            self.require(
                self.has_come(self.state.clock.locked_ticks),
                || "the PLL was used before it locked",
            );
            self.require(is_400_mhz && divisor == 5 && crystal == 0x15, || "the clock is not 80 MHz");
        }
    }
}
