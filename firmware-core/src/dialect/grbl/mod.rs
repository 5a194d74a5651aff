//! Grbl 1.1's serial protocol: a line in, `ok` or `error:N` out.

mod report;
mod system;

use super::{Dialect, Port};
use crate::command::{Alarm, Command, Event, Hindrance, Readout, State, Urgent};
use crate::gcode::{Interpreter, LineBuffer, LineError, Outcome};
pub use system::SystemCommand;

/// The byte that resets the firmware: Ctrl-X.
pub const RESET: u8 = 0x18;
/// The byte that cancels a jog.
pub const CANCEL_JOG: u8 = 0x85;

/// Replies wait for this much room, which leaves enough for a status behind them.
const ROOM_FOR_REPLY_BYTES: usize = 352;
/// A status needs this much, which leaves enough for an alarm and a banner.
const ROOM_FOR_STATUS_BYTES: usize = 256;
/// Bounds a frame's work.
const LINES_PER_POLL: usize = 32;

/// Up to 9 they are Grbl's. Ours keep clear of those that its successors have added.
const ALARM_CODES: [(Alarm, u8); 15] = [
    (Alarm::HardLimit, 1),
    (Alarm::SoftLimit, 2),
    (Alarm::ResetInMotion, 3),
    (Alarm::ResetInHoming, 6),
    (Alarm::LidOpenInHoming, 7),
    (Alarm::SwitchStuck, 8),
    (Alarm::SwitchNotFound, 9),
    (Alarm::EmergencyStop, 30),
    (Alarm::FollowingError, 31),
    (Alarm::EncoderSilent, 32),
    (Alarm::EncoderReversed, 33),
    (Alarm::Smoke, 34),
    (Alarm::Overheat, 35),
    (Alarm::Watchdog, 36),
    (Alarm::BrownOut, 37),
];

/// The alarm that Grbl's `ALARM:N` stands for.
pub fn alarm_of_code(code: u8) -> Option<Alarm> {
    ALARM_CODES.iter().find(|entry| entry.1 == code).map(|entry| entry.0)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    /// Gathering a line.
    #[default]
    Reading,
    /// Handing over a line's commands; its `ok` is owed.
    Acting,
    /// Sending a list from this row on, a row at a time so that the send buffer keeps up.
    ListingSettings(u8),
    ListingOffsets(u8),
    /// After an alarm: lines already on their way must not act, so all are dropped until a reset.
    Deaf,
}

/// The Grbl 1.1 dialect.
#[derive(Debug, Default)]
pub struct Grbl {
    phase: Phase,
    line: LineBuffer,
    interpreter: Interpreter,
    outcome: Outcome,
    /// Set when the host overran the receive buffer, until a reset.
    lost_bytes: bool,
    /// The stored bytes that came before a jog was cancelled, and whether the present line has any.
    stale_bytes: usize,
    line_is_stale: bool,
    /// Lines read since power-on.
    lines_read: u32,
}

impl Grbl {
    /// The dialect as at power-on.
    pub fn new() -> Self {
        Self::default()
    }

    fn forget_work(&mut self, port: &mut Port) {
        self.interpreter.reset();
        *self = Self { interpreter: self.interpreter, lines_read: self.lines_read, ..Self::default() };
        port.discard_stored();
    }

    fn restart(&mut self, machine: &impl Readout, port: &mut Port) {
        self.forget_work(port);
        port.send(b"\r\nGrbl 1.1h ['$' for help]\r\n");
        if machine.state() == State::Locked {
            port.send(b"[MSG:'$H'|'$X' to unlock]\r\n");
        }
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

    fn run_line(&mut self, machine: &impl Readout, port: &mut Port) -> Result<Phase, LineError> {
        let (state, settings) = (machine.state(), machine.settings());
        let system_command = match self.line.line()? {
            // With bytes missing, `X100` may have become `X1`. No later line can be trusted.
            _ if self.lost_bytes => return Err(LineError::TooLong),
            [] => return Ok(Phase::Acting),
            [b'$', b'J', ..] if self.line_is_stale => return Ok(Phase::Acting),
            [b'$', b'J', ..] if !matches!(state, State::Idle | State::Jogging) => {
                return Err(LineError::NotIdle);
            }
            [b'$', b'J', b'=', rest @ ..] => {
                self.outcome.add(self.interpreter.jog(rest, machine.board(), settings)?);
                return Ok(Phase::Acting);
            }
            [b'$', rest @ ..] => SystemCommand::parse(rest, settings)?,
            _ if matches!(state, State::Locked | State::Jogging) => return Err(LineError::Locked),
            line => {
                return self.interpreter.run_line(line, settings, &mut self.outcome).map(|()| Phase::Acting);
            }
        };
        let command = match system_command {
            SystemCommand::ShowModes => {
                report::send_modes(port, &self.interpreter, settings);
                return Ok(Phase::Acting);
            }
            SystemCommand::Unlock if state != State::Locked => return Ok(Phase::Acting),
            SystemCommand::Unlock => {
                refuse_if_hindered(machine.hindrance(), port)?;
                port.send(b"[MSG:Caution: Unlocked]\r\n");
                Command::Unlock
            }
            _ if !matches!(state, State::Idle | State::Locked) => return Err(LineError::NotIdle),
            SystemCommand::ListSettings => return Ok(Phase::ListingSettings(0)),
            SystemCommand::ListOffsets => return Ok(Phase::ListingOffsets(0)),
            SystemCommand::Home => {
                refuse_if_hindered(machine.hindrance().filter(|&why| why != Hindrance::PositionLost), port)?;
                Command::Home
            }
            SystemCommand::Configure(settings) => Command::Configure(settings),
        };
        self.outcome.add(command);
        Ok(Phase::Acting)
    }
}

fn refuse_if_hindered(hindrance: Option<Hindrance>, port: &mut Port) -> Result<(), LineError> {
    match hindrance {
        None => return Ok(()),
        Some(Hindrance::LidOpen) => return Err(LineError::LidOpen),
        Some(Hindrance::Hazard(alarm)) => port.send_text(format_args!("[MSG:Still unsafe: {alarm}]\r\n")),
        Some(Hindrance::PositionLost) => port.send(b"[MSG:Position lost: '$H' to unlock]\r\n"),
    }
    Err(LineError::Locked)
}

impl Dialect for Grbl {
    fn handle_byte(&mut self, byte: u8, machine: &impl Readout, port: &mut Port) -> Option<Urgent> {
        if matches!(byte, b'!' | CANCEL_JOG) && machine.state() == State::Jogging {
            self.stale_bytes = port.stored_bytes();
        }
        match byte {
            RESET => return Some(Urgent::Reset),
            b'!' => return Some(Urgent::Hold),
            CANCEL_JOG => return Some(Urgent::CancelJog),
            b'~' if !self.lost_bytes => return Some(Urgent::Resume),
            b'?' if port.room_to_send() >= ROOM_FOR_STATUS_BYTES => {
                report::send_status(port, machine, &self.interpreter)
            }
            // Real-time bytes, which include all above ASCII, are never part of a line.
            b'?' | b'~' | 0x80.. => {}
            _ if self.phase == Phase::Deaf => {}
            _ if port.store(byte) => {}
            _ => {
                // The lost line may have been the one to cut the beam.
                self.lost_bytes = true;
                return Some(Urgent::Hold);
            }
        }
        None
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
            let phase = self.phase;
            self.phase = match phase {
                Phase::Deaf => return None,
                Phase::Reading if lines == LINES_PER_POLL || !self.gather_line(port) => return None,
                Phase::Reading => {
                    lines += 1;
                    self.lines_read = self.lines_read.wrapping_add(1);
                    let verdict = self.run_line(machine, port);
                    self.line.clear();
                    verdict.unwrap_or_else(|error| {
                        port.send_text(format_args!("error:{}\r\n", error.code()));
                        Phase::Reading
                    })
                }
                Phase::Acting => {
                    if core::mem::take(&mut self.outcome.ends_program) {
                        port.send(b"[MSG:Pgm End]\r\n");
                    }
                    port.send(b"ok\r\n");
                    Phase::Reading
                }
                Phase::ListingSettings(row) if report::send_setting(port, row, machine.settings()) => {
                    Phase::ListingSettings(row + 1)
                }
                Phase::ListingOffsets(row)
                    if report::send_offset(port, row, &self.interpreter.offsets, machine.settings()) =>
                {
                    Phase::ListingOffsets(row + 1)
                }
                Phase::ListingSettings(_) | Phase::ListingOffsets(_) => Phase::Acting,
            };
        }
    }

    #[inline]
    fn line(&self) -> u32 {
        self.lines_read
    }

    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port) {
        self.interpreter.position_mm = machine.position_mm();
        match event {
            Event::Relocated => {}
            Event::Started => self.restart(machine, port),
            Event::Alarm(alarm) => {
                for (_, code) in ALARM_CODES.iter().filter(|entry| entry.0 == alarm) {
                    port.send_text(format_args!("ALARM:{code}\r\n"));
                }
                // Whatever the alarm, no line that was sent before it may act.
                self.forget_work(port);
                match alarm {
                    Alarm::ResetInMotion | Alarm::ResetInHoming => {}
                    Alarm::SwitchStuck | Alarm::SwitchNotFound | Alarm::LidOpenInHoming => {
                        // Grbl acknowledges the `$H` even so, and then resets itself.
                        port.send(b"ok\r\n");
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
        matches!(self.phase, Phase::Reading | Phase::Deaf) && !port.has_stored()
    }
}
