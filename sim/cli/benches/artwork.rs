//! How `pyrotwin export` meets large artwork: what passes a limit is refused at once, and below the
//! limits the time grows as the input does. It fails if a target is missed.

use flate2::Compression;
use flate2::write::GzEncoder;
use image::{GrayImage, Rgb, RgbImage};
use std::error::Error;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

const SLOWEST_REFUSAL_S: f64 = 1.0;
/// For ten times the input. Sorting, and falling out of the cache, add a little.
const MOST_TIMES_AS_LONG: f64 = 15.0;
const RUNS: usize = 3;

type Outcome<T> = Result<T, Box<dyn Error>>;
/// Writes an input of the given size to a path, and gives the options to burn it with.
type Maker = fn(&Path, u32) -> Outcome<String>;

/// Each kind of input, its file, and the smaller of its two sizes.
const GROWING: [(&str, &str, u32, Maker); 9] = [
    ("megapixels of JPEG", "photo.jpg", 10, photograph),
    ("megapixels of PNG", "photo.png", 10, photograph),
    ("cm2 of dithered picture", "ramp.png", 100, dithered),
    ("filled shapes", "fills.svg", 20_000, |path, count| put(path, svg(&scattered(count, "")))),
    ("strokes", "strokes.svg", 20_000, |path, count| {
        put(path, svg(&scattered(count, r#"fill="none" stroke="black" stroke-width="0.1""#)))
    }),
    ("levels of groups, 200 times", "deep.svg", 25, |path, depth| put(path, svg(&nest(depth).repeat(200)))),
    ("lines of text in SVG", "text.svg", 300, |path, count| put(path, svg(&labels(count)))),
    ("texts in a project", "texts.ron", 1000, |path, count| put(path, project(count))),
    ("lines of G-code", "job.nc", 200_000, |path, count| put(path, gcode(count))),
];

/// Each limit, and a file and a size that pass it.
const REFUSED: [(&str, &str, u32, Maker); 9] = [
    ("151 megapixels", "wide.png", 12_300, |path, side| {
        GrayImage::new(side, side).save(path)?;
        Ok(String::new())
    }),
    ("a file of 257 MB", "long.nc", 257, |path, megabytes| {
        put(path, b"G4 P0\n".repeat(megabytes as usize * 166_667))
    }),
    ("SVG of 65 MB", "long.svg", 65, |path, megabytes| {
        put(path, svg(&" ".repeat(megabytes as usize * 1_000_000)))
    }),
    ("SVG that unpacks to 1 GB", "long.svgz", 1000, compressed),
    ("257 levels of SVG", "deep.svg", 256, |path, depth| put(path, svg(&nest(depth)))),
    ("a million levels of SVG", "deep.svg", 1_000_000, |path, depth| put(path, svg(&nest(depth)))),
    ("500,001 SVG elements", "many.svg", 500_000, |path, count| put(path, svg(&scattered(count, "")))),
    ("SVG copies of copies, 10^12", "copies.svg", 12, |path, levels| put(path, svg(&copies(levels)))),
    ("10,001 items in a project", "many.ron", 10_001, |path, count| put(path, project(count))),
];

fn put(path: &Path, contents: impl AsRef<[u8]>) -> Outcome<String> {
    fs::write(path, contents)?;
    Ok(String::new())
}

/// Gradients with some noise, which a compressor cannot skip.
fn photograph(path: &Path, megapixels: u32) -> Outcome<String> {
    let side = (1e6 * f64::from(megapixels)).sqrt().ceil() as u32;
    let pixel = |x: u32, y: u32| {
        let noise = (x * 31 + y * 17).wrapping_mul(x ^ y) >> 7 & 15;
        Rgb([x, y, (x + y) / 2].map(|along| (along * 240 / side + noise) as u8))
    };
    RgbImage::from_fn(side, side, pixel).save(path)?;
    Ok("--width 60".into())
}

fn dithered(path: &Path, area_cm2: u32) -> Outcome<String> {
    GrayImage::from_fn(256, 256, |x, _| image::Luma([x as u8])).save(path)?;
    Ok(format!("--mode jarvis --width {}", 10.0 * f64::from(area_cm2).sqrt()))
}

fn compressed(path: &Path, megabytes: u32) -> Outcome<String> {
    let mut packer = GzEncoder::new(fs::File::create(path)?, Compression::fast());
    packer.write_all(b"<svg>")?;
    (0..megabytes).try_for_each(|_| packer.write_all(&vec![b' '; 1_000_000]))?;
    packer.finish()?;
    Ok(String::new())
}

fn svg(shapes: &str) -> String {
    format!(r#"<svg width="300mm" height="300mm" viewBox="0 0 300 300">{shapes}</svg>"#)
}

/// Evenly over 280 mm, and in no order that would help.
fn places(count: u32) -> impl Iterator<Item = [f64; 2]> {
    (0..count)
        .map(|index| [0.754_877_7, 0.569_840_3].map(|step| 10.0 + 280.0 * (step * f64::from(index)).fract()))
}

fn scattered(count: u32, paint: &str) -> String {
    places(count).map(|[x, y]| format!(r#"<path d="M{x:.2} {y:.2}q.4 .6 .8 0" {paint}/>"#)).collect()
}

fn labels(count: u32) -> String {
    places(count)
        .map(|[x, y]| format!(r#"<text x="{x:.2}" y="{y:.2}" font-size="3">Plaque</text>"#))
        .collect()
}

fn nest(depth: u32) -> String {
    let opening = r#"<g transform="translate(.1)"><path d="M5 5h1v1z"/>"#;
    opening.repeat(depth as usize) + &"</g>".repeat(depth as usize)
}

fn copies(levels: u32) -> String {
    let level = |level: u32| {
        format!(r##"<g id="g{}">{}</g>"##, level + 1, format!(r##"<use href="#g{level}"/>"##).repeat(10))
    };
    r#"<rect id="g0" width="9" height="9"/>"#.to_owned() + &(0..levels).map(level).collect::<String>()
}

fn project(count: u32) -> String {
    let item = |[x, y]: [f64; 2]| {
        format!("(at_mm: ({x:.2}, {y:.2}), content: Text(text: \"Oak\", height_mm: 2)),\n")
    };
    format!(
        "Project(version: 1, plaque_mm: (300, 300), items: [{}])",
        places(count).map(item).collect::<String>()
    )
}

fn gcode(count: u32) -> String {
    let line = |index: u32| format!("G1 X{} Y{}\n", 10 + index % 2, 10 + index / 2 % 2);
    "M4 S1000 F1000\n".to_owned() + &(0..count).map(line).collect::<String>()
}

/// The median time, and the error if there was one.
fn export(folder: &Path, file: &str, size: u32, make: Maker) -> Outcome<(f64, Option<String>)> {
    let options = make(&folder.join(file), size)?;
    let (mut seconds, mut error) = ([0.0; RUNS], None);
    for run_s in &mut seconds {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pyrotwin"));
        command.args(["export", file, "-o", "out.nc"]).args(options.split_whitespace()).current_dir(folder);
        let started = Instant::now();
        let output = command.output()?;
        *run_s = started.elapsed().as_secs_f64();
        error = (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned());
    }
    seconds.sort_by(f64::total_cmp);
    Ok((seconds[RUNS / 2], error))
}

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let (folder, mut is_met) = (scratch.path(), true);
    for (name, file, size, make) in REFUSED {
        let (seconds, error) = export(folder, file, size, make)?;
        if !error.as_ref().is_some_and(|error| error.contains("limit")) {
            return Err(format!("{name} was not refused for a limit: {}", error.unwrap_or_default()).into());
        }
        println!("{name:<38} refused in {seconds:.2} s");
        is_met &= seconds < SLOWEST_REFUSAL_S;
    }
    for (name, file, size, make) in GROWING {
        let [small, large] = [size, 10 * size].map(|size| match export(folder, file, size, make)? {
            (seconds, None) => Outcome::Ok(seconds),
            (_, Some(error)) => Err(error.into()),
        });
        let (small_s, large_s) = (small?, large?);
        let ratio = large_s / small_s;
        println!("{size:>7} {name:<30} {small_s:.2} s; ten times as many {large_s:.2} s: {ratio:.1} x");
        is_met &= ratio < MOST_TIMES_AS_LONG;
    }
    let verdict = if is_met { "met" } else { "MISSED" };
    println!(
        "Targets {verdict}: refusals within {SLOWEST_REFUSAL_S} s, and growth under {MOST_TIMES_AS_LONG} x"
    );
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
