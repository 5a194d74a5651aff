//! `pyrotwin serve`: the twin, for any sender to drive.

mod door;
mod pace;
#[cfg(unix)]
mod pty;
mod streams;
mod traffic;

use crate::arguments::{ServeArguments, choose_machine, files_of, load};
use crate::failure::Failure;
use crate::output::{self, Outputs};
use crate::signals::Signals;
use crate::wording::{duration, marked, spent, table, wrote};
use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_job::{Size, corner_on_bed_mm};
use pyrotwin_plant::Setup;
use pyrotwin_twin::{Served, Service};
use std::path::Path;

const USUAL_PICTURE: &str = "plaque.png";

pub(crate) fn run(arguments: &ServeArguments) -> Result<(), Failure> {
    let picture = arguments.output.as_deref().unwrap_or(Path::new(USUAL_PICTURE));
    output::require_png(picture)?;
    // The usual picture may never be needed, so a folder that cannot take it is no reason to refuse.
    let targets: Vec<&Path> =
        arguments.output.as_deref().into_iter().chain(arguments.report.as_deref()).collect();
    let sources = files_of(arguments.machine.as_deref(), arguments.material.as_deref());
    output::check_targets(&targets, &sources)?;
    let machine = choose_machine(arguments.machine.as_deref(), arguments.dialect)?;
    let material =
        arguments.material.as_deref().map_or_else(|| Material::load(machine.usual_material()), load)?;
    let mut service = Service::new(&machine, &material, setup(arguments, &machine)?);

    let signals = Signals::catch()?;
    let (mut door, place) = door::open(&arguments.door, machine.baud)?;
    // With the protocol on standard output, nothing else may go there.
    let say = if arguments.door.stdio { output::print_aside } else { output::print };
    say(&format!("Serving {} on {place}\n", machine.name));
    let trouble = traffic::carry(&mut service, &mut *door, arguments.speed, &signals);
    drop(door);

    // A second signal need not wait for the picture.
    signals.release();
    let served = service.finish();
    let picture = Some(picture).filter(|_| arguments.output.is_some() || served.around_burn.is_some());
    write_files(arguments, &served, picture)?;
    let written: Vec<&Path> = picture.into_iter().chain(arguments.report.as_deref()).collect();
    output::warn(&served.report.warnings);
    say(&summary(&served, &written));
    trouble.map_err(|error| Failure::Link(format!("the link failed: {error}")))?;
    served.report.failure.map_or(Ok(()), |reason| Err(Failure::Job(reason)))
}

fn setup(arguments: &ServeArguments, machine: &Machine) -> Result<Setup, Failure> {
    let bed = machine.bed.area();
    if let Some([x_mm, y_mm]) = arguments.start.filter(|&start_mm| !bed.holds(start_mm)) {
        return Err(Failure::Usage(format!(
            "--start {x_mm},{y_mm} is off the bed, which is {}",
            Size(bed.size_mm())
        )));
    }
    let largest = Rect::new([0.0; 2], machine.bed.largest_plaque_mm);
    let starts_at_zero = !machine.settings.homing && machine.threads.is_none();
    let corner_mm = arguments.start.filter(|_| starts_at_zero).unwrap_or(corner_on_bed_mm(machine));
    let mut setup = Setup::new(match arguments.plaque {
        None => bed,
        Some(size_mm) if size_mm.iter().all(|&side_mm| side_mm > 0.0) && largest.holds(size_mm) => {
            Rect::new(corner_mm, size_mm)
        }
        Some(size_mm) => {
            let (size, largest) = (Size(size_mm), Size(largest.size_mm()));
            return Err(Failure::Usage(format!(
                "a plaque cannot be {size}; this machine's largest is {largest}"
            )));
        }
    });
    (setup.head_mm, setup.seed) = (arguments.start, arguments.seed);
    Ok(setup)
}

fn write_files(arguments: &ServeArguments, served: &Served, picture: Option<&Path>) -> Result<(), Failure> {
    let mut outputs = Outputs::default();
    if let Some(path) = picture {
        outputs.add(path, |out| match served.around_burn.filter(|_| arguments.plaque.is_none()) {
            Some(area) => pyrotwin_render::write_lit_part(&served.surface, &area, out),
            None => pyrotwin_render::write_lit(&served.surface, out),
        })?;
    }
    if let Some(path) = &arguments.report {
        outputs.add_json(path, &served.report)?;
    }
    outputs.commit()
}

fn summary(served: &Served, written: &[&Path]) -> String {
    let report = &served.report;
    let first = [marked(report), ("Machine time", duration(report.machine_seconds))];
    table(first.into_iter().chain(spent(report)).chain([wrote(written)]))
}
