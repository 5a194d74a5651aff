//! The two planes of a picture while they are filled.

use super::{check_size, colour::luma};
use crate::{ArtworkError, Picture};
use image::metadata::Orientation;
use image::{DynamicImage, GrayImage};

pub(super) struct Canvas {
    lumas: GrayImage,
    /// Made when the first pixel that is not opaque turns up.
    opacity: Option<GrayImage>,
}

impl Canvas {
    pub(super) fn new(size_pixels: [u32; 2]) -> Result<Self, ArtworkError> {
        check_size(size_pixels)?;
        Ok(Self { lumas: GrayImage::new(size_pixels[0], size_pixels[1]), opacity: None })
    }

    /// Sets pixels from their luma and opacity, in reading order from the pixel numbered `first`.
    pub(super) fn paint(&mut self, first: usize, pixels: impl Iterator<Item = [u8; 2]>) {
        let (columns, rows) = self.lumas.dimensions();
        let lumas: &mut [u8] = &mut self.lumas;
        for (index, (target, [luma, opacity])) in lumas[first..].iter_mut().zip(pixels).enumerate() {
            *target = luma;
            if opacity != 255 {
                let plane: &mut [u8] =
                    self.opacity.get_or_insert_with(|| GrayImage::from_pixel(columns, rows, [255].into()));
                plane[first + index] = opacity;
            }
        }
    }

    /// The same from grey or RGB samples, either of them with or without alpha.
    pub(super) fn paint_samples(&mut self, first: usize, samples: &[u8], channels: usize) {
        match channels {
            1 => self.paint(first, samples.iter().map(|&grey| [grey, 255])),
            2 => self.paint(first, samples.as_chunks().0.iter().copied()),
            3 => self.paint(first, samples.as_chunks().0.iter().map(|&rgb| [luma(rgb), 255])),
            _ => self.paint(
                first,
                samples.as_chunks().0.iter().map(|&[rgb @ .., alpha]: &[u8; 4]| [luma(rgb), alpha]),
            ),
        }
    }

    pub(super) fn into_upright(self, orientation: Orientation) -> Picture {
        let turn = |plane| {
            let mut plane = DynamicImage::ImageLuma8(plane);
            plane.apply_orientation(orientation);
            plane.into_luma8()
        };
        Picture { lumas: turn(self.lumas), opacity: self.opacity.map(turn) }
    }
}
