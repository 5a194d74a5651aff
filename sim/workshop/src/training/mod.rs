//! Lessons, as a trainee and an instructor meet them.

mod rehearsal;
mod school;

use crate::{Command, Levels};
use pyrotwin_lesson::record::Record;
use pyrotwin_lesson::{Exercise, Inspection, Lesson, Standing};
pub use rehearsal::{Rehearsal, rehearse};
#[doc(hidden)]
pub use school::School;
use std::sync::Arc;

const BENCH_PLAQUES: usize = 3;

/// A plaque beside the ideal one.
#[derive(Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Comparison {
    /// The plaque.
    pub own: Arc<Levels>,
    /// As it should have been.
    pub ideal: Arc<Levels>,
    /// How far apart they are.
    pub inspection: Inspection,
}

/// What a trainee did, each with the number of the look at which it took effect.
#[derive(Debug, Default)]
pub(crate) struct Tape(pub Vec<(u64, Command)>);

impl Tape {
    pub(crate) fn from(&self, look: u64) -> impl Iterator<Item = &(u64, Command)> {
        self.0[self.0.partition_point(|entry| entry.0 < look)..].iter()
    }
}

/// How a lesson went.
#[derive(Debug)]
#[doc(hidden)]
pub struct Debrief {
    /// As it was kept.
    pub record: Record,
    /// Why it could not be, if so.
    pub unkept: Option<String>,
    /// The last plaque on the bed, in a lesson that burns one.
    pub plaques: Option<Arc<Comparison>>,
    pub(crate) tape: Arc<Tape>,
}

/// What a lesson's thread tells.
pub(crate) enum Tidings {
    Begun(Arc<Exercise>),
    Standing(Box<Standing>),
    Exhibit(Option<Arc<Comparison>>),
    Burned(Arc<Levels>),
    Debrief(Arc<Debrief>),
}

/// A lesson that has the twin.
#[non_exhaustive]
#[doc(hidden)]
pub struct Training {
    /// Its file.
    pub lesson: Arc<Lesson>,
    /// This version of it, once that has been drawn.
    pub exercise: Option<Arc<Exercise>>,
    /// How the trainee stands.
    pub standing: Option<Standing>,
    /// The plaque that the present step shows.
    pub exhibit: Option<Arc<Comparison>>,
    /// The first plaque that the trainee has burned, and the last two.
    pub bench: Vec<Arc<Levels>>,
    /// How it went, once it is over.
    pub debrief: Option<Arc<Debrief>>,
    /// Whether it is being played back.
    pub is_replaying: bool,
}

impl Training {
    pub(crate) fn new(lesson: Arc<Lesson>) -> Self {
        let (exercise, standing, exhibit, bench, debrief, is_replaying) = Default::default();
        Self { lesson, exercise, standing, exhibit, bench, debrief, is_replaying }
    }

    pub(crate) fn hear(&mut self, tidings: Tidings) {
        match tidings {
            Tidings::Begun(exercise) => self.exercise = Some(exercise),
            Tidings::Standing(standing) => self.standing = Some(*standing),
            Tidings::Exhibit(exhibit) => self.exhibit = exhibit,
            Tidings::Burned(plaque) => {
                // The first may be a test card, by which the others are chosen.
                if self.bench.len() == BENCH_PLAQUES {
                    self.bench.remove(1);
                }
                self.bench.push(plaque);
            }
            Tidings::Debrief(debrief) => self.debrief = Some(debrief),
        }
    }
}
