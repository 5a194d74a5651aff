//! A picture as upright greys.

mod adjust;
mod decode;
mod resample;

use crate::ArtworkError;
pub use adjust::Adjustments;
use image::GrayImage;
pub use resample::Crop;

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

    /// A picture from lumas that were multiplied by their opacity.
    pub(crate) fn from_premultiplied(mut lumas: GrayImage, opacity: GrayImage) -> Self {
        for (luma, &opacity) in lumas.iter_mut().zip(opacity.iter()) {
            let opacity = u32::from(opacity);
            *luma = (u32::from(*luma) * 255 + opacity / 2).checked_div(opacity).unwrap_or(255).min(255) as u8;
        }
        Self { lumas, opacity: Some(opacity) }
    }

    /// Each pixel's luma, multiplied by its opacity, and that opacity.
    pub(crate) fn premultiplied(&self) -> impl Iterator<Item = [u8; 2]> {
        let opacities = self.opacity.iter().flat_map(|opacity| opacity.iter().copied());
        let pixels = self.lumas.iter().zip(opacities.chain(std::iter::repeat(255)));
        pixels.map(|(&luma, opacity)| [((u32::from(luma) * u32::from(opacity) + 127) / 255) as u8, opacity])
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
