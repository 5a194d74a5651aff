//! The frames for the host. Its program forgets old frames just after it sends, so none may come at once.

use crate::dialect::{NS_PER_MS, Port};
use core::fmt::{Arguments, Write};
use heapless::String;

const REPLY_MS: u64 = 20;
/// A position that nobody asked for is told at most this often.
const POSITION_NS: u64 = 100 * NS_PER_MS;
/// Enough for the frames of any one step of the work.
const ROOM_BYTES: usize = 128;

#[derive(Default)]
pub(super) struct Mouth {
    pub now_ns: u64,
    unsaid: String<384>,
    silent_until_ns: u64,
    next_position_ns: u64,
}

impl Mouth {
    pub(crate) fn has_room(&self) -> bool {
        self.unsaid.capacity() - self.unsaid.len() >= ROOM_BYTES
    }

    pub(crate) fn due_ns(&self) -> Option<u64> {
        (!self.unsaid.is_empty()).then_some(self.silent_until_ns)
    }

    /// Keeps the next frame back for this long, or for the usual time. Those that wait already are not
    /// put off, or a host that kept talking would never hear anything.
    pub(crate) fn wait(&mut self, milliseconds: u64) {
        if self.unsaid.is_empty() {
            self.silent_until_ns = self.now_ns + milliseconds.max(REPLY_MS) * NS_PER_MS;
        }
    }

    pub(crate) fn frame(&mut self, payload: Arguments) {
        // Work waits for room, so only a flood of alarms can be lost.
        let _ = write!(self.unsaid, "![{payload}]!\r\n");
    }

    pub(crate) fn ok(&mut self) {
        self.frame(format_args!("OK"));
    }

    /// Ours: the lid holds the machine until `continue`.
    pub(crate) fn held(&mut self) {
        self.frame(format_args!("HELD"));
    }

    pub(crate) fn position(&mut self, [x, y]: [i32; 2]) {
        self.frame(format_args!("POS;{x};{y}"));
        self.next_position_ns = self.now_ns + POSITION_NS;
    }

    pub(crate) fn position_if_due(&mut self, pixel: [i32; 2]) {
        if self.now_ns >= self.next_position_ns && self.has_room() {
            self.position(pixel);
        }
    }

    pub(crate) fn flush(&mut self, port: &mut Port) {
        if self.due_ns().is_some_and(|due_ns| due_ns <= self.now_ns)
            && port.room_to_send() >= self.unsaid.len()
        {
            port.send(self.unsaid.as_bytes());
            self.unsaid.clear();
        }
    }
}
