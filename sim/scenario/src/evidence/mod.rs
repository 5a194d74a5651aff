//! Files that explain a failure. A run repeats exactly, so they come from a second one, and a scenario
//! that passes pays nothing for them.

mod canvas;
mod difference;
mod pins;
mod plot;

use crate::format::{Action, spelled};
use crate::golden::Look;
use crate::run::Moment;
use crate::{Case, Verdict};
use pins::PinTrace;
use plot::Plot;
use pyrotwin_twin::Processor;
use std::io;

/// The times of a run, since power-on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    /// The job's start.
    pub zero_ns: u64,
    /// The first failure before the end, or else the last event, or else the end.
    pub focus_ns: u64,
    pub end_ns: u64,
}

pub(crate) struct Trace {
    plot: Plot,
    pins: PinTrace,
}

impl Trace {
    pub(crate) fn observe(&mut self, moment: &Moment) {
        self.plot.observe(moment);
        self.pins.observe(moment);
    }

    pub(crate) fn mark_failure(&mut self, now_ns: u64) {
        self.plot.mark(now_ns, "FAILURE");
    }

    pub(crate) fn mark_event(&mut self, now_ns: u64, action: &Action) {
        self.plot.mark(now_ns, spelled(action).split('(').next().unwrap_or_default());
    }
}

impl Case {
    /// The names that [`evidence`](Self::evidence) gives.
    pub const EVIDENCE: [&str; 4] = ["plaque.png", "difference.png", "plot.png", "pins.vcd"];

    /// The names and contents of the files that show what happened in a [`run`](Self::run): the plaque, its
    /// difference from what it should be, a plot, and a trace of the pins. A panic leaves none.
    pub fn evidence(&self, verdict: &Verdict) -> io::Result<Vec<(&'static str, Vec<u8>)>> {
        self.evidence_on(self.core(), verdict)
    }

    /// The same for a [`run_on`](Self::run_on), which `processor` must repeat.
    pub fn evidence_on(
        &self,
        processor: impl Processor,
        verdict: &Verdict,
    ) -> io::Result<Vec<(&'static str, Vec<u8>)>> {
        let Some(window) = verdict.window else { return Ok(Vec::new()) };
        let trace = Trace { plot: Plot::new(window, &self.machine), pins: PinTrace::new(window) };
        let remains = self.perform(processor, Some(trace));
        let mut plaque = Vec::new();
        pyrotwin_render::write_lit(&remains.surface, &mut plaque)?;
        let (reference, title) = self.reference();
        let difference = difference::draw(&Look::of(&remains.surface), &reference, title)?;

        let mut contents = vec![plaque, difference];
        if let Some(Trace { plot, pins }) = remains.trace {
            contents.extend([plot.draw()?, pins.write()?]);
        }
        Ok(Self::EVIDENCE.into_iter().zip(contents).collect())
    }

    /// What the plaque should have looked like, and what that is.
    fn reference(&self) -> (Look, &'static str) {
        let golden = self.goldens().find_map(|path| Look::load(&path).ok());
        golden.map(|golden| (golden, "the golden picture")).unwrap_or_else(|| {
            let mut undisturbed = self.clone();
            undisturbed.scenario.events.clear();
            undisturbed.scenario.clamps.clear();
            (Look::of(&undisturbed.perform(self.core(), None).surface), "the same job with no events")
        })
    }
}
