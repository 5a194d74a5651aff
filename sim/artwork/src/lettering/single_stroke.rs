//! Setting a line in the single-stroke font.

use crate::ArtworkError;
use crate::fonts::describe;
use kurbo::{Affine, BezPath, Shape};
use std::collections::HashMap;
use std::sync::LazyLock;
use unicode_normalization::UnicodeNormalization;

/// In the font's units.
pub(super) const CAPITAL_HEIGHT: f64 = 20.0;
/// Accents are drawn for a letter of this height.
const X_HEIGHT: f64 = 14.0;
/// The one accent that hangs from a letter's right foot.
const OGONEK: char = '\u{328}';

struct Glyph {
    advance: f64,
    strokes: BezPath,
}

static GLYPHS: LazyLock<HashMap<char, Glyph>> = LazyLock::new(|| rows().filter_map(glyph).collect());

fn rows() -> impl Iterator<Item = &'static str> {
    pyrotwin_assets::SINGLE_STROKE_FONT.lines().filter(|row| !row.is_empty() && !row.starts_with('#'))
}

fn glyph(row: &str) -> Option<(char, Glyph)> {
    let mut fields = row.splitn(3, ' ');
    let (name, advance) = (fields.next()?, fields.next()?.parse().ok()?);
    let character = match name.strip_prefix("U+") {
        Some(code) => char::from_u32(u32::from_str_radix(code, 16).ok()?)?,
        None => name.parse().ok()?,
    };
    Some((character, Glyph { advance, strokes: BezPath::from_svg(fields.next().unwrap_or_default()).ok()? }))
}

/// The strokes of a line, Y up from its baseline, and its length. `spacing` goes between the letters.
pub(super) fn set(line: &str, spacing: f64) -> Result<(BezPath, f64), ArtworkError> {
    let (mut strokes, mut pen) = (BezPath::new(), 0.0);
    for character in line.nfc() {
        let lacks = || {
            ArtworkError::BadText(format!(
                "the single-stroke font has no {}; choose another",
                describe(character)
            ))
        };
        let mut parts = character.nfd().map(|part| Some((part, GLYPHS.get(&part)?)));
        let (name, mut letter) = parts.next().flatten().ok_or_else(lacks)?;
        let marks: Vec<(char, &Glyph)> = parts.collect::<Option<_>>().ok_or_else(lacks)?;
        let is_above = |mark: &Glyph| mark.strokes.bounding_box().y0 > 0.0;
        if marks.iter().any(|(_, mark)| is_above(mark)) {
            let dotless = [('i', 'ı'), ('j', 'ȷ')].into_iter().find(|pair| pair.0 == name);
            letter = dotless.and_then(|pair| GLYPHS.get(&pair.1)).unwrap_or(letter);
        }
        let (mut built, bounds) = (letter.strokes.clone(), letter.strokes.bounding_box());
        for (name, mark) in marks {
            let across = if name == OGONEK { bounds.x1 - 1.0 } else { bounds.center().x };
            let rise = if is_above(mark) { (built.bounding_box().y1 - X_HEIGHT).max(0.0) } else { 0.0 };
            built.extend(Affine::translate((across, rise)) * &mark.strokes);
        }
        strokes.extend(Affine::translate((pen, 0.0)) * built);
        pen += letter.advance + spacing;
    }
    Ok((strokes, pen - spacing))
}

#[cfg(test)]
mod tests {
    use super::{GLYPHS, rows};

    #[test]
    fn every_row_of_the_font_is_a_glyph_and_ascii_is_whole() {
        assert_eq!(rows().count(), GLYPHS.len());
        assert!(('!'..='~').all(|character| !GLYPHS[&character].strokes.is_empty()));
    }
}
