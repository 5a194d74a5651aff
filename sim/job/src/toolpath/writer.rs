//! Writing G-code, as tersely as a slow serial line needs.

use crate::{JobError, Program, plain};
use pyrotwin_artwork::Point;
use pyrotwin_catalog::{Machine, Rect, text};
use std::fmt::Write;

/// Grbl's line buffer holds 80.
const COMMENT_CHARACTERS: usize = 72;
const LARGEST_PROGRAM_MB: usize = 256;

/// A speed and a power.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Beam {
    pub feed_mm_min: f64,
    /// As a share of the laser's.
    pub power: f64,
}

pub(super) struct Writer {
    text: String,
    s_range: [f64; 2],
    /// S is rounded to this many parts of one.
    s_parts: f64,
    /// The last G, X, Y, F and S.
    words: [Option<f64>; 5],
    travel: Option<Rect>,
}

impl Writer {
    pub(crate) fn new(machine: &Machine, comments: &[String]) -> Self {
        let s_range = [machine.settings.s_min, machine.settings.s_max].map(f64::from);
        // Finer than the PWM, and no longer than that needs.
        let counts = f64::from(machine.board.pwm_period_counts);
        let s_parts =
            [1.0, 10.0, 100.0, 1000.0].into_iter().find(|parts| parts * (s_range[1] - s_range[0]) >= counts);
        let s_parts = s_parts.unwrap_or(10_000.0);
        let mut writer = Self { text: String::new(), s_range, s_parts, words: [None; 5], travel: None };
        comments.iter().for_each(|comment| writer.comment(comment));
        writer.text += "G21 G90 G94\nG0 M4 S0\n";
        writer
    }

    /// Any sender may pass a comment on, and Grbl obeys `!`, `?`, `~` and all beyond ASCII even there.
    pub(crate) fn comment(&mut self, words: &str) {
        let harmless = |character: char| match character {
            '(' => '[',
            ')' => ']',
            '!' | '?' | '~' | '%' | ';' => '.',
            ' '..='}' => character,
            _ => '_',
        };
        self.text += "; ";
        self.text.extend(text::one_line(words).chars().take(COMMENT_CHARACTERS).map(harmless));
        self.text += "\n";
    }

    pub(crate) fn head(&self) -> Point {
        Point::new(self.words[1].unwrap_or(0.0), self.words[2].unwrap_or(0.0))
    }

    /// The S0 keeps the beam off even on a controller that is not in laser mode.
    pub(crate) fn travel_to(&mut self, to: Point) {
        self.go(to, [0.0, self.words[3].unwrap_or(f64::NAN), 0.0]);
    }

    pub(crate) fn burn_to(&mut self, to: Point, beam: Beam) {
        let [low, high] = self.s_range;
        let s_value = ((low + beam.power * (high - low)) * self.s_parts).round() / self.s_parts;
        self.go(to, [1.0, beam.feed_mm_min, s_value.min(high)]);
    }

    fn go(&mut self, to: Point, [motion, feed_mm_min, s_value]: [f64; 3]) {
        let words =
            [motion, to.x, to.y, feed_mm_min, s_value].map(|value| value.is_finite().then(|| plain(value)));
        if words[1..3] == self.words[1..3] {
            return;
        }
        for ((letter, word), last) in "GXYFS".chars().zip(words).zip(self.words) {
            if let Some(value) = word.filter(|_| word != last) {
                // Writing to a `String` cannot fail.
                let _ = write!(self.text, "{letter}{value}");
            }
        }
        self.text += "\n";
        self.words = words;
        Rect::grow(&mut self.travel, [plain(to.x), plain(to.y)]);
    }

    pub(crate) fn check_length(&self) -> Result<(), JobError> {
        crate::options::refuse(
            self.text.len() > LARGEST_PROGRAM_MB * 1_000_000,
            &format!(
                "its G-code would pass the limit of {LARGEST_PROGRAM_MB} MB; choose a wider pitch or fewer passes"
            ),
        )
    }

    /// The program, and everywhere that it goes.
    pub(crate) fn finish(self) -> (Program, Option<Rect>) {
        (Program::new(self.text + "M5\n"), self.travel)
    }
}
