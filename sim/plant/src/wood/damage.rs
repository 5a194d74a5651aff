//! What spoils a sheet: cracks, and holes.

use super::tiles::Tiles;
use super::{CELL_MM, Spot, Surface};
use pyrotwin_catalog::Material;
use pyrotwin_catalog::text::one_line;
use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use std::collections::HashSet;
use std::ops::Range;

/// A crack runs at most this far each way from where it starts. Like the next three, it is an estimate.
const LONGEST_MM: f64 = 9.0;
/// A crack relieves the strain in a square of this side, so no other starts there.
const RELIEVED_MM: f64 = 8.0;
/// The most that it turns from one cell to the next.
const WANDER_RAD: f64 = 0.12;
/// The share of the light that comes back from it.
const CRACK_TONE: f32 = 0.2;
/// The share of a line's heat that has arrived under the beam.
const ARRIVED_SHARE: f64 = 0.5;
/// Holes are looked for in so many rows at a time.
const STRIP_CELLS: usize = 64;
/// Grain and halo never make more than this of a cell's own heat.
const MOST_SENSITIVITY: f32 = 2.0;

/// The cracks in a brittle sheet.
pub(super) struct Cracks {
    /// The heat under the beam that starts one.
    pub from_j_mm2: f32,
    relieved: HashSet<[u32; 2]>,
    lines: Tiles,
    random: Pcg64Mcg,
}

impl Cracks {
    pub(crate) fn new(material: &Material, size_cells: [usize; 2], random: Pcg64Mcg) -> Self {
        let heat_j_mm2 = |light_j_mm2: f64| ARRIVED_SHARE * light_j_mm2 * material.heat.bare_absorptance;
        Self {
            from_j_mm2: material.cracking_j_mm2().map_or(f64::INFINITY, heat_j_mm2) as f32,
            relieved: HashSet::new(),
            lines: Tiles::new(size_cells),
            random,
        }
    }

    /// How far from the beam one can run.
    pub(crate) fn reach_mm(&self) -> f64 {
        if self.from_j_mm2.is_finite() { LONGEST_MM } else { 0.0 }
    }

    #[cold]
    pub(crate) fn start(&mut self, from_cells: [f32; 2]) {
        if !self.relieved.insert(from_cells.map(|cells| (f64::from(cells) * CELL_MM / RELIEVED_MM) as u32)) {
            return;
        }
        let first_rad = self.random.random_range(0.0..std::f64::consts::PI);
        for mut heading_rad in [first_rad, first_rad + std::f64::consts::PI] {
            let mut at_cells = from_cells.map(f64::from);
            for _ in 0..(self.random.random_range(0.4..1.0) * LONGEST_MM / CELL_MM) as usize {
                let [column, row] = at_cells.map(|cells| cells.floor() as isize);
                for [right, up] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
                    self.lines.add(column + right, row + up, 1.0);
                }
                heading_rad += self.random.random_range(-WANDER_RAD..WANDER_RAD);
                let (sine, cosine) = libm::sincos(heading_rad);
                at_cells = [at_cells[0] + cosine, at_cells[1] + sine];
            }
        }
    }

    /// Draws them on a row.
    pub(super) fn draw(&self, row: usize, columns: &Range<usize>, spots: &mut [Spot]) {
        if self.relieved.is_empty() {
            return;
        }
        for (spot, _) in self.lines.touched(row, columns.clone()) {
            spots[spot][..3].iter_mut().for_each(|channel| *channel *= CRACK_TONE);
        }
    }
}

impl Surface {
    /// What the beam has done to the plaque besides marking it, in words.
    pub fn mishaps(&self) -> Vec<String> {
        let name = one_line(&self.material.name);
        let cracked = (!self.cracks.relieved.is_empty()).then(|| format!("the {name} cracked"));
        let cut = self.material.cuttable_mm().filter(|&thickness_mm| self.is_as_deep_as(thickness_mm as f32));
        let cut = cut.map(|thickness_mm| format!("the beam cut through the {thickness_mm} mm {name}"));
        cracked.into_iter().chain(cut).collect()
    }

    /// Its thickness, if it is a sheet and not a board.
    pub fn sheet_mm(&self) -> Option<f64> {
        self.material.body.thickness_mm
    }

    fn is_as_deep_as(&self, depth_mm: f32) -> bool {
        let [columns, rows] = self.size_cells();
        (0..rows).step_by(STRIP_CELLS).any(|first| {
            let strip = first..(first + STRIP_CELLS).min(rows);
            let stretches = strip.clone().flat_map(|row| self.heat_j_mm2.stretches(row, 0..columns));
            let hottest_j_mm2 = stretches.flat_map(|stretch| stretch.1).copied().fold(0.0, f32::max);
            self.scorch.at(MOST_SENSITIVITY * hottest_j_mm2).depth_mm >= depth_mm
                && self.read(0..columns, strip).cells().iter().any(|cell| cell.depth_mm >= depth_mm)
        })
    }
}
