//! A small flame on the plaque. It neither spreads nor goes out by itself. Its figures are estimates.

use crate::Setup;
use crate::beam::{BeamSample, Blur};
use pyrotwin_catalog::machine::Laser;
use pyrotwin_catalog::{Material, Rect};

/// The heat that goes back into the wood, and how widely.
const SCORCH_W: f64 = 6.0;
const SCORCH_DEVIATION_MM: f64 = 2.0;
const SMOKE_MG_S: f64 = 15.0;
/// Wood catches after so many batches in a row with this much light for each millimetre that the beam covered.
const KINDLING_BATCHES: u8 = 2;
const KINDLING_J_MM: f64 = 1.5;
/// A spot wider than this spreads its light, and needs that much more.
const KINDLING_SPOT_MM: f64 = 0.25;
/// A beam that stands still heats this much wood.
const HEATED_MM: f64 = 1.0;

#[derive(Default)]
pub(crate) struct Flame {
    /// Where on the plaque it last caught.
    pub at_mm: [f64; 2],
    pub is_burning: bool,
    /// How long it has burned since its harm was last taken.
    pub burned_ns: u64,
    /// The plaque, from its own corner, if it can catch by itself.
    pub tinder: Option<Rect>,
    pub hot_batches: u8,
    kindling_j_mm: f64,
}

impl Flame {
    pub(crate) fn new(material: &Material, laser: &Laser, setup: &Setup) -> Self {
        let can_catch = setup.catches_fire && material.body.flammable && material.is_marked_by(laser);
        Self {
            tinder: can_catch.then(|| Rect::new([0.0; 2], setup.plaque.size_mm())),
            kindling_j_mm: KINDLING_J_MM * (laser.mean_spot_mm() / KINDLING_SPOT_MM).max(1.0),
            ..Self::default()
        }
    }

    /// Catches, if this batch of light and those before it have lingered on one spot.
    pub(crate) fn kindle(&mut self, samples: &[BeamSample]) {
        let Some(tinder) = self.tinder.filter(|_| !self.is_burning) else { return };
        let (mut covered, mut energy_j, mut last_mm) = (None, 0.0, [0.0; 2]);
        for sample in
            samples.iter().filter(|sample| !sample.is_ink && tinder.holds(sample.at_mm.map(f64::from)))
        {
            (last_mm, energy_j) = (sample.at_mm.map(f64::from), energy_j + f64::from(sample.energy_j));
            Rect::grow(&mut covered, last_mm);
        }
        let covered_mm: f64 = covered.map_or(0.0, |covered| covered.size_mm().iter().sum());
        self.hot_batches =
            if energy_j >= self.kindling_j_mm * (covered_mm + HEATED_MM) { self.hot_batches + 1 } else { 0 };
        if self.hot_batches == KINDLING_BATCHES {
            (self.at_mm, self.is_burning, self.hot_batches) = (last_mm, true, 0);
        }
    }

    /// Adds its scorch to `samples`, and gives its smoke in milligrams.
    pub(crate) fn take_harm(&mut self, samples: &mut Vec<BeamSample>) -> f64 {
        let seconds = std::mem::take(&mut self.burned_ns) as f64 * 1e-9;
        if seconds > 0.0 {
            samples.push(BeamSample {
                at_mm: self.at_mm.map(|at_mm| at_mm as f32),
                energy_j: (SCORCH_W * seconds) as f32,
                seconds: seconds as f32,
                blur: Blur::of_deviation(SCORCH_DEVIATION_MM),
                is_ink: false,
            });
        }
        SMOKE_MG_S * seconds
    }
}
