//! One motor against its encoder.
//!
//! The follower does not push in proportion to the error, which on a springy belt would ring. It
//! estimates how far the belt has *slipped*, and pays that out in steps. A step that works lowers the
//! error and the debt alike, so the estimate does not move: there is no loop to go unstable. A step that
//! does not work leaves the debt growing, and that is how a jam or a bad encoder shows.

use super::{MOVING_DEADBAND_MM, RESTING_DEADBAND_MM};
use crate::command::Alarm;
use crate::{Board, ClosedLoop};

const HISTORY_FRAMES: usize = Board::MAX_INPUT_LAG_FRAMES + 1;
/// The estimate averages over this long, and the debt is paid at the same pace.
const SMOOTHING_S: f32 = 0.016;
/// Slow enough for any motor to start from rest, on top of its move.
const FASTEST_MM_S: f32 = 30.0;
/// Nearer than this, the estimate has arrived.
const ARRIVED_MM: f32 = 0.0005;
/// Room for stretch and ringing on top of the largest slip that is corrected.
const MARGIN_MM: f32 = 0.25;

#[derive(Default)]
pub(super) struct Follower {
    mm_per_count: f32,
    mm_per_step: f32,
    zero_counts: i32,
    last_counts: i32,
    planned_steps: i32,
    /// What that was as each of the last frames began, since a reading is some frames old.
    history_steps: [i32; HISTORY_FRAMES],
    newest: u32,
    /// Measured less planned.
    error_mm: f32,
    /// The slip that has yet to be made up.
    debt_mm: f32,
    is_correcting: bool,
    /// Progress towards the next extra step.
    due_mm: f32,
    /// All that the present correction has sent.
    paid_mm: f32,
    /// All that was sent, in doubt, since the encoder last counted.
    unanswered_mm: f32,
    /// The net travel sent and counted since the doubt began.
    sent_mm: f32,
    counted_mm: f32,
    /// Unless this is set, it is in no doubt, and the last four are zero.
    keeps_accounts: bool,
    /// Whether nothing here can change until the encoder counts or a pulse is planned.
    is_dormant: bool,
}

impl Follower {
    pub(crate) fn new(figures: &ClosedLoop, motor: usize, counts: i32) -> Self {
        Self {
            mm_per_count: 1.0 / figures.counts_per_mm[motor],
            mm_per_step: 1.0 / figures.steps_per_mm[motor],
            zero_counts: counts,
            last_counts: counts,
            ..Self::default()
        }
    }

    pub(crate) fn counts(&self) -> i32 {
        self.last_counts
    }

    pub(crate) fn was_silent(&self) -> bool {
        self.unanswered_mm > MOVING_DEADBAND_MM
    }

    /// Takes a frame's reading, and gives how far out the carriage may be.
    #[inline(always)]
    pub(crate) fn sense(&mut self, counts: i32, lag_frames: usize) -> f32 {
        if self.is_dormant && counts == self.last_counts {
            return self.error_mm.abs();
        }
        self.measure(counts, lag_frames);
        let last_counts = core::mem::replace(&mut self.last_counts, counts);
        if self.keeps_accounts || self.error_mm.abs() > MOVING_DEADBAND_MM {
            self.count(counts.wrapping_sub(last_counts));
            return self.doubt_mm();
        }
        self.error_mm.abs()
    }

    #[inline(always)]
    fn measure(&mut self, counts: i32, lag_frames: usize) {
        let planned_steps =
            self.history_steps[(self.newest as usize).wrapping_sub(lag_frames) % HISTORY_FRAMES];
        let measured_mm = counts.wrapping_sub(self.zero_counts) as f32 * self.mm_per_count;
        (self.error_mm, self.is_dormant) = (measured_mm - planned_steps as f32 * self.mm_per_step, false);
    }

    /// Whether it has nothing to do as long as its error stays within `band_mm`, which is inside the deadband.
    /// The debt then stays there too, since it is a mean of errors.
    #[inline]
    pub(super) fn may_cruise(&self, band_mm: f32) -> bool {
        !self.keeps_accounts && self.debt_mm.abs() <= band_mm && self.error_mm.abs() <= band_mm
    }

    /// Takes a reading if it shows an error within `band_mm`. Any other is left for [`sense`](Self::sense).
    #[inline(always)]
    pub(super) fn is_on_track(&mut self, counts: i32, lag_frames: usize, band_mm: f32) -> bool {
        if self.is_dormant && counts == self.last_counts {
            return true;
        }
        self.measure(counts, lag_frames);
        let is_on_track = self.error_mm.abs() <= band_mm;
        if is_on_track {
            self.last_counts = counts;
        }
        is_on_track
    }

    #[cold]
    fn count(&mut self, new_counts: i32) {
        if new_counts != 0 {
            self.unanswered_mm = 0.0;
        }
        if self.is_in_doubt() {
            self.counted_mm += new_counts as f32 * self.mm_per_count;
        } else {
            (self.sent_mm, self.counted_mm) = (0.0, 0.0);
        }
        self.keeps_accounts = self.is_in_doubt() || self.unanswered_mm > 0.0;
    }

    /// Counts a frame's planned pulses, and gives the step to add.
    #[inline(always)]
    pub(crate) fn steer(
        &mut self,
        planned_steps: i32,
        frame_s: f32,
        deadband_mm: f32,
        may_correct: impl Fn() -> bool,
    ) -> i32 {
        self.estimate(planned_steps, frame_s);
        if self.keeps_accounts || self.debt_mm.abs() > deadband_mm {
            self.correct(planned_steps, frame_s, may_correct().then_some(deadband_mm))
        } else {
            0
        }
    }

    /// Counts a frame's planned pulses, and lets the estimate take in more of the error.
    #[inline(always)]
    pub(super) fn estimate(&mut self, planned_steps: i32, frame_s: f32) {
        if self.is_dormant && planned_steps == 0 {
            return;
        }
        self.planned_steps = self.planned_steps.wrapping_add(planned_steps);
        self.newest = self.newest.wrapping_add(1);
        self.history_steps[self.newest as usize % HISTORY_FRAMES] = self.planned_steps;
        let surprise_mm = self.surprise_mm();
        if surprise_mm.abs() > ARRIVED_MM {
            self.debt_mm += surprise_mm * (frame_s * (1.0 / SMOOTHING_S));
        } else {
            self.is_dormant = self.may_sleep();
        }
    }

    #[inline(never)]
    fn may_sleep(&self) -> bool {
        let is_content = !self.keeps_accounts && self.debt_mm.abs() <= RESTING_DEADBAND_MM;
        is_content && self.history_steps.iter().all(|&steps| steps == self.planned_steps)
    }

    /// With no deadband it adds no step.
    #[cold]
    fn correct(&mut self, planned_steps: i32, frame_s: f32, deadband_mm: Option<f32>) -> i32 {
        self.is_correcting = deadband_mm.is_some_and(|deadband_mm| {
            let least_mm = if self.is_correcting { self.mm_per_step } else { self.widened_mm(deadband_mm) };
            self.debt_mm.abs() > least_mm
        });
        let extra_steps = if self.is_correcting { self.pay(frame_s) } else { 0 };
        if self.is_in_doubt() {
            let sent_mm = (planned_steps + extra_steps) as f32 * self.mm_per_step;
            self.sent_mm += sent_mm;
            self.unanswered_mm += sent_mm.abs();
            self.keeps_accounts = true;
        }
        if !self.is_correcting {
            self.paid_mm = 0.0;
        }
        extra_steps
    }

    fn pay(&mut self, frame_s: f32) -> i32 {
        self.due_mm += (self.debt_mm.abs() / SMOOTHING_S).min(FASTEST_MM_S) * frame_s;
        if self.due_mm < self.mm_per_step {
            return 0;
        }
        self.due_mm %= self.mm_per_step;
        self.paid_mm += self.mm_per_step;
        let direction = self.debt_mm.signum();
        self.debt_mm -= direction * self.mm_per_step;
        direction as i32
    }

    /// What the estimate has yet to take in.
    #[inline]
    fn surprise_mm(&self) -> f32 {
        -self.error_mm - self.debt_mm
    }

    /// A coarse encoder or motor would hunt inside a narrow deadband.
    #[inline]
    fn widened_mm(&self, deadband_mm: f32) -> f32 {
        deadband_mm.max(self.mm_per_count + self.mm_per_step)
    }

    #[inline]
    fn is_in_doubt(&self) -> bool {
        self.is_correcting || self.error_mm.abs() > MOVING_DEADBAND_MM
    }

    /// How far out the carriage may be. If the encoder is dead, it has moved by all that went unanswered.
    fn doubt_mm(&self) -> f32 {
        self.error_mm.abs().max(self.unanswered_mm)
    }

    #[inline(always)]
    pub(crate) fn alarm(&self, correct_up_to_mm: f32) -> Option<Alarm> {
        const { assert!(MOVING_DEADBAND_MM < MARGIN_MM, "one that is in no doubt cannot be lost") };
        (self.keeps_accounts && self.is_lost(correct_up_to_mm)).then(|| self.diagnosis(correct_up_to_mm))
    }

    #[cold]
    fn is_lost(&self, correct_up_to_mm: f32) -> bool {
        // Against a clamp the error can stay small while the corrections grind on for ever.
        self.doubt_mm() > correct_up_to_mm + MARGIN_MM || self.paid_mm > 2.0 * correct_up_to_mm
    }

    fn diagnosis(&self, correct_up_to_mm: f32) -> Alarm {
        if self.unanswered_mm > 0.5 * correct_up_to_mm {
            Alarm::EncoderSilent
        } else if (self.counted_mm + self.sent_mm).abs() < 0.2 * self.sent_mm.abs() {
            Alarm::EncoderReversed
        } else {
            Alarm::FollowingError
        }
    }

    pub(crate) fn adopt_error(&mut self, deadband_mm: f32) -> i32 {
        if self.error_mm.abs() <= self.widened_mm(deadband_mm) {
            return 0;
        }
        let error_steps = libm::roundf(self.error_mm / self.mm_per_step) as i32;
        self.planned_steps = self.planned_steps.wrapping_add(error_steps);
        self.history_steps = [self.planned_steps; HISTORY_FRAMES];
        (self.error_mm, self.debt_mm, self.is_dormant) = (0.0, 0.0, false);
        error_steps
    }

    pub(crate) fn is_quiet(&self) -> bool {
        !self.is_correcting && self.surprise_mm().abs() <= ARRIVED_MM
    }
}
