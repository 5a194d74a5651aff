//! Patching the plaque's textures in place. Changing them as assets would send each whole, every frame.

use crate::scene::{Face, Patch};
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::{Extent3d, Origin3d, TexelCopyBufferLayout, TexelCopyTextureInfo};
use bevy::render::renderer::RenderQueue;
use bevy::render::texture::GpuImage;
use bevy::render::{Render, RenderApp, RenderSystems};
use crossbeam_channel::Receiver;
use pyrotwin_workshop::painter::TILE_TEXELS;

#[derive(Resource)]
struct Patches {
    coming: Receiver<Patch>,
    /// Those whose textures are not on the graphics card yet.
    waiting: Vec<Patch>,
}

pub(super) struct UploadPlugin;

impl Plugin for UploadPlugin {
    fn build(&self, app: &mut App) {
        let coming = app.world().resource::<Face>().patches.clone();
        if let Some(render) = app.get_sub_app_mut(RenderApp) {
            render
                .insert_resource(Patches { coming, waiting: Vec::new() })
                .add_systems(Render, upload.in_set(RenderSystems::PrepareResources));
        }
    }
}

fn upload(mut patches: ResMut<Patches>, images: Res<RenderAssets<GpuImage>>, queue: Res<RenderQueue>) {
    let Patches { coming, waiting } = &mut *patches;
    waiting.extend(coming.try_iter());
    waiting.retain(|Patch(textures, tile)| {
        let [Some(colours), Some(normals)] = textures.each_ref().map(|texture| images.get(texture)) else {
            return true;
        };
        for (image, levels) in [(colours, &tile.colours), (normals, &tile.normals)] {
            for (bytes, mip_level) in levels.iter().zip(0..) {
                let side = TILE_TEXELS as u32 >> mip_level;
                let [x, y] = tile.at.map(|tiles| tiles as u32 * side);
                let target = TexelCopyTextureInfo {
                    mip_level,
                    origin: Origin3d { x, y, z: 0 },
                    ..image.texture.as_image_copy()
                };
                let layout = TexelCopyBufferLayout { bytes_per_row: Some(4 * side), ..default() };
                queue.write_texture(
                    target,
                    bytes,
                    layout,
                    Extent3d { width: side, height: side, ..default() },
                );
            }
        }
        false
    });
}
