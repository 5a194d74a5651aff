//! What the plaque's colours mean.

use pyrotwin_catalog::Material;
use pyrotwin_catalog::machine::Laser;
use pyrotwin_catalog::material::level_of;
use std::sync::LazyLock;

/// What the plaque's colours show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shading {
    /// The wood, as it looks.
    #[default]
    Wood,
    /// The heat that it has taken up.
    Dose,
    /// How far the beam was from where it was meant to be, as it burned each part.
    PathError,
}

impl Shading {
    /// The value at the top of the [`ramp`], and its unit.
    pub fn scale(self, material: &Material, laser: &Laser) -> Option<(f32, &'static str)> {
        /// About what the black of a picture gets.
        const MIDPOINTS: f64 = 6.0;
        /// The PLED's stated accuracy.
        const WORST_MM: f32 = 0.5;
        match self {
            Self::Wood => None,
            Self::Dose => Some(((MIDPOINTS * material.under(laser).response.midpoint_j_mm2) as f32, "J/mm²")),
            Self::PathError => Some((WORST_MM, "mm")),
        }
    }
}

/// A linear colour for a share of a scale. It grows lighter all the way, so it reads without its hues.
pub fn ramp(share: f32) -> [f32; 3] {
    const STOPS: [[f32; 3]; 5] =
        [[0.02, 0.04, 0.30], [0.20, 0.03, 0.38], [0.65, 0.06, 0.16], [0.95, 0.30, 0.02], [1.0, 0.90, 0.20]];
    let along = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let stop = (along as usize).min(STOPS.len() - 2);
    [0, 1, 2].map(|channel| {
        STOPS[stop][channel] + (STOPS[stop + 1][channel] - STOPS[stop][channel]) * (along - stop as f32)
    })
}

/// A linear colour in 8-bit sRGB.
#[inline]
pub fn srgb(colour: [f32; 3]) -> [u8; 3] {
    const STEPS: usize = 4095;
    static LEVELS: LazyLock<Vec<u8>> =
        LazyLock::new(|| (0..=STEPS).map(|step| level_of(step as f32 / STEPS as f32)).collect());
    let levels = &*LEVELS;
    colour.map(|light| levels[((light * STEPS as f32 + 0.5) as usize).min(STEPS)])
}
