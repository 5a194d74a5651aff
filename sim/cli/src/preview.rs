//! `pyrotwin preview`.

use crate::arguments::{Grain, PreviewArguments, blame};
use crate::failure::Failure;
use crate::output::{self, Outputs};
use indicatif::{ProgressBar, ProgressStyle};
use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_job::{Job, Size};
use pyrotwin_plant::{GrainAxis, Surface};
use pyrotwin_twin::{Preview, Report};
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

/// A run shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(400);
/// The bar is brought up to date once in this much machine time.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(10);

pub fn run(arguments: &PreviewArguments) -> Result<(), Failure> {
    let input = arguments.input.as_deref();
    let mut targets: Vec<&Path> =
        [Some(&*arguments.output), arguments.tone.as_deref()].into_iter().flatten().collect();
    targets.iter().try_for_each(|picture| require_png(picture))?;
    targets.extend(arguments.report.as_deref());
    output::check_targets(&targets, &arguments.job.sources(input))?;

    let (machine, material) =
        (Machine::load(&arguments.job.machine)?, Material::load(&arguments.job.material)?);
    let job = arguments.job.plan(input, &machine)?;
    let mut preview = Preview::new(&job, &machine, &material).map_err(blame(input))?;
    preview.setup.seed = arguments.job.seed;
    preview.setup.grain = match arguments.grain {
        Grain::X => GrainAxis::X,
        Grain::Y => GrainAxis::Y,
    };
    let told = preview.warnings().len();
    preview.warnings().iter().for_each(|warning| output::tell("warning", warning));

    let bar = progress_bar(job.program.text().lines().count());
    let (started, mut next_update) = (Instant::now(), Duration::ZERO);
    let (report, surface) = preview.run(|machine_time, line| {
        if machine_time >= next_update && started.elapsed() > PATIENCE {
            next_update = machine_time + PROGRESS_INTERVAL;
            bar.set_message(format!("{} on the machine", duration(machine_time.as_secs_f64())));
            bar.set_position(line as u64);
        }
    });
    if started.elapsed() > PATIENCE {
        bar.finish_with_message("drawing the plaque");
    }
    let written = write_files(arguments, &job, &report, &surface);
    bar.finish_and_clear();

    report.warnings[told..].iter().for_each(|warning| output::tell("warning", warning));
    written?;
    output::print(&summary(&job, &material, &report, &targets));
    report.failure.map_or(Ok(()), |reason| Err(Failure::Job(reason)))
}

fn require_png(path: &Path) -> Result<(), Failure> {
    match path.extension() {
        Some(extension) if !extension.eq_ignore_ascii_case("png") => Err(Failure::Usage(format!(
            "pictures are written as PNG, so {} should end in .png",
            path.display()
        ))),
        _ => Ok(()),
    }
}

fn progress_bar(lines: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:32} {percent:>3} %  {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(lines as u64).with_style(style)
}

fn write_files(
    arguments: &PreviewArguments,
    job: &Job,
    report: &Report,
    surface: &Surface,
) -> Result<(), Failure> {
    let mut outputs = Outputs::default();
    outputs.add(&arguments.output, |out| pyrotwin_render::write_lit(surface, out))?;
    if let Some(path) = &arguments.tone {
        let area = match report.burn_bounds_mm {
            Some([left_mm, bottom_mm, right_mm, top_mm]) if !job.is_artwork => {
                Rect { min_mm: [left_mm, bottom_mm], max_mm: [right_mm, top_mm] }
            }
            _ => job.outline,
        };
        let on_plaque = area.shifted(job.plaque.min_mm.map(|at_mm| -at_mm));
        outputs.add(path, |out| pyrotwin_render::write_tone(surface, &on_plaque, out))?;
    }
    if let Some(path) = &arguments.report {
        outputs.add(path, |out| {
            serde_json::to_writer_pretty(&mut *out, report)?;
            writeln!(out)
        })?;
    }
    outputs.commit()
}

fn summary(job: &Job, material: &Material, report: &Report, written: &[&Path]) -> String {
    let standing =
        if material.calibrated { "" } else { " (not calibrated: its shades are a starting point)" };
    let written: Vec<String> = written.iter().map(|path| path.display().to_string()).collect();
    [
        ("Machine", report.machine.clone()),
        ("Material", format!("{}{standing}", report.material)),
        ("Size", format!("{}, on a plaque of {}", Size(job.outline.size_mm()), Size(job.plaque.size_mm()))),
        ("Machine time", duration(report.machine_seconds)),
        ("Energy", format!("{:.1} J", report.energy_j)),
        ("Path error", format!("{:.2} mm at most", report.max_error_mm)),
        ("Wrote", written.join(", ")),
    ]
    .map(|(label, value)| format!("{label:<14}{value}\n"))
    .concat()
}

fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..60 => format!("{seconds:.1} s"),
        60..3600 => format!("{} min {:02} s", whole / 60, whole % 60),
        _ => format!("{} h {:02} min", whole / 3600, whole / 60 % 60),
    }
}
