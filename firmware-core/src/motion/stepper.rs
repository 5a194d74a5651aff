//! Turns segments into timed step and laser edges. Their times are worked out in integers only.
//!
//! Each motor follows its exact, fractional position and steps as that crosses the half-way mark
//! between two whole steps. So every motor keeps its own even rhythm, and none is ever more than half
//! a step from where it should be.

use crate::AXES;
use crate::pins::{LaserEdge, OutputFrame, StepEdge, StepEdges};
use heapless::Deque;

pub(super) const STEP_FRACTION_BITS: u32 = 16;
const ONE_STEP: i64 = 1 << STEP_FRACTION_BITS;
/// Segments that wait behind the one being run. Five in all, as in Grbl.
const WAITING_SEGMENTS: usize = 4;

const NEVER: u64 = u64::MAX;

/// A stretch of constant speed and power.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub duration_ns: u32,
    /// Each motor's travel in fractions of a step.
    pub fine_steps: [i32; AXES],
    pub duty_counts: u16,
    /// The power to keep if nothing follows, before any override.
    pub rest_power: f32,
    /// For reports only.
    pub line: u32,
    /// For reports only.
    pub speed_mm_s: f32,
    /// For reports only: whether this is below the move's cruising speed.
    pub is_slowed: bool,
}

/// One motor's pulses in the running segment.
#[derive(Clone, Copy, Default)]
struct PulseTrain {
    /// The exact position less the whole one, from minus half a step to just under plus half.
    fraction: i64,
    forward: bool,
    pulses_left: u32,
    /// `NEVER` if none is left.
    next_ns: u64,
    interval_ns: u64,
}

impl PulseTrain {
    fn load(&mut self, fine_steps: i32, start_ns: u64, duration_ns: u32) {
        let travel = i64::from(fine_steps);
        let whole_steps = (self.fraction + travel + ONE_STEP / 2) >> STEP_FRACTION_BITS;
        self.pulses_left = whole_steps.unsigned_abs() as u32;
        if whole_steps != 0 {
            self.forward = travel > 0;
            let to_first = ONE_STEP / 2 - travel.signum() * self.fraction;
            let time_for_ns = |distance: i64| (distance * i64::from(duration_ns) / travel.abs()) as u64;
            self.next_ns = start_ns + time_for_ns(to_first);
            self.interval_ns = time_for_ns(ONE_STEP);
        } else {
            self.next_ns = NEVER;
        }
        self.fraction += travel - whole_steps * ONE_STEP;
    }

    /// Adds its pulses of a frame to `edges`. One that does not fit goes out late in the next, and is never lost.
    #[inline(always)]
    fn send(
        &mut self,
        [start_ns, end_ns]: [u64; 2],
        is_inverted: bool,
        at_steps: &mut i32,
        edges: &mut StepEdges,
    ) {
        while self.next_ns < end_ns {
            let at_ns = self.next_ns.saturating_sub(start_ns) as u32;
            if edges.push(StepEdge { at_ns, forward: self.forward != is_inverted }).is_err() {
                break;
            }
            *at_steps += if self.forward { 1 } else { -1 };
            self.pulses_left -= 1;
            self.next_ns = if self.pulses_left > 0 { self.next_ns + self.interval_ns } else { NEVER };
        }
    }
}

#[derive(Default)]
pub(super) struct Stepper {
    waiting: Deque<Segment, WAITING_SEGMENTS>,
    running: Option<Segment>,
    running_until_ns: u64,
    /// No pulse comes before this time.
    due_ns: u64,
    trains: [PulseTrain; AXES],
    position_steps: [i32; AXES],
    /// The power while no segment runs, before any override.
    pub rest_power: f32,
}

impl Stepper {
    /// A stepper that stands dark at `position_steps`.
    pub(crate) fn at(position_steps: [i32; AXES]) -> Self {
        Self { position_steps, ..Self::default() }
    }

    #[inline]
    pub(crate) fn position_steps(&self) -> [i32; AXES] {
        self.position_steps
    }

    #[inline]
    pub(crate) fn running(&self) -> Option<&Segment> {
        self.running.as_ref()
    }

    /// When the running segment ends, or zero if there is none.
    #[inline]
    pub(crate) fn running_until_ns(&self) -> u64 {
        if self.running.is_some() { self.running_until_ns } else { 0 }
    }

    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        !self.waiting.is_full()
    }

    /// Queues a segment, which starts at `now_ns` if none is running. Needs room.
    pub(crate) fn push(&mut self, segment: Segment, now_ns: u64) {
        if self.running.is_none() {
            self.start(segment, now_ns);
        } else {
            let queued = self.waiting.push_back(segment);
            debug_assert!(queued.is_ok());
        }
    }

    fn start(&mut self, segment: Segment, start_ns: u64) {
        for (train, fine_steps) in self.trains.iter_mut().zip(segment.fine_steps) {
            train.load(fine_steps, start_ns, segment.duration_ns);
        }
        self.running_until_ns = start_ns + u64::from(segment.duration_ns);
        (self.rest_power, self.due_ns) = (segment.rest_power, start_ns);
        self.running = Some(segment);
    }

    #[inline]
    fn duty_counts(&self, at_rest: impl Fn(f32) -> u16) -> u16 {
        self.running.as_ref().map_or_else(|| at_rest(self.rest_power), |segment| segment.duty_counts)
    }

    /// Writes the step and laser edges that fall in a frame. Gives false if it is sure that there are none.
    /// `at_rest` gives the duty for a standing beam's power.
    #[inline(always)]
    pub(crate) fn run_frame(
        &mut self,
        frame_ns: [u64; 2],
        invert_mask: u8,
        at_rest: impl Fn(f32) -> u16 + Copy,
        outputs: &mut OutputFrame,
    ) -> bool {
        let may_step = self.run_segment(frame_ns, invert_mask, outputs);
        if self.running.is_none() {
            outputs.laser_duty_counts = at_rest(self.rest_power);
        } else if self.running_until_ns < frame_ns[1] {
            self.pass_joints(frame_ns, invert_mask, at_rest, outputs);
            return true;
        }
        may_step
    }

    /// The same as far as the running segment goes, and dark without one.
    #[inline(always)]
    pub(super) fn run_segment(
        &mut self,
        frame_ns: [u64; 2],
        invert_mask: u8,
        outputs: &mut OutputFrame,
    ) -> bool {
        outputs.steps.iter_mut().for_each(|edges| edges.clear());
        outputs.laser_edges.clear();
        outputs.laser_duty_counts = self.duty_counts(|_| 0);
        let is_due = self.due_ns < frame_ns[1] && self.running.is_some();
        if is_due {
            self.send_pulses(frame_ns, invert_mask, outputs);
        }
        is_due
    }

    /// Goes on to each segment that begins in a frame, once the one before it has no pulses left.
    #[inline(never)]
    fn pass_joints(
        &mut self,
        frame_ns: [u64; 2],
        invert_mask: u8,
        at_rest: impl Fn(f32) -> u16 + Copy,
        outputs: &mut OutputFrame,
    ) {
        while self.running.is_some()
            && self.running_until_ns < frame_ns[1]
            && self.trains.iter().all(|train| train.pulses_left == 0)
        {
            let joint_ns = self.running_until_ns;
            self.running = None;
            if let Some(segment) = self.waiting.pop_front() {
                self.start(segment, joint_ns);
                self.send_pulses(frame_ns, invert_mask, outputs);
            }
            let duty_counts = self.duty_counts(at_rest);
            if duty_counts != outputs.final_duty_counts() {
                let at_ns = joint_ns.saturating_sub(frame_ns[0]) as u32;
                // There is room for more edges than there are segments.
                let recorded = outputs.laser_edges.push(LaserEdge { at_ns, duty_counts });
                debug_assert!(recorded.is_ok());
            }
        }
    }

    #[inline(always)]
    fn send_pulses(&mut self, frame_ns: [u64; 2], invert_mask: u8, outputs: &mut OutputFrame) {
        let mut send = |motor: usize| {
            let (at_steps, edges) = (&mut self.position_steps[motor], &mut outputs.steps[motor]);
            self.trains[motor].send(frame_ns, invert_mask >> motor & 1 == 1, at_steps, edges);
        };
        // The compiler would not unroll a loop, and this is the busiest code of all.
        send(0);
        send(1);
        send(2);
        self.due_ns = self.trains[0].next_ns.min(self.trains[1].next_ns).min(self.trains[2].next_ns);
    }
}
