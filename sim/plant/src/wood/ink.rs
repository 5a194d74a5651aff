//! Ink on the plaque: a layer of its own, which tints whatever lies under it.

use super::tiles::Tiles;
use super::{CELL_MM, Spot};
use crate::beam::BeamSample;
use std::ops::Range;

/// What dark blue ink leaves of linear red, green and blue; an estimate.
const TINT: [f32; 3] = [0.015, 0.03, 0.2];

/// How much of each cell is covered, once there is any ink. More than 1 counts as 1.
#[derive(Default)]
pub(super) struct Ink(Option<Tiles>);

impl Ink {
    /// Adds a round dot to a plaque of this size.
    #[cold]
    pub(crate) fn add(&mut self, dot: &BeamSample, size_cells: [usize; 2]) {
        let cover = self.0.get_or_insert_with(|| Tiles::new(size_cells));
        let centre = dot.at_mm.map(|at_mm| at_mm / CELL_MM as f32 - 0.5);
        let radius = (dot.blur.deviation_mm() / CELL_MM) as f32;
        let [columns, rows] = centre.map(|at| (at - radius).ceil() as isize..=(at + radius).floor() as isize);
        for row in rows {
            for column in columns.clone() {
                let [across, up] = [column as f32 - centre[0], row as f32 - centre[1]];
                // The rim is soft over half a cell.
                cover.add(column, row, (2.0 * (radius - (across * across + up * up).sqrt())).clamp(0.0, 1.0));
            }
        }
    }

    /// Tints a row.
    pub(super) fn tint(&self, row: usize, columns: &Range<usize>, spots: &mut [Spot]) {
        for (spot, share) in self.0.iter().flat_map(|cover| cover.touched(row, columns.clone())) {
            for (channel, tint) in spots[spot].iter_mut().zip(TINT) {
                *channel *= 1.0 + (tint - 1.0) * share.min(1.0);
            }
        }
    }
}
