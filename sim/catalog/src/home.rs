//! The user's own machines and materials, found by name.

use crate::entry::is_name;
use crate::{CatalogError, Entry, files, ron_file};
use std::path::{Path, PathBuf};

/// The user's folder. Their own machines are `machines/NAME.ron` in it, and their materials `materials/NAME.ron`.
///
/// Only a program's outermost layer looks here. [`Entry::load`] never does, so a scenario or a lesson means the
/// same on every computer. The default is no folder at all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Home(Option<PathBuf>);

/// One of the user's files, sound or not.
#[derive(Debug)]
#[non_exhaustive]
pub struct Own<E> {
    /// The file's name in lower case, without `.ron`.
    pub name: String,
    /// Where it is.
    pub path: PathBuf,
    /// What it holds, or why it cannot be used.
    pub entry: Result<E, CatalogError>,
}

impl Home {
    /// The environment variable that names another folder than the platform's.
    pub const VARIABLE: &str = "PYROTWIN_HOME";

    /// The folder that [`VARIABLE`](Self::VARIABLE) names, or else `pyrotwin` among the user's data.
    pub fn usual() -> Self {
        match std::env::var_os(Self::VARIABLE).filter(|folder| !folder.is_empty()) {
            Some(folder) => Self::at(folder),
            None => Self(directories::ProjectDirs::from("", "", "pyrotwin").map(|all| all.data_dir().into())),
        }
    }

    /// That folder, which need not exist.
    pub fn at(folder: impl AsRef<Path>) -> Self {
        Self(std::path::absolute(folder).ok())
    }

    /// Its full path, if the user has such a place.
    pub fn folder(&self) -> Option<&Path> {
        self.0.as_deref()
    }

    /// The folder in it for machines, or for materials.
    pub fn folder_for<E: Entry>(&self) -> Option<PathBuf> {
        Some(self.folder()?.join(format!("{}s", E::KIND)))
    }

    /// Loads a built-in one or the user's own by its name, or else the file at that path.
    pub fn load<E: Entry>(&self, name_or_path: &str) -> Result<E, CatalogError> {
        self.find::<E>(name_or_path)?.map_or_else(|| E::load(name_or_path), |path| read(&path))
    }

    /// The user's file of that name. It is `None` for what [`Entry::load`] takes: a built-in name, or a path.
    ///
    /// A name that could mean two things is refused, since the wrong one may have a stronger laser.
    pub fn find<E: Entry>(&self, name_or_path: &str) -> Result<Option<PathBuf>, CatalogError> {
        let wanted = name_or_path.to_lowercase();
        let files = self.files::<E>();
        if let Some((_, path)) = files.iter().flatten().find(|file| file.0 == wanted) {
            return check_alone::<E>(&wanted, path, files.as_deref().unwrap_or_default())
                .map(|()| Some(path.clone()));
        }
        if E::built_in_text(name_or_path).is_ok() || Path::new(name_or_path).exists() {
            return Ok(None);
        }
        let is_misspelt = files.iter().flatten().any(|file| wanted.strip_suffix(".ron") == Some(&file.0));
        let Some(folder) = self.folder_for::<E>().filter(|_| is_name(name_or_path) || is_misspelt) else {
            return Ok(None);
        };
        let files = files?;
        let names = E::BUILT_IN.iter().map(|entry| entry.0).chain(files.iter().map(|file| &*file.0));
        let hint = ron_file::hint(wanted.trim_end_matches(".ron"), names);
        Err(CatalogError::NotAtHome { kind: E::KIND, name: name_or_path.into(), folder, hint })
    }

    /// The name by which the file at a full path is found, if it is one of the user's own.
    pub fn name_of<E: Entry>(&self, path: &Path) -> Option<String> {
        let name = name_of(path)?;
        (self.find::<E>(&name).ok()?? == path).then_some(name)
    }

    /// All of the user's own, in order of name. A faulty file does not hide the others.
    pub fn list<E: Entry>(&self) -> Result<Vec<Own<E>>, CatalogError> {
        let files = self.files::<E>()?;
        let own = |(name, path): &(String, PathBuf)| Own {
            entry: check_alone::<E>(name, path, &files).and_then(|()| read(path)),
            name: name.clone(),
            path: path.clone(),
        };
        Ok(files.iter().map(own).collect())
    }

    fn files<E: Entry>(&self) -> Result<Vec<(String, PathBuf)>, CatalogError> {
        let Some(folder) = self.folder_for::<E>().filter(|folder| folder.is_dir()) else {
            return Ok(Vec::new());
        };
        let paths: Vec<PathBuf> = folder
            .read_dir()
            .and_then(|found| found.map(|file| Ok(file?.path())).collect())
            .map_err(|source| CatalogError::Unreadable { file: folder.display().to_string(), source })?;
        let mut files: Vec<_> = paths.into_iter().filter_map(|path| Some((name_of(&path)?, path))).collect();
        files.sort();
        Ok(files)
    }
}

/// Hidden files, which editors and macOS leave about, have none.
fn name_of(path: &Path) -> Option<String> {
    let file = path.file_name()?.to_string_lossy().to_lowercase();
    file.strip_suffix(".ron").filter(|_| !file.starts_with('.')).map(String::from)
}

fn check_alone<E: Entry>(name: &str, path: &Path, files: &[(String, PathBuf)]) -> Result<(), CatalogError> {
    let other = match files.iter().find(|file| file.0 == name && file.1 != path) {
        _ if E::built_in_text(name).is_ok() => format!("a built-in {}", E::KIND),
        Some((_, other)) => other.display().to_string(),
        None => return Ok(()),
    };
    Err(CatalogError::Ambiguous { name: name.into(), file: path.display().to_string(), other })
}

fn read<E: Entry>(path: &Path) -> Result<E, CatalogError> {
    let file = path.display().to_string();
    files::require_plain(path).map_err(|source| CatalogError::Unreadable { file: file.clone(), source })?;
    E::parse(&ron_file::read(path)?, &file)
}
