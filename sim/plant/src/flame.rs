//! A small flame on the plaque. It neither spreads nor goes out by itself. Its figures are estimates.

use crate::beam::{BeamSample, Blur};

/// The heat that goes back into the wood, and how widely.
const SCORCH_W: f64 = 6.0;
const SCORCH_DEVIATION_MM: f64 = 2.0;
const SMOKE_MG_S: f64 = 15.0;

#[derive(Default)]
pub(crate) struct Flame {
    /// Where on the plaque it last caught.
    pub at_mm: [f64; 2],
    pub is_burning: bool,
    /// How long it has burned since its harm was last taken.
    pub burned_ns: u64,
}

impl Flame {
    /// Adds its scorch to `samples`, and gives its smoke in milligrams.
    pub fn take_harm(&mut self, samples: &mut Vec<BeamSample>) -> f64 {
        let seconds = std::mem::take(&mut self.burned_ns) as f64 * 1e-9;
        if seconds > 0.0 {
            samples.push(BeamSample {
                at_mm: self.at_mm.map(|at_mm| at_mm as f32),
                energy_j: (SCORCH_W * seconds) as f32,
                seconds: seconds as f32,
                blur: Blur::of_deviation(SCORCH_DEVIATION_MM),
            });
        }
        SMOKE_MG_S * seconds
    }
}
