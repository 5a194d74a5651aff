//! Adds steps that the planner knows nothing of: those that take up backlash, and those that make up
//! for a slip. A frame that gets one has its pulses spaced out anew, so that the driver sees them all.

use crate::pins::{StepEdge, StepEdges, net_steps};

/// Backlash is taken up at a step a frame, but no faster than this. The motor turns unloaded meanwhile.
const TAKE_UP_MM_S: f32 = 40.0;

/// The free play of one motor, as pulses.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backlash {
    steps: i32,
    interval_ns: u64,
}

impl Backlash {
    pub(crate) fn new(backlash_mm: f32, steps_per_mm: f32) -> Self {
        Self {
            steps: libm::roundf(backlash_mm * steps_per_mm) as i32,
            interval_ns: (1e9 / (TAKE_UP_MM_S * steps_per_mm)) as u64,
        }
    }
}

#[derive(Default)]
pub(crate) struct Trim {
    pub backlash: Backlash,
    /// Where the motor is in its free play, and where it should be. It starts in the middle.
    play_steps: i32,
    wanted_play_steps: i32,
    next_take_up_ns: u64,
    /// Pulses that did not fit in their frame.
    late_steps: i32,
    /// The earliest time for the next pulse, and whether the last was moved from its planned time.
    free_ns: u64,
    was_respaced: bool,
}

impl Trim {
    /// Whether it has pulses yet to send.
    #[inline]
    pub(crate) fn is_busy(&self) -> bool {
        self.late_steps != 0 || self.play_steps != self.wanted_play_steps
    }

    /// Whether the driver could take another step on top of the plan.
    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        self.late_steps.abs() <= 1
    }

    /// Drops the pulses that it has yet to send.
    pub(crate) fn halt(&mut self) {
        (self.wanted_play_steps, self.late_steps) = (self.play_steps, 0);
    }

    /// Adds `extra_steps`, and any for backlash, to a frame's planned `edges`. Gives whether it is still busy.
    #[inline(always)]
    pub(crate) fn run_frame(
        &mut self,
        frame_ns: [u64; 2],
        extra_steps: i32,
        gap_ns: u64,
        edges: &mut StepEdges,
    ) -> bool {
        if edges.is_empty() && extra_steps == 0 && !self.is_busy() {
            return false;
        }
        let mut is_crowded = false;
        if let (Some(first), Some(last)) = (edges.first(), edges.last()) {
            let behind_steps = self.backlash.steps / 2;
            self.wanted_play_steps =
                if last.forward { self.backlash.steps - behind_steps } else { -behind_steps };
            is_crowded = self.was_respaced && frame_ns[0] + u64::from(first.at_ns) < self.free_ns;
        }
        let added_steps = extra_steps + self.take_up(frame_ns[0]) + self.late_steps;
        if added_steps != 0 || is_crowded {
            self.respace(frame_ns, net_steps(edges) + added_steps, gap_ns, edges);
        } else {
            self.late_steps = 0;
            if let Some(last) = edges.last() {
                (self.free_ns, self.was_respaced) = (frame_ns[0] + u64::from(last.at_ns) + gap_ns, false);
            }
        }
        self.is_busy()
    }

    #[inline]
    fn take_up(&mut self, now_ns: u64) -> i32 {
        if self.play_steps == self.wanted_play_steps || now_ns < self.next_take_up_ns || !self.has_room() {
            return 0;
        }
        let step = (self.wanted_play_steps - self.play_steps).signum();
        self.play_steps += step;
        self.next_take_up_ns = now_ns.saturating_add(self.backlash.interval_ns);
        step
    }

    #[cold]
    fn respace(&mut self, [start_ns, end_ns]: [u64; 2], steps: i32, gap_ns: u64, edges: &mut StepEdges) {
        edges.clear();
        let pulses = steps.unsigned_abs();
        for pulse in 0..pulses {
            let even_ns = (end_ns - start_ns) as u32 / pulses * pulse;
            let at_ns = self.free_ns.max(start_ns + u64::from(even_ns));
            let edge = StepEdge { at_ns: (at_ns - start_ns) as u32, forward: steps.is_positive() };
            if at_ns >= end_ns || edges.push(edge).is_err() {
                break;
            }
            (self.free_ns, self.was_respaced) = (at_ns + gap_ns, true);
        }
        self.late_steps = steps - net_steps(edges);
    }
}
