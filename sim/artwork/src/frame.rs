//! Borders.

use crate::fonts::Fonts;
use crate::{ArtworkError, Drawing};
use serde::{Deserialize, Serialize};

/// The shape of a border.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum FrameStyle {
    /// A rectangle, with rounded corners if they have a radius.
    #[default]
    Plain,
    /// A rectangle with a quarter circle bitten out of each corner.
    Notched,
    /// An ellipse.
    Oval,
}

/// A border round the origin.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Frame {
    /// Its outer width and height.
    pub size_mm: [f64; 2],
    /// Its shape.
    pub style: FrameStyle,
    /// The radius of its corners.
    pub corner_mm: f64,
    /// The width of the band that is engraved. With none, a line is marked.
    pub band_mm: f64,
}

impl Frame {
    /// Its shapes.
    pub fn draw(&self) -> Result<Drawing, ArtworkError> {
        let outer = self.outline(0.0);
        let shapes = if self.band_mm <= 0.0 {
            format!(r#"<path fill="none" stroke="black" stroke-width="0.1" d="{outer}"/>"#)
        } else if 2.0 * self.band_mm < self.size_mm[0].min(self.size_mm[1]) {
            format!(r#"<path fill-rule="evenodd" d="{outer} {}"/>"#, self.outline(self.band_mm))
        } else {
            format!(r#"<path d="{outer}"/>"#)
        };
        Drawing::of_shapes(&shapes, &Fonts::default())
    }

    /// Path data for the outline that runs `inset_mm` inside the outer one.
    fn outline(&self, inset_mm: f64) -> String {
        let [x, y] = self.size_mm.map(|side_mm| 0.5 * side_mm - inset_mm);
        let corner_mm = self.corner_mm.min(0.5 * self.size_mm[0].min(self.size_mm[1]));
        // The radius of a corner, and how much of each side it takes.
        let (radius, cut, sweep) = match self.style {
            FrameStyle::Oval => return format!("M{x} 0A{x} {y} 0 0 1 -{x} 0A{x} {y} 0 0 1 {x} 0Z"),
            FrameStyle::Plain => ((corner_mm - inset_mm).max(0.0), (corner_mm - inset_mm).max(0.0), 1),
            FrameStyle::Notched => {
                let radius_mm = corner_mm + inset_mm;
                (
                    radius_mm,
                    ((radius_mm * radius_mm - inset_mm * inset_mm).sqrt() - inset_mm).clamp(0.0, x.min(y)),
                    0,
                )
            }
        };
        let (near_x, near_y, arc) = (x - cut, y - cut, format!("A{radius} {radius} 0 0 {sweep}"));
        format!(
            "M{near_x} -{y}{arc} {x} -{near_y}V{near_y}{arc} {near_x} {y}\
             H-{near_x}{arc} -{x} {near_y}V-{near_y}{arc} -{near_x} -{y}Z"
        )
    }
}
