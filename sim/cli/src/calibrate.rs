//! `pyrotwin calibrate`.

use crate::arguments::{CardArguments, FitArguments, as_flag, candidates, files_of, load, word_for};
use crate::failure::Failure;
use crate::output::{self, Outputs};
use crate::wording::{duration, table, wrote};
use image::RgbImage;
use image::codecs::png::PngEncoder;
use pyrotwin_calibration::{CalibrationError, Card, Fit, Photograph, Readings};
use pyrotwin_catalog::check::all_in_range;
use pyrotwin_catalog::{Machine, Material, text};
use pyrotwin_job::{JobError, Picture, Size};
use pyrotwin_twin::Preview;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const LARGEST_TABLE_BYTES: usize = 1_000_000;

pub(crate) fn card(arguments: &CardArguments) -> Result<(), Failure> {
    let targets: Vec<&Path> =
        [Some(&*arguments.output), arguments.table.as_deref()].into_iter().flatten().collect();
    output::check_targets(&targets, &files_of(Some(&arguments.machine), Some(&arguments.material)))?;
    let (machine, material): (Machine, Material) = (load(&arguments.machine)?, load(&arguments.material)?);
    let blame = |source| Failure::Input { input: "the card".into(), source };
    let card = Card::new(&machine);
    let job = card.job(&material).map_err(blame)?;
    let (report, _) = Preview::new(&job, &machine, &material).map_err(blame)?.run(|_, _| {});
    output::warn(&report.warnings);
    report.failure.map_or(Ok(()), |reason| Err(Failure::Job(reason)))?;

    let mut outputs = Outputs::default();
    outputs.add(&arguments.output, |out| job.write_gcode(out))?;
    if let Some(path) = &arguments.table {
        outputs.add(path, |out| out.write_all(card.blank_table().as_bytes()))?;
    }
    outputs.commit()?;
    let (file, machine) = (arguments.output.display(), &arguments.machine);
    output::print(&table([
        ("Wood", format!("{} or more, with the grain along its length", Size(Card::SIZE_MM))),
        ("Machine time", duration(report.machine_seconds)),
        wrote(&targets),
        ("Next", format!("pyrotwin send {file} --machine {machine} --port PORT")),
        (
            "Then",
            format!("pyrotwin calibrate fit PHOTO --machine {machine} --material {}", arguments.material),
        ),
    ]));
    Ok(())
}

pub(crate) fn fit(arguments: &FitArguments) -> Result<(), Failure> {
    let stem = arguments.output.file_stem().unwrap_or_default().to_string_lossy();
    let picture_path: PathBuf = arguments
        .picture
        .clone()
        .unwrap_or_else(|| arguments.output.with_file_name(format!("{stem}-fit.png")));
    output::require_png(&picture_path)?;
    let mut sources = files_of(arguments.machine.as_deref(), Some(&arguments.material));
    sources.push(arguments.input.clone());
    let targets = [&*arguments.output, &picture_path];
    output::check_targets(&targets, &sources)?;
    let FitArguments { bare, watts, pitch, .. } = *arguments;
    all_in_range([
        ("bare", bare, 15.0..=100.0),
        ("watts", watts, 0.01..=1000.0),
        ("pitch", pitch, 0.02..=5.0),
    ])
    .map_err(as_flag)?;

    let base: Material = load(&arguments.material)?;
    let (mut fit, picture, machine, cells) = fit_file(arguments, &base)?;
    fit.name(arguments.name.as_deref().unwrap_or(&stem), &machine, &base);
    output::warn(&fit.notes);

    let mut outputs = Outputs::default();
    outputs.add(&arguments.output, |out| fit.write_material(out))?;
    outputs.add(&picture_path, |out| {
        picture.write_with_encoder(PngEncoder::new(out)).map_err(io::Error::other)
    })?;
    outputs.commit()?;

    let (response, colours) = (&fit.material.response, &fit.material.colours);
    let held_out = fit.held_out_residual.map(|residual| {
        ("Held out", format!("{residual:.1} L* RMS, each half of the cells predicted from the other"))
    });
    let rows = [
        ("Material", format!("{}, from {} on {}", fit.material.name, base.name, machine.name)),
        ("Browns at", format!("{:.2} J/mm2", response.midpoint_j_mm2)),
        ("Range", format!("L* {:.0} bare, to {:.0} charred", colours.bare[0], colours.char[0])),
        ("Residual", format!("{:.1} L* RMS over {cells} cells", fit.residual)),
    ];
    let last =
        [wrote(&targets), ("Use it", format!("--material {}", word_for::<Material>(&arguments.output)))];
    output::print(&table(rows.into_iter().chain(held_out).chain(last)));
    Ok(())
}

/// The fit, its picture, the machine that burned the cells, and their number.
fn fit_file(arguments: &FitArguments, base: &Material) -> Result<(Fit, RgbImage, Machine, usize), Failure> {
    let input = || text::one_line(&arguments.input.to_string_lossy());
    let blame = |source| Failure::Calibration { input: input(), source };
    let bytes = text::read_limited(&arguments.input, pyrotwin_job::LARGEST_FILE_MB)
        .map_err(|error| Failure::Input { input: input(), source: JobError::Unreadable(error) })?;
    let mut machines = candidates(arguments.machine.as_deref())?;
    let fit_to = |mut readings: Readings| {
        readings.bare_lightness = arguments.bare.or(readings.bare_lightness);
        Fit::of(&readings, base).map(|fit| (fit, readings.cells.len())).map_err(blame)
    };

    if Picture::is_recognised(&bytes) {
        if arguments.watts.or(arguments.pitch).is_some() {
            return Err(Failure::Usage(
                "--watts and --pitch are for tables; a card's are its machine's".into(),
            ));
        }
        let photograph = Photograph::decode(&bytes).map_err(blame)?;
        let shown = machines.iter().position(|machine| photograph.shows(&Card::new(machine)));
        let machine = machines.swap_remove(shown.unwrap_or(0));
        let card = Card::new(&machine);
        let (fit, cells) = fit_to(photograph.read(&card).map_err(blame)?)?;
        let picture = fit.beside_photograph(&photograph, &card).map_err(blame)?;
        return Ok((fit, picture, machine, cells));
    }
    let table =
        Some(bytes).filter(|bytes| bytes.len() <= LARGEST_TABLE_BYTES).and_then(|bytes| text::decode(&bytes));
    let neither = "it is neither a picture nor a table; save a spreadsheet as CSV, of 1 MB at most";
    let table = table.ok_or_else(|| blame(CalibrationError::TooLittle(neither.into())))?;
    let mut machine = machines.swap_remove(0);
    machine.laser.power_w = arguments.watts.unwrap_or(machine.laser.power_w);
    machine.pitch_mm = arguments.pitch.or(machine.pitch_mm);
    let (fit, cells) = fit_to(Readings::from_table(&table, &machine).map_err(blame)?)?;
    let picture = fit.beside_readings().map_err(blame)?;
    Ok((fit, picture, machine, cells))
}
