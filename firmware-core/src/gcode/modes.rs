//! What one line leaves in force for the next.

use crate::path::Plane;

/// What axis words do. Each variant's value is its G number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MotionMode {
    /// Travel, unlit.
    Rapid = 0,
    /// A line at the feed rate.
    Line = 1,
    /// A clockwise arc.
    Clockwise = 2,
    /// A counter-clockwise arc.
    CounterClockwise = 3,
    /// Axis words are refused.
    Cancelled = 80,
}

impl MotionMode {
    /// Whether the mode moves at the feed rate. Only these modes fire a laser.
    pub fn feeds(self) -> bool {
        !matches!(self, Self::Rapid | Self::Cancelled)
    }
}

/// How the laser is switched. Each variant's value is its M number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaserMode {
    /// The same power at any speed.
    Constant = 3,
    /// Power in step with speed.
    Dynamic = 4,
    /// Dark.
    Off = 5,
}

/// The modal state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Modes {
    /// G0 to G3, or G80.
    pub motion: MotionMode,
    /// G17 to G19.
    pub plane: Plane,
    /// G20 rather than G21.
    pub inches: bool,
    /// G91 rather than G90.
    pub relative: bool,
    /// G93 rather than G94.
    pub inverse_time: bool,
    /// G54 to G59, as 0 to 5.
    pub system: usize,
    /// M3 to M5.
    pub laser: LaserMode,
    /// M7.
    pub mist: bool,
    /// M8.
    pub flood: bool,
    /// F: millimetres a minute, or moves a minute under G93. Zero is unset.
    pub feed: f32,
    /// S.
    pub s_value: f32,
    /// T.
    pub tool: u8,
}

impl Default for Modes {
    fn default() -> Self {
        Self {
            motion: MotionMode::Rapid,
            plane: Plane::Xy,
            inches: false,
            relative: false,
            inverse_time: false,
            system: 0,
            laser: LaserMode::Off,
            mist: false,
            flood: false,
            feed: 0.0,
            s_value: 0.0,
            tool: 0,
        }
    }
}
