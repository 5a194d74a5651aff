//! The one place where users' files are read, and where their bytes become text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::string::FromUtf8Error;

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
    decode_in_place(bytes.to_vec()).ok()
}

/// The same with no second copy of a long file, unless it is UTF-16. Binary data is given back.
pub fn decode_in_place(mut bytes: Vec<u8>) -> Result<String, Vec<u8>> {
    let is_utf_8 = str::from_utf8(&bytes).is_ok();
    let encoding = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).unwrap_or(match bytes[..] {
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        _ if is_utf_8 => UTF_8,
        _ => WINDOWS_1252,
    });
    let is_bytewise = encoding == WINDOWS_1252 || encoding == UTF_8 && is_utf_8;
    let copy = (!is_bytewise).then(|| encoding.decode(&bytes).0.into_owned().into_bytes());

    let whole = copy.as_ref().unwrap_or(&bytes);
    let length = whole.iter().rposition(|byte| !b"\x1a\0\r\n".contains(byte)).map_or(0, |last| last + 1);
    if whole[..length].contains(&0) {
        return Err(bytes);
    }
    bytes = copy.unwrap_or(bytes);
    bytes.truncate(length);
    if encoding == WINDOWS_1252 {
        widen(&mut bytes);
    }
    make_plain(&mut bytes);
    String::from_utf8(bytes).map_err(FromUtf8Error::into_bytes)
}

/// Turns Windows-1252 into UTF-8. It works from the end, so that nothing is overwritten before it is read.
fn widen(bytes: &mut Vec<u8>) {
    let wide: Vec<String> = (0..=u8::MAX).map(|byte| WINDOWS_1252.decode(&[byte]).0.into_owned()).collect();
    let (narrow_length, mut end) =
        (bytes.len(), bytes.iter().map(|&byte| wide[usize::from(byte)].len()).sum());
    bytes.reserve_exact(end - narrow_length);
    bytes.resize(end, 0);
    for read in (0..narrow_length).rev() {
        for &byte in wide[usize::from(bytes[read])].as_bytes().iter().rev() {
            end -= 1;
            bytes[end] = byte;
        }
    }
}

/// How many bytes at the start are printable ASCII or `\n`. In most G-code that is all of them.
pub fn plain_start_bytes(bytes: &[u8]) -> usize {
    const BLOCK_BYTES: usize = 64;
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~' | b'\n');
    // With no early exit inside a block, its bytes are looked at together.
    let is_plain_block =
        |block: &&[u8; BLOCK_BYTES]| block.iter().fold(true, |all_are, byte| all_are & is_plain(byte));
    let in_blocks = BLOCK_BYTES * bytes.as_chunks().0.iter().take_while(is_plain_block).count();
    in_blocks + bytes[in_blocks..].iter().take_while(|byte| is_plain(byte)).count()
}

/// Makes the line ends and the spaces of UTF-8 plain. No character grows by it.
fn make_plain(bytes: &mut Vec<u8>) {
    let mut read = plain_start_bytes(bytes);
    let (mut written, mut after_return) = (read, false);
    while let Some(&first) = bytes.get(read) {
        let whole = read..read + (first.leading_ones() as usize).max(1);
        let character = match first.is_ascii() {
            true => Some(char::from(first)),
            false => str::from_utf8(&bytes[whole.clone()]).ok().and_then(|text| text.chars().next()),
        };
        let kept = match character {
            Some('\n') if after_return => None,
            Some('\r' | '\n') => Some('\n'),
            Some('\u{feff}' | '\u{200b}') => None,
            Some(space) if space.is_whitespace() => Some(' '),
            other => other,
        };
        written += kept.map_or(0, |kept| kept.encode_utf8(&mut bytes[written..]).len());
        (read, after_return) = (whole.end, first == b'\r');
    }
    bytes.truncate(written);
}

/// A user's words as one line that can neither start another nor steer a terminal.
pub fn one_line(text: &str) -> String {
    let is_break = |character: char| character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
    text.split(is_break).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::{decode, decode_in_place, plain_start_bytes};

    #[test]
    fn the_plain_start_ends_at_the_first_other_byte_wherever_that_is() {
        let plain = b"G1 X1~\n".repeat(30);
        assert_eq!(plain_start_bytes(&plain), plain.len());
        for (at, other) in (0..plain.len()).zip([b'\r', 0x1F, 0x7F, 0xC3].into_iter().cycle()) {
            let mut bytes = plain.clone();
            bytes[at] = other;
            assert_eq!(plain_start_bytes(&bytes), at);
        }
    }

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
        let bytes = b"PK\x03\x04\x14\0\0\0\x08\r\n\xe9";
        assert_eq!(decode_in_place(bytes.into()), Err(bytes.into()));
    }

    #[test]
    fn a_file_is_decoded_where_it_lies() {
        for saved in [&b"\xef\xbb\xbf; 5 \xe2\x82\xac\r\nG0\tX1\r\n"[..], b"; 5 \x80\r\nG0\xa0X1"] {
            let mut bytes = Vec::with_capacity(64);
            bytes.extend(saved);
            let place = bytes.as_ptr();
            let text = decode_in_place(bytes).unwrap();
            assert_eq!((&*text, text.as_ptr()), ("; 5 €\nG0 X1", place));
        }
    }
}
