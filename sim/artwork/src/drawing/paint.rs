//! From a drawing's colours, gradients and patterns to greys.
//!
//! A pixel's red holds its luma and its green how much of it is to be engraved. So a fill that is not
//! taken is black: it covers what is under it, and yet is clear in the end.

use super::canvas::Painter;
use super::{affine_of, scale_of, transform_of};
use crate::Colour;
use kurbo::{Affine, Rect};
use tiny_skia::{
    Color, FilterQuality, GradientStop, LinearGradient, Pattern, Point, RadialGradient, Shader, SpreadMode,
};
use usvg::{BaseGradient, Paint, SpreadMethod};

/// The longest side of a pattern's tile, in pixels.
const LARGEST_TILE: f64 = 4096.0;

/// Which of a drawing's fills to take. The others come out clear, but still cover what is under them.
#[derive(Clone, Copy, Debug)]
pub enum Fills<'a> {
    /// All but those of some colours, each in its own grey.
    Except(&'a [Colour]),
    /// Those of one colour, in black.
    Only(Colour),
}

#[derive(Clone, Copy)]
pub(super) struct Ink<'a> {
    pub fills: Fills<'a>,
    /// Whether strokes are drawn at their width, and not left to be marked as lines.
    pub fills_strokes: bool,
}

impl Ink<'_> {
    pub(crate) const AS_DRAWN: Self = Self { fills: Fills::Except(&[]), fills_strokes: true };

    /// Whether it takes what has no one colour: gradients and pictures.
    pub(crate) fn takes_the_rest(self) -> bool {
        matches!(self.fills, Fills::Except(_))
    }

    fn luma(self, colour: Colour) -> Option<u8> {
        match self.fills {
            Fills::Except(others) => (!others.contains(&colour)).then(|| colour.luma()),
            Fills::Only(wanted) => (wanted == colour).then_some(0),
        }
    }

    fn stops(self, gradient: &BaseGradient, opacity: f32) -> Vec<GradientStop> {
        let stop = |stop: &usvg::Stop| {
            let luma = self.takes_the_rest().then(|| Colour::from(stop.color()).luma());
            GradientStop::new(stop.offset().get(), grey(luma, opacity * stop.opacity().get()))
        };
        gradient.stops().iter().map(stop).collect()
    }
}

fn grey(luma: Option<u8>, opacity: f32) -> Color {
    Color::from_rgba8(luma.unwrap_or(0), luma.map_or(0, |_| 255), 0, (255.0 * opacity).round() as u8)
}

fn spread(gradient: &BaseGradient) -> SpreadMode {
    match gradient.spread_method() {
        SpreadMethod::Pad => SpreadMode::Pad,
        SpreadMethod::Reflect => SpreadMode::Reflect,
        SpreadMethod::Repeat => SpreadMode::Repeat,
    }
}

impl Painter<'_> {
    /// Calls `draw`, unless the paint comes to nothing.
    pub(crate) fn with_paint(
        &self,
        paint: &Paint,
        opacity: f32,
        to_pixels: Affine,
        ink: Ink,
        draw: impl FnOnce(&tiny_skia::Paint),
    ) {
        let tile;
        let shader = match paint {
            Paint::Color(colour) => Some(Shader::SolidColor(grey(ink.luma((*colour).into()), opacity))),
            Paint::LinearGradient(linear) => LinearGradient::new(
                Point::from_xy(linear.x1(), linear.y1()),
                Point::from_xy(linear.x2(), linear.y2()),
                ink.stops(linear, opacity),
                spread(linear),
                linear.transform(),
            ),
            Paint::RadialGradient(radial) => RadialGradient::new(
                Point::from_xy(radial.fx(), radial.fy()),
                radial.fr().get(),
                Point::from_xy(radial.cx(), radial.cy()),
                radial.r().get(),
                ink.stops(radial, opacity),
                spread(radial),
                radial.transform(),
            ),
            Paint::Pattern(pattern) => {
                let (to_shape, rect) = (affine_of(pattern.transform()), pattern.rect());
                let sides = [rect.width(), rect.height()].map(f64::from);
                let pixels =
                    sides.map(|side| (side * scale_of(to_pixels * to_shape)).ceil().clamp(1.0, LARGEST_TILE));
                let to_tile = Affine::scale_non_uniform(pixels[0] / sides[0], pixels[1] / sides[1]);
                let Some(mut layer) = self.layer(Rect::new(0.0, 0.0, pixels[0], pixels[1])) else { return };
                self.draw_group(
                    pattern.root(),
                    &mut layer.pixmap,
                    to_tile,
                    Ink { fills_strokes: true, ..ink },
                );
                tile = layer;
                let placed = to_shape
                    * Affine::translate((f64::from(rect.x()), f64::from(rect.y())))
                    * to_tile.inverse();
                let (repeat, smooth) = (SpreadMode::Repeat, FilterQuality::Bilinear);
                Some(Pattern::new(tile.pixmap.as_ref(), repeat, smooth, opacity, transform_of(placed)))
            }
        };
        if let Some(shader) = shader {
            draw(&tiny_skia::Paint { shader, ..tiny_skia::Paint::default() });
        }
    }
}
