//! Typing to the controller, and what it says.

use crate::{theme, widgets};
use bevy_egui::egui::{self, Key, RichText, TextEdit, TextStyle, Ui};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_workshop::{Command, Control, takes_typing};

/// Only so many of the newest lines are laid out in each frame.
const MOST_SHOWN: usize = 150;

#[derive(Default)]
pub(super) struct Console {
    typed: String,
    last: String,
}

impl Console {
    pub(crate) fn show(&mut self, ui: &mut Ui, control: &mut Control) {
        widgets::heading(ui, "Console");
        let height = (ui.available_height() - 36.0).max(20.0);
        theme::well_frame().show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            egui::ScrollArea::vertical().auto_shrink(false).max_height(height).stick_to_bottom(true).show(
                ui,
                |ui| {
                    for entry in control.console.iter().skip(control.console.len().saturating_sub(MOST_SHOWN))
                    {
                        let is_bad = entry.text.starts_with("error") || entry.text.starts_with("ALARM");
                        let (mark, colour) = if entry.is_sent {
                            ("> ", theme::ACCENT)
                        } else {
                            ("", if is_bad { theme::BAD } else { theme::TEXT })
                        };
                        widgets::wrapped(
                            ui,
                            RichText::new(format!("{mark}{}", entry.text)).monospace().color(colour),
                        );
                    }
                },
            );
        });
        let hint = match control.bed.as_ref().map(|bed| &bed.plan.machine) {
            Some(machine) if !takes_typing(machine) => "Type $H, or a jog with $J=",
            Some(machine) if machine.dialect != DialectName::Grbl => "Type in its own language",
            _ => "Type a line, such as $$",
        };
        let field = TextEdit::singleline(&mut self.typed).font(TextStyle::Monospace).hint_text(hint);
        let field = ui.add(field.desired_width(f32::INFINITY).margin(4));
        if field.has_focus() && ui.input(|input| input.key_pressed(Key::ArrowUp)) {
            self.typed.clone_from(&self.last);
        }
        if field.lost_focus()
            && ui.input(|input| input.key_pressed(Key::Enter))
            && !self.typed.trim().is_empty()
        {
            self.last = std::mem::take(&mut self.typed);
            control.send(Command::Type(self.last.clone()));
            field.request_focus();
        }
    }
}
