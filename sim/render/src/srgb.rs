//! Writing linear light as an 8-bit sRGB PNG.

use png::{BitDepth, ColorType, Compression, Encoder, StreamWriter};
use pyrotwin_catalog::material::level_of;
use std::io::{self, Write};

/// Fine enough that no 8-bit level is skipped, even in the shadows.
const TABLE_STEPS: usize = 8191;

/// Takes a picture's rows from the top, as linear values with their channels interleaved.
pub(crate) struct Rows<'a, W: Write> {
    stream: StreamWriter<'a, W>,
    levels: Vec<u8>,
    bytes: Vec<u8>,
}

impl<W: Write> Rows<'_, W> {
    pub fn push(&mut self, linear: &[f32]) -> io::Result<()> {
        self.bytes.clear();
        let level =
            |value: &f32| self.levels[((value * TABLE_STEPS as f32 + 0.5) as u32 as usize).min(TABLE_STEPS)];
        self.bytes.extend(linear.iter().map(level));
        self.stream.write_all(&self.bytes)
    }
}

/// Writes a PNG whose rows `fill` supplies.
pub(crate) fn write_png<W: Write>(
    out: W,
    size_pixels: [usize; 2],
    colour: ColorType,
    fill: impl FnOnce(&mut Rows<W>) -> io::Result<()>,
) -> io::Result<()> {
    let mut encoder = Encoder::new(out, size_pixels[0] as u32, size_pixels[1] as u32);
    encoder.set_color(colour);
    encoder.set_depth(BitDepth::Eight);
    encoder.set_compression(Compression::Fast);
    let mut writer = encoder.write_header()?;
    let levels = (0..=TABLE_STEPS).map(|step| level_of(step as f32 / TABLE_STEPS as f32)).collect();
    {
        let mut rows = Rows { stream: writer.stream_writer()?, levels, bytes: Vec::new() };
        fill(&mut rows)?;
        rows.stream.finish()?;
    }
    Ok(writer.finish()?)
}
