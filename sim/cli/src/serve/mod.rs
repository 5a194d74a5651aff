//! `pyrotwin serve`: the twin, for any sender to drive.

mod door;
mod pace;
#[cfg(unix)]
mod pty;
mod streams;

use crate::arguments::{ServeArguments, choose_machine, files_of, load};
use crate::failure::Failure;
use crate::output::{self, Outputs};
use crate::signals::Signals;
use crate::wording::{duration, marked, spent, table};
use door::{Arrival, Door};
use pace::Pace;
use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_core::command::{Readout, State};
use pyrotwin_job::{Size, corner_on_bed_mm};
use pyrotwin_plant::Setup;
use pyrotwin_twin::{Served, Service};
use std::path::Path;
use std::time::{Duration, Instant};

/// The longest that a reply waits to be passed on, while the machine is busy and while it is not.
const TICK: Duration = Duration::from_micros(500);
const IDLE_TICK: Duration = Duration::from_millis(20);
/// A later sender that says nothing for this long is taken to be waiting for a greeting.
const LATER_GREETING: Duration = Duration::from_millis(1500);
/// No more is read while flow control keeps this much back.
const MOST_HELD_BYTES: usize = 1 << 16;
/// In a hold no room will come, and the byte that ends the hold may lie behind a whole file.
const MOST_HELD_IN_HOLD_BYTES: usize = 1 << 28;
const USUAL_PICTURE: &str = "plaque.png";

pub fn run(arguments: &ServeArguments) -> Result<(), Failure> {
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
    let trouble = serve(&mut service, &mut *door, arguments.speed, &signals);
    drop(door);

    // A second signal need not wait for the picture.
    signals.release();
    let served = service.finish();
    let has_picture = arguments.output.is_some() || served.around_burn.is_some();
    let written = write_files(arguments, &served, Some(picture).filter(|_| has_picture))?;
    served.report.warnings.iter().for_each(|warning| output::tell("warning", warning));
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

/// Passes bytes both ways, until the input has ended and the machine has finished, or until a signal.
fn serve(service: &mut Service, door: &mut dyn Door, speed: f64, signals: &Signals) -> std::io::Result<()> {
    let (mut greeting, mut said) = (Vec::new(), Vec::new());
    service.run_until(Duration::from_millis(100), Service::is_spent, &mut greeting);
    let (mut has_greeted, mut greet_at, mut has_ended) = (false, None, false);
    let (mut pace, mut alarms_told) = (Pace::new(speed, service), 0);

    while signals.count() == 0 && !(has_ended && service.is_spent()) {
        let tick = if service.is_spent() { IDLE_TICK } else { TICK };
        let most_bytes = if is_held(service) { MOST_HELD_IN_HOLD_BYTES } else { MOST_HELD_BYTES };
        let arrival = if has_ended || service.held_bytes() > most_bytes {
            std::thread::sleep(TICK);
            None
        } else {
            door.receive(if pace.is_behind() { Duration::ZERO } else { tick })?
        };
        // First the time in which nothing came.
        pace.run(service, &mut said);
        let is_first = !has_greeted;
        match &arrival {
            Some(Arrival::Came) => {
                let wait = if is_first { door.settling() } else { LATER_GREETING };
                greet_at = Some(Instant::now() + wait);
                output::tell("note", "a sender has connected");
            }
            Some(Arrival::Left) => {
                greet_at = None;
                output::tell("note", "the sender has left; the machine stays on");
            }
            Some(Arrival::Bytes(bytes)) if door.has_flow_control() => service.send_patiently(bytes),
            Some(Arrival::Bytes(bytes)) => service.send(bytes),
            Some(Arrival::Ended) => has_ended = true,
            None => {}
        }

        let has_spoken = matches!(arrival, Some(Arrival::Bytes(_) | Arrival::Ended));
        let is_due = greet_at.take_if(|at| has_spoken || *at <= Instant::now()).is_some();
        if is_first && (is_due || has_spoken) {
            door.send(&greeting);
            has_greeted = true;
        } else if is_due && !has_spoken && service.is_spent() && !is_held(service) {
            // Only the banner: the rest of the greeting may no longer be true.
            greeting.split_inclusive(|&byte| byte == b'\n').take(2).for_each(|line| door.send(line));
        }
        if !said.is_empty() {
            door.send(&std::mem::take(&mut said));
        }
        service.alarms()[alarms_told..].iter().for_each(|alarm| output::tell("note", alarm));
        alarms_told = service.alarms().len();
    }
    Ok(())
}

fn is_held(service: &Service) -> bool {
    service.twin().firmware().state() == State::Held
}

fn write_files(
    arguments: &ServeArguments,
    served: &Served,
    picture: Option<&Path>,
) -> Result<Vec<String>, Failure> {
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
    outputs.commit()?;
    Ok(picture
        .into_iter()
        .chain(arguments.report.as_deref())
        .map(|path| path.display().to_string())
        .collect())
}

fn summary(served: &Served, written: &[String]) -> String {
    let report = &served.report;
    let size = |[left, bottom, right, top]: [f64; 4]| Size([right - left, top - bottom]).to_string();
    let first = [
        (marked(report), report.burn_bounds_mm.map_or("nothing".into(), size)),
        ("Machine time", duration(report.machine_seconds)),
    ];
    let written = if written.is_empty() { "nothing".into() } else { written.join(", ") };
    table(first.into_iter().chain(spent(report)).chain([("Wrote", written)]))
}
