//! What has happened in the plant, that it does not remember itself.

use super::{Console, Hands, Inspection};
use crate::Exercise;
use pyrotwin_catalog::Rect;
use pyrotwin_twin::Twin;

/// The plant's plaque takes up its light within this time.
const SETTLING_S: f64 = 2.1;
/// A head that comes this near to a corner of the outline has been there.
const AT_CORNER_MM: f64 = 1.5;

/// The story of the plaque on the bed.
#[derive(Default)]
pub(super) struct Plaque {
    /// The job that last marked it.
    pub job: Option<usize>,
    /// How far the lit beam has gone along X and along Y.
    pub lit_travel_mm: [f64; 2],
    /// When it was last burned, until it has been inspected.
    burned_s: Option<f64>,
    pub inspection: Option<Inspection>,
}

#[derive(Default)]
pub(super) struct Traces {
    pub plaque: Plaque,
    /// Whether the beam has shone since the look before, and has missed the plaque.
    pub is_lit: bool,
    pub is_lit_off_plaque: bool,
    pub is_over_plaque: bool,
    pub inspections: Vec<Inspection>,
    pub had_fire: bool,
    pub has_reached_in: bool,
    pub is_discharged: bool,
    /// The corners of the job's outline that the head has been to, outside a job.
    pub corners: [bool; 4],
    energy_j: f64,
    head_mm: [f64; 2],
}

impl Traces {
    pub(crate) fn forget_frame(&mut self) {
        self.corners = Default::default();
    }

    pub(crate) fn observe(&mut self, exercise: &Exercise, hands: &Hands, twin: &Twin, console: &Console) {
        let (plant, now_s, energy_j) =
            (twin.plant(), twin.elapsed().as_secs_f64(), twin.recording().energy_j);
        let head_mm = plant.on_plaque_mm(plant.head_mm());
        let before_mm = std::mem::replace(&mut self.head_mm, head_mm);
        let is_over_plaque = hands.is_laid && Rect::new([0.0; 2], exercise.sheet.plaque_mm).holds(head_mm);
        let (plaque, is_on_fire) = (&mut self.plaque, plant.flame_mm().is_some());
        self.is_lit = std::mem::replace(&mut self.energy_j, energy_j) < energy_j;
        self.is_lit_off_plaque = plant.emitted_j() > 0.0 && !is_over_plaque;
        self.is_over_plaque = is_over_plaque;
        self.had_fire |= is_on_fire;
        if self.is_lit && is_over_plaque {
            plaque.job = Some(hands.job);
            (0..2).for_each(|axis| plaque.lit_travel_mm[axis] += (head_mm[axis] - before_mm[axis]).abs());
        }
        if self.is_lit || is_on_fire {
            (plaque.burned_s, plaque.inspection) = (Some(now_s), None);
        } else if !console.is_burning
            && plaque.burned_s.take_if(|burned_s| now_s > *burned_s + SETTLING_S).is_some()
        {
            let ideal = exercise.ideal(plaque.job.unwrap_or(hands.job), hands.stock).ok();
            plaque.inspection =
                plant.plaque().zip(ideal).map(|(burned, ideal)| Inspection::of(burned, &ideal));
            self.inspections.extend(plaque.inspection);
        }
        let Rect { min_mm: [left, front], max_mm: [right, back] } = console.outline;
        for (seen, [x_mm, y_mm]) in
            self.corners.iter_mut().zip([[left, front], [right, front], [right, back], [left, back]])
        {
            *seen |= !console.is_burning
                && is_over_plaque
                && (head_mm[0] - x_mm).hypot(head_mm[1] - y_mm) <= AT_CORNER_MM;
        }
    }
}
