//! Between usvg's shapes, in single precision, and kurbo's.

use kurbo::{Affine, BezPath, PathEl, Point, Shape};
use tiny_skia::{PathSegment, Transform};

/// However vast a curve is, it is followed no closer than this share of its size.
const FINEST_SHARE: f64 = 1e-6;

pub(super) fn affine_of(Transform { sx, kx, ky, sy, tx, ty }: Transform) -> Affine {
    Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from))
}

pub(super) fn transform_of(affine: Affine) -> Transform {
    let [sx, ky, kx, sy, tx, ty] = affine.as_coeffs().map(|factor| factor as f32);
    Transform::from_row(sx, ky, kx, sy, tx, ty)
}

/// How much longer lengths become, on average.
pub(super) fn scale_of(affine: Affine) -> f64 {
    affine.determinant().abs().sqrt()
}

pub(super) fn outline_of(path: &tiny_skia::Path) -> BezPath {
    let point = |point: tiny_skia::Point| Point::new(point.x.into(), point.y.into());
    let element = |segment| match segment {
        PathSegment::MoveTo(to) => PathEl::MoveTo(point(to)),
        PathSegment::LineTo(to) => PathEl::LineTo(point(to)),
        PathSegment::QuadTo(control, to) => PathEl::QuadTo(point(control), point(to)),
        PathSegment::CubicTo(first, second, to) => PathEl::CurveTo(point(first), point(second), point(to)),
        PathSegment::Close => PathEl::ClosePath,
    };
    path.segments().map(element).collect()
}

/// Each part of an outline as two points or more. A closed part ends with its first.
pub(super) fn polylines(outline: &BezPath, tolerance: f64) -> Vec<Vec<Point>> {
    let mut lines: Vec<Vec<Point>> = Vec::new();
    if !outline.is_finite() {
        return lines;
    }
    let tolerance = tolerance.max(FINEST_SHARE * outline.bounding_box().size().max_side());
    kurbo::flatten(outline, tolerance, |element| match (element, lines.last_mut()) {
        (PathEl::MoveTo(to), _) => lines.push(vec![to]),
        (_, Some(line)) => {
            let to = element.end_point().unwrap_or(line[0]);
            line.extend((line.last() != Some(&to)).then_some(to));
        }
        (_, None) => {}
    });
    lines.retain(|line| line.len() > 1);
    lines
}
