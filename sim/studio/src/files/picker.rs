//! Choosing a file, and handing it to whatever asked for it.

use super::{Ask, Dialogs};
use crate::screen::Screen;
use crate::session::{Designing, Operating};
use crate::train::Schooling;
use bevy::prelude::*;
use bevy_egui::egui;
use egui_file_dialog::{DialogState, FileDialog};
use pyrotwin_workshop::painter::Wish;
use pyrotwin_workshop::{Editor, Export};
use std::path::Path;
use std::thread::{self, JoinHandle};

impl Dialogs {
    pub(super) fn picker_for(&self, ask: &Ask, editor: &Editor) -> Option<JoinHandle<FileDialog>> {
        let (title, ending) = ask.picker()?;
        let folder = self.folder.as_deref().or(editor.path().and_then(Path::parent)).map(Path::to_owned);
        let stem = Path::new(editor.name()).file_stem().unwrap_or_default().to_string_lossy();
        let name = ending
            .map(|ending| format!("{}{ending}", if ending.starts_with(['.', '-']) { &*stem } else { "" }));
        Some(thread::spawn(move || {
            let mut picker =
                FileDialog::new().title(title).as_modal(false).resizable(false).default_size([720.0, 420.0]);
            picker = picker.anchor(egui::Align2::CENTER_CENTER, [0.0; 2]).show_pinned_folders(false);
            picker = folder.into_iter().fold(picker, FileDialog::initial_directory);
            match name {
                None => picker.pick_file(),
                Some(name) => {
                    picker = picker.default_file_name(&name);
                    picker.save_file();
                }
            }
            picker
        }))
    }
}

pub(super) fn pick_file(
    screen: Res<Screen>,
    mut dialogs: ResMut<Dialogs>,
    mut editor: ResMut<Designing>,
    (control, schooling): (Res<Operating>, Res<Schooling>),
) {
    if dialogs.making.is_some() {
        screen.context.request_repaint();
        let made = dialogs.making.take_if(|(_, making)| making.is_finished());
        dialogs.picker = made.and_then(|(ask, making)| Some((ask, making.join().ok()?.into())));
    }
    let Some((ask, Ok(mut picker))) = dialogs.picker.take().map(|(ask, picker)| (ask, picker.into_inner()))
    else {
        return;
    };
    picker.update(&screen.context);
    let Some(path) = picker.take_picked() else {
        match picker.state() {
            DialogState::Open => dialogs.picker = Some((ask, picker.into())),
            _ => dialogs.waiting = None,
        }
        return;
    };
    dialogs.folder = path.parent().map(Path::to_owned);
    let ending = ask.picker().and_then(|picker| picker.1?.rsplit('.').next());
    // The dialog has asked about replacing only the name as it was typed.
    let path = ending
        .map(|ending| path.with_extension(ending))
        .filter(|named| path.extension().is_none() && !named.exists())
        .unwrap_or(path);
    match ask {
        Ask::Import => editor.import(&path),
        Ask::Enqueue => editor.enqueue(&path),
        Ask::Replace(id) => editor.import_for(&path, Some(id)),
        Ask::Save | Ask::SaveAs => editor.save(&path),
        Ask::ExportGcode => editor.export(Export::Gcode, path),
        Ask::ExportJob(format) => editor.export(Export::Job(format), path),
        Ask::ExportQueue => editor.export(Export::Queue, path),
        Ask::ExportPreview => editor.export(Export::Picture, path),
        Ask::ExportBurn => control.wish(Wish::Save(path)),
        Ask::SaveScenario => control.save_scenario(path),
        Ask::OpenScenario => editor.open_scenario(&path),
        Ask::Print => control.spread_picture(path),
        Ask::SaveScanPicture | Ask::SaveScanTable => control.save_scan(path, ask == Ask::SaveScanTable),
        Ask::MachineFile => editor.use_machine_file(&path),
        Ask::MaterialFile => editor.use_material_file(&path),
        Ask::Photograph => editor.calibrate(path),
        Ask::SaveMaterial => editor.save_calibration(path),
        Ask::ExportRecordTable => schooling.school.export_table(&schooling.trainee, path),
        Ask::ExportRecordPage => schooling.school.export_page(&schooling.trainee, path),
        _ if dialogs.may_discard => editor.open(Some(&path)),
        _ => dialogs.ask(Ask::OpenPath(path)),
    }
}
