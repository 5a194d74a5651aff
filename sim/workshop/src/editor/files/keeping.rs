//! Keeping settings and unsaved work from one run to the next.

use super::choosing::material_after;
use super::{FileNews, Source, full};
use crate::editor::home::Autosave;
use crate::editor::{Editor, News, Preferences};
use crate::{Gravity, Notice};
use pyrotwin_catalog::{Entry, Machine, Material};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A built-in one's name, or else a full path.
fn source_of<E: Entry>(name: String) -> String {
    let is_file = E::built_in_text(&name).is_err() && Path::new(&name).exists();
    if is_file { full(name.as_ref()).to_string_lossy().into_owned() } else { name }
}

impl Editor {
    /// Reads the settings in `home`, and opens a file or else the sample. With no home, nothing is kept.
    pub fn start(
        &mut self,
        home: Option<PathBuf>,
        file: Option<PathBuf>,
        machine: Option<String>,
        material: Option<String>,
    ) {
        let machine = machine.map(source_of::<Machine>);
        (self.files.first, self.files.opening) =
            (Some((file, [machine.clone(), material.map(source_of::<Material>)])), 1);
        self.clerk.run(move |post| {
            let warn = |reason: String, outcome: &str| {
                post.send(Notice::new(Gravity::Error, format!("{reason}; {outcome}")).into())
            };
            // Settings that cannot be read may be a newer pyrotwin's, so they are never replaced.
            let read = |home: &Path| {
                Preferences::load(home).map_err(|reason| warn(reason, "settings are not kept meanwhile")).ok()
            };
            let claim = |home: &Path| {
                Autosave::claim(home).map_err(|reason| warn(reason, "there is no autosave")).ok()
            };
            let (preferences, (autosave, orphans)) =
                (home.as_deref().and_then(read), home.as_deref().and_then(claim).unzip());
            let (folder, mut preferences) =
                (home.filter(|_| preferences.is_some()), preferences.unwrap_or_default());
            let named = machine.and_then(|source| Machine::load(&source).ok());
            if let Some(material) = named.and_then(|machine| material_after(&preferences.machine, &machine)) {
                preferences.material = material;
            }
            post.send(News::File(FileNews::Home {
                folder,
                preferences: Box::new(preferences),
                autosave,
                orphans: orphans.unwrap_or_default(),
            }));
            Ok(())
        });
    }

    pub(super) fn take_home(
        &mut self,
        folder: Option<PathBuf>,
        preferences: Preferences,
        autosave: Option<Autosave>,
        orphans: Vec<Autosave>,
    ) {
        let (file, [machine, material]) = self.files.first.take().unwrap_or_default();
        self.design.machine = machine.unwrap_or_else(|| preferences.machine.clone());
        self.files.first_material.clone_from(&material);
        self.design.material = material.unwrap_or_else(|| preferences.material.clone());
        self.files.settings = folder.map(|folder| (folder, preferences.clone()));
        (self.files.autosave, self.files.orphans) =
            (autosave.map(Arc::new), orphans.into_iter().map(Arc::new).collect());
        (self.preferences, self.files.opening) = (preferences, self.files.opening - 1);
        self.open(file.as_deref());
    }

    /// How many unsaved designs earlier runs have left.
    pub fn recoverable(&self) -> usize {
        self.files.orphans.len()
    }

    /// Opens the newest of them, or with `is_wanted` false deletes it.
    pub fn recover(&mut self, is_wanted: bool) {
        if !self.files.orphans.is_empty() {
            let orphan = self.files.orphans.remove(0);
            if is_wanted { self.open_from(Source::Recovered(orphan)) } else { self.clear(orphan) }
        }
    }

    /// Stores all that is unsaved, and waits until that and every export are on the disk.
    pub fn finish(&mut self) -> Vec<Notice> {
        self.clerk.finish();
        let mut notices = self.poll();
        self.settle();
        self.clerk.finish();
        self.fitter.finish();
        notices.extend(self.poll());
        notices
    }

    pub(in crate::editor) fn store(&mut self) {
        if self.files.first.is_some() {
            return;
        }
        if self.preferences.machine != self.design.machine
            || self.preferences.material != self.design.material
        {
            (self.preferences.machine, self.preferences.material) =
                (self.design.machine.clone(), self.design.material.clone());
        }
        if let Some((home, stored)) =
            self.files.settings.as_mut().filter(|settings| settings.1 != self.preferences)
        {
            stored.clone_from(&self.preferences);
            let (home, preferences) = (home.clone(), stored.clone());
            self.clerk.run(move |_| preferences.save(&home));
        }
        self.autosave();
    }

    /// Whether it has work that is in no file, not even an autosave.
    pub fn is_at_risk(&self) -> bool {
        self.is_unsaved() && self.files.kept_revision != self.revision
    }

    /// Whether the design has changed since the last autosave.
    pub fn needs_autosave(&self) -> bool {
        self.files.autosave.is_some() && self.files.autosaved_revision != self.revision
    }

    /// Keeps a copy of unsaved work, as [`settle`](Self::settle) does, but lets the gesture go on.
    pub fn autosave(&mut self) {
        let Some(autosave) = self.files.autosave.clone().filter(|_| self.needs_autosave()) else { return };
        self.files.autosaved_revision = self.revision;
        if self.is_unsaved() {
            let (design, revision) = (self.design.clone(), self.revision);
            self.clerk.run(move |post| {
                autosave.write(&design).map(|()| post.send(News::File(FileNews::Autosaved(revision))))
            });
        } else {
            self.clear(autosave);
        }
    }

    pub(super) fn clear(&self, autosave: Arc<Autosave>) {
        self.clerk.run(move |_| {
            autosave.clear();
            Ok(())
        });
    }
}
