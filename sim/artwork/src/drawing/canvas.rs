//! Drawing shapes on pixels, with their groups' clips, masks and opacity.

use super::paint::Ink;
use super::{affine_of, images, is_white, scale_of, transform_of};
use crate::{ArtworkError, Picture};
use kurbo::{Affine, Rect};
use std::cell::Cell;
use tiny_skia::{
    FillRule, FilterQuality, IntSize, Mask, Pixmap, PixmapPaint, PremultipliedColorU8, Transform,
};
use usvg::{Group, MaskType, Node, PaintOrder};

/// The most pixels that nested groups may hold at once: a gigabyte.
const MOST_HELD_PIXELS: u64 = 250_000_000;

pub(super) struct Painter<'a> {
    pictures: &'a [Picture],
    held_pixels: Cell<u64>,
    is_overdrawn: Cell<bool>,
}

/// Pixels on which a group is drawn apart from the rest.
pub(super) struct Layer<'a> {
    pub pixmap: Pixmap,
    /// Where it lies on its parent.
    corner: [i32; 2],
    held_pixels: &'a Cell<u64>,
}

impl Layer<'_> {
    /// From its parent's pixels to its own.
    pub(crate) fn inwards(&self) -> Affine {
        Affine::translate((-f64::from(self.corner[0]), -f64::from(self.corner[1])))
    }

    pub(crate) fn lay_on(&mut self, parent: &mut Pixmap, veil: Option<&Mask>, group: &Group) {
        veil.into_iter().for_each(|veil| self.pixmap.apply_mask(veil));
        let blend_mode = match group.blend_mode() {
            usvg::BlendMode::Multiply => tiny_skia::BlendMode::Multiply,
            usvg::BlendMode::Darken => tiny_skia::BlendMode::Darken,
            usvg::BlendMode::Screen => tiny_skia::BlendMode::Screen,
            usvg::BlendMode::Lighten => tiny_skia::BlendMode::Lighten,
            _ => tiny_skia::BlendMode::SourceOver,
        };
        let paint = PixmapPaint { opacity: group.opacity().get(), blend_mode, ..PixmapPaint::default() };
        let [column, row] = self.corner;
        parent.draw_pixmap(column, row, self.pixmap.as_ref(), &paint, Transform::identity(), None);
    }
}

impl Drop for Layer<'_> {
    fn drop(&mut self) {
        self.held_pixels
            .update(|held| held - u64::from(self.pixmap.width()) * u64::from(self.pixmap.height()));
    }
}

impl<'a> Painter<'a> {
    pub(crate) fn new(pictures: &'a [Picture]) -> Self {
        Self { pictures, held_pixels: Cell::new(0), is_overdrawn: Cell::new(false) }
    }

    /// Fails if anything had to be left out.
    pub(crate) fn finish(&self) -> Result<(), ArtworkError> {
        match self.is_overdrawn.get() {
            true => Err(ArtworkError::DrawingTooLarge(
                "at this size its nested clips and masks need over 1 GB".into(),
            )),
            false => Ok(()),
        }
    }

    /// Clear pixels that cover a rectangle, unless it is empty.
    pub(crate) fn layer(&self, area: Rect) -> Option<Layer<'_>> {
        let area = area.expand();
        let [columns, rows] = [area.width(), area.height()].map(|side| side as u32);
        let held = self.held_pixels.get().saturating_add(u64::from(columns) * u64::from(rows));
        if held > MOST_HELD_PIXELS {
            self.is_overdrawn.set(true);
            return None;
        }
        let pixmap = Pixmap::new(columns, rows)?;
        self.held_pixels.set(held);
        Some(Layer { pixmap, corner: [area.x0 as i32, area.y0 as i32], held_pixels: &self.held_pixels })
    }

    /// A layer for as much of a group as falls on `parent`. `to_pixels` includes the group's transform.
    pub(crate) fn layer_for(&self, group: &Group, parent: &Pixmap, to_pixels: Affine) -> Option<Layer<'_>> {
        let bounds = group.stroke_bounding_box()?;
        let [left, top, right, bottom] =
            [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()].map(f64::from);
        let area = to_pixels.transform_rect_bbox(Rect::new(left, top, right, bottom)).inflate(2.0, 2.0);
        self.layer(area.intersect(whole(parent)))
    }

    pub(crate) fn draw_group(&self, group: &Group, canvas: &mut Pixmap, to_pixels: Affine, ink: Ink) {
        let to_pixels = to_pixels * affine_of(group.transform());
        if !group.should_isolate() {
            return self.draw_children(group, canvas, to_pixels, ink);
        }
        let Some(mut layer) = self.layer_for(group, canvas, to_pixels) else { return };
        let to_layer = layer.inwards() * to_pixels;
        self.draw_children(group, &mut layer.pixmap, to_layer, ink);
        let veil = self.veil(group, &layer.pixmap, to_layer);
        layer.lay_on(canvas, veil.as_ref(), group);
    }

    fn draw_children(&self, group: &Group, canvas: &mut Pixmap, to_pixels: Affine, ink: Ink) {
        for node in group.children() {
            match node {
                Node::Group(group) => self.draw_group(group, canvas, to_pixels, ink),
                Node::Text(text) => self.draw_group(text.flattened(), canvas, to_pixels, ink),
                Node::Image(image) => _ = self.draw_image(image, canvas, to_pixels, ink),
                Node::Path(path) if !path.is_visible() => {}
                Node::Path(path) if path.paint_order() == PaintOrder::StrokeAndFill => {
                    self.draw_stroke(path, canvas, to_pixels, ink);
                    self.draw_fill(path, canvas, to_pixels, ink);
                }
                Node::Path(path) => {
                    self.draw_fill(path, canvas, to_pixels, ink);
                    self.draw_stroke(path, canvas, to_pixels, ink);
                }
            }
        }
    }

    pub(crate) fn draw_fill(&self, path: &usvg::Path, canvas: &mut Pixmap, to_pixels: Affine, ink: Ink) {
        let Some(fill) = path.fill() else { return };
        let rule = if fill.rule() == usvg::FillRule::EvenOdd { FillRule::EvenOdd } else { FillRule::Winding };
        self.with_paint(fill.paint(), fill.opacity().get(), to_pixels, ink, |paint| {
            canvas.fill_path(path.data(), paint, rule, transform_of(to_pixels), None);
        });
    }

    /// A white stroke is never a line to mark, but it does keep the wood under it bare.
    pub(crate) fn draw_stroke(&self, path: &usvg::Path, canvas: &mut Pixmap, to_pixels: Affine, ink: Ink) {
        let Some(stroke) = path.stroke().filter(|stroke| ink.fills_strokes || is_white(stroke.paint()))
        else {
            return;
        };
        self.with_paint(stroke.paint(), stroke.opacity().get(), to_pixels, ink, |paint| {
            canvas.stroke_path(path.data(), paint, &stroke.to_tiny_skia(), transform_of(to_pixels), None);
        });
    }

    pub(crate) fn draw_image(
        &self,
        image: &usvg::Image,
        canvas: &mut Pixmap,
        to_pixels: Affine,
        ink: Ink,
    ) -> Option<()> {
        let picture = images::picture_of(image, self.pictures).filter(|_| image.is_visible())?;
        // Shrunk first, since drawing it takes only the nearest four pixels.
        let scale = scale_of(to_pixels).min(1.0);
        let shrunk =
            picture.resized(picture.size_pixels().map(|count| (f64::from(count) * scale).ceil() as u32));
        let [columns, rows] = shrunk.size_pixels();
        let mut layer = self.layer(Rect::new(0.0, 0.0, columns.into(), rows.into()))?;
        for (pixel, [luma, opacity]) in
            layer.pixmap.data_mut().chunks_exact_mut(4).zip(shrunk.premultiplied())
        {
            let [luma, taken] = if ink.takes_the_rest() { [luma, opacity] } else { [0; 2] };
            pixel.copy_from_slice(&[luma, taken, 0, opacity]);
        }
        let [width, height] = [image.size().width(), image.size().height()].map(f64::from);
        let stretch = Affine::scale_non_uniform(width / f64::from(columns), height / f64::from(rows));
        let paint = PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
        canvas.draw_pixmap(0, 0, layer.pixmap.as_ref(), &paint, transform_of(to_pixels * stretch), None);
        Some(())
    }

    /// How much of each of a layer's pixels the group's clips and masks let through, if it has any.
    pub(crate) fn veil(&self, group: &Group, layer: &Pixmap, to_pixels: Affine) -> Option<Mask> {
        let clips = std::iter::successors(group.clip_path(), |clip| clip.clip_path()).filter_map(|clip| {
            let to_pixels = to_pixels * affine_of(clip.transform());
            self.mask_of(clip.root(), layer, to_pixels, MaskType::Alpha)
        });
        let masks = std::iter::successors(group.mask(), |mask| mask.mask()).filter_map(|mask| {
            let mut veil = self.mask_of(mask.root(), layer, to_pixels, mask.kind())?;
            let region = tiny_skia::PathBuilder::from_rect(mask.rect().to_rect());
            veil.intersect_path(&region, FillRule::Winding, true, transform_of(to_pixels));
            Some(veil)
        });
        clips.chain(masks).reduce(|mut veil, other| {
            for (share, &other) in veil.data_mut().iter_mut().zip(other.data()) {
                *share = (u32::from(*share) * u32::from(other) / 255) as u8;
            }
            veil
        })
    }

    fn mask_of(&self, root: &Group, like: &Pixmap, to_pixels: Affine, kind: MaskType) -> Option<Mask> {
        let mut layer = self.layer(whole(like))?;
        self.draw_group(root, &mut layer.pixmap, to_pixels, Ink::AS_DRAWN);
        let share =
            |pixel: &PremultipliedColorU8| if kind == MaskType::Alpha { pixel.alpha() } else { pixel.red() };
        Mask::from_vec(
            layer.pixmap.pixels().iter().map(share).collect(),
            IntSize::from_wh(like.width(), like.height())?,
        )
    }
}

pub(super) fn whole(pixmap: &Pixmap) -> Rect {
    Rect::new(0.0, 0.0, pixmap.width().into(), pixmap.height().into())
}
