//! The studio: a window on a [workshop](pyrotwin_workshop). It holds no machine logic.
//!
//! **This library is no public API, and may change in any release.** It is there so that the `pyrotwin-studio`
//! program, its tests and its benchmark can share their code.
//!
//! `StudioPlugins` are its features, and run without a screen. `window::run` puts them in a window.

mod bar;
mod closing;
mod design;
mod files;
mod highlight;
mod inspect;
mod keys;
mod notices;
mod operate;
mod scan;
#[doc(hidden)]
pub mod scene;
#[doc(hidden)]
pub mod screen;
#[doc(hidden)]
pub mod session;
mod textures;
mod theme;
mod train;
mod widgets;
#[doc(hidden)]
pub mod window;

use bevy::app::PluginGroupBuilder;
use bevy::prelude::*;

/// One plugin for each feature. They need a [`session::Launch`].
#[doc(hidden)]
pub struct StudioPlugins;

impl PluginGroup for StudioPlugins {
    fn build(self) -> PluginGroupBuilder {
        PluginGroupBuilder::start::<Self>()
            .add(screen::ScreenPlugin)
            .add(session::SessionPlugin)
            .add(notices::NoticesPlugin)
            .add(textures::TexturesPlugin)
            .add(closing::ClosingPlugin)
            .add(keys::KeysPlugin)
            .add(files::FilesPlugin)
            .add(bar::BarPlugin)
            .add(design::DesignPlugin)
            .add(design::CalibrationPlugin)
            .add(design::PlotPlugin)
            .add(operate::OperatePlugin)
            .add(operate::TimelinePlugin)
            .add(inspect::InspectPlugin)
            .add(inspect::PlotsPlugin)
            .add(scan::ScanPlugin)
            .add(train::TrainPlugin)
            .add(scene::ViewPlugin)
            .add(scene::MachinePlugin)
            .add(scene::PlaquePlugin)
            .add(scene::EffectsPlugin)
            .add(scene::PathsPlugin)
            .add(scene::PropsPlugin)
    }
}
