//! Finding, reading and checking a machine or a material.

use crate::{InvalidValue, ron_file};
use serde::de::DeserializeOwned;
use std::io;
use std::path::{Path, PathBuf};

/// Why a machine, a material or another RON file could not be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum CatalogError {
    #[error("no built-in {kind} is named `{name}`; {hint}")]
    Unknown { kind: &'static str, name: String, hint: String },
    #[error("no {kind} is named `{name}`, built in or in {}; {hint}", folder.display())]
    NotAtHome { kind: &'static str, name: String, folder: PathBuf, hint: String },
    #[error("`{name}` could mean {other} or {file}; rename that file")]
    Ambiguous { name: String, file: String, other: String },
    #[error("cannot read {file}: {source}")]
    Unreadable { file: String, source: io::Error },
    #[error("{file} is empty")]
    Empty { file: String },
    #[error("{file} is not a text file")]
    Binary { file: String },
    #[error("{file}, line {line}, column {column}: {message}")]
    Syntax { file: String, line: usize, column: usize, message: String },
    #[error(
        "{file} is in format version {found}, but this pyrotwin reads up to version {newest}; update pyrotwin"
    )]
    TooNew { file: String, found: u32, newest: u32 },
    #[error("{file}: {source}")]
    Invalid { file: String, source: InvalidValue },
}

/// Something that is either built in, or described by a user's RON file.
pub trait Entry: DeserializeOwned {
    /// What it is called in messages.
    const KIND: &str;
    /// The newest format version.
    const VERSION: u32;
    /// The built-in ones, as name and RON text. The first is the default.
    const BUILT_IN: &[(&str, &str)];

    /// Checks that every value is one that a real thing could have.
    fn validate(&self) -> Result<(), InvalidValue>;

    /// The RON text of a built-in one.
    fn built_in_text(name: &str) -> Result<&'static str, CatalogError> {
        let name_lower = name.to_lowercase();
        if let Some((_, text)) = Self::BUILT_IN.iter().find(|entry| entry.0 == name_lower) {
            return Ok(text);
        }
        let names: Vec<&str> = Self::BUILT_IN.iter().map(|entry| entry.0).collect();
        let hint = match ron_file::nearest(name, names.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the built-in ones are {}", names.join(", ")),
        };
        Err(CatalogError::Unknown { kind: Self::KIND, name: name.into(), hint })
    }

    /// Loads the built-in one of that name, or else the file at that path. [`Home`](crate::Home) also knows
    /// the user's own by name.
    fn load(name_or_path: &str) -> Result<Self, CatalogError> {
        Self::load_from(Path::new(""), name_or_path)
    }

    /// The same, with a relative path taken from `folder`.
    fn load_from(folder: &Path, name_or_path: &str) -> Result<Self, CatalogError> {
        let path = &folder.join(name_or_path);
        match Self::built_in_text(name_or_path) {
            Ok(text) => Self::parse(text, name_or_path),
            Err(unknown) if is_name(name_or_path) && !path.exists() => Err(unknown),
            Err(_) => Self::parse(&ron_file::read(path)?, &path.display().to_string()),
        }
    }

    /// Reads and checks RON text. `file` names it in messages.
    fn parse(text: &str, file: &str) -> Result<Self, CatalogError> {
        let entry: Self = ron_file::parse(text, file, Self::VERSION)?;
        entry.validate().map_err(|source| CatalogError::Invalid { file: file.into(), source })?;
        Ok(entry)
    }
}

/// Whether text reads as a name, such as `birch-3.2mm`, and not as a path.
pub fn is_name(text: &str) -> bool {
    !text.contains(['/', '\\']) && !text.to_lowercase().ends_with(".ron")
}
