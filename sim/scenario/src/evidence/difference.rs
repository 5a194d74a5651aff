//! Where a plaque differs from what it should be.

use super::canvas::{BLUE, Canvas, INK, RED};
use crate::golden::Look;
use std::io;

/// A small plaque is enlarged to about this.
const SIDE_PIXELS: u32 = 900;
const LEGEND_PIXELS: [u32; 2] = [560, 28];
/// The difference that gets the full colour.
const FULL_LIGHTNESS: f64 = 25.0;

/// Gives a PNG. `title` says what `reference` is.
pub(super) fn draw(look: &Look, reference: &Look, title: &str) -> io::Result<Vec<u8>> {
    let (width, height) =
        (look.0.width().max(reference.0.width()), look.0.height().max(reference.0.height()));
    let scale = (SIDE_PIXELS / width.max(height)).max(1);
    let mut canvas = Canvas::new((width * scale).max(LEGEND_PIXELS[0]), height * scale + LEGEND_PIXELS[1]);
    let mut pen = 8;
    for (words, colour) in
        [("burned more", RED), (" or ", INK), ("less", BLUE), (&format!(" than {title}"), INK)]
    {
        pen = canvas.text([pen, LEGEND_PIXELS[1] as i32 / 2], words, colour);
    }
    for (x, y) in (0..height * scale).flat_map(|y| (0..width * scale).map(move |x| (x, y))) {
        let [found, expected] = [look, reference].map(|look| look.lightness_at(x / scale, y / scale));
        let (grey, tint) = (110.0 + 1.3 * expected, if found < expected { RED } else { BLUE });
        let share = ((found - expected).abs() / FULL_LIGHTNESS).min(1.0);
        let colour = tint.map(|channel| (grey + (f64::from(channel) - grey) * share) as u8);
        canvas.dot([x as i32, (y + LEGEND_PIXELS[1]) as i32], colour);
    }
    canvas.into_png()
}
