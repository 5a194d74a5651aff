//! The frames in the middle of a segment, which are nine in ten of a job's.
//!
//! A whole frame asks dozens of questions, and nearly always gets the last frame's answers. So at its end
//! it works out for how long those answers must hold, unless a byte arrives or a sensor stirs. Until then a
//! frame only reads the sensors, sends its pulses and charges the beam's allowances. The pins are the same
//! either way, and on any doubt the whole frame runs.

use super::{Controller, NS_PER_MS, Task};
use crate::Kinematics;
use crate::pins::{InputPins, OutputFrame, net_steps};
use crate::safety::Activity;

impl<K: Kinematics> Controller<K> {
    /// Allows the coming frames to cruise, if they can. The dialect must have no command to give.
    pub(crate) fn plan_cruise(&mut self) {
        let is_waiting = match self.task {
            None | Some(Task::Draining(_)) => true,
            Some(_) => self.waits_for_planner(),
        };
        let is_in_order = self.allows_beam() && !self.is_trimming && !self.has_events();
        if is_waiting && is_in_order {
            let loop_ns = self.feedback.as_mut().map_or(u64::MAX, |feedback| feedback.plan_cruise());
            self.cruises_until_ns = self.motion.steady_until_ns().min(loop_ns);
        }
    }

    #[inline]
    pub(crate) fn end_cruise(&mut self) {
        self.cruises_until_ns = 0;
    }

    /// Runs a frame if it can cruise, and gives whether it did. If not, a whole frame must be run in its place.
    #[inline(always)]
    pub(crate) fn cruise(
        &mut self,
        frame_ns: [u64; 2],
        inputs: &InputPins,
        outputs: &mut OutputFrame,
    ) -> bool {
        if frame_ns[1] > self.cruises_until_ns || !self.interlocks.are_still_calm(inputs) {
            return false;
        }
        if let Some(feedback) = &mut self.feedback
            && !feedback.is_on_track(&inputs.encoder_counts)
        {
            return false;
        }
        self.now_ns = frame_ns[0];
        let mut activity = Activity { steps: [0; 2], has_work: true };
        if self.motion.cruise(frame_ns, &self.rig, outputs) {
            activity.steps = [net_steps(&outputs.steps[0]), net_steps(&outputs.steps[1])];
            if self.uses_trims && self.add_to_pulses(frame_ns, [0; 2], outputs) {
                self.end_cruise();
            }
        }
        if let Some(feedback) = &mut self.feedback {
            feedback.cruise(frame_ns, activity.steps);
        }
        self.laser.govern(frame_ns, activity, true, outputs);
        self.idle_from_ns = frame_ns[1] + u64::from(self.rig.settings.idle_delay_ms) * NS_PER_MS;
        self.set_levels(true, outputs);
        true
    }
}
