//! Reads the stop button, the lid, the limit switches, and the smoke and heat sensors.

use crate::command::Alarm;
use crate::pins::InputPins;
use crate::{AXES, Board};

/// A switch counts as pressed for this long after it opens, which outlasts its bounce.
const RELEASE_NS: u64 = 20_000_000;
/// An overheated laser must cool by this much, or it would trip again at once.
const COOLING_CELSIUS: i16 = 5;

/// For each axis and end, whether its switch is pressed, or has just been.
pub(crate) type Switches = [[bool; 2]; AXES];

#[derive(Default)]
pub(crate) struct Interlocks {
    pub switches: Switches,
    /// When each switch will have been open for long enough.
    released_ns: [[u64; 2]; AXES],
    /// The latest of those times, or later after a reset.
    pub dark_until_ns: u64,
    is_hot: bool,
    /// A cause for alarm that is present now.
    pub hazard: Option<Alarm>,
    pub lid_is_open: bool,
    pub fan: bool,
    smoke_ppm: u16,
    laser_celsius: i16,
    /// Whether the sensors have been read, and showed no hazard, no open lid and no pressed switch.
    are_calm: bool,
}

impl Interlocks {
    /// Whether the sensors were calm and read the same now, so that [`sense`](Self::sense) would change nothing.
    #[inline(always)]
    pub(crate) fn are_still_calm(&self, inputs: &InputPins) -> bool {
        let is_tripped =
            inputs.emergency_stop | inputs.lid_open | (inputs.limit_switches != Switches::default());
        let is_steady = (inputs.smoke_ppm == self.smoke_ppm) & (inputs.laser_celsius == self.laser_celsius);
        self.are_calm && is_steady && !is_tripped
    }

    /// Takes a frame's inputs. Gives the limit switches that have just been pressed, if any have.
    pub(crate) fn sense(&mut self, now_ns: u64, inputs: &InputPins, board: &Board) -> Option<Switches> {
        if let Some(on_ppm) = board.fan_on_ppm {
            // It runs on to half the threshold, or it would chatter.
            self.fan = inputs.smoke_ppm > if self.fan { on_ppm / 2 } else { on_ppm };
        }
        if let Some(hottest_celsius) = board.hottest_laser_celsius {
            let margin_celsius = if self.is_hot { COOLING_CELSIUS } else { 0 };
            self.is_hot = inputs.laser_celsius.saturating_add(margin_celsius) > hottest_celsius;
        }
        self.lid_is_open = inputs.lid_open;
        self.hazard = if inputs.emergency_stop {
            Some(Alarm::EmergencyStop)
        } else if board.smoke_stop_ppm().is_some_and(|stop_ppm| inputs.smoke_ppm > stop_ppm) {
            Some(Alarm::Smoke)
        } else if self.is_hot {
            Some(Alarm::Overheat)
        } else {
            None
        };
        (self.smoke_ppm, self.laser_celsius) = (inputs.smoke_ppm, inputs.laser_celsius);
        self.are_calm =
            self.hazard.is_none() && !self.lid_is_open && inputs.limit_switches == Switches::default();
        if inputs.limit_switches == self.switches {
            None
        } else {
            self.follow_switches(now_ns, &inputs.limit_switches)
        }
    }

    fn follow_switches(&mut self, now_ns: u64, switches: &Switches) -> Option<Switches> {
        let mut hits = Switches::default();
        let changes = self.switches.as_flattened().iter().zip(switches.as_flattened());
        for ((change, released_ns), hit) in
            changes.zip(self.released_ns.as_flattened_mut()).zip(hits.as_flattened_mut())
        {
            match change {
                (false, true) => *hit = now_ns >= *released_ns,
                (true, false) => {
                    *released_ns = now_ns + RELEASE_NS;
                    self.dark_until_ns = *released_ns;
                }
                _ => {}
            }
        }
        self.switches = *switches;
        Some(hits).filter(|hits| *hits != Switches::default())
    }

    #[inline]
    pub(crate) fn is_any_switch_pressed(&self) -> bool {
        self.switches != Switches::default()
    }

    /// Whether every sensor allows the beam.
    #[inline]
    pub(crate) fn are_clear(&self, now_ns: u64) -> bool {
        self.are_calm && now_ns >= self.dark_until_ns
    }
}
