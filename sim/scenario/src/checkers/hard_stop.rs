//! A homed machine never drives into a hard stop, given soft limits and true steps a millimetre.
//!
//! It stays homed through an alarm, so that a stop which comes too late counts, and until it is
//! restarted, or the operator ends the alarm.

use super::{Finding, has_true_steps};
use crate::NS_PER_MS;
use crate::run::Moment;
use pyrotwin_catalog::Machine;
use pyrotwin_core::command::{Alarm, State};
use pyrotwin_plant::{Fault, Obstacle, SwitchFault};

/// A slip throws the head at half a metre a second. It has landed by this long after.
const THROW_NS_PER_MM: f64 = 2e6;
const LANDING_NS: u64 = 50 * NS_PER_MS;

#[derive(Default)]
pub(super) struct Checker {
    is_homed: bool,
    before: Option<(State, Option<Alarm>)>,
    /// Until when the head moves by no fault of the motors'.
    thrown_until_ns: u64,
    /// Soft limits and switches stand in for each other. With both misled nothing can know the place.
    has_broken_switch: bool,
    has_false_position: bool,
    has_faulty_switch: bool,
}

impl Checker {
    pub(crate) fn allow_for(&mut self, fault: &Fault, now_ns: u64) {
        self.has_faulty_switch |= matches!(fault, Fault::Switch { .. });
        match fault {
            Fault::BeltSlip { mm, .. } => {
                let landed_ns = now_ns + (mm.abs() * THROW_NS_PER_MM) as u64 + LANDING_NS;
                self.thrown_until_ns = self.thrown_until_ns.max(landed_ns);
            }
            Fault::BrokenBelt { .. } | Fault::SlackBelt { .. } => self.thrown_until_ns = u64::MAX,
            Fault::Switch { fault: SwitchFault::Broken, .. } => self.has_broken_switch = true,
            Fault::Switch { .. }
            | Fault::EncoderDropout { .. }
            | Fault::EncoderReversal { .. }
            | Fault::EncoderNoise { .. } => self.has_false_position = true,
            _ => {}
        }
    }

    pub(crate) fn observe(&mut self, moment: &Moment, machine: &Machine) -> Finding {
        let (state, settings) = (moment.firmware.state, moment.firmware.settings);
        self.is_homed = match self.before.replace((state, moment.firmware.alarm)) {
            _ if !moment.is_running() => false,
            // Homing has nothing but its switch to go by.
            _ if state == State::Homing && self.has_faulty_switch => false,
            Some((State::Homing, _)) if !matches!(state, State::Homing | State::Locked) => {
                moment.ends_homing_well()
            }
            // A soft limit stops the head gently, so its place is still known.
            Some((State::Locked, alarm)) if state != State::Locked => {
                self.is_homed && alarm == Some(Alarm::SoftLimit)
            }
            _ => self.is_homed,
        };
        self.is_homed &= has_true_steps(settings, machine);

        if moment.touching != Some(Obstacle::HardStop) {
            return Ok(());
        }
        let is_excused =
            moment.start_ns < self.thrown_until_ns || (self.has_broken_switch && self.has_false_position);
        if std::mem::take(&mut self.is_homed) && settings.soft_limits && !is_excused {
            let [x_mm, y_mm] = moment.head_mm;
            return Err(format!("the head hit one at {x_mm:.1}, {y_mm:.1} on the bed"));
        }
        Ok(())
    }
}
