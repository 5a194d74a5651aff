//! `pyrotwin resume`.

use super::connection::{Connection, blame_port, open_port, speaks_grbl};
use super::console::Console;
use super::desk::Desk;
use super::watch::{self, Rehearsal};
use super::{hanging, ready, screen};
use crate::arguments::{OriginChoice, ResumeArguments, blame};
use crate::failure::Failure;
use crate::output;
use crate::wording::{duration, table};
use pyrotwin_host::journal::{Journal, Mark, Source, Stage};
use pyrotwin_host::resume::{Origin, ResumeError, Resumption, catch_up, check_settings, shift_mm};
use pyrotwin_host::{Host, hail};
use pyrotwin_job::{Bearings, JobError, Size};
use std::cell::Cell;
use std::path::Path;

const START: &str = "you have put the head back where the job first started";
const UNMOVED: &str = "the head has not been moved since the job stopped";

pub(crate) fn run(arguments: &ResumeArguments) -> Result<(), Failure> {
    let (path, drive) = (&*arguments.journal, &arguments.drive);
    let (mut journal, subject) = Journal::open(path)?;
    if journal.mark().stage == Stage::Finished {
        return Err(Failure::Usage(format!(
            "the job in {} ran to its end, so there is nothing to resume",
            path.display()
        )));
    }
    let source = subject.source.as_ref().map(|source| Path::new(&source.path));
    output::require_png(&drive.output)?;
    output::check_targets(&[&drive.output], &source.into_iter().chain([path]).collect::<Vec<_>>())?;
    if let Some(now) = source.and_then(Source::of).filter(|now| {
        !arguments.as_sent && subject.source.as_ref().is_some_and(|then| then.sha256 != now.sha256)
    }) {
        return Err(Failure::Usage(format!(
            "{} has changed since the job began; --as-sent goes on with the job as it was, which the journal holds",
            now.path
        )));
    }

    let memory = Cell::new(drive.start.recollection(&subject.machine)?);
    let mut port = open_port(&drive.port, Some(&subject.machine))?;
    if speaks_grbl(Some(&subject.machine)) {
        let found = hail(&mut port, true).map_err(blame_port(&drive.port))?;
        // The survey resets the controller, and this could not be found out again.
        catch_up(&subject, &journal.mark(), &found).map_or(Ok(()), |mark| journal.write(mark))?;
    }
    let Connection { port, controller, machine } =
        Connection::survey(port, &drive.port, Some(subject.machine.clone()))?;
    let mark = journal.mark();
    check_settings(&subject, mark.place, &machine).map_err(refusal)?;
    controller.check(&subject.job.program, &machine).map_err(JobError::from).map_err(blame(Some(path)))?;
    let rehearsal = Rehearsal::of(&subject, Some(path))?;

    let (share, left) = screen::standing(&rehearsal.forecast, mark.place);
    let homing = machine
        .settings
        .homing
        .then(|| ("Origin", "the machine homes first; the plaque must not have moved".into()));
    output::print(&table(
        [
            ("Controller", format!("{controller} on {}", drive.port.name)),
            ("Job", format!("{}, {}", source.unwrap_or(path).display(), Size(subject.job.outline.size_mm()))),
            ("Done", format!("{:.0} %, up to line {}", (100.0 * share).floor(), mark.place.line)),
            ("Time left", duration(left.as_secs_f64())),
        ]
        .into_iter()
        .chain(homing)
        .chain(hanging(drive, &machine).map(|place| ("Origin", place))),
    ));
    if mark.stage == Stage::Running && mark.last_line_sent > 0 {
        output::tell(
            "warning",
            &format!(
                "the controller cannot tell where it stopped. If it kept its power, it ran on by itself, up to line {} at most, and that will be burned again",
                mark.last_line_sent
            ),
        );
    }

    let desk = Desk::open()?;
    let origin = match (machine.settings.homing, &machine.threads) {
        (true, _) => None,
        // Its firmware counts from the bed's corner, wherever the head starts.
        (_, Some(_)) => Some(Origin::Start),
        _ => confirm_origin(arguments, &mark, &desk),
    };
    let plan = |now: &Bearings| {
        let shift_mm = shift_mm(&subject, &mark, now, origin).map_err(refusal)?;
        Resumption::plan(&subject, &mark, &machine, now, shift_mm).map_err(refusal)
    };
    plan(&controller.expected_bearings(&machine))?;
    desk.ask_to_start(drive.yes, false)?;

    let mut host = Host::surveyed(port, &machine, Console::new(&desk)).remembering(&memory);
    let now = ready::make_ready(&mut host, &machine)?;
    let resumption = plan(&now)?;
    host.follow(resumption.begin(&mut journal, controller.most_planner_blocks())?, Some(journal));
    watch::run(host, &subject, rehearsal, resumption.place, drive, path, |host| {
        host.resume(&subject.job, &resumption)
    })
}

/// `--yes` is no answer to this: a script cannot see the head.
fn confirm_origin(arguments: &ResumeArguments, mark: &Mark, desk: &Desk) -> Option<Origin> {
    let is_known = matches!(mark.stage, Stage::Stopped { .. });
    let letter = match arguments.origin {
        Some(OriginChoice::Start) => 's',
        Some(OriginChoice::Unmoved) => 'u',
        None if arguments.drive.yes => return None,
        None => {
            let opening = match is_known {
                true => format!("Where is its head?\n  [u]nmoved: {UNMOVED}"),
                false => "Its head did not come to rest in a known place.\n\
                          Move the head back first, or the rest will burn in the wrong place."
                    .into(),
            };
            let question =
                format!("This machine cannot home. {opening}\n  [s]tart: {START}\n  [n]ot sure\nAnswer: ");
            desk.choose(&question, &["start", "unmoved"][..1 + usize::from(is_known)])?
        }
    };
    Some(if letter == 's' { Origin::Start } else { Origin::Unmoved })
}

fn refusal(error: ResumeError) -> Failure {
    Failure::Refused(match error {
        ResumeError::OriginUnconfirmed => {
            format!(
                "{error}.\nConfirm the origin with\n  --origin start    if {START}\n  --origin unmoved  if {UNMOVED}"
            )
        }
        ResumeError::HeadUnknown | ResumeError::HeadMoved(_) => {
            format!("{error}, where it stood when the job was first started; then use --origin start")
        }
        _ => error.to_string(),
    })
}
