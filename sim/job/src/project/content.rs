//! The kinds of thing that a project holds.

use super::{Font, Source, is_default};
use crate::ColourRule;
use pyrotwin_artwork::{Adjustments, Align, Crop, FrameStyle, Strokes};
use pyrotwin_catalog::check::{Checked, all_in_range, require};
use pyrotwin_catalog::text::one_line;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

pub(super) const SIZES_MM: RangeInclusive<f64> = 0.1..=10_000.0;
const NAME_CHARACTERS: usize = 24;

/// What an item is.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is described by its type")]
pub enum Content {
    Picture(Picture),
    Drawing(Drawing),
    Text(Text),
    Frame(Frame),
}

/// A picture. Given both a width and a height, it is made as large as fits in them.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Picture {
    /// Its width.
    #[serde(default, skip_serializing_if = "is_default")]
    pub width_mm: Option<f64>,
    /// Its height.
    #[serde(default, skip_serializing_if = "is_default")]
    pub height_mm: Option<f64>,
    /// Whether it is to fill both instead, and lose what sticks out.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cover: bool,
    /// The part to keep.
    #[serde(default, skip_serializing_if = "is_default")]
    pub crop: Option<Crop>,
    /// Changes to its tones.
    #[serde(default, skip_serializing_if = "is_default")]
    pub adjust: Adjustments,
    /// Its file.
    pub source: Source,
}

/// An SVG drawing. It has its true size, unless it is given a width or a height to fit in.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Drawing {
    /// Its width.
    #[serde(default, skip_serializing_if = "is_default")]
    pub width_mm: Option<f64>,
    /// Its height.
    #[serde(default, skip_serializing_if = "is_default")]
    pub height_mm: Option<f64>,
    /// How many of its pixels make an inch, if not 96.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dpi: Option<f64>,
    /// Whether its page is first cut down to what shows on it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub trim: bool,
    /// What becomes of its strokes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub strokes: Strokes,
    /// What becomes of its colours.
    #[serde(default, skip_serializing_if = "is_default")]
    pub colours: Vec<ColourRule>,
    /// Changes to its tones.
    #[serde(default, skip_serializing_if = "is_default")]
    pub adjust: Adjustments,
    /// Its file.
    pub source: Source,
}

/// Lines of text.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Text {
    /// The words, with `\n` between lines.
    pub text: String,
    /// The height of a capital H.
    pub height_mm: f64,
    /// Text that would be wider than this is made smaller.
    #[serde(default, skip_serializing_if = "is_default")]
    pub widest_mm: Option<f64>,
    /// Whether it is bold.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bold: bool,
    /// Whether it is italic.
    #[serde(default, skip_serializing_if = "is_default")]
    pub italic: bool,
    /// Which part of each line lies at the item's point.
    #[serde(default, skip_serializing_if = "is_default")]
    pub align: Align,
    /// From one baseline to the next, in heights.
    #[serde(default, skip_serializing_if = "is_default")]
    pub line_spacing: Option<f64>,
    /// Added between letters, in heights.
    #[serde(default, skip_serializing_if = "is_default")]
    pub letter_spacing: f64,
    /// Its typeface.
    #[serde(default, skip_serializing_if = "is_default")]
    pub font: Font,
}

/// A border.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Frame {
    /// How far inside the plaque's edge it runs.
    #[serde(skip_serializing_if = "is_default")]
    pub inset_mm: Option<f64>,
    /// Or else its outer width and height.
    #[serde(skip_serializing_if = "is_default")]
    pub size_mm: Option<[f64; 2]>,
    /// Its shape.
    #[serde(skip_serializing_if = "is_default")]
    pub style: FrameStyle,
    /// The radius of its corners.
    #[serde(skip_serializing_if = "is_default")]
    pub corner_mm: f64,
    /// The width of the band that is engraved. With none, a line is marked.
    #[serde(skip_serializing_if = "is_default")]
    pub band_mm: f64,
}

impl Picture {
    /// The whole of a picture, at this width.
    pub fn new(source: Source, width_mm: f64) -> Self {
        let (height_mm, cover, crop, adjust) = Default::default();
        Self { width_mm: Some(width_mm), height_mm, cover, crop, adjust, source }
    }
}

impl Drawing {
    /// A drawing at its true size.
    pub fn new(source: Source) -> Self {
        let (width_mm, height_mm, dpi, trim, strokes, colours, adjust) = Default::default();
        Self { width_mm, height_mm, dpi, trim, strokes, colours, adjust, source }
    }
}

impl Text {
    /// Centred text in the bundled serif font.
    pub fn new(text: impl Into<String>, height_mm: f64) -> Self {
        let (widest_mm, bold, italic, align, line_spacing, letter_spacing, font) = Default::default();
        Self {
            text: text.into(),
            height_mm,
            widest_mm,
            bold,
            italic,
            align,
            line_spacing,
            letter_spacing,
            font,
        }
    }
}

impl Content {
    pub(super) fn name(&self) -> String {
        match self {
            Self::Picture(picture) => format!("the picture `{}`", picture.source.name()),
            Self::Drawing(drawing) => format!("the drawing `{}`", drawing.source.name()),
            Self::Text(text) => {
                format!(
                    "the text `{}`",
                    one_line(&text.text).chars().take(NAME_CHARACTERS).collect::<String>()
                )
            }
            Self::Frame(_) => "the frame".into(),
        }
    }

    pub(super) fn validate(&self) -> Checked {
        match self {
            Self::Picture(Picture { width_mm, height_mm, cover, adjust, .. }) => {
                all_in_range([("width_mm", *width_mm, SIZES_MM), ("height_mm", *height_mm, SIZES_MM)])?;
                require(width_mm.or(*height_mm).is_some(), "width_mm", "or `height_mm` must be given")?;
                require(!cover || width_mm.and(*height_mm).is_some(), "cover", "needs a width and a height")?;
                adjust.validate()
            }
            Self::Drawing(Drawing { width_mm, height_mm, dpi, colours, adjust, .. }) => {
                all_in_range([("width_mm", *width_mm, SIZES_MM), ("height_mm", *height_mm, SIZES_MM)])?;
                all_in_range([("dpi", *dpi, 1.0..=10_000.0)])?;
                for (index, rule) in colours.iter().enumerate() {
                    let is_new = colours[..index].iter().all(|earlier| earlier.colour != rule.colour);
                    require(is_new, "colours", &format!("has two rules for {}", rule.colour))?;
                    rule.burn.validate()?;
                }
                adjust.validate()
            }
            Self::Text(text) => all_in_range([
                ("height_mm", Some(text.height_mm), SIZES_MM),
                ("widest_mm", text.widest_mm, SIZES_MM),
                ("line_spacing", text.line_spacing, 0.5..=20.0),
                ("letter_spacing", Some(text.letter_spacing), -0.5..=10.0),
            ]),
            Self::Frame(frame) => {
                require(
                    frame.inset_mm.is_some() != frame.size_mm.is_some(),
                    "inset_mm",
                    "or `size_mm` must be given, not both",
                )?;
                all_in_range([
                    ("inset_mm", frame.inset_mm, 0.0..=10_000.0),
                    ("corner_mm", Some(frame.corner_mm), 0.0..=10_000.0),
                    ("band_mm", Some(frame.band_mm), 0.0..=10_000.0),
                ])
            }
        }
    }
}
