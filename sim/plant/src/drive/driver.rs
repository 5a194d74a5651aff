//! A stepper driver: it counts pulses, and turns the motor's field to match.

use pyrotwin_core::pins::StepEdge;

pub(crate) struct Driver {
    steps: i64,
    shortest_step_ns: i64,
    /// When the last pulse that counted came, from the start of the coming frame.
    last_step_ns: i64,
    frame_ns: i64,
    frames_per_ns: f64,
    /// Pulses that came too soon after another to be seen.
    pub missed_pulses: u64,
    /// Pulses that the firmware never sent.
    pub stray_pulses: u64,
    /// What the direction pin said at the last pulse: 1 or -1.
    direction: i64,
}

impl Driver {
    pub(crate) fn new(shortest_step_us: f64, frame_ns: u32) -> Self {
        let shortest_step_ns = (shortest_step_us * 1000.0) as i64;
        Self {
            steps: 0,
            shortest_step_ns,
            last_step_ns: -shortest_step_ns,
            frame_ns: i64::from(frame_ns),
            frames_per_ns: 1.0 / f64::from(frame_ns),
            missed_pulses: 0,
            stray_pulses: 0,
            direction: 1,
        }
    }

    /// Counts a frame's pulses, and gives the field's mean position over that frame, in steps.
    /// The mean keeps each pulse's exact time, though the motor is integrated only once a frame.
    #[inline(always)]
    pub(crate) fn run_frame(&mut self, edges: &[StepEdge]) -> f64 {
        if edges.is_empty() {
            self.skip(1);
            return self.steps as f64;
        }
        let (start_steps, mut step_ns) = (self.steps, 0);
        for edge in edges {
            let at_ns = i64::from(edge.at_ns);
            if at_ns - self.last_step_ns < self.shortest_step_ns {
                std::hint::cold_path();
                self.missed_pulses += 1;
                continue;
            }
            let direction = if edge.forward { 1 } else { -1 };
            (self.last_step_ns, self.direction) = (at_ns, direction);
            self.steps += direction;
            step_ns += direction * (self.frame_ns - at_ns);
        }
        self.last_step_ns -= self.frame_ns;
        start_steps as f64 + step_ns as f64 * self.frames_per_ns
    }

    /// Counts a pulse just before the coming frame, in the direction of the last.
    pub(crate) fn take_stray_pulse(&mut self) {
        self.steps += self.direction;
        self.stray_pulses += 1;
        self.last_step_ns = self.last_step_ns.max(-self.shortest_step_ns);
    }

    /// How long it has had no pulse.
    #[inline]
    pub(crate) fn idle_ns(&self) -> i64 {
        -self.last_step_ns
    }

    #[inline]
    pub(crate) fn skip(&mut self, frames: u64) {
        self.last_step_ns -= frames as i64 * self.frame_ns;
    }
}
