//! The questions about work that is in no file.

use super::{Ask, Dialogs};
use crate::screen::Screen;
use crate::session::Designing;
use crate::{theme, widgets};
use bevy::prelude::*;

pub(super) fn ask_about_unsaved(
    screen: Res<Screen>,
    mut dialogs: ResMut<Dialogs>,
    mut editor: ResMut<Designing>,
) {
    let Some((ask, false)) = dialogs.waiting.clone() else { return };
    widgets::dialog("Unsaved work", &screen.context).show(&screen.context, |ui| {
        ui.label(format!("{} has changes that are not saved.", editor.name()));
        ui.horizontal(|ui| {
            if ui.add(widgets::filled_button("Save first", theme::GO)).clicked() {
                dialogs.waiting = Some((ask.clone(), true));
                dialogs.carry_out(Ask::Save, &mut editor);
            }
            if ui.button("Discard changes").clicked() {
                dialogs.waiting = None;
                dialogs.carry_out(ask.clone(), &mut editor);
            }
            if ui.button("Cancel").clicked() {
                dialogs.waiting = None;
            }
        });
    });
}

pub(super) fn offer_recovery(
    screen: Res<Screen>,
    mut dialogs: ResMut<Dialogs>,
    mut editor: ResMut<Designing>,
) {
    if editor.recoverable() == 0 || dialogs.is_recovery_put_off || dialogs.is_open() || editor.is_opening() {
        return;
    }
    widgets::dialog("Recover", &screen.context).show(&screen.context, |ui| {
        ui.label("The studio last ended with a design that was not saved.");
        ui.horizontal(|ui| {
            if ui.add(widgets::filled_button("Recover it", theme::GO)).clicked() {
                dialogs.is_recovery_put_off = true;
                dialogs.ask(Ask::Recover);
            }
            dialogs.is_recovery_put_off |=
                ui.button("Later").on_hover_text("It stays in the File menu").clicked();
            if ui.button("Delete it").clicked() {
                editor.recover(false);
            }
        });
    });
}
