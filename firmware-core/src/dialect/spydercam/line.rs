//! What a line asks for.

use crate::AXES;
use crate::gcode::read_number;

/// The words of a line from a [`LineBuffer`](crate::gcode::LineBuffer).
#[derive(Clone, Copy, Default)]
pub(super) struct Words {
    pub moves: bool,
    pub inches: Option<bool>,
    pub relative: Option<bool>,
    pub axes: [Option<f32>; AXES],
    /// In units a second.
    pub feed: Option<f32>,
    pub special: Option<Special>,
}

/// The commands that act even during a move.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Special {
    TellPosition,
    TellThreads,
    Abort,
    ChangeTool,
}

impl Words {
    /// A line that cannot be read whole asks for nothing.
    pub(crate) fn of(mut line: &[u8]) -> Option<Self> {
        let mut words = Self::default();
        while let [letter, rest @ ..] = line {
            let value;
            (value, line) = read_number(rest).ok()?;
            match (letter, value) {
                (b'G', 0.0 | 1.0) => words.moves = true,
                (b'G', 20.0 | 21.0) => words.inches = Some(value == 20.0),
                (b'G', 90.0 | 91.0) => words.relative = Some(value == 91.0),
                (b'C', 1.0) => words.special = Some(Special::TellPosition),
                (b'C', 2.0) => words.special = Some(Special::TellThreads),
                (b'M', 2.0) => words.special = Some(Special::Abort),
                (b'M', 6.0) => words.special = Some(Special::ChangeTool),
                (b'X'..=b'Z', _) => words.axes[usize::from(letter - b'X')] = Some(value),
                (b'F', _) => words.feed = Some(value),
                (b'A'..=b'Z', _) => {}
                _ => return None,
            }
        }
        Some(words)
    }
}

/// Gathers the three numbers of the starting position, on one line or on several.
#[derive(Default)]
pub(super) struct Start {
    digits: heapless::Vec<u8, 16>,
    numbers: heapless::Vec<f32, AXES>,
    /// A command's digits are no position, so a line that holds one counts for nothing.
    pub is_line_spoiled: bool,
}

impl Start {
    /// Gives X, Y and Z at the byte after the last number. They come as Z, X, Y.
    pub(crate) fn push(&mut self, byte: u8) -> Option<[f32; AXES]> {
        if !byte.is_ascii_whitespace() && !b",;".contains(&byte) {
            self.is_line_spoiled |= self.digits.push(byte).is_err();
            return None;
        }
        let digits = core::mem::take(&mut self.digits);
        match read_number(&digits) {
            _ if digits.is_empty() => {}
            Ok((number, [])) => _ = self.numbers.push(number),
            _ => self.is_line_spoiled = true,
        }
        if self.is_line_spoiled {
            self.numbers.clear();
        }
        let &[z, x, y] = self.numbers.as_slice() else { return None };
        self.numbers.clear();
        Some([x, y, z])
    }
}
