//! One item as it was drawn, for an editor to show and to measure.

use super::compose::Composer;
use super::{Content, Project};
use crate::JobError;
use crate::piece::Artwork;
use image::GrayImage;
use pyrotwin_artwork::{Affine, Colour, Fills, Strokes};
use pyrotwin_catalog::Rect;
use std::path::Path;

/// An item before it is mirrored, turned and moved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sketch {
    /// What it covers, measured from the item's point.
    pub area: Rect,
    /// Its greys on white, top row first.
    pub lumas: GrayImage,
}

impl Project {
    /// Draws an item's content in at most `most_pixels` each way. Unlike a composition, it need not fit.
    pub fn sketch(&self, content: &Content, folder: &Path, most_pixels: u32) -> Result<Sketch, JobError> {
        let piece = Composer::new(folder, self.plaque_mm).piece(content)?;
        let pixels_for = |size: [f64; 2], per_unit: f64| {
            let per_unit = per_unit.min(f64::from(most_pixels) / size[0].max(size[1]));
            size.map(|side| ((side * per_unit).round() as u32).max(1))
        };
        let area = piece.bounds();
        let picture = match &piece.artwork {
            Artwork::Picture(picture) => picture.resized(pixels_for(piece.artwork.area().size_mm(), 1.0)),
            Artwork::Drawing(drawing) => {
                const PIXELS_PER_MM: f64 = 20.0;
                let pixels = pixels_for(area.size_mm(), PIXELS_PER_MM);
                let [across, up] =
                    [0, 1].map(|axis| f64::from(pixels[axis]) / area.size_mm()[axis].max(1e-3));
                let to_pixels = Affine::scale_non_uniform(across, -up)
                    * Affine::translate((-area.min_mm[0], -area.max_mm[1]));
                let skipped: Vec<Colour> =
                    piece.colours.iter().filter(|rule| rule.skip).map(|rule| rule.colour).collect();
                drawing.fills(
                    to_pixels * piece.placement,
                    pixels,
                    Fills::Except(&skipped),
                    Strokes::Filled,
                )?
            }
        };
        Ok(Sketch { area, lumas: picture.adjusted(&piece.adjust).on_white() })
    }
}
