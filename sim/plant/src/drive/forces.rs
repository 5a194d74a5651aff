//! The two force laws of an axis. Both repeat with position, which is all that slipping is:
//! pushed past the peak, the mass falls into the next resting place.

use crate::numbers::within;
use pyrotwin_catalog::machine::Axis;
use std::f64::consts::TAU;

/// The belt between the pulley and the nearest that the carriage comes to it, estimated.
const LEAD_MM: f64 = 50.0;
/// Force for each unit of strain (EA) of a steel rod with a 5 mm core; an estimate.
const ROD_STIFFNESS_N: f64 = 4e6;

/// A stepper's pull on its belt: a sine of how far the rotor lags the field.
pub(super) struct MotorLaw {
    pub holding_n: f64,
    /// Four full steps, after which the field looks the same again.
    pub period_mm: f64,
    periods_per_mm: f64,
    full_torque_mm_s: f64,
    no_torque_mm_s: f64,
    fade_per_mm_s: f64,
}

impl MotorLaw {
    pub(crate) fn new(axis: &Axis) -> Self {
        let motor = &axis.motor;
        let mm_s_per_rpm = axis.mm_per_turn() / 60.0;
        let period_mm = 4.0 * axis.mm_per_turn() / f64::from(motor.full_steps_per_turn);
        Self {
            holding_n: motor.holding_torque_nm / pulley_radius_m(axis),
            period_mm,
            periods_per_mm: 1.0 / period_mm,
            full_torque_mm_s: motor.full_torque_to_rpm * mm_s_per_rpm,
            no_torque_mm_s: motor.no_torque_at_rpm * mm_s_per_rpm,
            fade_per_mm_s: 1.0 / ((motor.no_torque_at_rpm - motor.full_torque_to_rpm) * mm_s_per_rpm),
        }
    }

    /// A length in periods.
    #[inline(always)]
    pub(super) fn turns_of(&self, length_mm: f64) -> f64 {
        length_mm * self.periods_per_mm
    }

    /// The most that it can pull at this speed.
    #[inline(always)]
    pub(super) fn peak_n(&self, speed_mm_s: f64) -> f64 {
        if speed_mm_s <= self.full_torque_mm_s {
            return self.holding_n;
        }
        std::hint::cold_path();
        self.holding_n * within((self.no_torque_mm_s - speed_mm_s) * self.fade_per_mm_s, 0.0, 1.0)
    }

    pub(crate) fn stiffness_n_mm(&self) -> f64 {
        self.holding_n * TAU / self.period_mm
    }
}

pub(super) fn pulley_radius_m(axis: &Axis) -> f64 {
    axis.mm_per_turn() / TAU / 1000.0
}

/// `amplitude` times the sine of up to half a turn either way. It is good to 0.0001, the same on every
/// platform, and several times faster than the library's.
#[inline(always)]
pub(super) fn sine_of_turns(turns: f64, amplitude: f64) -> f64 {
    let square = turns * turns;
    let curve = (25.1323 - 64.7992 * square) + square * square * (66.3193 - 32.8794 * square);
    amplitude * turns * (0.25 - square) * curve
}

/// A belt: a spring with free play, until the load lifts it out of the pulley's teeth. A rod is the same
/// spring, and no load lifts its nut.
pub(super) struct BeltLaw {
    pub pitch_mm: f64,
    half_backlash_mm: f64,
    jump_n: f64,
    built_pretension_n: f64,
    loop_mm: f64,
    mm_per_n_mm2: f64,
    frame_mm_per_n: f64,
    /// With the carriage where it was last said to be.
    stiffness_n_mm: f64,
}

impl BeltLaw {
    pub(crate) fn new(axis: &Axis, travel_mm: f64, carriage_mm: f64) -> Self {
        let loop_mm = 2.0 * (travel_mm + 2.0 * LEAD_MM);
        let (backlash_mm, jump_n, stiffness_n) = match &axis.rod {
            Some(rod) => (rod.backlash_mm, f64::INFINITY, ROD_STIFFNESS_N),
            None => (axis.belt.backlash_mm, 2.0 * axis.belt.pretension_n, axis.belt.stiffness_n),
        };
        let mut belt = Self {
            pitch_mm: axis.belt.pitch_mm,
            half_backlash_mm: 0.5 * backlash_mm,
            jump_n,
            built_pretension_n: axis.belt.pretension_n,
            loop_mm,
            mm_per_n_mm2: 1.0 / (stiffness_n * loop_mm),
            frame_mm_per_n: 1.0 / axis.carriage.frame_stiffness_n_mm,
            stiffness_n_mm: 0.0,
        };
        belt.span_to(carriage_mm);
        belt
    }

    pub(crate) fn set_pretension(&mut self, pretension_n: Option<f64>) {
        self.jump_n = 2.0 * pretension_n.unwrap_or(self.built_pretension_n);
    }

    pub(crate) fn pretension_n(&self) -> f64 {
        if self.jump_n.is_finite() { 0.5 * self.jump_n } else { self.built_pretension_n }
    }

    /// The two spans to the pulley pull side by side, so the belt is stiffest near the motor.
    #[inline]
    pub(crate) fn compliance_mm_n(&self, carriage_mm: f64) -> f64 {
        let near_mm = within(carriage_mm + LEAD_MM, 0.0, self.loop_mm);
        near_mm * (self.loop_mm - near_mm) * self.mm_per_n_mm2 + self.frame_mm_per_n
    }

    #[inline(always)]
    pub(super) fn span_to(&mut self, carriage_mm: f64) {
        self.stiffness_n_mm = 1.0 / self.compliance_mm_n(carriage_mm);
    }

    /// The pull for a stretch. Past the load that lifts it, the belt rides over a tooth, and the pull
    /// falls to nothing as it slides a whole pitch into the next groove.
    #[inline]
    pub(crate) fn force_n(&self, stretch_mm: f64) -> BeltForce {
        let taut_mm = stretch_mm - within(stretch_mm, -self.half_backlash_mm, self.half_backlash_mm);
        let pull_n = taut_mm * self.stiffness_n_mm;
        if pull_n.abs() <= self.jump_n {
            return BeltForce::Seated(pull_n);
        }
        std::hint::cold_path();
        let lift_mm = self.jump_n / self.stiffness_n_mm;
        let climbed = (taut_mm.abs() - lift_mm) / (self.pitch_mm - lift_mm).max(0.1 * self.pitch_mm);
        if climbed < 1.0 {
            BeltForce::Riding((self.jump_n * (1.0 - climbed)).copysign(stretch_mm))
        } else {
            BeltForce::Jumped
        }
    }
}

pub(super) enum BeltForce {
    Seated(f64),
    Riding(f64),
    Jumped,
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fast_sine_is_a_sine() {
        for turns in (-3000..=3000).map(|step| f64::from(step) / 6000.0) {
            let error = super::sine_of_turns(turns, 1.0) - (turns * std::f64::consts::TAU).sin();
            assert!(error.abs() < 1e-4, "{turns}: {error}");
        }
    }
}
