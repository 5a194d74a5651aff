//! The EPROM's bytes as a file.

use super::encode::{HOME, LOAD};
use super::{ByteCode, refusal};
use crate::JobError;
use pyrotwin_catalog::text::plain_start_bytes;
use pyrotwin_core::dialect::byte_code::{Decoder, Flaw, MOST_BYTES};
use std::path::Path;

/// What a byte holds until it is programmed.
const ERASED: u8 = 0xFF;
const EXTENSIONS: [&str; 3] = ["bin", "rom", "eprom"];
/// So many bytes of code, or of padding, are no accident.
const TELLING_BYTES: usize = 16;

impl ByteCode {
    /// Reads an image of the EPROM, with or without its padding.
    pub fn from_image(bytes: &[u8]) -> Result<Self, JobError> {
        Self::checked(bytes).map_err(|(address, reason)| refusal(format!("address {address:04X}: {reason}")))
    }

    /// An image of the whole EPROM.
    pub fn image(&self) -> Vec<u8> {
        let mut image = self.code.clone();
        image.resize(MOST_BYTES, ERASED);
        image
    }

    /// Whether a file is meant as an image, even if it is damaged. Text and pictures never are.
    pub fn is_image(bytes: &[u8], path: Option<&Path>) -> bool {
        let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        let is_utf_8 = str::from_utf8(&bytes[plain_start_bytes(bytes)..])
            .is_ok_and(|text| text.chars().all(|letter| letter.is_whitespace() || !letter.is_control()));
        if is_utf_8 {
            return false;
        }
        // Mid greys are printable bytes, so these come before the looser test for text.
        if bytes.starts_with(&HOME) || matches!(bytes, [LOAD, 1..=3, ..]) || Self::checked(bytes).is_ok() {
            return true;
        }
        // Other encodings, and text with a few stray bytes.
        let letters = || bytes.iter().filter(|&&byte| byte != 0);
        let is_text = 4 * letters().filter(|byte| is_plain(byte)).count() > 3 * letters().count()
            || matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
        if is_text || ::image::guess_format(bytes).is_ok() {
            return false;
        }
        let extension = path.and_then(Path::extension).unwrap_or_default();
        let begins_well = match Decoder::check(bytes) {
            Ok(address) | Err((address, Flaw::Unknown(_) | Flaw::NoRates)) => address >= TELLING_BYTES,
            Err((_, Flaw::CutShort | Flaw::OpenRun)) => true,
        };
        EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
            || bytes.len() == MOST_BYTES && bytes.ends_with(&[ERASED; TELLING_BYTES])
            || bytes.first() == Some(&LOAD) && begins_well
    }

    /// Or else the address of what is wrong, and the reason.
    pub(super) fn checked(bytes: &[u8]) -> Result<Self, (usize, String)> {
        if bytes.len() > MOST_BYTES {
            let reason = format!("there are {} bytes, and the EPROM holds {MOST_BYTES}", bytes.len());
            return Err((MOST_BYTES, reason));
        }
        let end = Decoder::check(bytes).map_err(|(address, flaw)| (address, flaw.to_string()))?;
        // The byte at the end itself may be any that stops the table.
        if let Some(address) = (end + 1..bytes.len()).find(|&address| bytes[address] != ERASED) {
            let byte = bytes[address];
            return Err((address, format!("{byte:02X} comes after the program's end at {end:04X}")));
        }
        if end == 0 {
            return Err((0, "there is no program: the EPROM is blank".into()));
        }
        Ok(Self { code: bytes[..end].to_vec(), lines: Vec::new() })
    }
}
