//! Changing the design's machine or wood.

use super::{FileNews, full};
use crate::editor::home::remember;
use crate::editor::{Editor, News};
use pyrotwin_catalog::{Entry, Machine, Material};
use std::path::Path;

/// A machine's usual material, unless the machine before it had the same: then the user's choice still suits.
pub(super) fn material_after(before: &str, machine: &Machine) -> Option<String> {
    let is_alike =
        Machine::load(before).is_ok_and(|before| before.usual_material() == machine.usual_material());
    (!is_alike).then(|| machine.usual_material().into())
}

impl Editor {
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

    pub(super) fn take_machine(&mut self, source: String, material: Option<String>) {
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

    pub(super) fn take_material(&mut self, path: &Path) {
        remember(&mut self.preferences.material_files, path);
        self.edit(|design| design.material = path.to_string_lossy().into_owned());
        self.replan();
    }
}
