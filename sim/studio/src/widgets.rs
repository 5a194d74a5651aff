//! The parts that panels are made of.

use crate::screen::Screen;
use crate::theme;
use bevy_egui::egui::{self, Button, Color32, DragValue, Response, RichText, Ui, WidgetText, vec2};
use pyrotwin_catalog::units;
use pyrotwin_catalog::units::MM_PER_INCH;
use pyrotwin_workshop::Units;
use std::ops::RangeInclusive;

const LABEL_WIDTH: f32 = 78.0;

/// The millimetres in a unit, its sign, and the decimals worth showing.
pub(crate) fn unit_of(units: Units) -> (f64, &'static str, usize) {
    match units {
        Units::Millimetres => (1.0, "mm", 1),
        Units::Inches => (MM_PER_INCH, "in", 3),
    }
}

pub(crate) fn length_text(length_mm: f64, units: Units) -> String {
    let (unit_mm, sign, decimals) = unit_of(units);
    format!("{:.*} {sign}", decimals + 1, pyrotwin_job::plain(length_mm / unit_mm))
}

pub(crate) fn size_text([width_mm, height_mm]: [f64; 2], units: Units) -> String {
    let (unit_mm, sign, decimals) = unit_of(units);
    format!("{:.decimals$} × {:.decimals$} {sign}", width_mm / unit_mm, height_mm / unit_mm)
}

/// Text that starts a line of its own.
pub(crate) fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map(|first| first.to_uppercase().chain(letters).collect()).unwrap_or_default()
}

pub(crate) fn heading(ui: &mut Ui, text: &str) {
    if ui.cursor().top() > ui.max_rect().top() + 1.0 {
        ui.add_space(7.0);
    }
    ui.label(theme::bold(text.to_uppercase()).size(12.5).color(theme::FAINT).extra_letter_spacing(0.8));
}

/// A label, and beside it some controls.
pub(crate) fn row<T>(ui: &mut Ui, label: &str, fill: impl FnOnce(&mut Ui) -> T) -> T {
    ui.horizontal(|ui| {
        let left = ui.cursor().left();
        ui.label(label);
        ui.add_space((left + LABEL_WIDTH - ui.cursor().left()).max(0.0));
        fill(ui)
    })
    .inner
}

pub(crate) fn scrolling(ui: &mut Ui, fill: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, fill);
}

/// All the room that is left, as a column in its middle that scrolls.
pub(crate) fn page(screen: &Screen, name: &'static str, widest: f32, fill: impl FnOnce(&mut Ui)) {
    let frame = theme::panel_frame().fill(theme::BACKDROP).inner_margin(egui::Margin::symmetric(16, 12));
    egui::CentralPanel::default().frame(frame).show(&mut screen.rest(name), |ui| {
        scrolling(ui, |ui| {
            let room = ui.available_rect_before_wrap();
            let column = room.shrink2(vec2(0.5 * (room.width() - widest).max(0.0), 0.0));
            ui.scope_builder(egui::UiBuilder::new().max_rect(column), fill);
        })
    });
}

/// A length in the user's units. One that is typed may carry another. Gives whether it was changed.
pub(crate) fn length(ui: &mut Ui, length_mm: &mut f64, range_mm: RangeInclusive<f64>, units: Units) -> bool {
    let (unit_mm, sign, decimals) = unit_of(units);
    let parse = move |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .or_else(|| Some(units::length(text).ok()? / unit_mm))
    };
    let (before, range) = (*length_mm / unit_mm, range_mm.start() / unit_mm..=range_mm.end() / unit_mm);
    let mut shown = before;
    let field = DragValue::new(&mut shown).range(range).clamp_existing_to_range(false).speed(0.2 / unit_mm);
    let field = field
        .min_decimals(decimals)
        .max_decimals(decimals + 1)
        .suffix(format!(" {sign}"))
        .custom_parser(parse);
    ui.scope(|ui| {
        // So that two with five digits fit side by side.
        ui.spacing_mut().button_padding.x = 2.0;
        ui.add_sized([72.0, 22.0], field.update_while_editing(false))
    });
    // Leaving a field gives back its rounded text, which is no change.
    let has_changed = (shown - before).abs() > 0.51 * 0.1_f64.powi(decimals as i32 + 1);
    if has_changed {
        *length_mm = (shown * unit_mm * 1e4).round() / 1e4;
    }
    has_changed
}

pub(crate) fn number(ui: &mut Ui, value: &mut f64, range: RangeInclusive<f64>, step: f64, suffix: &str) {
    let field = DragValue::new(value).range(range).clamp_existing_to_range(false).speed(step).suffix(suffix);
    ui.add_sized(
        [72.0, 22.0],
        field.max_decimals(if step < 1.0 { 3 } else { 1 }).update_while_editing(false),
    );
}

/// A number that a file leaves out while it is `usual`.
pub(crate) fn usually(
    ui: &mut Ui,
    value: &mut Option<f64>,
    usual: f64,
    range: RangeInclusive<f64>,
    step: f64,
    suffix: &str,
) {
    let mut shown = value.unwrap_or(usual);
    number(ui, &mut shown, range, step, suffix);
    if shown != value.unwrap_or(usual) {
        *value = Some(shown);
    }
}

/// A row whose number counts only while it is ticked. It starts as `first`, and `otherwise` stands in for it.
pub(crate) fn ticked(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<f64>,
    (first, otherwise): (f64, &str),
    field: impl FnOnce(&mut Ui, &mut f64),
) {
    row(ui, label, |ui| {
        let mut is_ticked = value.is_some();
        ui.checkbox(&mut is_ticked, "");
        *value = value.or(Some(first)).filter(|_| is_ticked);
        match value {
            Some(value) => field(ui, value),
            None => _ = ui.label(theme::faint(otherwise)),
        }
    });
}

/// One of a few, side by side.
pub(crate) fn choice<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) -> bool {
    let before = *value;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for &(option, name) in options {
            if ui.add(Button::new(name).selected(*value == option)).clicked() {
                *value = option;
            }
        }
    });
    *value != before
}

/// One of many, in a list that drops down.
pub(crate) fn list(ui: &mut Ui, id: &str, shown: impl Into<WidgetText>, fill: impl FnOnce(&mut Ui)) {
    egui::ComboBox::from_id_salt(id)
        .width(ui.available_width())
        .truncate()
        .selected_text(shown)
        .show_ui(ui, fill);
}

pub(crate) fn filled_button(text: &str, fill: Color32) -> Button<'_> {
    Button::new(theme::bold(text).color(Color32::WHITE)).fill(fill).min_size(vec2(84.0, 28.0))
}

/// Buttons of one width that fill a row. Gives which was clicked.
pub(crate) fn button_row(ui: &mut Ui, buttons: &[(&str, &str, bool)]) -> Option<usize> {
    let gaps = ui.spacing().item_spacing.x * (buttons.len() - 1) as f32;
    let size = vec2(((ui.available_width() - gaps) / buttons.len() as f32).floor(), 24.0);
    let button = |ui: &mut Ui, &(name, hint, is_enabled): &(&str, &str, bool)| -> Response {
        ui.add_enabled_ui(is_enabled, |ui| ui.add_sized(size, Button::new(name)))
            .inner
            .on_hover_text(hint)
            .on_disabled_hover_text(hint)
    };
    ui.horizontal(|ui| buttons.iter().map(|one| button(ui, one).clicked()).collect::<Vec<_>>())
        .inner
        .iter()
        .position(|&clicked| clicked)
}

pub(crate) fn wrapped(ui: &mut Ui, text: impl Into<RichText>) {
    ui.add(egui::Label::new(text.into()).wrap());
}

/// Floats controls over a corner of the picture.
pub(crate) fn chip(
    context: &egui::Context,
    id: &str,
    over: egui::Rect,
    corner: egui::Align2,
    fill: impl FnOnce(&mut Ui),
) {
    let area = egui::Area::new(egui::Id::new(id)).order(egui::Order::Middle).fade_in(false).pivot(corner);
    area.fixed_pos(corner.pos_in_rect(&over.shrink(8.0))).show(context, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        theme::chip_frame().show(ui, |ui| ui.horizontal(fill))
    });
}

/// A window that asks something. It is never modal, since that would cover the emergency stop.
pub(crate) fn dialog<'a>(title: &'a str, context: &egui::Context) -> egui::Window<'a> {
    let window = egui::Window::new(title).collapsible(false).resizable(false).order(egui::Order::Foreground);
    window.anchor(egui::Align2::CENTER_CENTER, [0.0; 2]).constrain_to(below_bar(context))
}

/// Where dialogs may be.
pub(crate) fn below_bar(context: &egui::Context) -> egui::Rect {
    let window = context.viewport_rect();
    window.with_min_y(window.top() + crate::bar::HEIGHT)
}
