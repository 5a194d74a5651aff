//! A grid of numbers, in tiles that are made on first touch. Untouched wood costs nothing.

use super::profile::{LANES, Shares};
use std::ops::Range;

const SIDE: usize = 64;

#[derive(Clone)]
#[repr(align(32))]
struct Tile([[f32; SIDE]; SIDE]);

pub(super) struct Tiles {
    size_cells: [usize; 2],
    tiles_across: usize,
    tiles: Vec<Option<Box<Tile>>>,
}

/// Cuts a run of cells where it crosses from tile to tile.
#[inline]
fn runs(cells: Range<usize>) -> impl Iterator<Item = Range<usize>> + Clone {
    let tiles = if cells.is_empty() { 0..0 } else { cells.start / SIDE..cells.end.div_ceil(SIDE) };
    tiles.map(move |tile| cells.start.max(tile * SIDE)..cells.end.min((tile + 1) * SIDE))
}

impl Shares<'_> {
    /// The cells that lie on a plaque `size_cells` long.
    #[inline(always)]
    fn within(&self, size_cells: usize) -> Range<usize> {
        let end = self.first_cell + self.cells as isize;
        self.first_cell.max(0) as usize..(end.max(0) as usize).min(size_cells)
    }

    /// Those from a cell on, which is at most a vector before the first.
    #[inline(always)]
    fn from(&self, cell: usize) -> &[f32] {
        &self.padded[((cell + LANES) as isize - self.first_cell) as usize..]
    }
}

#[cold]
fn blank() -> Box<Tile> {
    Box::new(Tile([[0.0; SIDE]; SIDE]))
}

impl Tiles {
    pub(crate) fn new(size_cells: [usize; 2]) -> Self {
        let [tiles_across, tiles_up] = size_cells.map(|cells| cells.div_ceil(SIDE));
        Self { size_cells, tiles_across, tiles: vec![None; tiles_across * tiles_up] }
    }

    pub(crate) fn size_cells(&self) -> [usize; 2] {
        self.size_cells
    }

    #[inline]
    fn index(&self, column: usize, row: usize) -> usize {
        row / SIDE * self.tiles_across + column / SIDE
    }

    /// The value under a point, if that is on the grid.
    #[inline]
    pub(crate) fn at(&self, at_cells: [f32; 2]) -> Option<f32> {
        let (column, row) = (at_cells[0] as i32 as usize, at_cells[1] as i32 as usize);
        let is_inside = at_cells[0] >= 0.0
            && at_cells[1] >= 0.0
            && column < self.size_cells[0]
            && row < self.size_cells[1];
        is_inside.then(|| {
            self.tiles[self.index(column, row)].as_ref().map_or(0.0, |tile| tile.0[row % SIDE][column % SIDE])
        })
    }

    /// Adds to one cell, if it is on the grid.
    pub(super) fn add(&mut self, column: isize, row: isize, amount: f32) {
        let (column, row) = (column as usize, row as usize);
        if column < self.size_cells[0] && row < self.size_cells[1] {
            let index = self.index(column, row);
            self.tiles[index].get_or_insert_with(blank).0[row % SIDE][column % SIDE] += amount;
        }
    }

    /// Adds `amount`, shared out by the product of the two axes' shares.
    ///
    /// It works in whole, aligned vectors. One stamp mostly covers the last, and a processor can pass a store on to
    /// the next load only if they match.
    #[inline(always)]
    pub(super) fn stamp(&mut self, across: Shares, up: Shares, amount: f32) {
        let (columns, Range { start: mut row, end: top }) =
            (across.within(self.size_cells[0]), up.within(self.size_cells[1]));
        while row < top {
            let row_shares = &up.from(row)[..(top - row).min(SIDE - row % SIDE)];
            for column in (columns.start / LANES..columns.end.div_ceil(LANES)).map(|vector| vector * LANES) {
                let Some(&shares) = across.from(column).first_chunk::<LANES>() else { continue };
                let index = self.index(column, row);
                let lines = &mut self.tiles[index].get_or_insert_with(blank).0[row % SIDE..];
                for (line, row_share) in lines.iter_mut().zip(row_shares) {
                    let cells = &mut line.as_chunks_mut::<LANES>().0[column % SIDE / LANES];
                    let (mut sums, row_amount) = (*cells, amount * row_share);
                    for lane in 0..LANES {
                        sums[lane] += row_amount * shares[lane];
                    }
                    *cells = sums;
                }
            }
            row += row_shares.len();
        }
    }

    /// The touched stretches of one row, each with its first column. The rest is zero.
    pub(crate) fn stretches(
        &self,
        row: usize,
        columns: Range<usize>,
    ) -> impl Iterator<Item = (usize, &[f32])> {
        runs(columns).filter_map(move |run| {
            let tile = self.tiles[self.index(run.start, row)].as_ref()?;
            Some((run.start, &tile.0[row % SIDE][run.start % SIDE..][..run.len()]))
        })
    }

    /// The cells of one row that are not zero, each with its place among `columns`.
    pub(super) fn touched(&self, row: usize, columns: Range<usize>) -> impl Iterator<Item = (usize, f32)> {
        let first = columns.start;
        let stretches = self.stretches(row, columns);
        stretches
            .flat_map(move |(column, stretch)| (column - first..).zip(stretch.iter().copied()))
            .filter(|cell| cell.1 > 0.0)
    }
}
