//! JPEG. The decoder fills whatever is missing with grey or noise, which would then be burned, so it
//! is given only files that have been checked to their last block.

mod bits;
mod decoders;
mod frame;
mod scan;
mod segments;

use super::canvas::Canvas;
use super::colour::{luma, rgb_from_cmyk, rgb_from_ycbcr};
use super::exif_orientation;
use crate::{ArtworkError, Picture};
use decoders::decode;
use segments::Checked;

/// A JPEG's components as they are stored, pixel by pixel.
pub(super) struct Components {
    pub(super) size_pixels: [u32; 2],
    pub(super) channels: usize,
    pub(super) samples: Vec<u8>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Picture, ArtworkError> {
    let checked = Checked::new(bytes)?;
    let (is_ycbcr, orientation) = (checked.is_ycbcr(), exif_orientation(checked.exif));
    let Components { size_pixels, channels, samples } = decode(checked)?;
    let mut canvas = Canvas::new(size_pixels)?;
    match channels {
        3 if is_ycbcr => {
            canvas.paint(0, samples.as_chunks().0.iter().map(|&pixel| [luma(rgb_from_ycbcr(pixel)), 255]))
        }
        4 => {
            // Every program follows Photoshop in storing the inks inverted.
            let inks = samples.as_chunks::<4>().0.iter().map(|&[colour @ .., black]| {
                let [cyan, magenta, yellow] =
                    if is_ycbcr { rgb_from_ycbcr(colour) } else { colour.map(|ink| !ink) };
                [cyan, magenta, yellow, !black]
            });
            canvas.paint(0, inks.map(|inks| [luma(rgb_from_cmyk(inks)), 255]));
        }
        _ => canvas.paint_samples(0, &samples, channels),
    }
    drop(samples);
    Ok(canvas.into_upright(orientation))
}

/// For a JPEG inside another file, which says what the components mean.
pub(super) fn read_components(bytes: &[u8]) -> Result<Components, ArtworkError> {
    decode(Checked::new(bytes)?)
}
