//! What an onlooker can tell of the machine, and the firmware cannot.

use super::Plant;
use crate::{Obstacle, Slips};

impl Plant {
    /// How much belt each motor's pulley has wound, as a place on the rails.
    pub fn pulleys_mm(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.drives[axis].rotor_mm())
    }

    /// Where on the plaque it is on fire, if it is.
    pub fn flame_mm(&self) -> Option<[f64; 2]> {
        self.flame.is_burning.then_some(self.flame.at_mm)
    }

    /// Whether the extraction fan is moving air.
    pub fn fan_turns(&self) -> bool {
        self.fan_switch.unwrap_or(self.fan) && !self.fan_has_failed
    }

    /// The net pulses on the Z pin, which drives no motor.
    pub fn z_steps(&self) -> i64 {
        self.z_steps
    }

    /// How X and Y have fallen behind their pulses since power-on.
    pub fn slips(&self) -> [Slips; 2] {
        [0, 1].map(|axis| self.drives[axis].slips())
    }

    /// The first thing that the head hit, if any.
    pub fn first_hit(&self) -> Option<Obstacle> {
        self.contacts.first_hit
    }

    /// What the head pressed on in the last frame, if anything.
    #[inline]
    pub fn touching(&self) -> Option<Obstacle> {
        self.contacts.touching
    }

    /// The ampere-seconds that the motors have drawn since power-on, if the profile gives a current.
    pub fn charge_as(&self) -> Option<f64> {
        self.drives
            .iter()
            .filter_map(|drive| drive.charge_as(self.frame_ns))
            .reduce(|sum, charge_as| sum + charge_as)
    }

    /// Whether the lamp over the bed is lit.
    pub fn backlight(&self) -> bool {
        self.has_backlight && self.backlight
    }
}
