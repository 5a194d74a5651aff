//! TIFF. The `tiff` crate reads the tags. It turns down palettes, Lab, most faxes and more, so the
//! pixels are unpacked here, a row at a time.

mod compression;
mod fax;
mod layout;
mod meaning;
mod samples;

use super::canvas::Canvas;
use super::{damaged, explain_reading, jpeg, unsupported};
use crate::{ArtworkError, Picture};
use image::metadata::Orientation;
use layout::Layout;
use meaning::Meaning;
use std::io::Cursor;
use tiff::{TiffError, decoder::Decoder, tags::Tag};

const DNG_VERSION: Tag = Tag::Unknown(50706);
const OLD_JPEG_OFFSET: Tag = Tag::Unknown(513);
const OLD_JPEG_COMPRESSION: u32 = 6;

pub(super) fn read(bytes: &[u8]) -> Result<Picture, ArtworkError> {
    let mut tags = Tags(Decoder::new(Cursor::new(bytes)).map_err(explain)?);
    // The first page of a raw file is a thumbnail, which would pass for the photograph.
    if tags.has(DNG_VERSION) || (tags.has(Tag::SubIfd) && tags.number(Tag::NewSubfileType, 0)? & 1 == 1) {
        return Err(unsupported("pictures in camera raw format"));
    }
    let size_pixels = tags.0.dimensions().map_err(explain)?.into();
    let mut canvas = Canvas::new(size_pixels)?;
    if tags.number(Tag::Compression, 1)? == OLD_JPEG_COMPRESSION {
        // Scanners put a whole JPEG file inside. No two programs agree on the other ways.
        let inside = bytes.get(tags.number(OLD_JPEG_OFFSET, u32::MAX)? as usize..).unwrap_or_default();
        let picture = jpeg::read(inside).ok().filter(|picture| picture.size_pixels() == size_pixels);
        canvas.paint_samples(
            0,
            &picture.ok_or_else(|| unsupported("a TIFF with old-style JPEG compression"))?.lumas,
            1,
        );
    } else {
        let layout = Layout::new(&mut tags, bytes, size_pixels)?;
        let meaning = Meaning::new(&mut tags, &layout)?;
        layout.each_row(|first, samples| meaning.paint(&mut canvas, first, samples))?;
    }
    let orientation = tags
        .number(Tag::Orientation, 1)
        .ok()
        .and_then(|number| Orientation::from_exif(number.try_into().ok()?));
    Ok(canvas.into_upright(orientation.unwrap_or(Orientation::NoTransforms)))
}

/// The tags of the first page.
struct Tags<'a>(Decoder<Cursor<&'a [u8]>>);

impl Tags<'_> {
    fn has(&mut self, tag: Tag) -> bool {
        self.0.image_ifd().find_entry(tag).is_some()
    }

    /// Empty if the tag is missing.
    fn numbers<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Vec<T>, ArtworkError> {
        Ok(self.0.find_tag_unsigned_vec(tag).map_err(explain)?.unwrap_or_default())
    }

    fn number(&mut self, tag: Tag, default: u32) -> Result<u32, ArtworkError> {
        Ok(self.numbers(tag)?.first().copied().unwrap_or(default))
    }
}

fn explain(error: TiffError) -> ArtworkError {
    match error {
        TiffError::UnsupportedError(error) => unsupported(format!("this kind of TIFF ({error})")),
        TiffError::IoError(error) => explain_reading(error),
        other => damaged(other),
    }
}
