//! `$J=`: a move that leaves the program's modes alone.

use super::words::{OneShot, Words};
use super::{Interpreter, LineError, Modes};
use crate::command::{Command, Feed};
use crate::path::Path;
use crate::{Board, Settings};

impl Interpreter {
    /// Reads what follows `$J=`. After an error nothing has changed.
    pub(crate) fn jog(
        &mut self,
        line: &[u8],
        board: &Board,
        settings: &Settings,
    ) -> Result<Command, LineError> {
        let words = Words::parse(line, self.modes)?;
        let in_machine_coordinates = words.one_shot == Some(OneShot::MachineCoordinates);
        let suits_a_jog = words.suits_a_jog();
        let Words { modes: Modes { inches, relative, .. }, mut values, .. } = words;
        let trial = Self { modes: Modes { inches, relative, ..self.modes }, ..*self };

        let speed_mm_min = values.take(b'F').ok_or(LineError::NoFeed)? * trial.mm_per_unit();
        let axes = trial.take_axes(&mut values);
        let target_mm = trial.target_mm(axes, in_machine_coordinates)?;
        values.take(b'N');
        if speed_mm_min == 0.0 {
            Err(LineError::NoFeed)
        } else if !values.is_empty() {
            Err(LineError::UnusedWord)
        } else if !suits_a_jog {
            Err(LineError::BadJog)
        } else if !settings.allows(board, target_mm) {
            Err(LineError::JogTooFar)
        } else {
            let from_mm = core::mem::replace(&mut self.position_mm, target_mm);
            Ok(Command::Jog { path: Path::line(from_mm, target_mm), feed: Feed::MmPerMinute(speed_mm_min) })
        }
    }
}
