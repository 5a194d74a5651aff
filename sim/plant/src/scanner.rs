//! A light sensor and an RFID reader on the head, and what lies under them.

use crate::Setup;
use crate::beam::BeamSample;
use pyrotwin_catalog::machine::Scanner;
use pyrotwin_core::pins::BRIGHTEST_LEVEL;
use std::sync::Arc;

/// The sensor's patch is averaged over a grid with this many cells across it, unless they would be finer
/// than the finest.
const CELLS_ACROSS: f64 = 32.0;
const FINEST_CELL_MM: f64 = 0.25;
/// The share of the light that ink gives back; an estimate.
const INK_BRIGHTNESS: f64 = 0.1;

/// A grey picture that is stretched over the plaque, for the light sensor to read. Clones share its pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Print {
    columns: usize,
    rows: usize,
    lumas: Arc<[u8]>,
}

impl Print {
    /// From lumas row by row, the top row first, with 255 for bare paper. Any that are missing are bare.
    pub fn new(columns: usize, rows: usize, lumas: impl Into<Arc<[u8]>>) -> Self {
        Self { columns, rows, lumas: lumas.into() }
    }

    /// From 0 to 1, at shares of the width and of the height from the lower left corner.
    fn brightness(&self, [across, up]: [f64; 2]) -> f64 {
        let (column, row) =
            ((across * self.columns as f64) as usize, ((1.0 - up) * self.rows as f64) as usize);
        let is_inside = column < self.columns && row < self.rows;
        let luma = self.lumas.get(row.saturating_mul(self.columns).saturating_add(column));
        luma.filter(|_| is_inside).map_or(1.0, |&luma| f64::from(luma) / 255.0)
    }
}

pub(crate) struct Sensors {
    figures: Scanner,
    print: Option<Print>,
    tags: Vec<([f64; 2], u8)>,
    plaque_mm: [f64; 2],
    cell_mm: f64,
    size_cells: [usize; 2],
    /// Which cells hold ink. The plaque itself may be on another thread, and is seconds behind.
    inked: Vec<bool>,
    /// The corner of the grid from which the light was last read, unless ink has come since.
    read_at: Option<[isize; 2]>,
    pub light_level: u8,
    pub tag: u8,
}

/// The cells whose centres lie in a disc. All is measured in cells.
fn disc(centre: [f64; 2], radius: f64) -> impl Iterator<Item = [isize; 2]> {
    let within = |middle: f64, reach: f64| {
        (middle - reach - 0.5).ceil() as isize..=(middle + reach - 0.5).floor() as isize
    };
    within(centre[1], radius).flat_map(move |row| {
        let rise = row as f64 + 0.5 - centre[1];
        within(centre[0], (radius * radius - rise * rise).max(0.0).sqrt()).map(move |column| [column, row])
    })
}

impl Sensors {
    pub(crate) fn new(figures: &Scanner, setup: &Setup) -> Self {
        let (plaque_mm, cell_mm) =
            (setup.plaque.size_mm(), (figures.sees_mm / CELLS_ACROSS).max(FINEST_CELL_MM));
        let size_cells = plaque_mm.map(|side_mm| (side_mm / cell_mm).round() as usize);
        Self {
            figures: figures.clone(),
            print: setup.print.clone(),
            tags: setup.tags.clone(),
            plaque_mm,
            cell_mm,
            size_cells,
            inked: vec![false; size_cells[0] * size_cells[1]],
            read_at: None,
            light_level: BRIGHTEST_LEVEL,
            tag: 0,
        }
    }

    fn index(&self, cell: [isize; 2]) -> Option<usize> {
        let is_inside = (0..2).all(|axis| (0..self.size_cells[axis] as isize).contains(&cell[axis]));
        is_inside.then(|| cell[1] as usize * self.size_cells[0] + cell[0] as usize)
    }

    pub(crate) fn note_ink(&mut self, dot: &BeamSample) {
        let centre = dot.at_mm.map(|at_mm| f64::from(at_mm) / self.cell_mm);
        for cell in disc(centre, dot.blur.deviation_mm() / self.cell_mm) {
            if let Some(index) = self.index(cell).filter(|&index| !self.inked[index]) {
                (self.inked[index], self.read_at) = (true, None);
            }
        }
    }

    /// Reads both sensors, with the head at this point of the bed and of the plaque.
    pub(crate) fn look(&mut self, bed_mm: [f64; 2], plaque_mm: [f64; 2]) {
        let away_mm = |at_mm: &[f64; 2]| libm::hypot(at_mm[0] - bed_mm[0], at_mm[1] - bed_mm[1]);
        self.tag = (self.tags.iter().map(|(at_mm, number)| (away_mm(at_mm), *number)))
            .filter(|(away_mm, _)| *away_mm <= self.figures.reads_within_mm)
            .min_by(|first, second| first.0.total_cmp(&second.0))
            .map_or(0, |(_, number)| number);

        let corner = plaque_mm.map(|at_mm| (at_mm / self.cell_mm).round() as isize);
        if self.read_at.replace(corner) != Some(corner) {
            let patch = disc(corner.map(|cells| cells as f64), 0.5 * self.figures.sees_mm / self.cell_mm);
            let (sum, count) =
                patch.fold((0.0, 0.0), |(sum, count), cell| (sum + self.brightness(cell), count + 1.0));
            self.light_level = (f64::from(BRIGHTEST_LEVEL) * sum / count).round() as u8;
        }
    }

    /// The bed is taken to be as bright as bare paper.
    fn brightness(&self, cell: [isize; 2]) -> f64 {
        let Some(index) = self.index(cell) else { return 1.0 };
        let printed = self.print.as_ref().map_or(1.0, |print| {
            print.brightness(
                [0, 1].map(|axis| (cell[axis] as f64 + 0.5) * self.cell_mm / self.plaque_mm[axis]),
            )
        });
        if self.inked[index] { printed * INK_BRIGHTNESS } else { printed }
    }
}
