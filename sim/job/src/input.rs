//! Telling what a file is by its content.

use crate::formats::Native;
use crate::options::refuse;
use crate::project::{Composition, Project};
use crate::{JobError, Picture, Program};
use image::ImageFormat;
use pyrotwin_artwork::{ArtworkError, Drawing};
use pyrotwin_catalog::check::all_in_range;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::material::GrainAxis;
use pyrotwin_catalog::{Machine, text};
use std::path::{Path, PathBuf};

/// The size of the largest picture, drawing, project or program that is read.
pub const LARGEST_FILE_MB: u64 = 256;

/// Something to engrave.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input {
    /// Pixels, which have yet to be sized and turned into moves.
    Picture(Picture),
    /// Shapes with a size of their own.
    Drawing(Box<Drawing>),
    /// A plaque with all its artwork in place.
    Project(Box<Composition>),
    /// A program, to be run as it is.
    Gcode(Program),
    /// A job in a dialect's own format.
    Native(Box<Native>),
}

impl Input {
    /// The built-in award plaque.
    pub fn sample() -> Result<Self, JobError> {
        Self::from_bytes(pyrotwin_assets::SAMPLE_PNG)
    }

    /// The width to give the sample on a machine whose EPROM would not hold it at its own size.
    pub fn sample_width_mm(machine: &Machine) -> Option<f64> {
        const MOST_PIXELS: f64 = 96.0;
        (machine.dialect == DialectName::ByteCode).then_some(MOST_PIXELS * machine.pixel_mm)
    }

    /// Reads a file. Its name matters only for explaining one that is unreadable.
    pub fn load(path: &Path) -> Result<Self, JobError> {
        Self::load_with_dpi(path, None)
    }

    /// The same, for a drawing in which `dpi` pixels make an inch, and not 96.
    pub fn load_with_dpi(path: &Path, dpi: Option<f64>) -> Result<Self, JobError> {
        all_in_range([("dpi", dpi, 1.0..=10_000.0)])?;
        let input = Self::read(text::read_limited(path, LARGEST_FILE_MB)?, Some(path), dpi)?;
        refuse(dpi.is_some() && !matches!(input, Self::Drawing(_)), "--dpi is for drawings")?;
        Ok(input)
    }

    /// Reads a file's contents. A project's files are looked for in the current folder.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, JobError> {
        Self::read(bytes.to_vec(), None, None)
    }

    /// The material that a project names, as a built-in one's name or a file's path.
    pub fn material(&self) -> Option<&str> {
        if let Self::Project(project) = self { project.material.as_deref() } else { None }
    }

    /// The way that the grain runs, unless the user says otherwise.
    pub(crate) fn grain(&self) -> GrainAxis {
        if let Self::Project(project) = self { project.grain } else { GrainAxis::default() }
    }

    /// The dialect that it is a job of, if it is in one's own format.
    pub fn dialect(&self) -> Option<DialectName> {
        if let Self::Native(native) = self { Some(native.dialect()) } else { None }
    }

    /// The other files that it was made from.
    pub fn files(&self) -> &[PathBuf] {
        match self {
            Self::Project(project) => &project.files,
            Self::Drawing(drawing) => drawing.linked_files(),
            _ => &[],
        }
    }

    fn read(bytes: Vec<u8>, path: Option<&Path>, dpi: Option<f64>) -> Result<Self, JobError> {
        let unsupported = |what: &str| Err(JobError::Unsupported(what.into()));
        let folder = path.and_then(Path::parent);
        if Picture::is_recognised(&bytes) {
            return Ok(Self::Picture(Picture::decode(&bytes)?));
        } else if Drawing::is_recognised(&bytes) {
            return Ok(Self::Drawing(Box::new(Drawing::decode(&bytes, folder, dpi)?)));
        } else if bytes.starts_with(b"%PDF") {
            return unsupported("it is a PDF");
        } else if let Some(image) = Native::of_image(&bytes, path)? {
            return Ok(Self::Native(Box::new(image)));
        }
        let (is_empty, has_returns) = (bytes.is_empty(), bytes.contains(&b'\r'));
        let text = text::decode_in_place(bytes);
        if let Some(native) = Native::of_text(text.as_deref().map_err(Vec::as_slice), has_returns, path)? {
            return Ok(Self::Native(Box::new(native)));
        }
        let format = path.and_then(|path| ImageFormat::from_path(path).ok());
        if format.is_some_and(|format| format.reading_enabled()) && !is_empty {
            return Err(ArtworkError::Damaged("it does not begin as any picture does".into()).into());
        }
        let Ok(text) = text else {
            return unsupported("it is damaged, or binary data of an unknown kind");
        };
        let is_named =
            |kind: &str| path.and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case(kind));
        if Project::is_recognised(&text) || is_named("ron") && !text.trim().is_empty() {
            let composition = Project::parse(&text)?.compose(folder.unwrap_or(Path::new("")))?;
            return Ok(Self::Project(Box::new(composition)));
        }
        let program = Program::new(text);
        if program.lines().next().is_none() {
            Err(JobError::Empty)
        } else if is_named("svg") {
            Err(ArtworkError::BadDrawing("it does not begin with `<`".into()).into())
        } else {
            Ok(Self::Gcode(program))
        }
    }
}
