//! A whole sheet seen from above, with the part of it that a head on threads can reach.

use super::Lens;
use super::canvas::rulers;
use crate::theme;
use bevy_egui::egui::{Color32, Painter, Rect, Shape, Stroke, vec2};
use pyrotwin_catalog::Machine;
use pyrotwin_workshop::Units;

/// Fits the machine's bed into the painter's room, and draws it bare.
pub(crate) fn sheet(painter: &Painter, machine: &Machine, units: Units) -> Lens {
    let (whole, [width_mm, height_mm]) = (painter.clip_rect(), machine.bed.size_mm);
    let room = Rect::from_min_max(whole.min + vec2(50.0, 48.0), whole.max - vec2(30.0, 32.0));
    let size_mm = vec2(width_mm as f32, height_mm as f32);
    let points_per_mm = (room.size() / size_mm).min_elem().max(0.01);
    let lens = Lens { plaque: Rect::from_center_size(room.center(), size_mm * points_per_mm), points_per_mm };
    painter.rect_filled(whole, 0, theme::BACKDROP);
    painter.rect_filled(lens.plaque, 0, Color32::from_gray(240));
    rulers(painter, lens, units);
    lens
}

/// Shades what lies beyond each side of the triangle that the payload hangs in.
pub(crate) fn reach(painter: &Painter, lens: Lens, machine: &Machine) {
    let Some(threads) = &machine.threads else { return };
    let painter = painter.with_clip_rect(lens.plaque);
    let corners = threads.anchors_mm().map(|[x_mm, y_mm, _]| lens.to_screen([x_mm, y_mm]));
    for side in 0..3 {
        let [from, to, opposite] = [0, 1, 2].map(|corner| corners[(side + corner) % 3]);
        let [far_from, far_to] = [from, to].map(|corner| opposite + 10.0 * (corner - opposite));
        let shade = Color32::from_rgba_unmultiplied(200, 40, 30, 110);
        painter.add(Shape::convex_polygon(vec![from, to, far_to, far_from], shade, Stroke::NONE));
        painter.line_segment([from, to], (1.5, theme::GO));
    }
}
