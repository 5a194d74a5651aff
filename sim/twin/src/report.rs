//! What happened in a job. Scripts depend on these names.

use crate::{Processor, Twin, mishaps};
use pyrotwin_catalog::{Machine, Material, Rect};
use pyrotwin_job::plain;
use serde::Serialize;

/// The outcome of a job. Positions are in the job's own coordinates, Y up.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// The machine's name.
    pub machine: String,
    /// The protocol that it spoke, as on the command line.
    pub dialect: String,
    /// The material's name.
    pub material: String,
    /// Whether that was fitted to a real burn. Otherwise the tones are a starting point.
    pub calibrated: bool,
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
    /// The same of the artwork's rectangle, or of what G-code means to burn.
    pub job_bounds_mm: [f64; 4],
    /// The same of the beam's centre while lit, and of the pen's while it inked, if either ever did.
    pub burn_bounds_mm: Option<[f64; 4]>,
    /// Optical energy emitted.
    pub energy_j: f64,
    /// The length that the pen drew, on a machine that has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inked_mm: Option<f64>,
    /// What all the motors drew on average in `machine_seconds`, if the profile gives their currents.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_current_a: Option<f64>,
    /// The farthest that the lit beam or the inking pen was from where it was commanded to be.
    pub max_error_mm: f64,
    /// The alarms that the firmware raised.
    pub alarms: Vec<String>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl Report {
    /// The version that this release writes.
    pub const VERSION: u32 = 1;

    /// It has no alarms yet.
    pub(crate) fn of(
        twin: &Twin<impl Processor>,
        scene: &Scene,
        failure: Option<String>,
        mut warnings: Vec<String>,
    ) -> Self {
        let (plant, recorder) = (twin.plant(), twin.recording());
        let mut mishaps = mishaps::warnings(plant, recorder, scene.machine);
        mishaps.retain(|mishap| !warnings.contains(mishap));
        warnings.extend(mishaps);
        let to_job_mm = scene.origin_on_bed_mm.map(|at_mm| -at_mm);
        let [x_mm, y_mm] = plant.head_mm();
        let counted_mm = plant.z_steps() as f64 / f64::from(scene.machine.settings.steps_per_mm[2]);
        let z_mm = plant.height_mm().unwrap_or(counted_mm);
        Self {
            version: Self::VERSION,
            machine: scene.machine.name.clone(),
            dialect: scene.machine.dialect.word().into(),
            material: scene.material.name.clone(),
            calibrated: scene.material.under(&scene.machine.laser).calibrated,
            seed: scene.seed,
            completed: failure.is_none(),
            failure,
            machine_seconds: plain(recorder.machine_seconds()),
            starved_seconds: plain(recorder.starved_seconds()),
            steps: recorder.steps,
            end_mm: [x_mm + to_job_mm[0], y_mm + to_job_mm[1], z_mm].map(plain),
            plaque_bounds_mm: corners(scene.plaque),
            job_bounds_mm: corners(scene.outline),
            burn_bounds_mm: recorder.burn_on_bed().map(|burn| corners(burn.shifted(to_job_mm))),
            energy_j: plain(recorder.energy_j),
            inked_mm: scene.machine.pen.as_ref().map(|_| plain(plant.inked_mm())),
            mean_current_a: recorder.mean_current_a().map(plain),
            max_error_mm: plain(recorder.max_error_mm()),
            alarms: Vec::new(),
            warnings,
        }
    }
}

/// What a report says that a twin does not know. Rectangles are in the job's coordinates.
pub(crate) struct Scene<'a> {
    pub machine: &'a Machine,
    pub material: &'a Material,
    pub seed: u64,
    pub origin_on_bed_mm: [f64; 2],
    pub plaque: Rect,
    pub outline: Rect,
}

fn corners(rect: Rect) -> [f64; 4] {
    [rect.min_mm[0], rect.min_mm[1], rect.max_mm[0], rect.max_mm[1]].map(plain)
}
