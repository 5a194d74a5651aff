//! The heat that has spread far: a wide blur of the burn, kept on a coarse grid.

use super::CELL_MM;
use super::profile::bell;
use super::tiles::Tiles;
use crate::numbers::between;
use multiversion::multiversion;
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
    /// The last row, at the blocks' centres, and in the cells from each centre to the next.
    line: Vec<f32>,
    cells: Vec<[f32; BLOCK]>,
}

impl Halo {
    pub(crate) fn new(tiles: &Tiles, deviations_mm: [f64; 2], cells: [&Range<usize>; 2]) -> Self {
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
        let mut sums_j_mm2 = vec![0.0; columns.len().next_multiple_of(BLOCK)];
        for first_row in rows.clone().step_by(BLOCK) {
            let means = &mut heat_j_mm2[block_of(first_row, 1) * blocks[0] + block_of(columns.start, 0)..];
            average(
                tiles,
                columns.clone(),
                first_row..rows.end.min(first_row + BLOCK),
                &mut sums_j_mm2,
                means,
            );
        }
        for (axis, stride) in [1, blocks[0]].into_iter().enumerate() {
            heat_j_mm2 = blurred(&heat_j_mm2, stride, radii[axis], deviations[axis]);
        }
        Self {
            corner,
            blocks_across: blocks[0],
            heat_j_mm2,
            line: vec![0.0; blocks[0]],
            cells: vec![[0.0; BLOCK]; blocks[0]],
        }
    }

    /// The halo along one row of cells, from a column on.
    #[inline(always)]
    pub(super) fn row(&mut self, row: usize, first_column: usize) -> &[f32] {
        let (block_row, up) = self.between_blocks(row);
        let (below, above) = self.heat_j_mm2[block_row * self.blocks_across..].split_at(self.blocks_across);
        for ((value, &below), &above) in self.line.iter_mut().zip(below).zip(above) {
            *value = between(below, above, up);
        }
        for ((cells, &left), &right) in self.cells.iter_mut().zip(&self.line).zip(&self.line[1..]) {
            for (index, cell) in cells.iter_mut().enumerate() {
                *cell = between(left, right, (index as f32 + 0.5) / BLOCK as f32);
            }
        }
        &self.cells.as_flattened()[(first_column as isize - self.corner[0]) as usize - BLOCK / 2..]
    }

    /// The row of blocks whose centre comes before a row's, and how far that lies towards the next.
    #[inline]
    fn between_blocks(&self, row: usize) -> (usize, f32) {
        let past_centre = (row as isize - self.corner[1]) as usize - BLOCK / 2;
        (past_centre / BLOCK, ((past_centre % BLOCK) as f32 + 0.5) / BLOCK as f32)
    }
}

/// Works out the mean heat of each block in a row of them.
#[multiversion(targets("x86_64+avx2"))]
fn average(tiles: &Tiles, columns: Range<usize>, rows: Range<usize>, sums: &mut [f32], means: &mut [f32]) {
    sums.fill(0.0);
    for row in rows {
        for (column, stretch) in tiles.stretches(row, columns.clone()) {
            sums[column - columns.start..].iter_mut().zip(stretch).for_each(|(sum, heat)| *sum += heat);
        }
    }
    for (mean, [first, second, third, fourth]) in means.iter_mut().zip(sums.as_chunks::<BLOCK>().0) {
        *mean = ((first + second) + (third + fourth)) / (BLOCK * BLOCK) as f32;
    }
}

/// Blurs between values `stride` apart. Those within `radius` of an edge come out wrong, and go unused.
#[multiversion(targets("x86_64+avx2"))]
fn blurred(values: &[f32], stride: usize, radius: usize, deviation: f64) -> Vec<f32> {
    let mut result = vec![0.0; values.len()];
    for (tap, weight) in bell(-(radius as f64), 2 * radius + 1, deviation).enumerate() {
        for (sum, value) in result[radius * stride..].iter_mut().zip(&values[tap * stride..]) {
            *sum += weight * value;
        }
    }
    result
}
