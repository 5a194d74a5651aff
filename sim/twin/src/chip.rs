//! The silicon around the firmware: what its pins do when the program does not run, and its watchdog.

use crate::{Outlook, Processor};
use pyrotwin_core::Restart;
use pyrotwin_core::pins::{InputPins, OutputFrame, WATCHDOG_NS};

/// From a reset to the firmware's first frame; an estimate.
const BOOT_NS: u64 = 5_000_000;

/// Whether the firmware is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChipState {
    /// It is.
    Running,
    /// It is stuck. Its PWM and its other pins stay as it left them.
    Hung,
    /// The supply is too low, and every pin is in its safe state.
    Unpowered,
    /// It is starting again, with every pin in its safe state.
    Booting(Restart),
}

pub(crate) struct Chip<P> {
    pub processor: P,
    pub state: ChipState,
    /// Since the watchdog was fed, or since the boot began.
    waited_ns: u64,
}

impl<P: Processor> Chip<P> {
    pub(crate) fn new(processor: P) -> Self {
        Self { processor, state: ChipState::Running, waited_ns: 0 }
    }

    #[inline]
    pub(crate) fn is_running(&self) -> bool {
        matches!(self.state, ChipState::Running)
    }

    pub(crate) fn hang(&mut self) {
        if self.is_running() {
            self.state = ChipState::Hung;
        }
    }

    pub(crate) fn set_powered(&mut self, is_powered: bool) {
        if is_powered { self.boot(Restart::BrownOut) } else { self.state = ChipState::Unpowered }
    }

    /// Only if it has no power.
    pub(crate) fn boot(&mut self, cause: Restart) {
        if self.state == ChipState::Unpowered {
            (self.state, self.waited_ns) = (ChipState::Booting(cause), 0);
        }
    }

    /// Whether frames may be skipped without cheating the watchdog.
    pub(crate) fn is_content(&self) -> bool {
        self.is_running() && self.waited_ns == 0
    }

    /// `outputs` must hold the last frame's pins.
    #[inline(always)]
    pub(crate) fn run_frame(
        &mut self,
        outlook: &Outlook,
        length_ns: u32,
        inputs: &InputPins,
        outputs: &mut OutputFrame,
    ) {
        if self.is_running() {
            self.processor.foresee(outlook);
            self.processor.run_frame(outlook.start_ns, length_ns, inputs, outputs);
        } else {
            self.run_dead_frame(outputs);
        }
        if outputs.feeds_watchdog {
            self.waited_ns = 0;
        } else {
            self.wait(length_ns);
        }
    }

    #[cold]
    fn run_dead_frame(&mut self, outputs: &mut OutputFrame) {
        match self.state {
            ChipState::Hung => self.processor.run_hung_frame(outputs),
            _ => *outputs = OutputFrame::default(),
        }
    }

    #[cold]
    fn wait(&mut self, length_ns: u32) {
        self.waited_ns += u64::from(length_ns);
        match self.state {
            ChipState::Running | ChipState::Hung if self.waited_ns >= WATCHDOG_NS => {
                (self.state, self.waited_ns) = (ChipState::Booting(Restart::Watchdog), 0);
            }
            ChipState::Booting(cause) if self.waited_ns >= BOOT_NS => {
                self.processor.restart(cause);
                (self.state, self.waited_ns) = (ChipState::Running, 0);
            }
            _ => {}
        }
    }
}
