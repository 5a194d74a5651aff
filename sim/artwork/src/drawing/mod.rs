//! A drawing: fills to engrave and strokes to mark.

mod canvas;
mod geometry;
mod images;
mod paint;
mod parse;
mod proofread;
mod source;
mod strokes;
mod survey;

use crate::{ArtworkError, Colour, Picture};
use canvas::Painter;
use geometry::{affine_of, outline_of, polylines, scale_of, transform_of};
use image::GrayImage;
use kurbo::{Affine, Rect};
pub use paint::Fills;
use paint::Ink;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::Arc;
pub use strokes::Stroke;
pub use survey::Survey;

/// Whether a stroke is hidden is judged on pixels of this size.
const TRACING_PIXEL_MM: f64 = 0.1;
/// A drawing's visible bounds are found on this many pixels along its longer side.
const TRIMMING_PIXELS: f64 = 3000.0;
/// A line along the page's edge is on the page.
const ROUNDING_MM: f64 = 0.001;

/// What becomes of a drawing's strokes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Strokes {
    /// The beam follows each once, whatever its width.
    #[default]
    Lines,
    /// They are engraved at their width, with the fills.
    Filled,
}

/// Shapes in millimetres, Y up. A file's origin is the middle of its page.
#[derive(Clone, Debug)]
pub struct Drawing {
    tree: Arc<usvg::Tree>,
    pictures: Arc<[Picture]>,
    /// From the tree's units.
    to_mm: Affine,
    area: Rect,
    survey: Survey,
    linked_files: Vec<PathBuf>,
    pub(crate) notes: Vec<String>,
}

impl Drawing {
    /// The page. Nothing outside it is burned.
    pub fn area(&self) -> pyrotwin_catalog::Rect {
        pyrotwin_catalog::Rect { min_mm: [self.area.x0, self.area.y0], max_mm: [self.area.x1, self.area.y1] }
    }

    /// What it is made of.
    pub fn survey(&self) -> &Survey {
        &self.survey
    }

    /// What was skipped or replaced in reading it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The files that it took pictures from.
    pub fn linked_files(&self) -> &[PathBuf] {
        &self.linked_files
    }

    /// The drawing with its page cut down to what shows on it.
    pub fn trimmed(&self) -> Result<Self, ArtworkError> {
        let Some(most) = self.survey.bounds.map(|bounds| bounds.intersect(self.area)) else {
            return Ok(self.clone());
        };
        let scale = TRIMMING_PIXELS / most.size().max_side().max(ROUNDING_MM);
        let to_pixels = Affine::scale(scale) * Affine::translate(-most.origin().to_vec2());
        let pixels = [most.width(), most.height()].map(|side_mm| (side_mm * scale).ceil().max(1.0) as u32);
        let lumas = self.fills(to_pixels, pixels, Fills::Except(&[]), Strokes::Lines)?.on_white();
        let inked = lumas.enumerate_pixels().filter(|pixel| pixel.2[0] < Colour::WHITE_FROM_LUMA);
        let inked = inked
            .map(|(column, row, _)| Rect::from_origin_size((f64::from(column), f64::from(row)), (1.0, 1.0)));
        // Traced as if the pixels were those for tracing, so that their number is bounded.
        let shrink = Affine::scale(TRACING_PIXEL_MM);
        let strokes = Self { area: most, ..self.clone() }.strokes(shrink * to_pixels)?;
        let points = strokes.iter().flat_map(|stroke| &stroke.points).map(|&point| shrink.inverse() * point);
        let shown = inked
            .chain(points.map(|point| Rect::from_points(point, point)))
            .reduce(|all, one| all.union(one));
        let area =
            shown.map_or(self.area, |shown| to_pixels.inverse().transform_rect_bbox(shown).intersect(most));
        Ok(Self { area, ..self.clone() })
    }

    /// Its fills as a picture, which is clear where there are none.
    pub fn fills(
        &self,
        to_pixels: Affine,
        [columns, rows]: [u32; 2],
        fills: Fills,
        strokes: Strokes,
    ) -> Result<Picture, ArtworkError> {
        let painter = Painter::new(&self.pictures);
        let [mut lumas, mut opacity] = [(); 2].map(|()| GrayImage::new(columns.max(1), rows.max(1)));
        if let Some(mut layer) = painter.layer(Rect::new(0.0, 0.0, columns.into(), rows.into())) {
            let ink = Ink { fills, fills_strokes: strokes == Strokes::Filled };
            painter.draw_group(self.tree.root(), &mut layer.pixmap, to_pixels * self.to_mm, ink);
            let (page, from_pixels) = (self.area.inflate(ROUNDING_MM, ROUNDING_MM), to_pixels.inverse());
            let planes = lumas.enumerate_pixels_mut().zip(opacity.iter_mut());
            for (((column, row, luma), opacity), pixel) in planes.zip(layer.pixmap.pixels()) {
                let centre = kurbo::Point::new(f64::from(column) + 0.5, f64::from(row) + 0.5);
                if pixel.green() > 0 && page.contains(from_pixels * centre) {
                    (luma[0], *opacity) = (pixel.red(), pixel.green());
                }
            }
        }
        painter.finish()?;
        Ok(Picture::from_premultiplied(lumas, opacity))
    }

    /// What shows of its strokes, once `placement` has scaled, turned and moved them.
    pub fn strokes(&self, placement: Affine) -> Result<Vec<Stroke>, ArtworkError> {
        if self.survey.widest_stroke_mm == 0.0 {
            return Ok(Vec::new());
        }
        let (painter, page) = (Painter::new(&self.pictures), self.area.inflate(ROUNDING_MM, ROUNDING_MM));
        let scale = Affine::scale(scale_of(placement) / TRACING_PIXEL_MM);
        let mut shown = Vec::new();
        if let Some(mut cover) = painter.layer(scale.transform_rect_bbox(page).inflate(2.0, 2.0)) {
            let to_pixels = cover.inwards() * scale;
            for stroke in painter.trace_group(self.tree.root(), &mut cover.pixmap, to_pixels * self.to_mm) {
                let on_page = stroke.moved(to_pixels.inverse()).within(page);
                shown.extend(on_page.into_iter().map(|stroke| stroke.moved(placement)));
            }
        }
        painter.finish()?;
        Ok(shown)
    }
}

fn is_white(paint: &usvg::Paint) -> bool {
    matches!(paint, usvg::Paint::Color(colour) if Colour::from(*colour).luma() >= Colour::WHITE_FROM_LUMA)
}
