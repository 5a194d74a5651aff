//! Taking up an interrupted job.
//!
//! 1. [`catch_up`] looks at the controller as it was found, for how far it ran on without its host.
//! 2. [`shift_mm`] ties the controller's coordinates to those that the job began with.
//! 3. A [`Resumption`] is the lines that restore the job's state, and the rest of the job.

mod lead_in;
mod reached;
mod resumption;
mod run_out;

use crate::Place;
use crate::journal::{Mark, Stage, Subject};
use crate::tracker::tolerance_mm;
use pyrotwin_catalog::Machine;
use pyrotwin_core::path::distance_mm;
use pyrotwin_core::{AXES, Point, Settings};
use pyrotwin_job::{Bearings, LineFault, Reader};
pub use resumption::Resumption;
pub use run_out::catch_up;
use std::array::from_fn;

/// Why a job cannot be resumed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum ResumeError {
    #[error("this machine cannot home, so only you can say where its head is")]
    OriginUnconfirmed,
    #[error(
        "the job did not end with the head at rest in a known place, so the head must be put back on the origin"
    )]
    HeadUnknown,
    #[error(
        "the controller says that the head has moved {0:.1} mm since the job stopped, so it must be put back on the origin"
    )]
    HeadMoved(f32),
    #[error(
        "the controller's {name} was {then} when the job stopped, and is now {now}; set it back, or check that this is the same machine"
    )]
    SettingChanged { name: &'static str, then: f32, now: f32 },
    #[error(transparent)]
    Line(#[from] LineFault),
}

/// The operator's word on where the head of a machine that cannot home is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It stands where it stood when the job was first started.
    Start,
    /// It has not moved since the job stopped.
    Unmoved,
}

/// What the machine coordinates of a ready controller have gained since the job began.
pub fn shift_mm(
    subject: &Subject,
    mark: &Mark,
    now: &Bearings,
    origin: Option<Origin>,
) -> Result<Point, ResumeError> {
    let gain_mm = |then_mm: Point| -> Point { from_fn(|axis| now.position_mm[axis] - then_mm[axis]) };
    match (origin, mark.stage) {
        _ if subject.machine.settings.homing => {
            // Z either homes too, or has stayed where the job left it. Either way its reading stands.
            let [x_mm, y_mm, _] = gain_mm(subject.bearings.position_mm);
            Ok([x_mm, y_mm, 0.0])
        }
        (None, _) => Err(ResumeError::OriginUnconfirmed),
        (Some(Origin::Start), _) => Ok(gain_mm(subject.bearings.position_mm)),
        (Some(Origin::Unmoved), Stage::Stopped { head_mm }) => {
            let moved_mm = distance_mm(gain_mm(head_mm), mark.shift_mm);
            // A controller that has restarted reads zero, wherever the head is.
            if moved_mm > tolerance_mm(&subject.machine.settings)[0] && now.position_mm != [0.0; AXES] {
                return Err(ResumeError::HeadMoved(moved_mm));
            }
            Ok(gain_mm(head_mm))
        }
        (Some(Origin::Unmoved), _) => Err(ResumeError::HeadUnknown),
    }
}

/// Refuses a controller whose settings would put the rest of the job elsewhere, or burn it otherwise.
/// Those that the job itself has set do not count, since they are set again.
pub fn check_settings(subject: &Subject, place: Place, machine: &Machine) -> Result<(), ResumeError> {
    let [then, now] = [&subject.machine, machine].map(|machine| {
        let mut reader = Reader::new(machine, &subject.bearings);
        let earlier = subject.job.program.lines().take_while(|line| line.number < place.line);
        earlier.filter(|line| line.is_system_command()).for_each(|line| _ = reader.read(&line));
        telling_settings(&reader.settings)
    });
    match then
        .into_iter()
        .zip(now)
        .find(|((_, then), (_, now))| (then - now).abs() > 1e-5 * then.abs().max(1.0))
    {
        Some(((name, then), (_, now))) => Err(ResumeError::SettingChanged { name, then, now }),
        None => Ok(()),
    }
}

fn telling_settings(settings: &Settings) -> [(&'static str, f32); 9] {
    let if_homing = |value: f32| if settings.homing { value } else { 0.0 };
    [
        ("$22", f32::from(settings.homing)),
        ("$23", if_homing(f32::from(settings.homing_low_mask))),
        ("$27", if_homing(settings.homing_pull_off_mm)),
        ("$30", settings.s_max),
        ("$31", settings.s_min),
        ("$32", f32::from(settings.laser_mode)),
        ("$100", settings.steps_per_mm[0]),
        ("$101", settings.steps_per_mm[1]),
        ("$170", settings.skew),
    ]
}

/// The state of the controller that began the job, just before a line.
fn reader_before(subject: &Subject, line_number: usize) -> Result<Reader, LineFault> {
    let Subject { job, machine, bearings, .. } = subject;
    let mut reader = Reader::new(machine, bearings);
    let earlier = job.program.lines().take_while(|line| line.number < line_number);
    job.placing_lines(machine).into_iter().chain(earlier).try_for_each(|line| reader.read(&line))?;
    Ok(reader)
}

fn is_near(first_mm: Point, second_mm: Point, tolerance_mm: Point) -> bool {
    (0..AXES).all(|axis| (first_mm[axis] - second_mm[axis]).abs() <= tolerance_mm[axis])
}
