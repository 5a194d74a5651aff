//! Speed and memory of `pyrotwin preview`, from the start of the process to the written picture.
//! It fails if a target is missed.

use serde_json::Value;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

const RASTER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/grbl/jobs/raster.nc");
const LEAST_TIMES_REAL_TIME: f64 = 500.0;
const MOST_MEMORY_MB: f64 = 600.0;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Prints the median of some runs, and gives it as a multiple of real time.
fn measure(folder: &Path, name: &str, arguments: &[&str], runs: usize) -> Outcome<f64> {
    let mut wall_seconds = Vec::new();
    for _ in 0..runs {
        let started = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_pyrotwin"));
        let output = command
            .args(["preview", "--report", "report.json"])
            .args(arguments)
            .current_dir(folder)
            .output()?;
        wall_seconds.push(started.elapsed().as_secs_f64());
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
    }
    wall_seconds.sort_by(f64::total_cmp);
    let report: Value = serde_json::from_slice(&fs::read(folder.join("report.json"))?)?;
    let machine_seconds = report["machine_seconds"].as_f64().ok_or("the report has no time")?;
    let (median_seconds, ratio) = (wall_seconds[runs / 2], machine_seconds / wall_seconds[runs / 2]);
    println!("{name:<28}{machine_seconds:>8.0} s in {median_seconds:>6.2} s: {ratio:>5.0} x real time");
    Ok(ratio)
}

/// The most memory that any run so far has held.
#[cfg(unix)]
fn peak_memory_mb() -> Outcome<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    let bytes_per_unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Ok(getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as f64 * bytes_per_unit / 1e6)
}

#[cfg(not(unix))]
fn peak_memory_mb() -> Outcome<f64> {
    Err("memory is measured only on Unix".into())
}

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    let raster_ratio = measure(folder, "raster.nc on grbl", &[RASTER, "--machine", "grbl"], 9)?;
    measure(folder, "the sample on pled", &[], 3)?;

    // Every pixel burns, in shades that change at every fourth.
    let shade = |x: u32, y: u32| image::Luma([((x / 4 + y) % 7 * 32) as u8]);
    image::GrayImage::from_fn(1600, 1600, shade).save(folder.join("full.png"))?;
    measure(folder, "360 x 360 mm, all burned", &["full.png", "--mode", "shades", "--tone", "tone.png"], 1)?;
    let memory_mb = peak_memory_mb()?;
    println!("{:<28}{memory_mb:>8.0} MB", "  its peak memory");

    let is_met = raster_ratio >= LEAST_TIMES_REAL_TIME && memory_mb < MOST_MEMORY_MB;
    let verdict = if is_met { "met" } else { "MISSED" };
    println!("Targets {verdict}: {LEAST_TIMES_REAL_TIME} x on raster.nc, and under {MOST_MEMORY_MB} MB");
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
