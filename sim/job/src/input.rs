//! Telling what a file is by its content.

use crate::{JobError, Picture, Program};
use image::ImageFormat;
use pyrotwin_catalog::text;
use std::path::Path;

const LARGEST_FILE_MB: u64 = 256;

/// Something to engrave.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input {
    /// Artwork, which has yet to be sized and turned into moves.
    Picture(Picture),
    /// A program, to be run as it is.
    Gcode(Program),
}

impl Input {
    /// The built-in award plaque.
    pub fn sample() -> Result<Self, JobError> {
        Self::from_bytes(pyrotwin_assets::SAMPLE_PNG)
    }

    /// Reads a file. Its name matters only for explaining one that is unreadable.
    pub fn load(path: &Path) -> Result<Self, JobError> {
        let bytes = text::read_limited(path, LARGEST_FILE_MB)?;
        let claims_to_be_picture = ImageFormat::from_path(path).is_ok_and(|format| format.reading_enabled());
        if claims_to_be_picture && !bytes.is_empty() && image::guess_format(&bytes).is_err() {
            return Err(JobError::Damaged("it does not begin as any picture does".into()));
        }
        Self::from_bytes(&bytes)
    }

    /// Reads a file's contents.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, JobError> {
        let unsupported = |what: &str| Err(JobError::Unsupported(what.into()));
        match image::guess_format(bytes) {
            Ok(format) if format.reading_enabled() => {
                return Picture::decode(bytes, format).map(Self::Picture);
            }
            Ok(format) => return unsupported(&format!("pictures in {format:?} format cannot be read")),
            Err(_) if bytes.starts_with(b"%PDF") => return unsupported("it is a PDF"),
            Err(_) => {}
        }
        let Some(text) = text::decode(bytes) else {
            return unsupported("it is damaged, or binary data of an unknown kind");
        };
        if text.trim_start().starts_with('<') {
            return unsupported("it is SVG or other XML");
        }
        let program = Program::new(text);
        if program.lines().next().is_none() { Err(JobError::Empty) } else { Ok(Self::Gcode(program)) }
    }
}
