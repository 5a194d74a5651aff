//! How far the wood is from the beam's waist.

use crate::beam::Blur;

/// The width that the beam gains for each millimetre out of focus; an estimate for a 40 mm lens.
const WIDENING: f64 = 0.15;

#[derive(Default)]
pub(crate) struct Focus {
    pub plaque_width_mm: f64,
    /// How far above the flat plaque the waist is.
    pub offset_mm: f64,
    /// How far the plaque's middle stands above its left and right edges.
    pub bow_mm: f64,
}

impl Focus {
    /// The blur at a distance from the plaque's left edge.
    #[inline]
    pub(crate) fn blur_at(&self, x_mm: f64) -> Blur {
        if self.offset_mm == 0.0 && self.bow_mm == 0.0 {
            return Blur::default();
        }
        std::hint::cold_path();
        let from_middle = (2.0 * x_mm / self.plaque_width_mm - 1.0).clamp(-1.0, 1.0);
        let height_mm = self.bow_mm * (1.0 - from_middle * from_middle);
        // A 1/e2 diameter is four standard deviations.
        Blur::of_deviation(0.25 * WIDENING * (height_mm - self.offset_mm).abs())
    }

    /// Half the width of the ridge that stands higher than `height_mm`, if there is one.
    pub(crate) fn half_ridge_mm(&self, height_mm: f64) -> Option<f64> {
        (self.bow_mm > height_mm).then(|| 0.5 * self.plaque_width_mm * (1.0 - height_mm / self.bow_mm).sqrt())
    }
}
