//! A job with all that it was made for.

mod moves;

pub use moves::Moves;
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_job::Job;
use pyrotwin_plant::Setup;
use std::sync::OnceLock;

/// A job, its machine and its wood.
#[derive(Debug)]
pub struct Plan {
    /// What the user calls it.
    pub name: String,
    /// The job.
    pub job: Job,
    /// The machine.
    pub machine: Machine,
    /// The wood.
    pub material: Material,
    /// The built-in name or the file that the machine came from.
    pub machine_source: String,
    /// Likewise the wood.
    pub material_source: String,
    /// The plaque's thickness, if it was given.
    pub thickness_mm: Option<f64>,
    /// What its checks found.
    pub warnings: Vec<String>,
    /// The commanded path.
    pub moves: Moves,
    /// The time that it takes, once a twin has run it.
    pub machine_seconds: OnceLock<f64>,
    line_starts: Vec<usize>,
}

impl Plan {
    /// Reads the whole job, so it takes a while.
    pub fn new(name: impl Into<String>, job: Job, machine: Machine, material: Material) -> Self {
        let text = job.program.text();
        Self {
            name: name.into(),
            line_starts: text.lines().map(|line| line.as_ptr() as usize - text.as_ptr() as usize).collect(),
            moves: Moves::of(&job, &machine),
            machine_source: machine.name.clone(),
            material_source: material.name.clone(),
            thickness_mm: None,
            warnings: Vec::new(),
            machine_seconds: OnceLock::new(),
            job,
            machine,
            material,
        }
    }

    /// The number of lines in the job's text.
    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// One of them, counted from 1.
    pub fn line(&self, number: usize) -> &str {
        let start = self.line_starts.get(number.wrapping_sub(1));
        start.and_then(|&start| self.job.program.text()[start..].lines().next()).unwrap_or_default()
    }

    /// The best that is known of how long it takes.
    pub fn seconds(&self) -> f64 {
        self.machine_seconds.get().copied().unwrap_or(self.moves.least_seconds)
    }

    /// Where on the bed the job's zero lies, if the plaque's lower left corner is put at `corner_mm`.
    pub(crate) fn origin_on_bed_mm(&self, corner_mm: Option<[f64; 2]>) -> [f64; 2] {
        let from_corner =
            |corner_mm: [f64; 2]| [0, 1].map(|axis| corner_mm[axis] - self.job.plaque.min_mm[axis]);
        corner_mm.map_or(self.job.origin_on_bed_mm, from_corner)
    }

    /// The job, moved there.
    pub(crate) fn job_at(&self, corner_mm: Option<[f64; 2]>) -> Job {
        let mut job = self.job.clone();
        job.origin_on_bed_mm = self.origin_on_bed_mm(corner_mm);
        job
    }

    /// The bed of a preview, with the plaque moved there and its light kept.
    pub(crate) fn setup_at(&self, corner_mm: Option<[f64; 2]>) -> Setup {
        let mut setup = Setup::new(self.job.plaque.shifted(self.origin_on_bed_mm(corner_mm)));
        (setup.grain, setup.copies_light) = (self.job.grain, true);
        setup
    }
}
