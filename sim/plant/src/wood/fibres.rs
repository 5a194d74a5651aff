//! The grain along a row of cells. Along the fibres it changes slowly, so the figure is worked out only at
//! knots, and filled in between them.

use super::CELL_MM;
use super::figure::Figure;
use crate::numbers::between;
use multiversion::multiversion;
use pyrotwin_catalog::material::GrainAxis;
use std::ops::Range;

const KNOT_CELLS: usize = 10;

/// Each part of a line of [`Fibre`](super::figure::Fibre)s.
#[derive(Clone)]
struct Line {
    darker: Vec<f32>,
    sensitivity: Vec<f32>,
}

impl Line {
    /// It is rounded up to whole vectors, which are quicker than the last few of a loop.
    fn new(length: usize) -> Self {
        let blank = vec![0.0; length.next_multiple_of(8)];
        Self { darker: blank.clone(), sensitivity: blank }
    }
}

pub(super) struct Fibres {
    columns: Range<usize>,
    /// With the grain along X, the first has the row's knots. Along Y they are the lines of knots below and above it.
    knots: [Line; 2],
    /// Which line of knots is the lower of those.
    lower_knot: Option<usize>,
    cells: Line,
}

impl Fibres {
    pub(super) fn new(axis: GrainAxis, columns: Range<usize>) -> Self {
        let knots = match axis {
            GrainAxis::X => columns.len() / KNOT_CELLS + 3,
            GrainAxis::Y => columns.len(),
        };
        let cells = Line::new(columns.len() + 2 * KNOT_CELLS);
        Self { columns, knots: [Line::new(knots), Line::new(knots)], lower_knot: None, cells }
    }

    /// How much darker than average each cell of a row is, and how much a dose does to it.
    #[inline(always)]
    pub(super) fn of_row(&mut self, figure: &Figure, row: usize) -> [&[f32]; 2] {
        let mut first = 0;
        match figure.axis {
            GrainAxis::X => {
                first = self.columns.start % KNOT_CELLS;
                let knots = &mut self.knots[0];
                survey(
                    figure,
                    [self.columns.start - first, row],
                    [KNOT_CELLS, 0],
                    &mut knots.darker,
                    &mut knots.sensitivity,
                );
                fill_along(&knots.darker, &mut self.cells.darker);
                fill_along(&knots.sensitivity, &mut self.cells.sensitivity);
            }
            GrainAxis::Y => {
                self.move_to(figure, row / KNOT_CELLS);
                let ([below, above], share) = (&self.knots, (row % KNOT_CELLS) as f32 / KNOT_CELLS as f32);
                fill_across(&below.darker, &above.darker, share, &mut self.cells.darker);
                fill_across(&below.sensitivity, &above.sensitivity, share, &mut self.cells.sensitivity);
            }
        }
        let cells = first..first + self.columns.len();
        [&self.cells.darker[cells.clone()], &self.cells.sensitivity[cells]]
    }

    fn move_to(&mut self, figure: &Figure, knot: usize) {
        let stale = match self.lower_knot.replace(knot) {
            Some(last) if last == knot => return,
            Some(last) if last == knot + 1 => 0..1,
            Some(last) if last + 1 == knot => 1..2,
            _ => 0..2,
        };
        self.knots.swap(0, 1);
        for line in stale {
            let Line { darker, sensitivity } = &mut self.knots[line];
            survey(figure, [(knot + line) * KNOT_CELLS, self.columns.start], [0, 1], darker, sensitivity);
        }
    }
}

/// Works out the figure at even steps from a first cell. Both are counted along and across the grain.
#[multiversion(targets("x86_64+avx2"))]
fn survey(figure: &Figure, first: [usize; 2], step: [usize; 2], darker: &mut [f32], sensitivity: &mut [f32]) {
    let (first, step) = ([first[0] as i32, first[1] as i32], [step[0] as i32, step[1] as i32]);
    for (index, (darker, sensitivity)) in darker.iter_mut().zip(sensitivity).enumerate() {
        let (along, across) = (first[0] + index as i32 * step[0], first[1] + index as i32 * step[1]);
        let fibre = figure.at(along as f32 * CELL_MM as f32, across as f32 * CELL_MM as f32);
        (*darker, *sensitivity) = (fibre.darker, fibre.sensitivity);
    }
}

#[inline(always)]
fn fill_along(knots: &[f32], cells: &mut [f32]) {
    for (stretch, ends) in cells.as_chunks_mut::<KNOT_CELLS>().0.iter_mut().zip(knots.windows(2)) {
        for (index, cell) in stretch.iter_mut().enumerate() {
            *cell = between(ends[0], ends[1], index as f32 / KNOT_CELLS as f32);
        }
    }
}

#[inline(always)]
fn fill_across(below: &[f32], above: &[f32], share: f32, cells: &mut [f32]) {
    for ((cell, &below), &above) in cells.iter_mut().zip(below).zip(above) {
        *cell = between(below, above, share);
    }
}
