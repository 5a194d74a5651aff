//! Reading a surface from the top down, a strip at a time.

use pyrotwin_plant::{Patch, Surface};
use std::ops::Range;

const STRIP_ROWS: usize = 128;

pub(crate) struct Strips<'a> {
    surface: &'a Surface,
    columns: Range<usize>,
    rows: Range<usize>,
    patch: Patch,
}

impl<'a> Strips<'a> {
    pub fn new(surface: &'a Surface, columns: Range<usize>) -> Self {
        Self { surface, columns, rows: 0..0, patch: surface.read(0..0, 0..0) }
    }

    /// A patch that holds `row`, and its neighbours as far as the plaque has them.
    pub fn around(&mut self, row: usize) -> &Patch {
        if !self.rows.contains(&row) {
            self.rows = row.saturating_sub(STRIP_ROWS - 1)..row + 1;
            self.patch = self.surface.read(self.columns.clone(), self.rows.start.saturating_sub(1)..row + 2);
        }
        &self.patch
    }
}
