//! The wood: what heat each spot has taken up, and what that makes of it.
//!
//! A parcel of light is absorbed as the wood under the beam allows, and char allows more. Its heat
//! then spreads, further along the grain than across. A cell stores only the heat that reached it.
//! Colour and depth are worked out when a [`Patch`] is read, from that heat, the slower halo of heat
//! around it, and the grain.

mod damage;
mod fibres;
mod figure;
mod halo;
mod ink;
mod patch;
mod profile;
mod rows;
mod tiles;

use crate::beam::{BeamSample, Blur};
use crate::setup::Chance;
use crate::{Light, Setup};
use damage::Cracks;
use figure::Figure;
use ink::Ink;
use multiversion::multiversion;
pub use patch::{Cell, Patch};
use profile::Profile;
use pyrotwin_catalog::machine::Laser;
use pyrotwin_catalog::material::Scorch;
use pyrotwin_catalog::{Material, Rect};
pub use rows::{RowReader, Spot};
use tiles::Tiles;

/// The side of a cell.
pub const CELL_MM: f64 = 0.05;

/// The face of a plaque.
pub struct Surface {
    material: Material,
    scorch: Scorch,
    figure: Figure,
    /// The standard deviations of a focused parcel's mark, along X and along Y.
    mark_mm: [f64; 2],
    /// That mark for each [`Blur`], made on first use.
    profiles: Vec<Option<[Profile; 2]>>,
    /// The halo's standard deviations.
    halo_mm: [f64; 2],
    heat_j_mm2: Tiles,
    ink: Ink,
    cracks: Cracks,
}

impl Surface {
    /// The bare plaque of a setup, to be burned by this laser.
    pub fn new(material: &Material, laser: &Laser, setup: &Setup) -> Self {
        let material = &material.under(laser).with_thickness(setup.thickness_mm);
        let size_mm = setup.plaque.size_mm();
        let size_cells = size_mm.map(|side_mm| ((side_mm / CELL_MM).round() as usize).max(1));
        Self {
            material: material.clone(),
            scorch: Scorch::with_holes(material),
            figure: Figure::new(material, setup.grain, size_mm, setup.random(Chance::Grain)),
            mark_mm: material.mark_mm(laser.spot_mm, setup.grain),
            profiles: (0..=u8::MAX).map(|_| None).collect(),
            halo_mm: material.halo_mm(setup.grain),
            ink: Ink::default(),
            heat_j_mm2: Tiles::new(size_cells),
            cracks: Cracks::new(material, size_cells, setup.random(Chance::Grain)),
        }
    }

    /// Columns and rows. Row 0 is the plaque's lower edge.
    pub fn size_cells(&self) -> [usize; 2] {
        self.heat_j_mm2.size_cells()
    }

    /// The cell at a point, measured from the lower left corner. Reading a [`Patch`] is far faster.
    pub fn cell_at(&self, point_mm: [f64; 2]) -> Cell {
        let [column, row] =
            [0, 1].map(|axis| ((point_mm[axis] / CELL_MM) as usize).min(self.size_cells()[axis] - 1));
        *self.read(column..column + 1, row..row + 1).at(column, row)
    }

    /// The heat that the wood has taken up at a point.
    pub fn dose_j_mm2(&self, point_mm: [f64; 2]) -> f32 {
        self.heat_j_mm2.at(point_mm.map(|at_mm| (at_mm / CELL_MM) as f32)).unwrap_or(0.0)
    }

    /// Burns a copy of a plant's light. Given all of it in order, this ends as the plant's own plaque does.
    pub fn take(&mut self, light: &Light) {
        self.burn(&light.0);
    }

    /// The part of the plaque whose look some light would change.
    pub fn reach_of(&self, light: &Light) -> Option<Rect> {
        /// The halo's coarse grid spreads it a little further.
        const GRID_MM: f64 = 0.6;
        let mut bounds = None;
        light.points_mm().for_each(|point_mm| Rect::grow(&mut bounds, point_mm.map(f64::from)));
        let blur_mm = Blur(light.0.iter().map(|sample| sample.blur.0).max()?).deviation_mm();
        let [mark_mm, halo_mm] = [self.mark_mm, self.halo_mm].map(|[x_mm, y_mm]| x_mm.max(y_mm));
        bounds.map(|bounds| {
            bounds.padded(3.0 * (mark_mm + blur_mm + halo_mm) + GRID_MM + self.cracks.reach_mm())
        })
    }

    /// Takes up light, and gives the milligrams of smoke that it made.
    pub(crate) fn burn(&mut self, samples: &[BeamSample]) -> f64 {
        burn_for_this_processor(self, samples)
    }

    #[inline(always)]
    fn stamp_each(&mut self, samples: &[BeamSample]) -> f64 {
        let heat = &self.material.heat;
        let deepest_mm = self.material.cuttable_mm().or(self.material.body.deepest_mm);
        let (deepest_mm, mut ablating_j) = (deepest_mm.unwrap_or(f64::INFINITY) as f32, 0.0);
        for sample in samples {
            if sample.is_ink {
                self.ink.add(sample, self.heat_j_mm2.size_cells());
                continue;
            }
            let at_cells = sample.at_mm.map(|at_mm| at_mm * (1.0 / CELL_MM) as f32);
            let energy_j = sample.energy_j - heat.threshold_w as f32 * sample.seconds;
            // Light that misses the plaque falls on the bed.
            let Some(heat_j_mm2) = self.heat_j_mm2.at(at_cells).filter(|_| energy_j > 0.0) else { continue };
            let dose = self.scorch.at(heat_j_mm2);
            if heat_j_mm2 >= self.cracks.from_j_mm2 {
                self.cracks.start(at_cells);
            }
            if dose.depth_mm > 0.0 && dose.depth_mm < deepest_mm {
                ablating_j += f64::from(energy_j);
            }
            let profiles = self.profiles[usize::from(sample.blur.0)]
                .get_or_insert_with(|| blurred(self.mark_mm, sample.blur));
            let (across, up) = (profiles[0].at(at_cells[0]), profiles[1].at(at_cells[1]));
            self.heat_j_mm2.stamp(
                across,
                up,
                energy_j * dose.absorptance * (1.0 / (CELL_MM * CELL_MM)) as f32,
            );
        }
        // A density in kg/m3 is in micrograms a cubic millimetre.
        ablating_j / heat.removal_j_mm3 * heat.density_kg_m3 * 0.001
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn burn_for_this_processor(surface: &mut Surface, samples: &[BeamSample]) -> f64 {
    surface.stamp_each(samples)
}

#[cold]
fn blurred(mark_mm: [f64; 2], blur: Blur) -> [Profile; 2] {
    let blur_mm2 = blur.deviation_mm() * blur.deviation_mm();
    mark_mm.map(|sharp_mm| Profile::new((sharp_mm * sharp_mm + blur_mm2).sqrt()))
}
