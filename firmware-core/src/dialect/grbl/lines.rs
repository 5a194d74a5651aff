//! What a whole line does, in each state of the machine.

use super::memory::text_of;
use super::report::{self, List};
use super::{Grbl, Phase, SystemCommand};
use crate::command::{Beam, Command, Hindrance, Readout, State};
use crate::dialect::Port;
use crate::gcode::{LineError, Offsets};

impl Grbl {
    /// Acts on a line, and gives what remains to be done for it.
    pub(super) fn run_line(
        &mut self,
        line: &[u8],
        machine: &impl Readout,
        port: &mut Port,
    ) -> Result<Phase, LineError> {
        let (state, settings) = (machine.state(), machine.settings());
        match line {
            // With bytes missing, `X100` may have become `X1`. No later line can be trusted.
            _ if self.lost_bytes => return Err(LineError::TooLong),
            [] => {}
            [b'$', b'J', ..] if self.line_is_stale => {}
            [b'$', rest @ ..] if !is_allowed(rest, state) => return Err(LineError::NotIdle),
            [b'$', b'J', b'=', rest @ ..] => {
                self.outcome.add(self.interpreter.jog(rest, machine.board(), settings)?);
            }
            [b'$', rest @ ..] => {
                return self.run_system_command(SystemCommand::parse(rest, settings)?, machine, port);
            }
            _ if matches!(state, State::Locked | State::Jogging) => return Err(LineError::Locked),
            _ => self.interpreter.run_line(line, settings, &mut self.outcome)?,
        }
        Ok(Phase::Acting)
    }

    fn run_system_command(
        &mut self,
        command: SystemCommand,
        machine: &impl Readout,
        port: &mut Port,
    ) -> Result<Phase, LineError> {
        let state = machine.state();
        match command {
            SystemCommand::Help => port.send(report::HELP),
            SystemCommand::ShowModes => report::send_modes(port, &self.interpreter, machine.settings()),
            SystemCommand::ShowBuild => report::send_build(port, &self.build_note, machine.board()),
            SystemCommand::ShowFirmware => port.send(report::FIRMWARE.as_bytes()),
            SystemCommand::ListSettings if matches!(state, State::Running | State::Braking | State::Held) => {
                return Err(LineError::NotIdle);
            }
            SystemCommand::ListSettings => return Ok(Phase::Listing(List::Settings, 0)),
            SystemCommand::ListOffsets => return Ok(Phase::Listing(List::Offsets, 0)),
            SystemCommand::ListStartupLines => return Ok(Phase::Listing(List::StartupLines, 0)),
            SystemCommand::Unlock if state != State::Locked => {}
            SystemCommand::Unlock => {
                refuse_if_hindered(machine.hindrance(), port)?;
                port.send(b"[MSG:Caution: Unlocked]\r\n");
                self.outcome.add(Command::Unlock);
            }
            SystemCommand::Home => {
                refuse_if_hindered(machine.hindrance().filter(|&why| why != Hindrance::PositionLost), port)?;
                self.outcome.add(Command::Home);
                return Ok(Phase::StartingUp(0));
            }
            SystemCommand::Configure(settings) => self.outcome.add(Command::Configure(settings)),
            SystemCommand::ToggleCheck if state == State::Checking => {
                port.send(b"[MSG:Disabled]\r\n");
                return Ok(Phase::Resetting);
            }
            SystemCommand::ToggleCheck if state != State::Idle => return Err(LineError::NotIdle),
            SystemCommand::ToggleCheck => {
                port.send(b"[MSG:Enabled]\r\n");
                self.outcome.add(Command::Check);
            }
            SystemCommand::Sleep => {
                port.send(b"ok\r\n[MSG:Sleeping]\r\n");
                self.outcome.add(Command::Sleep);
                return Ok(Phase::Deaf);
            }
            SystemCommand::StoreBuildNote(note) => self.build_note = text_of(note)?,
            SystemCommand::StoreStartupLine(index, line) => {
                let text = text_of(line)?;
                // Grbl tries the line by running it, and senders may count on its modes.
                self.run_dark(line, machine)?;
                self.startup_lines[index] = text;
            }
            SystemCommand::Restore { settings, offsets } => {
                if settings {
                    self.outcome.add(Command::RestoreSettings);
                }
                if offsets {
                    self.interpreter.offsets = Offsets::default();
                }
                if settings && offsets {
                    (self.startup_lines, self.build_note) = Default::default();
                }
                port.send(b"[MSG:Restoring defaults]\r\n");
                return Ok(Phase::Resetting);
            }
        }
        Ok(Phase::Acting)
    }

    /// Runs a start-up line. It never lights the beam, or a reset could not be trusted to put it out.
    pub(super) fn run_dark(&mut self, line: &[u8], machine: &impl Readout) -> Result<(), LineError> {
        self.interpreter.run_line(line, machine.settings(), &mut self.outcome)?;
        for command in &mut self.outcome.commands {
            match command {
                Command::Move(motion) => motion.beam = Beam::Off,
                Command::SetBeam(beam) => *beam = Beam::Off,
                _ => {}
            }
        }
        Ok(())
    }
}

/// Whether the state lets a `$` line be read at all. Grbl asks this before it looks for mistakes.
fn is_allowed(text: &[u8], state: State) -> bool {
    match text {
        [] | [b'$' | b'C' | b'G' | b'X', ..] => true,
        [b'J', ..] => matches!(state, State::Idle | State::Jogging),
        [b'N', _, ..] => state == State::Idle,
        _ => matches!(state, State::Idle | State::Locked),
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
