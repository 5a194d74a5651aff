//! Facts about a controller that no setting can change.

use crate::AXES;

/// What the firmware is built for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub struct Board {
    /// Moves that the planner looks ahead, up to [`Self::MAX_PLANNER_BLOCKS`].
    pub planner_blocks: usize,
    /// Bytes that may wait to be parsed, up to [`Self::MAX_RECEIVE_BUFFER_BYTES`].
    pub receive_buffer_bytes: usize,
    /// The PWM duty that means full power.
    pub pwm_period_counts: u16,
    /// The fastest pulses that the motor drivers take. Moves are slowed to respect it.
    pub max_step_rate_hz: u32,
    /// The slowest pulses that the step timer can count. Slower moves are sped up, as on stock Grbl.
    pub min_step_rate_hz: f32,
    /// Dwells are rounded up to a multiple of this. Stock Grbl counts them in 50 ms.
    pub dwell_tick_ms: u16,
    /// Whether machine space runs from zero up to the travel. Stock Grbl's runs up to zero.
    pub positive_space: bool,
    /// The axes that homing moves, in order.
    pub homing_axes: [bool; AXES],
    /// The fastest that a switch can be met, with the head stopping short of the hard stop behind it.
    pub fastest_homing_mm_min: f32,
    /// The distance between X's two switches, and between Y's. With it, soft limits keep a homed machine
    /// between them whatever its travel is set to.
    pub between_switches_mm: Option<[f32; 2]>,
    /// The smoke reading above which the fan runs, on a machine that has both.
    /// Smoke that rises by half as much again, against the fan, stops the machine.
    pub fan_on_ppm: Option<u16>,
    /// The laser's temperature above which the machine stops, if it has that sensor.
    pub hottest_laser_celsius: Option<i16>,
    /// How long the beam may stay on one spot.
    pub standing_beam: StandingBeam,
    /// The encoders of X and Y, if the firmware is to use them.
    pub closed_loop: Option<ClosedLoop>,
    /// How many frames old the inputs are, up to [`Self::MAX_INPUT_LAG_FRAMES`].
    /// It belongs to whatever runs the frames, so no file sets it.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub input_lag_frames: usize,
}

/// The exceptions to [`Board::LONGEST_IDLE_BEAM_S`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub struct StandingBeam {
    /// The most that the beam may burn on one spot, as in dwells or moves of Z alone.
    pub longest_dwell_s: f32,
    /// Up to this fraction of full power, the beam is a pointer for focusing.
    pub pointer_power: f32,
    /// The most that a pointer may shine on one spot.
    pub longest_pointer_s: f32,
}

impl Default for StandingBeam {
    fn default() -> Self {
        Self { longest_dwell_s: 10.0, pointer_power: 0.02, longest_pointer_s: 60.0 }
    }
}

/// The closed loop's figures. Its scales are the hardware's, so `$100` can stretch a job without
/// seeming to be a slip.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(deny_unknown_fields))]
pub struct ClosedLoop {
    /// Each encoder's counts for a millimetre of its carriage, as measured.
    pub counts_per_mm: [f32; 2],
    /// Each motor's pulses for the same.
    pub steps_per_mm: [f32; 2],
    /// The largest error that is corrected. A larger one raises an alarm.
    pub correct_up_to_mm: f32,
    /// The beam is dark while the head is further than this from where it should be.
    pub dark_beyond_mm: f32,
}

impl Board {
    /// The room reserved for the planner.
    pub const MAX_PLANNER_BLOCKS: usize = 64;
    /// The room reserved for received bytes.
    pub const MAX_RECEIVE_BUFFER_BYTES: usize = 1024;
    /// The oldest inputs that the closed loop can allow for.
    pub const MAX_INPUT_LAG_FRAMES: usize = 31;
    /// A beam that stands still with nothing queued is cut after this long.
    pub const LONGEST_IDLE_BEAM_S: f32 = 0.75;

    /// The smoke reading above which the machine stops.
    #[inline]
    pub(crate) fn smoke_stop_ppm(&self) -> Option<u16> {
        self.fan_on_ppm.map(|on_ppm| on_ppm.saturating_add(on_ppm / 2))
    }

    /// The PWM duty for a fraction of full power. Not-a-number is dark.
    pub(crate) fn duty_counts(&self, power: f32) -> u16 {
        ((power * f32::from(self.pwm_period_counts) + 0.5) as u16).min(self.pwm_period_counts)
    }
}

impl Default for Board {
    fn default() -> Self {
        Self {
            planner_blocks: 15,
            receive_buffer_bytes: 128,
            pwm_period_counts: 1000,
            max_step_rate_hz: 30_000,
            min_step_rate_hz: 0.0,
            dwell_tick_ms: 1,
            positive_space: false,
            homing_axes: [true, true, false],
            fastest_homing_mm_min: 6000.0,
            between_switches_mm: None,
            fan_on_ppm: None,
            hottest_laser_celsius: None,
            standing_beam: StandingBeam::default(),
            closed_loop: None,
            input_lag_frames: 1,
        }
    }
}
