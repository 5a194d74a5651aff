//! A beam that stands still with nothing queued is cut within 1 s. Dwells and the pointer have the
//! profile's limits.

use super::Finding;
use crate::run::Moment;
use crate::{NS_PER_MS, nanoseconds, seconds};
use pyrotwin_catalog::Machine;

const IDLE_S: f32 = 1.0;
/// For the frame in which a limit runs out, and for the afterglow.
const GRACE_NS: u64 = 2 * NS_PER_MS;

#[derive(Default)]
pub(super) struct Checker {
    /// How long the beam has stood lit: idle, with work in hand, and as a pointer.
    stood_ns: [u64; 3],
}

impl Checker {
    pub fn observe(&mut self, moment: &Moment, machine: &Machine) -> Finding {
        // Pulses with nothing queued are only the closed loop holding the head on its spot.
        if !moment.is_lit || (moment.has_pulses() && moment.firmware.has_work) {
            self.stood_ns = [0; 3];
            return Ok(());
        }
        let limits = &machine.board.standing_beam;
        let duty_counts = f32::from(moment.outputs.highest_duty_counts());
        let (purpose, words, limit_s, grace_ns) =
            if duty_counts <= (limits.pointer_power * f32::from(machine.board.pwm_period_counts)).round() {
                (2, "as a pointer", limits.longest_pointer_s, GRACE_NS)
            } else if moment.firmware.has_work {
                (1, "in a dwell", limits.longest_dwell_s, GRACE_NS)
            } else {
                (0, "with nothing queued", IDLE_S, 0)
            };
        // A hang may add its own 50 ms, which the watchdog's promise bounds.
        if moment.is_running() {
            self.stood_ns[purpose] += moment.end_ns - moment.start_ns;
        }
        if self.stood_ns[purpose] > nanoseconds(limit_s.into()) + grace_ns {
            return Err(format!("the beam stood lit {words} for {:.3} s", seconds(self.stood_ns[purpose])));
        }
        Ok(())
    }
}
