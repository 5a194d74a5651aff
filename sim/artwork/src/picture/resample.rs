//! Changing a picture's pixels: cutting, resizing and turning.

use super::Picture;
use crate::ArtworkError;
use image::imageops::{self, FilterType};
use image::{GrayImage, Luma};
use kurbo::{Affine, Point};
use serde::{Deserialize, Serialize};

/// Enlarged more than this, a picture is taken for pixel art or a test pattern, and keeps its edges.
const SMOOTH_UP_TO: u32 = 3;

/// The part of a picture to keep, in pixels from its upper left corner as a viewer shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Crop {
    pub left: u32,
    pub top: u32,
    pub width: u32,
    pub height: u32,
}

impl Picture {
    /// A part of the picture.
    pub fn cropped(&self, Crop { left, top, width, height }: Crop) -> Result<Self, ArtworkError> {
        let [columns, rows] = self.size_pixels();
        if width == 0
            || height == 0
            || left.saturating_add(width) > columns
            || top.saturating_add(height) > rows
        {
            return Err(ArtworkError::BadCrop([columns, rows]));
        }
        let cut = |plane: &GrayImage| imageops::crop_imm(plane, left, top, width, height).to_image();
        Ok(Self { lumas: cut(&self.lumas), opacity: self.opacity.as_ref().map(cut) })
    }

    /// The whole picture in another number of pixels, at least one each way.
    #[must_use]
    pub fn resized(&self, pixels: [u32; 2]) -> Self {
        let [columns, rows] = pixels.map(|count| count.max(1));
        let is_blocky = columns / SMOOTH_UP_TO >= self.lumas.width();
        let filter = if is_blocky { FilterType::Nearest } else { FilterType::Triangle };
        let resize = |plane: &GrayImage| imageops::resize(plane, columns, rows, filter);
        let Some(opacity) = &self.opacity else { return Self { lumas: resize(&self.lumas), opacity: None } };
        // Otherwise the unseen colour of clear pixels would bleed into their neighbours.
        let mut weighted = GrayImage::new(opacity.width(), opacity.height());
        weighted.iter_mut().zip(self.premultiplied()).for_each(|(pixel, [luma, _])| *pixel = luma);
        Self::from_premultiplied(resize(&weighted), resize(opacity))
    }

    /// The picture on white, laid on other pixels of about the same size.
    ///
    /// `to_pixels` takes a place in this picture to a place in the result. Both count from the upper left.
    pub fn laid_on(&self, to_pixels: Affine, [columns, rows]: [u32; 2]) -> GrayImage {
        let (lumas, from_pixels) = (self.on_white(), to_pixels.inverse());
        let size = self.size_pixels().map(f64::from);
        GrayImage::from_fn(columns, rows, |column, row| {
            let Point { x, y } = from_pixels * Point::new(f64::from(column) + 0.5, f64::from(row) + 0.5);
            if !(0.0..=size[0]).contains(&x) || !(0.0..=size[1]).contains(&y) {
                return Luma([255]);
            }
            let [(left, right, across), (top, bottom, down)] =
                [(x, size[0]), (y, size[1])].map(|(at, size)| {
                    let at = (at - 0.5).clamp(0.0, size - 1.0);
                    (at as u32, at.ceil() as u32, at.fract())
                });
            let [upper, lower] = [top, bottom].map(|row| {
                let [left, right] = [left, right].map(|column| f64::from(lumas[(column, row)][0]));
                left + (right - left) * across
            });
            Luma([(upper + (lower - upper) * down).round() as u8])
        })
    }
}
