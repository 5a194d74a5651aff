//! Facts about a controller that no setting can change.

use crate::AXES;

/// What the firmware is built for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(default, deny_unknown_fields))]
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
    /// The smoke reading above which the fan runs, on a machine that has both.
    pub fan_on_ppm: Option<u16>,
}

impl Board {
    /// The room reserved for the planner.
    pub const MAX_PLANNER_BLOCKS: usize = 64;
    /// The room reserved for received bytes.
    pub const MAX_RECEIVE_BUFFER_BYTES: usize = 1024;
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
            fan_on_ppm: None,
        }
    }
}
