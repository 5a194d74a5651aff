//! A lesson's thread: one twin from start to end, with a trainee at it. There is no port anywhere in it.
//!
//! Unlike the ordinary twin, it is worked as a real machine is: a start homes it and burns whatever lies on
//! the bed, wherever that lies.

mod puppet;
mod room;
mod telling;

use super::attend::{self, Trouble};
use super::desk::Desk;
use super::streaming::{self, Unfinished};
use super::{Doing, Task, tasks};
use crate::training::Tape;
pub(crate) use puppet::Script;
use pyrotwin_core::command::Readout;
use pyrotwin_host::HostError;
use pyrotwin_host::journal::Mark;
use pyrotwin_job::Bearings;
use pyrotwin_lesson::{Attempt, Lesson};
use room::Room;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

/// Who works the machine.
pub(crate) enum Sitter {
    /// A person, whose record is kept in a home folder if there is one.
    Trainee { name: String, home: Option<PathBuf> },
    /// What a person did before. It is hurried through up to a time.
    Replay { tape: Arc<Tape>, from_s: f64 },
    /// A written run, which nobody watches.
    Script(Script),
}

pub(crate) struct Class {
    pub lesson: Arc<Lesson>,
    pub seed: u64,
    pub sitter: Sitter,
}

pub(in crate::station) fn run(desk: &Desk, Class { lesson, seed, sitter }: Class) -> Result<Attempt, String> {
    let exercise = Arc::new(lesson.draw(seed).map_err(|error| error.to_string())?);
    let mut room = Room::new(desk, &exercise, sitter)?;
    if let Err(Trouble::Refused(reason)) = prepare(desk, &mut room) {
        return Err(format!("The lesson cannot begin: {reason}"));
    }
    room.begin();
    let mut unfinished = None;
    while !room.is_over() {
        let outcome = match (room.is_powered(), desk.doing()) {
            (false, _) => {
                desk.update(|state| (state.doing, state.activity) = (Doing::Off, None));
                room.wait_for_power();
                continue;
            }
            (true, Doing::Off) => switch_on(desk, &mut room),
            (true, _) => serve(desk, &mut room, &mut unfinished),
        };
        // The link fails only when the power goes or the lesson ends.
        desk.end(if matches!(outcome, Err(Trouble::Host(HostError::Link(_)))) { Ok(()) } else { outcome });
    }
    Ok(room.conclude())
}

fn switch_on(desk: &Desk, room: &mut Room) -> Result<(), Trouble> {
    let plan = Arc::clone(&room.rig.plan);
    desk.begin(Doing::Connecting);
    streaming::power_on(desk, &plan);
    room.rig.twin.take_unread().for_each(drop);
    Ok(desk.first_host(room, &plan.machine).connect()?)
}

/// What was done before the trainee came.
fn prepare(desk: &Desk, room: &mut Room) -> Result<(), Trouble> {
    let exercise = Arc::clone(&room.exercise);
    let (machine, start) = (&exercise.machine, &exercise.sheet.start);
    let homed = switch_on(desk, room).and_then(|()| match start.powered {
        true => tasks::home(desk, &mut desk.host(room, machine), machine),
        false => Ok(()),
    });
    desk.places.borrow_mut().corner_mm = start.origin.then_some(start.at_mm);
    desk.update(|state| (state.doing, state.has_origin) = (Doing::Nothing, start.origin));
    match homed {
        Err(Trouble::Host(error)) if !room.is_over() => Err(attend::refused(error)),
        other => other,
    }
}

/// Waits for one task, and does it. Whatever plan it names, it is done with the lesson's.
fn serve(desk: &Desk, room: &mut Room, unfinished: &mut Option<Unfinished>) -> Result<(), Trouble> {
    let exercise = Arc::clone(&room.exercise);
    let machine = &exercise.machine;
    let task = attend::attend(desk, &mut desk.host(room, machine), |_, _| {})?;
    let (plan, lines) = (Arc::clone(&room.rig.plan), Rc::clone(&room.rig.lines));
    let (ending, mark) = match task {
        Some(Task::Home) => return tasks::home(desk, &mut desk.host(room, machine), machine),
        Some(Task::Frame(_)) => {
            return tasks::frame(desk, &mut desk.host(room, machine), machine, &tasks::placed(desk, &plan)?);
        }
        Some(Task::TestLine(_)) => return tasks::test_line(desk, &mut desk.host(room, machine), &plan),
        Some(Task::SetOrigin) => return set_origin(desk, room),
        Some(Task::ClearOrigin) => return tasks::move_origin(desk, false),
        Some(Task::Start(_)) => {
            let job = tasks::placed(desk, &plan)?;
            lines.sighted.set(0);
            desk.update(|state| (state.interruption, state.job_s, state.has_finished) = Default::default());
            desk.begin(Doing::Burning);
            let mut host = desk.host(room, machine);
            let bearings = tasks::make_ready(desk, &mut host, machine)?;
            host.place(&job)?;
            streaming::stream(desk, host, (&plan, lines), job, bearings, unfinished)?
        }
        Some(Task::GoOn(origin)) => match unfinished {
            Some(unfinished) => streaming::go_on(desk, room, (&plan, lines), unfinished, origin)?,
            None => return Ok(()),
        },
        Some(Task::Watch(_) | Task::HangAt(_) | Task::Operate(_) | Task::Scan { .. }) | None => return Ok(()),
    };
    end_job(desk, room, ending, mark)
}

fn end_job(
    desk: &Desk,
    room: &Room,
    ending: Result<(), HostError>,
    mark: Option<Mark>,
) -> Result<(), Trouble> {
    desk.note_interruption(mark, &room.exercise.machine);
    desk.state.borrow_mut().has_finished = ending.is_ok();
    Ok(ending?)
}

/// On a machine that cannot home, the trainee's eye stands in for the switches. Otherwise a head that had
/// lost its place would be sent back into the frame before each job.
fn set_origin(desk: &Desk, room: &Room) -> Result<(), Trouble> {
    let (machine, twin) = (&room.exercise.machine, &room.rig.twin);
    if !machine.settings.homing {
        let mut bearings = Bearings { position_mm: twin.firmware().position_mm(), ..Bearings::of(machine) };
        for (axis, ready_mm) in machine.ready_on_bed_mm().into_iter().enumerate() {
            bearings.position_mm[axis] += (ready_mm - twin.plant().head_mm()[axis]) as f32;
        }
        desk.places.borrow_mut().bearings = Some(bearings);
    }
    tasks::move_origin(desk, true)
}
