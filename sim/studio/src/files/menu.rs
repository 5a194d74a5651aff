//! The File menu.

use super::ask::JOB_FILES;
use super::{Ask, Dialogs};
use crate::{design, widgets};
use bevy_egui::egui::{self, Button, Ui};
use pyrotwin_job::project::TEMPLATES;
use pyrotwin_workshop::{Control, Editor};

pub(crate) fn menu(ui: &mut Ui, editor: &Editor, control: &Control, dialogs: &mut Dialogs) {
    let mut entry = |ui: &mut Ui, name: &str, keys: &str, is_enabled: bool, ask: Ask| {
        if ui.add_enabled(is_enabled, Button::new(name).shortcut_text(keys)).clicked() {
            dialogs.ask(ask);
        }
    };
    let (is_layout, is_planned) = (editor.design().layout().is_some(), editor.plan().is_some());
    ui.menu_button("New", |ui| {
        entry(ui, "Bare plaque", "", true, Ask::New(None));
        TEMPLATES.iter().for_each(|&(name, text)| {
            entry(ui, &widgets::sentence(&name.replace('-', " ")), "", true, Ask::New(Some(text)))
        });
        if design::can_plot(editor) {
            entry(ui, "Drawing by clicks", "", true, Ask::NewPlot);
        }
        entry(ui, "The sample", "", true, Ask::OpenSample);
    });
    entry(ui, "Open…", "Ctrl+O", true, Ask::Open);
    ui.add_enabled_ui(!editor.preferences.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            editor
                .preferences
                .recent
                .iter()
                .for_each(|path| entry(ui, &path.to_string_lossy(), "", true, Ask::OpenPath(path.clone())));
        })
    });
    if editor.recoverable() > 0 {
        entry(ui, "Recover unsaved work", "", true, Ask::Recover);
    }
    entry(ui, "Add picture or drawing…", "Ctrl+I", is_layout, Ask::Import);
    ui.separator();
    entry(ui, "Save", "Ctrl+S", editor.design().is_editable(), Ask::Save);
    entry(ui, "Save as…", "Ctrl+Shift+S", editor.design().is_editable(), Ask::SaveAs);
    ui.separator();
    entry(ui, "Export G-code…", "Ctrl+E", is_planned, Ask::ExportGcode);
    let dialect = editor.machine().map(|machine| machine.dialect);
    for (format, title, _) in JOB_FILES.into_iter().filter(|entry| entry.0.dialect() == dialect) {
        entry(ui, &format!("{title}…"), "", is_planned, Ask::ExportJob(format));
    }
    if editor.design().plot().is_some() {
        entry(ui, "Export the machine's own G-code…", "", is_planned, Ask::ExportQueue);
    }
    entry(ui, "Export preview picture…", "", is_planned, Ask::ExportPreview);
    entry(ui, "Export the plaque on the bed…", "", control.bed.is_some(), Ask::ExportBurn);
}
