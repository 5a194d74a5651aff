//! Closing the window. It stays open once, if a machine may still be lit or work would be lost.

use crate::notices::Notices;
use crate::session::{Designing, Operating};
use bevy::prelude::*;
use bevy::window::{RequestRedraw, WindowCloseRequested};
use pyrotwin_workshop::{Gravity, Notice};

const UNKEPT: &str =
    "The design is not saved, and could not be autosaved. Save it, or close the window again to lose it";

pub(crate) struct ClosingPlugin;

impl Plugin for ClosingPlugin {
    fn build(&self, app: &mut App) {
        app.add_message::<WindowCloseRequested>().add_systems(Update, close);
    }
}

#[derive(Default)]
struct Closing {
    is_asked: bool,
    has_warned_of_work: bool,
}

fn close(
    mut requests: MessageReader<WindowCloseRequested>,
    (mut control, mut editor, mut notices): (ResMut<Operating>, ResMut<Designing>, ResMut<Notices>),
    mut exit: MessageWriter<AppExit>,
    mut redraw: MessageWriter<RequestRedraw>,
    mut closing: Local<Closing>,
) {
    if requests.read().count() > 0 {
        closing.is_asked = true;
        // One that is showing now has been seen.
        notices.has_new_danger = false;
        if control.is_real() {
            control.disconnect();
        }
    }
    if !closing.is_asked {
        return;
    }
    redraw.write(RequestRedraw);
    if control.stoppers().next().is_some() {
        return;
    }
    closing.is_asked = false;
    notices.extend(editor.finish());
    if editor.is_at_risk() && !std::mem::replace(&mut closing.has_warned_of_work, true) {
        notices.extend([Notice::new(Gravity::Error, UNKEPT)]);
    } else if !notices.has_new_danger {
        exit.write(AppExit::Success);
    }
}
