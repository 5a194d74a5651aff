//! Scaling, which each kind of item spells in its own way.

use pyrotwin_job::project::Content;

/// The length that sets an item's size, if it has one of its own.
pub fn nominal_mm(content: &Content) -> Option<f64> {
    match content {
        Content::Picture(picture) => picture.width_mm.or(picture.height_mm),
        Content::Drawing(drawing) => drawing.width_mm.or(drawing.height_mm),
        Content::Text(text) => Some(text.height_mm),
        Content::Frame(frame) => frame.size_mm.map(|[width_mm, _]| width_mm),
        _ => None,
    }
}

/// Makes an item that is now of `size_mm` larger by a factor, about its point.
pub fn scale(content: &mut Content, size_mm: [f64; 2], factor: f64) {
    // To a micrometre, so that the file stays readable.
    let scaled = |length_mm: f64| (length_mm * factor * 1e3).round() / 1e3;
    match content {
        Content::Picture(picture) => {
            (picture.width_mm, picture.height_mm) =
                (picture.width_mm.map(scaled), picture.height_mm.map(scaled));
        }
        Content::Drawing(drawing) => {
            let width_mm = drawing.width_mm.or(drawing.height_mm.is_none().then_some(size_mm[0]));
            (drawing.width_mm, drawing.height_mm) = (width_mm.map(scaled), drawing.height_mm.map(scaled));
        }
        Content::Text(text) => {
            (text.height_mm, text.widest_mm) = (scaled(text.height_mm), text.widest_mm.map(scaled))
        }
        Content::Frame(frame) => {
            (frame.size_mm, frame.inset_mm) = (Some(frame.size_mm.unwrap_or(size_mm).map(scaled)), None);
            (frame.corner_mm, frame.band_mm) = (scaled(frame.corner_mm), scaled(frame.band_mm));
        }
        _ => {}
    }
}
