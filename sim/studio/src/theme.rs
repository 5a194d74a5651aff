//! Colours and type.

use bevy_egui::egui::{
    self, Color32, CornerRadius, FontData, FontFamily, FontId, Margin, RichText, Stroke, TextStyle, vec2,
};

pub(crate) const BACKDROP: Color32 = Color32::from_rgb(24, 26, 30);
pub(crate) const PANEL: Color32 = Color32::from_rgb(36, 39, 45);
pub(crate) const WELL: Color32 = Color32::from_rgb(21, 23, 27);
pub(crate) const TEXT: Color32 = Color32::from_rgb(224, 227, 232);
pub(crate) const FAINT: Color32 = Color32::from_rgb(150, 157, 168);
pub(crate) const ACCENT: Color32 = Color32::from_rgb(92, 170, 255);
pub(crate) const GO: Color32 = Color32::from_rgb(30, 130, 76);
pub(crate) const GOOD: Color32 = Color32::from_rgb(110, 210, 140);
pub(crate) const CAUTION: Color32 = Color32::from_rgb(255, 190, 60);
pub(crate) const BAD: Color32 = Color32::from_rgb(255, 120, 110);
/// Kept for the emergency stop, and for a beam that may be lit.
pub(crate) const DANGER: Color32 = Color32::from_rgb(205, 30, 30);
/// Kept for what a lesson points at.
pub(crate) const HIGHLIGHT: Color32 = Color32::from_rgb(70, 235, 235);
pub(crate) const BURN_MOVES: Color32 = Color32::from_rgb(255, 45, 110);
pub(crate) const TRAVEL_MOVES: Color32 = Color32::from_rgb(0, 150, 255);

fn bold_family() -> FontFamily {
    FontFamily::Name("bold".into())
}

pub(crate) fn bold(text: impl Into<String>) -> RichText {
    RichText::new(text).family(bold_family())
}

pub(crate) fn faint(text: impl Into<String>) -> RichText {
    RichText::new(text).color(FAINT)
}

pub(crate) fn panel_frame() -> egui::Frame {
    egui::Frame::new().fill(PANEL).inner_margin(Margin::symmetric(10, 8))
}

/// For a list that is sunk into its panel.
pub(crate) fn well_frame() -> egui::Frame {
    egui::Frame::new().fill(WELL).corner_radius(4).inner_margin(4)
}

/// For what floats over the picture.
pub(crate) fn chip_frame() -> egui::Frame {
    egui::Frame::new().fill(PANEL.gamma_multiply(0.94)).corner_radius(6).inner_margin(Margin::symmetric(8, 5))
}

pub(crate) fn apply(context: &egui::Context) {
    // A slow hand, or a slow frame, must not lose a click on Stop.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    let mut fonts = egui::FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    // Carlito stands high in its line.
    let tweak = egui::FontTweak { y_offset_factor: 0.11, ..Default::default() };
    let [.., regular, heavy] = pyrotwin_assets::FONTS;
    for (name, bytes, family) in
        [("regular", regular, FontFamily::Proportional), ("bold", heavy, bold_family())]
    {
        fonts.font_data.insert(name.into(), FontData::from_static(bytes).tweak(tweak.clone()).into());
        fonts.families.insert(family, [name.into()].into_iter().chain(fallbacks.clone()).collect());
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.text_styles = [
            (TextStyle::Small, FontId::proportional(12.5)),
            (TextStyle::Body, FontId::proportional(15.0)),
            (TextStyle::Button, FontId::proportional(15.0)),
            (TextStyle::Heading, FontId::new(17.0, bold_family())),
            (TextStyle::Monospace, FontId::monospace(12.0)),
        ]
        .into();
        let (spacing, visuals) = (&mut style.spacing, &mut style.visuals);
        (spacing.item_spacing, spacing.button_padding, spacing.interact_size.y) =
            (vec2(6.0, 5.0), vec2(7.0, 2.0), 22.0);
        (spacing.combo_height, spacing.window_margin) = (420.0, Margin::same(12));
        visuals.window_shadow.offset = [0, 6];
        style.interaction.selectable_labels = false;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, WELL);
        (visuals.selection.bg_fill, visuals.selection.stroke.color) =
            (Color32::from_rgb(38, 98, 168), Color32::WHITE);
        // A blinking cursor would keep an idle window redrawing.
        (visuals.text_cursor.blink, visuals.slider_trailing_fill) = (false, true);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, Color32::from_rgb(58, 62, 71));
        widgets.noninteractive.fg_stroke.color = TEXT;
        for (widget, grey) in [
            (&mut widgets.inactive, 56),
            (&mut widgets.hovered, 74),
            (&mut widgets.active, 88),
            (&mut widgets.open, 66),
        ] {
            let fill = Color32::from_rgb(grey, grey + 4, grey + 13);
            (widget.bg_fill, widget.weak_bg_fill, widget.fg_stroke.color, widget.corner_radius) =
                (fill, fill, TEXT, CornerRadius::same(4));
        }
    });
}
