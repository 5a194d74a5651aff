//! The plaque, flat: as the twin burns it, as it was drawn, or both.

use super::handles::{Grip, Shape};
use super::{Lens, setup, woods};
use crate::files::Dialogs;
use crate::screen::Screen;
use crate::session::Designing;
use crate::textures::{Coat, Textures, WHOLE};
use crate::{theme, widgets};
use bevy::prelude::*;
use bevy_egui::egui::{
    self, Align2, Color32, FontId, Painter, PointerButton, Rect, Sense, Stroke, Vec2, pos2, vec2,
};
use pyrotwin_catalog::material::rgb_of;
use pyrotwin_workshop::painter::srgb;
use pyrotwin_workshop::{Editor, Plan, Units};
use std::sync::Arc;

const MOST_MARKS: usize = 2000;

#[derive(Clone, Copy, Default, PartialEq)]
enum Compare {
    #[default]
    Burned,
    Original,
    Split,
    Woods,
}

#[derive(Default)]
pub(super) struct Canvas {
    compare: Compare,
    /// From the view that fits the plaque: how much nearer, as a power of two, and how far aside.
    zoom: f32,
    pan: Vec2,
    /// How far the split is from the plaque's middle, as a share of its width.
    split: f32,
    grip: Option<Grip>,
    /// The last plan, which stands in for the wood's colour and a file's plaque while the next is made.
    plan: Option<Arc<Plan>>,
}

pub(super) fn show(
    screen: Res<Screen>,
    mut editor: ResMut<Designing>,
    mut textures: ResMut<Textures>,
    dialogs: Res<Dialogs>,
    mut canvas: Local<Canvas>,
) {
    let (mut ui, room) = (screen.rest("canvas"), screen.room);
    ui.painter().rect_filled(room, 0, theme::BACKDROP);
    let uses_pen = setup::uses_pen(&editor);
    if uses_pen && canvas.compare == Compare::Woods {
        canvas.compare = Compare::Burned;
    }
    widgets::chip(&screen.context, "compare", room, Align2::CENTER_TOP, |ui| {
        let views = [
            (Compare::Burned, if uses_pen { "Drawn" } else { "Burned" }),
            (Compare::Original, "Original"),
            (Compare::Split, "Both"),
            (Compare::Woods, "All materials"),
        ];
        widgets::choice(ui, &mut canvas.compare, &views[..if uses_pen { 3 } else { 4 }]);
    });
    if canvas.compare == Compare::Woods {
        return woods::show(
            &mut ui,
            room.with_min_y(room.top() + 46.0).shrink(8.0),
            &mut editor,
            &mut textures,
        );
    }
    canvas.plan = editor.plan().cloned().or(canvas.plan.take());
    let own_mm = editor.design().layout().map(|layout| layout.project.plaque_mm);
    let Some(size_mm) = own_mm
        .or(canvas.plan.as_ref().map(|plan| plan.job.plaque.size_mm()))
        .filter(|_| !editor.is_opening())
    else {
        return;
    };

    let response = ui.allocate_rect(room, Sense::click_and_drag());
    let lens =
        canvas.navigate(&ui, &response, vec2(size_mm[0] as f32, size_mm[1] as f32).max(Vec2::splat(0.1)));
    let painter = ui.painter_at(room);
    painter.add(
        egui::Shadow { offset: [0, 5], blur: 22, spread: 0, color: Color32::from_black_alpha(150) }
            .as_shape(lens.plaque, 0),
    );
    let split_x = match canvas.compare {
        Compare::Original => room.right(),
        Compare::Split => lens.plaque.center().x + canvas.split * lens.plaque.width(),
        _ => room.left(),
    };
    let (left, right) =
        (painter.with_clip_rect(room.with_max_x(split_x)), painter.with_clip_rect(room.with_min_x(split_x)));
    match editor.burned().filter(|_| canvas.compare != Compare::Original) {
        Some(burned) => {
            _ = right.image(
                textures.of(ui.ctx(), burned, &burned.picture, lens.plaque.width(), Coat::Opaque),
                lens.plaque,
                WHOLE,
                Color32::WHITE,
            )
        }
        None => {
            let colours = canvas.plan.as_ref().map(|plan| {
                [plan.material.colours.bare, plan.material.colours.char].map(|lab| srgb(rgb_of(lab)))
            });
            let colours = colours
                .unwrap_or([[220, 195, 150], [50, 35, 25]])
                .map(|[red, green, blue]| Color32::from_rgb(red, green, blue));
            artwork(&right, lens, &editor, &mut textures, colours);
        }
    }
    if canvas.compare != Compare::Burned {
        artwork(&left, lens, &editor, &mut textures, [Color32::WHITE, Color32::BLACK]);
    }
    rulers(&painter, lens, editor.preferences.units);
    if canvas.compare == Compare::Split {
        canvas.split_handle(&ui, &painter, lens, split_x);
    }
    if !dialogs.is_open() {
        Grip::work(&mut canvas.grip, &response, &painter, lens, &mut editor);
    }
}

impl Canvas {
    fn navigate(&mut self, ui: &egui::Ui, response: &egui::Response, size_mm: Vec2) -> Lens {
        let room =
            Rect::from_min_max(response.rect.min + vec2(56.0, 76.0), response.rect.max - vec2(36.0, 40.0));
        if let Some(pointer) = response.hover_pos() {
            let wanted =
                self.zoom + ui.input(|input| input.smooth_scroll_delta.y / 200.0 + input.zoom_delta().log2());
            let factor = (wanted.clamp(-1.0, 5.0) - self.zoom).exp2();
            // The point under the pointer stays there.
            self.pan += (pointer - room.center() - self.pan) * (1.0 - factor);
            self.zoom += factor.log2();
        }
        if response.dragged_by(PointerButton::Middle) || response.dragged_by(PointerButton::Secondary) {
            self.pan += response.drag_delta();
        }
        if self.zoom != 0.0 || self.pan != Vec2::ZERO {
            widgets::chip(ui.ctx(), "refit", response.rect, Align2::RIGHT_TOP, |ui| {
                if ui.button("Show all").clicked() {
                    (self.zoom, self.pan) = default();
                }
            });
        }
        let points_per_mm = (room.size() / size_mm).min_elem().max(0.01) * self.zoom.exp2();
        Lens {
            plaque: Rect::from_center_size(room.center() + self.pan, size_mm * points_per_mm),
            points_per_mm,
        }
    }

    fn split_handle(&mut self, ui: &egui::Ui, painter: &Painter, lens: Lens, split_x: f32) {
        let strip = Rect::from_x_y_ranges(split_x - 9.0..=split_x + 9.0, lens.plaque.y_range())
            .intersect(painter.clip_rect());
        let handle = ui
            .interact(strip, ui.id().with("split"), Sense::drag())
            .on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
        if let Some(pointer) = handle.interact_pointer_pos() {
            self.split = ((pointer.x - lens.plaque.center().x) / lens.plaque.width()).clamp(-0.5, 0.5);
        }
        painter.vline(split_x, strip.y_range(), Stroke::new(2.0, theme::ACCENT));
        painter.circle(strip.center(), 8.0, theme::ACCENT, Stroke::new(2.0, Color32::WHITE));
    }
}

/// The artwork in one ink. It needs no twin, so it keeps up with a drag.
fn artwork(
    painter: &Painter,
    lens: Lens,
    editor: &Editor,
    textures: &mut Textures,
    [paper, ink]: [Color32; 2],
) {
    painter.rect_filled(lens.plaque, 0, paper);
    let Some(layout) = editor.design().layout() else {
        editor.plan().into_iter().for_each(|plan| lens.draw_marks(painter, plan, ink));
        return;
    };
    for (id, item) in layout.items() {
        let Some(sketch) = editor.sketch(id) else { continue };
        let shape = Shape::new(layout, item, sketch);
        let width = shape.area.size_mm()[0] as f32 * lens.points_per_mm;
        let mut mesh =
            egui::Mesh::with_texture(textures.of(painter.ctx(), sketch, &sketch.picture, width, Coat::Ink));
        for (corner_mm, uv) in shape.corners_mm().into_iter().zip([
            pos2(0.0, 1.0),
            pos2(1.0, 1.0),
            pos2(1.0, 0.0),
            pos2(0.0, 0.0),
        ]) {
            mesh.vertices.push(egui::epaint::Vertex { pos: lens.to_screen(corner_mm), uv, color: ink });
        }
        mesh.indices.extend([0, 1, 2, 0, 2, 3]);
        painter.add(mesh);
    }
}

pub(super) fn rulers(painter: &Painter, lens: Lens, units: Units) {
    let (unit_mm, sign, _) = widgets::unit_of(units);
    let points_per_unit = lens.points_per_mm * unit_mm as f32;
    let step = [0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0]
        .into_iter()
        .find(|step| step * points_per_unit >= 42.0)
        .unwrap_or(500.0);
    let (font, stroke, view) =
        (FontId::proportional(12.0), Stroke::new(1.0, theme::FAINT), painter.clip_rect());
    let corner = pos2(
        (lens.plaque.left() - 4.0).max(view.left() + 38.0),
        (lens.plaque.bottom() + 4.0).min(view.bottom() - 24.0),
    );
    let marks = |side: f32| {
        (0..=(side / (step * points_per_unit) + 1e-3) as usize)
            .take(MOST_MARKS)
            .map(move |mark| mark as f32 * step)
    };
    let label = |at: f32| format!("{}", (at * 100.0).round() / 100.0);
    for at in marks(lens.plaque.width()) {
        let x = lens.plaque.left() + at * points_per_unit;
        painter.vline(x, corner.y..=corner.y + 5.0, stroke);
        painter.text(
            pos2(x, corner.y + 6.0),
            Align2::CENTER_TOP,
            if at == 0.0 { format!("0 {sign}") } else { label(at) },
            font.clone(),
            theme::FAINT,
        );
    }
    for at in marks(lens.plaque.height()) {
        let y = lens.plaque.bottom() - at * points_per_unit;
        painter.hline(corner.x - 5.0..=corner.x, y, stroke);
        painter.text(pos2(corner.x - 8.0, y), Align2::RIGHT_CENTER, label(at), font.clone(), theme::FAINT);
    }
}
