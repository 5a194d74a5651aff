//! The answer to `?`.

use super::report::{point, speed};
use crate::command::{Alarm, Hindrance, Readout, State};
use crate::dialect::{Fixed, Port};
use crate::gcode::{LaserMode, Modes};
use crate::{Overrides, Point};
use core::array::from_fn;

/// The work offset, and then the overrides, come once in this many reports: at rest, and when busy.
const OFFSET_PERIODS: [u8; 2] = [10, 30];
const OVERRIDE_PERIODS: [u8; 2] = [10, 20];

/// The parts of a report that seldom change. Each is sent when it has, and now and then besides.
#[derive(Debug, Default)]
pub(super) struct Status {
    offset: Seldom<(Point, bool)>,
    overrides: Seldom<(Overrides, [bool; 4])>,
}

#[derive(Debug, Default)]
struct Seldom<T> {
    sent: T,
    reports_to_skip: u8,
}

impl<T: PartialEq> Seldom<T> {
    fn is_due(&mut self, value: T, period: u8) -> bool {
        let is_due = self.reports_to_skip == 0 || self.sent != value;
        self.reports_to_skip = if is_due { period } else { self.reports_to_skip } - 1;
        self.sent = value;
        is_due
    }
}

fn state_name(machine: &impl Readout) -> &'static str {
    match machine.state() {
        State::Braking if machine.is_held_by_lid() => "Door:2",
        State::Held if machine.is_lid_open() => "Door:1",
        State::Held if machine.is_held_by_lid() => "Door:0",
        State::Locked if machine.is_asleep() => "Sleep",
        State::Idle => "Idle",
        State::Running => "Run",
        State::Jogging => "Jog",
        State::Braking => "Hold:1",
        State::Held => "Hold:0",
        State::Homing => "Home",
        State::Locked => "Alarm",
        State::Checking => "Check",
    }
}

fn send_letters<const N: usize>(port: &mut Port, label: &[u8], letters: &[u8; N], are_set: [bool; N]) {
    if are_set.contains(&true) {
        port.send(label);
        letters.iter().zip(are_set).filter(|pair| pair.1).for_each(|(&letter, _)| port.send(&[letter]));
    }
}

impl Status {
    pub(crate) fn send(&mut self, port: &mut Port, machine: &impl Readout, modes: &Modes, origin_mm: Point) {
        let (settings, machine_mm) = (machine.settings(), machine.position_mm());
        let (label, position_mm) = match settings.status_mask & 1 {
            1 => ("MPos", machine_mm),
            _ => ("WPos", from_fn(|axis| machine_mm[axis] - origin_mm[axis])),
        };
        port.send_text(format_args!("<{}|{label}:{}", state_name(machine), point(position_mm, settings)));
        if settings.status_mask & 2 != 0 {
            let room_bytes = port.room_to_store();
            port.send_text(format_args!("|Bf:{},{room_bytes}", machine.free_blocks()));
        }
        let s_value = Fixed(machine.power() * settings.s_max, 0);
        port.send_text(format_args!("|FS:{},{s_value}", speed(machine.speed_mm_s() * 60.0, settings)));
        let [x, y, z] = machine.pressed_switches();
        let is_stopped = machine.hindrance() == Some(Hindrance::Hazard(Alarm::EmergencyStop));
        send_letters(port, b"|Pn:", b"XYZDR", [x, y, z, machine.is_lid_open(), is_stopped]);

        let pace = usize::from(!matches!(machine.state(), State::Idle | State::Locked | State::Checking));
        let overrides = machine.overrides();
        let outputs =
            [modes.laser == LaserMode::Constant, modes.laser == LaserMode::Dynamic, modes.flood, modes.mist];
        if self.offset.is_due((origin_mm, settings.report_inches), OFFSET_PERIODS[pace]) {
            // The two never share a report, so that it stays short.
            self.overrides.reports_to_skip = self.overrides.reports_to_skip.saturating_sub(1);
            port.send_text(format_args!("|WCO:{}", point(origin_mm, settings)));
        } else if self.overrides.is_due((overrides, outputs), OVERRIDE_PERIODS[pace]) {
            let Overrides { feed_percent, rapid_percent, power_percent } = overrides;
            port.send_text(format_args!("|Ov:{feed_percent},{rapid_percent},{power_percent}"));
            send_letters(port, b"|A:", b"SCFM", outputs);
        }
        port.send(b">\r\n");
    }
}
