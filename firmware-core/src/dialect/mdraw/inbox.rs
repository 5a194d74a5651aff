//! The lines that have come, and have yet to be carried out.

use super::line::Line;
use crate::dialect::{Ear, Port};
use heapless::Vec;

const LONGEST_LINE_BYTES: usize = 63;
const STOPS: [&[u8]; 2] = [b"M4 0\n", b"M4 0\r\n"];

/// The line whose turn is next.
#[derive(Clone, Default)]
pub(super) struct Text {
    bytes: Vec<u8, LONGEST_LINE_BYTES>,
    is_whole: bool,
    is_spoiled: bool,
}

impl Text {
    /// There is none in a text that is too long, or stale.
    pub(crate) fn line(&self) -> Option<Line<'_>> {
        (!self.is_spoiled).then_some(Line(&self.bytes))
    }
}

#[derive(Default)]
pub(super) struct Inbox {
    pub ear: Ear,
    next: Text,
    /// The stored bytes that came before an alarm or a stop. Their lines are answered, and do nothing.
    stale_bytes: usize,
    pub has_lost_bytes: bool,
    /// If mDraw's own stop has come since the last frame, how many bytes were stored by its end.
    pub stop_bytes: Option<usize>,
}

impl Inbox {
    pub(crate) fn store(&mut self, byte: u8, port: &mut Port) {
        self.ear.hear(byte, port.has_stored() || self.next.is_whole);
        self.has_lost_bytes |= !port.store(byte);
        if STOPS.iter().any(|stop| self.ear.has_just_heard(stop)) {
            self.stop_bytes = Some(port.stored_bytes());
        }
    }

    /// The next line, once it is whole. It stays the next until it is [dropped](Self::drop_line).
    pub(crate) fn read(&mut self, port: &mut Port) -> Option<&Text> {
        let next = &mut self.next;
        while !next.is_whole {
            let byte = port.take()?;
            next.is_whole = byte == b'\n';
            next.is_spoiled |= self.stale_bytes > 0;
            self.stale_bytes = self.stale_bytes.saturating_sub(1);
            next.is_spoiled |= !matches!(byte, b'\n' | b'\r') && next.bytes.push(byte).is_err();
        }
        Some(next)
    }

    /// Whether that stop is all that has come since the last silence.
    pub(crate) fn is_stop_by_itself(&self) -> bool {
        self.ear.burst_bytes <= STOPS[1].len()
    }

    pub(crate) fn drop_line(&mut self) {
        self.next = Text::default();
    }

    /// Keeps the next line from acting, and those in so many of the stored bytes.
    pub(crate) fn spoil(&mut self, stored_bytes: usize) {
        self.stale_bytes = self.stale_bytes.max(stored_bytes);
        self.next.is_spoiled |= !self.next.bytes.is_empty();
    }

    pub(crate) fn is_empty(&self, port: &Port) -> bool {
        !self.next.is_whole && !port.has_stored()
    }
}
