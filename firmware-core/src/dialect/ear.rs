//! When bytes came, for the protocols in which silence means something.

use super::{NS_PER_MS, Port};

/// Bytes after this much silence were sent by a host that had something new to say.
const PAUSE_NS: u64 = 20 * NS_PER_MS;

/// Bytes come between frames and with no time, so the next frame dates them.
#[derive(Default)]
pub(super) struct Ear {
    /// If any byte has yet to be dated, whether the first found nothing waiting before it.
    undated: Option<bool>,
    /// The newest last.
    last_bytes: [u8; 8],
    undated_bytes: usize,
    /// How many bytes have been dated since the last silence.
    pub burst_bytes: usize,
    pub heard_ns: u64,
    /// When the host last broke a silence. A host that pipes in a whole file never does, so its lines take
    /// their turns and interrupt nothing.
    pub broke_silence_ns: u64,
    /// When it last did so with nothing waiting.
    pub spoke_up_ns: u64,
}

impl Ear {
    pub(crate) fn hear(&mut self, byte: u8, is_anything_waiting: bool) {
        self.undated.get_or_insert(!is_anything_waiting);
        self.undated_bytes += 1;
        self.last_bytes.rotate_left(1);
        self.last_bytes[7] = byte;
    }

    /// Whether the last bytes were these. It finds a stop that lies behind other bytes, or was lost.
    pub(crate) fn has_just_heard(&self, bytes: &[u8]) -> bool {
        self.last_bytes.ends_with(bytes)
    }

    pub(crate) fn date(&mut self, now_ns: u64, port: &Port) {
        match self.undated.take() {
            Some(is_first_in_line) if now_ns >= self.heard_ns + PAUSE_NS => {
                (self.broke_silence_ns, self.burst_bytes) = (now_ns, 0);
                if is_first_in_line {
                    self.spoke_up_ns = now_ns;
                }
            }
            // A host that flow control keeps waiting has not fallen silent.
            None if port.room_to_store() > 0 => return,
            _ => {}
        }
        self.burst_bytes = self.burst_bytes.saturating_add(core::mem::take(&mut self.undated_bytes));
        self.heard_ns = now_ns;
    }
}
