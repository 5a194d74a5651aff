//! How far a job has really got.
//!
//! An `ok` says only that a line is queued, and the head may be minutes behind it. What a controller does
//! report is where the head is. So the tracker keeps the strokes that have been sent and not yet left
//! behind, and looks for each reported position on them.
//!
//! A path can cross or retrace itself, so a position may fit in several places. The tracker takes the
//! *first* that is not behind its last. The true place always fits and is never behind, so the tracker is
//! never ahead of the truth: a job resumed from its place may burn a stretch twice, but leaves none out.
//!
//! Answers keep it from falling far behind on such a path. A dwell is answered only when it is over, and
//! a controller that has answered more lines than its queue holds must have finished the earliest.

use pyrotwin_core::command::Command;
use pyrotwin_core::gcode::Interpreter;
use pyrotwin_core::path::distance_mm;
use pyrotwin_core::{AXES, Point, Settings};
use pyrotwin_job::{Line, Reader};
use serde::{Deserialize, Serialize};
use std::array::from_fn;
use std::collections::VecDeque;

/// Moves that have left the planner may still wait in the step generator; no controller holds this many.
const MOVES_PAST_PLANNER: usize = 16;

/// A point in a job. Every earlier line has been carried out.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Deserialize, Serialize)]
pub struct Place {
    /// The line of the file, from 1.
    pub line: usize,
    /// How much of that line's path is done. At zero the line has not begun.
    pub along_mm: f32,
}

/// A straight piece of a line's path, or a dwell.
#[derive(Debug)]
struct Stroke {
    from_mm: Point,
    to_mm: Point,
    length_mm: f32,
    /// Its line is 0 if the host added it.
    start: Place,
    /// How many lines were sent before its own.
    lines_before: usize,
    /// How many of those surely took a place in the planner.
    moves_before: usize,
    is_dwell: bool,
}

impl Stroke {
    /// How far along it the nearest point lies, from `least_mm` on, and what is left over on each axis.
    fn nearest(&self, position_mm: Point, least_mm: f32) -> (f32, Point) {
        let heading: Point =
            from_fn(|axis| (self.to_mm[axis] - self.from_mm[axis]) / self.length_mm.max(f32::MIN_POSITIVE));
        let offset_mm: Point = from_fn(|axis| position_mm[axis] - self.from_mm[axis]);
        let along_mm: f32 = (0..AXES).map(|axis| offset_mm[axis] * heading[axis]).sum();
        let along_mm = along_mm.max(least_mm).min(self.length_mm);
        (along_mm, from_fn(|axis| offset_mm[axis] - heading[axis] * along_mm))
    }
}

/// How far from the exact path a controller's position can be on each axis, through whole steps, other
/// chords than ours, and rounding in its reports.
pub(crate) fn tolerance_mm(settings: &Settings) -> Point {
    let [x_mm, y_mm, z_mm] = settings.steps_per_mm.map(|steps| 1.5 / steps);
    let flat_mm = x_mm.max(y_mm) + 2.0 * settings.arc_tolerance_mm + 0.003;
    [flat_mm, flat_mm, flat_mm + z_mm]
}

/// Turns reported positions into a [`Place`].
pub struct Tracker {
    reader: Reader,
    queue_moves: usize,
    strokes: VecDeque<Stroke>,
    /// How much of the first of them is done.
    done_mm: f32,
    place: Place,
    /// Where the path that has been sent ends.
    sent_to: Place,
    lines_sent: usize,
    lines_answered: usize,
    moves_sent: usize,
}

impl Tracker {
    /// Follows a controller whose state is `reader`'s, and whose planner holds at most `planner_blocks`.
    pub fn new(reader: Reader, planner_blocks: usize) -> Self {
        Self {
            reader,
            queue_moves: planner_blocks + MOVES_PAST_PLANNER,
            strokes: VecDeque::new(),
            done_mm: 0.0,
            place: Place::default(),
            sent_to: Place::default(),
            lines_sent: 0,
            lines_answered: 0,
            moves_sent: 0,
        }
    }

    /// Takes the job as done up to `place`. Lines with that place's number carry on its path.
    #[must_use]
    pub(crate) fn starting_at(self, place: Place) -> Self {
        Self { place, sent_to: place, ..self }
    }

    /// How far the job has surely been carried out.
    pub fn place(&self) -> Place {
        self.place
    }

    /// The controller's settings, once it has taken every line sent.
    pub(crate) fn settings(&self) -> &Settings {
        &self.reader.settings
    }

    /// The controller's coordinates and modes before and after a line that has yet to be sent.
    pub(crate) fn try_line(&self, line: &Line) -> [Interpreter; 2] {
        let mut trial = self.reader.clone();
        let _ = trial.read(line);
        [self.reader.interpreter, trial.interpreter]
    }

    /// Notes a line on its way. Gives the seconds for which it dwells.
    pub fn send(&mut self, line: &Line) -> f32 {
        // A line that the controller will refuse moves nothing.
        let _ = self.reader.read(line);
        let along_mm = if line.number == self.sent_to.line { self.sent_to.along_mm } else { 0.0 };
        let mut start = Place { line: line.number, along_mm };
        let (lines_before, moves_before) = (self.lines_sent, self.moves_sent);
        let mut add = |from_mm: Point, to_mm: Point, is_dwell: bool| {
            let length_mm = distance_mm(from_mm, to_mm);
            self.strokes.push_back(Stroke {
                from_mm,
                to_mm,
                length_mm,
                start,
                lines_before,
                moves_before,
                is_dwell,
            });
            start.along_mm += length_mm;
        };

        let (commands, mut dwell_s, mut has_steps) = (&self.reader.outcome.commands, 0.0, false);
        for command in commands {
            match *command {
                Command::Move(motion) => {
                    let mut from_mm = motion.path.from_mm;
                    for to_mm in motion.path.chords(self.reader.settings.arc_tolerance_mm, f32::INFINITY) {
                        let steps_per_mm = self.reader.settings.steps_per_mm;
                        has_steps |= (0..AXES)
                            .any(|axis| (to_mm[axis] - from_mm[axis]).abs() * steps_per_mm[axis] > 1.5);
                        add(std::mem::replace(&mut from_mm, to_mm), to_mm, false);
                    }
                }
                Command::Dwell { seconds } => dwell_s += seconds,
                _ => {}
            }
        }
        if dwell_s > 0.0 && !commands.iter().any(|command| matches!(command, Command::Move(_))) {
            add(self.reader.interpreter.position_mm, self.reader.interpreter.position_mm, true);
        }
        if line.number > 0 {
            self.sent_to = start;
        }
        self.lines_sent += 1;
        self.moves_sent += usize::from(has_steps);
        dwell_s
    }

    /// Notes the answer to the oldest line that had none. It counts from the next position on, because
    /// Grbl also answers a line that a reset has cut short.
    pub fn answer(&mut self) {
        self.lines_answered += 1;
    }

    /// Takes a machine position. Gives how far it is from the path that is left, if it is not on it.
    pub fn locate(&mut self, position_mm: Point) -> Option<f32> {
        self.heed_answers();
        self.find(position_mm).map(|(index, along_mm)| self.move_to(index, along_mm)).err().flatten()
    }

    /// The place that lies `back_mm` along the path before a position, if that position is on the path.
    pub(crate) fn place_before(mut self, position_mm: Point, back_mm: f32) -> Option<Place> {
        let (mut index, mut along_mm) = self.find(position_mm).ok()?;
        along_mm -= back_mm;
        while along_mm < 0.0 && index > 0 {
            index -= 1;
            along_mm += self.strokes[index].length_mm;
        }
        self.move_to(index, along_mm.max(0.0));
        Some(self.place)
    }

    /// The first stroke that a position fits, and how far along it; or else how far off the nearest is.
    fn find(&self, position_mm: Point) -> Result<(usize, f32), Option<f32>> {
        let tolerance_mm = tolerance_mm(&self.reader.settings);
        let mut nearest_mm = None;
        for (index, stroke) in self.strokes.iter().enumerate() {
            // The last place may itself have been a little ahead, by rounding.
            let least_mm = if index == 0 { (self.done_mm - tolerance_mm[0]).max(0.0) } else { 0.0 };
            let (along_mm, aside_mm) = stroke.nearest(position_mm, least_mm);
            if (0..AXES).all(|axis| aside_mm[axis].abs() <= tolerance_mm[axis]) {
                return Ok((index, along_mm));
            }
            let off_mm = distance_mm(aside_mm, [0.0; AXES]);
            nearest_mm = Some(off_mm.min(nearest_mm.unwrap_or(off_mm)));
        }
        Err(nearest_mm)
    }

    fn heed_answers(&mut self) {
        let answered = self.strokes.partition_point(|stroke| stroke.lines_before < self.lines_answered);
        let Some(newest) = answered.checked_sub(1).map(|index| &self.strokes[index]) else { return };
        let is_over = |stroke: &Stroke| stroke.moves_before + self.queue_moves < newest.moves_before;
        if let Some(index) =
            self.strokes.range(..answered).rposition(|stroke| stroke.is_dwell || is_over(stroke))
        {
            let Stroke { start, length_mm, is_dwell, .. } = self.strokes[index];
            self.move_to(index, length_mm);
            if is_dwell && start.line >= self.place.line.max(1) {
                self.place = Place { line: start.line + 1, along_mm: 0.0 };
            }
        }
    }

    fn move_to(&mut self, index: usize, along_mm: f32) {
        self.done_mm = if index == 0 { along_mm.max(self.done_mm) } else { along_mm };
        self.strokes.drain(..index);
        let start = self.strokes[0].start;
        let reached = Place { along_mm: start.along_mm + self.done_mm, ..start };
        if start.line > 0 && reached > self.place {
            self.place = reached;
        }
    }
}
