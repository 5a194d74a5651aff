//! The heat that has spread far: a wide blur of the burn, kept on a coarse grid.

use super::CELL_MM;
use super::spot::bell;
use super::tiles::Tiles;
use std::ops::Range;

/// Cells along the side of a coarse block.
const BLOCK: usize = 4;
const DEVIATIONS: f64 = 2.5;

/// The halo over part of the plaque.
pub(super) struct Halo {
    /// The cell at the corner of the first block, which may lie off the plaque.
    corner: [isize; 2],
    blocks_across: usize,
    heat_j_mm2: Vec<f32>,
}

impl Halo {
    pub fn new(tiles: &Tiles, deviations_mm: [f64; 2], cells: [&Range<usize>; 2]) -> Self {
        let deviations = deviations_mm.map(|deviation_mm| deviation_mm / (CELL_MM * BLOCK as f64));
        let radii = deviations.map(|blocks| (DEVIATIONS * blocks).ceil() as usize);
        // One more block all round leaves something to interpolate towards.
        let corner = [0, 1]
            .map(|axis| ((cells[axis].start / BLOCK) as isize - radii[axis] as isize - 1) * BLOCK as isize);
        let blocks = [0, 1]
            .map(|axis| cells[axis].end.div_ceil(BLOCK) - cells[axis].start / BLOCK + 2 * radii[axis] + 2);
        let [columns, rows] = [0, 1].map(|axis| {
            let end = corner[axis] + (blocks[axis] * BLOCK) as isize;
            corner[axis].max(0) as usize..(end as usize).min(tiles.size_cells()[axis])
        });

        let mut heat_j_mm2 = vec![0.0; blocks[0] * blocks[1]];
        let block_of = |cell: usize, axis: usize| (cell as isize - corner[axis]) as usize / BLOCK;
        for row in rows {
            for (column, stretch) in tiles.stretches(row, columns.clone()) {
                let sums = &mut heat_j_mm2[block_of(row, 1) * blocks[0] + block_of(column, 0)..];
                for (sum, part) in sums.iter_mut().zip(stretch.chunks(BLOCK)) {
                    *sum += part.iter().sum::<f32>() / (BLOCK * BLOCK) as f32;
                }
            }
        }
        for (axis, stride) in [1, blocks[0]].into_iter().enumerate() {
            heat_j_mm2 = blurred(&heat_j_mm2, stride, radii[axis], deviations[axis]);
        }
        Self { corner, blocks_across: blocks[0], heat_j_mm2 }
    }

    /// The halo along one row of cells.
    pub fn row(&self, row: usize, columns: Range<usize>) -> impl Iterator<Item = f32> {
        let (block_row, up) = self.between_blocks(row, 1);
        let (below, above) = self.heat_j_mm2[block_row * self.blocks_across..].split_at(self.blocks_across);
        let line: Vec<f32> =
            below.iter().zip(above).map(|(below, above)| below + (above - below) * up).collect();
        columns.map(move |column| {
            let (block, along) = self.between_blocks(column, 0);
            line[block] + (line[block + 1] - line[block]) * along
        })
    }

    /// The block whose centre comes before a cell's, and how far the cell lies towards the next.
    #[inline]
    fn between_blocks(&self, cell: usize, axis: usize) -> (usize, f32) {
        let past_centre = (cell as isize - self.corner[axis]) as usize - BLOCK / 2;
        (past_centre / BLOCK, ((past_centre % BLOCK) as f32 + 0.5) / BLOCK as f32)
    }
}

/// Blurs between values `stride` apart. Those within `radius` of an edge come out wrong, and go unused.
fn blurred(values: &[f32], stride: usize, radius: usize, deviation: f64) -> Vec<f32> {
    let mut result = vec![0.0; values.len()];
    for (tap, weight) in bell(-(radius as f64), 2 * radius + 1, deviation).enumerate() {
        for (sum, value) in result[radius * stride..].iter_mut().zip(&values[tap * stride..]) {
            *sum += weight * value;
        }
    }
    result
}
