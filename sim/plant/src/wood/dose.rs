//! A material's response, tabulated by absorbed heat.
//!
//! The catalog gives the response to light that falls on the wood, because that is what a user can
//! measure. In an even raster the wood under the beam has had half of its heat so far, and absorbs
//! accordingly; that turns the one response into the other. So an even dose gives the catalog's colour,
//! while a slow or standing beam, which meets more of its own char, runs away.

use super::colour::{Rgb, rgb_of};
use pyrotwin_catalog::Material;

/// The table runs from 2^-6 to 2^8 times the midpoint, in steps of about 1 %.
const LEAST: f32 = 1.0 / 64.0;
const OCTAVES: usize = 14;
const STEP_BITS: u32 = 6;
const STEPS_PER_OCTAVE: usize = 1 << STEP_BITS;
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
        let mut doses: Vec<Dose> = Vec::with_capacity(OCTAVES * STEPS_PER_OCTAVE);
        for index in 0..OCTAVES * STEPS_PER_OCTAVE {
            let middle_bits = LEAST.to_bits() + ((index as u32) << DROPPED_BITS) + (1 << (DROPPED_BITS - 1));
            let heat_j_mm2 =
                if index == 0 { 0.0 } else { f64::from(f32::from_bits(middle_bits)) * midpoint_j_mm2 };
            let at_half = doses.get(index.saturating_sub(STEPS_PER_OCTAVE));
            let absorptance =
                at_half.map_or(material.heat.bare_absorptance, |dose| f64::from(dose.absorptance));
            let fluence_j_mm2 = heat_j_mm2 / absorptance;
            let burned = rgb_of(material.colour(fluence_j_mm2));
            doses.push(Dose {
                absorptance: material.absorptance(fluence_j_mm2) as f32,
                depth_mm: material.depth_mm(fluence_j_mm2) as f32,
                tint: [0, 1, 2].map(|channel| burned[channel] / bare[channel]),
            });
        }
        Self { midpoints_per_j_mm2: (1.0 / midpoint_j_mm2) as f32, doses }
    }

    #[inline]
    pub fn at(&self, heat_j_mm2: f32) -> &Dose {
        let midpoints = (heat_j_mm2 * self.midpoints_per_j_mm2).max(LEAST);
        let index = (midpoints.to_bits() - LEAST.to_bits()) >> DROPPED_BITS;
        &self.doses[(index as usize).min(self.doses.len() - 1)]
    }
}
