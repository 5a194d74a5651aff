//! The wood at a coarser grain, for a screen that does its own lighting.

use crate::lighting::{RELIEF, relief_share};
use pyrotwin_plant::{CELL_MM, Surface};
use std::ops::Range;

/// The mean of a square of cells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Texel {
    /// Its reflectance in linear red, green and blue.
    pub colour: [f32; 3],
    /// Its luminance over that of the same spot unburned.
    pub tone: f32,
    /// How steeply the surface seems to rise along X and Y.
    pub slope: [f32; 2],
}

impl Texel {
    /// Its colour under the lamp of the [lit picture](crate::write_lit).
    pub fn lit(&self) -> [f32; 3] {
        const LAMPS_SHARE: f32 = 0.65;
        let light = 1.0 + LAMPS_SHARE * (relief_share(self.slope) - 1.0);
        self.colour.map(|channel| channel * light)
    }
}

/// Works out texels of `side_cells`, row by row from the bottom. Beyond the plaque its edge is repeated.
pub fn texels(surface: &Surface, [columns, rows]: [Range<usize>; 2], side_cells: usize) -> Vec<Texel> {
    let size_cells = surface.size_cells();
    // One more texel all round gives the slopes.
    let cells_of = |texels: &Range<usize>, axis: usize| -> Vec<usize> {
        let ringed = texels.start * side_cells..(texels.end + 2) * side_cells;
        ringed.map(|cell| cell.saturating_sub(side_cells).min(size_cells[axis] - 1)).collect()
    };
    let [cell_columns, cell_rows] = [cells_of(&columns, 0), cells_of(&rows, 1)];
    let span = |cells: &[usize]| cells[0]..cells[cells.len() - 1] + 1;
    let patch = surface.read(span(&cell_columns), span(&cell_rows));

    let (width, share) = (columns.len() + 2, 1.0 / (side_cells * side_cells) as f32);
    let mut means = vec![(Texel::default(), 0.0); width * (rows.len() + 2)];
    for (index, &row) in cell_rows.iter().enumerate() {
        let (cells, line) = (patch.row(row), &mut means[index / side_cells * width..]);
        for ((texel, depth_mm), square) in line.iter_mut().zip(cell_columns.chunks(side_cells)) {
            for cell in square.iter().map(|column| &cells[column - cell_columns[0]]) {
                texel.colour = [0, 1, 2].map(|channel| texel.colour[channel] + share * cell.colour[channel]);
                texel.tone += share * cell.tone;
                *depth_mm += share * cell.depth_mm;
            }
        }
    }
    let per_mm = RELIEF / (2.0 * CELL_MM as f32 * side_cells as f32);
    let inner = (1..=rows.len()).flat_map(|row| row * width + 1..(row + 1) * width - 1);
    let slope_at =
        |index: usize| [1, width].map(|step| (means[index - step].1 - means[index + step].1) * per_mm);
    inner.map(|index| Texel { slope: slope_at(index), ..means[index].0 }).collect()
}
