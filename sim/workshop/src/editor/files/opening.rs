//! Putting another design in place of the present one.

use super::{FileNews, Source, full};
use crate::design::{self, Body, Design, Opened, Plot};
use crate::editor::{Editor, News};
use crate::worker::guarded;
use crate::{Gravity, Notice};
use pyrotwin_catalog::{Entry, Machine};
use pyrotwin_job::project::Project;
use pyrotwin_scenario::Case;
use std::path::Path;

impl Editor {
    /// Opens a file in place of the design, or with none the sample. A scenario is only [read](Self::take_scenario).
    pub fn open(&mut self, path: Option<&Path>) {
        self.open_from(path.map_or(Source::Sample, |path| Source::File(full(path))));
    }

    pub(super) fn open_from(&mut self, source: Source) {
        self.files.opening += 1;
        let brief = self.brief();
        self.clerk.run(move |post| {
            let path = match &source {
                Source::Sample => None,
                Source::File(path) => Some(&**path),
                Source::Recovered(autosave) => Some(&*autosave.path),
            };
            // A machine whose file has gone is told of when the job is planned.
            let machine = brief
                .machine()
                .or_else(|_| Machine::load(Machine::BUILT_IN[0].0).map_err(|error| error.to_string()));
            let opened = guarded(|| design::open(path, &brief.design, &machine?)).map_err(|reason| {
                format!("Cannot open {}: {reason}", path.unwrap_or("the sample".as_ref()).display())
            });
            post.send(News::File(FileNews::Opened(source, opened)));
            Ok(())
        });
    }

    /// Reads a file only if it is a scenario, and so never replaces the design.
    pub fn open_scenario(&mut self, path: &Path) {
        let path = full(path);
        self.clerk.run(move |post| {
            let case = Case::load(&path).map_err(|error| format!("Cannot open the scenario: {error}"))?;
            post.send(News::File(FileNews::Scenario(Box::new(case))));
            Ok(())
        });
    }

    /// Starts anew from a template's text, or with none from a bare plaque.
    pub fn open_template(&mut self, text: Option<&str>) {
        match text.map(Project::parse).transpose() {
            Ok(Some(project)) => self.replace(self.design.with_project(project, Path::new("")), "Untitled"),
            Ok(None) => {
                self.replace(Design { body: Design::default().body, ..self.design.clone() }, "Untitled")
            }
            Err(error) => self.notices.push(Notice::new(Gravity::Error, error)),
        }
    }

    /// Starts anew from a bare sheet, to be drawn on by clicks.
    pub fn open_plot(&mut self) {
        self.replace(Design { body: Body::Plot(Plot::default()), ..self.design.clone() }, "Untitled");
    }

    /// Opens the machine's calibration card.
    pub fn open_card(&mut self) {
        self.replace(Design { body: Body::Card, ..self.design.clone() }, "Calibration card");
    }

    /// A scenario that has been opened.
    pub fn take_scenario(&mut self) -> Option<Box<Case>> {
        self.files.scenario.take()
    }

    fn replace(&mut self, design: Design, name: &str) {
        (self.files.name, self.files.path, self.files.saved) = (name.into(), None, Some(design.clone()));
        (self.design, self.undo) = (design, Default::default());
        (self.files.generation, self.files.is_sample) = (self.files.generation + 1, false);
        self.sketches.clear();
        self.replan();
    }

    pub(super) fn take_opened(&mut self, source: Source, opened: Result<Opened, String>) {
        self.files.opening -= 1;
        let first_material = self.files.first_material.take();
        let is_first = self.revision == 0 && !matches!(source, Source::Sample);
        match (opened, source) {
            (Ok(Opened::Design(design, _)), Source::Sample) => {
                self.replace(*design, "Sample");
                self.files.is_sample = true;
            }
            (Ok(Opened::Design(mut design, is_project)), Source::File(path)) => {
                design.material = first_material.unwrap_or(design.material);
                self.name_after(&path);
                self.replace(*design, &self.files.name.clone());
                self.files.path = is_project.then_some(path);
            }
            (Ok(Opened::Design(design, _)), Source::Recovered(orphan)) => {
                self.replace(*design, "Recovered");
                // Its place becomes this studio's, so that the work is never in no file.
                self.files.saved = None;
                self.files.autosave.replace(orphan).into_iter().for_each(|own| self.clear(own));
            }
            (other, _) => {
                match other {
                    Ok(Opened::Scenario(case)) => self.files.scenario = Some(case),
                    other => {
                        self.notices.extend(other.err().map(|reason| Notice::new(Gravity::Error, reason)))
                    }
                }
                if is_first {
                    self.open(None);
                }
            }
        }
    }
}
