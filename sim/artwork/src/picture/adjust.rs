//! Changing a picture's tones.

use super::Picture;
use image::{GrayImage, imageops};
use pyrotwin_catalog::check::{Checked, all_in_range};
use serde::{Deserialize, Serialize};

/// Sharpening compares each pixel with a blur of this standard deviation, in pixels.
const SHARPEN_DEVIATION: f32 = 1.2;

/// Changes to the tones, made in the order of these fields. Whatever is left out changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Adjustments {
    /// How much edges are strengthened, from 0 to 500.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sharpen_percent: Option<f64>,
    /// From -100, all black, to 100, all white.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brightness_percent: Option<f64>,
    /// From -100, all one grey, to 100, only black and white.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contrast_percent: Option<f64>,
    /// Above 1 lightens the middle tones, and below 1 darkens them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f64>,
    /// Whether light and dark change places.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invert: Option<bool>,
}

impl Adjustments {
    /// These, with `base` for whatever they leave out.
    #[must_use]
    pub fn over(self, base: Self) -> Self {
        Self {
            sharpen_percent: self.sharpen_percent.or(base.sharpen_percent),
            brightness_percent: self.brightness_percent.or(base.brightness_percent),
            contrast_percent: self.contrast_percent.or(base.contrast_percent),
            gamma: self.gamma.or(base.gamma),
            invert: self.invert.or(base.invert),
        }
    }

    /// Checks every value's range.
    pub fn validate(&self) -> Checked {
        all_in_range([
            ("sharpen_percent", self.sharpen_percent, 0.0..=500.0),
            ("brightness_percent", self.brightness_percent, -100.0..=100.0),
            ("contrast_percent", self.contrast_percent, -100.0..=100.0),
            ("gamma", self.gamma, 0.1..=10.0),
        ])
    }

    /// What becomes of one luma.
    pub fn of_luma(&self, luma: u8) -> u8 {
        let share = |percent: Option<f64>| percent.unwrap_or(0.0) / 100.0;
        let contrast = share(self.contrast_percent);
        let gain = if contrast > 0.0 { 1.0 / (1.0 - contrast).max(0.001) } else { 1.0 + contrast };
        let level = f64::from(luma) / 255.0 + share(self.brightness_percent);
        let level = libm::pow((0.5 + gain * (level - 0.5)).clamp(0.0, 1.0), 1.0 / self.gamma.unwrap_or(1.0));
        (255.0 * if self.invert == Some(true) { 1.0 - level } else { level }).round() as u8
    }
}

impl Picture {
    /// The picture with other tones. Its opacity stays, so what was clear is clear still.
    #[must_use]
    pub fn adjusted(mut self, adjustments: &Adjustments) -> Self {
        if let Some(percent) = adjustments.sharpen_percent.filter(|&percent| percent > 0.0) {
            sharpen(&mut self.lumas, percent / 100.0);
        }
        let table: [u8; 256] = std::array::from_fn(|luma| adjustments.of_luma(luma as u8));
        self.lumas.iter_mut().for_each(|luma| *luma = table[usize::from(*luma)]);
        self
    }
}

fn sharpen(lumas: &mut GrayImage, amount: f64) {
    let blurred = imageops::blur(lumas, SHARPEN_DEVIATION);
    for (luma, &around) in lumas.iter_mut().zip(blurred.iter()) {
        *luma = (f64::from(*luma) + amount * (f64::from(*luma) - f64::from(around))).round() as u8;
    }
}
