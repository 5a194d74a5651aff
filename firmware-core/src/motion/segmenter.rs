//! Cuts the planner's oldest block into short stretches of constant speed.
//!
//! This is where floating point ends. Progress through a block is an integer, so the segments of a
//! block add up to exactly its steps, however many there are.

use super::planner::{Block, Exit, Planner};
use super::stepper::{STEP_FRACTION_BITS, Segment};
use super::trapezoid::Trapezoid;
use crate::overrides::factor;
use crate::{Board, Overrides};
use core::array::from_fn;

/// As in Grbl. With the stepper's queue it sets how far ahead speeds are fixed, and so job times.
const SEGMENT_S: f32 = 0.01;
/// A block's last segment may run this long, so that no sliver is left over.
const LONGEST_SEGMENT_S: f32 = 1.1 * SEGMENT_S;
/// A speed this far above the cruise is no matter of rounding: an override has lowered the cruise.
const TOO_FAST: f32 = 1.001;
const PROGRESS_BITS: u32 = 32;
const WHOLE_BLOCK: i64 = 1 << PROGRESS_BITS;

#[derive(Default)]
pub(super) struct Segmenter {
    /// How much of the current block has been handed on, out of `WHOLE_BLOCK`.
    progress: i64,
    speed_mm_s: f32,
}

impl Segmenter {
    pub(crate) fn is_stopped(&self) -> bool {
        self.speed_mm_s == 0.0
    }

    /// The next segment, if there is a block and `braking` has not yet brought the head to rest.
    pub(crate) fn next(&mut self, planner: &mut Planner, braking: bool, board: &Board) -> Option<Segment> {
        if braking && self.is_stopped() {
            return None;
        }
        let (&block, Exit { cap_mm_s: exit_cap_mm_s, corner_mm_s }) = planner.current()?;
        let mm_per_progress = block.length_mm / WHOLE_BLOCK as f32;
        let left_mm = (WHOLE_BLOCK - self.progress) as f32 * mm_per_progress;
        let (goal_mm, goal_cap_mm_s) = if braking || self.speed_mm_s > TOO_FAST * block.cruise_mm_s {
            let slow_mm_s = if braking { 0.0 } else { block.cruise_mm_s };
            let excess_mm2_s2 = self.speed_mm_s * self.speed_mm_s - slow_mm_s * slow_mm_s;
            ((excess_mm2_s2 / (2.0 * block.acceleration_mm_s2)).min(left_mm), slow_mm_s)
        } else {
            (left_mm, exit_cap_mm_s)
        };
        let shape = Trapezoid::new(
            goal_mm,
            self.speed_mm_s,
            block.cruise_mm_s,
            goal_cap_mm_s,
            block.acceleration_mm_s2,
        );

        let (duration_s, (distance_mm, speed_mm_s)) = if shape.duration_s() > LONGEST_SEGMENT_S {
            (SEGMENT_S, shape.after(SEGMENT_S))
        } else if goal_mm < left_mm {
            (shape.duration_s(), (goal_mm, goal_cap_mm_s))
        } else {
            (shape.duration_s(), (left_mm, shape.exit_mm_s))
        };
        let progress = if distance_mm < left_mm {
            (self.progress + ((distance_mm / mm_per_progress) as i64).max(1)).min(WHOLE_BLOCK)
        } else {
            WHOLE_BLOCK
        };

        let fine_steps_at = |motor: usize, progress: i64| {
            (i64::from(block.steps[motor]) * progress) >> (PROGRESS_BITS - STEP_FRACTION_BITS)
        };
        let duration_ns = ((duration_s * 1e9) as u32).max(1);
        let mean_mm_s = distance_mm * 1e9 / duration_ns as f32;
        let segment = Segment {
            duration_ns,
            fine_steps: from_fn(|motor| {
                (fine_steps_at(motor, progress) - fine_steps_at(motor, self.progress)) as i32
            }),
            duty_counts: board.duty_counts(power(&block, mean_mm_s, planner.overrides)),
            rest_power: if block.is_by_speed { 0.0 } else { block.power },
            line: block.line,
            speed_mm_s: mean_mm_s,
            is_slowed: mean_mm_s < 0.98 * block.cruise_mm_s,
        };

        if progress == WHOLE_BLOCK {
            planner.retire_current();
            // Rounding may leave the speed a hair over what the corner allows.
            (self.progress, self.speed_mm_s) = (0, speed_mm_s.min(corner_mm_s));
        } else {
            (self.progress, self.speed_mm_s) = (progress, speed_mm_s);
        }
        Some(segment)
    }
}

/// Scaling by a segment's mean speed gives every millimetre the same energy, ramps included. That holds
/// under a feed override too, as far as the laser's power goes.
#[inline]
fn power(block: &Block, mean_mm_s: f32, overrides: Overrides) -> f32 {
    let speed_ratio = (mean_mm_s / block.programmed_mm_s).min(factor(overrides.feed_percent.max(100)));
    block.power * if block.is_by_speed { speed_ratio } else { 1.0 } * factor(overrides.power_percent)
}
