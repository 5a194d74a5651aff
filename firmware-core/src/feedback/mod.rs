//! The closed loop: encoders against the planned position, in every frame.
//!
//! It works on the pins' side of the stepper. It counts the planned pulses as they go out, and asks for
//! extra ones to make up for a slip, so the planner and the reported position never hear of it.

mod follower;

use crate::ClosedLoop;
use crate::command::Alarm;
use follower::Follower;

/// X's motor and Y's.
pub(crate) const MOTORS: usize = 2;

/// While the head moves, belts stretch and ring by less than this, so less is left alone.
const MOVING_DEADBAND_MM: f32 = 0.15;
/// At rest only friction and free play remain.
const RESTING_DEADBAND_MM: f32 = 0.07;
/// Ringing has died away this long after the last pulse.
const SETTLING_NS: u64 = 80_000_000;
/// The beam goes out at this share of the distance that it may stray, which leaves the rest for what
/// the encoders cannot resolve. It comes back at a smaller share, or it would flicker.
const DARK_SHARE: f32 = 0.8;
const LIT_SHARE: f32 = 0.5;

pub(crate) struct Feedback {
    figures: ClosedLoop,
    lag_frames: usize,
    /// None until the first reading, which is taken to be right.
    followers: Option<[Follower; MOTORS]>,
    settled_ns: u64,
    is_settled: bool,
    /// Whether the head is too far from its path to burn, or may be.
    pub is_astray: bool,
}

impl Feedback {
    pub fn new(figures: ClosedLoop, lag_frames: usize) -> Self {
        Self { figures, lag_frames, followers: None, settled_ns: 0, is_settled: true, is_astray: false }
    }

    /// Takes a motor's carriage to be where the firmware believes it is.
    pub fn trust(&mut self, motor: usize) {
        if let Some(follower) = self.followers.as_mut().and_then(|followers| followers.get_mut(motor)) {
            *follower = Follower::new(&self.figures, motor, follower.counts());
        }
    }

    /// Whether an encoder has left steps unanswered, so that its word cannot be taken.
    pub fn was_silent(&self) -> bool {
        self.followers.iter().flatten().any(Follower::was_silent)
    }

    /// Takes a frame's readings. Gives the alarm that they call for.
    #[inline]
    pub fn sense(&mut self, now_ns: u64, counts: &[i32]) -> Option<Alarm> {
        let figures = &self.figures;
        let followers = self
            .followers
            .get_or_insert_with(|| [0, 1].map(|motor| Follower::new(figures, motor, counts[motor])));
        for (follower, &counts) in followers.iter_mut().zip(counts) {
            follower.sense(counts, self.lag_frames);
        }
        self.is_settled = now_ns >= self.settled_ns;

        let [x_mm, y_mm] = followers.each_ref().map(Follower::doubt_mm);
        let allowed_mm = figures.dark_beyond_mm * if self.is_astray { LIT_SHARE } else { DARK_SHARE };
        self.is_astray = x_mm * x_mm + y_mm * y_mm > allowed_mm * allowed_mm;
        followers.iter().find_map(|follower| follower.alarm(figures.correct_up_to_mm))
    }

    /// Counts the planned pulses of one motor in a frame. Gives the step to add to them, 1, 0 or -1.
    #[inline]
    pub fn steer(&mut self, motor: usize, frame_ns: [u64; 2], planned_steps: i32, may_correct: bool) -> i32 {
        let Some(followers) = &mut self.followers else { return 0 };
        let deadband_mm = if self.is_settled { RESTING_DEADBAND_MM } else { MOVING_DEADBAND_MM };
        let frame_s = (frame_ns[1] - frame_ns[0]) as u32 as f32 * 1e-9;
        let extra_steps = followers[motor].steer(planned_steps, frame_s, may_correct.then_some(deadband_mm));
        if planned_steps != 0 || extra_steps != 0 {
            self.settled_ns = frame_ns[1] + SETTLING_NS;
        }
        extra_steps
    }

    /// Moves a motor's planned place to where its carriage truly is, and gives the steps that it moved.
    pub fn adopt_error(&mut self, motor: usize) -> i32 {
        self.followers.as_mut().map_or(0, |followers| followers[motor].adopt_error(RESTING_DEADBAND_MM))
    }

    /// Whether more frames with the same readings would change nothing.
    pub fn is_quiet(&self) -> bool {
        self.is_settled && self.followers.as_ref().is_some_and(|all| all.iter().all(Follower::is_quiet))
    }
}
