//! `pyrotwin scan`: a map of what the sensors read, on the twin or on a real machine.

use super::connection::{Connection, blame_port};
use super::console::Console;
use super::desk::Desk;
use super::ready::take_step;
use crate::arguments::{PortArguments, ScanArguments, blame, candidates, files_of};
use crate::failure::Failure;
use crate::output::{self, Outputs};
use crate::wording::{duration, progress_bar, table};
use image::codecs::png::PngEncoder;
use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_host::{Host, HostError, Link, Operator, Scan, Unattended};
use pyrotwin_job::{Input, JobError, Size};
use pyrotwin_plant::{Print, Setup};
use pyrotwin_twin::Twin;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

/// The sensor sees nothing finer.
const PRINT_PIXEL_MM: f64 = 1.0;
const BAR_COLUMNS: usize = 30;

pub(crate) fn run(arguments: &ScanArguments) -> Result<(), Failure> {
    output::require_png(&arguments.output)?;
    let targets = [&*arguments.output, &arguments.csv];
    let mut sources = files_of(arguments.machine.as_deref(), None);
    sources.extend(arguments.picture.clone());
    output::check_targets(&targets, &sources)?;
    let machine = scanner(arguments.machine.as_deref())?;
    let at_mm = arguments.at.unwrap_or_default();
    let area = arguments
        .size
        .map_or(Rect { min_mm: at_mm, ..machine.bed.area() }, |size_mm| Rect::new(at_mm, size_mm));
    if !(1.0..=1000.0).contains(&arguments.pitch) {
        return Err(Failure::Usage(format!("--pitch is {}, but must be from 1 to 1000", arguments.pitch)));
    }
    let places = Scan::new(area, arguments.pitch).route(&machine).len();
    if places == 0 || area.size_mm().iter().any(|&side_mm| side_mm <= 0.0) {
        return Err(Failure::Usage(format!(
            "the head can reach none of that area; the bed is {}",
            Size(machine.bed.size_mm)
        )));
    }

    let mut scan = Scan::new(area, arguments.pitch);
    let (seconds, ending) = match &arguments.port {
        Some(name) => {
            let port_arguments = PortArguments { name: name.clone(), baud: arguments.baud };
            let memory = Cell::new(arguments.start.recollection(&machine)?);
            let (Connection { port, .. }, desk) =
                (Connection::open(&port_arguments, Some(machine.clone()))?, Desk::open()?);
            let mut host = Host::surveyed(port, &machine, Console::new(&desk)).remembering(&memory);
            let ending =
                take_step(&mut host, Some("Scanning"), |host| read(host, &mut scan, arguments.pitch, places));
            (host.link().now(), ending.map_err(blame_port(&port_arguments)))
        }
        None => {
            let mut twin =
                Twin::new(&machine, &Material::load(machine.usual_material())?, &setup(arguments, &machine)?);
            let ending = read(
                &mut Host::new(&mut twin, &machine, Unattended(|_, _| {})),
                &mut scan,
                arguments.pitch,
                places,
            );
            (twin.elapsed(), ending.map_err(|error| Failure::Job(error.to_string())))
        }
    };
    // A scan that was cut short may have taken many minutes, so its readings are kept.
    if !scan.readings.is_empty() {
        let mut outputs = Outputs::default();
        outputs.add(&arguments.output, |out| {
            scan.picture().write_with_encoder(PngEncoder::new(out)).map_err(io::Error::other)
        })?;
        outputs.add(&arguments.csv, |out| out.write_all(scan.csv().as_bytes()))?;
        outputs.commit()?;
        output::print(&summary(&scan, seconds.as_secs_f64(), targets));
    }
    ending
}

/// The machine that was named, or else the first that has sensors.
fn scanner(name: Option<&str>) -> Result<Machine, Failure> {
    let lacking = || Failure::Usage(format!("`{}` has no `scanner`", name.unwrap_or_default()));
    candidates(name)?.into_iter().find(|machine| machine.scanner.is_some()).ok_or_else(lacking)
}

/// The sheet on the twin's bed.
fn setup(arguments: &ScanArguments, machine: &Machine) -> Result<Setup, Failure> {
    let mut setup = Setup::new(machine.bed.area());
    setup.tags.clone_from(&arguments.tag);
    let path = arguments.picture.as_deref();
    let Input::Picture(picture) = path.map_or_else(Input::sample, Input::load).map_err(blame(path))? else {
        return Err(blame(path)(JobError::BadOption(
            "--picture takes a picture, such as a PNG or a JPEG".into(),
        )));
    };
    let lumas =
        picture.resized(machine.bed.size_mm.map(|side_mm| (side_mm / PRINT_PIXEL_MM) as u32)).on_white();
    setup.print = Some(Print::new(lumas.width() as usize, lumas.height() as usize, lumas.into_raw()));
    Ok(setup)
}

fn read(
    host: &mut Host<impl Link, impl Operator>,
    scan: &mut Scan,
    pitch_mm: f64,
    places: usize,
) -> Result<(), HostError> {
    let (bar, area) = (progress_bar(places as u64, BAR_COLUMNS), scan.area);
    let keep = |so_far: &Scan| {
        scan.readings.extend(so_far.readings.last());
        bar.inc(1);
    };
    let ending = host.make_ready().and_then(|_| host.scan(area, pitch_mm, keep));
    bar.finish_and_clear();
    ending.map(drop)
}

fn summary(scan: &Scan, seconds: f64, written: [&Path; 2]) -> String {
    let tags: BTreeSet<u8> = scan.readings.iter().filter_map(|reading| reading.tag).collect();
    let tags: Vec<String> = tags.iter().map(u8::to_string).collect();
    table([
        ("Readings", format!("{}, in cells of {}", scan.readings.len(), Size(scan.cell_mm()))),
        ("Tags", if tags.is_empty() { "none".into() } else { tags.join(", ") }),
        ("Machine time", duration(seconds)),
        ("Wrote", written.map(|path| path.display().to_string()).join(", ")),
    ])
}
