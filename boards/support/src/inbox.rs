//! Bytes from a sender that relies on RTS, while they wait for room in the core.
//!
//! A sender that counts characters never has more under way than the core can take. So it never sees RTS
//! drop, and its hold or reset is never stuck behind the wire's flow control.

use crate::Core;
use heapless::Deque;
use pyrotwin_core::dialect::grbl::{RESET, is_real_time};

const WAITING_BYTES: usize = 320;
/// RTS drops at this many. The rest is for adapters that empty their own buffer before they heed it.
const ENOUGH_BYTES: usize = 64;

#[derive(Default)]
pub(crate) struct Inbox {
    waiting: Deque<u8, WAITING_BYTES>,
}

impl Inbox {
    #[inline]
    pub(crate) fn wants_bytes(&self) -> bool {
        self.waiting.len() < ENOUGH_BYTES
    }

    /// A real-time byte overtakes those that wait.
    #[inline]
    pub(crate) fn take(&mut self, byte: u8, core: &mut Core) {
        if byte == RESET {
            self.waiting.clear();
        }
        if is_real_time(byte) || (self.waiting.is_empty() && core.room_to_receive() > 0) {
            core.handle_byte(byte);
        } else if self.waiting.push_back(byte).is_err() {
            self.lose(core);
        }
    }

    #[inline]
    pub(crate) fn pass_on(&mut self, core: &mut Core) {
        while core.room_to_receive() > 0
            && let Some(byte) = self.waiting.pop_front()
        {
            core.handle_byte(byte);
        }
    }

    /// The lost byte may have been one to cut the beam. The core answers an overrun with a hold that only a
    /// reset ends, so overrun it, with spaces.
    #[cold]
    pub(crate) fn lose(&mut self, core: &mut Core) {
        self.waiting.clear();
        (0..=core.room_to_receive()).for_each(|_| core.handle_byte(b' '));
    }
}
