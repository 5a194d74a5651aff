//! What can be done to an axis from outside.

use super::{CARRIAGE, Drive};
use std::f64::consts::TAU;

/// How fast a jumping belt lets the head slide; an estimate.
const SLIP_MM_S: f64 = 500.0;
/// The share of a dirty rod's drag that comes and goes; an estimate.
const UNEVEN_SHARE: f64 = 0.5;

#[derive(Default)]
pub(super) struct Faults {
    /// What remains of a slip.
    pub slipping_mm: f64,
    /// How fast it went in the last frame.
    pub slipping_mm_s: f64,
    pub belt_is_broken: bool,
    is_jammed: bool,
    extra_friction_n: f64,
    /// The share of that which has let go for the moment.
    eased_share: f64,
}

impl Drive {
    pub(crate) fn slip(&mut self, by_mm: f64) {
        self.faults.slipping_mm += by_mm;
        self.slips.jumped_teeth += (by_mm.abs() / self.belt.pitch_mm).ceil() as u64;
        self.is_stuck = false;
    }

    /// Slides the carriage along the belt for a frame, which leaves the belt's stretch as it was.
    #[cold]
    pub(super) fn go_on_slipping(&mut self) {
        let frame_s = self.frame_s;
        let by_mm = self.faults.slipping_mm.clamp(-SLIP_MM_S * frame_s, SLIP_MM_S * frame_s);
        self.faults.slipping_mm_s = by_mm / frame_s;
        self.faults.slipping_mm -= by_mm;
        self.masses.knock_carriage(by_mm, 0.0);
        self.slips.jumped_mm -= by_mm;
        self.is_stuck = false;
    }

    pub(crate) fn take_stray_pulse(&mut self) {
        self.driver.take_stray_pulse();
        self.is_stuck = false;
    }

    /// The carriage's speed, with that of any slip.
    pub(crate) fn speed_mm_s(&self) -> f64 {
        self.masses.speeds_mm_s()[CARRIAGE] + self.faults.slipping_mm_s
    }

    /// Takes what an obstacle did to the carriage. One that stands in the way of a slip ends it.
    pub(crate) fn rebound(&mut self, shift_mm: f64, kick_mm_s: f64) {
        let slipping_mm_s = self.faults.slipping_mm_s;
        self.masses.knock_carriage(shift_mm, 0.0);
        if kick_mm_s * slipping_mm_s < 0.0 {
            self.slips.jumped_mm -= shift_mm;
            self.faults.slipping_mm = 0.0;
        } else {
            self.masses.knock_carriage(0.0, kick_mm_s);
        }
        self.is_stuck = false;
    }

    /// With none, the belt gets back the tension that it was built with.
    pub(crate) fn set_pretension(&mut self, pretension_n: Option<f64>) {
        self.belt.set_pretension(pretension_n);
        self.is_stuck = false;
    }

    pub(crate) fn pretension_n(&self) -> f64 {
        self.belt.pretension_n()
    }

    pub(crate) fn set_belt_broken(&mut self, is_broken: bool) {
        if self.faults.belt_is_broken && !is_broken {
            // The new belt is fitted wherever pulley and carriage now stand.
            self.slips.jumped_mm = self.rotor_mm() - self.carriage_mm();
        }
        (self.faults.belt_is_broken, self.is_stuck) = (is_broken, false);
    }

    pub(crate) fn set_jammed(&mut self, is_jammed: bool) {
        self.faults.is_jammed = is_jammed;
        self.apply_friction();
    }

    pub(crate) fn set_extra_friction(&mut self, newtons: f64) {
        self.faults.extra_friction_n = newtons;
        self.apply_friction();
    }

    /// A dirty rod binds once in every turn's worth of pulses. Counting pulses, and not the rod's own turns,
    /// stands in for the way that a stalled motor hammers itself free.
    #[cold]
    pub(super) fn bind(&mut self, pitch_mm: f64) {
        if self.faults.extra_friction_n > 0.0 {
            self.faults.eased_share = UNEVEN_SHARE * 0.5 * (1.0 + libm::cos(TAU * self.field_mm / pitch_mm));
            self.apply_friction();
        }
    }

    fn apply_friction(&mut self) {
        let drag_n = self.faults.extra_friction_n * (1.0 - self.faults.eased_share);
        let extra_n = if self.faults.is_jammed { f64::INFINITY } else { drag_n };
        self.masses.set_friction(CARRIAGE, self.rail_friction_n + extra_n);
        self.is_stuck = false;
    }
}
