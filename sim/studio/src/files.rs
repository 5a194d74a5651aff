//! The File menu, and every dialog about a file.

use crate::screen::{Layer, Panels, Screen};
use crate::session::{Designing, Operating, Tab};
use crate::train::Schooling;
use crate::{design, theme, widgets};
use bevy::prelude::*;
use bevy_egui::egui::{self, Button, Ui};
use egui_file_dialog::{DialogState, FileDialog};
use pyrotwin_job::formats::Format;
use pyrotwin_job::project::TEMPLATES;
use pyrotwin_workshop::design::ItemId;
use pyrotwin_workshop::painter::Wish;
use pyrotwin_workshop::{Control, Editor, Export};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread::{self, JoinHandle};

/// The dialects' own files, each with its title and how its name ends.
const JOB_FILES: [(Format, &str, &str); 5] = [
    (Format::Pled, "Export the job file", "-pixels.txt"),
    (Format::Mcp, "Export the .mcp project", "-export.mcp"),
    (Format::Eprom, "Export the EPROM image", "-eprom.bin"),
    (Format::DataIo, "Export for a Data I/O programmer", "-data-io.txt"),
    (Format::Listing, "Export the byte code's listing", "-listing.txt"),
];

/// Something that the user wants done with a file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ask {
    Open,
    OpenPath(PathBuf),
    OpenSample,
    /// From a template's text, or bare.
    New(Option<&'static str>),
    NewPlot,
    Enqueue,
    OpenCard,
    Recover,
    Import,
    Replace(ItemId),
    Save,
    SaveAs,
    ExportGcode,
    ExportJob(Format),
    ExportQueue,
    ExportPreview,
    ExportBurn,
    OpenScenario,
    SaveScenario,
    Print,
    SaveScanPicture,
    SaveScanTable,
    MachineFile,
    MaterialFile,
    Photograph,
    SaveMaterial,
    ExportRecordTable,
    ExportRecordPage,
}

impl Ask {
    fn replaces_design(&self) -> bool {
        matches!(
            self,
            Self::Open
                | Self::OpenPath(_)
                | Self::OpenSample
                | Self::New(_)
                | Self::NewPlot
                | Self::OpenCard
                | Self::Recover
        )
    }

    /// The title of the dialog that it needs, and for a file to be written how its name ends.
    fn picker(&self) -> Option<(&'static str, Option<&'static str>)> {
        Some(match self {
            Self::Open => ("Open a picture, drawing, G-code or job file, project or scenario", None),
            Self::Enqueue => ("Add a program to the queue", None),
            Self::Import => ("Add a picture or a drawing", None),
            Self::Replace(_) => ("Choose a picture or a drawing to take its place", None),
            Self::Save | Self::SaveAs => ("Save the project", Some(".ron")),
            Self::ExportGcode => ("Export G-code", Some("-export.nc")),
            Self::ExportJob(format) => {
                JOB_FILES.iter().find(|entry| entry.0 == *format).map(|entry| (entry.1, Some(entry.2)))?
            }
            Self::ExportQueue => ("Export the queue", Some("-queue.gcode")),
            Self::ExportPreview => ("Export the preview", Some("-preview.png")),
            Self::ExportBurn => ("Export the plaque on the bed", Some("-burn.png")),
            Self::OpenScenario => ("Open a scenario", None),
            Self::SaveScenario => ("Save the scenario", Some("-scenario.ron")),
            Self::Print => ("Choose a picture to lay on the paper", None),
            Self::SaveScanPicture => ("Save the scan as a picture", Some("scan.png")),
            Self::SaveScanTable => ("Save the scan as a table", Some("scan.csv")),
            Self::MachineFile => ("Choose a machine's file", None),
            Self::MaterialFile => ("Choose a wood's file", None),
            Self::Photograph => ("Choose the photograph of the card", None),
            Self::SaveMaterial => ("Save the wood", Some("my-wood.ron")),
            Self::ExportRecordTable => ("Export the record as a table", Some("practice-record.csv")),
            Self::ExportRecordPage => ("Export the record as a page to print", Some("practice-record.html")),
            _ => return None,
        })
    }
}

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

    fn picker_for(&self, ask: &Ask, editor: &Editor) -> Option<JoinHandle<FileDialog>> {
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

fn pick_file(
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

fn ask_about_unsaved(screen: Res<Screen>, mut dialogs: ResMut<Dialogs>, mut editor: ResMut<Designing>) {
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

fn offer_recovery(screen: Res<Screen>, mut dialogs: ResMut<Dialogs>, mut editor: ResMut<Designing>) {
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
