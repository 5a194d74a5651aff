//! Whether a condition holds.

use super::{Console, Sitting};
use crate::format::{Clamps, Condition};
use pyrotwin_catalog::material::GrainAxis;
use pyrotwin_core::command::{Readout, State};
use pyrotwin_plant::Obstacle;
use pyrotwin_twin::Twin;
use std::ops::RangeInclusive;

/// A machine that is homed is this near to where it believes itself to be.
const HOMED_WITHIN_MM: f64 = 1.0;
/// A belt is tight at these shares of the tension that it was built with.
const TIGHT: RangeInclusive<f64> = 0.6..=1.4;

#[derive(Clone, Copy)]
pub(super) struct Facts<'a> {
    pub sitting: &'a Sitting,
    pub twin: &'a Twin,
    pub console: &'a Console,
}

fn is_near([x_mm, y_mm]: [f64; 2], other_mm: [f64; 2], within_mm: f64) -> bool {
    (x_mm - other_mm[0]).hypot(y_mm - other_mm[1]) <= within_mm
}

impl Facts<'_> {
    pub(crate) fn all(&self, conditions: &[Condition]) -> bool {
        conditions.iter().all(|condition| self.holds(condition))
    }

    pub(crate) fn holds(&self, condition: &Condition) -> bool {
        use Condition as C;
        let (Self { sitting, twin, console }, plant) = (*self, self.twin.plant());
        let Sitting { exercise, hands, traces, .. } = sitting;
        let (stock, inspection) = (&exercise.sheet.stock[hands.stock], traces.plaque.inspection);
        match *condition {
            C::All(ref parts) => self.all(parts),
            C::Any(ref parts) => parts.iter().any(|part| self.holds(part)),
            C::Not(ref inner) => !self.holds(inner),
            C::Reached(ref title) => {
                exercise.sheet.steps.iter().take(sitting.judge.step() + 1).any(|step| step.title == *title)
            }
            C::Powered => hands.is_powered,
            C::Homed => {
                let is_sure =
                    hands.is_powered && !matches!(twin.firmware().state(), State::Locked | State::Homing);
                is_sure
                    && self.error_mm().is_some_and(|error_mm| is_near(error_mm, [0.0; 2], HOMED_WITHIN_MM))
            }
            C::Alarm => hands.is_powered && twin.firmware().alarm().is_some(),
            C::StopPressed => plant.pins().emergency_stop,
            C::LidOpen => plant.pins().lid_open,
            C::HeadAt { x, y, within_mm } => {
                !plant.is_moving() && is_near(plant.head_mm(), [x, y], within_mm)
            }
            C::Crashed => plant.first_hit().is_some_and(|obstacle| obstacle != Obstacle::HardStop),
            C::Offcuts => !sitting.offcuts.is_empty(),
            C::BeltsTight => (exercise.machine.axes().iter().zip(plant.pretensions_n()))
                .all(|(axis, newtons)| TIGHT.contains(&(newtons / axis.belt.pretension_n))),
            C::InFocus { within_mm } => plant.defocus_mm().abs() <= within_mm,
            C::Protected => hands.eyewear.protects_from(&exercise.machine),
            C::ReachedIn => traces.has_reached_in,
            C::Extracting => hands.is_extracting,
            C::FanTurns => plant.fan_turns(),
            C::SmokeAbove { ppm } => f64::from(plant.pins().smoke_ppm) > ppm,
            C::Flame => plant.flame_mm().is_some(),
            C::HadFire => traces.had_fire,
            C::Discharged => traces.is_discharged,
            C::Laid => hands.is_laid,
            C::Stock(ref name) => hands.is_laid && stock.name == *name,
            C::Forbidden => hands.is_laid && stock.forbidden,
            C::PlaqueAt { x, y, within_mm } => hands.is_laid && self.is_at_corner([x, y], within_mm),
            C::Clamped => hands.clamps != Clamps::Loose,
            C::OriginAtCorner { within_mm } => self.error_mm().is_some_and(|error_mm| {
                hands.is_laid
                    && self
                        .is_at_corner([0, 1].map(|axis| console.corner_mm[axis] + error_mm[axis]), within_mm)
            }),
            C::Framed => traces.corners == [true; 4],
            C::Job(ref name) => exercise.sheet.jobs[hands.job].name == *name,
            C::Working => sitting.is_working(twin, console),
            C::Progress(share) => {
                console.is_burning && traces.plaque.job.is_some() && console.progress >= share
            }
            C::Finished => {
                let is_chosen_job = traces.plaque.job.is_none_or(|job| job == hands.job);
                console.has_finished && is_chosen_job && inspection.is_some()
            }
            C::Lit => traces.is_lit,
            C::LitOffPlaque => traces.is_lit_off_plaque,
            C::Marked => traces.plaque.job.is_some(),
            C::RowsAlongGrain => {
                let [x_mm, y_mm] = traces.plaque.lit_travel_mm;
                if stock.grain == GrainAxis::X { x_mm > y_mm } else { y_mm > x_mm }
            }
            C::TooDeep { by_mm } => inspection.is_some_and(|inspection| inspection.deeper_mm > by_mm),
            C::LooksRight { within } => inspection.is_some_and(|inspection| inspection.difference <= within),
        }
    }

    fn is_at_corner(&self, bed_mm: [f64; 2], within_mm: f64) -> bool {
        is_near(self.twin.plant().on_plaque_mm(bed_mm), [0.0; 2], within_mm)
    }

    /// How far the head is from where the host takes it to be.
    fn error_mm(&self) -> Option<[f64; 2]> {
        let (true_mm, position_mm) = (self.twin.plant().head_mm(), self.twin.firmware().position_mm());
        self.console.to_bed_mm.map(|to_bed_mm| {
            [0, 1].map(|axis| true_mm[axis] - f64::from(position_mm[axis]) - to_bed_mm[axis])
        })
    }
}
