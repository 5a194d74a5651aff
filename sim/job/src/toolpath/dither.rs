//! Greys as dots.
//!
//! A burned dot darkens several pixels' worth of wood, and how much depends on how the dots cluster. So
//! each dither is first tried on even greys, whose L*s are worked out for this wood, spot and pitch.
//! That curve, run backwards, says how many dots each of the picture's greys needs.

use super::tones::{Curve, darkness};
use crate::Mode;
use image::GrayImage;
use pyrotwin_catalog::material::Swatch;

/// An even grey is dithered on a square of this many dots a side. Its edges are untypical, so only the
/// part that is `TRIED` a side is burned.
const TRIAL: usize = 96;
const TRIED: usize = 48;
const TRIAL_GREYS: u32 = 32;
/// The ordered pattern repeats after 2 to this power of dots.
const ORDER: u32 = 3;
/// How far error diffusion's threshold moves from a half towards the grey being dithered.
const EAGERNESS: f32 = 0.8;

#[derive(Clone, Copy)]
pub(super) enum Dither {
    Ordered,
    /// How a dot's error is shared out among this row and the next two, with the dot third in the first;
    /// and the number of shares.
    Diffusion([[u8; 5]; 3], f32),
}

impl Dither {
    pub(crate) fn of(mode: Mode) -> Option<Self> {
        Some(match mode {
            Mode::Grey | Mode::Shades | Mode::Threshold => return None,
            Mode::Ordered => Self::Ordered,
            Mode::FloydSteinberg => Self::Diffusion([[0, 0, 0, 7, 0], [0, 3, 5, 1, 0], [0; 5]], 16.0),
            Mode::Jarvis => Self::Diffusion([[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]], 48.0),
            Mode::Stucki => Self::Diffusion([[0, 0, 0, 8, 4], [2, 4, 8, 4, 2], [1, 2, 4, 2, 1]], 42.0),
            Mode::Atkinson => Self::Diffusion([[0, 0, 0, 1, 1], [0, 1, 1, 1, 0], [0, 0, 1, 0, 0]], 8.0),
        })
    }

    /// Turns every luma into 0 or 255, for dots that are burned with `line_j_mm`.
    pub(crate) fn apply(self, lumas: &mut GrayImage, swatch: &Swatch, line_j_mm: f64) {
        let curve = self.curve(swatch, line_j_mm);
        let shares: [f32; 256] = std::array::from_fn(|luma| match darkness(luma as u8) {
            0.0 => 0.0,
            darkness => curve.amount_for(darkness, 1.0) as f32,
        });
        let dots = self
            .dots(lumas.width() as usize, lumas.len(), |pixel| shares[usize::from(lumas.as_raw()[pixel])]);
        lumas.iter_mut().zip(dots).for_each(|(luma, is_lit)| *luma = if is_lit { 0 } else { 255 });
    }

    fn curve(self, swatch: &Swatch, line_j_mm: f64) -> Curve {
        let trial = |grey: u32| {
            // Closer together at the light end, where a dot does most.
            let share = (f64::from(grey) / f64::from(TRIAL_GREYS)).powi(2);
            let dots = self.dots(TRIAL, TRIAL * TRIAL, |_| share as f32);
            let rows = dots.chunks(TRIAL).skip(TRIAL - TRIED);
            let tried: Vec<bool> =
                rows.flat_map(|row| &row[(TRIAL - TRIED) / 2..][..TRIED]).copied().collect();
            [share, swatch.dotted_lightness(line_j_mm, &tried, TRIED)]
        };
        Curve::through(swatch.lightness(0.0), (1..=TRIAL_GREYS).map(trial))
    }

    /// `share` gives how much of each pixel is to be lit.
    fn dots(self, columns: usize, pixels: usize, share: impl Fn(usize) -> f32) -> Vec<bool> {
        let Self::Diffusion(weights, parts) = self else {
            return (0..pixels)
                .map(|pixel| share(pixel) > ordered_threshold(pixel % columns, pixel / columns))
                .collect();
        };
        let (mut dots, mut errors) = (vec![false; pixels], [(); 3].map(|()| vec![0.0; columns + 4]));
        for row in 0..pixels / columns {
            // Every other row runs backwards, or the dots would drift into diagonal worms.
            let facing = |step: usize, count: usize| if row % 2 == 0 { step } else { count - 1 - step };
            for column in (0..columns).map(|step| facing(step, columns)) {
                let (pixel, share) = (row * columns + column, share(row * columns + column));
                // Bare wood and black neither take errors nor pass them on, so edges stay clean.
                if share <= 0.0 || share >= 1.0 {
                    dots[pixel] = share >= 1.0;
                    continue;
                }
                let wanted = share + errors[0][column + 2];
                // A threshold near the grey itself spares a pale area the long wait for its first dots.
                dots[pixel] = wanted >= 0.5 + EAGERNESS * (share - 0.5);
                let error = (wanted - f32::from(dots[pixel])) / parts;
                for (errors, weights) in errors.iter_mut().zip(weights) {
                    for (step, weight) in weights.into_iter().enumerate() {
                        errors[column + facing(step, 5)] += error * f32::from(weight);
                    }
                }
            }
            errors.rotate_left(1);
            errors[2].fill(0.0);
        }
        dots
    }
}

/// Bayer's matrix, made by interleaving bits.
fn ordered_threshold(column: usize, row: usize) -> f32 {
    let rank = (0..ORDER).fold(0, |rank, bit| rank << 2 | ((column ^ row) >> bit & 1) << 1 | row >> bit & 1);
    (rank as f32 + 0.5) / (1 << (2 * ORDER)) as f32
}
