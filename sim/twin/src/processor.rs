//! What runs the firmware.

use crate::Outlook;
use crate::dialects::{AnyDialect, AnyKinematics};
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_core::command::Readout;
use pyrotwin_core::dialect::grbl::Memory;
use pyrotwin_core::pins::{InputPins, OutputFrame};
use pyrotwin_core::{Board, Firmware, Grbl, Point, Restart, Settings};
use pyrotwin_job::Bearings;

/// Firmware as the twin sees it. [`Core`] runs it here, and a [`Remote`](crate::board::Remote) on a board.
/// A test may wrap the core to plant a fault in it.
pub trait Processor {
    /// Shows what is known of later frames, just before one is run. It must not change what comes of any.
    #[inline]
    fn foresee(&mut self, _outlook: &Outlook) {}
    /// Takes a byte from the host.
    fn handle_byte(&mut self, byte: u8);
    /// Gives the next byte for the host.
    fn poll_byte(&mut self) -> Option<u8>;
    /// Runs a frame, and overwrites all of `outputs`.
    fn run_frame(&mut self, start_ns: u64, length_ns: u32, inputs: &InputPins, outputs: &mut OutputFrame);
    /// Changes the last frame's `outputs` into those of a frame in which the program is stuck.
    /// The PWM and every level stay as they were, with no steps, and nothing feeds the watchdog.
    fn run_hung_frame(&mut self, outputs: &mut OutputFrame) {
        (outputs.laser_duty_counts, outputs.feeds_watchdog) = (outputs.final_duty_counts(), false);
        (outputs.steps, outputs.laser_edges) = Default::default();
    }
    /// Starts anew, with nothing kept but what a board stores.
    fn restart(&mut self, cause: Restart);
    /// Whether it can no longer be reached, so that the run must be given up.
    #[inline]
    fn is_out_of_reach(&self) -> bool {
        false
    }
    /// Frames before this time may be skipped, as long as no byte arrives and no input changes.
    fn quiet_until_ns(&self) -> u64;
    /// Whether the head is slower than asked while the firmware waits for bytes.
    fn is_starving(&self) -> bool;
    /// The ends of the straight line that the host has asked for, if the firmware may follow a curve instead.
    #[inline]
    fn line_mm(&self) -> Option<[Point; 2]> {
        None
    }

    /// The firmware's own view of the machine.
    fn readout(&self) -> &impl Readout;
}

pub(crate) type AnyFirmware = Firmware<AnyDialect, AnyKinematics>;

/// The firmware core, in this process.
pub struct Core {
    pub(crate) firmware: AnyFirmware,
    machine: Box<Machine>,
}

impl Core {
    /// A machine's firmware at power-on, with inputs that will be `lag_frames` late.
    pub fn new(machine: &Machine, lag_frames: usize) -> Self {
        let board = Board { input_lag_frames: lag_frames, ..machine.board };
        let firmware = power_on(machine, AnyDialect::of(machine), board, machine.settings);
        Self { firmware, machine: Box::new(machine.clone()) }
    }

    /// The same with a Grbl controller's stored offsets, and its position unless homing will set that.
    pub(crate) fn with_bearings(machine: &Machine, bearings: &Bearings) -> Self {
        if machine.dialect != DialectName::Grbl {
            return Self::new(machine, machine.board.input_lag_frames);
        }
        let mut memory = Memory::default();
        memory.offsets = bearings.offsets;
        let firmware =
            power_on(machine, AnyDialect::Grbl(Grbl::with_memory(memory)), machine.board, machine.settings);
        let position_mm = if machine.settings.homing { Default::default() } else { bearings.position_mm };
        Self { firmware: firmware.standing_at(position_mm), machine: Box::new(machine.clone()) }
    }

    #[inline(never)]
    fn run_whole_frame(
        &mut self,
        start_ns: u64,
        length_ns: u32,
        inputs: &InputPins,
        outputs: &mut OutputFrame,
    ) {
        self.firmware.run_frame(start_ns, length_ns, inputs, outputs);
    }
}

fn power_on(machine: &Machine, dialect: AnyDialect, board: Board, settings: Settings) -> AnyFirmware {
    let firmware = Firmware::new(dialect, AnyKinematics::of(machine), board, settings)
        .with_built_in_settings(machine.settings);
    // Threads of no length meet nowhere.
    if machine.threads.is_some() { firmware.standing_at(machine.ready_position_mm()) } else { firmware }
}

/// The dialects are reached only through calls that are not inlined, so that they are compiled once.
impl Processor for Core {
    fn handle_byte(&mut self, byte: u8) {
        self.firmware.handle_byte(byte);
    }

    #[inline]
    fn poll_byte(&mut self) -> Option<u8> {
        self.firmware.poll_byte()
    }

    #[inline(always)]
    fn run_frame(&mut self, start_ns: u64, length_ns: u32, inputs: &InputPins, outputs: &mut OutputFrame) {
        if !self.firmware.cruise(start_ns, length_ns, inputs, outputs) {
            self.run_whole_frame(start_ns, length_ns, inputs, outputs);
        }
    }

    fn restart(&mut self, cause: Restart) {
        let (board, mut settings) = (*self.readout().board(), *self.readout().settings());
        let dialect = self.firmware.dialect().restarted(&self.machine, &mut settings);
        self.firmware = power_on(&self.machine, dialect, board, settings);
        self.firmware.handle_restart(cause);
    }

    fn quiet_until_ns(&self) -> u64 {
        self.firmware.quiet_until_ns()
    }

    #[inline]
    fn is_starving(&self) -> bool {
        self.firmware.is_starving()
    }

    #[inline]
    fn line_mm(&self) -> Option<[Point; 2]> {
        self.firmware.dialect().line_mm()
    }

    #[inline]
    fn readout(&self) -> &impl Readout {
        self.firmware.readout()
    }
}
