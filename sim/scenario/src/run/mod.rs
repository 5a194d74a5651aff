//! Running a case: the real host streams its job to a twin, while the events are played on it.

mod desk;
mod journal;
mod lasting;
mod moment;
mod overhearing;
mod stage;
mod straying;
mod timeline;

use crate::evidence::{Trace, Window};
use crate::format::{Area, Expectation, Start, spelled};
use crate::golden::{self, Look, PIXEL_MM};
use crate::{Case, Cause, Failure, Verdict, judge};
use desk::Desk;
pub(crate) use moment::Moment;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_host::Host;
use pyrotwin_job::Size;
use pyrotwin_plant::Surface;
use pyrotwin_twin::{Core, Processor, Twin};
use stage::Stage;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

/// Shown the twin after every frame, with the line of the job. It ends the run by giving false.
pub(crate) type Watcher<'a, P> = &'a mut dyn FnMut(&mut Twin<P>, usize) -> bool;

/// All that a run leaves behind.
pub(crate) struct Remains {
    pub failures: Vec<Failure>,
    pub warnings: Vec<String>,
    pub last_events: Vec<String>,
    pub window: Window,
    pub trace: Option<Trace>,
    pub surface: Surface,
}

impl Case {
    /// Runs it on the firmware core.
    pub fn run(&self) -> Verdict {
        self.run_on(self.core())
    }

    /// Runs it on other firmware, which must be for [its machine](Self::machine).
    pub fn run_on(&self, processor: impl Processor) -> Verdict {
        self.judged(|| self.perform(processor, None))
    }

    /// Runs it for a watcher, who is shown the twin and the job's line after every frame, must
    /// [take its light](Twin::take_light) and change nothing, and can end the run by giving false.
    pub fn watch(&self, mut watcher: impl FnMut(&mut Twin, usize) -> bool) -> Verdict {
        self.judged(|| self.perform_for(self.core(), None, Some(&mut watcher)))
    }

    fn judged(&self, perform: impl FnOnce() -> Remains) -> Verdict {
        let mut verdict = Verdict { file: self.path.clone(), ..Verdict::default() };
        match panic::catch_unwind(AssertUnwindSafe(perform)) {
            Ok(Remains { failures, warnings, last_events, window, surface, .. }) => {
                verdict.warnings = warnings;
                (verdict.failures, verdict.last_events, verdict.window) =
                    (failures, last_events, Some(window));
                self.judge_plaque(&surface, &mut verdict);
            }
            Err(payload) => {
                let message = payload
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(payload.downcast_ref::<&str>().copied());
                verdict.failures.push(Failure::new(
                    Cause::Panic,
                    None,
                    "no panic",
                    message.unwrap_or("a panic"),
                ));
            }
        }
        verdict
    }

    pub(crate) fn core(&self) -> Core {
        Core::new(&self.machine, 1)
    }

    pub(crate) fn perform(&self, processor: impl Processor, trace: Option<Trace>) -> Remains {
        self.perform_for(processor, trace, None)
    }

    fn perform_for<P: Processor>(
        &self,
        processor: P,
        trace: Option<Trace>,
        watcher: Option<Watcher<P>>,
    ) -> Remains {
        let desk = Desk::default();
        let mut stage =
            Stage::new(self, processor, &desk, trace, watcher.map(|watcher| watcher as Watcher<P>));
        let mut host = Host::new(&mut stage, &self.machine, &desk);
        let readiness = match self.scenario.start {
            Start::Homed => host.prepare(&self.job),
            Start::PoweredOn => host.connect(),
        };
        match readiness {
            Ok(()) => {
                host.link().start();
                let ending = host.run(&self.job);
                host.link().note_ending(ending);
                // Only a host can put what the operator does next into such a dialect.
                while self.machine.dialect != DialectName::Grbl && !host.link().is_over() {
                    let _ = host.attend();
                }
                host.link().play_out();
            }
            Err(error) => host.link().give_up(&error),
        }
        drop(host);
        stage.finish()
    }

    /// The golden pictures that it names.
    pub fn goldens(&self) -> impl Iterator<Item = PathBuf> {
        self.scenario.expect.iter().filter_map(|expectation| match expectation {
            Expectation::LooksLike { golden, .. } => Some(self.beside(golden)),
            _ => None,
        })
    }

    fn beside(&self, file: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(file)
    }

    fn judge_plaque(&self, surface: &Surface, verdict: &mut Verdict) {
        for (expectation, &line) in self.scenario.expect.iter().zip(&self.expect_lines) {
            let (cause, found) = match *expectation {
                Expectation::Darkness { x, y, between } => {
                    let area = Area { x, y }.rect().seen_from(self.job.plaque.min_mm);
                    (Cause::Expectation, judge::outside(golden::darkness(surface, &area), between, "L*"))
                }
                Expectation::LooksLike { ref golden, within } => {
                    let (look, path) = (Look::of(surface), self.beside(golden));
                    let found = self.unlikeness(&look, &path, within);
                    if found.is_some() {
                        verdict.new_goldens.extend(look.to_png().map(|png| (path, png)));
                    }
                    (Cause::Golden, found)
                }
                _ => continue,
            };
            verdict
                .failures
                .extend(found.map(|found| Failure::new(cause, Some(line), spelled(expectation), found)));
        }
    }

    fn unlikeness(&self, look: &Look, path: &Path, within: f64) -> Option<String> {
        let golden = match Look::load(path) {
            Ok(golden) => golden,
            Err(_) if !path.exists() => {
                return Some("no such picture; `--bless` makes it, once all else passes".into());
            }
            Err(error) => return Some(format!("a picture that cannot be read: {error}")),
        };
        let size_of =
            |look: &Look| Size([look.0.width(), look.0.height()].map(|pixels| f64::from(pixels) * PIXEL_MM));
        let (size, golden_size) = (size_of(look), size_of(&golden));
        if size != golden_size {
            return Some(format!("a plaque of {size}, where the golden one is {golden_size}"));
        }
        let (darker, on_plaque_mm) = look.worst_difference(&golden);
        let [x_mm, y_mm] = [0, 1].map(|axis| self.job.plaque.min_mm[axis] + on_plaque_mm[axis]);
        let way = if darker > 0.0 { "darker" } else { "lighter" };
        (darker.abs() > within).then(|| format!("{:.1} L* {way} at x: {x_mm:.1}, y: {y_mm:.1}", darker.abs()))
    }
}
