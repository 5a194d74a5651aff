//! Sending a job to a twin, and taking it up again.

use super::Doing;
use super::attend::{Trouble, refused};
use super::desk::Desk;
use super::link::Host;
use super::rig::Lines;
use super::tasks::resuming_from;
use crate::Plan;
use pyrotwin_host::journal::{Mark, Subject};
use pyrotwin_host::resume::{Origin, Resumption, shift_mm};
use pyrotwin_host::{HostError, Link, Sighting, Tracker};
use pyrotwin_job::{Bearings, Job, Reader};
use std::rc::Rc;
use std::sync::Arc;

/// A job that can be taken up again.
pub(super) struct Unfinished {
    subject: Subject,
    mark: Mark,
}

/// How a job ended, and how far it had got if that was early.
pub(super) type Ended = (Result<(), HostError>, Option<Mark>);

/// The job's plan, and where its line is to be noted.
type Shown<'a> = (&'a Arc<Plan>, Rc<Lines>);

/// Notes that the twin has just been switched on.
pub(super) fn power_on(desk: &Desk, plan: &Plan) {
    let (machine, mut places) = (&plan.machine, desk.places.borrow_mut());
    places.machine = Some(Arc::new(machine.clone()));
    places.bearings = (!machine.settings.homing).then(|| Bearings::of(machine));
    desk.tray.borrow_mut().orders.clear();
}

/// Keeps the job's line and its time up to date.
fn look_on<'a, L: Link>(
    desk: &'a Desk,
    host: &mut Host<'a, L>,
    (plan, lines): Shown,
    tracker: Tracker,
    mark: Mark,
) {
    let (plan, before_s) = (Arc::clone(plan), desk.state.borrow().job_s.map_or(0.0, |[done_s, _]| done_s));
    host.operator().onlooker = Some(Box::new(move |sighting: &Sighting| {
        lines.sighted.set(sighting.place.line);
        desk.state.borrow_mut().job_s = Some([before_s + sighting.running.as_secs_f64(), plan.seconds()]);
    }));
    host.look_on(tracker, mark);
}

/// Runs a job that has been placed.
pub(super) fn stream<'a, L: Link>(
    desk: &'a Desk,
    mut host: Host<'a, L>,
    (plan, lines): Shown,
    job: Job,
    bearings: Bearings,
    unfinished: &mut Option<Unfinished>,
) -> Result<Ended, Trouble> {
    let Plan { machine, material, .. } = &**plan;
    let mut reader = Reader::new(machine, &bearings);
    job.placing_lines(machine).iter().try_for_each(|line| reader.read(line)).map_err(refused)?;
    look_on(
        desk,
        &mut host,
        (plan, lines),
        Tracker::new(reader, machine.board.planner_blocks),
        Mark::default(),
    );
    let (ending, mark) = (host.run(&job), host.mark());
    let subject = Subject::new(job, machine.clone(), bearings, material.clone());
    *unfinished = mark.map(|mark| Unfinished { subject, mark });
    Ok((ending, mark))
}

pub(super) fn go_on(
    desk: &Desk,
    link: &mut impl Link,
    shown: Shown,
    unfinished: &mut Unfinished,
    origin: Option<Origin>,
) -> Result<Ended, Trouble> {
    let Unfinished { subject, mark: last } = unfinished;
    let machine = &subject.machine;
    desk.begin(Doing::Burning);
    shown.1.sent.take();
    let mut host = desk.host(link, machine);
    let now = host.make_ready()?;
    let resumption = Resumption::plan(
        subject,
        last,
        machine,
        &now,
        shift_mm(subject, last, &now, resuming_from(origin, machine))?,
    )?;
    if machine.settings.homing {
        desk.places.borrow_mut().bearings = Some(now);
    }
    desk.update(|state| state.interruption = None);
    look_on(
        desk,
        &mut host,
        shown,
        resumption.tracker(machine.board.planner_blocks),
        resumption.first_mark(*last),
    );
    let (ending, mark) = (host.resume(&subject.job, &resumption), host.mark());
    drop(host);
    *last = mark.unwrap_or(*last);
    Ok((ending, mark))
}
