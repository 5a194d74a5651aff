//! How finely the scene is drawn.

use crate::scene::{Eye, Plain};
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;

/// How finely the scene is drawn.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Graphics {
    /// Plain if there is no graphics card, and otherwise fine.
    Auto,
    /// With shadows, smooth edges, glass and smoke.
    Fine,
    /// Without.
    Plain,
}

pub(super) fn apply(
    graphics: Res<Graphics>,
    adapter: Res<RenderAdapterInfo>,
    mut plain: ResMut<Plain>,
    mut eye: Single<&mut Msaa, With<Eye>>,
    mut lamp: Single<&mut DirectionalLight>,
) {
    // Bevy does not export the type to compare with.
    let has_card = format!("{:?}", adapter.device_type) != "Cpu";
    if *graphics == Graphics::Plain || *graphics == Graphics::Auto && !has_card {
        (**eye, lamp.shadow_maps_enabled, plain.0) = (Msaa::Off, false, true);
    }
}
