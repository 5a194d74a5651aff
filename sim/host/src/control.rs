//! What only some machines can be asked to do.

use crate::relay::Relay;
use pyrotwin_catalog::Machine;

/// One of a machine's own controls. [`Host::operate`](crate::Host::operate) works it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// Count the steps over a short way out and back.
    QuickTest,
    /// The same over the whole table.
    FullTest,
    /// Burn the device's own test line, from where the head is.
    TestLine,
    /// Switch the lamp on or off.
    Backlight(bool),
    /// Let the head be pushed by hand. It must then be homed.
    ReleaseMotors,
    /// Count the steps between the switches, and store the size of the area.
    Calibrate,
    /// Lower the pen, or raise it.
    PenDown(bool),
}

impl Control {
    /// Every control, with its word on the command line and its label.
    pub const ALL: [(Self, &str, &str); 9] = [
        (Self::QuickTest, "quick-test", "Quick self-test"),
        (Self::FullTest, "full-test", "Full self-test"),
        (Self::TestLine, "test-line", "Its own test line"),
        (Self::Backlight(true), "light-on", "Light on"),
        (Self::Backlight(false), "light-off", "Light off"),
        (Self::ReleaseMotors, "release", "Release motors"),
        (Self::Calibrate, "calibrate", "Measure the area"),
        (Self::PenDown(false), "pen-up", "Pen up"),
        (Self::PenDown(true), "pen-down", "Pen down"),
    ];

    /// Those that a machine has the parts for, and its dialect the words.
    pub fn all_of(machine: &Machine) -> Vec<Self> {
        let has_parts = |control: &Self| match control {
            Self::TestLine => machine.has_laser(),
            Self::Backlight(_) => machine.backlight,
            Self::Calibrate => machine
                .axes()
                .iter()
                .all(|axis| axis.switches.as_ref().is_some_and(|both| both.only_at.is_none())),
            Self::PenDown(_) => machine.pen.as_ref().is_some_and(|pen| machine.dialect.drives(pen.lift)),
            Self::QuickTest | Self::FullTest | Self::ReleaseMotors => true,
        };
        let spoken = Relay::protocol_of(machine.dialect).map_or(&[][..], |protocol| protocol.controls());
        spoken.iter().copied().filter(has_parts).collect()
    }

    /// What a button calls it.
    pub fn label(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.2)
    }

    /// Whether it burns.
    pub fn lights_beam(self) -> bool {
        self == Self::TestLine
    }
}
