//! `pyrotwin send` and `pyrotwin resume`: driving a real machine.

mod connection;
mod console;
mod desk;
mod keyboard;
pub(crate) mod operate;
mod ready;
pub(crate) mod resume;
pub(crate) mod scan;
mod screen;
mod watch;

use crate::arguments::{DriveArguments, SendArguments, blame};
use crate::failure::Failure;
use crate::output;
use crate::wording::{duration, table};
pub(crate) use connection::{Connection, speaks_grbl};
use console::Console;
use desk::Desk;
use pyrotwin_catalog::Machine;
use pyrotwin_host::journal::{Journal, Source, Subject};
use pyrotwin_host::{Host, Place};
use pyrotwin_job::{Job, JobError, Size};
use std::cell::Cell;
use watch::Rehearsal;

pub(crate) fn run(arguments: &SendArguments) -> Result<(), Failure> {
    let (path, drive) = (Some(&*arguments.input), &arguments.drive);
    // Whatever can be found wrong without the machine is found first.
    output::require_png(&drive.output)?;
    let order = arguments.job.read(path, &[&drive.output, &arguments.journal])?;
    let displaces_journal = Journal::check_path(&arguments.journal)?;
    let base = arguments.job.named_machine(&order)?;
    let source = Source::of(&arguments.input);

    let Connection { port, controller, machine } = Connection::open(&drive.port, base)?;
    let memory = Cell::new(drive.start.recollection(&machine)?);
    let (job, material) = order.plan(&machine)?;
    controller.check(&job.program, &machine).map_err(JobError::from).map_err(blame(path))?;
    let bearings = controller.expected_bearings(&machine);
    let mut subject = Subject::new(job, machine, bearings, material);
    (subject.source, subject.seed) = (source, arguments.job.seed);
    let forecast = Rehearsal::of(&subject, path)?;

    let (job, machine) = (&subject.job, &subject.machine);
    let origin = match (machine.settings.homing, controller.is_locked) {
        (true, _) => "the bed's front left corner; the machine homes first",
        (false, false) => "no homing, so the head's present position is the origin",
        (false, true) => "no homing, so the head's present position is the origin; the alarm will be cleared",
    };
    let [x_mm, y_mm] = from_corner_mm(job, machine);
    output::print(&table([
        ("Controller", format!("{controller} on {}", drive.port.name)),
        ("Machine", format!("{}, {}", machine.name, Size(machine.bed.size_mm))),
        ("Origin", hanging(drive, machine).unwrap_or(origin.into())),
        ("Size", format!("{}, from X {x_mm:.1}, Y {y_mm:.1} mm", Size(job.outline.size_mm()))),
        ("Machine time", duration(forecast.machine_seconds)),
    ]));
    if displaces_journal && !arguments.frame {
        let (old, spare) = (arguments.journal.display(), Journal::spare_path(&arguments.journal));
        output::tell(
            "warning",
            &format!("{old} is of an unfinished job; starting this one renames it {}", spare.display()),
        );
    }

    let (desk, machine) = (Desk::open()?, machine.clone());
    let mut host = Host::surveyed(port, &machine, Console::new(&desk)).remembering(&memory);
    let mut answer = if arguments.frame { 'f' } else { desk.ask_to_start(drive.yes, true)? };
    subject.take_bearings(ready::make_ready(&mut host, &machine)?).map_err(blame(path))?;
    while answer == 'f' {
        ready::trace_frame(&mut host, &subject)?;
        if arguments.frame {
            output::print("Traced the frame, unlit\n");
            return Ok(());
        }
        answer = desk.ask_to_start(false, true)?;
        ready::end_idle_hold(&mut host)?;
    }

    let tracker = controller.tracker(&machine, &subject.bearings);
    host.follow(tracker, Some(Journal::create(&arguments.journal, &subject)?));
    watch::run(host, &subject, forecast, Place::default(), drive, &arguments.journal, |host| {
        host.place(&subject.job).and_then(|()| host.run(&subject.job))
    })
}

/// What the operator of a head on threads must see to.
fn hanging(drive: &DriveArguments, machine: &Machine) -> Option<String> {
    let [x_mm, y_mm, z_mm] = drive.start.position_mm(machine);
    machine.threads.as_ref().map(|_| {
        format!("no switches, so the head must hang at X {x_mm:.1}, Y {y_mm:.1}, Z {z_mm:.1} mm; --start gives another place")
    })
}

fn from_corner_mm(job: &Job, machine: &Machine) -> [f64; 2] {
    let corner_mm = pyrotwin_job::corner_on_bed_mm(machine);
    [0, 1].map(|axis| {
        pyrotwin_job::plain(job.outline.min_mm[axis] + job.origin_on_bed_mm[axis] - corner_mm[axis])
    })
}
