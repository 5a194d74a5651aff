//! The small tasks, which are alike for the twin and for a real machine.

use super::attend::{Trouble, refused};
use super::desk::{Desk, counts_from_head};
use super::link::Host;
use super::{Doing, News};
use crate::{Gravity, Plan};
use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_core::dialect::fp_frames::TEST_LINE_PIXELS;
use pyrotwin_host::resume::Origin;
use pyrotwin_host::{Activity, Control, Link, Recollection, Scan, preflight_from};
use pyrotwin_job::{Bearings, Job, plain};

/// The test line's dose, in the wood's midpoints: a dark brown.
const TEST_LINE_MIDPOINTS: f64 = 2.0;
const RETURN_MM_MIN: f64 = 3000.0;

/// Homes a machine that can home. One that cannot goes back to where it was ready, if that is known.
pub(super) fn make_ready<L: Link>(
    desk: &Desk,
    host: &mut Host<L>,
    machine: &Machine,
) -> Result<Bearings, Trouble> {
    let is_locked = desk.state.borrow().activity == Some(Activity::Locked);
    if !machine.settings.homing && desk.speaks_grbl() {
        let known = desk.places.borrow().bearings;
        let [x_mm, y_mm, _] = known
            .ok_or_else(|| refused("the machine may have lost its position; set its origin again"))?
            .position_mm;
        let back =
            ["G21 G90 G94 M5 S0".into(), format!("G53 G1 X{x_mm} Y{y_mm} F{RETURN_MM_MIN}"), "G0 F0".into()];
        host.carry_out(is_locked.then(|| "$X".into()).into_iter().chain(back))?;
    }
    let bearings = host.make_ready()?;
    desk.places.borrow_mut().bearings = Some(bearings);
    Ok(bearings)
}

pub(super) fn home<L: Link>(desk: &Desk, host: &mut Host<L>, machine: &Machine) -> Result<(), Trouble> {
    desk.begin(Doing::Homing);
    let bearings = host.make_ready()?;
    if !counts_from_head(machine) {
        desk.places.borrow_mut().bearings = Some(bearings);
    }
    Ok(())
}

/// A device that knows its position already keeps that.
pub(super) fn note_hanging(desk: &Desk, at_mm: [f64; 3]) {
    desk.memory.set(Recollection::starting_at(at_mm.map(|at_mm| at_mm as f32)));
}

/// A machine on threads counts from the bed, wherever its head is.
pub(super) fn resuming_from(origin: Option<Origin>, machine: &Machine) -> Option<Origin> {
    origin.or(machine.threads.is_some().then_some(Origin::Start))
}

/// Takes the plaque's corner to be under the head, or with `is_set` false to be where its plan has it.
pub(super) fn move_origin(desk: &Desk, is_set: bool) -> Result<(), Trouble> {
    let head_mm = desk.places.borrow().head_mm();
    if is_set && head_mm.is_none() {
        return Err(refused("the head's place is not known; home the machine first"));
    }
    desk.places.borrow_mut().corner_mm = head_mm.filter(|_| is_set);
    desk.update(|state| state.has_origin = is_set);
    Ok(())
}

/// A plan's job at the operator's origin, unless it would leave the bed from there.
pub(super) fn placed(desk: &Desk, plan: &Plan) -> Result<Job, Trouble> {
    let corner_mm = desk.places.borrow().corner_mm;
    let job = plan.job_at(corner_mm);
    if corner_mm.is_some() {
        preflight_from(&job, &plan.machine, &Bearings::of(&plan.machine))
            .map_err(|error| refused(format!("from this origin, {error}")))?;
    }
    Ok(job)
}

pub(super) fn frame<L: Link>(
    desk: &Desk,
    host: &mut Host<L>,
    machine: &Machine,
    job: &Job,
) -> Result<(), Trouble> {
    desk.begin(Doing::Framing);
    let homed = desk.places.borrow().bearings.filter(|_| machine.settings.homing);
    let bearings = homed.map_or_else(|| make_ready(desk, host, machine), Ok)?;
    if Control::all_of(machine).contains(&Control::PenDown(false)) {
        host.operate(Control::PenDown(false))?;
    }
    Ok(host.trace_frame(job, &bearings)?)
}

pub(super) fn operate<L: Link>(desk: &Desk, host: &mut Host<L>, control: Control) -> Result<(), Trouble> {
    desk.begin(if control.lights_beam() { Doing::Testing } else { Doing::Operating });
    let outcome = host.operate(control)?;
    if !outcome.is_empty() {
        desk.tell(Gravity::Done, outcome);
    }
    Ok(())
}

/// What has been read stays with the operator, even if the scan is stopped.
pub(super) fn scan<L: Link>(
    desk: &Desk,
    host: &mut Host<L>,
    machine: &Machine,
    area: Rect,
    pitch_mm: f64,
) -> Result<(), Trouble> {
    let count = Scan::new(area, pitch_mm).route(machine).len();
    if count == 0 {
        return Err(refused("the head can reach no part of that area"));
    }
    desk.state.borrow_mut().scanned = [0, count];
    desk.begin(Doing::Scanning);
    make_ready(desk, host, machine)?;
    desk.post.send(News::Scan(Scan::new(area, pitch_mm)));
    host.scan(area, pitch_mm, |scan| {
        let Some(&reading) = scan.readings.last() else { return };
        desk.update(|state| state.scanned[0] = scan.readings.len());
        desk.post.send(News::Reading(reading));
    })?;
    Ok(())
}

pub(super) fn test_line<L: Link>(desk: &Desk, host: &mut Host<L>, plan: &Plan) -> Result<(), Trouble> {
    let Plan { machine, material, .. } = plan;
    if desk.state.borrow().activity != Some(Activity::Idle) {
        return Err(refused("the machine is locked; home or unlock it first"));
    }
    let head_mm = desk
        .places
        .borrow()
        .head_mm()
        .ok_or_else(|| refused("the head's place is not known; home the machine, or set its origin"))?;
    let length_mm = f64::from(TEST_LINE_PIXELS) * machine.pixel_mm;
    let by_mm =
        plain(if head_mm[0] + length_mm < machine.reach().max_mm[0] { length_mm } else { -length_mm });

    let midpoint_j_mm2 = material.under(&machine.laser).response.midpoint_j_mm2;
    let energy_j_mm = TEST_LINE_MIDPOINTS * midpoint_j_mm2 * machine.row_pitch_mm();
    let speed_mm_min =
        (60.0 * machine.laser.power_w / energy_j_mm).min(machine.settings.max_speed_mm_min[0].into());
    let share = energy_j_mm * speed_mm_min / 60.0 / machine.laser.power_w;
    let [low, high] = [machine.settings.s_min, machine.settings.s_max].map(f64::from);
    desk.begin(Doing::Testing);
    let burn = format!("M4 G1 X{by_mm} S{} F{}", plain(low + share * (high - low)), plain(speed_mm_min));
    Ok(host.carry_out([
        "G21 G91 G94 M5".into(),
        burn,
        "M5 S0".into(),
        format!("G0 X{}", -by_mm),
        "G90 F0".into(),
    ])?)
}
