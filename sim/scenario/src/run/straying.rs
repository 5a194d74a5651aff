//! The lit beam's error, judged less any added lag.

use std::collections::VecDeque;

/// With a longer lag the beam goes out that much later, so the last moments of each burn do not count.
#[derive(Default)]
pub(super) struct Straying {
    /// The errors of those moments, each with its time, oldest first.
    recent: VecDeque<(u64, f64)>,
    pub largest_mm: f64,
}

impl Straying {
    /// Takes a frame's error, which is none if it was dark.
    pub(crate) fn observe(&mut self, now_ns: u64, error_mm: Option<f64>, added_lag_ns: u64) {
        let Some(error_mm) = error_mm else { return self.recent.clear() };
        self.recent.push_back((now_ns, error_mm));
        while let Some((_, error_mm)) = self.recent.pop_front_if(|(at_ns, _)| *at_ns + added_lag_ns <= now_ns)
        {
            self.largest_mm = self.largest_mm.max(error_mm);
        }
    }
}
