//! Gathering a row from binary records: two letters, and then big-endian numbers of 16 bits.

use super::{HIGHEST_COORDINATE, MOST_PIXELS};
use heapless::Vec;

/// Skipped where a letter is expected.
const FILLER: u8 = 0xFF;

#[derive(Clone, Copy)]
pub(super) struct Pixel {
    pub at: [u16; 2],
    pub shade: u8,
}

/// What must come next. With no checksum, this order is all that shows damage.
#[derive(Clone, Copy, Default, PartialEq)]
enum Due {
    #[default]
    Anything,
    StartDwell([u16; 2]),
    Shade([u16; 2]),
    LaserOn,
    PixelDwell,
    LaserOff,
}

/// What a record has shown, besides adding to the row.
pub(super) enum News {
    RowEnds,
    /// Letters that are no part of a row.
    Other([u8; 2]),
    Damage,
}

#[derive(Default)]
pub(super) struct Row {
    record: Vec<u8, 6>,
    due: Due,
    /// Where to go first, and the milliseconds to wait there.
    pub start: Option<([u16; 2], u16)>,
    pub pixels: Vec<Pixel, MOST_PIXELS>,
    pub ends_job: bool,
}

/// How many bytes follow a record's letters, if it is one of a row's.
pub(super) fn operand_bytes(letters: [u8; 2]) -> Option<usize> {
    match &letters {
        b"ZZ" | b"G0" | b"G1" => Some(4),
        b"G4" => Some(2),
        b"M2" | b"M4" | b"M5" | b"RD" | [b'S', b'0'..=b'7'] => Some(0),
        _ => None,
    }
}

impl Row {
    /// Forgets the row, but not its start: a host that sends the first again leaves out the header.
    pub(crate) fn clear(&mut self) {
        self.record.clear();
        self.pixels.clear();
        (self.due, self.ends_job) = (Due::Anything, false);
    }

    pub(crate) fn push(&mut self, byte: u8) -> Option<News> {
        if byte != FILLER || self.record.len() >= 2 {
            // A whole record is taken out at once, so there is room.
            let _ = self.record.push(byte);
        }
        let (&letters, operands) = self.record.split_first_chunk()?;
        if operands.len() < operand_bytes(letters).unwrap_or(0) {
            return None;
        }
        let number =
            |index: usize| operands.as_chunks().0.get(index).map_or(0, |&pair| u16::from_be_bytes(pair));
        let numbers = [number(0), number(1)];
        self.record.clear();
        self.take(letters, numbers)
    }

    fn take(&mut self, letters: [u8; 2], numbers: [u16; 2]) -> Option<News> {
        let is_a_place = numbers.iter().all(|&at| at <= HIGHEST_COORDINATE);
        let is_a_dwell = numbers[0].cast_signed() >= 0;
        self.due = match (self.due, &letters) {
            (Due::Anything, b"ZZ") if self.pixels.is_empty() => Due::Anything,
            (Due::Anything, b"G0") if is_a_place && self.pixels.is_empty() => Due::StartDwell(numbers),
            (Due::StartDwell(at), b"G4") if is_a_dwell => {
                self.start = Some((at, numbers[0]));
                Due::Anything
            }
            (Due::Anything, b"G1") if is_a_place && !self.ends_job => Due::Shade(numbers),
            (Due::Shade(at), &[b'S', digit @ b'0'..=b'7']) if !self.pixels.is_full() => {
                let _ = self.pixels.push(Pixel { at, shade: digit - b'0' });
                Due::LaserOn
            }
            (Due::LaserOn, b"M4") => Due::PixelDwell,
            (Due::PixelDwell, b"G4") if is_a_dwell => Due::LaserOff,
            (Due::LaserOff, b"M5") => Due::Anything,
            (Due::Anything, b"M2") => {
                self.ends_job = true;
                Due::Anything
            }
            (Due::Anything, b"RD") => return Some(News::RowEnds),
            (Due::Anything, _) if self.pixels.is_empty() => return Some(News::Other(letters)),
            _ => return Some(News::Damage),
        };
        None
    }
}
