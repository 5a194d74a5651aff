//! UART0 and UART1, and the PC's adapter at the far end of each.

use super::map::*;
use super::pins::Pin;
use super::{Chip, TICKS_PER_MS};
use std::collections::VecDeque;

const FIFO_BYTES: usize = 16;
const BAUD: u64 = 115_200;
const BYTE_TICKS: u64 = 10 * 1000 * TICKS_PER_MS / BAUD;
/// Receive and transmit.
const PINS: [[Pin; 2]; 2] = [[(0, 0), (0, 1)], [(1, 0), (1, 1)]];
const RTS: Pin = (2, 4);
const CTS: Pin = (5, 1);
/// An adapter sends this many bytes more after RTS has dropped.
const SKID_BYTES: u32 = 32;
const OVERRUN: u16 = 1 << 11;

#[derive(Default)]
pub(crate) struct Line {
    /// What the PC has yet to send. A word may hold the UART's error bits.
    pub unsent: VecDeque<u16>,
    pub heard: Vec<u8>,
    pub heeds_rts: bool,
    /// Whether the PC holds CTS high.
    pub is_full: bool,
    /// For how many bytes' time RTS has held the PC back.
    pub waited_bytes: u64,
    /// When the last byte reached the chip.
    pub arrived_ticks: u64,
    skidded_bytes: u32,
    /// Both ways, bytes move on one beat.
    beat_ticks: u64,
}

impl Line {
    pub(crate) const FRAMING_ERROR: u16 = 1 << 8;
}

#[derive(Default)]
pub(super) struct Uart {
    received: VecDeque<u16>,
    unsent: VecDeque<u8>,
    has_overrun: bool,
    /// It counts from the next write of the line control.
    divisor_64ths: u64,
}

impl Chip {
    /// Moves the bytes that have crossed by now.
    pub(crate) fn follow_line(&mut self, number: usize) {
        if self.lines[number].beat_ticks + BYTE_TICKS > self.now_ticks {
            return;
        }
        let control = UARTS[number] + UARTCTL;
        let is_on = self.has(control, 0x301) && PINS[number].iter().all(|&pin| self.pin_serves(pin, 1));
        let sees_cts = self.has(control, 1 << 15) && self.pin_serves(CTS, 1);
        let is_ready = self.driven(RTS) == Some(false);
        let (line, uart) = (&mut self.lines[number], &mut self.state.uarts[number]);
        while line.beat_ticks + BYTE_TICKS <= self.now_ticks {
            line.beat_ticks += BYTE_TICKS;
            if is_on && !(sees_cts && line.is_full) {
                line.heard.extend(uart.unsent.pop_front());
            }
            line.skidded_bytes = if is_ready || !line.heeds_rts { 0 } else { line.skidded_bytes + 1 };
            if line.skidded_bytes > SKID_BYTES {
                line.waited_bytes += 1;
            } else if let Some(word) = line.unsent.pop_front().filter(|_| is_on) {
                line.arrived_ticks = line.beat_ticks;
                if uart.received.len() < FIFO_BYTES {
                    uart.received
                        .push_back(word | if std::mem::take(&mut uart.has_overrun) { OVERRUN } else { 0 });
                } else {
                    uart.has_overrun = true;
                }
            }
        }
    }

    pub(super) fn read_uart(&mut self, number: usize, offset: u32) -> u32 {
        self.follow_line(number);
        let uart = &mut self.state.uarts[number];
        match offset {
            UARTDR => uart.received.pop_front().unwrap_or(0).into(),
            UARTFR => {
                let flags =
                    [!uart.unsent.is_empty(), uart.received.is_empty(), uart.unsent.len() == FIFO_BYTES];
                (3..).zip(flags).map(|(bit, is_set)| u32::from(is_set) << bit).sum()
            }
            _ => self.recall(UARTS[number] + offset),
        }
    }

    pub(super) fn write_uart(&mut self, number: usize, offset: u32, value: u32) {
        self.follow_line(number);
        let base = UARTS[number];
        if offset == UARTDR {
            self.require(
                self.state.uarts[number].unsent.len() < FIFO_BYTES,
                || "a UART was written while full",
            );
            return self.state.uarts[number].unsent.push_back(value as u8);
        }
        self.hold(base + offset, value);
        if offset == UARTLCRH {
            self.state.uarts[number].divisor_64ths =
                u64::from(self.held(base + UARTIBRD) * 64 + self.held(base + UARTFBRD));
        }
        if self.has(base + UARTCTL, 1) {
            self.require_80_mhz("a UART");
            // A bit takes sixteen times the divisor.
            let byte_ticks = 10 * 16 * self.state.uarts[number].divisor_64ths / 64;
            let is_right =
                byte_ticks.abs_diff(BYTE_TICKS) < BYTE_TICKS / 100 && self.held(base + UARTLCRH) == 0x70;
            self.require(is_right, || "a UART is not set up for 115,200 baud, 8N1, with FIFOs");
        }
    }
}
