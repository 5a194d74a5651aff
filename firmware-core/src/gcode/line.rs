//! Gathers a line byte by byte, keeping only what carries meaning.

use super::LineError;
use heapless::Vec;

const LONGEST_LINE_BYTES: usize = 255;

/// A line in upper case, without spaces or comments.
#[derive(Clone, Debug, Default)]
pub struct LineBuffer {
    kept: Vec<u8, LONGEST_LINE_BYTES>,
    in_brackets: bool,
    after_semicolon: bool,
    overflowed: bool,
}

impl LineBuffer {
    /// Adds a byte of the line. The caller finds the line's end.
    #[inline]
    pub fn push(&mut self, byte: u8) {
        match byte {
            _ if self.after_semicolon => {}
            _ if self.in_brackets => self.in_brackets = byte != b')',
            b'(' => self.in_brackets = true,
            b';' => self.after_semicolon = true,
            // A slash marks an optional line, and there is no switch to skip those.
            0..=b' ' | b'/' => {}
            _ => self.overflowed |= self.kept.push(byte.to_ascii_uppercase()).is_err(),
        }
    }

    /// The line so far. A lone `%`, which marks the start or end of a program, is an empty line.
    #[inline]
    pub fn line(&self) -> Result<&[u8], LineError> {
        match self.kept.as_slice() {
            _ if self.overflowed => Err(LineError::TooLong),
            b"%" => Ok(&[]),
            line => Ok(line),
        }
    }

    /// Starts a new line.
    #[inline]
    pub fn clear(&mut self) {
        self.kept.clear();
        (self.in_brackets, self.after_semicolon, self.overflowed) = (false, false, false);
    }
}
