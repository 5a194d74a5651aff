//! How the plugins share the window: each takes its panels from the room that those before it have left.

use crate::theme;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;
use bevy::window::RequestRedraw;
use bevy_egui::egui::{self, LayerId, Panel, Ui, UiBuilder};

/// The schedule in which panels are drawn.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Panels;

/// Its order.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Layer {
    Bar,
    Sides,
    Bottom,
    Centre,
    Floating,
}

#[derive(Resource)]
pub(crate) struct Screen {
    pub context: egui::Context,
    /// What no panel has taken yet.
    pub room: egui::Rect,
    is_themed: bool,
}

impl Screen {
    /// All the room that is left.
    pub(crate) fn rest(&self, name: &'static str) -> Ui {
        let builder = UiBuilder::new().layer_id(LayerId::background()).max_rect(self.room);
        let mut ui = Ui::new(self.context.clone(), egui::Id::new((name, "root")), builder);
        ui.set_clip_rect(self.room);
        ui
    }

    pub(crate) fn panel(
        &mut self,
        name: &'static str,
        side: fn(&'static str) -> Panel,
        size: f32,
        fill: impl FnOnce(&mut Ui),
    ) {
        self.framed_panel(name, side(name).exact_size(size).frame(theme::panel_frame()), fill);
    }

    pub(crate) fn framed_panel(&mut self, name: &'static str, panel: Panel, fill: impl FnOnce(&mut Ui)) {
        let mut root = self.rest(name);
        panel.resizable(false).show(&mut root, fill);
        self.room = root.available_rect_before_wrap();
    }

    /// The width of a side panel, which grows a little with the window.
    pub(crate) fn side_width(&self, least: f32) -> f32 {
        (least * self.context.viewport_rect().width() / 1500.0).clamp(least, 1.4 * least).round()
    }
}

/// Draws every panel. Call it inside one of the context's passes.
pub fn draw(world: &mut World, context: &egui::Context) {
    let mut screen = world.resource_mut::<Screen>();
    // New fonts take effect only in the next pass.
    if !std::mem::replace(&mut screen.is_themed, true) {
        theme::apply(context);
        return context.request_repaint();
    }
    (screen.context, screen.room) = (context.clone(), context.viewport_rect());
    world.run_schedule(Panels);
}

pub(crate) struct ScreenPlugin;

impl Plugin for ScreenPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(Screen { context: default(), room: egui::Rect::ZERO, is_themed: false })
            .add_message::<RequestRedraw>()
            // Their systems are small and share most of what they use, so threads would only add waits.
            .edit_schedule(Panels, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()))
            .edit_schedule(Update, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()))
            .configure_sets(
                Panels,
                (Layer::Bar, Layer::Sides, Layer::Bottom, Layer::Centre, Layer::Floating).chain(),
            );
    }
}
