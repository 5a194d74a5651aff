//! A drawing's strokes as lines, less whatever is clipped away or covered.
//!
//! The drawing is walked from its top shape to its bottom one, painting each fill as it is passed. So
//! when a stroke is reached, the pixels hold exactly what lies over it.

use super::canvas::{Painter, whole};
use super::paint::{Fills, Ink};
use super::{affine_of, is_white, outline_of, polylines, scale_of};
use crate::Colour;
use kurbo::{Affine, Point, Rect};
use tiny_skia::Pixmap;
use usvg::{Group, Node, Paint};

/// How far a line may stray from its curve, in pixels.
const TOLERANCE: f64 = 0.1;
/// From this opacity up, a fill hides a stroke.
const OPAQUE_FROM: u8 = 240;
const COVER: Ink = Ink { fills: Fills::Except(&[]), fills_strokes: false };

/// A line to mark.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stroke {
    /// At least two. A closed line ends with its first.
    pub points: Vec<Point>,
    /// Its colour; for a gradient, the darkest.
    pub colour: Colour,
    /// From 0 to 1.
    pub opacity: f64,
}

impl Stroke {
    pub(super) fn moved(mut self, by: Affine) -> Self {
        self.points.iter_mut().for_each(|point| *point = by * *point);
        self
    }

    /// The parts inside a rectangle.
    pub(super) fn within(&self, area: Rect) -> Vec<Self> {
        self.cut(|from, to, kept| {
            let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
            for (start, run, low, high) in
                [(from.x, to.x - from.x, area.x0, area.x1), (from.y, to.y - from.y, area.y0, area.y1)]
            {
                if run != 0.0 {
                    let [first, second] = [low, high].map(|edge| (edge - start) / run);
                    (enters, leaves) = (enters.max(first.min(second)), leaves.min(first.max(second)));
                } else if !(low..=high).contains(&start) {
                    return;
                }
            }
            kept.extend((enters < leaves).then_some([enters, leaves]));
        })
    }

    /// The parts on those pixels of `like` that show. A line along an edge shows on one side, and is kept.
    fn where_shown(&self, like: &Pixmap, shows: impl Fn(usize) -> bool) -> Vec<Self> {
        let [columns, rows] = [like.width(), like.height()].map(|count| count as usize);
        let is_shown = |point: Point| {
            [(-0.75, -0.75), (0.75, -0.75), (-0.75, 0.75), (0.75, 0.75)].into_iter().any(|(right, down)| {
                let (column, row) = ((point.x + right) as usize, (point.y + down) as usize);
                shows(row.min(rows - 1) * columns + column.min(columns - 1))
            })
        };
        self.cut(|from, to, kept| {
            let steps = (2.0 * from.distance(to)).ceil().max(1.0);
            for step in (0..steps as usize).map(|step| step as f64) {
                if is_shown(from.lerp(to, (step + 0.5) / steps)) {
                    match kept.last_mut().filter(|last| last[1] == step / steps) {
                        Some(last) => last[1] = (step + 1.0) / steps,
                        None => kept.push([step / steps, (step + 1.0) / steps]),
                    }
                }
            }
        })
    }

    /// `keep` gives the stretches of each side to keep, as shares of its length.
    fn cut(&self, keep: impl Fn(Point, Point, &mut Vec<[f64; 2]>)) -> Vec<Self> {
        let (mut parts, mut kept, mut is_open) = (Vec::<Self>::new(), Vec::new(), false);
        for side in self.points.windows(2) {
            let at = |share: f64| if share == 1.0 { side[1] } else { side[0].lerp(side[1], share) };
            keep(side[0], side[1], &mut kept);
            let was_open = std::mem::replace(&mut is_open, kept.last().is_some_and(|last| last[1] == 1.0));
            for [from, to] in kept.drain(..) {
                match parts.last_mut().filter(|_| was_open && from == 0.0) {
                    Some(part) => part.points.push(at(to)),
                    None => parts.push(Self { points: vec![at(from), at(to)], ..*self }),
                }
            }
        }
        parts
    }
}

impl Painter<'_> {
    /// The strokes of a group that show through `cover`, in its pixels. The group is added to the cover.
    pub(crate) fn trace_group(&self, group: &Group, cover: &mut Pixmap, to_pixels: Affine) -> Vec<Stroke> {
        let to_pixels = to_pixels * affine_of(group.transform());
        if !group.should_isolate() {
            return self.trace_children(group, cover, to_pixels);
        }
        let Some(mut layer) = self.layer_for(group, cover, to_pixels) else { return Vec::new() };
        let (to_layer, outwards) = (layer.inwards() * to_pixels, layer.inwards().inverse());
        let mut strokes = self.trace_children(group, &mut layer.pixmap, to_layer);
        let veil = self.veil(group, &layer.pixmap, to_layer);
        if let Some(veil) = &veil {
            let shown =
                |stroke: &Stroke| stroke.where_shown(&layer.pixmap, |pixel| veil.data()[pixel] >= 128);
            strokes = strokes.iter().flat_map(shown).collect();
        }
        let faded =
            |stroke: Stroke| Stroke { opacity: stroke.opacity * f64::from(group.opacity().get()), ..stroke };
        let strokes =
            strokes.into_iter().flat_map(|stroke| uncovered(&faded(stroke).moved(outwards), cover)).collect();
        layer.lay_on(cover, veil.as_ref(), group);
        strokes
    }

    fn trace_children(&self, group: &Group, cover: &mut Pixmap, to_pixels: Affine) -> Vec<Stroke> {
        let mut strokes = Vec::new();
        for node in group.children().iter().rev() {
            match node {
                Node::Group(group) => strokes.extend(self.trace_group(group, cover, to_pixels)),
                Node::Text(text) => strokes.extend(self.trace_group(text.flattened(), cover, to_pixels)),
                Node::Image(image) => _ = self.draw_image(image, cover, to_pixels, COVER),
                Node::Path(path) if path.is_visible() => {
                    let on_canvas =
                        lines_of(path, to_pixels).into_iter().flat_map(|line| line.within(whole(cover)));
                    strokes.extend(on_canvas.flat_map(|line| uncovered(&line, cover)));
                    self.draw_stroke(path, cover, to_pixels, COVER);
                    self.draw_fill(path, cover, to_pixels, COVER);
                }
                Node::Path(_) => {}
            }
        }
        strokes
    }
}

fn uncovered(stroke: &Stroke, cover: &Pixmap) -> Vec<Stroke> {
    stroke.where_shown(cover, |pixel| cover.pixels()[pixel].alpha() < OPAQUE_FROM)
}

fn lines_of(path: &usvg::Path, to_pixels: Affine) -> Vec<Stroke> {
    let Some(stroke) = path.stroke().filter(|stroke| !is_white(stroke.paint())) else { return Vec::new() };
    let darkest = |stops: &[usvg::Stop]| {
        stops.iter().map(|stop| Colour::from(stop.color())).min_by_key(|colour| colour.luma())
    };
    let colour = match stroke.paint() {
        Paint::Color(colour) => Some((*colour).into()),
        Paint::LinearGradient(gradient) => darkest(gradient.stops()),
        Paint::RadialGradient(gradient) => darkest(gradient.stops()),
        Paint::Pattern(_) => None,
    };
    let dashed =
        stroke.to_tiny_skia().dash.and_then(|dash| path.data().dash(&dash, scale_of(to_pixels) as f32));
    let outline = to_pixels * outline_of(dashed.as_ref().unwrap_or(path.data()));
    let (colour, opacity) = (colour.unwrap_or(Colour([0; 3])), stroke.opacity().get().into());
    polylines(&outline, TOLERANCE).into_iter().map(|points| Stroke { points, colour, opacity }).collect()
}
