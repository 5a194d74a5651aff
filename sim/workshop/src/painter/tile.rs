//! A square of the plaque, ready for a graphics card.

use super::srgb;
use pyrotwin_render::Texel;

/// The side of a tile.
pub const TILE_TEXELS: usize = 128;
/// The sizes that it comes in, each half the last.
pub const LEVELS: usize = 5;

/// A square of the plaque. Each level is RGBA bytes, from the bottom row up.
pub struct Tile {
    /// Its column and row on the [sheet](super::Sheet).
    pub at: [usize; 2],
    /// In sRGB.
    pub colours: [Vec<u8>; LEVELS],
    /// The surface's normals, from 0 for -1 to 255 for 1.
    pub normals: [Vec<u8>; LEVELS],
}

impl Tile {
    pub(super) fn new(at: [usize; 2], mut texels: Vec<Texel>) -> Self {
        let mut tile = Self { at, colours: Default::default(), normals: Default::default() };
        let opaque = |[red, green, blue]: [u8; 3]| [red, green, blue, u8::MAX];
        for level in 0..LEVELS {
            tile.colours[level] = texels.iter().flat_map(|texel| opaque(srgb(texel.colour))).collect();
            tile.normals[level] = texels.iter().flat_map(|texel| opaque(normal(texel.slope))).collect();
            texels = halved(&texels, TILE_TEXELS >> level);
        }
        tile
    }
}

fn normal([along_x, along_y]: [f32; 2]) -> [u8; 3] {
    let scale = 127.0 / (1.0 + along_x * along_x + along_y * along_y).sqrt();
    [-along_x, -along_y, 1.0].map(|part| (128.0 + part * scale) as u8)
}

fn halved(texels: &[Texel], side: usize) -> Vec<Texel> {
    let corners = (0..side).step_by(2).flat_map(|row| (row * side..(row + 1) * side).step_by(2));
    let mean_at = |corner: usize| {
        let four = [0, 1, side, side + 1].map(|step| &texels[corner + step]);
        let mut mean = Texel::default();
        mean.colour =
            [0, 1, 2].map(|channel| 0.25 * four.iter().map(|texel| texel.colour[channel]).sum::<f32>());
        mean.slope = [0, 1].map(|axis| 0.25 * four.iter().map(|texel| texel.slope[axis]).sum::<f32>());
        mean
    };
    corners.map(mean_at).collect()
}
