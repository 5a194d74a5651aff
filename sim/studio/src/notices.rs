//! Messages, over the picture. Those of a failure stay until they are dismissed.

use crate::screen::{Layer, Panels, Screen};
use crate::{theme, widgets};
use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, RichText, Stroke};
use pyrotwin_workshop::{Gravity, Notice};
use std::time::{Duration, Instant};

const MOST_SHOWN: usize = 4;
const WIDTH: f32 = 460.0;
const LONGEST_CHARACTERS: usize = 700;

#[derive(Resource, Default)]
pub(crate) struct Notices {
    shown: Vec<(Notice, Instant)>,
    /// Set by every warning that a real beam may be on.
    pub has_new_danger: bool,
    /// Whether failures are a lesson's, and so go by themselves.
    pub are_staged: bool,
}

impl Notices {
    pub(crate) fn extend(&mut self, notices: impl IntoIterator<Item = Notice>) {
        for notice in notices {
            self.has_new_danger |= notice.gravity == Gravity::Danger;
            self.shown.retain(|known| known.0 != notice);
            self.shown.push((notice, Instant::now()));
            // The oldest of the least grave makes room.
            if let Some(index) = (0..self.shown.len())
                .min_by_key(|&index| self.shown[index].0.gravity)
                .filter(|_| self.shown.len() > MOST_SHOWN)
            {
                self.shown.remove(index);
            }
        }
    }

    /// Takes away all but the warnings of danger.
    pub(crate) fn clear(&mut self) {
        self.shown.retain(|shown| shown.0.gravity == Gravity::Danger);
    }

    pub(crate) fn worst(&self) -> Option<&Notice> {
        self.shown.iter().map(|shown| &shown.0).max_by_key(|notice| notice.gravity)
    }
}

pub(crate) struct NoticesPlugin;

impl Plugin for NoticesPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Notices>().add_systems(Panels, show.in_set(Layer::Floating));
    }
}

fn lifetime(gravity: Gravity, is_staged: bool) -> Option<Duration> {
    match gravity {
        Gravity::Done => Some(Duration::from_secs(3)),
        Gravity::Warning => Some(Duration::from_secs(8)),
        Gravity::Error if is_staged => Some(Duration::from_secs(30)),
        Gravity::Error | Gravity::Danger => None,
    }
}

fn show(screen: Res<Screen>, mut notices: ResMut<Notices>) {
    if notices.shown.is_empty() {
        return;
    }
    let are_staged = notices.are_staged;
    let area = egui::Area::new("notices".into()).order(egui::Order::Tooltip).pivot(egui::Align2::CENTER_TOP);
    area.fade_in(false).fixed_pos(screen.room.center_top() + egui::vec2(0.0, 50.0)).show(
        &screen.context,
        |ui| {
            notices.shown.retain(|(notice, since)| {
                let left = lifetime(notice.gravity, are_staged)
                    .map(|lifetime| lifetime.saturating_sub(since.elapsed()));
                left.into_iter().for_each(|left| ui.ctx().request_repaint_after(left));
                !is_dismissed(ui, notice) && left != Some(Duration::ZERO)
            });
        },
    );
}

fn is_dismissed(ui: &mut egui::Ui, notice: &Notice) -> bool {
    let mut text = widgets::sentence(&notice.text.chars().take(LONGEST_CHARACTERS).collect::<String>());
    let (fill, edge) = match notice.gravity {
        Gravity::Done => (theme::PANEL, theme::GOOD),
        Gravity::Warning => (theme::PANEL, theme::CAUTION),
        Gravity::Error => (theme::PANEL, theme::BAD),
        Gravity::Danger => {
            text.insert_str(0, "DANGER. ");
            (theme::DANGER, Color32::WHITE)
        }
    };
    let frame = theme::chip_frame().fill(fill).stroke(Stroke::new(1.5, edge)).inner_margin(8);
    let line = |ui: &mut egui::Ui| {
        ui.vertical(|ui| {
            ui.set_width(WIDTH - 60.0);
            widgets::wrapped(ui, RichText::new(text).color(Color32::WHITE));
        });
        ui.button("OK").clicked()
    };
    frame.show(ui, |ui| ui.horizontal_top(line).inner).inner
}
