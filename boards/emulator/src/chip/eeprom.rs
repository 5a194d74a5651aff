//! The EEPROM.

use super::map::*;
use super::{Chip, TICKS_PER_US};

const WORDS: usize = 512;
/// An estimate. Now and then a real write takes far longer, so every sixteenth here takes 30 ms.
const WRITE_TICKS: u64 = 110 * TICKS_PER_US;
const SLOW_WRITE_TICKS: u64 = 30_000 * TICKS_PER_US;

#[derive(Clone)]
pub(crate) struct Eeprom {
    pub words: Vec<u32>,
    pub writes: u32,
    /// The last word written, and when that ends.
    writing: (usize, u64),
}

impl Default for Eeprom {
    fn default() -> Self {
        Self { words: vec![u32::MAX; WORDS], writes: 0, writing: (0, 0) }
    }
}

impl Eeprom {
    /// A word that is being written is left with only some of its bits.
    pub(super) fn cut(&mut self, now_ticks: u64) {
        if let (index, ends_ticks) = std::mem::take(&mut self.writing)
            && now_ticks < ends_ticks
        {
            self.words[index] ^= 0x00FF_0F00;
        }
    }
}

impl Chip {
    fn eeprom_is_working(&self) -> bool {
        self.now_ticks < self.eeprom.writing.1
    }

    fn eeprom_index(&mut self) -> usize {
        let index = (self.held(EEBLOCK) * 16 + self.held(EEOFFSET) % 16) as usize;
        self.require(index < WORDS, || "the EEPROM has no such block");
        index % WORDS
    }

    pub(super) fn read_eeprom(&mut self, address: u32) -> u32 {
        if address == EEDONE {
            return self.eeprom_is_working().into();
        }
        self.require(!self.eeprom_is_working(), || "the EEPROM was read while it worked");
        let index = self.eeprom_index();
        if address == EERDWR { self.eeprom.words[index] } else { self.recall(address) }
    }

    pub(super) fn write_eeprom(&mut self, address: u32, value: u32) {
        self.require(!self.eeprom_is_working(), || "the EEPROM was written while it worked");
        if address != EERDWR {
            return self.hold(address, value);
        }
        let index = self.eeprom_index();
        self.eeprom.writes += 1;
        let takes_ticks = if self.eeprom.writes.is_multiple_of(16) { SLOW_WRITE_TICKS } else { WRITE_TICKS };
        (self.eeprom.words[index], self.eeprom.writing) = (value, (index, self.now_ticks + takes_ticks));
    }
}
