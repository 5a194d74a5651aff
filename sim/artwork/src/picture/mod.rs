//! A picture as upright greys.

mod decode;

use crate::ArtworkError;
use image::GrayImage;

/// Lumas, top row first, and how opaque each pixel is.
#[derive(Clone, Debug)]
pub struct Picture {
    /// Not multiplied by the opacity.
    lumas: GrayImage,
    /// Of the same size. Without it the picture is opaque.
    opacity: Option<GrayImage>,
}

impl Picture {
    /// An opaque picture from its pixels, of which there must be some.
    pub fn from_lumas(lumas: GrayImage) -> Result<Self, ArtworkError> {
        if lumas.is_empty() {
            return Err(ArtworkError::Damaged("it has no pixels".into()));
        }
        Ok(Self { lumas, opacity: None })
    }

    /// Columns and rows.
    pub fn size_pixels(&self) -> [u32; 2] {
        self.lumas.dimensions().into()
    }

    /// The lumas as they look on white, so that clear pixels never burn.
    pub fn on_white(&self) -> GrayImage {
        let mut lumas = self.lumas.clone();
        for (luma, &opacity) in lumas.iter_mut().zip(self.opacity.iter().flat_map(|opacity| opacity.iter())) {
            *luma = 255 - ((u32::from(255 - *luma) * u32::from(opacity) + 127) / 255) as u8;
        }
        lumas
    }
}
