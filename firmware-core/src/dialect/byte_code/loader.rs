//! Taking a program in Data I/O format 3: each byte as `B`, eight binary digits and `F`.

use super::{Decoder, MOST_BYTES};
use heapless::Vec;

/// The Fletcher checksum by which a host knows that its program has arrived whole.
pub fn checksum(code: &[u8]) -> u16 {
    let [low, high] = code.iter().fold([0, 0], |[low, high], &byte| {
        let low = (low + u16::from(byte)) % 255;
        [low, (high + low) % 255]
    });
    high << 8 | low
}

#[derive(Default)]
pub(super) struct Loader {
    code: Vec<u8, MOST_BYTES>,
    /// The digits since a `B`, under a leading one.
    bits: Option<u16>,
    /// The address of the first byte that was damaged.
    damage: Option<usize>,
    pub is_loading: bool,
    is_sound: bool,
}

impl Loader {
    pub(crate) fn begin(&mut self) {
        self.code.clear();
        (self.bits, self.damage, self.is_loading, self.is_sound) = (None, None, true, false);
    }

    pub(crate) fn push(&mut self, letter: u8) {
        self.bits = match (self.bits, letter) {
            (None, b'B') => Some(1),
            (None, _) if letter.is_ascii_whitespace() => None,
            (Some(bits @ ..0x100), b'0' | b'1') => Some(bits << 1 | u16::from(letter - b'0')),
            (Some(bits @ 0x100..), b'F') if self.code.push(bits as u8).is_ok() => None,
            _ => {
                self.damage.get_or_insert(self.code.len());
                None
            }
        };
    }

    /// Gives the program, or the address of its first flaw.
    pub(crate) fn end(&mut self) -> Result<&[u8], usize> {
        self.is_loading = false;
        self.damage.or(self.bits.map(|_| self.code.len())).map_or(Ok(()), Err)?;
        Decoder::check(&self.code).map_err(|(address, _)| address)?;
        self.is_sound = true;
        Ok(&self.code)
    }

    pub(crate) fn program(&self) -> Option<&[u8]> {
        self.is_sound.then_some(&self.code)
    }

    /// So that one stray byte cannot burn it all again.
    pub(crate) fn forget(&mut self) {
        (self.is_sound, self.is_loading) = (false, false);
    }
}
