//! What a drawing is made of.

use super::source::{DEEPEST_NESTING, MOST_ELEMENTS, too_intricate};
use super::{affine_of, is_white, outline_of, polylines, scale_of};
use crate::{ArtworkError, Colour};
use kurbo::{Affine, Point, Shape};
use std::collections::BTreeSet;
use usvg::{Group, Node, Paint};

/// Curves are measured to within this, in millimetres.
const TOLERANCE_MM: f64 = 0.002;

/// Facts about a drawing at its own size. Clipped and covered shapes count too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Survey {
    /// Every plain colour of a fill or a stroke.
    pub colours: BTreeSet<Colour>,
    /// Whether anything is filled, or is a picture.
    pub has_fills: bool,
    /// The width of the widest stroke that is not white.
    pub widest_stroke_mm: f64,
    /// The mean width of each filled shape that is not white: twice its area over its perimeter.
    pub fill_widths_mm: Vec<f64>,
    pub(crate) has_filters: bool,
    /// Of the shapes that are not white, strokes taken as lines.
    pub(crate) bounds: Option<kurbo::Rect>,
}

impl Survey {
    pub(super) fn of(root: &Group, to_mm: Affine) -> Result<Self, ArtworkError> {
        count(root, 0, &mut 0)?;
        let mut survey = Self::default();
        survey.add_group(root, to_mm);
        Ok(survey)
    }

    fn add_group(&mut self, group: &Group, to_mm: Affine) {
        let to_mm = to_mm * affine_of(group.transform());
        self.has_filters |= !group.filters().is_empty();
        for node in group.children() {
            match node {
                Node::Group(group) => self.add_group(group, to_mm),
                Node::Text(text) => self.add_group(text.flattened(), to_mm),
                Node::Path(path) if path.is_visible() => self.add_path(path, to_mm),
                Node::Image(image) if image.is_visible() => {
                    let (width, height) = (image.size().width().into(), image.size().height().into());
                    self.has_fills = true;
                    self.include(to_mm.transform_rect_bbox(kurbo::Rect::new(0.0, 0.0, width, height)));
                }
                _ => {}
            }
        }
    }

    fn add_path(&mut self, path: &usvg::Path, to_mm: Affine) {
        let (fill, stroke) = (path.fill().map(usvg::Fill::paint), path.stroke().map(usvg::Stroke::paint));
        for paint in fill.into_iter().chain(stroke) {
            if let Paint::Color(colour) = paint {
                self.colours.insert((*colour).into());
            }
        }
        self.has_fills |= fill.is_some();
        let [has_ink, has_line] = [fill, stroke].map(|paint| paint.is_some_and(|paint| !is_white(paint)));
        let outline = to_mm * outline_of(path.data());
        if has_ink || has_line {
            self.include(outline.bounding_box());
        }
        if let Some(stroke) = path.stroke().filter(|_| has_line) {
            self.widest_stroke_mm =
                self.widest_stroke_mm.max(f64::from(stroke.width().get()) * scale_of(to_mm));
        } else if has_ink {
            let loops = polylines(&outline, TOLERANCE_MM);
            let sides = loops.iter().flat_map(|points| points.iter().zip(points.iter().cycle().skip(1)));
            let add = |(area, length): (f64, f64), (from, to): (&Point, &Point)| {
                (area + 0.5 * from.to_vec2().cross(to.to_vec2()), length + from.distance(*to))
            };
            let (area_mm2, perimeter_mm) = sides.fold((0.0, 0.0), add);
            self.fill_widths_mm
                .extend(Some(2.0 * area_mm2.abs() / perimeter_mm).filter(|&width_mm| width_mm > 1e-6));
        }
    }

    fn include(&mut self, bounds: kurbo::Rect) {
        self.bounds = Some(self.bounds.map_or(bounds, |known| known.union(bounds)));
    }
}

/// Clips, masks and patterns count each time that they are used, since each time they are drawn.
fn count(group: &Group, depth: usize, elements: &mut usize) -> Result<(), ArtworkError> {
    for node in group.children() {
        *elements += 1;
        // usvg wraps an element in up to three groups of its own.
        if *elements > 4 * MOST_ELEMENTS || depth > 4 * DEEPEST_NESTING {
            return Err(too_intricate());
        }
        let mut counted =
            if let Node::Group(group) = node { count(group, depth + 1, elements) } else { Ok(()) };
        node.subroots(|root| {
            if counted.is_ok() {
                counted = count(root, depth + 1, elements);
            }
        });
        counted?;
    }
    Ok(())
}
