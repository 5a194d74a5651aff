//! Following lit strokes with as few bytes as their shape allows.
//!
//! From where the head stands, each likely pair of rates is repeated for as long as it keeps near the path,
//! and the run that gets furthest for its bytes is taken. A move gets the energy of the stretch of path that
//! it covers, so the dose depends on neither its direction nor its length.

use super::compile::MOST_ENERGY_IN_RUN;
use super::{Scale, dot, fastest, length, minus, plus};
use pyrotwin_core::dialect::byte_code::HIGHEST;

/// How far the head may stray from a straight line.
const LINE_TOLERANCE_MM: f64 = 0.15;
/// Less for a curve, whose chords are already off it.
const CURVE_TOLERANCE_MM: f64 = 0.1;
/// A turn of more than 40 degrees is a corner, and a move ends on it.
const CORNER_COSINE: f64 = 0.766;
/// So does one where the dose changes by more than this share.
const DOSE_STEP: f64 = 0.05;
/// Weaker strokes are hurried, since one step of so low an intensity would show.
const LEAST_FINE_INTENSITY: f64 = 4.0;
/// A move may be this much faster than its stroke, to give the rates some choice.
const SPEED_SLACK: f64 = 1.1;
/// The share of its worth that a run loses by using all of the tolerance.
const STRAYING_COST: f64 = 0.2;

/// A stroke, measured from the lattice's zero.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub line: usize,
    pub from_mm: [f64; 2],
    pub to_mm: [f64; 2],
    pub seconds: f64,
    pub energy: f64,
}

impl Leg {
    fn way_mm(&self) -> [f64; 2] {
        minus(self.to_mm, self.from_mm)
    }

    fn length_mm(&self) -> f64 {
        length(self.way_mm())
    }

    fn energy_per_mm(&self) -> f64 {
        self.energy / self.length_mm()
    }
}

/// A move whose intensity is still to be rounded.
pub(super) struct Hop {
    pub line: usize,
    pub rates: [i32; 2],
    pub energy: f64,
}

/// Lit strokes that join smoothly.
#[derive(Default)]
pub(super) struct Path {
    /// Each with the length and the energy of those before it.
    legs: Vec<(Leg, f64, f64)>,
    length_mm: f64,
    energy: f64,
}

impl Path {
    pub(crate) fn leads_into(&self, next: &Leg) -> bool {
        self.legs.last().is_some_and(|(last, ..)| {
            last.to_mm == next.from_mm
                && dot(last.way_mm(), next.way_mm()) >= CORNER_COSINE * last.length_mm() * next.length_mm()
                && (next.energy_per_mm() / last.energy_per_mm() - 1.0).abs() <= DOSE_STEP
        })
    }

    pub(crate) fn push(&mut self, leg: Leg) {
        self.legs.push((leg, self.length_mm, self.energy));
        self.length_mm += leg.length_mm();
        self.energy += leg.energy;
    }

    pub(crate) fn end_mm(&self) -> Option<[f64; 2]> {
        self.legs.last().map(|(leg, ..)| leg.to_mm)
    }

    /// The moves between the cells of its two ends.
    pub(crate) fn trace(&self, [start, end]: [[i32; 2]; 2], scale: &Scale) -> Vec<Hop> {
        let tolerance_mm = if self.legs.len() == 1 { LINE_TOLERANCE_MM } else { CURVE_TOLERANCE_MM };
        let cell_mm = scale.mm_per_rate[0].max(scale.mm_per_rate[1]);
        let tracer =
            Tracer { path: self, scale, end, cell_mm, tolerance_mm: tolerance_mm.max(0.8 * cell_mm) };
        let (mut here, mut hops) = (Place { cell: start, along_mm: 0.0 }, Vec::new());
        while here.along_mm < self.length_mm {
            for next in tracer.best_run(here) {
                hops.push(Hop {
                    line: self.leg_at(here.along_mm).line,
                    rates: minus(next.cell, here.cell),
                    energy: self.energy_to(next.along_mm) - self.energy_to(here.along_mm),
                });
                here = next;
            }
        }
        hops
    }

    fn index_at(&self, along_mm: f64) -> usize {
        self.legs.partition_point(|&(_, before_mm, _)| before_mm <= along_mm).saturating_sub(1)
    }

    fn leg_at(&self, along_mm: f64) -> &Leg {
        &self.legs[self.index_at(along_mm)].0
    }

    fn point_mm(&self, along_mm: f64) -> [f64; 2] {
        let (leg, before_mm, _) = &self.legs[self.index_at(along_mm)];
        let share = ((along_mm - before_mm) / leg.length_mm()).min(1.0);
        plus(leg.from_mm, leg.way_mm().map(|way_mm| way_mm * share))
    }

    fn energy_to(&self, along_mm: f64) -> f64 {
        let (leg, before_mm, energy) = &self.legs[self.index_at(along_mm)];
        energy + (along_mm - before_mm) * leg.energy_per_mm()
    }
}

/// Where the head is, and how much of the path it has covered.
#[derive(Clone, Copy)]
struct Place {
    cell: [i32; 2],
    along_mm: f64,
}

struct Tracer<'a> {
    path: &'a Path,
    scale: &'a Scale,
    end: [i32; 2],
    cell_mm: f64,
    tolerance_mm: f64,
}

impl Tracer<'_> {
    /// Never empty, and always further along.
    fn best_run(&self, here: Place) -> Vec<Place> {
        let (mut best, mut best_worth) = (vec![self.creep(here)], 0.0);
        for rates in self.likely_rates(here) {
            let (mut run, mut last, mut worst_mm) = (Vec::new(), here, 0.0_f64);
            while let Some((next, off_mm)) = self.try_move(last, rates) {
                run.push(next);
                (last, worst_mm) = (next, worst_mm.max(off_mm));
            }
            let bytes = if run.len() == 1 { 3.0 } else { 4.0 + run.len() as f64 };
            // A run that stops short of the end leaves a remnant to pay for.
            let bytes = if last.along_mm < self.path.length_mm { bytes } else { bytes - 1.5 };
            let straying = STRAYING_COST * worst_mm / self.tolerance_mm;
            let worth = (last.along_mm - here.along_mm) / bytes * (1.0 - straying);
            if worth > best_worth {
                (best, best_worth) = (run, worth);
            }
        }
        best
    }

    /// A cell's length onwards, for when no move keeps to the rules.
    fn creep(&self, here: Place) -> Place {
        let along_mm = here.along_mm + self.scale.mm_per_rate[0].min(self.scale.mm_per_rate[1]);
        if along_mm >= self.path.length_mm {
            return self.towards(here, self.end, self.path.length_mm);
        }
        self.towards(here, self.scale.nearest_cell(self.path.point_mm(along_mm)), along_mm)
    }

    fn towards(&self, here: Place, cell: [i32; 2], along_mm: f64) -> Place {
        let rates = minus(cell, here.cell).map(|rate| rate.clamp(-i32::from(HIGHEST), HIGHEST.into()));
        Place { cell: plus(here.cell, rates), along_mm }
    }

    /// Those that end beside the path, no further on than its speed takes the head in one move.
    fn likely_rates(&self, here: Place) -> Vec<[i32; 2]> {
        let leg = self.path.leg_at(here.along_mm);
        let at_its_speed_mm = leg.length_mm() / leg.seconds * self.scale.move_s;
        let reach_mm = (SPEED_SLACK * at_its_speed_mm)
            .max(LEAST_FINE_INTENSITY / leg.energy_per_mm())
            .clamp(1.5 * self.cell_mm, 1.5 * f64::from(HIGHEST) * self.cell_mm);
        let mut all = Vec::new();
        for cells in 0..=(reach_mm / self.cell_mm).ceil() as i32 {
            let ahead_mm = self.path.point_mm(here.along_mm + f64::from(cells) * self.cell_mm);
            let rates = minus(self.scale.nearest_cell(ahead_mm), here.cell);
            all.extend((0..9).map(|index| plus(rates, [index % 3 - 1, index / 3 - 1])));
        }
        all.retain(|&rates| fastest(rates) <= HIGHEST.into() && length(self.scale.mm(rates)) <= reach_mm);
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Where a move ends and how far it strays, unless it strays too far, gains nothing or needs too much light.
    fn try_move(&self, here: Place, rates: [i32; 2]) -> Option<(Place, f64)> {
        let (path, cell) = (self.path, plus(here.cell, rates));
        let [from_mm, to_mm, way_mm] = [here.cell, cell, rates].map(|cell| self.scale.mm(cell));
        let guess_mm = here.along_mm + length(way_mm);
        let is_last = cell == self.end && guess_mm + 2.0 * self.cell_mm >= path.length_mm;
        let along_mm = if is_last {
            path.length_mm
        } else {
            let (leg, before_mm, _) = &path.legs[path.index_at(guess_mm)];
            before_mm + dot(minus(to_mm, leg.from_mm), leg.way_mm()) / leg.length_mm()
        };
        let least_gain_mm = if is_last { 0.0 } else { 0.5 * length(way_mm).max(0.5 * self.cell_mm) };
        let energy = path.energy_to(along_mm) - path.energy_to(here.along_mm);
        if along_mm <= here.along_mm + least_gain_mm
            || !is_last && along_mm > path.length_mm - 0.5 * self.cell_mm
            || energy > MOST_ENERGY_IN_RUN && fastest(rates) > 1
        {
            return None;
        }
        let joints = &path.legs[path.index_at(here.along_mm)..path.index_at(along_mm)];
        let off_mm =
            joints.iter().fold(length(minus(to_mm, path.point_mm(along_mm))), |off_mm, (leg, ..)| {
                let joint_mm = minus(leg.to_mm, from_mm);
                let share =
                    (dot(joint_mm, way_mm) / dot(way_mm, way_mm).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
                off_mm.max(length(minus(joint_mm, way_mm.map(|way_mm| way_mm * share))))
            });
        (off_mm <= self.tolerance_mm).then_some((Place { cell, along_mm }, off_mm))
    }
}
