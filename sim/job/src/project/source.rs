//! Where a project's artwork and fonts come from.

use crate::JobError;
use crate::input::LARGEST_FILE_MB;
use base64::prelude::{BASE64_STANDARD, Engine};
use pyrotwin_catalog::{files, text};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A picture's or a drawing's file.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Source {
    /// A path, from the project's folder.
    File(String),
    /// A file inside the project.
    Embedded(Embedded),
    /// A built-in landscape, to stand in until the user has chosen a picture.
    Placeholder,
}

/// A typeface.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Font {
    /// The bundled Caladea.
    #[default]
    Serif,
    /// The bundled Carlito.
    Sans,
    /// Letters that the beam writes as lines.
    SingleStroke,
    /// A family on this computer.
    System(String),
    /// The path of a TrueType or OpenType file, from the project's folder.
    File(String),
    /// Such a file inside the project.
    Embedded(Embedded),
}

/// A file's name and contents.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Embedded {
    name: String,
    /// Shared, so that an editor can keep a project's every state.
    #[serde(deserialize_with = "read_shared", serialize_with = "write_shared")]
    base64: Arc<String>,
}

fn read_shared<'de, D: Deserializer<'de>>(from: D) -> Result<Arc<String>, D::Error> {
    String::deserialize(from).map(Arc::new)
}

fn write_shared<S: Serializer>(text: &Arc<String>, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(text)
}

impl Embedded {
    /// The name is only for messages.
    pub fn new(name: impl Into<String>, bytes: &[u8]) -> Self {
        Self { name: name.into(), base64: BASE64_STANDARD.encode(bytes).into() }
    }

    /// The contents.
    pub(crate) fn bytes(&self) -> Result<Vec<u8>, JobError> {
        // Editors and mail programs break long lines.
        let digits: Vec<u8> = self.base64.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
        BASE64_STANDARD
            .decode(digits)
            .map_err(|error| JobError::BadProject(format!("its base64 is damaged: {error}")))
    }
}

impl Source {
    /// What to call it.
    pub fn name(&self) -> String {
        match self {
            Self::File(name) | Self::Embedded(Embedded { name, .. }) => text::one_line(name),
            Self::Placeholder => "Placeholder".into(),
        }
    }
}

/// A path as any computer wrote it.
pub(super) fn locate(folder: &Path, name: &str) -> PathBuf {
    folder.join(name.replace('\\', "/"))
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, JobError> {
    files::require_plain(path).map_err(|error| JobError::BadProject(error.to_string()))?;
    text::read_limited(path, LARGEST_FILE_MB).map_err(|error| {
        JobError::BadProject(format!("cannot read {}: {error}", text::one_line(&path.to_string_lossy())))
    })
}
