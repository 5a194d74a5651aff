//! The look-ahead: how fast each queued move may be entered.
//!
//! Two things cap the speed at which the head may pass from one block into the next.
//!
//! **The corner.** Nothing with mass turns a sharp corner at speed, but a belt has some give.
//! Imagine the corner rounded by a circle that touches both lines and misses the corner's point by
//! the junction deviation `d`. If the lines meet at an inner angle `t`, that circle has radius
//! `r = d s / (1 - s)`, where `s = sin(t / 2)`. Going round it at speed `v` takes an acceleration of
//! `v^2 / r`, so the cap is `v^2 = a r`. A straight joint has no cap and a reversal has a cap of zero.
//! The path itself is never rounded.
//!
//! **The end of the queue.** The host may fall silent at any byte, so the head must always be able to
//! stop within the moves already known. A block of length `l` that must be left at `u` or less may be
//! entered at `v^2 = u^2 + 2 a l` or less. Each new block pushes the stop further away, so this rule
//! runs from the newest block backwards, and ends early at the first block that it leaves unchanged.
//!
//! These are only ceilings. No forward pass works out what speed can really be reached, because the
//! segmenter does that as it goes, from the speed that the head has at that moment. Ceilings only ever
//! rise, so a speed that was safe when chosen stays safe.
//!
//! An override is the exception: it can lower ceilings that the head is already above. The head then
//! brakes as hard as it may until it is under them, which keeps it under the old ones too.

use super::Order;
use crate::command::{Beam, Feed};
use crate::overrides::factor;
use crate::path::distance_mm;
use crate::pins::MAX_STEP_RATE_HZ;
use crate::rig::Rig;
use crate::{AXES, Board, Kinematics, Overrides, Point};
use core::array::from_fn;
use heapless::Deque;

/// Slower feeds are raised to this, 1 mm/min, so that every move ends.
const SLOWEST_MM_S: f32 = 1.0 / 60.0;
const GENTLEST_MM_S2: f32 = 0.001;
/// Directions whose cosine is beyond this count as parallel.
const PARALLEL_COSINE: f32 = 0.999_999;

/// A straight move between whole steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub steps: [i32; AXES],
    pub length_mm: f32,
    pub acceleration_mm_s2: f32,
    /// The speed asked for, which is what the beam's power is scaled against.
    pub programmed_mm_s: f32,
    /// The speed asked for, or the nearest that motors and board allow.
    pub cruise_mm_s: f32,
    /// The beam's power at the programmed speed, and whether it falls with the speed.
    pub power: f32,
    pub is_by_speed: bool,
    pub line: u32,
    pace: Pace,
    fastest_mm_s: f32,
    /// The corner's cap on the square of the entry speed.
    corner_cap_mm2_s2: f32,
    /// The lowest of that, the cruises on either side, and the cap from the end of the queue.
    entry_cap_mm2_s2: f32,
}

/// The override that a block follows.
#[derive(Clone, Copy, Debug)]
enum Pace {
    Feed,
    Rapid,
    Fixed,
}

impl Block {
    fn set_cruise(&mut self, overrides: Overrides, board: &Board) {
        let percent = match self.pace {
            Pace::Feed => overrides.feed_percent,
            Pace::Rapid => overrides.rapid_percent,
            Pace::Fixed => 100,
        };
        let most_steps = self.steps.iter().fold(1, |most, steps| steps.unsigned_abs().max(most));
        let slowest_mm_s = (board.min_step_rate_hz * self.length_mm / most_steps as f32).max(SLOWEST_MM_S);
        self.cruise_mm_s = (self.programmed_mm_s * factor(percent)).max(slowest_mm_s).min(self.fastest_mm_s);
    }
}

/// How fast a block should be left, and how fast its corner can be taken.
#[derive(Default)]
pub(super) struct Exit {
    pub cap_mm_s: f32,
    pub corner_mm_s: f32,
}

/// Which way a block points.
#[derive(Clone, Copy, Default)]
struct Heading {
    /// The head's unit vector.
    head: Point,
    /// Millimetres of each motor for a millimetre of the head.
    motors: [f32; AXES],
}

#[derive(Default)]
pub(super) struct Planner {
    blocks: Deque<Block, { Board::MAX_PLANNER_BLOCKS }>,
    /// Whether they are as many as the board allows.
    is_full: bool,
    end_steps: [i32; AXES],
    end_heading: Heading,
    pub overrides: Overrides,
}

impl Planner {
    /// Drops every block, and starts again from `steps`.
    pub(crate) fn restart_at(&mut self, steps: [i32; AXES]) {
        self.blocks.clear();
        (self.end_steps, self.is_full) = (steps, false);
    }

    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        !self.is_full
    }

    #[inline]
    pub(crate) fn free_blocks(&self, board: &Board) -> usize {
        board.planner_blocks.clamp(1, Board::MAX_PLANNER_BLOCKS).saturating_sub(self.blocks.len())
    }

    pub(crate) fn set_overrides(&mut self, overrides: Overrides, board: &Board) {
        self.overrides = overrides;
        self.blocks.iter_mut().for_each(|block| block.set_cruise(overrides, board));
        self.set_entry_caps(false);
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// The oldest block, and how it may be left.
    pub(crate) fn current(&self) -> Option<(&Block, Exit)> {
        let mut blocks = self.blocks.iter();
        let block = blocks.next()?;
        let exit = |next: &Block| Exit {
            cap_mm_s: libm::sqrtf(next.entry_cap_mm2_s2),
            corner_mm_s: libm::sqrtf(next.corner_cap_mm2_s2),
        };
        Some((block, blocks.next().map(exit).unwrap_or_default()))
    }

    pub(crate) fn retire_current(&mut self) {
        self.blocks.pop_front();
        self.is_full = false;
    }

    /// Adds a move to `target_mm`. Gives false if there is no room, or if no motor would step.
    pub(crate) fn push<K: Kinematics>(&mut self, rig: &Rig<K>, target_mm: Point, order: Order) -> bool {
        let (settings, Order { feed, beam, line, heeds_overrides }) = (&rig.settings, order);
        let target_steps = rig.steps_at(target_mm);
        let steps: [i32; AXES] = from_fn(|motor| target_steps[motor].saturating_sub(self.end_steps[motor]));
        // Plan the move that the motors will really make, between whole steps.
        let (from_mm, to_mm) = (rig.position_at(self.end_steps), rig.position_at(target_steps));
        let length_mm = distance_mm(from_mm, to_mm);
        if !length_mm.is_normal() {
            return false;
        }
        let heading = Heading {
            head: from_fn(|axis| (to_mm[axis] - from_mm[axis]) / length_mm),
            motors: from_fn(|motor| steps[motor] as f32 / settings.steps_per_mm[motor] / length_mm),
        };

        let step_rate_hz = rig.board.max_step_rate_hz.min(MAX_STEP_RATE_HZ) as f32;
        let motor_limits_mm_s = from_fn(|motor| {
            let allowed_mm_s = (settings.max_speed_mm_min[motor] / 60.0).max(SLOWEST_MM_S);
            allowed_mm_s.min(step_rate_hz / settings.steps_per_mm[motor])
        });
        let fastest_mm_s = limit_along(heading.motors, motor_limits_mm_s);
        let programmed_mm_s = match feed {
            Feed::Rapid => fastest_mm_s,
            Feed::MmPerMinute(speed_mm_min) => speed_mm_min / 60.0,
            Feed::MovesPerMinute(rate) => rate * length_mm / 60.0,
        }
        .max(SLOWEST_MM_S);

        let corner_cap_mm2_s2 =
            if self.is_empty() { 0.0 } else { corner_cap_mm2_s2(rig, &self.end_heading, &heading) };
        let mut block = Block {
            steps,
            length_mm,
            acceleration_mm_s2: limit_along(heading.motors, settings.acceleration_mm_s2).max(GENTLEST_MM_S2),
            programmed_mm_s,
            cruise_mm_s: 0.0,
            power: beam.power_at(1.0),
            is_by_speed: matches!(beam, Beam::BySpeed(_)),
            line,
            pace: match feed {
                _ if !heeds_overrides => Pace::Fixed,
                Feed::Rapid => Pace::Rapid,
                _ => Pace::Feed,
            },
            fastest_mm_s,
            corner_cap_mm2_s2,
            entry_cap_mm2_s2: 0.0,
        };
        block.set_cruise(self.overrides, &rig.board);
        if self.blocks.push_back(block).is_err() {
            return false;
        }
        (self.end_steps, self.end_heading) = (target_steps, heading);
        self.is_full = self.free_blocks(&rig.board) == 0;
        self.set_entry_caps(true);
        true
    }

    fn set_entry_caps(&mut self, may_end_early: bool) {
        let mut exit_mm2_s2 = 0.0;
        let mut blocks = self.blocks.iter_mut().rev().peekable();
        // The oldest block has been entered already.
        while let Some(block) = blocks.next()
            && let Some(previous) = blocks.peek()
        {
            let stoppable_mm2_s2 = exit_mm2_s2 + 2.0 * block.acceleration_mm_s2 * block.length_mm;
            let shared_mm_s = previous.cruise_mm_s.min(block.cruise_mm_s);
            let cap_mm2_s2 = stoppable_mm2_s2.min(block.corner_cap_mm2_s2).min(shared_mm_s * shared_mm_s);
            if may_end_early && cap_mm2_s2 == block.entry_cap_mm2_s2 {
                break;
            }
            block.entry_cap_mm2_s2 = cap_mm2_s2;
            exit_mm2_s2 = cap_mm2_s2;
        }
    }
}

/// The most of some quantity that the head can have along a direction, given each motor's limit.
fn limit_along(motor_shares: [f32; AXES], motor_limits: [f32; AXES]) -> f32 {
    (0..AXES)
        .filter(|&motor| motor_shares[motor] != 0.0)
        .map(|motor| motor_limits[motor] / motor_shares[motor].abs())
        .fold(f32::MAX, f32::min)
}

fn corner_cap_mm2_s2<K>(rig: &Rig<K>, before: &Heading, after: &Heading) -> f32 {
    let turn_cosine: f32 = (0..AXES).map(|axis| before.head[axis] * after.head[axis]).sum();
    if turn_cosine > PARALLEL_COSINE {
        return f32::MAX;
    }
    if turn_cosine < -PARALLEL_COSINE {
        return 0.0;
    }
    // In a corner the head is pushed along the difference of the two directions.
    let change = distance_mm(before.head, after.head);
    let push = from_fn(|motor| (after.motors[motor] - before.motors[motor]) / change);
    let half_angle_sine = libm::sqrtf(0.5 * (1.0 + turn_cosine));
    let radius_mm = rig.settings.junction_deviation_mm * half_angle_sine / (1.0 - half_angle_sine);
    limit_along(push, rig.settings.acceleration_mm_s2) * radius_mm
}
