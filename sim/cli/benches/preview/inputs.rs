//! The benchmark's jobs, which it makes itself.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

const SIDE_PIXELS: u32 = 200;
const PIXEL_MM: f64 = 0.2;

/// Writes `lines` of G-code as senders make it of a picture: a line for each pixel, at 50 mm/s, which is one every
/// 4 ms. It goes over the same square of 40 mm as often as it takes, so that length does not add to area.
pub(crate) fn write_raster(path: &Path, lines: u32) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "G21 G90\nM4 S0\nG1 F3000")?;
    let brightest = 900.0 * (f64::from(SIDE_PIXELS * SIDE_PIXELS) / f64::from(lines)).min(1.0);
    for line in 0..lines {
        let (row, along) = (line / SIDE_PIXELS, line % SIDE_PIXELS);
        let column = if row % 2 == 0 { along + 1 } else { SIDE_PIXELS - 1 - along };
        let [x_mm, y_mm] = [column, row % SIDE_PIXELS].map(|pixels| f64::from(pixels) * PIXEL_MM);
        if along == 0 {
            writeln!(out, "Y{y_mm:.1}S0")?;
        }
        let power = 1.0 + brightest * (0.55 + 0.45 * (0.9 * x_mm).sin() * (0.4 * y_mm).cos());
        writeln!(out, "X{x_mm:.1}S{power:.0}")?;
    }
    writeln!(out, "M5")?;
    out.flush()
}

/// Writes a picture in which every pixel burns, in shades that change at every fourth.
pub(crate) fn write_stripes(path: &Path, side_pixels: u32) -> image::ImageResult<()> {
    let shade = |x: u32, y: u32| image::Luma([((x / 4 + y) % 7 * 32) as u8]);
    image::GrayImage::from_fn(side_pixels, side_pixels, shade).save(path)
}
