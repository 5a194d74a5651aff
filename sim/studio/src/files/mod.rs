//! The File menu, and every dialog about a file.

mod ask;
mod menu;
mod picker;
mod unsaved;

use crate::screen::{Layer, Panels};
use crate::session::{Designing, Operating, Tab};
pub(crate) use ask::Ask;
use bevy::prelude::*;
use egui_file_dialog::FileDialog;
pub(crate) use menu::menu;
use picker::pick_file;
use pyrotwin_workshop::Editor;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread::JoinHandle;
use unsaved::{ask_about_unsaved, offer_recovery};

#[derive(Resource, Default)]
pub(crate) struct Dialogs {
    asked: Option<Ask>,
    /// What waits for the user's word on unsaved work, and whether that is being saved for it.
    waiting: Option<(Ask, bool)>,
    /// The dialog is made on another thread, since it asks every disk for its name.
    making: Option<(Ask, JoinHandle<FileDialog>)>,
    picker: Option<(Ask, Mutex<FileDialog>)>,
    folder: Option<PathBuf>,
    /// Whether the user has agreed to lose the work in hand to the file that is being picked.
    may_discard: bool,
    is_recovery_put_off: bool,
}

impl Dialogs {
    pub(crate) fn ask(&mut self, ask: Ask) {
        self.asked = Some(ask);
    }

    pub(crate) fn is_open(&self) -> bool {
        self.making.is_some()
            || self.picker.is_some()
            || self.waiting.as_ref().is_some_and(|waiting| !waiting.1)
    }

    fn carry_out(&mut self, ask: Ask, editor: &mut Editor) {
        self.may_discard = ask.replaces_design() && editor.is_unsaved();
        match (ask, editor.path().map(Path::to_owned)) {
            (Ask::OpenPath(path), _) => editor.open(Some(&path)),
            (Ask::OpenSample, _) => editor.open(None),
            (Ask::New(template), _) => editor.open_template(template),
            (Ask::NewPlot, _) => editor.open_plot(),
            (Ask::OpenCard, _) => editor.open_card(),
            (Ask::Recover, _) => editor.recover(true),
            (Ask::Save, Some(path)) => editor.save(&path),
            (ask, _) => {
                (self.making, self.picker) = (self.picker_for(&ask, editor).map(|making| (ask, making)), None)
            }
        }
    }
}

pub(crate) struct FilesPlugin;

impl Plugin for FilesPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Dialogs>()
            .add_message::<FileDragAndDrop>()
            .add_systems(Update, take_drops)
            .add_systems(
                Panels,
                (take_asks, pick_file, ask_about_unsaved, offer_recovery).chain().in_set(Layer::Floating),
            );
    }
}

fn take_drops(
    mut drops: MessageReader<FileDragAndDrop>,
    mut editor: ResMut<Designing>,
    mut dialogs: ResMut<Dialogs>,
    (control, tab): (Res<Operating>, Res<Tab>),
) {
    for drop in drops.read().filter(|_| control.training().is_none()) {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            if *tab == Tab::Scan && !control.is_real() {
                control.spread_picture(path_buf.clone())
            } else {
                editor.drop_file(path_buf)
            }
        }
    }
    if let Some(path) = editor.take_dropped() {
        dialogs.ask(Ask::OpenPath(path));
    }
}

fn take_asks(mut dialogs: ResMut<Dialogs>, mut editor: ResMut<Designing>) {
    if let Some((ask, _)) = dialogs.waiting.take_if(|_| !editor.is_unsaved()) {
        dialogs.carry_out(ask, &mut editor);
    }
    match dialogs.asked.take() {
        Some(ask) if ask.replaces_design() && editor.is_unsaved() => dialogs.waiting = Some((ask, false)),
        Some(ask) => {
            dialogs.waiting = None;
            dialogs.carry_out(ask, &mut editor);
        }
        None => {}
    }
}
