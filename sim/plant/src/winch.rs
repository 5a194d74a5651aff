//! A stepper motor with a spool, which pays out a thread.

use crate::drive::Driver;
use pyrotwin_core::pins::StepEdge;

/// The time constant with which the spool follows a step; an estimate.
const FOLLOWING_S: f64 = 0.006;
/// The spool has arrived once it is this close.
const SETTLED_MM: f64 = 1e-4;
/// How fast a thread slips on its spool; an estimate.
const SLIP_MM_S: f64 = 100.0;

pub(crate) struct Winch {
    pub driver: Driver,
    mm_per_step: f64,
    frame_s: f64,
    /// Where the field stood in the last frame, in steps.
    field_steps: f64,
    /// The thread that the spool has yet to pay out, to catch up with the field.
    lag_mm: f64,
    /// Of the thread that is out, unstretched.
    pub length_mm: f64,
    pub speed_mm_s: f64,
    /// What remains of a slip on the spool.
    pub slipping_mm: f64,
    /// The net length that has gone out with no pulse to ask for it.
    pub slipped_mm: f64,
    pub is_snapped: bool,
    pub is_still: bool,
}

impl Winch {
    pub(crate) fn new(mm_per_step: f64, frame_ns: u32) -> Self {
        Self {
            driver: Driver::new(0.0, frame_ns),
            mm_per_step,
            frame_s: f64::from(frame_ns) * 1e-9,
            field_steps: 0.0,
            lag_mm: 0.0,
            length_mm: 0.0,
            speed_mm_s: 0.0,
            slipping_mm: 0.0,
            slipped_mm: 0.0,
            is_snapped: false,
            is_still: true,
        }
    }

    /// Sets the length by hand.
    pub(crate) fn wind_to(&mut self, length_mm: f64) {
        (self.length_mm, self.lag_mm, self.slipping_mm) = (length_mm, 0.0, 0.0);
    }

    /// Lets the thread pull the motor round.
    pub(crate) fn give_way(&mut self, by_mm: f64) {
        self.length_mm += by_mm;
        self.slipped_mm += by_mm;
    }

    pub(crate) fn run_frame(&mut self, edges: &[StepEdge]) {
        let field_steps = self.driver.run_frame(edges);
        self.lag_mm += (field_steps - self.field_steps) * self.mm_per_step;
        self.field_steps = field_steps;
        let share = if self.lag_mm.abs() < SETTLED_MM { 1.0 } else { self.frame_s / FOLLOWING_S };
        let turned_mm = self.lag_mm * share;
        let slid_mm = self.slipping_mm.clamp(-SLIP_MM_S * self.frame_s, SLIP_MM_S * self.frame_s);
        self.lag_mm -= turned_mm;
        self.slipping_mm -= slid_mm;
        self.give_way(slid_mm);
        self.length_mm = (self.length_mm + turned_mm).max(0.0);
        self.speed_mm_s = (turned_mm + slid_mm) / self.frame_s;
        self.is_still = turned_mm == 0.0 && slid_mm == 0.0 && edges.is_empty();
    }
}
