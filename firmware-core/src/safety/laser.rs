//! The last word on the laser's pin: every frame passes through here on its way out.
//!
//! A beam that stays on one spot draws on one of three allowances, by what it is being used for. A step
//! of the head refills them all. Otherwise they refill only as fast as they drain, and only in the dark,
//! so a run of dwells, or of brief blinks, cannot hold the beam on for longer than one would.

use crate::Board;
use crate::pins::OutputFrame;

/// What the head did in a frame.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Activity {
    /// It was stepped across the work.
    Stepped,
    /// It was not, though work is in hand: a dwell, a move of Z, or the wait between two steps.
    Working,
    /// Nothing is queued.
    Idle,
}

const IDLE: usize = 0;
const DWELL: usize = 1;
const POINTER: usize = 2;

pub(crate) struct Laser {
    allowed_ns: [u64; 3],
    spent_ns: [u64; 3],
    pointer_duty_counts: u16,
    lit_until_ns: u64,
    /// Set when an allowance ran out, until the head moves or the beam is switched off.
    is_cut: bool,
    /// The duty at the end of the last frame.
    pub duty_counts: u16,
}

impl Laser {
    pub fn new(board: &Board) -> Self {
        let limits = &board.standing_beam;
        let allowed_s = [Board::LONGEST_IDLE_BEAM_S, limits.longest_dwell_s, limits.longest_pointer_s];
        Self {
            allowed_ns: allowed_s.map(|seconds| (seconds * 1e3) as u64 * 1_000_000),
            spent_ns: [0; 3],
            pointer_duty_counts: board.duty_counts(limits.pointer_power),
            lit_until_ns: 0,
            is_cut: false,
            duty_counts: 0,
        }
    }

    /// Darkens the frame in `outputs` unless the beam `is_allowed` and has time left on this spot.
    #[inline]
    pub fn govern(
        &mut self,
        [start_ns, end_ns]: [u64; 2],
        activity: Activity,
        is_allowed: bool,
        outputs: &mut OutputFrame,
    ) {
        let asked_counts = outputs.highest_duty_counts();
        if activity == Activity::Stepped {
            (self.spent_ns, self.is_cut) = ([0; 3], false);
        } else if asked_counts == 0 {
            // A pointer is too weak to start a fire, so switching it off and on again is enough.
            (self.spent_ns[POINTER], self.is_cut) = (0, false);
        } else if is_allowed && !self.is_cut {
            let purpose = match activity {
                _ if asked_counts <= self.pointer_duty_counts => POINTER,
                Activity::Idle => IDLE,
                _ => DWELL,
            };
            let dark_ns = start_ns.saturating_sub(core::mem::replace(&mut self.lit_until_ns, end_ns));
            self.spent_ns = self.spent_ns.map(|spent_ns| spent_ns.saturating_sub(dark_ns));
            self.spent_ns[purpose] += end_ns - start_ns;
            self.is_cut = self.spent_ns[purpose] > self.allowed_ns[purpose];
        }
        if self.is_cut || !is_allowed {
            outputs.laser_duty_counts = 0;
            outputs.laser_edges.clear();
        }
        self.duty_counts = outputs.final_duty_counts();
    }
}
