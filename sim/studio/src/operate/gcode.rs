//! The job's text, with the line that is being carried out.

use crate::{theme, widgets};
use bevy_egui::egui::{self, Align2, Sense, TextStyle, Ui, vec2};
use pyrotwin_workshop::Plan;

const ROW: f32 = 16.0;
const LONGEST_CHARACTERS: usize = 80;

/// A job can have millions of lines, too many to scroll through by the pixel.
#[derive(Default)]
pub(super) struct Listing {
    /// The line at the top, once the user has scrolled away from the current one.
    top: Option<f64>,
}

impl Listing {
    pub(crate) fn show(&mut self, ui: &mut Ui, plan: Option<&Plan>, current: usize, height: f32) {
        let (count, rows) = (plan.map_or(0, Plan::line_count), (height / ROW) as usize);
        widgets::heading(ui, "G-code");
        ui.horizontal(|ui| {
            let mut line = self.top.map_or(current, |top| top as usize + rows / 2).min(count);
            ui.label("Line");
            if ui.add(egui::DragValue::new(&mut line).range(0..=count).update_while_editing(false)).changed()
            {
                self.top = Some(line as f64 - (rows / 2) as f64);
            }
            ui.label(theme::faint(format!("of {count}")));
            if self.top.is_some() && ui.button("Follow").on_hover_text("Keep to the current line").clicked() {
                self.top = None;
            }
        });
        let (well, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), rows as f32 * ROW + 4.0), Sense::hover());
        let within = |top: f64| top.min((count + 1).saturating_sub(rows) as f64).max(1.0);
        let top = within(self.top.unwrap_or(current as f64 - (rows / 2) as f64));
        let scrolled = ui.input(|input| input.smooth_scroll_delta.y);
        if response.hovered() && scrolled != 0.0 {
            self.top = Some(within(top - f64::from(scrolled / ROW)));
        }

        let (painter, font) = (ui.painter_at(well), TextStyle::Monospace.resolve(ui.style()));
        painter.rect_filled(well, 4, theme::WELL);
        let (Some(plan), gutter) = (plan, 8.0 + 7.3 * count.to_string().len() as f32) else { return };
        for (row, number) in (top as usize..=count).take(rows).enumerate() {
            let place = egui::Rect::from_min_size(
                well.min + vec2(0.0, 2.0 + row as f32 * ROW),
                vec2(well.width(), ROW),
            );
            if number == current {
                painter.rect_filled(place, 0, ui.visuals().selection.bg_fill);
            }
            let text: String = plan.line(number).chars().take(LONGEST_CHARACTERS).collect();
            painter.text(
                place.left_center() + vec2(gutter, 0.0),
                Align2::RIGHT_CENTER,
                number,
                font.clone(),
                theme::FAINT,
            );
            let colour = if number < current { theme::FAINT } else { theme::TEXT };
            painter.text(
                place.left_center() + vec2(gutter + 8.0, 0.0),
                Align2::LEFT_CENTER,
                text,
                font.clone(),
                colour,
            );
        }
    }
}
