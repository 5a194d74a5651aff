//! How much longer a dense raster takes through `send`, a pseudo-terminal and `serve`, in real time and at
//! 115,200 baud, than `preview` says. It fails if the target is missed.

use serde_json::Value;
use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

const RASTER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/grbl/jobs/raster.nc");
const MOST_EXCESS_PERCENT: f64 = 3.0;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn pyrotwin(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pyrotwin"));
    command.args(arguments).args(["--machine", "grbl"]).current_dir(folder);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    command
}

fn figures(report: &Path) -> Outcome<[f64; 3]> {
    let report: Value = serde_json::from_slice(&fs::read(report)?)?;
    Ok(["machine_seconds", "energy_j", "starved_seconds"].map(|key| report[key].as_f64().unwrap_or(f64::NAN)))
}

/// Gives the excess in percent, by the machine's own clock.
fn measure(folder: &Path, name: &str, job: &str) -> Outcome<f64> {
    pyrotwin(folder, &["preview", job, "--report", "previewed.json"]).output()?;
    let mut server = pyrotwin(folder, &["serve", "--pty", "link", "--report", "served.json"]).spawn()?;
    let mut said = BufReader::new(server.stdout.take().ok_or("no output")?);
    said.read_line(&mut String::new())?;
    let started = Instant::now();
    let sent = pyrotwin(folder, &["send", job, "--port", "link", "--yes"]).output();
    let wall_s = started.elapsed().as_secs_f64();
    Command::new("kill").arg(server.id().to_string()).status()?;
    if !server.wait()?.success() || !sent?.status.success() {
        return Err(format!("{name} did not finish").into());
    }

    let [previewed_s, previewed_j, starved_s] = figures(&folder.join("previewed.json"))?;
    let [served_s, served_j, _] = figures(&folder.join("served.json"))?;
    let [time_percent, energy_percent] =
        [served_s / previewed_s, served_j / previewed_j].map(|ratio| 100.0 * (ratio - 1.0));
    println!(
        "{name}: previewed {previewed_s:.2} s ({starved_s:.1} s starved), sent {served_s:.2} s ({time_percent:+.2} %), \
         the whole command {wall_s:.1} s, energy {energy_percent:+.2} %"
    );
    Ok(time_percent)
}

fn main() -> Outcome<ExitCode> {
    if !cfg!(unix) {
        println!("This needs a pseudo-terminal.");
        return Ok(ExitCode::SUCCESS);
    }
    let scratch = tempfile::tempdir()?;
    // More pixels a second than the line can carry, so that every delay in the host shows.
    let mut text = String::from("M4 G1 F6000\n");
    for pixel in 0..15_000 {
        let (row, column) = (pixel / 500, pixel % 500);
        let x_mm = f64::from(if row % 2 == 0 { column } else { 499 - column }) * 0.1;
        writeln!(text, "G1 X{x_mm:.3} Y{:.3} F6000 S{}", f64::from(row) * 0.1, 100 + pixel * 37 % 900)?;
    }
    fs::write(scratch.path().join("saturating.nc"), text + "M5\n")?;

    let excesses = [
        measure(scratch.path(), "A raster that saturates the line", "saturating.nc")?,
        measure(scratch.path(), "raster.nc", RASTER)?,
    ];
    let is_met = excesses.iter().all(|&percent| percent <= MOST_EXCESS_PERCENT);
    println!("Target {}: at most {MOST_EXCESS_PERCENT} % longer", if is_met { "met" } else { "MISSED" });
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
