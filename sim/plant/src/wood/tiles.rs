//! A grid of numbers, in tiles that are made on first touch. Untouched wood costs nothing.

use super::spot::Shares;
use std::ops::Range;

const SIDE: usize = 64;

type Tile = [[f32; SIDE]; SIDE];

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
    #[inline]
    fn cells(&self, size_cells: usize) -> Range<usize> {
        let end = self.first_cell + self.shares.len() as isize;
        self.first_cell.max(0) as usize..(end.max(0) as usize).min(size_cells)
    }

    #[inline]
    fn of(&self, cells: &Range<usize>) -> &[f32] {
        &self.shares[(cells.start as isize - self.first_cell) as usize..][..cells.len()]
    }
}

impl Tiles {
    pub fn new(size_cells: [usize; 2]) -> Self {
        let [tiles_across, tiles_up] = size_cells.map(|cells| cells.div_ceil(SIDE));
        Self { size_cells, tiles_across, tiles: vec![None; tiles_across * tiles_up] }
    }

    pub fn size_cells(&self) -> [usize; 2] {
        self.size_cells
    }

    #[inline]
    fn index(&self, column: usize, row: usize) -> usize {
        row / SIDE * self.tiles_across + column / SIDE
    }

    /// The value under a point, if that is on the grid.
    #[inline]
    pub fn at(&self, at_cells: [f32; 2]) -> Option<f32> {
        let is_inside = (0..2).all(|axis| (0.0..self.size_cells[axis] as f32).contains(&at_cells[axis]));
        let [column, row] = at_cells.map(|cells| cells as usize);
        is_inside.then(|| {
            self.tiles[self.index(column, row)].as_ref().map_or(0.0, |tile| tile[row % SIDE][column % SIDE])
        })
    }

    /// Adds `amount`, shared out by the product of the two axes' shares.
    #[inline]
    pub fn add(&mut self, across: Shares, up: Shares, amount: f32) {
        for rows in runs(up.cells(self.size_cells[1])) {
            for columns in runs(across.cells(self.size_cells[0])) {
                let index = self.index(columns.start, rows.start);
                let tile = self.tiles[index].get_or_insert_with(|| Box::new([[0.0; SIDE]; SIDE]));
                let column_shares = across.of(&columns);
                for (line, row_share) in tile[rows.start % SIDE..].iter_mut().zip(up.of(&rows)) {
                    let row_amount = amount * row_share;
                    for (cell, share) in line[columns.start % SIDE..].iter_mut().zip(column_shares) {
                        *cell += row_amount * share;
                    }
                }
            }
        }
    }

    /// The touched stretches of one row, each with its first column. The rest is zero.
    pub fn stretches(&self, row: usize, columns: Range<usize>) -> impl Iterator<Item = (usize, &[f32])> {
        runs(columns).filter_map(move |run| {
            let tile = self.tiles[self.index(run.start, row)].as_ref()?;
            Some((run.start, &tile[row % SIDE][run.start % SIDE..][..run.len()]))
        })
    }
}
