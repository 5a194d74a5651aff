//! A rectangle of the wood, read all at once.

use super::Surface;
use pyrotwin_catalog::material::luminance_of;
use std::ops::Range;

/// One cell of the plaque's face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// Its reflectance in linear red, green and blue.
    pub colour: [f32; 3],
    /// Its luminance over that of the same spot unburned.
    pub tone: f32,
    /// How much wood is gone.
    pub depth_mm: f32,
}

/// A rectangle of cells. It reads the same however the plaque is cut into patches.
pub struct Patch {
    columns: Range<usize>,
    rows: Range<usize>,
    cells: Vec<Cell>,
}

impl Patch {
    /// A cell, by its place on the whole plaque. It must be one that was read.
    #[inline]
    pub fn at(&self, column: usize, row: usize) -> &Cell {
        &self.row(row)[column - self.columns.start]
    }

    /// The cells of a row, by its place on the whole plaque.
    #[inline]
    pub fn row(&self, row: usize) -> &[Cell] {
        &self.cells[(row - self.rows.start) * self.columns.len()..][..self.columns.len()]
    }

    /// Every cell, row by row from the bottom.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }
}

impl Surface {
    /// Works out the cells in a rectangle, less any part of it that is off the plaque.
    pub fn read(&self, columns: Range<usize>, rows: Range<usize>) -> Patch {
        let on_plaque =
            |cells: Range<usize>, size: usize| cells.start.min(cells.end).min(size)..cells.end.min(size);
        let (columns, rows) =
            (on_plaque(columns, self.size_cells()[0]), on_plaque(rows, self.size_cells()[1]));
        let mut reader = self.rows(columns.clone(), rows.clone());
        let (mut spots, mut cells) =
            (vec![[0.0; 4]; columns.len()], Vec::with_capacity(columns.len() * rows.len()));
        for row in rows.clone() {
            reader.read(row, &mut spots);
            cells.extend(spots.iter().zip(reader.bare_luminances()).map(
                |(&[red, green, blue, depth_mm], bare)| {
                    let colour = [red, green, blue];
                    Cell { colour, tone: luminance_of(colour) / bare, depth_mm }
                },
            ));
        }
        Patch { columns, rows, cells }
    }
}
