//! When each part of a job will be reached.

use pyrotwin_host::{Operator, Place, Sighting};
use std::time::Duration;

/// The twin's timetable for a job, from its placing on.
#[derive(Clone, Debug, Default)]
pub struct Forecast {
    /// When each place was first reported, in order.
    arrivals: Vec<(Place, Duration)>,
    total: Duration,
}

impl Forecast {
    /// The time for the whole job.
    pub fn total(&self) -> Duration {
        self.total
    }

    /// The time that the job has taken by the last reported place up to `place`.
    pub fn time_at(&self, place: Place) -> Duration {
        let reached = self.arrivals.partition_point(|arrival| arrival.0 <= place);
        self.arrivals[..reached].last().map_or(Duration::ZERO, |arrival| arrival.1)
    }
}

pub(crate) struct Forecaster<'a, F> {
    pub forecast: &'a mut Forecast,
    pub progress: F,
}

impl<F: FnMut(Duration, usize)> Operator for Forecaster<'_, F> {
    fn progress(&mut self, elapsed: Duration, line: usize) {
        (self.progress)(elapsed, line);
    }

    fn resumes(&mut self) -> bool {
        true
    }

    fn observe(&mut self, sighting: &Sighting) {
        self.forecast.total = sighting.running;
        if self.forecast.arrivals.last().is_none_or(|last| last.0 < sighting.place) {
            self.forecast.arrivals.push((sighting.place, sighting.running));
        }
    }
}
