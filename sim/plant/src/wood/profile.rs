//! A Gaussian along one axis, laid on the cells.

use super::CELL_MM;

/// Positions within a cell that are told apart.
const PHASES: usize = 32;
/// The tails are cut off this many standard deviations out.
const DEVIATIONS: f64 = 3.0;

/// Cells in a vector.
pub(super) const LANES: usize = 8;

/// The share of a mark that each of a run of cells gets.
#[derive(Clone, Copy)]
pub(super) struct Shares<'a> {
    pub first_cell: isize,
    pub cells: usize,
    /// With a vector of zeros before and after them, so that any vector that overlaps them can be cut out.
    pub padded: &'a [f32],
}

pub(super) struct Profile {
    width_cells: usize,
    /// A padded row of shares for each phase. Each adds up to one, so that no energy is lost.
    table: Vec<f32>,
}

/// A Gaussian's values at `count` whole steps from `first`, scaled to add up to one.
pub(super) fn bell(first: f64, count: usize, deviation: f64) -> impl Iterator<Item = f32> {
    let height = move |index: usize| {
        let deviations = (first + index as f64) / deviation;
        libm::exp(-0.5 * deviations * deviations)
    };
    let total: f64 = (0..count).map(height).sum();
    (0..count).map(move |index| (height(index) / total) as f32)
}

impl Profile {
    pub(crate) fn new(deviation_mm: f64) -> Self {
        // A mark much narrower than a cell would flicker as it crossed them.
        let deviation_cells = (deviation_mm / CELL_MM).max(0.5);
        let width_cells = 2 * (DEVIATIONS * deviation_cells).ceil() as usize;
        let row = |phase: usize| {
            let centre = (width_cells / 2 - 1) as f64 + (phase as f64 + 0.5) / PHASES as f64;
            [0.0; LANES].into_iter().chain(bell(-centre, width_cells, deviation_cells)).chain([0.0; LANES])
        };
        Self { width_cells, table: (0..PHASES).flat_map(row).collect() }
    }

    /// The mark of a beam centred `at_cells` from the plaque's edge, which must not be negative.
    #[inline(always)]
    pub(crate) fn at(&self, at_cells: f32) -> Shares<'_> {
        // Cell centres lie at halves. Counting from the one before the first keeps this positive.
        let phases = ((at_cells + 0.5) * PHASES as f32) as i32 as usize;
        let padded_cells = self.width_cells + 2 * LANES;
        Shares {
            first_cell: (phases / PHASES) as isize - (self.width_cells / 2) as isize,
            cells: self.width_cells,
            padded: &self.table[phases % PHASES * padded_cells..][..padded_cells],
        }
    }
}
