//! A material's response, tabulated by absorbed heat.
//!
//! The catalog gives the response to light that falls on the wood, because that is what a user can
//! measure. In an even raster the wood under the beam has had half of its heat so far, and absorbs
//! accordingly; that turns the one response into the other. So an even dose gives the catalog's colour,
//! while a slow or standing beam, which meets more of its own char, runs away.

use super::{GrainAxis, Material, Rgb, rgb_of};

/// Heat chars wood only while it is still concentrated: for about this long, by estimate.
const CHAR_SPREAD_S: f64 = 0.006;
/// The heat that stains the wood around a burn has spread for about this long, by estimate.
const HALO_SPREAD_S: f64 = 0.15;
/// The share of the heat that spreads as far as the halo; an estimate.
const HALO_SHARE: f32 = 0.15;
/// What the tar and mild heat beside a burn do to the wood's colour, at their strongest; an estimate.
const AMBER: Rgb = [0.86, 0.62, 0.32];
/// The excess of halo, in midpoints of the material, that stains half as much as that.
const HALF_STAIN: f32 = 0.9;
/// What does not char has no halo, but a blur needs some width.
const LEAST_HALO_MM: f64 = 0.1;
/// The bed, as it is seen through a hole.
const HOLE: Rgb = [0.012, 0.011, 0.01];

/// The table runs from 2^-6 to 2^8 times the midpoint, in steps of about 1 %.
const LEAST: f32 = 1.0 / 64.0;
const OCTAVES: usize = 14;
const STEP_BITS: u32 = 6;
const STEPS_PER_OCTAVE: usize = 1 << STEP_BITS;
/// Dropping these from a float's bits leaves a cheap logarithm.
const DROPPED_BITS: u32 = f32::MANTISSA_DIGITS - 1 - STEP_BITS;

/// What heat has made of a spot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
// In this order, tint and depth load as one vector.
#[repr(C)]
pub struct Dose {
    /// The burned colour over the bare colour.
    pub tint: Rgb,
    /// How much wood is gone.
    pub depth_mm: f32,
    /// The share of the beam that it now takes up.
    pub absorptance: f32,
}

/// What heat does to one material.
pub struct Scorch {
    /// One over the material's midpoint.
    midpoints_per_j_mm2: f32,
    /// These two are zero for what does not char.
    halo_share: f32,
    stain_per_j_mm2: f32,
    doses: Vec<Dose>,
}

impl Material {
    /// The standard deviations, along X and along Y, of the mark that a parcel of light leaves.
    pub fn mark_mm(&self, spot_mm: [f64; 2], grain: GrainAxis) -> [f64; 2] {
        // A 1/e2 diameter is four standard deviations.
        let spread_mm2 = self.spread_mm2(CHAR_SPREAD_S, grain);
        [0, 1].map(|axis| (spot_mm[axis] * spot_mm[axis] / 16.0 + spread_mm2[axis]).sqrt())
    }

    /// The same of the halo round it.
    pub fn halo_mm(&self, grain: GrainAxis) -> [f64; 2] {
        if self.body.chars {
            self.spread_mm2(HALO_SPREAD_S, grain).map(f64::sqrt)
        } else {
            [LEAST_HALO_MM; 2]
        }
    }

    fn spread_mm2(&self, seconds: f64, grain: GrainAxis) -> [f64; 2] {
        let ratio = |axis: usize| if axis == grain as usize { self.heat.along_grain_ratio } else { 1.0 };
        [0, 1].map(|axis| 2.0 * ratio(axis) * self.heat.diffusivity_mm2_s * seconds)
    }
}

impl Scorch {
    /// Tabulates a material.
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
        let midpoints_per_j_mm2 = (1.0 / midpoint_j_mm2) as f32;
        let (halo_share, stain_per_j_mm2) =
            if material.body.chars { (HALO_SHARE, midpoints_per_j_mm2) } else { (0.0, 0.0) };
        Self { midpoints_per_j_mm2, halo_share, stain_per_j_mm2, doses }
    }

    /// The same, with a hole wherever a sheet is cut through. Tone matching must not take that for black.
    pub fn with_holes(material: &Material) -> Self {
        let (mut scorch, bare) = (Self::new(material), rgb_of(material.colours.bare));
        let through_mm = material.cuttable_mm().unwrap_or(f64::INFINITY) as f32;
        for dose in scorch.doses.iter_mut().filter(|dose| dose.depth_mm >= through_mm) {
            (dose.depth_mm, dose.tint) = (through_mm, [0, 1, 2].map(|channel| HOLE[channel] / bare[channel]));
        }
        scorch
    }

    /// A spot with this heat and this halo, on wood that a dose affects `sensitivity` times as much as most.
    #[inline]
    pub fn with_halo(&self, heat_j_mm2: f32, halo_j_mm2: f32, sensitivity: f32) -> Dose {
        let (grade, stain) = self.grade_and_stain(heat_j_mm2, halo_j_mm2, sensitivity);
        let [red, green, blue, depth_mm] = self.tint_and_depth(grade, stain);
        Dose { tint: [red, green, blue], depth_mm, absorptance: self.graded(grade).absorptance }
    }

    /// The first half of [`with_halo`](Self::with_halo). It looks nothing up, so a row of spots can share vector lanes.
    #[inline(always)]
    pub fn grade_and_stain(&self, heat_j_mm2: f32, halo_j_mm2: f32, sensitivity: f32) -> (u32, f32) {
        let gain_j_mm2 = halo_j_mm2 - heat_j_mm2;
        // Only wood that is cooler than its surroundings is stained, so an even burn is not.
        let excess = if gain_j_mm2 > 0.0 { gain_j_mm2 } else { 0.0 } * self.stain_per_j_mm2;
        let stain = excess * excess / (excess * excess + HALF_STAIN * HALF_STAIN);
        (self.grade((heat_j_mm2 + self.halo_share * gain_j_mm2) * sensitivity), stain)
    }

    /// The second half: the tint of red, green and blue, and then the depth in millimetres.
    #[inline(always)]
    pub fn tint_and_depth(&self, grade: u32, stain: f32) -> [f32; 4] {
        const LIGHTEST: [f32; 4] = [1.0, 1.0, 1.0, f32::INFINITY];
        const STAINED: [f32; 4] = [AMBER[0] - 1.0, AMBER[1] - 1.0, AMBER[2] - 1.0, -1.0];
        let Dose { tint: [red, green, blue], depth_mm, .. } = *self.graded(grade);
        let mut look = [red, green, blue, depth_mm];
        for lane in 0..4 {
            // A stain shows only as far as the wood is not yet darker than it.
            let stained = LIGHTEST[lane] + STAINED[lane] * stain;
            look[lane] = if look[lane] < stained { look[lane] } else { stained };
        }
        look
    }

    /// A spot that has absorbed this much.
    #[inline]
    pub fn at(&self, heat_j_mm2: f32) -> &Dose {
        self.graded(self.grade(heat_j_mm2))
    }

    /// Its place in the table.
    #[inline(always)]
    fn grade(&self, heat_j_mm2: f32) -> u32 {
        let midpoints = heat_j_mm2 * self.midpoints_per_j_mm2;
        let midpoints = if midpoints > LEAST { midpoints } else { LEAST };
        ((midpoints.to_bits() - LEAST.to_bits()) >> DROPPED_BITS).min((OCTAVES * STEPS_PER_OCTAVE - 1) as u32)
    }

    #[inline(always)]
    fn graded(&self, grade: u32) -> &Dose {
        &self.doses[grade as usize]
    }
}
