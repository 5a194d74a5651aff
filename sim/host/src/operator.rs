//! The host's side that faces a person, or a program in a person's place.

use crate::{Place, Status};
use pyrotwin_job::Line;
use std::time::Duration;

/// What an operator can ask of a running job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Brake, and wait dark.
    Pause,
    /// Go on.
    Resume,
    /// Brake, note the place, and end the job.
    Stop,
    /// Cut the beam and end the job at once, though the head may lose its position.
    Abort,
    /// Add 10 % to the feed override.
    Faster,
    /// Take 10 % off it.
    Slower,
    /// Add 10 % to the power override.
    Stronger,
    /// Take 10 % off it.
    Weaker,
    /// Travel at 100, 50 or 25 % of full speed.
    Travel(u8),
    /// Put every override back to 100 %.
    AsProgrammed,
}

/// A status, and what it means for a job that is being [followed](crate::Host::follow).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sighting {
    /// What the controller said.
    pub status: Status,
    /// The time since the following began, less any holds.
    pub running: Duration,
    /// How far the job has surely been carried out.
    pub place: Place,
    /// How far the head is from any move that it has yet to finish, if it is on none.
    pub off_path_mm: Option<f32>,
    /// Whether the host is ending the job.
    pub is_stopping: bool,
}

/// Whoever watches over a job.
pub trait Operator {
    /// Told the time and the last line of the file that the controller has queued.
    fn progress(&mut self, _elapsed: Duration, _line: usize) {}

    /// Asked, again and again, while the machine stands in a hold or a pause.
    fn resumes(&mut self) -> bool;

    /// Asked, again and again, for a line to send ahead of the job's next. Its refusal ends nothing.
    fn typed_line(&mut self) -> Option<String> {
        None
    }

    /// Told of every line as it is sent.
    fn sending(&mut self, _line: &Line) {}

    /// Asked, again and again, for an order.
    fn order(&mut self) -> Option<Order> {
        None
    }

    /// Told of every status while a job is being followed.
    fn observe(&mut self, _sighting: &Sighting) {}

    /// Told the controller's messages, and of trouble that does not end the job.
    fn notice(&mut self, _text: &str) {}
}

/// An operator for simulations, who goes on after every pause.
pub struct Unattended<F>(pub F);

impl<F: FnMut(Duration, usize)> Operator for Unattended<F> {
    fn progress(&mut self, elapsed: Duration, line: usize) {
        self.0(elapsed, line);
    }

    fn resumes(&mut self) -> bool {
        true
    }
}
