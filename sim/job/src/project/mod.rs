//! Projects: a plaque with its pictures, drawings, text and frames, in a RON file.
//!
//! ```
//! use pyrotwin_job::project::{Content, Item, Project, Text};
//!
//! let mut project = Project::new([90.0, 30.0]);
//! project.items.push(Item::new(Content::Text(Text::new("Reception", 8.0))));
//! assert_eq!(Project::parse(&project.to_ron()?)?.items.len(), 1);
//! # Ok::<(), pyrotwin_job::JobError>(())
//! ```

mod compose;
mod content;
mod pack;
mod sketch;
mod source;

use crate::input::LARGEST_FILE_MB;
use crate::{JobError, Settings};
pub use compose::Composition;
pub use content::{Content, Drawing, Frame, Picture, Text};
use pyrotwin_catalog::material::GrainAxis;
use pyrotwin_catalog::ron_file::is_default;
use pyrotwin_catalog::text::{self, one_line};
use pyrotwin_catalog::{CatalogError, ron_file};
use ron::value::RawValue;
use serde::{Deserialize, Serialize};
pub use sketch::Sketch;
pub use source::{Embedded, Font, Source};
use std::path::Path;

/// The projects to start from, as name and RON text.
pub const TEMPLATES: &[(&str, &str)] = pyrotwin_assets::TEMPLATES;

/// What a project file says.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Project {
    /// The file format's version.
    pub version: u32,
    /// What it is called. It is not burned.
    #[serde(default)]
    pub title: String,
    /// The plaque's width and height.
    pub plaque_mm: [f64; 2],
    /// Its thickness.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thickness_mm: Option<f64>,
    /// Its wood: a built-in one's name, or a file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub material: Option<String>,
    /// The way that its grain runs.
    #[serde(default)]
    pub grain: GrainAxis,
    /// The settings that every item starts from.
    #[serde(default, skip_serializing_if = "is_default")]
    pub burn: Settings,
    /// What is on it, in the order of burning.
    pub items: Vec<Item>,
}

/// One thing on the plaque.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Item {
    /// Where its middle lies, or for text the point that it is aligned on. Without this it is centred.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_mm: Option<[f64; 2]>,
    /// Whether left and right change places, before it is turned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mirror: bool,
    /// How far it is turned anticlockwise about that point.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rotate_deg: f64,
    /// How it is burned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub burn: Settings,
    /// What it is.
    pub content: Content,
    /// Where it begins in the file that it was read from.
    #[serde(skip)]
    line: Option<usize>,
}

impl Item {
    /// In the middle of the plaque, with the project's settings.
    pub fn new(content: Content) -> Self {
        Self { at_mm: None, mirror: false, rotate_deg: 0.0, burn: Settings::default(), content, line: None }
    }

    /// The same item, which messages call by its number, since its line will not hold once it is edited.
    #[must_use]
    pub fn detached(self) -> Self {
        Self { line: None, ..self }
    }

    /// What messages call the item with this index.
    fn name(&self, index: usize) -> String {
        let place = self.line.map_or(format!("item {}", index + 1), |line| format!("line {line}"));
        format!("{} ({place})", self.content.name())
    }
}

impl Project {
    /// The newest format version.
    pub const VERSION: u32 = 1;

    /// A bare plaque.
    pub fn new(plaque_mm: [f64; 2]) -> Self {
        let (title, thickness_mm, material, grain, burn, items) = Default::default();
        Self { version: Self::VERSION, title, plaque_mm, thickness_mm, material, grain, burn, items }
    }

    /// Whether text begins as a project does, and not as G-code.
    pub fn is_recognised(text: &str) -> bool {
        let first =
            text.lines().map(str::trim_start).find(|line| !line.is_empty() && !line.starts_with("//"));
        let begins = |word: &str| {
            first
                .and_then(|line| line.get(..word.len()))
                .is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        ["Project", "/*", "#!["].into_iter().any(begins)
    }

    /// Reads a project file. The files that it names are not opened yet.
    pub fn load(path: &Path) -> Result<Self, JobError> {
        let text = text::decode(&text::read_limited(path, LARGEST_FILE_MB)?);
        Self::parse(&text.ok_or_else(|| JobError::BadProject("it is not a project".into()))?)
    }

    /// Reads a project file's text.
    pub fn parse(text: &str) -> Result<Self, JobError> {
        #[derive(Deserialize)]
        #[serde(rename = "Project")]
        struct Places<'a> {
            #[serde(borrow)]
            items: Vec<&'a RawValue>,
        }

        let mut project: Self = ron_file::parse_with(&ron_file::terse_options(), text, "it", Self::VERSION)
            .map_err(|error| {
            JobError::BadProject(match error {
                CatalogError::Syntax { line, column, message, .. } => {
                    format!("line {line}, column {column}: {}", one_line(&message))
                }
                other => other.to_string(),
            })
        })?;
        let (mut line, mut counted) = (1, 0);
        let places =
            ron_file::terse_options().from_str(text).map_or(Vec::new(), |places: Places| places.items);
        for (item, place) in project.items.iter_mut().zip(places) {
            let start = (place.trim().get_ron().as_ptr() as usize).wrapping_sub(text.as_ptr() as usize);
            line += text.get(counted..start).map_or(0, |between| between.matches('\n').count());
            (item.line, counted) = (Some(line), start);
        }
        Ok(project)
    }

    /// The text of its file.
    pub fn to_ron(&self) -> Result<String, JobError> {
        let layout = ron::ser::PrettyConfig::new().new_line("\n").depth_limit(3);
        let text = ron_file::terse_options()
            .to_string_pretty(self, layout)
            .map_err(|error| JobError::BadProject(error.to_string()))?;
        if text.len() as u64 > LARGEST_FILE_MB * 1_000_000 {
            return Err(JobError::BadProject(format!(
                "with its artwork it passes the limit of {LARGEST_FILE_MB} MB"
            )));
        }
        Ok(format!("Project{text}\n"))
    }
}
