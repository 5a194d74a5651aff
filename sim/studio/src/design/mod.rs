//! The Design tab.

mod burn;
mod calibration;
mod canvas;
mod handles;
mod item;
mod lens;
mod outcome;
pub(crate) mod paper;
mod plot;
mod setup;
mod woods;

use crate::screen::{Layer, Panels};
use crate::session::{Tab, on_tab};
use bevy::prelude::*;
pub(crate) use calibration::CalibrationPlugin;
pub(crate) use lens::Lens;
pub(crate) use plot::PlotPlugin;
pub(crate) use setup::can_plot;

pub(crate) struct DesignPlugin;

impl Plugin for DesignPlugin {
    fn build(&self, app: &mut App) {
        let panels = (
            (setup::panel, item::panel).chain().in_set(Layer::Sides),
            outcome::panel.in_set(Layer::Bottom),
            canvas::show.in_set(Layer::Centre).run_if(not(plot::is_open)),
        );
        app.add_systems(Panels, panels.run_if(on_tab(Tab::Design)));
    }
}
