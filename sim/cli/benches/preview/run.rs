//! Timing one `pyrotwin preview`, from the start of its process to the end.

use crate::Outcome;
use serde_json::Value;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

/// A process can ask only for the peak memory of all its children together, so each run has a parent of its own:
/// this program, with this as its first argument.
pub(crate) const AS_PARENT: &str = "--as-parent";

#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub machine_seconds: f64,
    pub wall_seconds: f64,
    /// Not-a-number where it cannot be measured.
    pub peak_mb: f64,
}

impl Run {
    /// The middle one of some runs in a folder. `arguments` are split at spaces.
    pub(crate) fn median(folder: &Path, arguments: &str, runs: usize) -> Outcome<Self> {
        let mut all = (0..runs).map(|_| Self::once(folder, arguments)).collect::<Outcome<Vec<_>>>()?;
        all.sort_by(|one, other| one.wall_seconds.total_cmp(&other.wall_seconds));
        Ok(all[runs / 2])
    }

    fn once(folder: &Path, arguments: &str) -> Outcome<Self> {
        let mut command = Command::new(env::current_exe()?);
        command.args([AS_PARENT, "preview", "--report", "report.json"]).args(arguments.split_whitespace());
        // The user's own machines have no place here.
        let output = command.current_dir(folder).env("PYROTWIN_HOME", folder).output()?;
        let figures = String::from_utf8(output.stdout)?;
        let (wall_seconds, peak_mb) =
            figures.split_once(' ').ok_or(String::from_utf8_lossy(&output.stderr))?;
        let report: Value = serde_json::from_slice(&fs::read(folder.join("report.json"))?)?;
        let machine_seconds = report["machine_seconds"].as_f64().ok_or("the report has no time")?;
        Ok(Self { machine_seconds, wall_seconds: wall_seconds.parse()?, peak_mb: peak_mb.parse()? })
    }

    pub(crate) fn times_real_time(&self) -> f64 {
        self.machine_seconds / self.wall_seconds
    }
}

/// Runs `pyrotwin`, and prints its seconds and its megabytes.
pub(crate) fn be_parent(arguments: impl Iterator<Item = String>) -> Outcome<()> {
    let started = Instant::now();
    let output = Command::new(env!("CARGO_BIN_EXE_pyrotwin")).args(arguments).output()?;
    let wall_seconds = started.elapsed().as_secs_f64();
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    print!("{wall_seconds} {}", peak_mb()?);
    Ok(())
}

#[cfg(unix)]
fn peak_mb() -> Outcome<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    let bytes_per_unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Ok(getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as f64 * bytes_per_unit / 1e6)
}

#[cfg(not(unix))]
fn peak_mb() -> Outcome<f64> {
    Ok(f64::NAN)
}
