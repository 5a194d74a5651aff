//! Saying what is wrong with a line in its writer's terms.

use pyrotwin_core::Settings;
use pyrotwin_core::gcode::{Interpreter, LineError, Outcome};

/// Why `text` must not be sent at all: it holds a byte that the firmware would act on at once, or
/// drop without a word. A dropped typographic minus, say, would turn X-5 into X5.
pub(crate) fn forbidden_character(text: &str) -> Option<String> {
    let at =
        text.bytes().position(|byte| matches!(byte, b'!' | b'?') || !matches!(byte, b' '..=b'}' | b'\t'))?;
    let character = text[at..].chars().next()?;
    Some(match character {
        '!' | '?' | '~' => {
            format!("`{character}` is a real-time command, and cannot stand in a file outside a comment")
        }
        '\u{2010}'..='\u{2015}' | '\u{2212}' => {
            format!("`{character}` is a typographic dash; write a plain minus, `-`")
        }
        _ => format!(
            "the character {character:?} (U+{:04X}) cannot stand outside a comment",
            u32::from(character)
        ),
    })
}

/// Explains the firmware's refusal of a line, given in upper case without spaces.
pub(crate) fn explain(line: &[u8], error: LineError) -> String {
    let is_digit = u8::is_ascii_digit;
    let has_comma =
        line.windows(3).any(|three| is_digit(&three[0]) && three[1] == b',' && is_digit(&three[2]));
    // An E with a sign after a number; without one it is more likely a 3D printer's extruder.
    let has_exponent = |signs: &[u8]| {
        line.windows(3).any(|three| three[1] == b'E' && signs.contains(&three[2]) && is_digit(&three[0]))
    };
    let cause = match (error, unsupported_word(line)) {
        (LineError::ExpectedLetter, _) if has_comma => "a number has a decimal comma; write a point".into(),
        (LineError::Unsupported, Some(word)) if word.starts_with('E') && has_exponent(b"+-") => {
            "a number has an exponent; write it as a plain decimal".into()
        }
        (LineError::Unsupported, Some(word)) if word.starts_with('E') => {
            format!("`{word}` is an exponent or an extruder's word, and Grbl takes neither")
        }
        (LineError::Unsupported, Some(word)) => {
            format!("`{word}` is not in Grbl's G-code; was the file made for another controller?")
        }
        _ => error.to_string(),
    };
    format!("{cause} (error {})", error.code())
}

/// The first word that the interpreter refuses on its own.
fn unsupported_word(line: &[u8]) -> Option<String> {
    let is_unsupported = |word: &&[u8]| {
        Interpreter::default().run_line(word, &Settings::default(), &mut Outcome::default())
            == Err(LineError::Unsupported)
    };
    let word = line.chunk_by(|_, next| !next.is_ascii_alphabetic()).find(is_unsupported)?;
    Some(String::from_utf8_lossy(word).into_owned())
}
