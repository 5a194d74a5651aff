//! The plaque as the eye takes it in, and its likeness to a golden picture.

use image::{GrayImage, ImageFormat, ImageResult, Luma};
use pyrotwin_catalog::Rect;
use pyrotwin_catalog::material::lightness_of;
use pyrotwin_plant::{CELL_MM, Cell, Surface};
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

const CELLS_PER_PIXEL: usize = 4;
pub(crate) const PIXEL_MM: f64 = CELLS_PER_PIXEL as f64 * CELL_MM;
/// Differences are averaged over this many pixels each way, 0.6 mm in all. That forgives a shift too small
/// to see, and still shows a missing dot.
const REACH_PIXELS: u32 = 1;
/// Pixel rows that are read at once.
const STRIP_ROWS: usize = 32;
const LEVELS_PER_LIGHTNESS: f64 = 2.55;

fn lightness<'a>(cells: impl Iterator<Item = &'a Cell>) -> f64 {
    let (total, count) =
        cells.fold((0.0, 0.0), |(total, count), cell| (total + f64::from(cell.tone), count + 1.0));
    lightness_of(total / count)
}

/// The L* lost in an area that is measured from the plaque's corner, with bare wood taken as 100.
pub(crate) fn darkness(surface: &Surface, area: &Rect) -> f64 {
    let [columns, rows] = [0, 1].map(|axis| {
        let [first, end] =
            [area.min_mm, area.max_mm].map(|corner_mm| (corner_mm[axis] / CELL_MM).round() as usize);
        first.min(end.saturating_sub(1))..end
    });
    (100.0 - lightness(surface.read(columns, rows).cells().iter())).max(0.0)
}

/// A picture whose grey is L*, with bare wood white whatever its grain. Row 0 is the plaque's top.
pub struct Look(pub GrayImage);

impl Look {
    /// How a plaque looks.
    pub fn of(surface: &Surface) -> Self {
        let size_cells = surface.size_cells();
        let [width, height] = size_cells.map(|cells| cells.div_ceil(CELLS_PER_PIXEL));
        let cells_of = |pixels: Range<usize>, axis: usize| {
            pixels.start * CELLS_PER_PIXEL..(pixels.end * CELLS_PER_PIXEL).min(size_cells[axis])
        };
        let mut picture = GrayImage::new(width as u32, height as u32);
        for first in (0..height).step_by(STRIP_ROWS) {
            let strip = first..(first + STRIP_ROWS).min(height);
            let patch = &surface.read(0..size_cells[0], cells_of(strip.clone(), 1));
            for (x, y) in strip.flat_map(|y| (0..width).map(move |x| (x, y))) {
                let cells = cells_of(y..y + 1, 1).flat_map(|row| &patch.row(row)[cells_of(x..x + 1, 0)]);
                let level = (lightness(cells) * LEVELS_PER_LIGHTNESS).round() as u8;
                picture.put_pixel(x as u32, (height - 1 - y) as u32, Luma([level]));
            }
        }
        Self(picture)
    }

    pub(crate) fn load(path: &Path) -> ImageResult<Self> {
        Ok(Self(image::open(path)?.into_luma8()))
    }

    pub(crate) fn to_png(&self) -> ImageResult<Vec<u8>> {
        let mut png = Cursor::new(Vec::new());
        self.0.write_to(&mut png, ImageFormat::Png)?;
        Ok(png.into_inner())
    }

    /// The L* of a pixel. Off the picture there is only bare wood.
    pub fn lightness_at(&self, x: u32, y: u32) -> f64 {
        self.0.get_pixel_checked(x, y).map_or(100.0, |pixel| f64::from(pixel[0]) / LEVELS_PER_LIGHTNESS)
    }

    /// The L* by which it is darker than `other` where they differ most, and that spot, in millimetres
    /// from the plaque's corner.
    pub(crate) fn worst_difference(&self, other: &Self) -> (f64, [f64; 2]) {
        let around = |middle: u32| middle.saturating_sub(REACH_PIXELS)..=middle + REACH_PIXELS;
        let pixels = f64::from((2 * REACH_PIXELS + 1).pow(2));
        let mut worst = (0.0_f64, [0.0; 2]);
        for (x, y, _) in self.0.enumerate_pixels() {
            let near = around(y).flat_map(|y| around(x).map(move |x| (x, y)));
            let darker =
                near.map(|(x, y)| other.lightness_at(x, y) - self.lightness_at(x, y)).sum::<f64>() / pixels;
            if darker.abs() > worst.0.abs() {
                worst =
                    (darker, [x, self.0.height() - 1 - y].map(|pixel| (f64::from(pixel) + 0.5) * PIXEL_MM));
            }
        }
        worst
    }
}
