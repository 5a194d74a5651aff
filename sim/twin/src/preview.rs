//! The one path, from end to end: a host streams a job to a twin, and a plaque comes out.

use crate::{Report, Twin, mishaps};
use pyrotwin_catalog::{Machine, Material, Rect};
use pyrotwin_host::{GrblHost, HostError, Unattended, preflight};
use pyrotwin_job::{Job, JobError};
use pyrotwin_plant::{Setup, Surface};
use std::time::Duration;

/// Long enough for a last byte to arrive, and for any ringing to die away.
const LONGEST_SETTLING: Duration = Duration::from_secs(10);

/// A job that has passed its checks, and the world in which it will run.
pub struct Preview<'a> {
    job: &'a Job,
    machine: &'a Machine,
    material: &'a Material,
    warnings: Vec<String>,
    /// Starts as the job's plaque, fixed on an empty bed.
    pub setup: Setup,
}

impl<'a> Preview<'a> {
    /// Checks the job. Nothing has moved yet if this fails.
    pub fn new(job: &'a Job, machine: &'a Machine, material: &'a Material) -> Result<Self, JobError> {
        let setup = Setup::new(job.plaque.shifted(job.origin_on_bed_mm));
        Ok(Self { job, machine, material, warnings: preflight(job, machine)?, setup })
    }

    /// What the checks found. The report's warnings begin with these.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Switches the machine on and runs the job. `progress` is told the virtual time and the line.
    pub fn run(self, progress: impl FnMut(Duration, usize)) -> (Report, Surface) {
        let mut twin = Twin::new(self.machine, self.material, &self.setup);
        let mut host = GrblHost::new(&mut twin, self.machine, Unattended(progress));
        let prepared = host.prepare(self.job);
        host.link().start_recording();
        let ending = prepared.and_then(|()| host.run(self.job));

        let deadline = twin.elapsed() + LONGEST_SETTLING;
        twin.run_until(deadline, Twin::has_settled);
        (self.report(&twin, ending.err()), twin.finish())
    }

    fn report(mut self, twin: &Twin, failure: Option<HostError>) -> Report {
        let (plant, recorder) = (twin.plant(), twin.recording());
        self.warnings.extend(mishaps::warnings(plant, recorder, self.machine));
        let to_job_mm = self.job.origin_on_bed_mm.map(|at_mm| -at_mm);
        let [x_mm, y_mm] = plant.head_mm();
        let z_mm = plant.z_steps() as f64 / f64::from(self.machine.settings.steps_per_mm[2]);
        Report {
            version: Report::VERSION,
            machine: self.machine.name.clone(),
            material: self.material.name.clone(),
            seed: self.setup.seed,
            completed: failure.is_none(),
            failure: failure.as_ref().map(HostError::to_string),
            machine_seconds: tidy(recorder.machine_seconds()),
            starved_seconds: tidy(recorder.starved_seconds()),
            steps: recorder.steps,
            end_mm: [x_mm + to_job_mm[0], y_mm + to_job_mm[1], z_mm].map(tidy),
            plaque_bounds_mm: corners(self.job.plaque),
            job_bounds_mm: corners(self.job.outline),
            burn_bounds_mm: recorder.burn_on_bed.map(|burn| corners(burn.shifted(to_job_mm))),
            energy_j: tidy(recorder.energy_j),
            max_error_mm: tidy(recorder.max_error_mm()),
            alarms: failure
                .iter()
                .filter(|error| matches!(error, HostError::Alarm { .. }))
                .map(HostError::to_string)
                .collect(),
            warnings: self.warnings,
        }
    }
}

fn corners(rect: Rect) -> [f64; 4] {
    [rect.min_mm[0], rect.min_mm[1], rect.max_mm[0], rect.max_mm[1]].map(tidy)
}

/// Drops digits that mean nothing, and the sign of a zero.
fn tidy(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}
