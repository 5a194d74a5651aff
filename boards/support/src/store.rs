//! Keeps the settings in an EEPROM, so that a cut in mid-write leaves either the old ones or the new.
//!
//! The EEPROM holds two records, and a write only ever replaces the older. A record is four little-endian
//! words and then its contents: a CRC-32 of all that follows, the format's version, a number that grows with
//! each write, and the length of the contents in bytes. Version 1's contents are the settings, the offsets,
//! both start-up lines and the owner's note, in postcard's encoding.

use crate::{CHECKSUM, Stored};
use pyrotwin_core::Settings;
use pyrotwin_core::dialect::grbl::Memory;
use pyrotwin_core::gcode::Offsets;

/// The size of EEPROM that a store needs: 2 KB.
pub const WORDS: usize = 2 * HALF_WORDS;
const HALF_WORDS: usize = 256;
const VERSION: u32 = 1;
const HEADER_WORDS: usize = 4;
/// More than the longest record.
const RECORD_WORDS: usize = 160;
const BLANK: u32 = u32::MAX;
/// A word that is still wrong after this many writes is worn out.
const TRIES: u8 = 3;
/// Bounds the work of one call.
const WORDS_PER_CALL: usize = 8;

type Contents<'a> = (Settings, Offsets, [&'a [u8]; 2], &'a [u8]);

/// An EEPROM of at least [`WORDS`] words, whose blank words are all ones.
pub trait Eeprom {
    /// Whether a write is under way. Nothing is read or written meanwhile.
    fn is_busy(&mut self) -> bool;
    /// Reads a word.
    fn read(&mut self, index: usize) -> u32;
    /// Starts to write a word, and does not wait.
    fn begin_write(&mut self, index: usize, word: u32);
}

/// Why the settings are not kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trouble {
    /// The EEPROM is not blank, and holds no sound record.
    Damaged,
    /// Its record is in a later format.
    TooNew,
    /// It does not take what is written.
    Unwritable,
}

impl Trouble {
    /// The line that tells the host.
    pub fn notice(self) -> &'static str {
        match self {
            Self::Damaged => "[MSG:Stored settings are damaged: using the built-in ones]\r\n",
            Self::TooNew => "[MSG:Stored settings need newer firmware: using the built-in ones]\r\n",
            Self::Unwritable => "[MSG:EEPROM is unusable: settings last only until power-off]\r\n",
        }
    }
}

struct Record([[u8; 4]; RECORD_WORDS]);

impl Record {
    fn word(&self, index: usize) -> u32 {
        u32::from_le_bytes(self.0[index])
    }

    /// The bytes that its checksum covers.
    fn checked(&self) -> Option<&[u8]> {
        self.0.as_flattened().get(4..(self.word(3) as usize).checked_add(4 * HEADER_WORDS)?)
    }

    /// Gives its number, if it is sound.
    fn read(&mut self, eeprom: &mut impl Eeprom, half: usize) -> Option<u32> {
        for (index, word) in self.0.iter_mut().enumerate() {
            *word = eeprom.read(half * HALF_WORDS + index).to_le_bytes();
        }
        (CHECKSUM.checksum(self.checked()?) == self.word(0)).then(|| self.word(2))
    }

    fn decode(&self) -> Option<Stored> {
        let (settings, offsets, [first, second], note): Contents =
            postcard::from_bytes(self.0[HEADER_WORDS..].as_flattened()).ok()?;
        let mut memory = Memory::default();
        memory.offsets = offsets;
        memory.startup_lines = [first.try_into().ok()?, second.try_into().ok()?];
        memory.build_note = note.try_into().ok()?;
        Some(Stored { settings, memory })
    }

    /// Gives its length in words.
    fn encode(&mut self, Stored { settings, memory }: &Stored, number: u32) -> Option<usize> {
        let lines = memory.startup_lines.each_ref().map(|line| &line[..]);
        let contents: Contents = (*settings, memory.offsets, lines, &memory.build_note);
        // Or the last word would be padded with whatever was there, and be written for no change.
        self.0.fill([0; 4]);
        let bytes = postcard::to_slice(&contents, self.0[HEADER_WORDS..].as_flattened_mut()).ok()?.len();
        self.0[1..HEADER_WORDS].copy_from_slice(&[VERSION, number, bytes as u32].map(u32::to_le_bytes));
        self.0[0] = CHECKSUM.checksum(self.checked()?).to_le_bytes();
        Some(HEADER_WORDS + bytes.div_ceil(4))
    }
}

/// The settings, and the write that is under way.
pub struct Store {
    stored: Stored,
    record: Record,
    /// Where the next record goes, and its number.
    half: usize,
    number: u32,
    /// The words of `record` below this have yet to be written. The checksum goes last.
    unwritten_words: usize,
    tries: u8,
}

impl Store {
    /// Reads an EEPROM that is not busy. Without a record to use, it holds the `built_in` settings.
    pub fn open(eeprom: &mut impl Eeprom, built_in: Settings) -> (Self, Option<Trouble>) {
        let (stored, record) = (Stored::new(built_in), Record([[0; 4]; RECORD_WORDS]));
        let mut store = Self { stored, record, half: 0, number: 0, unwritten_words: 0, tries: 0 };
        let newest = (0..2).filter_map(|half| Some((store.record.read(eeprom, half)?, half))).max();
        let Some((number, half)) = newest else {
            let is_blank = [0, HALF_WORDS].map(|index| eeprom.read(index)) == [BLANK; 2];
            return (store, (!is_blank).then_some(Trouble::Damaged));
        };
        (store.half, store.number) = (1 - half, number.saturating_add(1));
        store.record.read(eeprom, half);
        let trouble = match (store.record.word(1), store.record.decode()) {
            (VERSION, Some(stored)) => {
                store.stored = stored;
                None
            }
            (..=VERSION, _) => Some(Trouble::Damaged),
            _ => Some(Trouble::TooNew),
        };
        (store, trouble)
    }

    /// What it holds, or is writing.
    pub fn stored(&self) -> &Stored {
        &self.stored
    }

    /// Starts to write `stored`, unless that is what it holds.
    pub fn keep(&mut self, stored: Stored) -> Result<(), Trouble> {
        // Not-a-number differs from itself, and must not be written over and over.
        let is_same = |one: &Stored, other: &Stored| one == other;
        if !is_same(&stored, &self.stored) && is_same(&stored, &stored) {
            (self.stored, self.unwritten_words, self.tries) = (stored, 0, 0);
            self.unwritten_words =
                self.record.encode(&self.stored, self.number).ok_or(Trouble::Unwritable)?;
        }
        Ok(())
    }

    /// Whether a write is under way.
    #[inline]
    pub fn is_writing(&self) -> bool {
        self.unwritten_words > 0
    }

    /// Takes a write a little further, and never waits. A word is written only if it differs, and is read back.
    pub fn work(&mut self, eeprom: &mut impl Eeprom) -> Result<(), Trouble> {
        if !self.is_writing() || eeprom.is_busy() {
            return Ok(());
        }
        for index in (0..self.unwritten_words).rev().take(WORDS_PER_CALL) {
            let (place, word) = (self.half * HALF_WORDS + index, self.record.word(index));
            if eeprom.read(place) == word {
                (self.unwritten_words, self.tries) = (index, 0);
            } else if self.tries < TRIES {
                self.tries += 1;
                eeprom.begin_write(place, word);
                return Ok(());
            } else {
                self.unwritten_words = 0;
                return Err(Trouble::Unwritable);
            }
        }
        if !self.is_writing() {
            (self.half, self.number) = (1 - self.half, self.number.saturating_add(1));
        }
        Ok(())
    }
}
