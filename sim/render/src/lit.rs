//! The view to send to a customer.

use crate::lighting::Lighting;
use crate::relief::Relief;
use crate::shrink::Shrinker;
use crate::srgb::{LEVELS, Levels, write_png};
use multiversion::multiversion;
use png::ColorType;
use pyrotwin_catalog::Rect;
use pyrotwin_plant::{CELL_MM, Surface};
use std::io::{self, Write};
use std::ops::Range;

const LONGEST_SIDE_PIXELS: usize = 2400;
/// Each strip works out the halo some way beyond itself, so thin ones waste time.
const STRIP_CELLS: usize = 96;

/// Writes a PNG of the whole plaque, bevelled and lit, on a table.
pub fn write_lit(surface: &Surface, out: impl Write) -> io::Result<()> {
    write_cells(surface, surface.size_cells().map(|cells| 0..cells), out)
}

/// The same, with the plaque cut down to `area`, which is measured from its lower left corner.
pub fn write_lit_part(surface: &Surface, area: &Rect, out: impl Write) -> io::Result<()> {
    let cells = [0, 1].map(|axis| {
        let cell_at = |at_mm: f64| ((at_mm / CELL_MM).round() as usize).min(surface.size_cells()[axis]);
        let end = cell_at(area.max_mm[axis]).max(1);
        cell_at(area.min_mm[axis]).min(end - 1)..end
    });
    write_cells(surface, cells, out)
}

fn write_cells(surface: &Surface, cells: [Range<usize>; 2], out: impl Write) -> io::Result<()> {
    let view = View::new(surface, cells);
    write_png(out, view.size_pixels, ColorType::Rgb, STRIP_CELLS.div_ceil(view.factor), |rows| {
        draw(&view, rows)
    })
}

struct View<'a> {
    surface: &'a Surface,
    /// The columns and the rows of the plaque that show.
    cells: [Range<usize>; 2],
    lighting: Lighting,
    /// Cells along the side of a pixel.
    factor: usize,
    size_pixels: [usize; 2],
}

impl<'a> View<'a> {
    fn new(surface: &'a Surface, cells: [Range<usize>; 2]) -> Self {
        let size_cells = cells.each_ref().map(Range::len);
        let canvas_cells = size_cells.map(|cells| cells + 2 * Lighting::border_cells(size_cells));
        let factor = canvas_cells[0].max(canvas_cells[1]).div_ceil(LONGEST_SIDE_PIXELS);
        let lighting = Lighting::new(size_cells, surface.sheet_mm(), factor);
        Self {
            surface,
            cells,
            lighting,
            factor,
            size_pixels: canvas_cells.map(|cells| cells.div_ceil(factor)),
        }
    }
}

/// The bytes of some rows of pixels, which are counted from the top.
#[multiversion(targets("x86_64+avx2"))]
fn draw(view: &View, pixel_rows: Range<usize>) -> Vec<u8> {
    let View { surface, cells: [columns, rows], lighting, factor, size_pixels } = view;
    let (levels, border_cells) = (&*LEVELS, lighting.border_cells);
    let mut bytes = vec![[0; 3]; pixel_rows.len() * size_pixels[0]];
    let mut shrinker = Shrinker::new(*size_pixels, *factor);
    let canvas_rows = shrinker.rows_for(pixel_rows).map(|from_top| size_pixels[1] * factor - 1 - from_top);
    let wood_row = |canvas_row: usize| {
        Some(rows.start + canvas_row.checked_sub(border_cells)?).filter(|row| rows.contains(row))
    };
    let mut wood_rows = canvas_rows.clone().filter_map(wood_row);
    let shown =
        wood_rows.next().map_or(rows.start..rows.start, |top| wood_rows.next_back().unwrap_or(top)..top + 1);
    let mut relief = Relief::new(surface, columns, rows, shown);

    let (mut line, mut steps) = (vec![[0.0; 4]; size_pixels[0] * factor], vec![[0; 4]; size_pixels[0]]);
    let mut byte_rows = bytes.chunks_exact_mut(size_pixels[0]);
    for (turn, canvas_row) in canvas_rows.enumerate() {
        let mut wood = 0..0;
        if let Some(row) = wood_row(canvas_row) {
            wood = border_cells..border_cells + columns.len();
            let (spots, shares) = relief.descend_to(row);
            lighting.on_wood(canvas_row, spots, shares, &mut line[wood.clone()]);
        }
        lighting.on_table(canvas_row, 0, &mut line[..wood.start]);
        lighting.on_table(canvas_row, wood.end, &mut line[wood.end..]);
        if let Some(pixels) = shrinker.push(turn, &line)
            && let Some(bytes) = byte_rows.next()
        {
            for (step, &light) in steps.as_flattened_mut().iter_mut().zip(pixels.as_flattened()) {
                *step = Levels::step_of(light);
            }
            for (bytes, steps) in bytes.iter_mut().zip(&steps) {
                *bytes = [levels.at(steps[0]), levels.at(steps[1]), levels.at(steps[2])];
            }
        }
    }
    bytes.into_flattened()
}

#[cfg(test)]
mod tests {
    use super::{View, draw};
    use crate::strips::in_order;
    use pyrotwin_catalog::material::GrainAxis;
    use pyrotwin_catalog::{Entry, Machine, Material, Rect};
    use pyrotwin_core::pins::OutputFrame;
    use pyrotwin_plant::{Plant, Setup};
    use std::io::Write;

    #[test]
    fn neither_the_threads_nor_the_strips_change_a_bit() {
        // The wider plaque is shrunk by two.
        for (width_mm, grain) in [(14.0, GrainAxis::Y), (130.0, GrainAxis::X)] {
            let mut setup = Setup::new(Rect::new([0.0, 7.0], [width_mm, 6.0]));
            setup.grain = grain;
            let mut plant =
                Plant::new(&Machine::load("grbl").unwrap(), &Material::load("oak").unwrap(), &setup);
            let lit = OutputFrame { laser_duty_counts: 900, ..OutputFrame::default() };
            (0..900).for_each(|_| plant.run_frame(&lit));
            let surface = plant.finish();
            assert!(surface.cell_at([10.0, 3.0]).depth_mm > 0.0);

            let view = View::new(&surface, surface.size_cells().map(|cells| 0..cells));
            let picture = |threads: usize, strip_rows: usize| {
                let mut bytes = Vec::new();
                let take = |strip: &[u8]| bytes.write_all(strip);
                in_order(threads, view.size_pixels[1], strip_rows, |rows| draw(&view, rows), take).unwrap();
                bytes
            };
            let whole = picture(1, 9999);
            assert_eq!(whole.len(), 3 * view.size_pixels[0] * view.size_pixels[1]);
            assert!(whole == picture(3, 7) && whole == picture(4, 1));
        }
    }
}
