//! Saving and exporting.

use super::{FileNews, full};
use crate::design::Design;
use crate::editor::{Editor, News};
use crate::worker::write_file;
use crate::{Gravity, Notice};
use pyrotwin_catalog::files::folder_of;
use pyrotwin_job::formats::Format;
use pyrotwin_twin::Preview;
use std::io::Write;
use std::path::{Path, PathBuf};

/// What a design can be written out as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    /// As by `pyrotwin export`.
    Gcode,
    /// The same, in a dialect's own format.
    Job(Format),
    /// A queue, in its machine's own G-code.
    Queue,
    /// As by `pyrotwin preview`.
    Picture,
}

impl Editor {
    /// Saves the design as a project.
    pub fn save(&mut self, path: &Path) {
        let (path, design, generation) = (full(path), self.design.clone(), self.files.generation);
        self.clerk.run(move |post| {
            let text = design.project_text(folder_of(&path))?;
            write_file(&path, |out| out.write_all(text.as_bytes()))?;
            post.send(News::File(FileNews::Saved(path, Box::new(design), generation)));
            Ok(())
        });
    }

    pub(super) fn take_saved(&mut self, path: PathBuf, design: Design, generation: u64) {
        self.notices.push(Notice::new(Gravity::Done, format!("Saved {}", path.display())));
        if generation == self.files.generation {
            self.name_after(&path);
            (self.files.path, self.files.saved, self.files.autosaved_revision) =
                (Some(path), Some(design), u64::MAX);
        }
    }

    /// Writes out the present plan.
    pub fn export(&mut self, kind: Export, path: PathBuf) {
        let Some(plan) = self.plan().cloned() else {
            return self
                .notices
                .push(Notice::new(Gravity::Error, "Nothing was exported: the design has no job yet"));
        };
        let plot = self.design.plot().cloned();
        self.fitter.run(move |post| {
            match kind {
                Export::Job(format) => {
                    let bytes = plan
                        .job
                        .file(format, &plan.machine)
                        .map_err(|error| format!("Nothing was exported: {error}"))?;
                    write_file(&path, |out| out.write_all(&bytes))?
                }
                Export::Queue => {
                    let text = plot
                        .and_then(|plot| plot.text(&plan.machine))
                        .ok_or("Nothing was exported: the design is no queue")?;
                    write_file(&path, |out| out.write_all(text.as_bytes()))?
                }
                Export::Gcode => write_file(&path, |out| plan.job.write_gcode(out))?,
                Export::Picture => {
                    let preview = Preview::new(&plan.job, &plan.machine, &plan.material)
                        .map_err(|error| error.to_string())?;
                    let (_, surface) = preview.run(|_, _| {});
                    write_file(&path, |out| pyrotwin_render::write_lit(&surface, out))?;
                }
            }
            post.send(Notice::wrote(&path).into());
            Ok(())
        });
    }
}
