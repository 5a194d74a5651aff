//! The commanded moves, drawn over the bed.

use super::{Built, Overlays, flat};
use crate::session::Operating;
use crate::theme;
use bevy::asset::RenderAssetUsages;
use bevy::light::NotShadowCaster;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;

#[derive(Component)]
struct Lines;

pub(crate) struct PathsPlugin;

impl Plugin for PathsPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Update, rebuild);
    }
}

/// They stay where they were commanded, even if the plaque slides away from under them.
fn rebuild(
    mut commands: Commands,
    (control, overlays): (Res<Operating>, Res<Overlays>),
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<StandardMaterial>>),
    old: Query<Entity, With<Lines>>,
    mut built: Local<(Built, [bool; 2])>,
) {
    let wanted = [overlays.burns, overlays.travels];
    if !built.0.renew(control.bed.as_ref()) & (std::mem::replace(&mut built.1, wanted) == wanted) {
        return;
    }
    old.iter().for_each(|lines| commands.entity(lines).despawn());
    let Some(bed) = &control.bed else { return };
    // The travel between a raster's rows would cover the whole plaque.
    let travel_opacity = if bed.plan.moves.travels.len() > 300 { 0.4 } else { 1.0 };
    let kinds = [
        (&bed.plan.moves.burns, theme::BURN_MOVES, (0.12, 1.0)),
        (&bed.plan.moves.travels, theme::TRAVEL_MOVES, (0.08, travel_opacity)),
    ];
    for ((lines, colour, (height_mm, opacity)), _) in
        kinds.into_iter().zip(wanted).filter(|(kind, is_wanted)| *is_wanted && !kind.0.is_empty())
    {
        let points: Vec<[f32; 3]> =
            lines.as_flattened().iter().map(|&[x_mm, y_mm]| [x_mm, y_mm, height_mm]).collect();
        let mesh = Mesh::new(PrimitiveTopology::LineList, RenderAssetUsages::all())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points);
        let ink = StandardMaterial {
            unlit: true,
            ..Color::srgb_u8(colour.r(), colour.g(), colour.b()).with_alpha(opacity).into()
        };
        let place = Transform::from_translation(flat(bed.setup.plaque.min_mm).extend(0.0));
        commands.spawn((
            Lines,
            Mesh3d(meshes.add(mesh)),
            MeshMaterial3d(materials.add(ink)),
            NotShadowCaster,
            place,
        ));
    }
}
