//! G-code text, and the lines of it that are sent.

use std::borrow::Cow;

const EXCERPT_CHARACTERS: usize = 80;

/// A G-code program.
#[derive(Clone, Debug)]
pub struct Program {
    text: String,
}

/// A line as it goes on the wire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line<'a> {
    /// Its place in the file, from 1; 0 for a line that the host adds.
    pub number: usize,
    /// Its text, without comments or line end.
    pub text: Cow<'a, str>,
}

impl<'a> Line<'a> {
    /// A line that is in no file.
    pub fn added(text: impl Into<Cow<'a, str>>) -> Self {
        Self { number: 0, text: text.into() }
    }

    /// The start of the text, safe to print on a terminal.
    pub fn excerpt(&self) -> String {
        let printable =
            |character: char| if character.is_control() { char::REPLACEMENT_CHARACTER } else { character };
        self.text.chars().take(EXCERPT_CHARACTERS).map(printable).collect()
    }

    /// Whether this is a `$` command rather than G-code.
    #[inline]
    pub fn is_system_command(&self) -> bool {
        self.text.bytes().find(|byte| !matches!(byte, b'/' | b' ')) == Some(b'$')
    }
}

impl Program {
    /// A program from text with `\n` line ends.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into() }
    }

    /// The whole text, comments included.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The lines to send. Comments stay behind, because a `!` or `?` in one would act on the machine,
    /// and so do blank lines and the `%` marks that stock Grbl refuses.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        Lines { rest: &self.text, number: 0 }
    }

    /// The program with each S value changed. Its lines keep their numbers, and lose their comments.
    pub(crate) fn with_s_values(&self, change: impl Fn(f64) -> f64) -> Self {
        let mut text = String::with_capacity(self.text.len());
        for line in self.text.lines().map(|line| Line::added(without_comments(line))) {
            let mut rest = &*line.text;
            while let Some((before, after)) =
                rest.split_once(['S', 's']).filter(|_| !line.is_system_command())
            {
                rest = after
                    .trim_start_matches(|letter: char| letter.is_ascii_digit() || " .+".contains(letter));
                let digits = &after[..after.len() - rest.len()];
                text += &match digits.replace(' ', "").parse() {
                    Ok(s_value) => format!("{before}S{}", plain(change(s_value))),
                    Err(_) => format!("{before}S{digits}"),
                };
            }
            text.extend([rest, "\n"]);
        }
        Self { text }
    }
}

struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    /// A job is read through several times, and most of its lines are short and bare. One pass finds those.
    fn next(&mut self) -> Option<Line<'a>> {
        while !self.rest.is_empty() {
            self.number += 1;
            let bare_end = self.rest.bytes().position(|byte| !matches!(byte, b'*'..=b':' | b'A'..=b'z'));
            let text;
            (text, self.rest) = match bare_end {
                Some(end) if self.rest.as_bytes()[end] == b'\n' => {
                    (self.rest[..end].into(), &self.rest[end + 1..])
                }
                _ => {
                    let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
                    (without_comments(line), rest)
                }
            };
            if !matches!(&*text, "" | "%") {
                return Some(Line { number: self.number, text });
            }
        }
        None
    }
}

/// A number that prints with four decimals at most, and never with an exponent or as minus zero.
pub fn plain(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}

fn without_comments(line: &str) -> Cow<'_, str> {
    if !line.bytes().any(|byte| matches!(byte, b'(' | b';')) {
        return line.trim().into();
    }
    let (mut kept, mut rest) = (String::new(), line);
    while let Some(start) = rest.find(['(', ';']) {
        kept += &rest[..start];
        rest = rest[start..]
            .strip_prefix('(')
            .and_then(|comment| comment.split_once(')'))
            .map_or("", |parts| parts.1);
    }
    (kept + rest).trim().to_owned().into()
}
