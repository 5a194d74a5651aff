//! A batch of spans, from its upload to its end.

use super::mouth::Mouth;
use super::table::Table;
use super::{MOST_SPANS, Span, checksum};
use crate::command::{Command, Readout, State};
use crate::dialect::{NS_PER_MS, Script};
use heapless::Vec;

/// The host is told this many times that a batch begins, in case it misses some.
const ANNOUNCEMENTS: u8 = 3;
/// Each upload that had to be repeated slows the replies by this much, for a host on a poor line.
const PATIENCE_MS: u64 = 20;
const CHECKSUM_MS: u64 = 10;
const ANNOUNCEMENT_MS: u64 = 100;

#[derive(Clone, Copy, Default)]
struct Run {
    announced: u8,
    resumes_ns: u64,
    /// How many spans the core has been given, and how many the host has been told of.
    given: usize,
    told: usize,
}

#[derive(Default)]
pub(super) struct Batch {
    spans: Vec<Span, MOST_SPANS>,
    /// Since the last batch was burned.
    uploads: u64,
    run: Option<Run>,
    /// The number of the last span given, from 1. The core's readout tells which of them is being burned.
    pub line: u32,
}

impl Batch {
    pub(crate) fn is_running(&self) -> bool {
        self.run.is_some()
    }

    pub(crate) fn forget_spans(&mut self) {
        self.spans.clear();
    }

    /// Gives whether there is room for more.
    pub(crate) fn add(&mut self, span: Span) -> bool {
        self.spans.push(span).is_ok() && !self.spans.is_full()
    }

    pub(crate) fn end_upload(&mut self, mouth: &mut Mouth) {
        let [count, rows, length, time] = checksum(self.spans.iter().copied());
        mouth.wait(CHECKSUM_MS + PATIENCE_MS * self.uploads);
        mouth.frame(format_args!("CHKSUM;{count};{rows};{length};{time}"));
        self.uploads = (self.uploads + 1).min(50);
    }

    pub(crate) fn start(&mut self, mouth: &mut Mouth) {
        if self.is_running() {
            (0..ANNOUNCEMENTS).for_each(|_| mouth.frame(format_args!("ENGRAVING")));
        } else {
            (self.run, self.line) = (Some(Run::default()), 0);
        }
    }

    /// How many spans have begun. A move that has been queued is not yet under way.
    fn begun(&self, machine: &impl Readout) -> usize {
        let given = self.run.map_or(0, |run| run.given);
        if machine.has_work() { (machine.line() as usize).min(given) } else { given }
    }

    /// How many spans of a running batch the core has been given.
    pub(crate) fn given(&self) -> Option<usize> {
        self.run.map(|run| run.given)
    }

    /// Tells the host how a running batch stands.
    pub(crate) fn tell(&mut self, table: Table, machine: &impl Readout, mouth: &mut Mouth) {
        let begun = self.begun(machine);
        let Some(run) = self.run.as_mut().filter(|run| mouth.now_ns >= run.resumes_ns) else { return };
        if run.announced < ANNOUNCEMENTS {
            mouth.frame(format_args!("ENGRAVING"));
            run.announced += 1;
            run.resumes_ns = mouth.now_ns + (ANNOUNCEMENT_MS + PATIENCE_MS * self.uploads) * NS_PER_MS;
            return;
        }
        if run.given > 0 && machine.state() == State::Running {
            mouth.position_if_due(table.pixel(machine.position_mm()));
        }
        if run.told < begun {
            mouth.frame(format_args!("PROGRESS;{}", run.told));
            run.told += 1;
        }
    }

    /// Gives the core the next span if it `may_go_on`, or ends the batch after its last.
    pub(crate) fn work(
        &mut self,
        may_go_on: bool,
        table: Table,
        machine: &impl Readout,
        script: &mut Script,
        mouth: &mut Mouth,
    ) {
        let Some(run) = self.run.as_mut().filter(|run| mouth.now_ns >= run.resumes_ns) else { return };
        match self.spans.get(run.given) {
            Some(_) if !may_go_on => {}
            Some(_) if machine.state() == State::Locked => script.add(Command::Home),
            Some(&Span { time_ms, x, y }) => {
                let [from, to] = x.map(|x| [x.into(), y.into()]);
                if run.given == 0 {
                    mouth.position_if_due(table.pixel(machine.position_mm()));
                }
                table.travel(script, from);
                table.burn(script, to, time_ms.into());
                run.given += 1;
                self.line += 1;
            }
            None if machine.has_work() || run.told < run.given => {}
            None => self.end(self.spans.len(), mouth),
        }
    }

    /// Ends a running batch before its time, and drops the rest of it.
    pub(crate) fn cut_short(&mut self, machine: &impl Readout, mouth: &mut Mouth) {
        let is_under_way = machine.has_work() || machine.state() == State::Locked;
        if let Some(run) = self.run {
            let begun = if is_under_way { (machine.line() as usize).min(run.given) } else { run.given };
            (run.announced..ANNOUNCEMENTS).for_each(|_| mouth.frame(format_args!("ENGRAVING")));
            self.end(begun.saturating_sub(usize::from(is_under_way)), mouth);
        }
    }

    fn end(&mut self, finished: usize, mouth: &mut Mouth) {
        mouth.frame(format_args!("COMPLETE;{finished}"));
        *self = Self::default();
    }
}
