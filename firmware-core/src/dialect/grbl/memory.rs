//! What Grbl keeps with the power off, besides its settings.

use crate::gcode::{LineError, Offsets};
use heapless::Vec;

/// As on stock Grbl.
const LONGEST_TEXT_BYTES: usize = 79;

/// A stored line, in upper case and without spaces.
pub type Text = Vec<u8, LONGEST_TEXT_BYTES, u8>;

/// What a board must store and give back to [`Grbl::with_memory`](super::Grbl::with_memory).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Memory {
    /// Only the work origins and the parks are kept.
    pub offsets: Offsets,
    /// `$N0` and `$N1`.
    pub startup_lines: [Text; 2],
    /// The owner's note in `$I`.
    pub build_note: Text,
}

pub(super) fn text_of(bytes: &[u8]) -> Result<Text, LineError> {
    Text::from_slice(bytes).map_err(|_| LineError::TooLongToStore)
}
