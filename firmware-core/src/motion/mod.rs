//! The motion queue: planner, then segmenter, then stepper. A trim may add to the pulses that come out.

mod planner;
mod segmenter;
mod stepper;
mod trapezoid;
mod trim;

use crate::command::{Beam, Feed};
use crate::overrides::factor;
use crate::pins::{End, OutputFrame};
use crate::rig::Rig;
use crate::{AXES, Board, Kinematics, Overrides, Point};
use planner::Planner;
use segmenter::Segmenter;
use stepper::Stepper;
pub(crate) use trim::{Backlash, Trim};

/// How a move is to be made.
#[derive(Clone, Copy)]
pub(crate) struct Order {
    pub feed: Feed,
    pub beam: Beam,
    /// The dialect's number for it, for reports.
    pub line: u32,
    pub heeds_overrides: bool,
}

#[derive(Default)]
pub(crate) struct Motion {
    planner: Planner,
    segmenter: Segmenter,
    stepper: Stepper,
    /// While set, the head brakes along its path and then waits, dark.
    pub holding: bool,
}

impl Motion {
    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        self.planner.has_room()
    }

    pub(crate) fn free_blocks(&self, board: &Board) -> usize {
        self.planner.free_blocks(board)
    }

    pub(crate) fn overrides(&self) -> Overrides {
        self.planner.overrides
    }

    pub(crate) fn set_overrides(&mut self, overrides: Overrides, board: &Board) {
        self.planner.set_overrides(overrides, board);
    }

    /// Queues a straight move, for which there must be room. Gives whether any motor will step.
    pub(crate) fn queue<K: Kinematics>(&mut self, rig: &Rig<K>, target_mm: Point, order: Order) -> bool {
        self.planner.push(rig, target_mm, order)
    }

    /// Stops dead and dark, and drops all moves.
    pub(crate) fn halt(&mut self) {
        self.restart_at(self.position_steps());
    }

    /// Halts, and takes `steps` as the present position.
    pub(crate) fn restart_at(&mut self, steps: [i32; AXES]) {
        self.planner.restart_at(steps);
        self.segmenter = Segmenter::default();
        self.stepper = Stepper::at(steps);
        self.holding = false;
    }

    pub(crate) fn set_beam_at_rest(&mut self, beam: Beam) {
        self.stepper.rest_power = beam.power_at(0.0);
    }

    #[inline]
    pub(crate) fn position_steps(&self) -> [i32; AXES] {
        self.stepper.position_steps()
    }

    #[inline]
    pub(crate) fn is_moving(&self) -> bool {
        self.stepper.running().is_some()
    }

    /// Whether every queued move has been made.
    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        !self.is_moving() && self.planner.is_empty()
    }

    /// The end that each motor is moving towards, if it is moving.
    pub(crate) fn heading(&self) -> [Option<End>; AXES] {
        let fine_steps = self.stepper.running().map_or([0; AXES], |segment| segment.fine_steps);
        fine_steps.map(|steps| (steps != 0).then_some(if steps > 0 { End::High } else { End::Low }))
    }

    /// The line of the move being made, or else of the next.
    #[inline]
    pub(crate) fn line(&self) -> Option<u32> {
        let running = self.stepper.running().map(|segment| segment.line);
        running.or_else(|| self.planner.current().map(|(block, _)| block.line))
    }

    pub(crate) fn speed_mm_s(&self) -> f32 {
        self.stepper.running().map_or(0.0, |segment| segment.speed_mm_s)
    }

    /// Whether the head is still, or slower than its move asks.
    #[inline]
    pub(crate) fn is_below_cruise(&self) -> bool {
        self.stepper.running().is_none_or(|segment| segment.is_slowed)
    }

    /// Tops up the stepper's queue from the planner.
    #[inline(always)]
    pub(crate) fn refill(&mut self, now_ns: u64, board: &Board) {
        if self.stepper.has_room() {
            self.cut_segments(now_ns, board);
        }
    }

    #[inline(never)]
    fn cut_segments(&mut self, now_ns: u64, board: &Board) {
        while self.stepper.has_room()
            && let Some(segment) = self.segmenter.next(&mut self.planner, self.holding, board)
        {
            self.stepper.push(segment, now_ns);
        }
    }

    /// The time until which nothing happens here but the running segment's pulses.
    #[inline]
    pub(crate) fn steady_until_ns(&self) -> u64 {
        let can_refill = self.stepper.has_room() && !self.planner.is_empty();
        if self.holding || can_refill { 0 } else { self.stepper.running_until_ns() }
    }

    /// As [`run_frame`](Self::run_frame), for a frame that ends by [`steady_until_ns`](Self::steady_until_ns).
    #[inline(always)]
    pub(crate) fn cruise<K>(&mut self, frame_ns: [u64; 2], rig: &Rig<K>, outputs: &mut OutputFrame) -> bool {
        self.stepper.run_segment(frame_ns, rig.settings.direction_invert_mask, outputs)
    }

    /// Writes a frame's step and laser edges. Gives false if it is sure that there are none.
    #[inline(always)]
    pub(crate) fn run_frame<K>(
        &mut self,
        frame_ns: [u64; 2],
        rig: &Rig<K>,
        outputs: &mut OutputFrame,
    ) -> bool {
        let (is_dark, percent) = (self.holding, self.planner.overrides.power_percent);
        let at_rest =
            move |power: f32| if is_dark { 0 } else { rig.board.duty_counts(power * factor(percent)) };
        self.stepper.run_frame(frame_ns, rig.settings.direction_invert_mask, at_rest, outputs)
    }
}
