//! The laser's PWM, picked up by the step lines.

use pyrotwin_core::pins::OutputFrame;

/// One in forty pulses of a 1 kHz PWM is taken for a step; an estimate.
const STRAY_EVERY_NS: u64 = 40_000_000;
/// Only pulses narrower than this share of the period get through.
const NARROW_SHARE: f64 = 0.1;

pub(crate) struct Interference {
    narrow_counts: f64,
    pub is_present: bool,
    coupled_ns: u64,
}

impl Interference {
    pub(crate) fn new(pwm_period_counts: u16) -> Self {
        Self { narrow_counts: NARROW_SHARE * f64::from(pwm_period_counts), is_present: false, coupled_ns: 0 }
    }

    /// Whether the drivers see a stray pulse in this frame.
    #[inline]
    pub(crate) fn run_frame(&mut self, pins: &OutputFrame, frame_ns: u32) -> bool {
        let duty_counts = pins.laser_duty_counts;
        if !self.is_present || duty_counts == 0 || f64::from(duty_counts) >= self.narrow_counts {
            return false;
        }
        self.coupled_ns = (self.coupled_ns + u64::from(frame_ns)) % STRAY_EVERY_NS;
        self.coupled_ns < u64::from(frame_ns)
    }
}
