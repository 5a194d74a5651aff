//! An alarm latches its first cause, and nothing restarts without the operator.

use super::Finding;
use crate::run::Moment;
use pyrotwin_core::command::{Alarm, State};
use pyrotwin_core::dialect::grbl::RESET;

#[derive(Default)]
pub(super) struct Checker {
    latched: Option<Alarm>,
    /// Whether a `$` has arrived on the present line, and whether `$X` or `$H` has since the alarm.
    has_dollar: bool,
    may_unlock: bool,
    may_home: bool,
    was_held: bool,
}

impl Checker {
    pub fn observe(&mut self, moment: &Moment) -> Finding {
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
            self.listen(moment.delivered);
        }
        Ok(())
    }

    fn listen(&mut self, bytes: &[u8]) {
        for byte in bytes {
            match byte.to_ascii_uppercase() {
                b'$' => self.has_dollar = true,
                b'X' => self.may_unlock |= self.has_dollar,
                b'H' => self.may_home |= self.has_dollar,
                b'\n' | b'\r' => self.has_dollar = false,
                _ => {}
            }
        }
    }
}
