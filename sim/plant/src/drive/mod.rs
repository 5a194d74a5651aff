//! One axis as two masses: a rotor held by its field, and a carriage held by a belt or a rod.
//!
//! The rotor is measured by the belt that it has moved, so both masses share one line. Forces are in
//! newtons, lengths in millimetres and masses in tonnes, which makes accelerations mm/s2.

mod driver;
mod faults;
mod forces;
mod masses;

use crate::GRAVITY_MM_S2;
use crate::numbers::{larger, nearest};
pub(crate) use driver::Driver;
use faults::Faults;
use forces::{BeltForce, BeltLaw, MotorLaw, pulley_radius_m, sine_of_turns};
use masses::{CARRIAGE, Masses, ROTOR};
use pyrotwin_catalog::machine::Axis;
use pyrotwin_core::pins::StepEdge;

pub(crate) const TONNES_PER_KG: f64 = 0.001;
/// Iron and bearing losses, as a damping ratio of the bare rotor; an estimate.
const ROTOR_DAMPING_RATIO: f64 = 0.02;
/// The same with a greased rod on the shaft; an estimate.
const ROD_DAMPING_RATIO: f64 = 0.15;
/// The friction in a rod's thread for each newton on the nut; an estimate, for an efficiency of a quarter.
/// It is above 1, so no load can turn the rod.
const NUT_FRICTION: f64 = 3.0;
/// The field's speed is averaged over this long, about the time constant of a winding.
const WINDING_S: f64 = 0.002;
/// The integrator's step times the fastest rate in the system stays below this, for stability.
pub(crate) const LARGEST_STEP_RAD: f64 = 0.8;

/// How an axis has fallen behind its pulses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Slips {
    /// Times that the rotor fell four full steps out, in either direction.
    pub stalls: u64,
    /// Teeth that the belt jumped, in either direction.
    pub jumped_teeth: u64,
    /// Pulses too close together for the driver to see.
    pub missed_pulses: u64,
    /// Pulses that the driver saw and the firmware never sent.
    pub stray_pulses: u64,
    /// The net distance that stalls have cost; positive is towards the low end.
    pub stalled_mm: f64,
    /// The net distance that jumps have cost.
    pub jumped_mm: f64,
}

pub(crate) struct Drive {
    driver: Driver,
    motor: MotorLaw,
    belt: BeltLaw,
    masses: Masses,
    /// Where the field stood at power-on.
    start_mm: f64,
    mm_per_step: f64,
    rotor_damping_n_s_mm: f64,
    belt_damping_n_s_mm: f64,
    field_mm: f64,
    field_mm_s: f64,
    /// The weight of one frame in `field_mm_s`.
    field_share: f64,
    substeps: u32,
    frame_s: f64,
    slips: Slips,
    faults: Faults,
    rail_friction_n: f64,
    pub rod_pitch_mm: Option<f64>,
    rotor_friction_n: f64,
    energised: bool,
    /// The driver lets go by itself once it has been idle for this long.
    coils_off_after_ns: i64,
    energised_frames: u64,
    current_a: Option<f64>,
    /// Set while friction holds both masses, when there is nothing to integrate.
    pub is_stuck: bool,
}

impl Drive {
    pub(crate) fn new(axis: &Axis, travel_mm: f64, start_mm: f64, frame_ns: u32) -> Self {
        let (motor, belt) = (MotorLaw::new(axis), BeltLaw::new(axis, travel_mm, start_mm));
        let radius_m = pulley_radius_m(axis);
        let rotor_t = axis.motor.inertia_kg_m2 / (radius_m * radius_m) * TONNES_PER_KG;
        let carriage_t = axis.carriage.mass_kg * TONNES_PER_KG;

        // The carriage rings on belt and motor in series, but only the belt's share of that motion damps it.
        let belt_mm_n = belt.compliance_mm_n(0.5 * travel_mm);
        let series_mm_n = belt_mm_n + 1.0 / motor.stiffness_n_mm();
        let belt_share = (belt_mm_n / series_mm_n).max(0.5);
        let belt_damping_n_s_mm =
            2.0 * axis.carriage.damping_ratio * (carriage_t / series_mm_n).sqrt() / (belt_share * belt_share);

        let lightness_per_t = 1.0 / rotor_t + 1.0 / carriage_t;
        let stiffest_n_mm = 1.0 / belt.compliance_mm_n(0.0);
        let ringing_rad_s = (motor.stiffness_n_mm() / rotor_t + stiffest_n_mm * lightness_per_t).sqrt();
        let fastest_rad_s = ringing_rad_s.max(belt_damping_n_s_mm * lightness_per_t);
        let frame_s = f64::from(frame_ns) * 1e-9;
        let substeps = (fastest_rad_s * frame_s / LARGEST_STEP_RAD).ceil();
        let substep_s = frame_s / substeps;

        let rail_friction_n = axis.carriage.friction * carriage_t * GRAVITY_MM_S2;
        let rotor_friction_n = axis.motor.friction_torque_nm / radius_m;
        let damping_ratio = if axis.rod.is_some() { ROD_DAMPING_RATIO } else { ROTOR_DAMPING_RATIO };
        Self {
            driver: Driver::new(axis.motor.shortest_step_us, frame_ns),
            masses: Masses::new(
                [rotor_t, carriage_t],
                [rotor_friction_n, rail_friction_n],
                start_mm,
                substep_s,
            ),
            start_mm,
            mm_per_step: 1.0 / axis.steps_per_mm(),
            rotor_damping_n_s_mm: 2.0 * damping_ratio * (motor.stiffness_n_mm() * rotor_t).sqrt(),
            belt_damping_n_s_mm,
            field_mm: start_mm,
            field_mm_s: 0.0,
            field_share: frame_s / WINDING_S,
            substeps: substeps as u32,
            frame_s,
            motor,
            belt,
            slips: Slips::default(),
            faults: Faults::default(),
            rail_friction_n,
            rod_pitch_mm: axis.rod.as_ref().map(|rod| rod.pitch_mm),
            rotor_friction_n,
            energised: false,
            coils_off_after_ns: axis
                .motor
                .coils_off_after_ms
                .map_or(i64::MAX, |after_ms| (after_ms * 1e6) as i64),
            energised_frames: 0,
            current_a: axis.motor.current_a,
            is_stuck: true,
        }
    }

    pub(crate) fn slips(&self) -> Slips {
        Slips {
            missed_pulses: self.driver.missed_pulses,
            stray_pulses: self.driver.stray_pulses,
            ..self.slips
        }
    }

    /// What the motor has drawn since power-on, if its current is known.
    pub(crate) fn charge_as(&self, frame_ns: u32) -> Option<f64> {
        Some(self.current_a? * self.energised_frames as f64 * f64::from(frame_ns) * 1e-9)
    }

    /// How long its coils will stay as they are, if no pulse comes.
    pub(crate) fn steady_ns(&self) -> u64 {
        if self.energised {
            (self.coils_off_after_ns - self.driver.idle_ns() - 1).max(0) as u64
        } else {
            u64::MAX
        }
    }

    pub(crate) fn skip(&mut self, frames: u64) {
        self.energised_frames += frames * u64::from(self.energised);
        self.driver.skip(frames);
    }

    /// Whether its frame is one step of a sound belt, with nothing to time or to meter.
    pub(crate) fn is_plain(&self) -> bool {
        let is_watched = self.current_a.is_some() || self.coils_off_after_ns < i64::MAX;
        let is_sound = !self.faults.belt_is_broken && !self.is_slipping();
        self.substeps == 1 && self.rod_pitch_mm.is_none() && is_sound && !is_watched
    }

    /// Gives whether it may have moved. `IS_PLAIN` may be set only if it [is](Self::is_plain).
    #[inline(always)]
    pub(crate) fn run_frame<const IS_PLAIN: bool>(
        &mut self,
        edges: &[StepEdge],
        mut energised: bool,
    ) -> bool {
        let field_steps = self.driver.run_frame(edges);
        if !IS_PLAIN {
            energised &= self.driver.idle_ns() < self.coils_off_after_ns;
            self.energised_frames += u64::from(energised);
        }
        if self.is_stuck && edges.is_empty() && energised == self.energised {
            return false;
        }
        self.energised = energised;
        let field_mm = self.start_mm + field_steps * self.mm_per_step;
        self.field_mm_s +=
            (field_mm - self.field_mm) * (1.0 / WINDING_S) - self.field_mm_s * self.field_share;
        self.field_mm = field_mm;
        if !IS_PLAIN && let Some(pitch_mm) = self.rod_pitch_mm {
            self.bind(pitch_mm);
        }
        // The belt's stiffness changes too slowly to be worth finding between pulses.
        if !edges.is_empty() {
            self.belt.span_to(self.carriage_mm());
        }
        let was_still = self.masses.are_still();
        for _ in 0..if IS_PLAIN { 1 } else { self.substeps } {
            self.integrate::<IS_PLAIN>();
        }
        self.is_stuck = was_still && self.masses.are_still() && edges.is_empty();
        if !IS_PLAIN && self.is_slipping() {
            self.go_on_slipping();
        } else if self.is_stuck {
            self.field_mm_s = 0.0;
        }
        true
    }

    #[inline(always)]
    pub(crate) fn carriage_mm(&self) -> f64 {
        self.masses.positions_mm()[CARRIAGE]
    }

    pub(crate) fn rotor_mm(&self) -> f64 {
        self.masses.positions_mm()[ROTOR]
    }

    fn is_slipping(&self) -> bool {
        self.faults.slipping_mm != 0.0 || self.faults.slipping_mm_s != 0.0
    }

    /// One leapfrog step: the forces are taken half-way through, where the field's mean belongs.
    ///
    /// Each step waits for the last, so the length of this chain of arithmetic bounds a preview's speed.
    #[inline(always)]
    fn integrate<const IS_PLAIN: bool>(&mut self) {
        self.masses.coast();
        let ([rotor_mm, carriage_mm], [rotor_mm_s, carriage_mm_s]) =
            (self.masses.positions_mm(), self.masses.speeds_mm_s());
        let [rotor_mm_s_per_n, carriage_mm_s_per_n] = self.masses.mm_s_per_n;

        let stretch_mm = rotor_mm - carriage_mm - self.slips.jumped_mm;
        let belt_n = match self.belt.force_n(stretch_mm) {
            _ if !IS_PLAIN && self.faults.belt_is_broken => 0.0,
            BeltForce::Seated(pull_n) => pull_n + self.belt_damping_n_s_mm * (rotor_mm_s - carriage_mm_s),
            BeltForce::Riding(pull_n) => pull_n,
            BeltForce::Jumped => {
                self.slips.jumped_teeth += 1;
                self.slips.jumped_mm += self.belt.pitch_mm.copysign(stretch_mm);
                0.0
            }
        };
        if !IS_PLAIN && self.rod_pitch_mm.is_some() {
            self.masses.set_friction(ROTOR, self.rotor_friction_n + NUT_FRICTION * belt_n.abs());
        }

        let mut motor_mm_s = 0.0;
        if self.energised {
            let mut lag_turns = self.motor.turns_of(self.field_mm - self.slips.stalled_mm - rotor_mm);
            if lag_turns.abs() > 0.5 {
                lag_turns = self.fall_behind(lag_turns);
            }
            // Inductance starves the windings when the field turns fast, and back-EMF when the rotor does.
            let peak_n = self.motor.peak_n(larger(self.field_mm_s.abs(), rotor_mm_s.abs()));
            motor_mm_s = sine_of_turns(lag_turns, peak_n * rotor_mm_s_per_n);
        }
        let rotor_n = belt_n + self.rotor_damping_n_s_mm * rotor_mm_s;
        self.masses.push([-rotor_n * rotor_mm_s_per_n, belt_n * carriage_mm_s_per_n], motor_mm_s);
        self.masses.coast();
    }

    /// Counts a stall if there is one, and gives the lag behind the nearest resting place.
    #[cold]
    fn fall_behind(&mut self, lag_turns: f64) -> f64 {
        // Three quarters of a period is well past the point of no return, so ringing is not counted.
        if lag_turns.abs() > 0.75 {
            self.slips.stalls += 1;
            self.slips.stalled_mm += self.motor.period_mm.copysign(lag_turns);
        }
        lag_turns - nearest(lag_turns)
    }
}
