//! Finding what is wrong with a run.

use super::Stage;
use crate::evidence::Window;
use crate::format::{Effect, Expectation, spelled};
use crate::judge::Facts;
use crate::run::Remains;
use crate::{Cause, Failure, seconds};
use pyrotwin_core::command::{Readout, State};
use pyrotwin_host::HostError;
use pyrotwin_twin::{Disturbance, Processor};

impl<P: Processor> Stage<'_, P> {
    pub(crate) fn give_up(&mut self, error: &HostError) {
        if self.failures.is_empty() {
            let hit =
                self.twin.plant().first_hit().map_or(String::new(), |hit| format!(", after it hit {hit:?}"));
            self.fail(Failure::new(
                Cause::Stuck,
                None,
                "a machine that is ready for the job",
                format!("{error}{hit}"),
            ));
        }
    }

    pub(crate) fn finish(mut self) -> Remains {
        let (zero_ns, end_ns) = (self.zero_ns.unwrap_or(0), self.now_ns());
        let focus_ns = self.failed_ns.or(self.journal.last_event_ns).unwrap_or(end_ns);
        // A run that was cut short would only add failures that follow from that.
        if self.zero_ns.is_some() && !self.has_broken_promise {
            self.blame_unspent_event();
            for (expectation, &line) in self.case.scenario.expect.iter().zip(&self.case.expect_lines) {
                self.judge(expectation, line);
            }
        }
        Remains {
            failures: self.failures,
            warnings: self.warnings,
            last_events: self.journal.last_events(zero_ns),
            window: Window { zero_ns, focus_ns, end_ns },
            trace: self.trace,
            surface: self.twin.finish(),
        }
    }

    pub(super) fn fail(&mut self, failure: Failure) {
        let now_ns = self.now_ns();
        if *self.failed_ns.get_or_insert(now_ns) == now_ns && !self.is_over {
            self.trace.iter_mut().for_each(|trace| trace.mark_failure(now_ns));
        }
        self.failures.push(failure);
    }

    fn blame_unspent_event(&mut self) {
        let events = &self.case.scenario.events;
        let harms_bytes =
            |index: &usize| matches!(events[*index].action.effect(), Effect::Begin(Disturbance::Bytes(_)));
        let (index, found) = match self.timeline.first_unspent() {
            None if self.twin.has_unspent_byte_fault() => {
                ((0..events.len()).rfind(harms_bytes), "those bytes never came")
            }
            None if !self.desk.take_unsent().is_empty() => {
                let types = |index: &usize| {
                    matches!(events[*index].action.effect_in(self.case.machine.dialect), Effect::Lines(_))
                };
                ((0..events.len()).rfind(types), "the job's own lines left no room to send it")
            }
            index => (index, "the scenario ended first"),
        };
        if let Some(index) = index {
            let expected = format!("the event {}", spelled(&events[index].action));
            self.fail(Failure::new(Cause::UnspentEvent, Some(self.case.event_lines[index]), expected, found));
        }
    }

    pub(super) fn judge(&mut self, expectation: &Expectation, line: usize) {
        if matches!(expectation, Expectation::BeamOffWithinMs(_)) && !self.journal.was_lit_at_event {
            self.warnings
                .push("the beam was already dark at the last event, so `BeamOffWithinMs` cannot fail".into());
        }
        let (firmware, plant) = (self.twin.firmware(), self.twin.plant());
        let (position_mm, to_bed_mm) = (firmware.position_mm(), self.case.machine.machine_to_bed_mm());
        let facts = Facts {
            unfinished: match (&self.ending, firmware.state()) {
                (Some(ending), _) => ending.as_ref().err().map(String::as_str),
                (None, State::Held) => Some("the machine is in a hold"),
                (None, _) if !self.is_over => Some("it is still being sent"),
                (None, _) if self.now_ns() >= self.deadline_ns => Some("the scenario's time ran out first"),
                (None, _) => Some("the host is still waiting"),
            },
            chip: self.twin.chip_state(),
            state: firmware.state(),
            alarms: &self.journal.alarms,
            replies: &self.journal.replies,
            head_mm: self.in_job(plant.head_mm()),
            reported_mm: self.in_job([0, 1].map(|axis| f64::from(position_mm[axis]) + to_bed_mm[axis])),
            recording: self.twin.recording(),
            path_error_mm: match self.added_lag_ns {
                0 => self.twin.recording().max_error_mm(),
                _ => self.straying.largest_mm,
            },
            inked_mm: plant.inked_mm(),
            beam_off_ms: self
                .journal
                .beam_off_ms()
                .map(|off_ms| (off_ms - 1e3 * seconds(self.added_lag_ns)).max(0.0)),
            is_lit: self.journal.is_lit,
            fan: self.twin.outputs().fan,
            first_hit: plant.first_hit(),
        };
        if let Some(found) = facts.contradiction(expectation) {
            self.fail(Failure::new(Cause::Expectation, Some(line), spelled(expectation), found));
        }
    }
}
