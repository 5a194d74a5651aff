//! The one place where users' files are read, and where their bytes become text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const BYTES_PER_MB: u64 = 1_000_000;

/// Reads a whole file, unless it is larger than `limit_mb`.
pub fn read_limited(path: &Path, limit_mb: u64) -> io::Result<Vec<u8>> {
    let limit_bytes = limit_mb * BYTES_PER_MB;
    let too_large = || {
        io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than the limit of {limit_mb} MB"))
    };
    let file = File::open(path)?;
    let stated_bytes = file.metadata()?.len();
    if stated_bytes > limit_bytes {
        return Err(too_large());
    }
    // A pipe states no size, so the reading is limited too.
    let mut bytes = Vec::with_capacity(stated_bytes as usize);
    file.take(limit_bytes + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit_bytes { Err(too_large()) } else { Ok(bytes) }
}

/// Decodes a text file however it was saved, or gives `None` for binary data.
///
/// It takes UTF-8 and UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
/// That guess is safe because only comments and descriptions may hold more than ASCII. Line ends
/// become `\n`, typographic spaces become plain ones, and invisible marks and a final Ctrl-Z go.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let encoding: &Encoding = match bytes {
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let (decoded, ..) = encoding.decode(bytes);

    let mut text = String::with_capacity(decoded.len());
    let mut after_return = false;
    for character in decoded.trim_end_matches(['\x1a', '\0', '\r', '\n']).chars() {
        match character {
            '\n' if after_return => {}
            '\r' | '\n' => text.push('\n'),
            '\0' => return None,
            '\u{feff}' | '\u{200b}' => {}
            _ if character.is_whitespace() => text.push(' '),
            _ => text.push(character),
        }
        after_return = character == '\r';
    }
    Some(text)
}

/// A user's words as one line that can neither start another nor steer a terminal.
pub fn one_line(text: &str) -> String {
    let is_break = |character: char| character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
    text.split(is_break).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "; carré\nG0 X1";
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [
            b"\xef\xbb\xbf; carr\xc3\xa9\r\nG0 X1\r\n".to_vec(),
            b"; carr\xe9\rG0\xa0X1\r\x1a".to_vec(),
            "; carré\nG0\tX1\u{200b}".into(),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).as_deref(), Some(text), "{bytes:?}");
        }
    }

    #[test]
    fn binary_data_is_not_text() {
        assert_eq!(decode(b"PK\x03\x04\x14\0\0\0\x08"), None);
    }
}
