//! Cutting the host's bytes into tokens.

use super::Span;
use heapless::Vec;

/// A longer token is none of ours.
const LONGEST_BYTES: usize = 48;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Word {
    Status,
    Version,
    Size,
    Position,
    Home,
    GoTo,
    Release,
    Backlight(bool),
    SelfTest {
        is_full: bool,
    },
    /// With the axis, and whether it runs towards more pixels.
    Jog {
        axis: usize,
        is_forwards: bool,
        is_fast: bool,
    },
    LaserOn,
    BurnTest,
    Upload,
    Execute,
    Stop,
    Pause,
    Continue,
    Span(Span),
    /// Anything else, as the number that it begins with.
    Other(i32),
}

#[derive(Default)]
pub(super) struct Tokens {
    text: Vec<u8, LONGEST_BYTES>,
    is_too_long: bool,
}

impl Tokens {
    pub(crate) fn has_begun(&self) -> bool {
        !self.text.is_empty()
    }

    pub(crate) fn push(&mut self, byte: u8) -> Option<Word> {
        match byte {
            b';' => return Some(self.end()),
            _ if byte.is_ascii_whitespace() && !self.has_begun() => {}
            _ => self.is_too_long |= self.text.push(byte).is_err(),
        }
        None
    }

    pub(crate) fn end(&mut self) -> Word {
        let Self { text, is_too_long } = core::mem::take(self);
        if is_too_long { Word::Other(0) } else { word(text.trim_ascii()) }
    }
}

fn word(text: &[u8]) -> Word {
    match text {
        b"status" => Word::Status,
        b"version" => Word::Version,
        b"size" => Word::Size,
        b"pos" => Word::Position,
        b"home" => Word::Home,
        b"goto" => Word::GoTo,
        b"release" => Word::Release,
        b"ledon" => Word::Backlight(true),
        b"ledoff" => Word::Backlight(false),
        b"selftest" => Word::SelfTest { is_full: true },
        b"selftestquick" => Word::SelfTest { is_full: false },
        b"laseron" => Word::LaserOn,
        b"burntest" => Word::BurnTest,
        b"upload" => Word::Upload,
        b"execute" => Word::Execute,
        b"stop" => Word::Stop,
        b"pause" => Word::Pause,
        b"continue" => Word::Continue,
        _ if text.contains(&b'_') => {
            let mut fields = text.split(|&byte| byte == b'_').map(|field| number(field) as i16);
            let [time_ms, from_x, y, to_x] = [(); 4].map(|()| fields.next().unwrap_or(0));
            Word::Span(Span { time_ms, x: [from_x, to_x], y })
        }
        _ => jog(text).unwrap_or(Word::Other(number(text))),
    }
}

fn jog(text: &[u8]) -> Option<Word> {
    let (way, pace) = text.split_last_chunk()?;
    let index = [&b"left"[..], b"right", b"up", b"down"].iter().position(|name| *name == way)?;
    let is_fast = pace == b"fast";
    (is_fast || pace == b"slow").then_some(Word::Jog {
        axis: index / 2,
        is_forwards: index % 2 == 1,
        is_fast,
    })
}

/// As the original reads one: the digits that come first, wrapping round, and zero if there are none.
fn number(text: &[u8]) -> i32 {
    let (sign, digits) = match text.trim_ascii() {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    let digits = digits.iter().take_while(|byte| byte.is_ascii_digit());
    digits
        .fold(0_i32, |value, digit| value.wrapping_mul(10).wrapping_add(i32::from(digit - b'0')))
        .wrapping_mul(sign)
}
