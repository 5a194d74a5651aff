//! The wood from the top down, with the slope of its grooves.

use crate::lighting::{CELL, RELIEF, relief_share};
use pyrotwin_plant::{RowReader, Spot, Surface};
use std::ops::Range;

struct Row {
    spots: Vec<Spot>,
    /// With the first and the last repeated, so that every cell has two neighbours.
    depths_mm: Vec<f32>,
}

pub(crate) struct Relief<'a> {
    reader: RowReader<'a>,
    /// Those of the plaque. At its edge a row is its own neighbour.
    rows: Range<usize>,
    /// The rows above, at and below the present one.
    window: [Row; 3],
    present: Option<usize>,
    shares: Vec<f32>,
}

impl<'a> Relief<'a> {
    /// For the rows `shown` of a plaque that is cut down to `columns` and `rows`.
    pub(crate) fn new(
        surface: &'a Surface,
        columns: &Range<usize>,
        rows: &Range<usize>,
        shown: Range<usize>,
    ) -> Self {
        let read = shown.start.saturating_sub(1).max(rows.start)..(shown.end + 1).min(rows.end);
        let blank = || Row { spots: vec![[0.0; 4]; columns.len()], depths_mm: vec![0.0; columns.len() + 2] };
        Self {
            reader: surface.rows(columns.clone(), read),
            rows: rows.clone(),
            window: [blank(), blank(), blank()],
            present: None,
            shares: vec![0.0; columns.len()],
        }
    }

    /// A row, and the share of the lamp's light that each cell's slope lets it have. It is quickest for the next row down.
    #[inline(always)]
    pub(crate) fn descend_to(&mut self, row: usize) -> (&[Spot], &mut [f32]) {
        if self.present.replace(row) != Some(row + 1) {
            self.take_in((row + 1).min(self.rows.end - 1));
            self.take_in(row);
        }
        self.take_in(row.saturating_sub(1).max(self.rows.start));

        let ([above, here, below], cells) = (&self.window, self.shares.len());
        let (left_mm, right_mm) = (&here.depths_mm[..cells], &here.depths_mm[2..][..cells]);
        let (below_mm, above_mm) = (&below.depths_mm[1..][..cells], &above.depths_mm[1..][..cells]);
        let per_mm = RELIEF / (2.0 * CELL);
        for (cell, share) in self.shares[..cells].iter_mut().enumerate() {
            *share = relief_share([
                (left_mm[cell] - right_mm[cell]) * per_mm,
                (below_mm[cell] - above_mm[cell]) * per_mm,
            ]);
        }
        (&here.spots, &mut self.shares)
    }

    #[inline(always)]
    fn take_in(&mut self, row: usize) {
        self.window.rotate_left(1);
        let Row { spots, depths_mm } = &mut self.window[2];
        self.reader.read(row, spots);
        depths_mm[1..].iter_mut().zip(&*spots).for_each(|(depth_mm, spot)| *depth_mm = spot[3]);
        (depths_mm[0], depths_mm[spots.len() + 1]) = (depths_mm[1], depths_mm[spots.len()]);
    }
}
