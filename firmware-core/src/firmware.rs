//! Joins a dialect to the controller: the whole firmware, as a board or the twin sees it.

use crate::command::{Alarm, Readout, Urgent};
use crate::controller::Controller;
use crate::dialect::{Dialect, Port};
use crate::pins::{Accessories, InputPins, OutputFrame};
use crate::rig::Rig;
use crate::{Board, Kinematics, Point, Settings};

/// Bounds a frame's work.
const COMMANDS_PER_FRAME: usize = 32;

/// Why a chip started, if not because it was switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restart {
    /// The watchdog was not fed.
    Watchdog,
    /// The supply dipped.
    BrownOut,
    /// It was switched on.
    PowerOn,
}

/// One machine's firmware.
pub struct Firmware<D, K> {
    dialect: D,
    port: Port,
    controller: Controller<K>,
}

impl<D: Dialect, K: Kinematics> Firmware<D, K> {
    /// Powers on, dark. A machine that can home starts locked.
    pub fn new(dialect: D, kinematics: K, board: Board, settings: Settings) -> Self {
        let mut firmware = Self::unstarted(dialect, kinematics, board, settings);
        firmware.start(settings);
        firmware
    }

    /// The first half of [`new`](Self::new), for a chip with no RAM for copies. A value that is changed and
    /// then returned is copied, so put this one in its place first, and then [`start`](Self::start) it.
    #[inline(always)]
    pub fn unstarted(dialect: D, kinematics: K, board: Board, settings: Settings) -> Self {
        Self {
            dialect,
            port: Port::new(board.receive_buffer_bytes),
            controller: Controller::new(Rig { kinematics, board, settings }),
        }
    }

    /// The second half: greets the host. It also names the settings that a user can go back to.
    pub fn start(&mut self, built_in_settings: Settings) {
        self.controller.built_in_settings = built_in_settings;
        self.controller.start();
        self.pass_events();
    }

    /// Names the settings that a user can go back to, if those given at power-on were stored ones.
    #[must_use]
    pub fn with_built_in_settings(mut self, settings: Settings) -> Self {
        self.controller.built_in_settings = settings;
        self
    }

    /// Starts from this machine position and not from zero, as if the machine had been on for a while.
    #[must_use]
    pub fn standing_at(mut self, position_mm: Point) -> Self {
        self.controller.assume_position(position_mm);
        self.pass_events();
        self
    }

    /// Tells firmware that has just started why it did. After a fault it locks, since the host may still be
    /// sending a job whose beginning it has forgotten.
    pub fn handle_restart(&mut self, cause: Restart) {
        self.controller.raise(match cause {
            Restart::Watchdog => Alarm::Watchdog,
            Restart::BrownOut => Alarm::BrownOut,
            Restart::PowerOn => return,
        });
        self.pass_events();
    }

    /// Takes a byte from the host. An urgent one acts from the next frame on.
    pub fn handle_byte(&mut self, byte: u8) {
        let urgent = self.dialect.handle_byte(byte, &self.controller, &mut self.port);
        if self.controller.is_ready() {
            self.controller.end_cruise();
        }
        self.pass_urgent(urgent);
    }

    /// Gives the next byte for the host.
    #[inline]
    pub fn poll_byte(&mut self) -> Option<u8> {
        self.port.poll_sent()
    }

    /// Runs the frame that begins at `start_ns` and lasts `length_ns`, at most
    /// [`FRAME_NS`](crate::pins::FRAME_NS). It overwrites all of `outputs`.
    #[inline]
    pub fn run_frame(
        &mut self,
        start_ns: u64,
        length_ns: u32,
        inputs: &InputPins,
        outputs: &mut OutputFrame,
    ) {
        if self.cruise(start_ns, length_ns, inputs, outputs) {
            return;
        }
        self.controller.begin_frame(start_ns, inputs);
        // The dialect must hear of an alarm before it sees the machine at rest.
        self.pass_events();
        let urgent = self.dialect.handle_frame(start_ns, inputs, &self.controller, &mut self.port);
        self.pass_urgent(urgent);
        if !self.controller.waits_for_planner() {
            self.pass_commands(inputs);
        }
        self.controller.end_frame(start_ns + u64::from(length_ns), outputs);
        outputs.accessories = self.dialect.accessories();
        if !self.dialect.needs_every_frame()
            && (!self.controller.is_ready() || self.dialect.is_idle(&self.port))
        {
            self.controller.plan_cruise();
        }
    }

    /// The quick start of [`run_frame`](Self::run_frame), small enough for a simulator to inline. It runs a frame
    /// in which only pulses go out, and gives true. Any other it leaves to `run_frame`.
    #[inline(always)]
    pub fn cruise(
        &mut self,
        start_ns: u64,
        length_ns: u32,
        inputs: &InputPins,
        outputs: &mut OutputFrame,
    ) -> bool {
        outputs.accessories = Accessories::default();
        self.controller.cruise([start_ns, start_ns + u64::from(length_ns)], inputs, outputs)
    }

    #[inline(never)]
    fn pass_commands(&mut self, inputs: &InputPins) {
        for _ in 0..COMMANDS_PER_FRAME {
            self.controller.work(inputs);
            self.pass_events();
            if !self.controller.is_ready() {
                break;
            }
            match self.dialect.poll_command(&self.controller, &mut self.port) {
                Some(command) => self.controller.handle_command(command, self.dialect.line()),
                None => break,
            }
        }
    }

    /// Frames before this time may be skipped, as long as no byte arrives and no input changes.
    pub fn quiet_until_ns(&self) -> u64 {
        let has_work = self.controller.is_ready() && !self.dialect.is_idle(&self.port);
        if has_work || self.port.has_unsent() {
            0
        } else {
            self.controller.quiet_until_ns().min(self.dialect.wakes_ns())
        }
    }

    /// Whether the head is slower than asked while the firmware waits for bytes.
    #[inline]
    pub fn is_starving(&self) -> bool {
        self.controller.is_underfed() && self.dialect.is_idle(&self.port)
    }

    /// Whether it has used every byte, and could use more at once.
    #[inline]
    pub fn awaits_bytes(&self) -> bool {
        self.controller.is_ready() && self.dialect.is_idle(&self.port)
    }

    /// How many more bytes the receive buffer can take, for a link with flow control.
    pub fn room_to_receive(&self) -> usize {
        self.port.room_to_store()
    }

    /// The dialect, for what it keeps with the power off.
    pub fn dialect(&self) -> &D {
        &self.dialect
    }

    /// The firmware's own view of the machine.
    #[inline]
    pub fn readout(&self) -> &impl Readout {
        &self.controller
    }

    #[inline(always)]
    fn pass_urgent(&mut self, urgent: Option<Urgent>) {
        if let Some(urgent) = urgent {
            self.controller.handle_urgent(urgent);
            self.pass_events();
        }
    }

    #[inline(always)]
    fn pass_events(&mut self) {
        if self.controller.has_events() {
            self.tell_dialect();
        }
    }

    #[cold]
    fn tell_dialect(&mut self) {
        while let Some(event) = self.controller.poll_event() {
            self.dialect.handle_event(event, &self.controller, &mut self.port);
        }
    }
}
