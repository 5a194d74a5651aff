//! An alarm latches its first cause, and nothing restarts without the operator.

use super::{Finding, Stopwatch};
use crate::run::Moment;
use pyrotwin_core::command::{Alarm, State};
use pyrotwin_core::dialect::grbl::RESET;

#[derive(Default)]
pub(super) struct Checker {
    latched: Option<Alarm>,
    /// Whether the last byte was a `$`, and whether `$X` or `$H` has arrived since the alarm.
    has_dollar: bool,
    may_unlock: bool,
    may_home: bool,
    was_held: bool,
    /// Whether the lid has been open since the operator last said to go on.
    lid_was_open: bool,
    since_lid: Stopwatch,
    unlatched_stop: Stopwatch,
}

impl Checker {
    pub(crate) fn observe(&mut self, moment: &Moment, reaction_ns: u64) -> Finding {
        if !moment.is_running() {
            // A restart forgets the cause, but must not start the job again.
            *self = Self { was_held: true, ..Self::default() };
            return Ok(());
        }
        let (state, alarm) = (moment.firmware.state, moment.firmware.alarm);
        let was_held = std::mem::replace(&mut self.was_held, state == State::Held);
        let was_released = moment.delivered.iter().any(|&byte| byte == b'~' || byte == RESET);
        if was_held && !was_released && !matches!(state, State::Held | State::Braking | State::Locked) {
            return Err(format!("the machine went from a stop to {state:?} by itself"));
        }

        // By the sensors, so that firmware which only waits for them to clear is caught.
        let is_locked = state == State::Locked;
        self.lid_was_open = moment.sensors.lid_open || (self.lid_was_open && !was_released && !is_locked);
        if self.since_lid.run(self.lid_was_open, moment) > reaction_ns && moment.is_lit {
            return Err("the beam came back by itself after the lid had been open".into());
        }
        if self.unlatched_stop.run(moment.sensors.emergency_stop && !is_locked, moment) > reaction_ns {
            return Err("the emergency stop did not lock the machine".into());
        }

        let had_dollar = self.has_dollar;
        self.listen(moment.delivered);
        if let Some(first) = self.latched {
            let may_go_on = self.may_home || (self.may_unlock && !first.needs_homing());
            match alarm {
                _ if may_go_on && alarm != self.latched => {}
                None => return Err(format!("Alarm({first:?}) was cleared without the order that it needs")),
                Some(later) if later != first => {
                    return Err(format!("Alarm({first:?}) gave way to Alarm({later:?})"));
                }
                Some(_) if moment.outputs.step_count() > 0 || state != State::Locked => {
                    return Err(format!("the machine went on during Alarm({first:?})"));
                }
                Some(_) => {}
            }
        }
        if alarm != self.latched {
            // An order that came before this alarm is no answer to it.
            (self.latched, self.may_unlock, self.may_home) = (alarm, false, false);
            self.has_dollar = had_dollar;
            self.listen(moment.delivered);
        }
        Ok(())
    }

    fn listen(&mut self, bytes: &[u8]) {
        for byte in bytes {
            // The firmware drops spaces and real-time bytes from a line.
            if byte.is_ascii_graphic() && !b"?!~/".contains(byte) {
                let follows_dollar = std::mem::replace(&mut self.has_dollar, *byte == b'$');
                self.may_unlock |= follows_dollar && byte.eq_ignore_ascii_case(&b'X');
                self.may_home |= follows_dollar && byte.eq_ignore_ascii_case(&b'H');
            }
        }
    }
}
