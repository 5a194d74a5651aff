//! What an operator's hands do to the machine, and what they can measure.

use super::Plant;
use crate::Setup;
use crate::contact::Contacts;
use crate::focus::Focus;
use pyrotwin_catalog::{Machine, Material};

impl Plant {
    /// Opens or closes the lid, if the machine has an enclosure.
    pub fn set_lid_open(&mut self, is_open: bool) {
        self.pins.lid_open = is_open && self.air.is_some();
    }

    /// Presses or releases the stop button.
    pub fn set_stop_button(&mut self, is_down: bool) {
        self.pins.emergency_stop = is_down;
    }

    /// Switches the extraction on or off, whatever the firmware asks from now on.
    pub fn set_extraction(&mut self, is_on: bool) {
        self.fan_switch = Some(is_on);
    }

    /// Clears the bed, and lays a fresh plaque and its clamps there. The machine stays as it is.
    pub fn lay_plaque(&mut self, machine: &Machine, material: &Material, setup: &Setup) {
        let fresh = Self::new(machine, material, &Setup { head_mm: Some(self.head_mm()), ..setup.clone() });
        self.focus = Focus { offset_mm: self.focus.offset_mm, ..fresh.focus };
        Self {
            contacts: self.contacts,
            flame: self.flame,
            sampler: self.sampler,
            burner: self.burner,
            copier: self.copier,
            sensors: self.sensors,
            ..
        } = fresh;
        self.note_jump();
    }

    /// Puts the plaque and the clamps where `setup` has them. The plaque keeps its burn.
    pub fn rearrange(&mut self, machine: &Machine, material: &Material, setup: &Setup) {
        self.sampler.flush(&self.contacts.lie, &self.focus);
        self.contacts = Contacts::new(machine, material, setup);
        if let Some(half_width_mm) = self.focus.half_ridge_mm(self.nozzle_gap_mm) {
            self.contacts.raise_ridge(half_width_mm);
        }
        self.note_jump();
    }

    /// Puts a head on threads at this X, Y and height, and winds the threads to hold it there.
    pub fn hang_at(&mut self, point_mm: [f64; 3]) {
        if let Some(payload) =
            self.payload.as_mut().filter(|_| point_mm.iter().all(|at_mm| at_mm.is_finite()))
        {
            payload.hang_at(point_mm);
            // The pen and the sensors find their new place in the next frame, which must not be skipped.
            payload.is_at_rest = false;
            self.note_jump();
        }
    }

    /// How far above a flat plaque the focus is.
    pub fn defocus_mm(&self) -> f64 {
        self.focus.offset_mm
    }

    /// The tension of the X and Y belts.
    pub fn pretensions_n(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.drives[axis].pretension_n())
    }
}
