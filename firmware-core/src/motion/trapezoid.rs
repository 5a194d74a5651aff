//! The quickest way over a distance: speed up, cruise, brake.

use libm::sqrtf;

pub(super) struct Trapezoid {
    entry_mm_s: f32,
    peak_mm_s: f32,
    pub exit_mm_s: f32,
    acceleration_mm_s2: f32,
    rise_s: f32,
    cruise_s: f32,
    brake_s: f32,
}

impl Trapezoid {
    /// Leaves at `exit_cap_mm_s`, or as near to it as the distance allows.
    pub(crate) fn new(
        distance_mm: f32,
        entry_mm_s: f32,
        cruise_mm_s: f32,
        exit_cap_mm_s: f32,
        acceleration_mm_s2: f32,
    ) -> Self {
        let entry_mm2_s2 = entry_mm_s * entry_mm_s;
        let reach_mm2_s2 = 2.0 * acceleration_mm_s2 * distance_mm;
        let exit_mm_s = exit_cap_mm_s
            .min(sqrtf(entry_mm2_s2 + reach_mm2_s2))
            .max(sqrtf((entry_mm2_s2 - reach_mm2_s2).max(0.0)));
        let summit_mm_s = sqrtf(0.5 * (reach_mm2_s2 + entry_mm2_s2 + exit_mm_s * exit_mm_s));
        let peak_mm_s = summit_mm_s.min(cruise_mm_s).max(entry_mm_s).max(exit_mm_s);
        let rise_s = (peak_mm_s - entry_mm_s) / acceleration_mm_s2;
        let brake_s = (peak_mm_s - exit_mm_s) / acceleration_mm_s2;
        let ramps_mm = 0.5 * ((entry_mm_s + peak_mm_s) * rise_s + (peak_mm_s + exit_mm_s) * brake_s);
        let cruise_s = ((distance_mm - ramps_mm) / peak_mm_s).max(0.0);
        Self { entry_mm_s, peak_mm_s, exit_mm_s, acceleration_mm_s2, rise_s, cruise_s, brake_s }
    }

    pub(crate) fn duration_s(&self) -> f32 {
        self.rise_s + self.cruise_s + self.brake_s
    }

    /// The distance covered and the speed reached after `time_s`.
    pub(crate) fn after(&self, time_s: f32) -> (f32, f32) {
        let rise_s = time_s.min(self.rise_s);
        let cruise_s = (time_s - rise_s).min(self.cruise_s);
        let brake_s = (time_s - rise_s - cruise_s).min(self.brake_s);
        let top_mm_s = (self.entry_mm_s + self.acceleration_mm_s2 * rise_s).min(self.peak_mm_s);
        let speed_mm_s = (top_mm_s - self.acceleration_mm_s2 * brake_s).max(0.0);
        let distance_mm = 0.5 * (self.entry_mm_s + top_mm_s) * rise_s
            + top_mm_s * cruise_s
            + 0.5 * (top_mm_s + speed_mm_s) * brake_s;
        (distance_mm, speed_mm_s)
    }
}

#[cfg(test)]
mod tests {
    use super::Trapezoid;

    #[test]
    fn a_long_move_cruises_between_two_ramps() {
        let shape = Trapezoid::new(100.0, 0.0, 50.0, 0.0, 1000.0);
        assert!((shape.duration_s() - 2.05).abs() < 1e-5);
        let (distance_mm, speed_mm_s) = shape.after(1.025);
        assert!((distance_mm - 50.0).abs() < 1e-3);
        assert_eq!(speed_mm_s, 50.0);
    }

    #[test]
    fn a_short_move_never_reaches_its_feed() {
        let shape = Trapezoid::new(0.1, 0.0, 50.0, 0.0, 1000.0);
        assert!((shape.duration_s() - 0.02).abs() < 1e-6);
        assert!((shape.after(0.01).1 - 10.0).abs() < 1e-3);
    }

    #[test]
    fn the_exit_is_only_as_fast_as_can_be_reached() {
        assert!((Trapezoid::new(0.2, 0.0, 50.0, 50.0, 1000.0).exit_mm_s - 20.0).abs() < 1e-4);
    }
}
