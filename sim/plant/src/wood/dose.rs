//! A material's response, tabulated by absorbed heat.
//!
//! The catalog gives the response to light that falls on the wood, because that is what a user can
//! measure. Integrating the absorptance turns it into a response to heat. An even dose therefore
//! gives the catalog's colour, while a narrow line, which chars at its centre first, runs away.

use super::colour::{Rgb, rgb_of};
use pyrotwin_catalog::Material;

/// The table runs from 2^-6 to 2^8 times the midpoint, in steps of about 1 %.
const LEAST: f32 = 1.0 / 64.0;
const OCTAVES: usize = 14;
const STEP_BITS: u32 = 6;
/// Dropping these from a float's bits leaves a cheap logarithm.
const DROPPED_BITS: u32 = f32::MANTISSA_DIGITS - 1 - STEP_BITS;

pub(super) struct Dose {
    pub absorptance: f32,
    pub depth_mm: f32,
    /// The burned colour over the bare colour.
    pub tint: Rgb,
}

pub(super) struct DoseTable {
    /// One over the material's midpoint.
    pub midpoints_per_j_mm2: f32,
    doses: Vec<Dose>,
}

impl DoseTable {
    pub fn new(material: &Material) -> Self {
        let midpoint_j_mm2 = material.response.midpoint_j_mm2;
        let bare = rgb_of(material.colours.bare);
        let (mut heat_j_mm2, mut fluence_j_mm2) = (0.0, 0.0);
        let entry = |index: u32| {
            if index > 0 {
                let middle =
                    f32::from_bits(LEAST.to_bits() + (index << DROPPED_BITS) + (1 << (DROPPED_BITS - 1)));
                let step_j_mm2 = f64::from(middle) * midpoint_j_mm2 - heat_j_mm2;
                fluence_j_mm2 += step_j_mm2 / material.absorptance(fluence_j_mm2);
                heat_j_mm2 += step_j_mm2;
            }
            let burned = rgb_of(material.colour(fluence_j_mm2));
            Dose {
                absorptance: material.absorptance(fluence_j_mm2) as f32,
                depth_mm: material.depth_mm(fluence_j_mm2) as f32,
                tint: [0, 1, 2].map(|channel| burned[channel] / bare[channel]),
            }
        };
        Self {
            midpoints_per_j_mm2: (1.0 / midpoint_j_mm2) as f32,
            doses: (0..(OCTAVES as u32) << STEP_BITS).map(entry).collect(),
        }
    }

    #[inline]
    pub fn at(&self, heat_j_mm2: f32) -> &Dose {
        let midpoints = (heat_j_mm2 * self.midpoints_per_j_mm2).max(LEAST);
        let index = (midpoints.to_bits() - LEAST.to_bits()) >> DROPPED_BITS;
        &self.doses[(index as usize).min(self.doses.len() - 1)]
    }
}
