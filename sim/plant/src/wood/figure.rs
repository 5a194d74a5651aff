//! The grain of a flat-sawn board.
//!
//! Growth rings are cylinders round the pith. The board is a plane that passes the pith at a slant,
//! and cuts them into the familiar arches. Noise makes the trunk crooked and the years uneven.

use crate::numbers::{between, larger, smaller, whole_and_share, within};
use pyrotwin_catalog::Material;
use pyrotwin_catalog::material::{Grain, GrainAxis, rgb_of};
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
    fully_late_share: f32,
    seed: u32,
    /// How far across the board the pith runs.
    pith_mm: f32,
    /// How far under the face it lies at the board's start, and how fast it sinks.
    depth_mm: f32,
    slant: f32,
    /// Linear red, green and blue, and a 1 that fills the vector.
    palette: Vec<[f32; 4]>,
}

#[inline(always)]
fn smooth(share: f32) -> f32 {
    let share = within(share, 0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

impl Figure {
    pub(crate) fn new(material: &Material, axis: GrainAxis, size_mm: [f64; 2], mut random: Pcg64Mcg) -> Self {
        let [lightness, a, b] = material.colours.bare;
        let shade = |index: usize| {
            let darker = f64::from(index as f32 / PALETTE_STEPS - PALETTE_REACH);
            let [red, green, blue] =
                rgb_of([lightness - darker, a + WARMTH[0] * darker, b + WARMTH[1] * darker]);
            [red, green, blue, 1.0]
        };
        Self {
            axis,
            grain: material.grain.clone(),
            fully_late_share: material.grain.fully_late_share() as f32,
            seed: random.random(),
            pith_mm: size_mm[1 - axis as usize] as f32 * random.random_range(0.15..0.85),
            depth_mm: random.random_range(25.0..60.0),
            slant: random.random_range(0.06..0.11),
            palette: (0..=(2.0 * PALETTE_REACH * PALETTE_STEPS) as usize).map(shade).collect(),
        }
    }

    /// The place in the palette of wood that is `darker` than average.
    #[inline(always)]
    pub(crate) fn shade(darker: f32) -> u32 {
        whole_and_share((within(darker, -PALETTE_REACH, PALETTE_REACH) + PALETTE_REACH) * PALETTE_STEPS + 0.5)
            .0
    }

    /// The unburned colour of a shade.
    #[inline(always)]
    pub(super) fn colour(&self, shade: u32) -> [f32; 4] {
        self.palette[shade as usize]
    }

    /// The wood at a point, measured along and across the grain. It has no branch, so that points can share vector lanes.
    #[inline(always)]
    pub(crate) fn at(&self, along_mm: f32, across_mm: f32) -> Fibre {
        let grain = &self.grain;
        // Every layer follows the fibres as they wander.
        let across_mm = across_mm + 3.0 * self.wave(0, [along_mm, across_mm], [110.0, 70.0]);
        let streak = 0.6 * self.wave(1, [along_mm, across_mm], [22.0, 0.9])
            + 0.6 * self.wave(2, [along_mm, across_mm], [7.0, 0.22]);

        let aside_mm = across_mm - self.pith_mm;
        let depth_mm =
            self.depth_mm + self.slant * along_mm + 1.3 * self.wave(3, [along_mm, across_mm], [55.0, 16.0]);
        // Streaks fray the edge of a ring.
        let radius_mm = (aside_mm * aside_mm + depth_mm * depth_mm).sqrt() + 0.16 * streak;
        let years = radius_mm / grain.ring_mm as f32;
        let years = years + 1.0 + 0.4 * self.noise(4, 0.6 * years, 0.5);

        // Wood grows denser through the season, and the next spring begins abruptly.
        let (season, late_share) = (whole_and_share(years).1, grain.latewood_share as f32);
        let rise = smooth((season - 1.0) / smaller(1.6 * late_share, 1.0) + 1.0);
        let lateness = rise * smooth((1.0 - season) / 0.05) - self.fully_late_share;

        let band = self.noise(5, radius_mm / 11.0, along_mm / 260.0)
            + 0.5 * self.wave(6, [along_mm, across_mm], [200.0, 17.0]);
        let pore = smooth((self.wave(7, [along_mm, across_mm], [2.2, 0.17]) + 0.35 * lateness - 0.5) * 3.0);
        let texture = grain.streaks as f32 * streak + grain.pores as f32 * pore;
        Fibre {
            darker: grain.latewood_darker as f32 * lateness + grain.bands as f32 * band + texture,
            // The bands are only a stain, but streaks and pores are structure, and burn differently.
            sensitivity: larger(
                1.0 + grain.latewood_burns_more as f32 * lateness + BURN_PER_TEXTURE * texture,
                0.2,
            ),
        }
    }

    #[inline(always)]
    fn wave(&self, layer: u32, at_mm: [f32; 2], periods_mm: [f32; 2]) -> f32 {
        self.noise(layer, at_mm[0] * (1.0 / periods_mm[0]), at_mm[1] * (1.0 / periods_mm[1]))
    }

    /// Smooth noise from -1 to 1, with features one unit apart.
    #[inline(always)]
    fn noise(&self, layer: u32, first: f32, second: f32) -> f32 {
        let ((column, along), (row, up)) = (whole_and_share(first), whole_and_share(second));
        let seed = self.seed.wrapping_add(layer.wrapping_mul(0x27d4_eb2f));
        let (next_column, next_row, along) = (column.wrapping_add(1), row.wrapping_add(1), smooth(along));
        let below = between(corner(seed, column, row), corner(seed, next_column, row), along);
        let above = between(corner(seed, column, next_row), corner(seed, next_column, next_row), along);
        between(below, above, smooth(up))
    }
}

/// The noise at a whole point. Integer hashing makes it portable.
#[inline(always)]
fn corner(seed: u32, column: u32, row: u32) -> f32 {
    let mut bits = column.wrapping_mul(0x9e37_79b1) ^ row.wrapping_mul(0x85eb_ca77) ^ seed;
    bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    bits = (bits ^ bits >> 13).wrapping_mul(0x297a_2d39);
    bits as i32 as f32 / 2_147_483_648.0
}
