//! The rotor and the carriage: two point masses with dry friction, side by side in vector lanes.

use wide::f64x2;

pub(crate) const ROTOR: usize = 0;
pub(crate) const CARRIAGE: usize = 1;

pub(crate) struct Masses {
    position_mm: f64x2,
    speed_mm_s: f64x2,
    /// The speed that friction takes in one step of the integrator.
    friction_mm_s: f64x2,
    half_step_s: f64x2,
    /// The speed gained from a newton in one step.
    pub mm_s_per_n: [f64; 2],
}

impl Masses {
    pub(super) fn new(masses_t: [f64; 2], frictions_n: [f64; 2], at_mm: f64, step_s: f64) -> Self {
        let mm_s_per_n = masses_t.map(|mass_t| step_s / mass_t);
        Self {
            position_mm: f64x2::splat(at_mm),
            speed_mm_s: f64x2::ZERO,
            friction_mm_s: f64x2::from_array(frictions_n) * f64x2::from_array(mm_s_per_n),
            half_step_s: f64x2::splat(0.5 * step_s),
            mm_s_per_n,
        }
    }

    #[inline(always)]
    pub(crate) fn positions_mm(&self) -> [f64; 2] {
        self.position_mm.to_array()
    }

    #[inline(always)]
    pub(super) fn speeds_mm_s(&self) -> [f64; 2] {
        self.speed_mm_s.to_array()
    }

    #[inline(always)]
    pub(super) fn are_still(&self) -> bool {
        self.speed_mm_s.simd_eq(f64x2::ZERO).all()
    }

    /// Moves on for half a step.
    #[inline(always)]
    pub(super) fn coast(&mut self) {
        self.position_mm += self.speed_mm_s * self.half_step_s;
    }

    /// Adds to the speeds. Friction is applied to the speed, not as a force, so that a mass can stick exactly.
    #[inline(always)]
    pub(super) fn push(&mut self, belt_mm_s: [f64; 2], motor_mm_s: f64) {
        // The motor's share takes longest to work out, so it is added last.
        let [rotor_mm_s, carriage_mm_s] = (self.speed_mm_s + f64x2::from_array(belt_mm_s)).to_array();
        let free_mm_s = f64x2::from_array([rotor_mm_s + motor_mm_s, carriage_mm_s]);
        self.speed_mm_s = free_mm_s - free_mm_s.fast_max(-self.friction_mm_s).fast_min(self.friction_mm_s);
    }

    pub(super) fn set_friction(&mut self, mass: usize, friction_n: f64) {
        self.friction_mm_s.as_mut_array()[mass] = friction_n * self.mm_s_per_n[mass];
    }

    pub(super) fn knock_carriage(&mut self, shift_mm: f64, kick_mm_s: f64) {
        self.position_mm += f64x2::from_array([0.0, shift_mm]);
        self.speed_mm_s += f64x2::from_array([0.0, kick_mm_s]);
    }
}
