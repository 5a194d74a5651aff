//! Grbl 1.1's serial protocol: a line in, `ok` or `error:N` out.

mod alarms;
mod lines;
mod memory;
mod realtime;
mod report;
mod status;
mod system;

use super::{Dialect, Port};
use crate::Point;
use crate::command::{Alarm, Command, Event, Readout, State, Urgent};
use crate::gcode::{Interpreter, LineBuffer, Outcome};
pub use alarms::{alarm_of_code, code_of_alarm};
pub use memory::{Memory, Text};
pub use realtime::{
    CANCEL_JOG, DOOR, HOLD, RESET, RESUME, STATUS, TOGGLE_SPINDLE, is_real_time, override_step,
};
use realtime::{TOGGLE_FLOOD, TOGGLE_MIST};
use report::List;
use status::Status;
pub use system::{SystemCommand, with_setting};

/// Replies wait for this much room, which leaves enough for a status behind them.
const ROOM_FOR_REPLY_BYTES: usize = 464;
/// A status needs this much, which leaves enough for an alarm and a banner.
const ROOM_FOR_STATUS_BYTES: usize = 336;
/// Bounds a frame's work.
const LINES_PER_POLL: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    /// Gathering a line.
    #[default]
    Reading,
    /// Handing over a line's commands, before its `ok`.
    Acting,
    /// The same, with a reset to follow.
    Resetting,
    /// Sending a list from this row on, a row at a time so that the send buffer keeps up.
    Listing(List, u8),
    /// About to run this start-up line.
    StartingUp(u8),
    /// Handing over its commands, before its echo.
    Echoing(u8),
    /// After an alarm, or asleep: lines already on their way must not act, so all are dropped until a reset.
    Deaf,
}

/// The Grbl 1.1 dialect.
#[derive(Debug, Default)]
pub struct Grbl {
    phase: Phase,
    line: LineBuffer,
    interpreter: Interpreter,
    outcome: Outcome,
    status: Status,
    /// As of the last line answered. A new one is read ahead of the moves that still go by the old.
    work_origin_mm: Point,
    startup_lines: [Text; 2],
    build_note: Text,
    /// Whether a sound line has yet to get its `ok`. As on Grbl, it gets one even if a reset cuts it short.
    owes_reply: bool,
    /// Set when the host overran the receive buffer, until a reset.
    lost_bytes: bool,
    /// The stored bytes that came before a jog was cancelled, and whether the present line has any.
    stale_bytes: usize,
    line_is_stale: bool,
    /// Lines read since power-on.
    lines_read: u32,
}

impl Grbl {
    /// The dialect as at its first power-on.
    pub fn new() -> Self {
        Self::default()
    }

    /// The dialect as at a later one.
    pub fn with_memory(Memory { offsets, startup_lines, build_note }: Memory) -> Self {
        let interpreter = Interpreter { offsets, ..Interpreter::default() };
        Self {
            work_origin_mm: interpreter.work_origin_mm(),
            interpreter,
            startup_lines,
            build_note,
            ..Self::default()
        }
    }

    /// What must outlast the power.
    pub fn memory(&self) -> Memory {
        let mut interpreter = self.interpreter;
        interpreter.reset();
        Memory {
            offsets: interpreter.offsets,
            startup_lines: self.startup_lines.clone(),
            build_note: self.build_note.clone(),
        }
    }

    /// The machine position of work zero, for the move being made.
    pub fn work_origin_mm(&self) -> Point {
        self.work_origin_mm
    }

    /// Whether the host has overrun the receive buffer since the last reset.
    pub fn has_lost_bytes(&self) -> bool {
        self.lost_bytes
    }

    fn forget_work(&mut self, port: &mut Port) {
        let (position_mm, lines_read, owes_reply) =
            (self.interpreter.position_mm, self.lines_read, self.owes_reply);
        *self = Self { lines_read, owes_reply, ..Self::with_memory(self.memory()) };
        self.interpreter.position_mm = position_mm;
        port.discard_stored();
    }

    fn reply(&mut self, port: &mut Port) {
        self.work_origin_mm = self.interpreter.work_origin_mm();
        if core::mem::take(&mut self.owes_reply) {
            port.send(b"ok\r\n");
        }
    }

    fn restart(&mut self, machine: &impl Readout, port: &mut Port) {
        self.forget_work(port);
        self.reply(port);
        port.send(b"\r\nGrbl 1.1h ['$' for help]\r\n");
        if machine.state() != State::Locked {
            self.phase = Phase::StartingUp(0);
            return;
        }
        if machine.settings().hard_limits && machine.pressed_switches().contains(&true) {
            port.send(b"[MSG:Check Limits]\r\n");
        }
        port.send(b"[MSG:'$H'|'$X' to unlock]\r\n");
    }

    /// Gathers stored bytes. Gives whether a line is complete.
    fn gather_line(&mut self, port: &mut Port) -> bool {
        while let Some(byte) = port.take() {
            self.line_is_stale = self.stale_bytes > 0;
            self.stale_bytes = self.stale_bytes.saturating_sub(1);
            if matches!(byte, b'\n' | b'\r') {
                return true;
            }
            self.line.push(byte);
        }
        false
    }

    fn take_line(&mut self, machine: &impl Readout, port: &mut Port) -> Phase {
        self.lines_read = self.lines_read.wrapping_add(1);
        let buffer = core::mem::take(&mut self.line);
        match buffer.line().and_then(|line| self.run_line(line, machine, port)) {
            Ok(phase) => {
                self.owes_reply = phase != Phase::Deaf;
                phase
            }
            Err(error) => {
                report::send_verdict(port, Err(error));
                Phase::Reading
            }
        }
    }

    fn start_up(&mut self, index: u8, machine: &impl Readout, port: &mut Port) -> Phase {
        let Some(line) = self.startup_lines.get(usize::from(index)).cloned() else { return Phase::Acting };
        // Homing that was prevented leaves the machine locked.
        if line.is_empty() || machine.state() == State::Locked {
            return Phase::StartingUp(index + 1);
        }
        match self.run_dark(&line, machine) {
            Ok(()) => Phase::Echoing(index),
            Err(error) => {
                report::send_echo(port, &line, Err(error));
                Phase::StartingUp(index + 1)
            }
        }
    }

    fn send_row(&self, list: List, row: u8, machine: &impl Readout, port: &mut Port) -> bool {
        match list {
            List::Settings => report::send_setting(port, row, machine.settings()),
            List::Offsets => report::send_offset(port, row, &self.interpreter.offsets, machine.settings()),
            List::StartupLines => report::send_startup_line(port, row, &self.startup_lines),
        }
    }

    /// In a hold, lines wait for its end, as on Grbl. With the lid open they do not, so that no jog can
    /// lie in wait for a resume.
    fn is_suspended(&self, machine: &impl Readout) -> bool {
        matches!(machine.state(), State::Braking | State::Held)
            && !machine.is_held_by_lid()
            && !self.lost_bytes
    }

    fn toggle_air(&mut self, byte: u8) -> Urgent {
        let modes = &mut self.interpreter.modes;
        let valve = if byte == TOGGLE_MIST { &mut modes.mist } else { &mut modes.flood };
        *valve = !*valve;
        Urgent::SetAirAssist(modes.mist || modes.flood)
    }
}

impl Dialect for Grbl {
    #[inline]
    fn handle_byte(&mut self, byte: u8, machine: &impl Readout, port: &mut Port) -> Option<Urgent> {
        if !is_real_time(byte) {
            if self.phase == Phase::Deaf || port.store(byte) {
                return None;
            }
            // The lost line may have been the one to cut the beam.
            self.lost_bytes = true;
            return Some(Urgent::Hold);
        }
        let state = machine.state();
        if matches!(byte, HOLD | CANCEL_JOG | DOOR) && state == State::Jogging {
            self.stale_bytes = port.stored_bytes();
        }
        match byte {
            RESET => Some(Urgent::Reset),
            HOLD => Some(Urgent::Hold),
            DOOR => Some(Urgent::Door),
            CANCEL_JOG => Some(Urgent::CancelJog),
            RESUME if !self.lost_bytes => Some(Urgent::Resume),
            STATUS if port.room_to_send() >= ROOM_FOR_STATUS_BYTES => {
                self.status.send(port, machine, &self.interpreter.modes, self.work_origin_mm);
                None
            }
            TOGGLE_FLOOD | TOGGLE_MIST
                if !matches!(state, State::Locked | State::Homing | State::Checking) =>
            {
                Some(self.toggle_air(byte))
            }
            _ => realtime::overridden(machine.overrides(), byte).map(Urgent::Override),
        }
    }

    #[inline]
    fn needs_every_frame(&self) -> bool {
        false
    }

    fn poll_command(&mut self, machine: &impl Readout, port: &mut Port) -> Option<Command> {
        let mut lines = 0;
        loop {
            // Commands never wait for the send buffer: one of them may be what cuts the beam.
            if let Some(command) = self.outcome.commands.pop_front() {
                return Some(command);
            }
            if port.room_to_send() < ROOM_FOR_REPLY_BYTES {
                return None;
            }
            if core::mem::take(&mut self.outcome.ends_program) {
                port.send(b"[MSG:Pgm End]\r\n");
                return Some(Command::RestoreOverrides);
            }
            self.phase = match self.phase {
                Phase::Deaf => return None,
                Phase::Reading => {
                    let may_read = port.has_stored() && lines < LINES_PER_POLL && !self.is_suspended(machine);
                    if !may_read || !self.gather_line(port) {
                        return None;
                    }
                    lines += 1;
                    self.take_line(machine, port)
                }
                Phase::Acting => {
                    self.reply(port);
                    Phase::Reading
                }
                Phase::Resetting => return Some(Command::Reset),
                Phase::Listing(list, row) if self.send_row(list, row, machine, port) => {
                    Phase::Listing(list, row + 1)
                }
                Phase::Listing(..) => Phase::Acting,
                Phase::StartingUp(index) => self.start_up(index, machine, port),
                Phase::Echoing(index) => {
                    report::send_echo(port, &self.startup_lines[usize::from(index)], Ok(()));
                    Phase::StartingUp(index + 1)
                }
            };
        }
    }

    #[inline]
    fn line(&self) -> u32 {
        self.lines_read
    }

    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port) {
        if event != Event::LidOpened {
            self.interpreter.position_mm = machine.position_mm();
        }
        match event {
            Event::Relocated => {}
            // A lid that rattles must not crowd out a reply.
            Event::LidOpened if port.room_to_send() < ROOM_FOR_STATUS_BYTES => {}
            Event::LidOpened => port.send(b"[MSG:Check Door]\r\n"),
            Event::Started => self.restart(machine, port),
            Event::Alarm(alarm) => {
                port.send_text(format_args!("ALARM:{}\r\n", code_of_alarm(alarm)));
                // Whatever the alarm, no line that was sent before it may act.
                self.forget_work(port);
                match alarm {
                    Alarm::ResetInMotion | Alarm::ResetInHoming => {}
                    Alarm::SwitchStuck | Alarm::SwitchNotFound | Alarm::LidOpenInHoming => {
                        self.restart(machine, port);
                    }
                    _ => {
                        if !matches!(alarm, Alarm::HardLimit | Alarm::SoftLimit) {
                            // No sender knows our numbers.
                            port.send_text(format_args!("[MSG:{alarm}]\r\n"));
                        }
                        port.send(b"[MSG:Reset to continue]\r\n");
                        self.phase = Phase::Deaf;
                    }
                }
            }
        }
    }

    #[inline]
    fn is_idle(&self, port: &Port) -> bool {
        self.phase == Phase::Deaf || (self.phase == Phase::Reading && !port.has_stored())
    }
}
