//! The job that a journal is about.

use super::format::digest;
use crate::preflight_from;
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_job::{Bearings, Job, JobError};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The file that a job was made from.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Source {
    /// Its full path.
    pub path: String,
    /// The SHA-256 of its bytes, in hexadecimal.
    pub sha256: String,
}

impl Source {
    /// Reads a file as it is now. One that can be read only once, such as a pipe, gives none.
    pub fn of(path: &Path) -> Option<Self> {
        let path = path.canonicalize().ok().filter(|path| path.is_file())?;
        Some(Self { sha256: digest(&std::fs::read(&path).ok()?), path: path.to_str()?.into() })
    }
}

/// What a journal is about. It never changes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subject {
    /// The job, as it was sent.
    pub job: Job,
    /// Where that came from.
    pub source: Option<Source>,
    /// The machine, with the settings that its controller had.
    pub machine: Machine,
    /// The controller's coordinates as the job began.
    pub bearings: Bearings,
    /// The wood, for the shadow's picture.
    pub material: Material,
    /// Likewise.
    pub seed: u64,
}

impl Subject {
    /// A job from no file, with the seed 0.
    pub fn new(job: Job, machine: Machine, bearings: Bearings, material: Material) -> Self {
        Self { job, source: None, machine, bearings, material, seed: 0 }
    }

    /// Takes the bearings that homing has given. If they are not those that the settings foretold, G53 and G28
    /// go elsewhere, so the job is checked again.
    pub fn take_bearings(&mut self, bearings: Bearings) -> Result<(), JobError> {
        if std::mem::replace(&mut self.bearings, bearings) == bearings {
            return Ok(());
        }
        // The soft limits have moved with the coordinates, and are left to the controller.
        let mut unlimited = self.machine.clone();
        unlimited.settings.soft_limits = false;
        preflight_from(&self.job, &unlimited, &bearings).map(drop)
    }
}
