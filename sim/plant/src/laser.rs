//! From the PWM pin to light.

use pyrotwin_catalog::Machine;
use pyrotwin_core::pins::OutputFrame;

/// A first-order lag rises from 10 % to 90 % in this many time constants.
const TIME_CONSTANTS_PER_RISE: f64 = 2.197;
/// The output counts as settled within this share of full power.
const SETTLED: f64 = 1e-4;

/// A diode whose output lags its PWM duty. The PWM itself is taken as too fast to see.
pub(crate) struct Laser {
    watts_per_count: f64,
    full_duty_counts: u16,
    settled_w: f64,
    time_constant_s: f64,
    frame_ns: u32,
    /// The share of a gap that a whole frame leaves.
    left_by_frame: f64,
    output_w: f64,
    /// Whether the pin asked for light in the last frame, and the key denied it.
    is_denied: bool,
    /// The duty at which the output has settled, if it has, and a frame's energy at that.
    steady: Option<(u16, f64)>,
}

impl Laser {
    pub(crate) fn new(machine: &Machine, frame_ns: u32) -> Self {
        let time_constant_s = (machine.laser.rise_time_us * 1e-6 / TIME_CONSTANTS_PER_RISE).max(1e-9);
        Self {
            watts_per_count: machine.laser.power_w / f64::from(machine.board.pwm_period_counts),
            full_duty_counts: machine.board.pwm_period_counts,
            settled_w: (SETTLED * machine.laser.power_w).max(f64::MIN_POSITIVE),
            time_constant_s,
            frame_ns,
            left_by_frame: libm::exp(-(f64::from(frame_ns) * 1e-9) / time_constant_s),
            output_w: 0.0,
            is_denied: false,
            steady: None,
        }
    }

    /// Whether it gives no light, and will give none unless the pin changes.
    pub(crate) fn is_dark(&self) -> bool {
        self.output_w == 0.0 && !self.is_denied
    }

    /// The energy emitted in a frame.
    #[inline(always)]
    pub(crate) fn run_frame(&mut self, pins: &OutputFrame, is_locked: bool) -> f64 {
        match self.steady {
            Some((duty_counts, energy_j))
                if duty_counts == pins.laser_duty_counts && pins.laser_edges.is_empty() && !is_locked =>
            {
                energy_j
            }
            _ => self.follow(pins, is_locked),
        }
    }

    #[inline(never)]
    fn follow(&mut self, pins: &OutputFrame, is_locked: bool) -> f64 {
        self.steady = None;
        self.is_denied = is_locked && pins.final_duty_counts() > 0;
        if is_locked {
            self.output_w = 0.0;
            return 0.0;
        }
        let (mut energy_j, mut from_ns, mut duty_counts) = (0.0, 0, pins.laser_duty_counts);
        for edge in &pins.laser_edges {
            energy_j += self.shine(duty_counts, edge.at_ns.saturating_sub(from_ns));
            (from_ns, duty_counts) = (edge.at_ns, edge.duty_counts);
        }
        energy_j += self.shine(duty_counts, self.frame_ns.saturating_sub(from_ns));
        if self.output_w == self.goal_w(duty_counts) {
            self.steady = Some((duty_counts, self.shine(duty_counts, self.frame_ns)));
        }
        energy_j
    }

    fn goal_w(&self, duty_counts: u16) -> f64 {
        f64::from(duty_counts.min(self.full_duty_counts)) * self.watts_per_count
    }

    #[inline]
    fn shine(&mut self, duty_counts: u16, span_ns: u32) -> f64 {
        let goal_w = self.goal_w(duty_counts);
        let (span_s, gap_w) = (f64::from(span_ns) * 1e-9, self.output_w - goal_w);
        if gap_w.abs() < self.settled_w {
            self.output_w = goal_w;
            return goal_w * span_s;
        }
        let left = if span_ns == self.frame_ns {
            self.left_by_frame
        } else {
            libm::exp(-span_s / self.time_constant_s)
        };
        self.output_w = goal_w + gap_w * left;
        goal_w * span_s + gap_w * self.time_constant_s * (1.0 - left)
    }
}
