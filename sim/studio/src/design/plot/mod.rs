//! The Design tab for a head on threads: a queue of programs, each clicked out on the paper or typed.

mod clicking;

use crate::files::{Ask, Dialogs};
use crate::screen::{Layer, Panels, Screen};
use crate::session::{Designing, Tab, on_tab};
use crate::theme;
use crate::widgets::{self, button_row, heading};
use bevy::prelude::*;
use bevy_egui::egui::{self, Panel, TextEdit, Ui};
use pyrotwin_workshop::Editor;
use pyrotwin_workshop::design::{Course, Piece};

/// A longer text would slow every frame.
const LONGEST_SHOWN_BYTES: usize = 100_000;

/// The program that is being worked on.
#[derive(Resource, Default)]
pub(super) struct Plotting {
    chosen: usize,
    /// How long the queue was. One that joins it is chosen.
    count: usize,
}

impl Plotting {
    fn piece<'a>(&self, editor: &'a Editor) -> Option<&'a Piece> {
        editor.design().plot()?.queue.get(self.chosen)
    }

    fn edit(&self, editor: &mut Editor, change: impl FnOnce(&mut Piece)) {
        editor.edit(|design| {
            _ = design.plot_mut().and_then(|plot| plot.queue.get_mut(self.chosen)).map(change)
        });
    }
}

pub(crate) struct PlotPlugin;

impl Plugin for PlotPlugin {
    fn build(&self, app: &mut App) {
        let panels = (text_panel.in_set(Layer::Sides), clicking::show.in_set(Layer::Centre));
        app.init_resource::<Plotting>()
            .add_systems(Panels, panels.run_if(on_tab(Tab::Design)).run_if(is_open));
    }
}

pub(super) fn is_open(editor: Res<Designing>) -> bool {
    editor.design().plot().is_some()
}

pub(super) fn queue(ui: &mut Ui, editor: &mut Editor, plotting: &mut Plotting, dialogs: &mut Dialogs) {
    editor.edit(|design| {
        let Some(plot) = design.plot_mut() else { return };
        heading(ui, "Queue, in the order of running");
        let adding = [
            ("+ Drawing", "Add a drawing, and click it out on the paper", true),
            ("+ G-code", "Add a program, and type it", true),
            ("+ File", "Add a file of the machine's G-code, or drop one on the window", true),
        ];
        match button_row(ui, &adding) {
            Some(0) => plot.add(Course::Strokes(Vec::new())),
            Some(1) => plot.add(Course::Text(String::new())),
            Some(_) => dialogs.ask(Ask::Enqueue),
            None => {}
        }
        let (count, Plotting { chosen, count: before }) = (plot.queue.len(), plotting);
        if std::mem::replace(before, count) < count || *chosen >= count {
            *chosen = count.saturating_sub(1);
        }
        let arranging = [
            ("Earlier", "Run it sooner", *chosen > 0),
            ("Later", "Run it later", *chosen + 1 < count),
            ("Delete", "Take it out of the queue", count > 0),
        ];
        match button_row(ui, &arranging) {
            Some(2) => _ = plot.queue.remove(*chosen),
            Some(way) => {
                let other = if way == 0 { *chosen - 1 } else { *chosen + 1 };
                plot.queue.swap(std::mem::replace(chosen, other), other);
            }
            None => {}
        }
        theme::well_frame().show(ui, |ui| {
            widgets::scrolling(ui, |ui| {
                ui.with_layout(egui::Layout::top_down_justified(egui::Align::LEFT), |ui| {
                    for (index, piece) in plot.queue.iter().enumerate() {
                        let entry = egui::Button::selectable(
                            index == *chosen,
                            format!("{}.  {}", index + 1, piece.name),
                        );
                        if ui.add(entry.truncate()).clicked() {
                            *chosen = index;
                        }
                    }
                });
            });
        });
    });
}

fn text_panel(mut screen: ResMut<Screen>, mut editor: ResMut<Designing>, plotting: Res<Plotting>) {
    let (width, machine) = (screen.side_width(264.0), editor.machine().cloned());
    screen.panel("program", Panel::right, width, |ui| {
        heading(ui, "The machine's own G-code");
        plotting.edit(&mut editor, |piece| {
            let Some(mut text) = machine.and_then(|machine| piece.text(&machine)) else { return };
            let is_typed = matches!(piece.course, Course::Text(_));
            ui.add(TextEdit::singleline(&mut piece.name).desired_width(f32::INFINITY));
            let editing = [("Edit it as G-code", "It can then no longer be clicked on", true)];
            if !is_typed && button_row(ui, &editing).is_some() {
                piece.course = Course::Text(text);
                return;
            } else if text.len() > LONGEST_SHOWN_BYTES {
                return widgets::wrapped(ui, theme::faint("It is too long to edit here."));
            }
            let rows = (ui.available_height() / 15.0) as usize;
            widgets::scrolling(ui, |ui| {
                let field = TextEdit::multiline(&mut text)
                    .id_salt(plotting.chosen)
                    .code_editor()
                    .interactive(is_typed);
                let field =
                    field.hint_text("G01 X2 Y3 Z3.6 F2;").desired_width(f32::INFINITY).desired_rows(rows);
                if ui.add(field).changed() {
                    piece.course = Course::Text(text);
                }
            });
        });
    });
}
