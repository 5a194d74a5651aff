//! What happened in a job. Scripts depend on these names.

use serde::Serialize;

/// The outcome of a job. Positions are in the job's own coordinates, Y up.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// The machine's name.
    pub machine: String,
    /// The material's name.
    pub material: String,
    /// The seed.
    pub seed: u64,
    /// Whether the job ran to its end.
    pub completed: bool,
    /// Why it did not.
    pub failure: Option<String>,
    /// From the job's first step to its last; homing and placing do not count.
    pub machine_seconds: f64,
    /// The part of that in which the head was slower than asked while the firmware waited for bytes.
    pub starved_seconds: f64,
    /// Step pulses, all motors.
    pub steps: u64,
    /// Where the head truly ended.
    pub end_mm: [f64; 3],
    /// `[x0, y0, x1, y1]` of the plaque.
    pub plaque_bounds_mm: [f64; 4],
    /// The same of a picture's rectangle, or of what G-code means to burn.
    pub job_bounds_mm: [f64; 4],
    /// The same of the beam's centre while lit, if it ever was.
    pub burn_bounds_mm: Option<[f64; 4]>,
    /// Optical energy emitted.
    pub energy_j: f64,
    /// The farthest that the lit beam was from where it was commanded to be at that moment.
    pub max_error_mm: f64,
    /// The alarms that the firmware raised.
    pub alarms: Vec<String>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl Report {
    /// The version that this release writes.
    pub const VERSION: u32 = 1;
}
