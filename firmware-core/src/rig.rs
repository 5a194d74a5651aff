//! Everything that describes the machine to the motion code.

use crate::{AXES, Board, Kinematics, Point, Settings};
use core::array::from_fn;

/// Small enough that the difference of two positions cannot overflow.
const FARTHEST_STEPS: i32 = 1 << 29;

pub(crate) struct Rig<K> {
    pub kinematics: K,
    pub board: Board,
    pub settings: Settings,
}

impl<K: Kinematics> Rig<K> {
    /// The whole steps nearest to a position.
    pub(crate) fn steps_at(&self, position_mm: Point) -> [i32; AXES] {
        let motors_mm = self.kinematics.motors_mm(self.settings.on_rails_mm(position_mm));
        from_fn(|motor| {
            let steps = libm::roundf(motors_mm[motor] * self.settings.steps_per_mm[motor]);
            (steps as i32).clamp(-FARTHEST_STEPS, FARTHEST_STEPS)
        })
    }

    pub(crate) fn position_at(&self, steps: [i32; AXES]) -> Point {
        let motors_mm = from_fn(|motor| steps[motor] as f32 / self.settings.steps_per_mm[motor]);
        self.settings.off_rails_mm(self.kinematics.position_mm(motors_mm))
    }
}
