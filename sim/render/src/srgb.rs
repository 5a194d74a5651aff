//! Writing linear light as an 8-bit sRGB PNG.

use crate::strips;
use png::{BitDepth, ColorType, Compression, Encoder, Filter};
use pyrotwin_catalog::material::level_of;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::LazyLock;

/// A power of two, and fine enough that no 8-bit level is skipped, even in the shadows.
const TABLE_STEPS: usize = 8192;
const CHUNK_BYTES: usize = 1 << 16;

/// The 8-bit level of each step of light.
pub(crate) struct Levels([u8; TABLE_STEPS]);

pub(crate) static LEVELS: LazyLock<Levels> =
    LazyLock::new(|| Levels(std::array::from_fn(|step| level_of(step as f32 / (TABLE_STEPS - 1) as f32))));

impl Levels {
    /// The nearest step to some light. It looks nothing up, so that a row can share vector lanes.
    #[inline(always)]
    pub(crate) fn step_of(light: f32) -> u32 {
        /// Adding 2^23 leaves the nearest whole number in a float's low bits.
        const ROUNDER: f32 = 8_388_608.0;
        let light = if light > 0.0 { light } else { 0.0 };
        (if light < 1.0 { light } else { 1.0 } * (TABLE_STEPS - 1) as f32 + ROUNDER).to_bits()
            % TABLE_STEPS as u32
    }

    #[inline(always)]
    pub(crate) fn at(&self, step: u32) -> u8 {
        self.0[step as usize % TABLE_STEPS]
    }
}

/// Writes a PNG whose rows, counted from the top, `draw` gives as bytes in strips of `strip_rows`.
pub(crate) fn write_png(
    out: impl Write,
    size_pixels: [usize; 2],
    colour: ColorType,
    strip_rows: usize,
    draw: impl Fn(Range<usize>) -> Vec<u8> + Sync,
) -> io::Result<()> {
    let mut encoder = Encoder::new(out, size_pixels[0] as u32, size_pixels[1] as u32);
    encoder.set_color(colour);
    encoder.set_depth(BitDepth::Eight);
    encoder.set_compression(Compression::Fast);
    // Grain and scan lines mostly run along the rows. Trying every filter on each would take as long as all the rest.
    encoder.set_filter(Filter::Sub);
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(CHUNK_BYTES)?;
    strips::in_order(strips::threads(), size_pixels[1], strip_rows, draw, |bytes| stream.write_all(bytes))?;
    stream.finish()?;
    Ok(writer.finish()?)
}
