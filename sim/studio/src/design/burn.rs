//! The settings of a burn. Whatever is not ticked is chosen to suit the machine and the wood.

use crate::widgets::{self, row, usually};
use bevy_egui::egui::Ui;
use pyrotwin_job::{Mode, Settings};
use std::ops::RangeInclusive;

const MODES: [(Mode, &str); 8] = [
    (Mode::Grey, "Matched greys"),
    (Mode::Shades, "Eight shades"),
    (Mode::Threshold, "Threshold"),
    (Mode::Ordered, "Ordered dither"),
    (Mode::FloydSteinberg, "Floyd-Steinberg"),
    (Mode::Jarvis, "Jarvis"),
    (Mode::Stucki, "Stucki"),
    (Mode::Atkinson, "Atkinson"),
];

/// `base` is what applies where these say nothing.
pub(super) fn settings(ui: &mut Ui, burn: &mut Settings, base: Settings) {
    let mode = burn.mode.or(base.mode).unwrap_or_default();
    row(ui, "Mode", |ui| {
        widgets::list(
            ui,
            "mode",
            MODES.iter().find(|known| known.0 == mode).map_or("", |known| known.1),
            |ui| {
                for (other, name) in MODES {
                    if ui.selectable_label(other == mode, name).clicked() && other != mode {
                        burn.mode = Some(other);
                    }
                }
            },
        )
    });
    row(ui, "Darkness", |ui| {
        usually(
            ui,
            &mut burn.darkness_percent,
            base.darkness_percent.unwrap_or(100.0),
            1.0..=100.0,
            1.0,
            " %",
        )
    });
    if mode == Mode::Threshold {
        row(ui, "Threshold", |ui| {
            usually(
                ui,
                &mut burn.threshold_percent,
                base.threshold_percent.unwrap_or(50.0),
                1.0..=100.0,
                1.0,
                " %",
            )
        });
    }
    chosen(
        ui,
        "Speed",
        (&mut burn.speed_mm_min, base.speed_mm_min),
        (1500.0, 1.0..=200_000.0, 10.0),
        " mm/min",
    );
    chosen(ui, "Power", (&mut burn.power_percent, base.power_percent), (100.0, 0.1..=100.0, 1.0), " %");
    chosen(ui, "Row pitch", (&mut burn.pitch_mm, base.pitch_mm), (0.2, 0.02..=5.0, 0.002), " mm");
    row(ui, "Row angle", |ui| {
        usually(ui, &mut burn.scan_angle_deg, base.scan_angle_deg.unwrap_or(0.0), -360.0..=360.0, 1.0, "°")
    });
    row(ui, "Passes", |ui| {
        let mut passes = burn.passes.map(f64::from);
        usually(ui, &mut passes, base.passes.unwrap_or(1).into(), 1.0..=20.0, 1.0, "");
        burn.passes = passes.map(|passes| passes.round() as u32);
    });
}

/// A number that is the user's only while its box is ticked.
fn chosen(
    ui: &mut Ui,
    label: &str,
    (value, base): (&mut Option<f64>, Option<f64>),
    (first, range, step): (f64, RangeInclusive<f64>, f64),
    suffix: &str,
) {
    let otherwise = base.map_or("to suit the wood".into(), |base| format!("{base}{suffix}"));
    widgets::ticked(ui, label, value, (base.unwrap_or(first), &otherwise), |ui, value| {
        widgets::number(ui, value, range, step, suffix)
    });
}
