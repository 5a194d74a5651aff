//! A line's words.

use crate::gcode::read_number;

/// A line without its end.
#[derive(Clone, Copy)]
pub(super) struct Line<'a>(pub &'a [u8]);

impl<'a> Line<'a> {
    fn words(self) -> impl Iterator<Item = &'a [u8]> {
        self.0.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
    }

    /// Its first word's letter and number.
    pub(crate) fn command(self) -> Option<(u8, f32)> {
        match self.words().next()? {
            b"P" => Some((b'P', 0.0)),
            [letter, digits @ ..] => Some((*letter, whole_number(digits)?)),
            [] => None,
        }
    }

    /// The number that stands alone after that.
    pub(crate) fn argument(self) -> Option<f32> {
        whole_number(self.words().nth(1)?)
    }

    /// The number of the word with this letter.
    pub(crate) fn value(self, letter: u8) -> Option<f32> {
        self.words().skip(1).find_map(|word| whole_number(word.strip_prefix(&[letter])?))
    }

    /// Whether it puts the laser out.
    pub(crate) fn is_stop(self) -> bool {
        self.command() == Some((b'M', 4.0)) && self.argument().is_none_or(|level| level <= 0.0)
    }

    /// Whether every word after the first is a letter and a number. A damaged move must not be guessed at.
    pub(crate) fn is_sound(self) -> bool {
        self.words().skip(1).all(|word| b"XYZAF".contains(&word[0]) && whole_number(&word[1..]).is_some())
    }
}

fn whole_number(text: &[u8]) -> Option<f32> {
    read_number(text).ok().filter(|(_, rest)| rest.is_empty()).map(|(number, _)| number)
}
