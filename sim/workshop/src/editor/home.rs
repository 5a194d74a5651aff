//! What the studio keeps between runs: its settings, and unsaved designs.

use crate::design::Design;
use crate::worker::write_file;
use pyrotwin_catalog::{Entry, Machine, Material, ron_file};
use serde::{Deserialize, Serialize};
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

const MOST_RECENT: usize = 10;

/// How lengths are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub enum Units {
    /// Millimetres.
    #[default]
    Millimetres,
    /// Inches.
    Inches,
}

/// The user's standing choices.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, rename = "Settings")]
#[non_exhaustive]
pub struct Preferences {
    /// The file format's version.
    pub version: u32,
    /// How lengths are shown.
    pub units: Units,
    /// The machine last chosen.
    pub machine: String,
    /// The wood, likewise.
    pub material: String,
    /// Files of machines that have been used, newest first.
    pub machine_files: Vec<PathBuf>,
    /// Likewise of woods.
    pub material_files: Vec<PathBuf>,
    /// Likewise of designs.
    pub recent: Vec<PathBuf>,
    /// The port last typed in.
    pub port: String,
}

impl Default for Preferences {
    fn default() -> Self {
        let (units, machine_files, material_files, recent, port) = Default::default();
        let (machine, material) = (Machine::BUILT_IN[0].0.into(), Material::BUILT_IN[0].0.into());
        Self { version: Self::VERSION, units, machine, material, machine_files, material_files, recent, port }
    }
}

impl Preferences {
    /// The newest format version.
    pub const VERSION: u32 = 1;

    pub(super) fn load(home: &Path) -> Result<Self, String> {
        let path = home.join("settings.ron");
        if !path.exists() {
            return Ok(Self::default());
        }
        let parse = |text: String| ron_file::parse(&text, &path.display().to_string(), Self::VERSION);
        ron_file::read(&path).and_then(parse).map_err(|error| error.to_string())
    }

    pub(super) fn save(&self, home: &Path) -> Result<(), String> {
        let text = ron_file::write(self).map_err(|error| error.to_string())?;
        make_folder(home)?;
        write_file(&home.join("settings.ron"), |out| writeln!(out, "Settings{text}"))
    }
}

/// Puts a path at the head of a list of recent ones. One that is not Unicode could not be stored.
pub(super) fn remember(list: &mut Vec<PathBuf>, path: &Path) {
    if path.to_str().is_some() {
        list.retain(|known| known != path);
        list.insert(0, path.into());
        list.truncate(MOST_RECENT);
    }
}

fn make_folder(folder: &Path) -> Result<(), String> {
    fs::create_dir_all(folder).map_err(|error| format!("cannot make {}: {error}", folder.display()))
}

/// A place for one unsaved design. A lock beside it tells other studios that its owner is running.
pub(super) struct Autosave {
    pub path: PathBuf,
    _lock: File,
}

impl Autosave {
    /// An empty place of this studio's own, and those that others have left full, newest first.
    pub(crate) fn claim(home: &Path) -> Result<(Self, Vec<Self>), String> {
        let folder = home.join("autosave");
        make_folder(&folder)?;
        let (mut own, mut orphans) = (None, Vec::new());
        for number in 1.. {
            let [path, lock] = ["ron", "lock"].map(|end| folder.join(format!("design-{number}.{end}")));
            if let Some(own) = own.take_if(|_| !path.exists() && !lock.exists()) {
                orphans.sort_by_key(|orphan: &Self| {
                    std::cmp::Reverse(orphan.path.metadata().and_then(|file| file.modified()).ok())
                });
                return Ok((own, orphans));
            }
            let file =
                File::create(&lock).map_err(|error| format!("cannot write {}: {error}", lock.display()))?;
            // On a file system without locks, an autosave is still better than none.
            if !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
                let place = Self { path, _lock: file };
                if place.path.exists() { orphans.push(place) } else { own = own.or(Some(place)) }
            }
        }
        Err(format!("{} is full", folder.display()))
    }

    pub(crate) fn write(&self, design: &Design) -> Result<(), String> {
        let text = design.project_text(self.path.parent().unwrap_or(&self.path))?;
        write_file(&self.path, |out| out.write_all(text.as_bytes()))
    }

    pub(crate) fn clear(&self) {
        // One that stays is only offered once more than it need be.
        let _ = fs::remove_file(&self.path);
    }
}
