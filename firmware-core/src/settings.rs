//! What a user may tune. Each field names its Grbl setting.

use crate::pins::End;
use crate::{AXES, Board, Point};

/// The firmware's settings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub struct Settings {
    /// `$0`: the width of a step pulse, for the board.
    pub step_pulse_us: u8,
    /// `$1`: how long the motors hold after a stop; 255 is for ever.
    pub idle_delay_ms: u8,
    /// `$2`: step pin polarity, a bit a motor, for the board.
    pub step_invert_mask: u8,
    /// `$3`: motors that turn the other way, a bit a motor.
    pub direction_invert_mask: u8,
    /// `$4`: enable pin polarity, for the board.
    pub enable_invert: bool,
    /// `$5`: limit pin polarity, for the board.
    pub limit_invert: bool,
    /// `$6`: probe pin polarity. Kept for senders that expect it; there is no probe.
    pub probe_invert: bool,
    /// `$10`: with bit 0 set, status reports give machine position, and otherwise work position.
    pub status_mask: u8,
    /// `$11`: how tightly corners are taken to be rounded when their speed is chosen.
    pub junction_deviation_mm: f32,
    /// `$12`: how far a chord may stray from its arc.
    pub arc_tolerance_mm: f32,
    /// `$13`: whether reports are in inches.
    pub report_inches: bool,
    /// `$20`: whether a move beyond the travel raises an alarm.
    pub soft_limits: bool,
    /// `$21`: whether a pressed limit switch raises an alarm, even with soft limits off.
    pub hard_limits: bool,
    /// `$22`: whether the machine can home. One that can is locked until it has.
    pub homing: bool,
    /// `$23`: axes that home towards their low end, a bit an axis.
    pub homing_low_mask: u8,
    /// `$24`: the speed of the slow, exact approach to a switch.
    pub homing_locate_mm_min: f32,
    /// `$25`: the speed of the search for a switch.
    pub homing_seek_mm_min: f32,
    /// `$26`: the wait for switch and gantry to settle between homing moves.
    pub homing_debounce_ms: u16,
    /// `$27`: how far the head backs away from a switch.
    pub homing_pull_off_mm: f32,
    /// `$30`: the S value that means full power.
    pub s_max: f32,
    /// `$31`: the S value that means least power.
    pub s_min: f32,
    /// `$32`: whether the laser rules apply. Without them the beam acts like a spindle.
    pub laser_mode: bool,
    /// `$100` to `$102`.
    pub steps_per_mm: [f32; AXES],
    /// `$110` to `$112`.
    pub max_speed_mm_min: [f32; AXES],
    /// `$120` to `$122`.
    pub acceleration_mm_s2: [f32; AXES],
    /// `$130` to `$132`.
    pub travel_mm: [f32; AXES],
    /// `$160` to `$162`: each motor's free play, which extra steps take up when it reverses.
    pub backlash_mm: [f32; AXES],
    /// `$170`: the X that the frame gains for each millimetre of Y, which moves then take back.
    pub skew: f32,
}

impl Settings {
    /// The most backlash that can be taken up.
    pub const MAX_BACKLASH_MM: f32 = 2.0;
    /// The most skew, either way, that can be taken back.
    pub const MAX_SKEW: f32 = 0.2;

    /// Where the axes must stand, on their skewed rails, for the head to be at a machine position.
    #[inline]
    pub fn on_rails_mm(&self, [x_mm, y_mm, z_mm]: Point) -> Point {
        [x_mm - self.skew * y_mm, y_mm, z_mm]
    }

    /// The machine position that the axes' places on their rails stand for.
    #[inline]
    pub fn off_rails_mm(&self, [x_mm, y_mm, z_mm]: Point) -> Point {
        [x_mm + self.skew * y_mm, y_mm, z_mm]
    }

    /// The fraction of full power that an S value asks for.
    pub(crate) fn power_of(&self, s_value: f32) -> f32 {
        if s_value <= 0.0 {
            0.0
        } else if s_value >= self.s_max || self.s_min >= self.s_max {
            1.0
        } else {
            ((s_value - self.s_min) / (self.s_max - self.s_min)).max(0.0)
        }
    }

    /// The end at which an axis homes.
    pub fn homing_end(&self, axis: usize) -> End {
        if self.homing_low_mask >> axis & 1 == 1 { End::Low } else { End::High }
    }

    /// The machine position after homing from `position_mm`.
    pub fn homed_position_mm(&self, board: &Board, position_mm: Point) -> Point {
        self.off_rails_mm(core::array::from_fn(|axis| {
            let travel_mm = self.travel_mm[axis];
            match (board.positive_space, self.homing_end(axis)) {
                _ if !board.homing_axes[axis] => self.on_rails_mm(position_mm)[axis],
                (true, End::Low) => 0.0,
                (true, End::High) => travel_mm,
                (false, End::Low) => self.homing_pull_off_mm - travel_mm,
                (false, End::High) => -self.homing_pull_off_mm,
            }
        }))
    }

    /// The least and the greatest place of an axis on its rail.
    pub fn limits_mm(&self, board: &Board, axis: usize) -> [f32; 2] {
        if board.positive_space { [0.0, self.travel_mm[axis]] } else { [-self.travel_mm[axis], 0.0] }
    }

    /// Whether the soft limits, if on, let the head go to a machine position.
    /// Only axes that home are limited: where the others stand is not known.
    pub fn allows(&self, board: &Board, position_mm: Point) -> bool {
        // Offsets add up with rounding, which must not put the very edge out of bounds.
        const ROUNDING_MM: f32 = 0.001;
        let is_inside = |axis: usize| {
            let [low_mm, high_mm] = self.limits_mm(board, axis);
            (low_mm - ROUNDING_MM..=high_mm + ROUNDING_MM).contains(&self.on_rails_mm(position_mm)[axis])
        };
        !self.soft_limits || (0..AXES).filter(|&axis| board.homing_axes[axis]).all(is_inside)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            step_pulse_us: 10,
            idle_delay_ms: 25,
            step_invert_mask: 0,
            direction_invert_mask: 0,
            enable_invert: false,
            limit_invert: false,
            probe_invert: false,
            status_mask: 1,
            junction_deviation_mm: 0.01,
            arc_tolerance_mm: 0.002,
            report_inches: false,
            soft_limits: false,
            hard_limits: false,
            homing: false,
            homing_low_mask: 0,
            homing_locate_mm_min: 25.0,
            homing_seek_mm_min: 500.0,
            homing_debounce_ms: 250,
            homing_pull_off_mm: 1.0,
            s_max: 1000.0,
            s_min: 0.0,
            laser_mode: true,
            steps_per_mm: [100.0; AXES],
            max_speed_mm_min: [6000.0; AXES],
            acceleration_mm_s2: [1000.0; AXES],
            travel_mm: [200.0; AXES],
            backlash_mm: [0.0; AXES],
            skew: 0.0,
        }
    }
}
