//! One direction of a serial line, at eight data bits with a start and a stop bit.

use crate::ByteFault;
use std::collections::VecDeque;

const BITS_PER_BYTE: u64 = 10;

pub(crate) struct Wire {
    byte_ns: u64,
    bytes: VecDeque<u8>,
    /// When the first of them will have arrived, or never.
    arrival_ns: u64,
    /// When the last will have, or zero.
    free_ns: u64,
    pub is_cut: bool,
    /// Faults that are waiting or at work, each with the bytes that have passed while it waited.
    faults: Vec<(ByteFault, Vec<u8>)>,
}

impl Wire {
    pub(crate) fn new(baud: u32) -> Self {
        Self {
            byte_ns: BITS_PER_BYTE * 1_000_000_000 / u64::from(baud.max(1)),
            bytes: VecDeque::new(),
            arrival_ns: u64::MAX,
            free_ns: 0,
            is_cut: false,
            faults: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        self.bytes.is_empty()
    }

    #[inline]
    pub(crate) fn bytes_under_way(&self) -> usize {
        self.bytes.len()
    }

    pub(crate) fn byte_ns(&self) -> u64 {
        self.byte_ns
    }

    /// When the last byte that waits will have arrived, or zero.
    #[inline]
    pub(crate) fn free_ns(&self) -> u64 {
        self.free_ns
    }

    #[inline]
    pub(crate) fn send(&mut self, bytes: &[u8], now_ns: u64) {
        if self.is_idle() && !bytes.is_empty() {
            (self.arrival_ns, self.free_ns) = (now_ns + self.byte_ns, now_ns);
        }
        self.free_ns += bytes.len() as u64 * self.byte_ns;
        bytes.iter().for_each(|&byte| self.bytes.push_back(byte));
    }

    /// Whether a byte has come to the end of the line by `now_ns`.
    #[inline(always)]
    pub(crate) fn is_due(&self, now_ns: u64) -> bool {
        self.arrival_ns <= now_ns
    }

    /// The next byte that has arrived by `now_ns`.
    #[inline]
    pub(crate) fn poll(&mut self, now_ns: u64) -> Option<u8> {
        loop {
            let byte = self.bytes.pop_front_if(|_| self.arrival_ns <= now_ns)?;
            self.arrival_ns += self.byte_ns;
            if self.is_idle() {
                (self.arrival_ns, self.free_ns) = (u64::MAX, 0);
            }
            let survivor = if self.faults.is_empty() { Some(byte) } else { self.harm(byte) };
            if survivor.is_some() && !self.is_cut {
                return survivor;
            }
        }
    }

    pub(crate) fn inject(&mut self, fault: &ByteFault) {
        self.faults.push((fault.clone(), Vec::new()));
    }

    /// Whether a fault has yet to harm all of its bytes.
    pub(crate) fn has_unspent_fault(&self) -> bool {
        !self.faults.is_empty()
    }

    #[cold]
    fn harm(&mut self, byte: u8) -> Option<u8> {
        let mut survivor = Some(byte);
        self.faults.retain_mut(|(fault, passed)| {
            if !passed.ends_with(fault.after.as_bytes()) {
                passed.drain(..passed.len().saturating_sub(fault.after.len()));
                passed.push(byte);
            } else if fault.count > 0 {
                fault.count -= 1;
                survivor = survivor.zip(fault.flipped_bits).map(|(byte, bits)| byte ^ bits);
            }
            fault.count > 0
        });
        survivor
    }
}
