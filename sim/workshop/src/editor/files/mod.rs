//! Opening, saving and exporting.

mod keeping;

use super::home::{Autosave, remember};
use super::{Editor, News, Preferences};
use crate::design::{self, Body, Design, ItemId, Opened, Piece, Plot};
use crate::worker::{guarded, write_file};
use crate::{Gravity, Notice};
use pyrotwin_catalog::files::folder_of;
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_job::formats::Format;
use pyrotwin_job::project::{Item, Project};
use pyrotwin_scenario::Case;
use pyrotwin_twin::Preview;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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

/// Where an opened design came from.
pub(super) enum Source {
    Sample,
    File(PathBuf),
    Recovered(Arc<Autosave>),
}

pub(super) enum FileNews {
    Home {
        folder: Option<PathBuf>,
        preferences: Box<Preferences>,
        autosave: Option<Autosave>,
        orphans: Vec<Autosave>,
    },
    Opened(Source, Result<Opened, String>),
    /// None if the file is no artwork. With the item that it is to replace.
    Imported(PathBuf, Option<Box<Item>>, Option<ItemId>),
    /// With the generation that it was saved in.
    Saved(PathBuf, Box<Design>, u64),
    Autosaved(u64),
    Scenario(Box<Case>),
    /// With the material that goes with the change.
    Machine(String, Option<String>),
    Queued(Piece),
    Material(PathBuf),
}

#[derive(Default)]
pub(super) struct Files {
    name: String,
    /// The project file that saving replaces.
    path: Option<PathBuf>,
    /// The design as it was opened or saved, unless it is in no file.
    saved: Option<Design>,
    /// How many files are being opened.
    opening: usize,
    /// What to open once the settings are known, and the machine and wood that override them.
    first: Option<(Option<PathBuf>, [Option<String>; 2])>,
    /// That wood, until it has overridden the first project's own.
    first_material: Option<String>,
    /// Where the settings are stored, and what they were when last stored.
    settings: Option<(PathBuf, Preferences)>,
    autosave: Option<Arc<Autosave>>,
    /// The revision that was last sent to be autosaved, and the last that is known to have been.
    autosaved_revision: u64,
    kept_revision: u64,
    /// Whether it began as the sample.
    is_sample: bool,
    /// Counts the designs that have replaced one another.
    generation: u64,
    orphans: Vec<Arc<Autosave>>,
    /// A file that has been dropped on unsaved work, and is not artwork to add to it.
    dropped: Option<PathBuf>,
    scenario: Option<Box<Case>>,
}

impl Files {
    pub(crate) fn new(design: &Design) -> Self {
        Self { name: "Untitled".into(), saved: Some(design.clone()), ..Self::default() }
    }
}

/// A machine's usual material, unless the machine before it had the same: then the user's choice still suits.
fn material_after(before: &str, machine: &Machine) -> Option<String> {
    let is_alike =
        Machine::load(before).is_ok_and(|before| before.usual_material() == machine.usual_material());
    (!is_alike).then(|| machine.usual_material().into())
}

fn full(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

impl Editor {
    /// What the design is called.
    pub fn name(&self) -> &str {
        &self.files.name
    }

    /// The project file that it was opened from, or saved as.
    pub fn path(&self) -> Option<&Path> {
        self.files.path.as_deref()
    }

    /// Whether a file is being opened.
    pub fn is_opening(&self) -> bool {
        self.files.opening > 0
    }

    /// Whether it has work in it that is in no file. A project stores no machine, and only a project a wood.
    pub fn is_unsaved(&self) -> bool {
        let Design { body, material, .. } = &self.design;
        let stores_material = self.files.path.is_some() && self.design.layout().is_some();
        let differs = |saved: &Design| saved.body != *body || stores_material && saved.material != *material;
        self.design.is_editable() && self.files.saved.as_ref().is_none_or(differs)
    }

    /// Opens a file in place of the design, or with none the sample. A scenario is only [read](Self::take_scenario).
    pub fn open(&mut self, path: Option<&Path>) {
        self.open_from(path.map_or(Source::Sample, |path| Source::File(full(path))));
    }

    fn open_from(&mut self, source: Source) {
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

    /// Adds a file of the machine's own G-code to the end of the queue.
    pub fn enqueue(&mut self, path: &Path) {
        let path = full(path);
        self.clerk.run(move |post| {
            let piece = design::queued(&path)
                .map_err(|reason| format!("Cannot open {}: {reason}", path.display()))?;
            post.send(News::File(piece.map_or(FileNews::Imported(path, None, None), FileNews::Queued)));
            Ok(())
        });
    }

    /// Opens the machine's calibration card.
    pub fn open_card(&mut self) {
        self.replace(Design { body: Body::Card, ..self.design.clone() }, "Calibration card");
    }

    /// Adds a picture or a drawing to the layout. Any other file is [handed back](Self::take_dropped).
    pub fn import(&mut self, path: &Path) {
        self.import_for(path, None);
    }

    /// The same, in the place of an item that is a picture or a drawing, if that is still there.
    pub fn import_for(&mut self, path: &Path, replaced: Option<ItemId>) {
        let (path, plaque_mm) = (full(path), self.design.layout().map(|layout| layout.project.plaque_mm));
        self.clerk.run(move |post| {
            let item = plaque_mm.map_or(Ok(None), |plaque_mm| design::import(&path, plaque_mm));
            let item = item.map_err(|reason| format!("Cannot open {}: {reason}", path.display()))?;
            post.send(News::File(FileNews::Imported(path, item.map(Box::new), replaced)));
            Ok(())
        });
    }

    /// Takes a dropped file: artwork fills a placeholder, joins a design that the user has worked on, and
    /// replaces any other. A program joins a queue.
    pub fn drop_file(&mut self, path: &Path) {
        let is_bare = self.design.layout().is_some_and(|layout| layout.project.items.is_empty());
        let mut items = self.design.layout().into_iter().flat_map(|layout| layout.items());
        let placeholder = items.find(|(_, item)| design::is_placeholder(&item.content)).map(|(id, _)| id);
        drop(items);
        if self.design.plot().is_some() {
            self.enqueue(path)
        } else if self.is_unsaved() || self.files.path.is_some() || is_bare || placeholder.is_some() {
            self.import_for(path, placeholder)
        } else {
            self.open(Some(path))
        }
    }

    /// A file that could not be added, and can only be opened in place of the design.
    pub fn take_dropped(&mut self) -> Option<PathBuf> {
        self.files.dropped.take()
    }

    /// A scenario that has been opened.
    pub fn take_scenario(&mut self) -> Option<Box<Case>> {
        self.files.scenario.take()
    }

    /// Checks a machine's file, and makes it the design's.
    pub fn use_machine_file(&mut self, path: &Path) {
        self.use_machine(full(path).to_string_lossy().into_owned());
    }

    /// The same, by a built-in name or a file's full path. The material follows if the machine usually works on another.
    pub fn use_machine(&mut self, source: String) {
        let before = self.design.machine.clone();
        self.clerk.run(move |post| {
            let material =
                material_after(&before, &Machine::load(&source).map_err(|error| error.to_string())?);
            post.send(News::File(FileNews::Machine(source, material)));
            Ok(())
        });
    }

    /// Checks a wood's file, and makes it the design's.
    pub fn use_material_file(&mut self, path: &Path) {
        let path = full(path);
        self.clerk.run(move |post| {
            Material::load(&path.to_string_lossy()).map_err(|error| error.to_string())?;
            post.send(News::File(FileNews::Material(path)));
            Ok(())
        });
    }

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
            post.send(Notice::new(Gravity::Done, format!("Wrote {}", path.display())).into());
            Ok(())
        });
    }

    fn replace(&mut self, design: Design, name: &str) {
        (self.files.name, self.files.path, self.files.saved) = (name.into(), None, Some(design.clone()));
        (self.design, self.undo) = (design, Default::default());
        (self.files.generation, self.files.is_sample) = (self.files.generation + 1, false);
        self.sketches.clear();
        self.replan();
    }

    fn name_after(&mut self, path: &Path) {
        self.files.name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        remember(&mut self.preferences.recent, path);
    }

    pub(super) fn take_file_news(&mut self, news: FileNews) {
        match news {
            FileNews::Home { folder, preferences, autosave, orphans } => {
                let (file, [machine, material]) = self.files.first.take().unwrap_or_default();
                self.design.machine = machine.unwrap_or_else(|| preferences.machine.clone());
                self.files.first_material.clone_from(&material);
                self.design.material = material.unwrap_or_else(|| preferences.material.clone());
                self.files.settings = folder.map(|folder| (folder, (*preferences).clone()));
                (self.files.autosave, self.files.orphans) =
                    (autosave.map(Arc::new), orphans.into_iter().map(Arc::new).collect());
                (self.preferences, self.files.opening) = (*preferences, self.files.opening - 1);
                self.open(file.as_deref());
            }
            FileNews::Opened(source, opened) => self.take_opened(source, opened),
            FileNews::Scenario(case) => self.files.scenario = Some(case),
            FileNews::Imported(path, None, _) => self.files.dropped = Some(path),
            FileNews::Imported(_, Some(item), replaced) => self.take_imported(*item, replaced),
            FileNews::Saved(path, design, generation) => {
                self.notices.push(Notice::new(Gravity::Done, format!("Saved {}", path.display())));
                if generation == self.files.generation {
                    self.name_after(&path);
                    (self.files.path, self.files.saved, self.files.autosaved_revision) =
                        (Some(path), Some(*design), u64::MAX);
                }
            }
            FileNews::Autosaved(revision) => self.files.kept_revision = revision,
            FileNews::Queued(piece) => {
                self.undo.close();
                self.edit(|design| {
                    design.plot_mut().into_iter().for_each(|plot| plot.queue.push(piece.clone()))
                });
            }
            FileNews::Machine(source, material) => {
                if Machine::built_in_text(&source).is_err() {
                    remember(&mut self.preferences.machine_files, source.as_ref());
                }
                self.edit(|design| {
                    if design.machine != source {
                        (design.machine, design.dialect, design.tool) = (source, None, None);
                    }
                    material.into_iter().for_each(|material| design.material = material);
                });
                // The file may be the same one, with other figures in it.
                self.replan();
                // The sample as it came is sized anew, to suit this machine.
                if self.files.is_sample && self.files.path.is_none() && !self.is_unsaved() {
                    self.open(None);
                }
            }
            FileNews::Material(path) => {
                remember(&mut self.preferences.material_files, &path);
                self.edit(|design| design.material = path.to_string_lossy().into_owned());
                self.replan();
            }
        }
    }

    fn take_imported(&mut self, item: Item, replaced: Option<ItemId>) {
        let size_mm = replaced.and_then(|id| self.sketch(id)).map(|sketch| sketch.area.size_mm());
        let mut taken = None;
        self.undo.close();
        self.edit(|design| {
            let Some(layout) = design.layout_mut() else { return };
            taken = match replaced.and_then(|id| layout.item_mut(id)) {
                Some(old) => {
                    old.content = design::inherit(item.content, &old.content, size_mm);
                    replaced
                }
                None => Some(layout.add(item)),
            };
        });
        self.selected = taken;
    }

    fn take_opened(&mut self, source: Source, opened: Result<Opened, String>) {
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
