//! Reading picture files.

mod canvas;
mod colour;
mod format;
mod jpeg;
mod png;
mod tiff;
mod whole;

use super::Picture;
use crate::ArtworkError;
use format::Format;
use image::metadata::Orientation;
use std::fmt::Display;

const MOST_MEGAPIXELS: u64 = 150;
const MOST_PIXELS: u64 = MOST_MEGAPIXELS * 1_000_000;

impl Picture {
    /// Whether a file begins as a picture does, even one in a format that cannot be read.
    pub fn is_recognised(bytes: &[u8]) -> bool {
        Format::of(bytes).is_some()
    }

    /// Reads a picture file, whose format is told by its content. Of several pages or frames, the
    /// first is read.
    pub fn decode(bytes: &[u8]) -> Result<Self, ArtworkError> {
        let format = Format::of(bytes).ok_or_else(|| damaged("it does not begin as any picture does"))?;
        let read = || match format {
            Format::Png => png::read(bytes),
            Format::Jpeg => jpeg::read(bytes),
            Format::Tiff => tiff::read(bytes),
            Format::Bmp => whole::read_bmp(bytes),
            Format::Gif => whole::read_gif(bytes),
            Format::WebP => whole::read_webp(bytes),
            Format::Unreadable(name) => Err(unsupported(format!("pictures in {name} format"))),
        };
        // The decoding libraries do not promise to survive every damaged file.
        std::panic::catch_unwind(read).unwrap_or_else(|_| Err(damaged("its data makes no sense")))
    }
}

/// To be asked as soon as the header is read, since a few bytes can promise gigabytes.
fn check_size([columns, rows]: [u32; 2]) -> Result<(), ArtworkError> {
    match u64::from(columns) * u64::from(rows) {
        0 => Err(damaged("it has no pixels")),
        1..=MOST_PIXELS => Ok(()),
        _ => Err(ArtworkError::PictureTooLarge(format!(
            "it has {columns} x {rows} pixels, and the limit is {MOST_MEGAPIXELS} megapixels"
        ))),
    }
}

/// As in any viewer, a picture whose EXIF data is missing or senseless stays as it is stored.
fn exif_orientation(exif: Option<&[u8]>) -> Orientation {
    // The prefix belongs in JPEG alone, but programs copy it into other formats.
    exif.and_then(|exif| Orientation::from_exif_chunk(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif)))
        .unwrap_or(Orientation::NoTransforms)
}

fn damaged(reason: impl Display) -> ArtworkError {
    ArtworkError::Damaged(reason.to_string().trim_end().into())
}

fn cut_short() -> ArtworkError {
    damaged("the file is cut short")
}

fn explain_reading(error: std::io::Error) -> ArtworkError {
    if error.kind() == std::io::ErrorKind::UnexpectedEof { cut_short() } else { damaged(error) }
}

fn unsupported(what: impl Display) -> ArtworkError {
    ArtworkError::Unsupported(format!("{what} cannot be read; save the picture as PNG"))
}
