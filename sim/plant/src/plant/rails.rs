//! A head that runs on rails: two drives, what they can hit, and the sensors along them.

use super::Plant;
use crate::switch::Switch;
use pyrotwin_catalog::Rect;
use pyrotwin_core::pins::{OutputFrame, net_steps};

const Z: usize = 2;

/// Holds no point.
pub(super) const NOWHERE: Rect = Rect { min_mm: [f64::INFINITY; 2], max_mm: [f64::NEG_INFINITY; 2] };
/// Keeps rounding from hiding the very edge of a switch.
const ROUNDING_MM: f64 = 0.001;

impl Plant {
    #[inline(always)]
    pub(super) fn run_rails<const IS_PLAIN: bool>(&mut self, pins: &OutputFrame) {
        self.drives[0].run_frame::<IS_PLAIN>(&pins.steps[0], pins.motors_enabled);
        let mut y_moves = self.drives[1].run_frame::<IS_PLAIN>(&pins.steps[1], pins.motors_enabled);
        if !pins.steps[Z].is_empty() {
            std::hint::cold_path();
            self.z_steps += i64::from(net_steps(&pins.steps[Z]));
        }
        if !self.open_ground.holds(self.carriages_mm()) {
            self.meet_things();
            y_moves = true;
        }
        self.count_edges::<IS_PLAIN>(0);
        // A raster leaves Y standing for most of its time.
        if y_moves || !IS_PLAIN {
            self.count_edges::<IS_PLAIN>(1);
        }
    }

    #[inline(always)]
    fn count_edges<const IS_PLAIN: bool>(&mut self, axis: usize) {
        if let Some(encoder) = &mut self.encoders[axis] {
            encoder.run_frame::<IS_PLAIN>(self.drives[axis].carriage_mm());
        }
    }

    /// Runs the contacts and the switches, and works out how far the head can go before they matter again.
    #[inline(never)]
    fn meet_things(&mut self) {
        self.contacts.touching = None;
        if self.contacts.are_in_reach(self.carriages_mm(), self.on_rails_mm()) && self.rails_are_moving() {
            let lie = self.contacts.lie;
            self.collide();
            if self.contacts.lie != lie {
                self.sampler.flush(&lie, &self.focus);
            }
        }
        for (pair, drive) in self.switches.iter_mut().zip(&self.drives) {
            pair.iter_mut().flatten().for_each(|switch| switch.run_frame(drive.carriage_mm()));
        }
        self.read_switches();
        self.open_ground = self.find_open_ground().unwrap_or(NOWHERE);
    }

    fn find_open_ground(&self) -> Option<Rect> {
        let mut open = self.contacts.clear_area()?;
        for (axis, [low, high]) in self.switches.iter().enumerate() {
            if let Some(switch) = low {
                open.min_mm[axis] = open.min_mm[axis].max(switch.rests_until_mm()? + ROUNDING_MM);
            }
            if let Some(switch) = high {
                open.max_mm[axis] = open.max_mm[axis].min(switch.rests_until_mm()? - ROUNDING_MM);
            }
        }
        Some(open)
    }

    pub(super) fn read_switches(&mut self) {
        for (readings, pair) in self.pins.limit_switches.iter_mut().zip(&self.switches) {
            *readings = pair.each_ref().map(|switch| switch.as_ref().is_some_and(Switch::reading));
        }
    }

    #[inline]
    pub(super) fn rails_are_moving(&self) -> bool {
        !self.drives[0].is_stuck || !self.drives[1].is_stuck || self.contacts.plaque_is_moving
    }

    /// Where on the bed the carriages hold the head.
    #[inline]
    pub(super) fn on_rails_mm(&self) -> [f64; 2] {
        self.skewed(self.carriages_mm())
    }

    #[inline]
    fn carriages_mm(&self) -> [f64; 2] {
        [self.drives[0].carriage_mm(), self.drives[1].carriage_mm()]
    }

    #[inline]
    fn skewed(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x + self.skew * y, y]
    }

    fn collide(&mut self) {
        let speed_mm_s = self.skewed([0, 1].map(|axis| self.drives[axis].speed_mm_s()));
        let Some(rebound) = self.contacts.run_frame(self.on_rails_mm(), speed_mm_s) else { return };
        let [shift_mm, kick_mm_s] =
            [rebound.shift_mm, rebound.kick_mm_s].map(|[x, y]| [x - self.skew * y, y]);
        for (axis, drive) in self.drives.iter_mut().enumerate() {
            drive.rebound(shift_mm[axis], kick_mm_s[axis]);
        }
    }
}
