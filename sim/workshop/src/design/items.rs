//! Sizes, which each kind of item spells in its own way.

use pyrotwin_job::plain;
use pyrotwin_job::project::{Content, Source};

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

/// Whether an item only stands in for a picture that the user has yet to choose.
pub(crate) fn is_placeholder(content: &Content) -> bool {
    matches!(content, Content::Picture(picture) if picture.source == Source::Placeholder)
}

/// Gives `new` the room and the tones of the artwork that it replaces, which is now of `size_mm` if it can be drawn.
pub(crate) fn inherit(mut new: Content, old: &Content, size_mm: Option<[f64; 2]>) -> Content {
    let (sides_mm, adjust, cover) = match old {
        Content::Picture(old) => ([old.width_mm, old.height_mm], old.adjust, old.cover),
        Content::Drawing(old) => ([old.width_mm, old.height_mm], old.adjust, false),
        _ => return new,
    };
    let room_mm = [0, 1].map(|axis| sides_mm[axis].or(size_mm.map(|size_mm| plain(size_mm[axis]))));
    match (&mut new, room_mm) {
        (_, [None, None]) => {}
        (Content::Picture(new), [width_mm, height_mm]) => {
            (new.width_mm, new.height_mm, new.adjust, new.cover) = (width_mm, height_mm, adjust, cover)
        }
        (Content::Drawing(new), [width_mm, height_mm]) => {
            (new.width_mm, new.height_mm, new.adjust) = (width_mm, height_mm, adjust)
        }
        _ => {}
    }
    new
}
