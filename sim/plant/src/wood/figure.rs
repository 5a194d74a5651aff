//! The grain of a flat-sawn board.
//!
//! Growth rings are cylinders round the pith. The board is a plane that passes the pith at a slant,
//! and cuts them into the familiar arches. Noise makes the trunk crooked and the years uneven.

use crate::GrainAxis;
use pyrotwin_catalog::Material;
use pyrotwin_catalog::material::{Grain, Rgb, rgb_of};
use rand::RngExt;
use rand_pcg::Pcg64Mcg;

/// The palette covers this much L* either side of the bare colour, in steps of a tenth.
const PALETTE_REACH: f32 = 40.0;
const PALETTE_STEPS: f32 = 10.0;
/// Darker wood is also warmer: the a* and b* gained for each L* lost.
const WARMTH: [f64; 2] = [0.25, 0.6];

/// How much more a dose does for each L* of streak or pore; an estimate.
const BURN_PER_TEXTURE: f32 = 0.04;

/// The wood at one spot.
#[derive(Clone, Copy, Default)]
pub(super) struct Fibre {
    /// How much darker than average it is, in L*.
    pub darker: f32,
    /// How much a dose does to it, against average wood.
    pub sensitivity: f32,
}

pub(super) struct Figure {
    pub axis: GrainAxis,
    grain: Grain,
    seed: u32,
    /// How far across the board the pith runs.
    pith_mm: f32,
    /// How far under the face it lies at the board's start, and how fast it sinks.
    depth_mm: f32,
    slant: f32,
    palette: Vec<Rgb>,
}

fn smooth(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

impl Figure {
    pub fn new(material: &Material, axis: GrainAxis, size_mm: [f64; 2], mut random: Pcg64Mcg) -> Self {
        let [lightness, a, b] = material.colours.bare;
        let shade = |index: usize| {
            let darker = f64::from(index as f32 / PALETTE_STEPS - PALETTE_REACH);
            rgb_of([lightness - darker, a + WARMTH[0] * darker, b + WARMTH[1] * darker])
        };
        Self {
            axis,
            grain: material.grain.clone(),
            seed: random.random(),
            pith_mm: size_mm[1 - axis as usize] as f32 * random.random_range(0.15..0.85),
            depth_mm: random.random_range(25.0..60.0),
            slant: random.random_range(0.06..0.11),
            palette: (0..=(2.0 * PALETTE_REACH * PALETTE_STEPS) as usize).map(shade).collect(),
        }
    }

    /// The unburned colour of wood that is `darker` than average.
    #[inline]
    pub fn colour(&self, darker: f32) -> Rgb {
        let index = ((darker + PALETTE_REACH) * PALETTE_STEPS + 0.5) as u32;
        self.palette[(index as usize).min(self.palette.len() - 1)]
    }

    /// The wood at a point, measured along and across the grain.
    pub fn at(&self, along_mm: f32, across_mm: f32) -> Fibre {
        let grain = &self.grain;
        let wave = |layer: u32, along_period_mm: f32, across_period_mm: f32, across_mm: f32| {
            self.noise(layer, along_mm / along_period_mm, across_mm / across_period_mm)
        };
        // Every layer follows the fibres as they wander.
        let across_mm = across_mm + 3.0 * wave(0, 110.0, 70.0, across_mm);
        let streak = 0.6 * wave(1, 22.0, 0.9, across_mm) + 0.6 * wave(2, 7.0, 0.22, across_mm);

        let aside_mm = across_mm - self.pith_mm;
        let depth_mm = self.depth_mm + self.slant * along_mm + 1.3 * wave(3, 55.0, 16.0, across_mm);
        // Streaks fray the edge of a ring.
        let radius_mm = (aside_mm * aside_mm + depth_mm * depth_mm).sqrt() + 0.16 * streak;
        let years = radius_mm / grain.ring_mm as f32;
        let years = years + 1.0 + 0.4 * self.noise(4, 0.6 * years, 0.5);

        // Wood grows denser through the season, and the next spring begins abruptly.
        let (season, late_share) = (years - (years as u32) as f32, grain.latewood_share as f32);
        let rise = smooth((season - 1.0) / (1.6 * late_share).min(1.0) + 1.0);
        let lateness = rise * smooth((1.0 - season) / 0.05) - grain.fully_late_share() as f32;

        let band = self.noise(5, radius_mm / 11.0, along_mm / 260.0) + 0.5 * wave(6, 200.0, 17.0, across_mm);
        let pore = smooth((wave(7, 2.2, 0.17, across_mm) + 0.35 * lateness - 0.5) * 3.0);
        let texture = grain.streaks as f32 * streak + grain.pores as f32 * pore;
        Fibre {
            darker: grain.latewood_darker as f32 * lateness + grain.bands as f32 * band + texture,
            // The bands are only a stain, but streaks and pores are structure, and burn differently.
            sensitivity: (1.0 + grain.latewood_burns_more as f32 * lateness + BURN_PER_TEXTURE * texture)
                .max(0.2),
        }
    }

    /// Smooth noise from -1 to 1, with features one unit apart. Integer hashing makes it portable.
    #[inline]
    fn noise(&self, layer: u32, first: f32, second: f32) -> f32 {
        let split = |value: f32| {
            let whole = value as i32 - i32::from(value < 0.0);
            (whole as u32, smooth(value - whole as f32))
        };
        let ((column, along), (row, up)) = (split(first), split(second));
        let corner = |right: u32, above: u32| {
            let mut bits = column.wrapping_add(right).wrapping_mul(0x9e37_79b1)
                ^ row.wrapping_add(above).wrapping_mul(0x85eb_ca77)
                ^ self.seed.wrapping_add(layer.wrapping_mul(0x27d4_eb2f));
            bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
            bits = (bits ^ bits >> 13).wrapping_mul(0x297a_2d39);
            bits as i32 as f32 / 2_147_483_648.0
        };
        let [below, above] =
            [0, 1].map(|above| corner(0, above) + (corner(1, above) - corner(0, above)) * along);
        below + (above - below) * up
    }
}
