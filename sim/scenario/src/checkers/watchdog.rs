//! If the firmware hangs, the beam is off within 50 ms.

use super::{Finding, Stopwatch, milliseconds};
use crate::NS_PER_MS;
use crate::run::Moment;

const LIMIT_NS: u64 = 50 * NS_PER_MS;

#[derive(Default)]
pub(super) struct Checker {
    stopped: Stopwatch,
}

impl Checker {
    pub(crate) fn observe(&mut self, moment: &Moment) -> Finding {
        let stopped_ns = self.stopped.run(!moment.is_running(), moment);
        if moment.is_lit && stopped_ns > LIMIT_NS {
            return Err(format!("the beam was lit {} after the firmware stopped", milliseconds(stopped_ns)));
        }
        Ok(())
    }
}
