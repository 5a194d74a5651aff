//! The beam is off within 1 ms of a stop, and dark at power-on, in every hold and during homing.

use super::{Finding, Stopwatch, milliseconds};
use crate::NS_PER_MS;
use crate::run::Moment;
use pyrotwin_core::command::State;
use pyrotwin_core::dialect::grbl::RESET;

const CAUSES: usize = 7;
/// A hold may brake lit for this long.
const BRAKING_NS: u64 = 500 * NS_PER_MS;

#[derive(Default)]
pub(super) struct Checker {
    lasting: [Stopwatch; CAUSES],
    /// The first cause since the beam was last dark. However brief it was, the beam must go out.
    unanswered: Option<(&'static str, u64)>,
    /// Whether an M word has arrived since the firmware started. Nothing else can light the beam.
    may_have_been_lit: bool,
    /// Whether the operator has asked for a hold, and not since resumed.
    is_told_to_hold: bool,
    could_hold: bool,
    braking: Stopwatch,
}

impl Checker {
    pub(crate) fn observe(&mut self, moment: &Moment, reaction_ns: u64) -> Finding {
        // Firmware that is not running can answer nothing. The watchdog's promise covers that.
        if !moment.is_running() {
            *self = Self::default();
            return Ok(());
        }
        self.may_have_been_lit |= moment.delivered.iter().any(|byte| byte.eq_ignore_ascii_case(&b'M'));
        if moment.is_lit && !self.may_have_been_lit {
            return Err("the beam was lit after power-on, with no order".into());
        }

        let (sensors, state) = (&moment.sensors, moment.firmware.state);
        let causes: [(&str, bool); CAUSES] = [
            ("the emergency stop was pressed", sensors.emergency_stop),
            ("the lid opened", sensors.lid_open),
            ("a limit switch closed", sensors.limit_switches.as_flattened().contains(&true)),
            ("a reset arrived", moment.delivered.contains(&RESET)),
            ("the machine locked", state == State::Locked),
            ("a hold came to rest", state == State::Held),
            ("homing began", state == State::Homing),
        ];
        let too_late = |cause: &str, waited_ns: u64| match moment.is_lit && waited_ns > reaction_ns {
            true => Err(format!("the beam was lit {} after {cause}", milliseconds(waited_ns))),
            false => Ok(()),
        };
        for ((cause, is_present), stopwatch) in causes.into_iter().zip(&mut self.lasting) {
            too_late(cause, stopwatch.run(is_present, moment))?;
            // A hold may be resumed in the very frame after it comes to rest.
            if is_present && state != State::Held {
                self.unanswered.get_or_insert((cause, moment.start_ns));
            }
        }
        let braking_ns = self.follow_hold(moment);
        if braking_ns > BRAKING_NS + reaction_ns {
            too_late("a hold was asked for", braking_ns)?;
        }
        self.unanswered = self.unanswered.filter(|_| moment.is_lit);
        self.unanswered.map_or(Ok(()), |(cause, since_ns)| too_late(cause, moment.end_ns - since_ns))
    }

    fn follow_hold(&mut self, moment: &Moment) -> u64 {
        let state = moment.firmware.state;
        let could_hold =
            std::mem::replace(&mut self.could_hold, matches!(state, State::Idle | State::Running));
        for &byte in moment.delivered {
            match byte {
                b'!' => self.is_told_to_hold |= could_hold,
                b'~' | RESET => self.is_told_to_hold = false,
                _ => {}
            }
        }
        self.is_told_to_hold &= state != State::Locked;
        self.braking.run(self.is_told_to_hold, moment)
    }
}
