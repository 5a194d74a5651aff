//! Text as a drawing.

mod single_stroke;

use crate::fonts::{Fonts, SANS, SERIF};
use crate::{ArtworkError, Drawing};
use kurbo::Affine;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const MOST_CHARACTERS: usize = 20_000;
/// Outline fonts are set at this size, and then scaled.
const EM: f64 = 100.0;
/// The height of the capitals in a font that has no H, in ems.
const USUAL_CAPITAL: f64 = 0.7;
/// How far italics lean in the single-stroke font: 12 degrees.
const SLANT: f64 = 0.2126;

/// A typeface.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Font {
    /// The bundled Caladea.
    #[default]
    Serif,
    /// The bundled Carlito.
    Sans,
    /// Letters that the beam writes as lines, which is far faster than filling them.
    SingleStroke,
    /// A family on this computer.
    System(String),
    /// The contents of a TrueType or OpenType file.
    File(Arc<[u8]>),
}

/// Which part of each line lies at the origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Align {
    Left,
    #[default]
    Centre,
    Right,
}

/// Lines of text. The origin is half-way between the first line's capitals and the last one's baseline.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lettering {
    /// The words, with `\n` between lines.
    pub text: String,
    /// The height of a capital H.
    pub height_mm: f64,
    /// The typeface.
    pub font: Font,
    /// Whether to take its bold face, if it has one.
    pub bold: bool,
    /// Whether to take its italic face, if it has one.
    pub italic: bool,
    /// Which part of each line lies at the origin.
    pub align: Align,
    /// From one baseline to the next, in heights.
    pub line_spacing: f64,
    /// Added between letters, in heights.
    pub letter_spacing: f64,
}

impl Lettering {
    /// The usual distance from one baseline to the next, in heights.
    pub const LINE_SPACING: f64 = 1.7;

    /// Centred text in the bundled serif font.
    pub fn new(text: impl Into<String>, height_mm: f64) -> Self {
        Self {
            text: text.into(),
            height_mm,
            font: Font::default(),
            bold: false,
            italic: false,
            align: Align::default(),
            line_spacing: Self::LINE_SPACING,
            letter_spacing: 0.0,
        }
    }

    /// Its shapes.
    pub fn draw(&self) -> Result<Drawing, ArtworkError> {
        if self.text.chars().count() > MOST_CHARACTERS {
            return Err(ArtworkError::BadText(format!(
                "the text is over the limit of {MOST_CHARACTERS} characters"
            )));
        }
        let (fonts, family) = match &self.font {
            Font::SingleStroke => return Drawing::of_shapes(&self.written()?, &Fonts::default()),
            Font::Serif => (Fonts::default(), SERIF.to_owned()),
            Font::Sans => (Fonts::default(), SANS.to_owned()),
            Font::System(family) => (Fonts::default(), family.clone()),
            Font::File(bytes) => Fonts::with_file(Arc::clone(bytes))
                .ok_or_else(|| ArtworkError::BadText("the font is no TrueType or OpenType file".into()))?,
        };
        let mut drawing = Drawing::of_shapes(&self.outlined(&fonts, &family)?, &fonts)?;
        drawing.notes = fonts.notes();
        Ok(drawing)
    }

    /// Each line, and how far below the origin its baseline is, in heights.
    fn lines(&self) -> impl Iterator<Item = (String, f64)> {
        let text = self.text.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<String> = text.lines().map(pyrotwin_catalog::text::one_line).collect();
        let first = 0.5 - 0.5 * self.line_spacing * (lines.len() as f64 - 1.0);
        lines
            .into_iter()
            .zip(0..)
            .map(move |(line, index)| (line, first + f64::from(index) * self.line_spacing))
    }

    fn written(&self) -> Result<String, ArtworkError> {
        let capital = single_stroke::CAPITAL_HEIGHT;
        let write = |(line, down): (String, f64)| {
            let (strokes, length) = single_stroke::set(&line, self.letter_spacing * capital)?;
            let left = match self.align {
                Align::Left => 0.0,
                Align::Centre => -0.5 * length,
                Align::Right => -length,
            };
            let lean = Affine::skew(if self.italic { SLANT } else { 0.0 }, 0.0);
            let to_mm = Affine::scale(self.height_mm / capital) * Affine::translate((left, down * capital));
            let data = (to_mm * Affine::FLIP_Y * lean * strokes).to_svg();
            Ok(format!(r#"<path fill="none" stroke="black" stroke-width="0.1" d="{data}"/>"#))
        };
        self.lines().map(write).collect()
    }

    fn outlined(&self, fonts: &Fonts, family: &str) -> Result<String, ArtworkError> {
        let face = format!(
            r#"font-family="'{}'" font-size="{EM}" font-weight="{}" font-style="{}" xml:space="preserve""#,
            escaped(&pyrotwin_catalog::text::one_line(family).replace('\'', "")),
            if self.bold { "bold" } else { "normal" },
            if self.italic { "italic" } else { "normal" },
        );
        let measured = Drawing::of_shapes(&format!("<text {face}>H</text>"), fonts)?.area().max_mm[1];
        let capital = if measured > 0.1 * EM { measured } else { USUAL_CAPITAL * EM };
        let anchor = match self.align {
            Align::Left => "start",
            Align::Centre => "middle",
            Align::Right => "end",
        };
        let (scale, spacing) = (self.height_mm / capital, self.letter_spacing * capital);
        let set = |(line, down): (String, f64)| {
            format!(
                r#"<text {face} text-anchor="{anchor}" letter-spacing="{spacing}" transform="scale({scale})" y="{}">{}</text>"#,
                down * capital,
                escaped(&line)
            )
        };
        Ok(self.lines().map(set).collect())
    }
}

/// XML has no way to write the two characters that are left out.
fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text.replace(['\u{fffe}', '\u{ffff}'], "")).into_owned()
}
