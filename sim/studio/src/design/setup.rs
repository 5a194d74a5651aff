//! The left panel: machine, wood, plaque, and what is on it.

use super::calibration::Calibrating;
use super::plot::{self, Plotting};
use crate::files::{Ask, Dialogs};
use crate::screen::Screen;
use crate::session::{Designing, Operating};
use crate::theme;
use crate::widgets::{self, heading, row};
use bevy::prelude::*;
use bevy_egui::egui::{self, Panel, Ui};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::material::GrainAxis;
use pyrotwin_catalog::text::one_line;
use pyrotwin_job::Tool;
use pyrotwin_job::project::{Content, Frame, Item, Text};
use pyrotwin_workshop::design::{self, Body, Gcode, Layout, Plot};
use pyrotwin_workshop::{Editor, Units};
use std::ops::RangeInclusive;
use std::path::Path;

const SIDES_MM: RangeInclusive<f64> = 5.0..=2000.0;
const THIN_MM: f64 = 3.0;
/// The commonest scale that is not a machine's own.
const BYTE_S_MAX: f64 = 255.0;
/// Plaques as shops sell them, in inches.
const STOCK_IN: [[f64; 2]; 5] = [[4.0, 6.0], [5.0, 7.0], [6.0, 8.0], [8.0, 10.0], [9.0, 12.0]];

/// What to call a built-in machine or wood, or a file of one.
pub(super) fn source_name(source: &str) -> String {
    Path::new(source).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn item_name(item: &Item) -> String {
    match &item.content {
        Content::Picture(picture) => picture.source.name(),
        Content::Drawing(drawing) => drawing.source.name(),
        Content::Text(text) => format!("“{}”", one_line(&text.text)),
        _ => "Frame".into(),
    }
}

pub(super) fn panel(
    mut screen: ResMut<Screen>,
    mut editor: ResMut<Designing>,
    control: Res<Operating>,
    mut dialogs: ResMut<Dialogs>,
    mut calibrating: ResMut<Calibrating>,
    mut plotting: ResMut<Plotting>,
) {
    let width = screen.side_width(256.0);
    screen.panel("setup", Panel::left, width, |ui| {
        heading(ui, "Machine and material");
        let machines = editor.machine_sources();
        if let Some(machine) = &control.controller {
            row(ui, "Machine", |ui| {
                ui.add(egui::Label::new(format!("{}, as connected", machine.name)).truncate())
            });
        } else if let Some(machine) =
            source_list(ui, "Machine", &editor.design().machine, machines, (Ask::MachineFile, &mut dialogs))
        {
            editor.use_machine(machine);
        }
        abilities(ui, &mut editor, control.controller.is_some());
        if let Some(wood) = source_list(
            ui,
            "Material",
            &editor.design().material,
            editor.wood_sources(),
            (Ask::MaterialFile, &mut dialogs),
        ) {
            editor.edit(|design| design.material = wood);
        }
        let is_paper = uses_pen(&editor);
        if !is_paper {
            calibrating.0 |= row(ui, "", |ui| {
                ui.button("Calibrate…")
                    .on_hover_text("Fit this wood to a photograph of a real burn")
                    .clicked()
            });
        }
        let offer = [("Draw by clicks, or write G-code", "Start on a bare sheet", true)];
        if editor.design().plot().is_none() && can_plot(&editor) && widgets::button_row(ui, &offer).is_some()
        {
            dialogs.ask(Ask::NewPlot);
        }

        heading(ui, if is_paper { "Paper" } else { "Plaque" });
        row(ui, "Units", |ui| {
            widgets::choice(
                ui,
                &mut editor.preferences.units,
                &[(Units::Millimetres, "mm"), (Units::Inches, "inches")],
            )
        });
        let (units, plan) = (editor.preferences.units, editor.plan().cloned());
        let placed = plan.map(|plan| (plan.job.plaque, plan.job.outline));
        editor.edit(|design| match &mut design.body {
            Body::Layout(layout) => plaque(ui, layout, units, is_paper),
            Body::Gcode(gcode) => placing(ui, gcode, placed, units),
            Body::Plot(_) => {}
            Body::Card => widgets::wrapped(ui, theme::faint("The calibration card has a size of its own.")),
        });
        if editor.design().layout().is_some() {
            items(ui, &mut editor, &mut dialogs);
        }
        plot::queue(ui, &mut editor, &mut plotting, &mut dialogs);
    });
}

pub(crate) fn can_plot(editor: &Editor) -> bool {
    editor.machine().is_some_and(|machine| Plot::suits(machine))
}

pub(super) fn uses_pen(editor: &Editor) -> bool {
    editor.tool() == Tool::Pen
}

/// The protocol and the tool, where there is a choice.
fn abilities(ui: &mut Ui, editor: &mut Editor, is_connected: bool) {
    let Some(machine) = editor.machine().cloned() else { return };
    let (dialects, tools) = (design::dialects(&machine), design::tools(&machine));
    if dialects.len() > 1 {
        let mut chosen = machine.dialect;
        let fill = |ui: &mut Ui| {
            for (dialect, word, about) in
                DialectName::ALL.into_iter().filter(|entry| dialects.contains(&entry.0))
            {
                ui.selectable_value(&mut chosen, dialect, format!("{word}: {about}"));
            }
        };
        row(ui, "Speaks", |ui| {
            ui.add_enabled_ui(!is_connected, |ui| {
                widgets::list(ui, "dialect", format!("{} dialect", machine.dialect.word()), fill)
            })
        });
        if chosen != machine.dialect {
            editor.edit(|design| design.dialect = Some(chosen));
        }
    }
    let mut tool = editor.tool();
    if tools.len() > 1
        && row(ui, "Tool", |ui| widgets::choice(ui, &mut tool, &[(Tool::Pen, "Pen"), (Tool::Laser, "Laser")]))
    {
        editor.edit(|design| design.tool = Some(tool));
    }
}

fn source_list(
    ui: &mut Ui,
    label: &str,
    present: &str,
    sources: Vec<String>,
    (ask, dialogs): (Ask, &mut Dialogs),
) -> Option<String> {
    let mut chosen = None;
    row(ui, label, |ui| {
        widgets::list(ui, label, source_name(present), |ui| {
            for source in sources {
                if ui.selectable_label(source == present, source_name(&source)).clicked() {
                    chosen = Some(source);
                }
            }
            if ui.selectable_label(false, "From a file…").clicked() {
                dialogs.ask(ask);
            }
        })
    });
    chosen
}

fn pair(
    ui: &mut Ui,
    label: &str,
    pair_mm: &mut [f64; 2],
    range_mm: RangeInclusive<f64>,
    units: Units,
) -> bool {
    row(ui, label, |ui| {
        pair_mm
            .each_mut()
            .map(|side_mm| widgets::length(ui, side_mm, range_mm.clone(), units))
            .contains(&true)
    })
}

fn plaque(ui: &mut Ui, layout: &mut Layout, units: Units, is_paper: bool) {
    let project = &mut layout.project;
    pair(ui, "Size", &mut project.plaque_mm, SIDES_MM, units);
    row(ui, "", |ui| {
        widgets::list(ui, "stock", "Stock sizes", |ui| {
            for [short_in, long_in] in STOCK_IN {
                if ui.selectable_label(false, format!("{short_in} × {long_in} in")).clicked() {
                    let is_wide = project.plaque_mm[0] > project.plaque_mm[1];
                    let size_in = if is_wide { [long_in, short_in] } else { [short_in, long_in] };
                    project.plaque_mm = size_in
                        .map(|side_in| pyrotwin_job::plain(side_in * widgets::unit_of(Units::Inches).0));
                }
            }
            if ui.selectable_label(false, "Swap width and height").clicked() {
                project.plaque_mm.reverse();
            }
        })
    });
    if is_paper {
        return;
    }
    thickness(ui, &mut project.thickness_mm, units);
    row(ui, "Grain", |ui| {
        widgets::choice(ui, &mut project.grain, &[(GrainAxis::X, "Across"), (GrainAxis::Y, "Upright")])
    });
}

fn thickness(ui: &mut Ui, thickness_mm: &mut Option<f64>, units: Units) {
    widgets::ticked(ui, "Thickness", thickness_mm, (THIN_MM, "not known"), |ui, thickness_mm| {
        widgets::length(ui, thickness_mm, 0.1..=1000.0, units);
    });
}

fn placing(
    ui: &mut Ui,
    gcode: &mut Gcode,
    placed: Option<(pyrotwin_catalog::Rect, pyrotwin_catalog::Rect)>,
    units: Units,
) {
    let mut size_mm = gcode.plaque_mm.or(placed.map(|(plaque, _)| plaque.size_mm())).unwrap_or_default();
    if pair(ui, "Size", &mut size_mm, SIDES_MM, units) {
        gcode.plaque_mm = Some(size_mm.map(|side_mm| side_mm.max(*SIDES_MM.start())));
    }
    let placed_mm =
        placed.map(|(plaque, outline)| [0, 1].map(|axis| outline.min_mm[axis] - plaque.min_mm[axis]));
    let mut at_mm = gcode.at_mm.or(placed_mm).unwrap_or_default();
    if pair(ui, "Burn from", &mut at_mm, 0.0..=*SIDES_MM.end(), units) {
        gcode.at_mm = Some(at_mm);
    }
    if row(ui, "", |ui| {
        ui.add_enabled(gcode.plaque_mm.or(gcode.at_mm).is_some(), egui::Button::new("Cut to suit")).clicked()
    }) {
        (gcode.plaque_mm, gcode.at_mm) = (None, None);
    }
    thickness(ui, &mut gcode.thickness_mm, units);
    if let Some(dialect) = gcode.dialect() {
        heading(ui, "Job file");
        let words =
            format!("It is a job of the `{}` dialect, and is burned as it is written.", dialect.word());
        return widgets::wrapped(ui, theme::faint(words));
    }
    heading(ui, "G-code");
    widgets::ticked(ui, "Full power", &mut gcode.s_max, (BYTE_S_MAX, "the machine's S"), |ui, s_max| {
        widgets::number(ui, s_max, 0.001..=1e6, 1.0, " S")
    });
    widgets::wrapped(
        ui,
        theme::faint(
            "G-code is burned as it is written. If it was made for a machine with another S for full power, give that here.",
        ),
    );
}

fn items(ui: &mut Ui, editor: &mut Editor, dialogs: &mut Dialogs) {
    heading(ui, if uses_pen(editor) { "Artwork, in order" } else { "Artwork, in the order of burning" });
    let shorter_mm = editor
        .design()
        .layout()
        .map_or(0.0, |layout| layout.project.plaque_mm[0].min(layout.project.plaque_mm[1]));
    let buttons = [
        ("+ Text", "Add text", true),
        ("+ Picture", "Add a picture or an SVG drawing, or drop one on the window", true),
        ("+ Frame", "Add a border", true),
    ];
    let content = match widgets::button_row(ui, &buttons) {
        Some(0) => Some(Content::Text(Text::new("Text", (0.08 * shorter_mm).round().max(1.0)))),
        Some(1) => {
            dialogs.ask(Ask::Import);
            None
        }
        Some(_) => {
            let mut frame = Frame::default();
            (frame.inset_mm, frame.band_mm) = (Some((0.04 * shorter_mm).round().max(1.0)), 1.0);
            Some(Content::Frame(frame))
        }
        None => None,
    };
    let mut selected = editor.selected;
    if let Some(content) = content {
        editor.edit(|design| selected = design.layout_mut().map(|layout| layout.add(Item::new(content))));
    }
    let Some(layout) = editor.design().layout() else { return };
    theme::well_frame().show(ui, |ui| {
        let (count, height) = (layout.project.items.len(), ui.spacing().interact_size.y);
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, height, count, |ui, rows| {
            ui.with_layout(egui::Layout::top_down_justified(egui::Align::LEFT), |ui| {
                for (id, item) in layout.items().skip(rows.start).take(rows.len()) {
                    if ui
                        .add(egui::Button::selectable(selected == Some(id), item_name(item)).truncate())
                        .clicked()
                    {
                        selected = Some(id).filter(|_| selected != Some(id));
                    }
                }
            });
        });
    });
    editor.selected = selected;
}
