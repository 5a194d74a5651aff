//! When each event comes due.

use crate::format::Event;
use crate::nanoseconds;

#[derive(Clone, Copy)]
enum Progress {
    /// For a place, a line, or the event before it.
    Waiting,
    BeginsAt(u64),
    EndsAt(u64),
    Spent,
}

/// Something to do now, with the event's place in the list.
pub(super) enum Cue {
    Begin(usize),
    End(usize),
}

pub(super) struct Timeline<'a> {
    events: &'a [Event],
    progress: Vec<Progress>,
    /// Where the head was at the start, and so on which side of each place.
    start_mm: [f64; 2],
}

impl<'a> Timeline<'a> {
    pub(crate) fn new(events: &'a [Event], zero_ns: u64, start_mm: [f64; 2]) -> Self {
        let progress = |event: &Event| {
            event.at_s.map_or(Progress::Waiting, |at_s| Progress::BeginsAt(zero_ns + nanoseconds(at_s)))
        };
        Self { events, progress: events.iter().map(progress).collect(), start_mm }
    }

    /// The next thing that is due, in the order of the list. `line` gives the job's line being carried out.
    pub(crate) fn poll(&mut self, now_ns: u64, head_mm: [f64; 2], line: impl Fn() -> usize) -> Option<Cue> {
        for (index, event) in self.events.iter().enumerate() {
            let has_reached = |axis: usize, at_mm: Option<f64>| {
                at_mm.is_some_and(|at_mm| (head_mm[axis] - at_mm) * (self.start_mm[axis] - at_mm) <= 0.0)
            };
            let begins = match self.progress[index] {
                Progress::EndsAt(at_ns) if at_ns <= now_ns => {
                    self.progress[index] = Progress::Spent;
                    return Some(Cue::End(index));
                }
                Progress::BeginsAt(at_ns) => at_ns <= now_ns,
                Progress::Waiting => {
                    has_reached(0, event.at_x)
                        || has_reached(1, event.at_y)
                        || event.at_line.is_some_and(|at| line() >= at)
                }
                Progress::EndsAt(_) | Progress::Spent => false,
            };
            if begins {
                // At least a frame later, or it would not have happened at all.
                let end = |for_s: f64| Progress::EndsAt(now_ns + nanoseconds(for_s).max(1));
                self.progress[index] = event.for_s.map_or(Progress::Spent, end);
                if let Some(after_s) = self.events.get(index + 1).and_then(|next| next.after_s) {
                    self.progress[index + 1] = Progress::BeginsAt(now_ns + nanoseconds(after_s));
                }
                return Some(Cue::Begin(index));
            }
        }
        None
    }

    /// The next time at which something is certain to be due.
    pub(crate) fn next_ns(&self) -> Option<u64> {
        let time = |progress: &Progress| match *progress {
            Progress::BeginsAt(at_ns) | Progress::EndsAt(at_ns) => Some(at_ns),
            Progress::Waiting | Progress::Spent => None,
        };
        self.progress.iter().filter_map(time).min()
    }

    /// The first event that has not begun.
    pub(crate) fn first_unspent(&self) -> Option<usize> {
        self.progress
            .iter()
            .position(|progress| matches!(progress, Progress::Waiting | Progress::BeginsAt(_)))
    }
}
