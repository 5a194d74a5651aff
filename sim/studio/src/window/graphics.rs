//! How finely the scene is drawn.

use crate::scene::Eye;
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;

/// How finely the scene is drawn.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Graphics {
    /// Plain if there is no graphics card, and otherwise fine.
    Auto,
    /// With shadows and smooth edges.
    Fine,
    /// Without.
    Plain,
}

pub(super) fn apply(
    graphics: Res<Graphics>,
    adapter: Res<RenderAdapterInfo>,
    mut eye: Single<&mut Msaa, With<Eye>>,
    mut lamp: Single<&mut DirectionalLight>,
) {
    // Bevy does not export the type to compare with.
    let has_card = format!("{:?}", adapter.device_type) != "Cpu";
    if *graphics == Graphics::Plain || *graphics == Graphics::Auto && !has_card {
        (**eye, lamp.shadow_maps_enabled) = (Msaa::Off, false);
    }
}
