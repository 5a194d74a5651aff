//! The closed loop: encoders against the planned position, in every frame.
//!
//! It works on the pins' side of the stepper. It counts the planned pulses as they go out, and asks for
//! extra ones to make up for a slip, so the planner and the reported position never hear of it.

mod follower;

use crate::command::Alarm;
use crate::{AXES, ClosedLoop};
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
/// With each axis within this share, the two together are within `DARK_SHARE`.
const CRUISING_SHARE: f32 = 0.7 * DARK_SHARE;

pub(crate) struct Feedback {
    figures: ClosedLoop,
    lag_frames: usize,
    /// None until the first reading, which is taken to be right.
    followers: Option<[Follower; MOTORS]>,
    settled_ns: u64,
    is_settled: bool,
    /// While both errors are within this, there is nothing to correct and the beam may stay lit.
    cruising_band_mm: f32,
    /// Whether the head is too far from its path to burn, or may be.
    pub is_astray: bool,
}

impl Feedback {
    pub(crate) fn new(figures: ClosedLoop, lag_frames: usize) -> Self {
        Self {
            figures,
            lag_frames,
            followers: None,
            settled_ns: 0,
            is_settled: true,
            cruising_band_mm: 0.0,
            is_astray: false,
        }
    }

    /// Takes a motor's carriage to be where the firmware believes it is.
    pub(crate) fn trust(&mut self, motor: usize) {
        if let Some(follower) = self.followers.as_mut().and_then(|followers| followers.get_mut(motor)) {
            *follower = Follower::new(&self.figures, motor, follower.counts());
        }
    }

    /// Whether an encoder has left steps unanswered, so that its word cannot be taken.
    pub(crate) fn was_silent(&self) -> bool {
        self.followers.iter().flatten().any(Follower::was_silent)
    }

    /// Takes a frame's readings. Gives the alarm that they call for.
    #[inline(always)]
    pub(crate) fn sense(&mut self, now_ns: u64, counts: &[i32; AXES]) -> Option<Alarm> {
        let figures = &self.figures;
        let [x, y] = self.followers.get_or_insert_with(|| first_followers(figures, counts));
        let (x_mm, y_mm) = (x.sense(counts[0], self.lag_frames), y.sense(counts[1], self.lag_frames));
        self.is_settled = now_ns >= self.settled_ns;

        let allowed_mm = figures.dark_beyond_mm * if self.is_astray { LIT_SHARE } else { DARK_SHARE };
        self.is_astray = x_mm * x_mm + y_mm * y_mm > allowed_mm * allowed_mm;
        x.alarm(figures.correct_up_to_mm).or_else(|| y.alarm(figures.correct_up_to_mm))
    }

    /// Counts each motor's planned pulses in a frame. Gives the step to add to them, 1, 0 or -1.
    #[inline(always)]
    pub(crate) fn steer(
        &mut self,
        frame_ns: [u64; 2],
        planned_steps: [i32; MOTORS],
        may_correct: impl Fn(usize) -> bool,
    ) -> [i32; MOTORS] {
        let deadband_mm = self.deadband_mm();
        let Some([x, y]) = &mut self.followers else { return [0; MOTORS] };
        let frame_s = seconds(frame_ns);
        let extra_steps = [
            x.steer(planned_steps[0], frame_s, deadband_mm, || may_correct(0)),
            y.steer(planned_steps[1], frame_s, deadband_mm, || may_correct(1)),
        ];
        if planned_steps[0] | planned_steps[1] | extra_steps[0] | extra_steps[1] != 0 {
            self.settled_ns = frame_ns[1] + SETTLING_NS;
        }
        extra_steps
    }

    #[inline]
    fn deadband_mm(&self) -> f32 {
        if self.is_settled { RESTING_DEADBAND_MM } else { MOVING_DEADBAND_MM }
    }

    /// The time until which it has nothing to do, as long as the head [is on track](Self::is_on_track).
    pub(crate) fn plan_cruise(&mut self) -> u64 {
        let band_mm = self.deadband_mm().min(CRUISING_SHARE * self.figures.dark_beyond_mm);
        self.cruising_band_mm = band_mm;
        let may_cruise =
            self.followers.as_ref().is_some_and(|[x, y]| x.may_cruise(band_mm) && y.may_cruise(band_mm));
        match (may_cruise, self.is_settled) {
            (false, _) => 0,
            (true, false) => self.settled_ns,
            (true, true) => u64::MAX,
        }
    }

    /// Takes a cruising frame's readings, unless they call for [`sense`](Self::sense).
    #[inline(always)]
    pub(crate) fn is_on_track(&mut self, counts: &[i32; AXES]) -> bool {
        let (lag_frames, band_mm) = (self.lag_frames, self.cruising_band_mm);
        let Some([x, y]) = &mut self.followers else { return false };
        x.is_on_track(counts[0], lag_frames, band_mm) && y.is_on_track(counts[1], lag_frames, band_mm)
    }

    /// As [`steer`](Self::steer) for a head that is on track, which needs no step added.
    #[inline(always)]
    pub(crate) fn cruise(&mut self, frame_ns: [u64; 2], planned_steps: [i32; MOTORS]) {
        let Some([x, y]) = &mut self.followers else { return };
        x.estimate(planned_steps[0], seconds(frame_ns));
        y.estimate(planned_steps[1], seconds(frame_ns));
        if planned_steps[0] | planned_steps[1] != 0 {
            self.settled_ns = frame_ns[1] + SETTLING_NS;
        }
    }

    /// Moves a motor's planned place to where its carriage truly is, and gives the steps that it moved.
    pub(crate) fn adopt_error(&mut self, motor: usize) -> i32 {
        self.followers.as_mut().map_or(0, |followers| followers[motor].adopt_error(RESTING_DEADBAND_MM))
    }

    /// Whether more frames with the same readings would change nothing.
    pub(crate) fn is_quiet(&self) -> bool {
        self.is_settled && self.followers.as_ref().is_some_and(|all| all.iter().all(Follower::is_quiet))
    }
}

#[inline(always)]
fn seconds([start_ns, end_ns]: [u64; 2]) -> f32 {
    (end_ns - start_ns) as i32 as f32 * 1e-9
}

#[cold]
fn first_followers(figures: &ClosedLoop, counts: &[i32; AXES]) -> [Follower; MOTORS] {
    [0, 1].map(|motor| Follower::new(figures, motor, counts[motor]))
}
