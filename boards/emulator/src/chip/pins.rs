//! The ports and the PWM, and what the manual's wiring makes of them.

use super::Chip;
use super::map::*;

/// A port, from 0 for A, and a pin's number in it.
pub(super) type Pin = (usize, u32);

const LASER: Pin = (1, 6);
const STEPS: [Pin; 2] = [(3, 2), (3, 3)];
const DIRECTIONS: [Pin; 2] = [(4, 1), (3, 1)];
const ENABLE: Pin = (4, 0);
const FAN: Pin = (4, 4);
const AIR_ASSIST: Pin = (4, 5);
const UNLOCK_KEY: u32 = 0x4C4F_434B;
/// High at the top of the count, and low at the compare value on the way down.
const HIGH_THEN_LOW: u32 = 3 << 2 | 2 << 6;
const PWM_PERIOD_TICKS: u32 = 2400;

/// What the machine sees. The drivers' inputs are pulled up, and the others down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Outputs {
    /// The share of the time that the laser's pin is high, if the chip drives it at all.
    pub laser_duty: Option<f64>,
    pub steps_are_high: [bool; 2],
    pub are_forward: [bool; 2],
    pub motors_enabled: bool,
    pub fan: bool,
    pub air_assist: bool,
}

impl Outputs {
    pub(crate) fn is_lit(&self) -> bool {
        self.laser_duty.is_some_and(|duty| duty > 0.0)
    }
}

impl Chip {
    pub(super) fn pin_has(&self, (port, pin): Pin, register: u32) -> bool {
        self.has(PORTS[port] + register, 1 << pin)
    }

    /// Whether the pin is given to a peripheral, by the number of its function.
    pub(super) fn pin_serves(&self, pin: Pin, function: u32) -> bool {
        let chosen = self.held(PORTS[pin.0] + GPIOPCTL) >> (4 * pin.1) & 0xF;
        self.pin_has(pin, GPIODEN) && self.pin_has(pin, GPIOAFSEL) && chosen == function
    }

    /// The level of a plain output, or none if it floats.
    pub(super) fn driven(&self, pin: Pin) -> Option<bool> {
        let is_output =
            self.pin_has(pin, GPIODEN) && self.pin_has(pin, GPIODIR) && !self.pin_has(pin, GPIOAFSEL);
        let is_high = self.pin_has(pin, GPIODATA);
        (is_output && !(is_high && self.pin_has(pin, GPIOODR))).then_some(is_high)
    }

    pub(super) fn read_pins(&mut self, port: usize, offset: u32) -> u32 {
        let pulled_up = self.held(PORTS[port] + GPIOPUR);
        let open = if port == 0 { self.senses.open_switches() } else { u32::MAX };
        pulled_up & open & self.held(PORTS[port] + GPIODEN) & offset >> 2
    }

    pub(super) fn write_port(&mut self, port: usize, offset: u32, value: u32) {
        let base = PORTS[port];
        let (register, mask) = match offset {
            // Bits of the address choose the pins, and an input takes no value.
            ..=GPIODATA => (GPIODATA, offset >> 2 & self.held(base + GPIODIR)),
            GPIOAFSEL | GPIOPUR | GPIOPDR | GPIODEN => (offset, self.held(base + GPIOCR)),
            GPIOCR if self.held(base + GPIOLOCK) != UNLOCK_KEY => (offset, 0),
            _ => (offset, u32::MAX),
        };
        self.hold(base + register, self.held(base + register) & !mask | value & mask);
        self.note_outputs();
    }

    pub(super) fn write_pwm(&mut self, address: u32, value: u32) {
        self.hold(address, value);
        if self.has(PWMENABLE, 1) {
            self.require_80_mhz("the PWM");
            let is_undivided = !self.has(RCC, 1 << 20);
            let set_up = [PWM0CTL, PWM0LOAD, PWM0GENA].map(|register| self.held(register));
            let is_right = is_undivided && set_up == [1, PWM_PERIOD_TICKS - 1, HIGH_THEN_LOW];
            self.require(is_right, || "the PWM is not set up for a period of 30 µs");
        }
        self.note_outputs();
    }

    /// A new compare value counts at once here, and on the chip within a period.
    fn laser_duty(&self) -> Option<f64> {
        if !self.pin_serves(LASER, 4) {
            return self.driven(LASER).map(f64::from);
        }
        let (top, compare) = (self.held(PWM0LOAD), self.held(PWM0CMPA) & 0xFFFF);
        Some(match compare {
            _ if !self.has(PWMENABLE, 1) => 0.0,
            // At the top or at zero the counter's own event wins, and above the top there is no match.
            _ if compare == 0 || compare >= top => 1.0,
            _ => f64::from(top - compare) / f64::from(top + 1),
        })
    }

    pub(super) fn note_outputs(&mut self) {
        let drivers = [STEPS[0], STEPS[1], DIRECTIONS[0], DIRECTIONS[1], ENABLE].map(|pin| self.driven(pin));
        self.require(
            !drivers.contains(&Some(true)),
            || "a driver's input was driven high, and not open drain",
        );
        let [x_step, y_step, x_direction, y_direction, enable] = drivers.map(|level| level.unwrap_or(true));
        let outputs = Outputs {
            laser_duty: self.laser_duty(),
            steps_are_high: [x_step, y_step],
            are_forward: [!x_direction, !y_direction],
            motors_enabled: !enable,
            fan: self.driven(FAN) == Some(true),
            air_assist: self.driven(AIR_ASSIST) == Some(true),
        };
        if std::mem::replace(&mut self.outputs, outputs) != outputs {
            self.changes.push((self.now_ticks, outputs));
        }
    }

    pub(crate) fn outputs(&self) -> Outputs {
        self.outputs
    }
}
