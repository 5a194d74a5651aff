//! The switches, the encoders and the converter, with the manual's sensors on them.

use super::map::*;
use super::pins::Pin;
use super::{Chip, TICKS_PER_US};
use pyrotwin_core::pins::InputPins;
use std::collections::VecDeque;

const PHASES: [[Pin; 2]; 2] = [[(3, 6), (3, 7)], [(2, 5), (2, 6)]];
/// AIN0 and AIN1.
const CHANNELS: [Pin; 2] = [(4, 3), (4, 2)];
const SEQUENCER_1: u32 = 1 << 1;

/// What is on the input wires.
#[derive(Default)]
pub(crate) struct Senses {
    pub pins: InputPins,
    /// Of the smoke sensor, and of the heat sensor.
    pub wires_are_cut: [bool; 2],
}

impl Senses {
    /// Port A's bits.
    pub(super) fn open_switches(&self) -> u32 {
        let InputPins {
            limit_switches: [[x_low, x_high], [y_low, y_high], _], emergency_stop, lid_open, ..
        } = self.pins;
        (2..)
            .zip([x_low, x_high, y_low, y_high, emergency_stop, lid_open])
            .map(|(pin, is_open)| u32::from(is_open) << pin)
            .sum()
    }

    fn volts(&self, channel: usize) -> f64 {
        let smoke_ma = 4.0 + 16.0 * f64::from(self.pins.smoke_ppm) / 2000.0;
        let volts = [smoke_ma * 0.1, 0.5 + 0.01 * f64::from(self.pins.laser_celsius)][channel];
        if self.wires_are_cut[channel] { 0.0 } else { volts }
    }
}

#[derive(Default)]
pub(super) struct Sensors {
    /// Each encoder's count when it was started.
    zero_counts: [i32; 2],
    samples: VecDeque<u32>,
    converted_ticks: Option<u64>,
}

impl Chip {
    pub(super) fn write_encoder(&mut self, axis: usize, address: u32, value: u32) {
        self.hold(address, value);
        self.state.sensors.zero_counts[axis] = self.senses.pins.encoder_counts[axis];
    }

    pub(super) fn read_encoder(&mut self, axis: usize) -> u32 {
        // Enabled and counting every edge, with any filter.
        let counts_edges = self.held(ENCODERS[axis] + QEICTL) & 0x1FFF == 0b1001;
        self.require(
            counts_edges && self.has(ENCODERS[axis] + QEIMAXPOS, u32::MAX),
            || "an encoder is not set up",
        );
        self.require(
            PHASES[axis].iter().all(|&pin| self.pin_serves(pin, 6)),
            || "an encoder's pin is not set up",
        );
        self.senses.pins.encoder_counts[axis]
            .wrapping_sub(self.state.sensors.zero_counts[axis])
            .cast_unsigned()
    }

    pub(super) fn write_converter(&mut self, address: u32, value: u32) {
        match (address, value) {
            (ADCISC, SEQUENCER_1) => self.state.sensors.converted_ticks = None,
            (ADCPSSI, SEQUENCER_1) if self.has(ADCACTSS, SEQUENCER_1) => self.convert(),
            _ => self.hold(address, value),
        }
    }

    fn convert(&mut self) {
        for step in 0..4 {
            let [channel, control] =
                [ADCSSMUX1, ADCSSCTL1].map(|register| self.held(register) as usize >> (4 * step) & 0xF);
            let is_analogue = |&pin: &Pin| self.pin_has(pin, GPIOAMSEL) && !self.pin_has(pin, GPIODEN);
            if !CHANNELS.get(channel).is_some_and(is_analogue) {
                return self.require(false, || "the converter read a pin that is not set up");
            }
            self.state
                .sensors
                .samples
                .push_back((self.senses.volts(channel) / 3.3 * 4096.0).min(4095.0) as u32);
            if control & 0b100 != 0 {
                self.state.sensors.converted_ticks =
                    Some(self.now_ticks + (((step + 1) * TICKS_PER_US) << self.held(ADCSAC)));
            }
            if control & 0b10 != 0 {
                break;
            }
        }
        self.require(self.state.sensors.samples.len() <= 4, || "the converter's FIFO overflowed");
    }

    pub(super) fn read_converter(&mut self, address: u32) -> u32 {
        let is_done = self.state.sensors.converted_ticks.is_some_and(|ticks| ticks <= self.now_ticks);
        match address {
            ADCRIS => u32::from(is_done) * SEQUENCER_1,
            ADCSSFIFO1 => {
                let sample = self.state.sensors.samples.pop_front().filter(|_| is_done);
                self.require(sample.is_some(), || "the converter's FIFO was read while empty");
                sample.unwrap_or(0)
            }
            _ => self.recall(address),
        }
    }
}
