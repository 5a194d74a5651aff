//! A ring round each control that a lesson's step is about.

use crate::theme;
use bevy_egui::egui::{Context, Id, Rect, StrokeKind, Ui};
pub(crate) use pyrotwin_lesson::format::Part;

fn id() -> Id {
    Id::new("highlights")
}

pub(crate) fn choose(context: &Context, parts: Vec<Part>) {
    context.data_mut(|data| data.insert_temp(id(), parts));
}

pub(crate) fn ring(ui: &Ui, part: Part, rect: Rect) {
    if ui.data(|data| data.get_temp::<Vec<Part>>(id())).is_some_and(|parts| parts.contains(&part)) {
        let mut painter = ui.painter().clone();
        // A control that cannot be used yet is still pointed out.
        painter.set_opacity(1.0);
        painter.set_clip_rect(ui.clip_rect().expand2([6.0, 0.0].into()));
        painter.rect_stroke(rect.expand2([3.0, 0.5].into()), 5, (2.0, theme::HIGHLIGHT), StrokeKind::Outside);
    }
}

/// Controls that together are one part.
pub(crate) fn around<T>(ui: &mut Ui, part: Part, fill: impl FnOnce(&mut Ui) -> T) -> T {
    let shown = ui.scope(fill);
    ring(ui, part, shown.response.rect);
    shown.inner
}
