//! Speed and memory of `pyrotwin preview`, each beside a bare loop's speed just before it. It fails if a target is missed.

mod bare_loop;
mod inputs;
mod run;

use run::Run;
use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn measure(folder: &Path, name: &str, arguments: &str, runs: usize) -> Outcome<Run> {
    let bare = bare_loop::times_real_time();
    let run = Run::median(folder, arguments, runs)?;
    let (Run { machine_seconds, wall_seconds, peak_mb }, speed) = (run, run.times_real_time());
    let percent = 100.0 * speed / bare;
    println!(
        "{name:<36}{machine_seconds:>10.0}{wall_seconds:>9.3}{speed:>13.0}{bare:>11.0}{percent:>6.0} %{peak_mb:>9.0}"
    );
    Ok(run)
}

/// Measures a raster of so many lines, and gives the memory that it took beyond its file.
fn long_file_mb(folder: &Path, lines: u32) -> Outcome<f64> {
    inputs::write_raster(&folder.join("long.nc"), lines)?;
    let file_mb = fs::metadata(folder.join("long.nc"))?.len() as f64 / 1e6;
    let name = format!("{} million lines, {file_mb:.0} MB", f64::from(lines) / 1e6);
    Ok(measure(folder, &name, "long.nc --machine grbl", 1)?.peak_mb - file_mb)
}

fn main() -> Outcome<ExitCode> {
    if env::args().nth(1).as_deref() == Some(run::AS_PARENT) {
        return run::be_parent(env::args().skip(2)).map(|()| ExitCode::SUCCESS);
    }
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    inputs::write_raster(&folder.join("raster.nc"), 40_000)?;
    inputs::write_stripes(&folder.join("stripes.png"), 1600)?;
    fs::write(folder.join("photo.jpg"), pyrotwin_assets::PLACEHOLDER_JPEG)?;

    println!(
        "{:<36}{:>10}{:>9}{:>13}{:>11}{:>8}{:>9}",
        "", "Machine s", "Wall s", "x real time", "Bare loop", "Share", "Peak MB"
    );
    let raster = measure(folder, "A dense raster on grbl", "raster.nc --machine grbl", 15)?;
    let photograph =
        measure(folder, "A 100 mm photograph in shades", "photo.jpg --width 100 --mode shades", 7)?;
    let larger = measure(folder, "  with ten times the area", "photo.jpg --width 316.2 --mode shades", 3)?;
    measure(folder, "The sample", "", 5)?;
    let full = measure(
        folder,
        "360 x 360 mm, all burned, with tone",
        "stripes.png --mode shades --tone tone.png",
        1,
    )?;
    let [short_mb, long_mb] = [long_file_mb(folder, 500_000)?, long_file_mb(folder, 5_000_000)?];

    let least = [
        ("the raster's times real time", raster.times_real_time(), 1000.0),
        ("the photograph's times real time", photograph.times_real_time(), 3000.0),
    ];
    let most = [
        ("the cost of ten times the area", larger.wall_seconds / photograph.wall_seconds, 12.0),
        ("the full plaque's megabytes", full.peak_mb, 600.0),
        ("the megabytes that ten times the lines add, beyond the file", long_mb - short_mb, 2.0),
    ];
    let least = least.map(|(what, figure, bound)| (what, figure, "least", bound, figure < bound));
    let most = most.map(|(what, figure, bound)| (what, figure, "most", bound, figure > bound));
    let mut status = ExitCode::SUCCESS;
    println!();
    for (what, figure, side, bound, is_missed) in least.into_iter().chain(most) {
        let verdict = match is_missed {
            _ if figure.is_nan() => "unknown",
            true => "MISSED",
            false => "met",
        };
        println!("{verdict:<8}{what}: {figure:.1}, and at {side} {bound}");
        status = if is_missed { ExitCode::FAILURE } else { status };
    }
    Ok(status)
}
