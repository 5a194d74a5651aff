//! How the design stands to its files. A clerk does all reading and writing, and sends back [`FileNews`].

mod adding;
mod choosing;
mod keeping;
mod opening;
mod writing;

use super::home::{Autosave, remember};
use super::{Editor, Preferences};
use crate::design::{Design, ItemId, Opened, Piece};
use pyrotwin_job::project::Item;
use pyrotwin_scenario::Case;
use std::path::{Path, PathBuf};
use std::sync::Arc;
pub use writing::Export;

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

    fn name_after(&mut self, path: &Path) {
        self.files.name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        remember(&mut self.preferences.recent, path);
    }

    pub(super) fn take_file_news(&mut self, news: FileNews) {
        match news {
            FileNews::Home { folder, preferences, autosave, orphans } => {
                self.take_home(folder, *preferences, autosave, orphans)
            }
            FileNews::Opened(source, opened) => self.take_opened(source, opened),
            FileNews::Scenario(case) => self.files.scenario = Some(case),
            FileNews::Imported(path, None, _) => self.files.dropped = Some(path),
            FileNews::Imported(_, Some(item), replaced) => self.take_imported(*item, replaced),
            FileNews::Autosaved(revision) => self.files.kept_revision = revision,
            FileNews::Saved(path, design, generation) => self.take_saved(path, *design, generation),
            FileNews::Queued(piece) => self.take_queued(piece),
            FileNews::Machine(source, material) => self.take_machine(source, material),
            FileNews::Material(path) => self.take_material(&path),
        }
    }
}
