//! `pyrotwin preview`.

use crate::arguments::{PreviewArguments, blame};
use crate::board::Board;
use crate::failure::Failure;
use crate::output::{self, Outputs};
use crate::wording::{TwinProgress, duration, marked, spent, table, wrote};
use pyrotwin_catalog::{Material, Rect};
use pyrotwin_job::{Job, Size, Tool};
use pyrotwin_plant::Surface;
use pyrotwin_twin::{Core, Preview, Report};
use std::path::Path;

pub(crate) fn run(arguments: &PreviewArguments) -> Result<(), Failure> {
    let input = arguments.input.as_deref();
    let mut targets: Vec<&Path> =
        [Some(&*arguments.output), arguments.tone.as_deref()].into_iter().flatten().collect();
    targets.iter().try_for_each(|picture| output::require_png(picture))?;
    targets.extend(arguments.report.as_deref());

    let order = arguments.job.read(input, &targets)?;
    let machine = arguments.job.machine_for(&order)?;
    let (job, material) = order.plan(&machine)?;
    let mut preview = Preview::new(&job, &machine, &material).map_err(blame(input))?;
    preview.setup.seed = arguments.job.seed;
    let told = preview.warnings().len();
    output::warn(preview.warnings());

    let mut board = Board::open(&arguments.board)?;
    let mut progress = TwinProgress::new(&job);
    let update = |machine_time, line| progress.update(machine_time, line);
    let (likeness, (mut report, surface)) = match &mut board {
        None => (None, preview.run_on(Core::new(&machine, arguments.board.lag_frames()), update)),
        Some(board) => {
            let (likeness, outcome) = board.run(&machine, |remote| preview.run_on(remote, update))?;
            (Some(likeness), outcome)
        }
    };
    report.warnings.extend(likeness.iter().flat_map(|likeness| likeness.warnings.clone()));
    progress.finish("drawing the plaque");
    let written = write_files(arguments, &job, &report, &surface);
    drop(progress);

    output::warn(&report.warnings[told..]);
    written?;
    output::print(&summary(&job, &material, &report, likeness.map(|likeness| likeness.summary), &targets));
    report.failure.map_or(Ok(()), |reason| Err(Failure::Job(reason)))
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
        let on_plaque = area.seen_from(job.plaque.min_mm);
        outputs.add(path, |out| pyrotwin_render::write_tone(surface, &on_plaque, out))?;
    }
    if let Some(path) = &arguments.report {
        outputs.add_json(path, report)?;
    }
    outputs.commit()
}

fn summary(
    job: &Job,
    material: &Material,
    report: &Report,
    board: Option<String>,
    written: &[&Path],
) -> String {
    let standing = match (material.calibrated, material.residual) {
        _ if job.tool == Tool::Pen => String::new(),
        (false, _) => " (not calibrated: its shades are a starting point)".into(),
        (true, Some(residual)) => format!(" (calibrated to {residual:.1} L*)"),
        (true, None) => String::new(),
    };
    let error = ("Path error", format!("{:.2} mm at most", report.max_error_mm));
    let figures = [
        ("Machine", report.machine.clone()),
        ("Material", format!("{}{standing}", report.material)),
        ("Size", format!("{}, on a plaque of {}", Size(job.outline.size_mm()), Size(job.plaque.size_mm()))),
        marked(report),
        ("Machine time", duration(report.machine_seconds)),
    ];
    table(
        figures
            .into_iter()
            .chain(spent(report))
            .chain([error])
            .chain(board.map(|board| ("Board", board)))
            .chain([wrote(written)]),
    )
}
