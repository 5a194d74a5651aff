//! Where the switches are, in steps, as homing found them.
//!
//! Soft limits are settings, and can be set wrong or be turned round with a motor. A switch that is met
//! at full speed may not stop the head in time, so no move is planned past one.

use crate::AXES;
use crate::pins::End;

/// The least and the most steps of X's motor and of Y's.
pub(crate) struct Fence([[i32; 2]; 2]);

impl Fence {
    /// For each motor, the end at which it homed, that switch's place, and the steps to the other.
    pub(crate) fn new(motors: [(End, i32, i32); 2]) -> Self {
        Self(motors.map(|(end, switch_steps, span_steps)| match end {
            End::Low => [switch_steps, switch_steps.saturating_add(span_steps)],
            End::High => [switch_steps.saturating_sub(span_steps), switch_steps],
        }))
    }

    pub(crate) fn allows(&self, steps: [i32; AXES]) -> bool {
        self.0.iter().zip(steps).all(|(&[least, most], steps)| (least..=most).contains(&steps))
    }

    /// Follows the motors in `mask`, which now count the other way from where they stand.
    pub(crate) fn turn_round(&mut self, mask: u8, at_steps: [i32; AXES]) {
        for (motor, (ends, at_steps)) in self.0.iter_mut().zip(at_steps).enumerate() {
            if mask >> motor & 1 == 1 {
                *ends = [ends[1], ends[0]].map(|end| at_steps.saturating_add(at_steps.saturating_sub(end)));
            }
        }
    }
}
