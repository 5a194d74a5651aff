//! Reading a surface from the top down, a strip at a time, one strip ahead of whoever draws it.

use crossbeam_channel::{Receiver, bounded};
use pyrotwin_plant::{Patch, Surface};
use std::ops::Range;
use std::thread;

const STRIP_ROWS: usize = 64;

pub(crate) struct Strips {
    /// Each with the lowest row that it serves.
    coming: Receiver<(usize, Patch)>,
    present: (usize, Patch),
}

impl Strips {
    /// Lets `draw` use the strips of a rectangle of cells while another thread works them out.
    pub fn read<T>(
        surface: &Surface,
        columns: Range<usize>,
        rows: Range<usize>,
        draw: impl FnOnce(Self) -> T,
    ) -> T {
        let (ready, coming) = bounded(1);
        thread::scope(|scope| {
            scope.spawn(move || {
                rows.clone().rev().step_by(STRIP_ROWS).try_for_each(|top| {
                    let lowest = (top + 1).saturating_sub(STRIP_ROWS).max(rows.start);
                    // This fails only when the drawing has been given up.
                    ready
                        .send((lowest, surface.read(columns.clone(), lowest.saturating_sub(1)..top + 2)))
                        .ok()
                })
            });
            draw(Self { coming, present: (usize::MAX, surface.read(0..0, 0..0)) })
        })
    }

    /// A patch that holds `row`, and its neighbours as far as the plaque has them. Rows must not rise.
    pub fn around(&mut self, row: usize) -> &Patch {
        while row < self.present.0
            && let Ok(next) = self.coming.recv()
        {
            self.present = next;
        }
        &self.present.1
    }
}
