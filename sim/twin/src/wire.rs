//! One direction of a serial line, at eight data bits with a start and a stop bit.

use std::collections::VecDeque;

const BITS_PER_BYTE: u64 = 10;

pub(crate) struct Wire {
    byte_ns: u64,
    bytes: VecDeque<u8>,
    /// When the first of them will have arrived.
    arrival_ns: u64,
}

impl Wire {
    pub fn new(baud: u32) -> Self {
        Self {
            byte_ns: BITS_PER_BYTE * 1_000_000_000 / u64::from(baud.max(1)),
            bytes: VecDeque::new(),
            arrival_ns: 0,
        }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Whether the bytes that wait will keep the line busy until `time_ns`.
    #[inline]
    pub fn is_busy_until(&self, time_ns: u64) -> bool {
        !self.is_idle() && self.arrival_ns + (self.bytes.len() as u64 - 1) * self.byte_ns >= time_ns
    }

    #[inline]
    pub fn send(&mut self, byte: u8, now_ns: u64) {
        if self.is_idle() {
            self.arrival_ns = now_ns + self.byte_ns;
        }
        self.bytes.push_back(byte);
    }

    /// The next byte that has arrived by `now_ns`.
    #[inline]
    pub fn poll(&mut self, now_ns: u64) -> Option<u8> {
        let byte = self.bytes.pop_front_if(|_| self.arrival_ns <= now_ns)?;
        self.arrival_ns += self.byte_ns;
        Some(byte)
    }
}
