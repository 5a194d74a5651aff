//! The paper, on which each click adds a point to a stroke.

use super::Plotting;
use crate::design::{Lens, paper};
use crate::files::Dialogs;
use crate::screen::Screen;
use crate::session::Designing;
use crate::textures::{Coat, Textures, WHOLE};
use crate::{theme, widgets};
use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, Color32, Key, Painter, Pos2, Sense};
use pyrotwin_catalog::Machine;
use pyrotwin_workshop::design::Course;

/// A click this near to a point takes that point, so that shapes can be closed.
const SNAP: f32 = 7.0;

pub(super) fn show(
    screen: Res<Screen>,
    mut editor: ResMut<Designing>,
    mut textures: ResMut<Textures>,
    (plotting, dialogs): (Res<Plotting>, Res<Dialogs>),
) {
    let (mut ui, room, units) = (screen.rest("paper"), screen.room, editor.preferences.units);
    let Some(machine) = editor.machine().cloned() else { return };
    let (response, painter) = (ui.allocate_rect(room, Sense::click()), ui.painter_at(room));
    let lens = paper::sheet(&painter, &machine, units);
    if let Some(burned) = editor.burned() {
        let texture = textures.of(ui.ctx(), burned, &burned.picture, lens.plaque.width(), Coat::Opaque);
        painter.image(texture, lens.plaque, WHOLE, Color32::WHITE);
    } else if let Some(plan) = editor.plan() {
        lens.draw_marks(&painter, plan, Color32::BLACK);
    }
    paper::reach(&painter, lens, &machine);

    let Some(Course::Strokes(strokes)) = plotting.piece(&editor).map(|piece| &piece.course) else { return };
    draw(&painter, lens, &machine, strokes);
    let aim_mm = response.hover_pos().filter(|&pointer| lens.plaque.contains(pointer)).map(|pointer| {
        let near =
            strokes.iter().flatten().find(|&&point_mm| lens.to_screen(point_mm).distance(pointer) < SNAP);
        near.copied().unwrap_or(lens.to_plaque_mm(pointer))
    });
    let tip_mm = strokes.last().and_then(|stroke| stroke.last()).copied();
    if let Some(aim_mm) = aim_mm {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Crosshair);
        painter.line_segment(
            [tip_mm.unwrap_or(aim_mm), aim_mm].map(|at_mm| lens.to_screen(at_mm)),
            (1.0, theme::FAINT),
        );
        let [x, y] = aim_mm.map(|at_mm| widgets::length_text(at_mm, units));
        let (place, font) = (room.left_top() + egui::vec2(8.0, 48.0), egui::FontId::monospace(12.0));
        painter.text(place, Align2::LEFT_TOP, format!("X {x}\nY {y}"), font, theme::TEXT);
    }
    let is_free = response.hovered() && !dialogs.is_open() && !ui.ctx().egui_wants_keyboard_input();
    let mut lifts =
        response.secondary_clicked() || is_free && ui.input(|input| input.key_pressed(Key::Enter));
    let mut undoes = false;
    widgets::chip(&screen.context, "strokes", room, Align2::CENTER_TOP, |ui| {
        ui.label(theme::faint("Click to draw"));
        let lift = ui.add_enabled(tip_mm.is_some(), egui::Button::new("Lift the pen"));
        lifts |= lift.on_hover_text("End this stroke (Enter, or a right click)").clicked();
        undoes = ui.add_enabled(editor.can_undo_and_redo()[0], egui::Button::new("Undo")).clicked();
    });
    if undoes {
        editor.undo();
    } else if lifts {
        plotting.edit(&mut editor, |piece| piece.course.lift());
    } else if let Some(aim_mm) = aim_mm.filter(|_| response.clicked()) {
        plotting.edit(&mut editor, |piece| piece.course.click(aim_mm));
    }
}

fn draw(painter: &Painter, lens: Lens, machine: &Machine, strokes: &[Vec<[f64; 2]>]) {
    for stroke in strokes {
        let points: Vec<Pos2> = stroke.iter().map(|&point_mm| lens.to_screen(point_mm)).collect();
        painter.line(points.clone(), (1.0, theme::TRAVEL_MOVES));
        for (point, &point_mm) in points.into_iter().zip(stroke) {
            let is_beyond =
                machine.threads.as_ref().is_some_and(|threads| threads.inside_reach_mm(point_mm) < 0.0);
            painter.circle_filled(point, 3.5, if is_beyond { theme::DANGER } else { theme::TRAVEL_MOVES });
        }
    }
}
