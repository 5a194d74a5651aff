//! Letting time pass: a frame, a quiet stretch, or the end of a batch of light.
//!
//! A frame is written once and compiled twice. Most machines are *plain* most of the time: two sound belts and
//! a laser. For them the compiler leaves out every question about other parts and about faults.

use super::{Plant, rails};
use crate::burner::BATCH_NS;
use crate::drive::Drive;
use crate::encoder::Encoder;
use crate::switch::Switch;
use pyrotwin_core::pins::OutputFrame;

impl Plant {
    /// Lets one frame pass with the firmware's pins as given.
    #[inline(always)]
    pub fn run_frame(&mut self, pins: &OutputFrame) {
        if self.is_plain { self.advance::<true>(pins) } else { self.advance_every_part(pins) }
    }

    #[inline(never)]
    fn advance_every_part(&mut self, pins: &OutputFrame) {
        self.advance::<false>(pins);
    }

    #[inline(always)]
    fn advance<const IS_PLAIN: bool>(&mut self, pins: &OutputFrame) {
        let head_mm = |plant: &Self| if IS_PLAIN { plant.on_rails_mm() } else { plant.head_mm() };
        let from_mm = head_mm(self);
        if !IS_PLAIN && self.interference.run_frame(pins, self.frame_ns) {
            self.take_stray_pulse();
        }
        if !IS_PLAIN && let Some(payload) = &mut self.payload {
            payload.run_frame(pins);
        } else {
            self.run_rails::<IS_PLAIN>(pins);
        }
        if !IS_PLAIN && (self.nib.is_some() || self.sensors.is_some()) {
            self.run_pen_and_scanner(pins);
        }

        // Behind a closed shutter the laser still fires, and warms.
        let sound_j = self.laser.run_frame(pins, !IS_PLAIN && self.safeguards.is_locked());
        self.fired_j += sound_j;
        let is_shut = !IS_PLAIN && self.safeguards.shutter_is_closed;
        self.emitted_j = if is_shut { 0.0 } else { sound_j * self.light_share };
        if self.emitted_j > 0.0 {
            self.sampler.add(from_mm, head_mm(self), self.emitted_j, &self.contacts.lie, &self.focus);
        }
        (self.fan, self.backlight) = (pins.fan, pins.accessories.backlight);
        self.count_off::<IS_PLAIN>(1);
    }

    /// How many frames can pass with no change, as long as the pins stay as they were.
    pub fn quiet_frames(&self) -> u64 {
        let is_restless = self.switches.iter().flatten().flatten().any(Switch::is_restless)
            || self.encoders.iter().flatten().any(Encoder::is_restless);
        if self.is_moving() || is_restless || !self.laser.is_dark() {
            return 0;
        }
        // The smoke and heat sensors change at the end of a batch.
        let steady_ns = (self.batch_left_ns - 1).min(self.safeguards.steady_ns());
        self.drives.iter().map(Drive::steady_ns).fold(steady_ns, u64::min) / u64::from(self.frame_ns)
    }

    /// Lets up to [`quiet_frames`](Self::quiet_frames) pass at once.
    pub fn skip(&mut self, frames: u64) {
        debug_assert!(frames <= self.quiet_frames());
        self.drives.iter_mut().for_each(|drive| drive.skip(frames));
        self.count_off::<false>(frames);
    }

    /// Takes note of a change that no frame has made.
    pub(super) fn take_stock(&mut self) {
        let has_other_parts = self.payload.is_some() || self.nib.is_some() || self.sensors.is_some();
        let is_troubled = self.interference.is_present || self.flame.is_burning;
        self.pins.laser_is_blocked = self.safeguards.is_locked() || self.safeguards.shutter_is_closed;
        self.is_plain = !(has_other_parts || is_troubled || self.pins.laser_is_blocked)
            && self.drives.iter().all(Drive::is_plain)
            && self.encoders.iter().flatten().all(Encoder::is_sound);
        self.open_ground = rails::NOWHERE;
        self.read_switches();
        self.pins.smoke_ppm = self.air.as_ref().map_or(0, |air| air.smoke_ppm as u16);
        self.pins.laser_celsius = self.heatsink.as_ref().map_or(0, |sink| sink.celsius as i16);
    }

    #[inline(always)]
    fn count_off<const IS_PLAIN: bool>(&mut self, frames: u64) {
        let span_ns = frames * u64::from(self.frame_ns);
        if !IS_PLAIN && self.safeguards.count_off(span_ns) {
            self.take_stock();
        }
        if !IS_PLAIN && self.flame.is_burning {
            self.flame.burned_ns += span_ns;
        }
        if self.batch_left_ns > span_ns {
            self.batch_left_ns -= span_ns;
        } else {
            self.end_batch();
        }
    }

    #[cold]
    pub(super) fn end_batch(&mut self) {
        self.batch_left_ns = BATCH_NS;
        self.sampler.flush(&self.contacts.lie, &self.focus);
        self.flame.kindle(&self.sampler.samples);
        let flame_mg = self.flame.take_harm(&mut self.sampler.samples);
        self.copier.iter_mut().for_each(|copier| copier.end_batch(&self.sampler.samples));
        let smoke_mg = self.burner.trade(&mut self.sampler.samples, flame_mg);
        let (batch_s, driven_s) =
            (BATCH_NS as f64 * 1e-9, std::mem::take(&mut self.fired_j) * self.seconds_per_j);
        let fan_turns = self.fan_turns();
        if let Some(air) = &mut self.air {
            air.advance(batch_s, smoke_mg, fan_turns);
        }
        if let Some(heatsink) = &mut self.heatsink {
            heatsink.advance(batch_s, driven_s / batch_s);
        }
        self.take_stock();
    }
}
