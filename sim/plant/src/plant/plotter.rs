//! The parts of a plotter: threads, pen and scanner.

use super::Plant;
use pyrotwin_core::pins::OutputFrame;

impl Plant {
    /// How high the head truly is, if it hangs by threads.
    pub fn height_mm(&self) -> Option<f64> {
        self.payload.as_ref().map(|payload| payload.position_mm[2])
    }

    /// How far the middle of each thread sags. It is 0 for one that is taut, or has snapped.
    pub fn thread_sags_mm(&self) -> [f64; 3] {
        self.payload.as_ref().map_or([0.0; 3], |payload| payload.sags_mm())
    }

    /// Which threads have snapped.
    pub fn snapped_threads(&self) -> [bool; 3] {
        self.payload
            .as_ref()
            .map_or([false; 3], |payload| payload.winches.each_ref().map(|winch| winch.is_snapped))
    }

    /// How much longer each thread has become since power-on than its pulses asked for.
    pub fn thread_slips_mm(&self) -> [f64; 3] {
        self.payload
            .as_ref()
            .map_or([0.0; 3], |payload| payload.winches.each_ref().map(|winch| winch.slipped_mm))
    }

    /// Whether a thread has snapped, or been slack by more than a few millimetres, since power-on.
    pub fn has_gone_slack(&self) -> bool {
        self.payload.as_ref().is_some_and(|payload| payload.has_gone_slack)
    }

    /// Whether the pen touched in the last frame.
    #[inline]
    pub fn is_inking(&self) -> bool {
        self.nib.as_ref().is_some_and(|nib| nib.is_inking)
    }

    /// The length that the pen has drawn since power-on.
    pub fn inked_mm(&self) -> f64 {
        self.nib.as_ref().map_or(0.0, |nib| nib.inked_mm)
    }

    /// Where the pen is, if there is one: from 0 for down to 1 for up.
    pub fn pen_lift(&self) -> Option<f64> {
        self.nib.as_ref().map(|nib| nib.lift())
    }

    #[inline(never)]
    pub(super) fn run_pen_and_scanner(&mut self, pins: &OutputFrame) {
        let (at_mm, height_mm) = (self.on_plaque_mm(self.head_mm()), self.height_mm());
        let samples = &mut self.sampler.samples;
        let first_dot = samples.len();
        if let Some(nib) = &mut self.nib {
            nib.follow(pins.accessories.servo_deg, height_mm);
            nib.draw(at_mm, samples);
        }
        if let Some(sensors) = &mut self.sensors {
            samples[first_dot..].iter().for_each(|dot| sensors.note_ink(dot));
        }
        self.look();
    }

    /// Takes note that a hand has moved the head or the plaque, which draws no line.
    pub(super) fn note_jump(&mut self) {
        self.nib.iter_mut().for_each(|nib| nib.break_stroke());
        self.look();
        self.take_stock();
    }

    fn look(&mut self) {
        let (bed_mm, plaque_mm) = (self.head_mm(), self.on_plaque_mm(self.head_mm()));
        if let Some(sensors) = &mut self.sensors {
            sensors.look(bed_mm, plaque_mm);
            (self.pins.light_level, self.pins.tag) = (sensors.light_level, sensors.tag);
        }
    }
}
