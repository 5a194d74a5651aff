//! Reading a job up to a place, to find the state that it had put the controller in.

use super::reader_before;
use crate::Place;
use crate::journal::Subject;
use pyrotwin_core::Point;
use pyrotwin_core::command::{Beam, Command, Feed, Move};
use pyrotwin_core::path::distance_mm;
use pyrotwin_job::{Job, LineFault, Reader};
use std::array::from_fn;

/// The state that a job had reached.
pub(super) struct Reached {
    /// The number of the line that it had come to.
    pub line: usize,
    /// After the last line that has begun.
    pub reader: Reader,
    pub head_mm: Point,
    /// What is left of that line, if it burns: its move, and the ends of its chords.
    pub rest: Option<(Move, Vec<Point>)>,
    pub owes_pause: bool,
    pub next_line: usize,
}

impl Reached {
    pub(super) fn at(subject: &Subject, place: Place) -> Result<Self, LineFault> {
        let mut reader = reader_before(subject, place.line)?;
        let begun = subject
            .job
            .program
            .lines()
            .find(|line| line.number == place.line)
            .filter(|_| place.along_mm > 0.0);
        let Some(line) = begun else {
            let head_mm = reader.interpreter.position_mm;
            return Ok(Self {
                line: place.line,
                reader,
                head_mm,
                rest: None,
                owes_pause: false,
                next_line: place.line,
            });
        };
        reader.read(&line)?;
        let commands = &reader.outcome.commands;
        let owes_pause = commands.iter().any(|command| *command == Command::Pause);
        let lit = commands.iter().find_map(|command| match command {
            Command::Move(motion) if is_lit(motion.beam) => Some(*motion),
            _ => None,
        });
        let (mut head_mm, mut rest) = (reader.interpreter.position_mm, None);
        if let Some(mut motion) = lit {
            let (mut from_mm, mut length_mm, mut ends_mm) = (motion.path.from_mm, 0.0, Vec::new());
            for to_mm in motion.path.chords(reader.settings.arc_tolerance_mm, f32::INFINITY) {
                let (chord_mm, done_mm) = (distance_mm(from_mm, to_mm), place.along_mm - length_mm);
                if done_mm < chord_mm {
                    if ends_mm.is_empty() {
                        head_mm = from_fn(|axis| {
                            from_mm[axis] + (to_mm[axis] - from_mm[axis]) * done_mm / chord_mm
                        });
                    }
                    ends_mm.push(to_mm);
                }
                (from_mm, length_mm) = (to_mm, length_mm + chord_mm);
            }
            if let Feed::MovesPerMinute(rate) = motion.feed {
                motion.feed = Feed::MmPerMinute(rate * length_mm);
            }
            rest = Some((motion, ends_mm));
        }
        Ok(Self { line: place.line, reader, head_mm, rest, owes_pause, next_line: place.line + 1 })
    }

    /// The coordinate systems that the rest of the job uses.
    pub(super) fn systems_ahead(&self, job: &Job) -> Vec<usize> {
        let (mut reader, mut systems) = (self.reader.clone(), vec![self.reader.interpreter.modes.system]);
        for line in job.program.lines().skip_while(|line| line.number < self.next_line) {
            if reader.read(&line).is_ok() && !systems.contains(&reader.interpreter.modes.system) {
                systems.push(reader.interpreter.modes.system);
            }
        }
        systems
    }
}

pub(super) fn is_lit(beam: Beam) -> bool {
    beam.power_at(1.0) > 0.0
}
