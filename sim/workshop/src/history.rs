//! The moments since a plaque was laid, for plots and for looking back.

use crate::Moment;

/// About 80 MB. Beyond this, every second moment is dropped, the oldest first.
const MOST_MOMENTS: usize = 1_000_000;
/// Moments are kept in runs, so that no one call has much to move.
const RUN_MOMENTS: usize = 4096;

/// Moments in order of time.
#[derive(Default)]
pub struct History {
    /// None is empty.
    runs: Vec<Vec<Moment>>,
    count: usize,
    next_to_thin: usize,
}

impl History {
    /// Adds moments that are later than all so far.
    pub fn extend(&mut self, moments: Vec<Moment>) {
        self.count += moments.len();
        match self.runs.last_mut() {
            _ if moments.is_empty() => {}
            Some(run) if run.len() < RUN_MOMENTS => run.extend(moments),
            _ => self.runs.push(moments),
        }
        while self.count > MOST_MOMENTS && self.runs.len() > 1 {
            self.next_to_thin %= self.runs.len() - 1;
            let run = &mut self.runs[self.next_to_thin];
            self.count -= run.len() / 2;
            *run = run.iter().step_by(2).copied().collect();
            self.next_to_thin += 1;
        }
    }

    /// The newest.
    pub fn last(&self) -> Option<&Moment> {
        self.runs.last()?.last()
    }

    /// The times of the oldest and the newest.
    pub fn span_s(&self) -> Option<[f64; 2]> {
        Some([self.runs.first()?[0].time_s, self.last()?.time_s])
    }

    /// The last one up to a time, or else the first.
    pub fn at(&self, time_s: f64) -> Option<&Moment> {
        self.since(time_s).next()
    }

    /// That one, and all after it.
    pub fn since(&self, time_s: f64) -> impl Iterator<Item = &Moment> {
        let runs = &self.runs[self.runs.partition_point(|run| run[0].time_s <= time_s).saturating_sub(1)..];
        let before = runs.first().map_or(0, |run| run.partition_point(|moment| moment.time_s <= time_s));
        runs.iter().flatten().skip(before.saturating_sub(1))
    }
}

#[cfg(test)]
mod tests {
    use super::{History, MOST_MOMENTS, Moment};

    #[test]
    fn a_long_history_is_thinned_and_keeps_its_ends() {
        let mut history = History::default();
        for batch in 0..300 {
            let times = (0..5000).map(|index| f64::from(batch * 5000 + index));
            history.extend(times.map(|time_s| Moment { time_s, ..Moment::default() }).collect());
        }
        assert!(history.since(0.0).count() <= MOST_MOMENTS);
        assert_eq!(history.span_s(), Some([0.0, 1_499_999.0]));
        assert_eq!(history.at(11.5).unwrap().time_s, 10.0);
        assert_eq!(history.at(1_499_001.5).unwrap().time_s, 1_499_001.0);
        assert_eq!(history.at(-5.0).unwrap().time_s, 0.0);
    }
}
