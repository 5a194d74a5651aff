//! One picture or drawing, placed on the plaque, with its settings.

use crate::{ColourRule, JobOptions, Picture, Settings};
use pyrotwin_artwork::{Adjustments, Affine, Drawing, Point, Strokes};
use pyrotwin_catalog::Rect;

#[derive(Clone, Debug)]
pub(crate) enum Artwork {
    /// Its unit is the pixel, Y up from its middle.
    Picture(Picture),
    Drawing(Box<Drawing>),
}

impl Artwork {
    /// In its own units.
    pub(crate) fn area(&self) -> Rect {
        match self {
            Self::Picture(picture) => {
                let size = picture.size_pixels().map(f64::from);
                Rect::new(size.map(|side| -0.5 * side), size)
            }
            Self::Drawing(drawing) => drawing.area(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// What messages call it. A lone piece needs no name.
    pub name: Option<String>,
    pub artwork: Artwork,
    /// From its own units to the plaque's.
    pub placement: Affine,
    pub adjust: Adjustments,
    pub burn: Settings,
    pub strokes: Strokes,
    pub colours: Vec<ColourRule>,
}

impl Piece {
    pub(crate) fn new(artwork: Artwork, placement: Affine) -> Self {
        let (name, adjust, burn, strokes, colours) = Default::default();
        Self { name, artwork, placement, adjust, burn, strokes, colours }
    }

    /// With the user's options in place of its own settings.
    pub(crate) fn overridden(mut self, options: &JobOptions) -> Self {
        // A project's text and frames would vanish if they were inverted with its pictures.
        if self.name.is_none() || matches!(self.artwork, Artwork::Picture(_)) {
            self.adjust = options.adjust.over(self.adjust);
        }
        self.burn = options.burn.over(self.burn);
        self.strokes = options.strokes.unwrap_or(self.strokes);
        for rule in &options.colours {
            self.colours.retain(|own| own.colour != rule.colour);
            self.colours.push(*rule);
        }
        self
    }

    pub(crate) fn bounds(&self) -> Rect {
        bounds_of(self.artwork.area(), self.placement)
    }

    /// Millimetres for each of its own units, along its width and its height.
    pub(crate) fn scales(&self) -> [f64; 2] {
        let [right_x, right_y, up_x, up_y, ..] = self.placement.as_coeffs();
        [libm::hypot(right_x, right_y), libm::hypot(up_x, up_y)]
    }
}

/// The upright rectangle round one that has been moved.
pub(crate) fn bounds_of(
    Rect { min_mm: [left, bottom], max_mm: [right, top] }: Rect,
    moved_by: Affine,
) -> Rect {
    let [first, others @ ..] = [(left, bottom), (right, bottom), (left, top), (right, top)].map(|(x, y)| {
        let Point { x, y } = moved_by * Point::new(x, y);
        [x, y]
    });
    others.into_iter().fold(Rect::new(first, [0.0; 2]), |bounds, corner| bounds.including(corner))
}

/// A mirroring from left to right, if wanted, and then an anticlockwise turn. Right angles are exact.
pub(crate) fn pose(mirror: bool, rotate_deg: f64) -> Affine {
    let (sine, cosine) = libm::sincos(rotate_deg.to_radians());
    let [sine, cosine] =
        [sine, cosine].map(|factor| if rotate_deg % 90.0 == 0.0 { factor.round() } else { factor });
    Affine::new([cosine, sine, -sine, cosine, 0.0, 0.0])
        * if mirror { Affine::FLIP_X } else { Affine::IDENTITY }
}
