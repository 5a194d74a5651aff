//! The serial port's two buffers.

use crate::Board;
use core::fmt::{self, Write};
use heapless::Deque;

const SEND_BUFFER_BYTES: usize = 576;

/// Bytes that wait to be parsed, and bytes that wait to be sent.
pub struct Port {
    received: Deque<u8, { Board::MAX_RECEIVE_BUFFER_BYTES }>,
    receive_buffer_bytes: usize,
    unsent: Deque<u8, SEND_BUFFER_BYTES>,
}

impl Port {
    pub(crate) fn new(receive_buffer_bytes: usize) -> Self {
        Self { received: Deque::new(), receive_buffer_bytes, unsent: Deque::new() }
    }

    /// Keeps a received byte for later. Gives false if the buffer is full and the byte is lost.
    #[inline]
    pub fn store(&mut self, byte: u8) -> bool {
        self.received.len() < self.receive_buffer_bytes && self.received.push_back(byte).is_ok()
    }

    /// Takes the oldest stored byte.
    #[inline]
    pub fn take(&mut self) -> Option<u8> {
        self.received.pop_front()
    }

    /// The two oldest stored bytes, left where they are.
    pub fn peek_pair(&self) -> Option<[u8; 2]> {
        let mut stored = self.received.iter().copied();
        Some([stored.next()?, stored.next()?])
    }

    /// Whether any stored byte waits.
    #[inline]
    pub fn has_stored(&self) -> bool {
        !self.received.is_empty()
    }

    /// How many do.
    pub fn stored_bytes(&self) -> usize {
        self.received.len()
    }

    /// How many more can.
    #[inline]
    pub fn room_to_store(&self) -> usize {
        self.receive_buffer_bytes.min(Board::MAX_RECEIVE_BUFFER_BYTES) - self.received.len()
    }

    /// Forgets every stored byte.
    pub fn discard_stored(&mut self) {
        self.received.clear();
    }

    /// Forgets the stored bytes up to the end of the first `marker`, or all of them if there is none.
    pub fn discard_through(&mut self, marker: &[u8]) {
        while self.has_stored() && !self.received.iter().take(marker.len()).eq(marker) {
            self.take();
        }
        marker.iter().for_each(|_| _ = self.take());
    }

    /// How many more bytes can wait to be sent. Check it before a reply: the excess is lost.
    #[inline]
    pub fn room_to_send(&self) -> usize {
        SEND_BUFFER_BYTES - self.unsent.len()
    }

    /// Queues bytes for the host.
    pub fn send(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if self.unsent.push_back(byte).is_err() {
                break;
            }
        }
    }

    /// Queues text for the host.
    pub fn send_text(&mut self, text: fmt::Arguments) {
        struct Sink<'a>(&'a mut Port);
        impl Write for Sink<'_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0.send(text.as_bytes());
                Ok(())
            }
        }
        // The sink cannot fail.
        let _ = Sink(self).write_fmt(text);
    }

    #[inline]
    pub(crate) fn poll_sent(&mut self) -> Option<u8> {
        self.unsent.pop_front()
    }

    pub(crate) fn has_unsent(&self) -> bool {
        !self.unsent.is_empty()
    }
}
