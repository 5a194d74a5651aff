//! Turns a line into commands.
//!
//! A line runs on a copy of the interpreter, and the copy is kept only if the whole line was sound.
//! So a refused line changes nothing and commands nothing. The checks come in Grbl's order, because
//! the order decides which error a line with two mistakes gets.

use super::words::{AxisUse, OneShot, Stop, Values, Words};
use super::{LaserMode, LineError, MM_PER_INCH, Modes, MotionMode, arc};
use crate::command::{Beam, Command, Feed, Move};
use crate::path::Path;
use crate::{AXES, Point, Settings};
use core::array::from_fn;
use heapless::Deque;

const HIGHEST_LINE_NUMBER: f32 = 10_000_000.0;
const Z: usize = 2;
/// Grbl lets the head stop before any offset changes, and job times depend on it.
const COME_TO_REST: Command = Command::Dwell { seconds: 0.0 };

/// A line's X, Y and Z words, in millimetres.
type AxisWords = [Option<f32>; AXES];

/// Stored positions, and what lies between work and machine coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Offsets {
    /// The origins of G54 to G59.
    pub systems_mm: [Point; 6],
    /// Where G28 and G30 go.
    pub parks_mm: [Point; 2],
    /// G92's shift.
    pub shift_mm: Point,
    /// G43.1's offset of Z.
    pub tool_length_mm: f32,
}

/// What a sound line asks for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// In the order in which they must act.
    pub commands: Deque<Command, 7>,
    /// Whether the line holds M2 or M30.
    pub ends_program: bool,
    /// Whether it holds G28, G30 or G53, which end at the same place wherever work zero is.
    pub ignores_offsets: bool,
}

impl Outcome {
    pub(crate) fn add(&mut self, command: Command) {
        // The busiest possible line makes seven: laser, air, a rest, two moves, and two to end.
        let added = self.commands.push_back(command);
        debug_assert!(added.is_ok());
    }
}

/// The state of a G-code program. It runs ahead of the head by the length of the queue.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interpreter {
    /// The modes in force.
    pub modes: Modes,
    /// The offsets in force.
    pub offsets: Offsets,
    /// Where the last move ends, in machine coordinates.
    pub position_mm: Point,
}

impl Interpreter {
    /// Forgets all but what Grbl keeps through a reset: work origins and parks.
    pub fn reset(&mut self) {
        self.modes = Modes::default();
        (self.offsets.shift_mm, self.offsets.tool_length_mm) = ([0.0; AXES], 0.0);
    }

    /// The machine position of work zero.
    pub fn work_origin_mm(&self) -> Point {
        let Offsets { systems_mm, shift_mm, tool_length_mm, .. } = &self.offsets;
        let mut origin_mm: Point = from_fn(|axis| systems_mm[self.modes.system][axis] + shift_mm[axis]);
        origin_mm[Z] += tool_length_mm;
        origin_mm
    }

    /// Runs a line from a [`LineBuffer`](super::LineBuffer), and replaces `outcome` with what it asks
    /// for. After an error `outcome` is empty and nothing has changed.
    pub fn run_line(
        &mut self,
        line: &[u8],
        settings: &Settings,
        outcome: &mut Outcome,
    ) -> Result<(), LineError> {
        outcome.commands.clear();
        (outcome.ends_program, outcome.ignores_offsets) = (false, false);
        if line.is_empty() {
            return Ok(());
        }
        let mut trial = *self;
        let verdict =
            Words::parse(line, self.modes).and_then(|words| trial.run_words(words, settings, outcome));
        match verdict {
            Ok(()) => *self = trial,
            Err(_) => outcome.commands.clear(),
        }
        verdict
    }

    #[inline(always)]
    fn run_words(
        &mut self,
        words: Words,
        settings: &Settings,
        outcome: &mut Outcome,
    ) -> Result<(), LineError> {
        let Words { modes, mut values, one_shot, axis_use, stop, .. } = words;
        let before = core::mem::replace(&mut self.modes, modes);
        let axes = self.take_axes(&mut values);
        let has_axes = axes.iter().any(Option::is_some);
        let axis_use = axis_use.or(has_axes.then_some(AxisUse::Motion));
        let is_motion = axis_use == Some(AxisUse::Motion);

        self.take_modal_values(&mut values, &before, is_motion)?;
        self.switch_outputs(&before, is_motion && has_axes, settings, outcome);
        if one_shot == Some(OneShot::Dwell) {
            outcome.add(Command::Dwell { seconds: values.take(b'P').ok_or(LineError::MissingValue)? });
        }

        let tool_length_mm = match (axis_use, axes) {
            (Some(AxisUse::SetToolOffset), [None, None, Some(length_mm)]) => length_mm,
            (Some(AxisUse::SetToolOffset), _) => return Err(LineError::ToolOffsetAxis),
            (Some(AxisUse::ClearToolOffset), _) => 0.0,
            _ => self.offsets.tool_length_mm,
        };
        if tool_length_mm != self.offsets.tool_length_mm || modes.system != before.system {
            self.offsets.tool_length_mm = tool_length_mm;
            outcome.add(COME_TO_REST);
        }

        // The target is fixed first: G92.1 beside a move takes effect from the next line.
        let target_mm = self.target_mm(axes, one_shot == Some(OneShot::MachineCoordinates))?;
        if let Some(one_shot) = one_shot {
            outcome.ignores_offsets = matches!(one_shot, OneShot::GoToPark(_) | OneShot::MachineCoordinates);
            self.run_one_shot(one_shot, &mut values, axes, target_mm, settings, outcome)?;
        }
        if modes.motion == MotionMode::Cancelled && has_axes {
            return Err(LineError::AxisWordsWithoutMotion);
        }
        if is_motion {
            self.run_motion(&mut values, axes, target_mm, settings, outcome)?;
        }
        if !values.is_empty() {
            return Err(LineError::UnusedWord);
        }

        match stop {
            Some(Stop::Pause) => outcome.add(Command::Pause),
            Some(Stop::End) => self.end_program(outcome),
            None => {}
        }
        Ok(())
    }

    pub(super) fn take_axes(&self, values: &mut Values) -> AxisWords {
        let mut take = |letter: u8| values.take(letter).map(|value| value * self.mm_per_unit());
        [take(b'X'), take(b'Y'), take(b'Z')]
    }

    pub(super) fn mm_per_unit(&self) -> f32 {
        if self.modes.inches { MM_PER_INCH } else { 1.0 }
    }

    /// Takes N, F, S and T.
    fn take_modal_values(
        &mut self,
        values: &mut Values,
        before: &Modes,
        is_motion: bool,
    ) -> Result<(), LineError> {
        if values.take(b'N').is_some_and(|number| number > HIGHEST_LINE_NUMBER) {
            return Err(LineError::BadLineNumber);
        }
        self.modes.feed = match (values.take(b'F'), self.modes.inverse_time) {
            (Some(rate), true) => rate,
            (Some(speed), false) => speed * self.mm_per_unit(),
            (None, true) if is_motion && self.modes.motion.feeds() => return Err(LineError::NoFeed),
            (None, false) if !before.inverse_time => before.feed,
            // An inverse time belongs to its own line, and is no speed for G94.
            (None, _) => 0.0,
        };
        self.modes.s_value = values.take(b'S').unwrap_or(before.s_value);
        // There is no tool changer, and Grbl remembers T for one line only.
        self.modes.tool = values.take(b'T').unwrap_or(0.0) as u8;
        Ok(())
    }

    /// What the beam does under `laser`, with this line's S, in a move that `feeds` or not.
    fn beam(&self, laser: LaserMode, feeds: bool, settings: &Settings) -> Beam {
        let power = if feeds || !settings.laser_mode { settings.power_of(self.modes.s_value) } else { 0.0 };
        match laser {
            LaserMode::Off => Beam::Off,
            LaserMode::Dynamic if settings.laser_mode => Beam::BySpeed(power),
            LaserMode::Dynamic | LaserMode::Constant => Beam::Constant(power),
        }
    }

    /// Laser and air changes that stop the head. A move carries its own power and stops nothing.
    fn switch_outputs(&self, before: &Modes, moves: bool, settings: &Settings, outcome: &mut Outcome) {
        let modes = &self.modes;
        let feeds = modes.motion.feeds();
        let carried_by_move = settings.laser_mode && moves;
        let gated_anew =
            settings.laser_mode && before.laser == LaserMode::Constant && feeds != before.motion.feeds();
        let power_changes = modes.laser != LaserMode::Off && (modes.s_value != before.s_value || gated_anew);
        if modes.laser != before.laser || (power_changes && !carried_by_move) {
            outcome.add(Command::SetBeam(self.beam(modes.laser, feeds, settings)));
        }
        if (modes.mist, modes.flood) != (before.mist, before.flood) {
            outcome.add(Command::SetAirAssist(modes.mist || modes.flood));
        }
    }

    pub(super) fn target_mm(
        &self,
        axes: AxisWords,
        in_machine_coordinates: bool,
    ) -> Result<Point, LineError> {
        let base_mm = match (in_machine_coordinates, self.modes.relative) {
            (true, _) => [0.0; AXES],
            (false, true) => self.position_mm,
            (false, false) => self.work_origin_mm(),
        };
        let target_mm: Point =
            from_fn(|axis| axes[axis].map_or(self.position_mm[axis], |word_mm| base_mm[axis] + word_mm));
        if target_mm.iter().all(|value| value.is_finite()) {
            Ok(target_mm)
        } else {
            Err(LineError::BadTarget)
        }
    }

    fn run_one_shot(
        &mut self,
        one_shot: OneShot,
        values: &mut Values,
        axes: AxisWords,
        target_mm: Point,
        settings: &Settings,
        outcome: &mut Outcome,
    ) -> Result<(), LineError> {
        let has_axes = axes.iter().any(Option::is_some);
        match one_shot {
            OneShot::Dwell => return Ok(()),
            OneShot::MachineCoordinates => {
                let is_straight = matches!(self.modes.motion, MotionMode::Rapid | MotionMode::Line);
                return if is_straight { Ok(()) } else { Err(LineError::MachineCoordinatesNeedLine) };
            }
            OneShot::GoToPark(park) => {
                // With axis words it goes by way of them, and parks only those axes.
                let park_mm = self.offsets.parks_mm[park];
                let parked_mm =
                    from_fn(
                        |axis| if has_axes && axes[axis].is_none() { target_mm[axis] } else { park_mm[axis] },
                    );
                // Dark in every mode: nobody means to burn the way to a park.
                let beam = match self.beam(self.modes.laser, false, settings) {
                    Beam::Constant(_) => Beam::Constant(0.0),
                    _ => Beam::Off,
                };
                for to_mm in has_axes.then_some(target_mm).into_iter().chain([parked_mm]) {
                    self.add_move(Path::line(self.position_mm, to_mm), Feed::Rapid, beam, outcome);
                }
                return Ok(());
            }
            OneShot::SetSystem | OneShot::SetShift if !has_axes => return Err(LineError::NoAxisWords),
            OneShot::SetSystem => self.set_system(values, axes)?,
            OneShot::SetShift => {
                let system_mm = self.offsets.systems_mm[self.modes.system];
                self.offsets.shift_mm = self.offset_to_read(axes, self.offsets.shift_mm, system_mm);
            }
            OneShot::ClearShift => self.offsets.shift_mm = [0.0; AXES],
            OneShot::StorePark(park) => self.offsets.parks_mm[park] = self.position_mm,
        }
        outcome.add(COME_TO_REST);
        Ok(())
    }

    /// G10: L2 gives a system's origin, and L20 gives what the present position reads in it.
    fn set_system(&mut self, values: &mut Values, axes: AxisWords) -> Result<(), LineError> {
        let (form, number) = (values.take(b'L'), values.take(b'P'));
        if form.is_none() && number.is_none() {
            return Err(LineError::MissingValue);
        }
        let system = (number.unwrap_or(0.0) as usize).checked_sub(1).unwrap_or(self.modes.system);
        let old_mm = *self.offsets.systems_mm.get(system).ok_or(LineError::NoSuchSystem)?;
        self.offsets.systems_mm[system] = match form.unwrap_or(0.0) as u32 {
            2 if values.get(b'R').is_none() => from_fn(|axis| axes[axis].unwrap_or(old_mm[axis])),
            20 => self.offset_to_read(axes, old_mm, self.offsets.shift_mm),
            _ => return Err(LineError::Unsupported),
        };
        Ok(())
    }

    /// The offset which, added to `other_mm`, makes the present position read as `axes`.
    fn offset_to_read(&self, axes: AxisWords, old_mm: Point, mut other_mm: Point) -> Point {
        other_mm[Z] += self.offsets.tool_length_mm;
        from_fn(|axis| {
            axes[axis].map_or(old_mm[axis], |reading_mm| self.position_mm[axis] - other_mm[axis] - reading_mm)
        })
    }

    fn run_motion(
        &mut self,
        values: &mut Values,
        axes: AxisWords,
        target_mm: Point,
        settings: &Settings,
        outcome: &mut Outcome,
    ) -> Result<(), LineError> {
        let Modes { motion, plane, laser, feed, inverse_time, .. } = self.modes;
        let has_axes = axes.iter().any(Option::is_some);
        let feed = match motion.feeds() {
            false => Feed::Rapid,
            true if feed == 0.0 => return Err(LineError::NoFeed),
            true if inverse_time => Feed::MovesPerMinute(feed),
            true => Feed::MmPerMinute(feed),
        };
        let mut path = Path::line(self.position_mm, target_mm);
        if matches!(motion, MotionMode::Clockwise | MotionMode::CounterClockwise) {
            if !has_axes {
                return Err(LineError::NoAxisWords);
            }
            if plane.axes().iter().all(|&axis| axes[axis].is_none()) {
                return Err(LineError::NoAxisInPlane);
            }
            let clockwise = motion == MotionMode::Clockwise;
            path.arc =
                Some(arc::resolve(values, self.mm_per_unit(), plane, clockwise, path.from_mm, target_mm)?);
        }
        if has_axes {
            self.add_move(path, feed, self.beam(laser, motion.feeds(), settings), outcome);
        }
        Ok(())
    }

    fn add_move(&mut self, path: Path, feed: Feed, beam: Beam, outcome: &mut Outcome) {
        self.position_mm = path.to_mm;
        outcome.add(Command::Move(Move { path, feed, beam }));
    }

    fn end_program(&mut self, outcome: &mut Outcome) {
        let Modes { inches, feed, s_value, tool, .. } = self.modes;
        self.modes = Modes { motion: MotionMode::Line, inches, feed, s_value, tool, ..Modes::default() };
        outcome.add(Command::SetBeam(Beam::Off));
        outcome.add(Command::SetAirAssist(false));
        outcome.ends_program = true;
    }
}
