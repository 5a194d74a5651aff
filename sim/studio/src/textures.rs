//! Flat pictures on the graphics card, each at the size at which it is shown.

use crate::screen::{Layer, Panels};
use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, ColorImage, TextureHandle, TextureId, TextureOptions};
use pyrotwin_catalog::material::light_of;
use pyrotwin_workshop::Levels;
use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

/// How a picture is laid on the screen.
#[derive(Clone, Copy)]
pub(crate) enum Coat {
    Opaque,
    /// Its darkness is its opacity, so that it takes any colour and lets the wood through.
    Ink,
}

struct Texture {
    /// Kept so that no other picture can take its address.
    _owner: Arc<dyn Any + Send + Sync>,
    handle: TextureHandle,
    is_used: bool,
}

#[derive(Resource, Default)]
pub(crate) struct Textures(HashMap<(usize, usize), Texture>);

impl Textures {
    pub(crate) fn of<T: Send + Sync + 'static>(
        &mut self,
        context: &egui::Context,
        owner: &Arc<T>,
        levels: &Levels,
        width: f32,
        coat: Coat,
    ) -> TextureId {
        let (level, picture) = levels.at_least(width * context.pixels_per_point());
        let texture = self.0.entry((Arc::as_ptr(owner) as usize, level)).or_insert_with(|| {
            let size = [picture.width(), picture.height()].map(|side| side as usize);
            let image = match coat {
                Coat::Opaque => ColorImage::from_rgb(size, picture),
                Coat::Ink => {
                    // The screen mixes light, not sRGB levels.
                    let inks: [Color32; 256] = std::array::from_fn(|luma| {
                        Color32::from_white_alpha((255.0 * (1.0 - light_of(luma as u8))).round() as u8)
                    });
                    ColorImage::new(size, picture.pixels().map(|pixel| inks[usize::from(pixel[0])]).collect())
                }
            };
            Texture {
                _owner: owner.clone(),
                handle: context.load_texture("picture", image, TextureOptions::LINEAR),
                is_used: true,
            }
        });
        texture.is_used = true;
        texture.handle.id()
    }
}

pub(crate) struct TexturesPlugin;

impl Plugin for TexturesPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Textures>().add_systems(Panels, forget_unused.after(Layer::Floating));
    }
}

fn forget_unused(mut textures: ResMut<Textures>) {
    textures.0.retain(|_, texture| std::mem::take(&mut texture.is_used));
}

/// The whole of a texture.
pub(crate) const WHOLE: egui::Rect = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
