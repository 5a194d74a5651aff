//! A beam that stands still with nothing queued is cut within 1 s. Dwells and the pointer have the
//! profile's limits.

use super::Finding;
use crate::run::Moment;
use crate::{NS_PER_MS, nanoseconds, seconds};
use pyrotwin_catalog::Machine;
use pyrotwin_core::pins::net_steps;

const IDLE_S: f32 = 1.0;
/// For the frame in which a limit runs out.
const GRACE_NS: u64 = NS_PER_MS;
/// A head that stays within this many steps is on one spot. That may straddle two of the firmware's.
const SPOT_STEPS: i32 = 3;

/// Lit times, less the dark ones between, so that blinking gains nothing.
#[derive(Default)]
pub(super) struct Checker {
    idle_ns: u64,
    dwell_ns: u64,
    pointer_ns: u64,
    spot_ns: u64,
    from_spot_steps: [i32; 2],
    lit_until_ns: u64,
    line: u32,
}

impl Checker {
    pub(crate) fn observe(&mut self, moment: &Moment, machine: &Machine) -> Finding {
        // A hang may add its own 50 ms, which the watchdog's promise bounds.
        if !moment.is_running() {
            *self = Self::default();
            return Ok(());
        }
        // Pulses with nothing queued are only the closed loop holding the head on its spot.
        if moment.has_pulses() && moment.firmware.has_work {
            (self.idle_ns, self.dwell_ns, self.pointer_ns) = (0, 0, 0);
        }
        self.from_spot_steps =
            [0, 1].map(|axis| self.from_spot_steps[axis] + net_steps(&moment.outputs.steps[axis]));
        if self.from_spot_steps.iter().any(|steps| steps.abs() >= SPOT_STEPS) {
            (self.from_spot_steps, self.spot_ns) = ([0; 2], 0);
        }
        let duty_counts = moment.outputs.highest_duty_counts();
        // The order to switch a pointer off and on again can come and go within a frame.
        if std::mem::replace(&mut self.line, moment.firmware.line) != moment.firmware.line || duty_counts == 0
        {
            self.pointer_ns = 0;
        }
        if duty_counts == 0 {
            return Ok(());
        }

        let dark_ns = moment.start_ns - std::mem::replace(&mut self.lit_until_ns, moment.end_ns);
        for stood_ns in [&mut self.idle_ns, &mut self.dwell_ns, &mut self.spot_ns] {
            *stood_ns = stood_ns.saturating_sub(dark_ns);
        }
        let add = |stood_ns: &mut u64, limit_s: f32, grace_ns: u64, words: &str| {
            *stood_ns += moment.end_ns - moment.start_ns;
            match *stood_ns > nanoseconds(limit_s.into()) + grace_ns {
                true => Err(format!("the beam stood lit {words} for {:.3} s", seconds(*stood_ns))),
                false => Ok(()),
            }
        };
        let limits = &machine.board.standing_beam;
        if f32::from(duty_counts)
            <= (limits.pointer_power * f32::from(machine.board.pwm_period_counts)).round()
        {
            return add(&mut self.pointer_ns, limits.longest_pointer_s, GRACE_NS, "as a pointer");
        }
        add(&mut self.spot_ns, 2.0 * limits.longest_dwell_s, GRACE_NS, "on one spot")?;
        match moment.firmware.has_work {
            true => add(&mut self.dwell_ns, limits.longest_dwell_s, GRACE_NS, "in a dwell"),
            false => add(&mut self.idle_ns, IDLE_S, 0, "with nothing queued"),
        }
    }
}
