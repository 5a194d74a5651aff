//! The last word on the laser's pin: every frame passes through here on its way out.
//!
//! A beam that stays on one spot draws on allowances, which leaving the spot refills. Otherwise they
//! refill only as fast as they drain, and only in the dark. So neither a run of dwells, nor brief blinks,
//! nor a step to and fro, can hold the beam on for longer than one dwell would.

use crate::Board;
use crate::pins::OutputFrame;

/// The head has left its spot after this many steps one way: about 0.1 mm on most machines. It is in
/// steps because millimetres are a setting.
const SPOT_STEPS: i32 = 6;

/// What the machine did in a frame.
#[derive(Clone, Copy)]
pub(crate) struct Activity {
    /// X's and Y's planned steps.
    pub steps: [i32; 2],
    pub has_work: bool,
}

/// Lit time that has been used, and how much may be.
#[derive(Clone, Copy)]
struct Allowance {
    spent_ns: u64,
    limit_ns: u64,
}

impl Allowance {
    fn new(seconds: f32) -> Self {
        Self { spent_ns: 0, limit_ns: (seconds * 1e3) as u64 * 1_000_000 }
    }

    /// Gives whether it is overdrawn.
    #[inline]
    fn spend(&mut self, lit_ns: u64) -> bool {
        self.spent_ns += lit_ns;
        self.spent_ns > self.limit_ns
    }
}

pub(crate) struct Laser {
    /// For a burning beam with nothing queued, for a burning beam at all, and for a pointer.
    idle: Allowance,
    dwell: Allowance,
    pointer: Allowance,
    pointer_duty_counts: u16,
    from_spot_steps: [i32; 2],
    lit_until_ns: u64,
    /// Set when an allowance ran out, until the head moves or the beam is switched off.
    is_cut: bool,
    /// The duty at the end of the last frame.
    pub duty_counts: u16,
}

impl Laser {
    pub(crate) fn new(board: &Board) -> Self {
        let limits = &board.standing_beam;
        Self {
            idle: Allowance::new(Board::LONGEST_IDLE_BEAM_S),
            dwell: Allowance::new(limits.longest_dwell_s),
            pointer: Allowance::new(limits.longest_pointer_s),
            pointer_duty_counts: board.duty_counts(limits.pointer_power),
            from_spot_steps: [0; 2],
            lit_until_ns: 0,
            is_cut: false,
            duty_counts: 0,
        }
    }

    /// Notes that the beam is no longer asked for.
    #[inline]
    pub(crate) fn switch_off(&mut self) {
        // A pointer is too weak to start a fire, so switching it off and on again is enough.
        (self.pointer.spent_ns, self.is_cut) = (0, false);
    }

    /// Darkens the frame in `outputs` unless the beam `is_allowed` and has time left on this spot.
    #[inline(always)]
    pub(crate) fn govern(
        &mut self,
        frame_ns: [u64; 2],
        activity: Activity,
        is_allowed: bool,
        outputs: &mut OutputFrame,
    ) {
        if activity.steps[0] != 0 || activity.steps[1] != 0 {
            self.step(activity.steps);
        }
        let mut asked_counts = outputs.laser_duty_counts;
        self.duty_counts = asked_counts;
        if !outputs.laser_edges.is_empty() {
            core::hint::cold_path();
            (asked_counts, self.duty_counts) = (outputs.highest_duty_counts(), outputs.final_duty_counts());
        }
        if asked_counts == 0 {
            self.switch_off();
        } else if is_allowed && !self.is_cut {
            self.is_cut = self.spend(frame_ns, asked_counts, activity.has_work);
        }
        if self.is_cut || !is_allowed {
            core::hint::cold_path();
            (self.duty_counts, outputs.laser_duty_counts) = (0, 0);
            outputs.laser_edges.clear();
        }
    }

    #[inline]
    fn step(&mut self, steps: [i32; 2]) {
        (self.idle.spent_ns, self.is_cut) = (0, false);
        self.from_spot_steps = [0, 1].map(|motor| self.from_spot_steps[motor] + steps[motor]);
        if self.from_spot_steps.iter().any(|steps| steps.abs() >= SPOT_STEPS) {
            (self.from_spot_steps, self.dwell.spent_ns, self.pointer.spent_ns) = ([0; 2], 0, 0);
        }
    }

    /// Gives whether an allowance has run out.
    #[inline]
    fn spend(&mut self, [start_ns, end_ns]: [u64; 2], duty_counts: u16, has_work: bool) -> bool {
        let dark_from_ns = core::mem::replace(&mut self.lit_until_ns, end_ns);
        if start_ns > dark_from_ns {
            for allowance in [&mut self.idle, &mut self.dwell] {
                allowance.spent_ns = allowance.spent_ns.saturating_sub(start_ns - dark_from_ns);
            }
        }
        let lit_ns = end_ns - start_ns;
        if duty_counts <= self.pointer_duty_counts {
            self.pointer.spend(lit_ns)
        } else {
            self.dwell.spend(lit_ns) || (!has_work && self.idle.spend(lit_ns))
        }
    }
}
