//! The grid of the dialects that count in pixels, from the top left.

use crate::{Step, Stroke};
use pyrotwin_catalog::Machine;

/// A position on the very edge between two pixels must fall the same way every time, whatever rounding has
/// done to it. So the edges are moved by one of these shares of a pixel: the one that the job keeps clear of.
const NUDGES: [f64; 2] = [0.02, 0.05];

pub(super) struct PixelGrid {
    pixel_mm: f64,
    top_mm: f64,
    nudges: [f64; 2],
}

impl PixelGrid {
    /// A picture's cells all lie alike on the grid, so its first lit stroke speaks for the rest.
    pub(crate) fn new(machine: &Machine, steps: &[(usize, Step)]) -> Self {
        let top_mm = f64::from(machine.settings.travel_mm[1]);
        let grid = Self { pixel_mm: machine.pixel_mm, top_mm, nudges: [0.0; 2] };
        let first = lit(steps).next().map_or([0.0; 2], |(_, stroke)| grid.ends(stroke)[0]);
        let is_close = |at: f64| (at.rem_euclid(0.5) - NUDGES[0]).abs() < 0.5 * (NUDGES[1] - NUDGES[0]);
        Self { nudges: first.map(|at| NUDGES[usize::from(is_close(at))]), ..grid }
    }

    /// A machine position in pixels.
    pub(crate) fn of(&self, [x_mm, y_mm]: [f64; 2]) -> [f64; 2] {
        [x_mm / self.pixel_mm - self.nudges[0], (self.top_mm - y_mm) / self.pixel_mm - self.nudges[1]]
    }

    pub(crate) fn ends(&self, stroke: &Stroke) -> [[f64; 2]; 2] {
        [stroke.from_mm, stroke.to_mm].map(|[x_mm, y_mm, _]| self.of([x_mm.into(), y_mm.into()]))
    }

    /// The time at full power that gives a pixel's length of the stroke its energy.
    pub(crate) fn time_ms(&self, stroke: &Stroke) -> f64 {
        1000.0 * f64::from(stroke.power) * self.pixel_mm / f64::from(stroke.speed_mm_s)
    }
}

/// The machine position of a place in pixels.
pub(super) fn point_mm(machine: &Machine, [x, y]: [f64; 2]) -> [f64; 2] {
    [x * machine.pixel_mm, f64::from(machine.settings.travel_mm[1]) - y * machine.pixel_mm]
}

/// The table's width and depth in pixels.
pub(super) fn table_pixels(machine: &Machine) -> [f64; 2] {
    let pixels = |axis: usize| f64::from(machine.settings.travel_mm[axis]) / machine.pixel_mm;
    [0, 1].map(|axis| (pixels(axis) + NUDGES[0]).floor().max(1.0))
}

/// The strokes that mark, each with its line.
pub(super) fn lit(steps: &[(usize, Step)]) -> impl Iterator<Item = (usize, &Stroke)> {
    steps.iter().filter_map(|(line, step)| match step {
        Step::Stroke(stroke) if stroke.is_lit() => Some((*line, stroke)),
        _ => None,
    })
}
