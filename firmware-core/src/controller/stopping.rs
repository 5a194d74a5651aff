//! Every way in which the machine stops, and what it takes to go on.

use super::{Controller, Task};
use crate::command::{Alarm, Beam, Event, Hindrance, Readout, State, Urgent};
use crate::feedback::{Feedback, MOTORS};
use crate::motion::Trim;
use crate::pins::InputPins;
use crate::safety::Switches;
use crate::{Kinematics, Overrides};

/// After a dead stop the motors hold for this long, whatever the idle delay, or the head would coast on.
const DEAD_STOP_NS: u64 = 100_000_000;
/// A hold brakes lit, so as to leave no gap, but for no longer than this however gentle its ramp.
const LIT_BRAKING_NS: u64 = 500_000_000;
/// A reset always puts the beam out, even if the order to light it again is right behind.
const RESET_DARK_NS: u64 = 2_000_000;

impl<K: Kinematics> Controller<K> {
    /// Reacts to a frame's inputs.
    #[inline(always)]
    pub(super) fn watch(&mut self, inputs: &InputPins) {
        if !self.interlocks.are_still_calm(inputs) {
            self.heed_sensors(inputs);
        }
        if let Some(feedback) = &mut self.feedback
            && let Some(alarm) = feedback.sense(self.now_ns, &inputs.encoder_counts)
        {
            self.raise(alarm);
        }
        if self.interlocks.lid_is_open {
            self.heed_lid();
        }
    }

    #[cold]
    fn heed_sensors(&mut self, inputs: &InputPins) {
        let hits = self.interlocks.sense(self.now_ns, inputs, &self.rig.board);
        if let Some(hazard) = self.interlocks.hazard {
            self.raise(hazard);
        }
        if self.interlocks.is_any_switch_pressed() {
            self.heed_switches(hits);
        }
    }

    #[cold]
    fn heed_lid(&mut self) {
        if self.is_homing() {
            self.raise(Alarm::LidOpenInHoming);
        } else if !self.latch.is_locked() && !self.is_checking {
            self.hold();
            if !core::mem::replace(&mut self.is_held_by_lid, true) {
                self.tell(Event::LidOpened);
            }
        }
    }

    fn heed_switches(&mut self, hits: Option<Switches>) {
        let settings = &self.rig.settings;
        if let Some(Task::Homing(homing)) = &self.task {
            // Homing presses its own switch on purpose. The far one means that it runs the wrong way.
            if hits.is_some_and(|hits| hits[homing.axis()][1 - homing.end(settings) as usize]) {
                self.raise(Alarm::SwitchNotFound);
            }
            return;
        }
        // An operator may back off a pressed switch, but not go on into it.
        let mut headings = self.interlocks.switches.iter().zip(self.motion.heading());
        let presses_on = headings.any(|(switches, end)| end.is_some_and(|end| switches[end as usize]));
        // Inside the soft limits no switch is in reach, so one that is hit means they are wrong.
        let is_guarded = settings.hard_limits || settings.soft_limits;
        if (hits.is_some() || presses_on) && is_guarded && !self.latch.is_locked() {
            self.raise(Alarm::HardLimit);
        }
    }

    #[inline(always)]
    pub(super) fn allows_beam(&self) -> bool {
        let is_astray = self.feedback.as_ref().is_some_and(|feedback| feedback.is_astray);
        if self.motion.holding {
            core::hint::cold_path();
            if self.now_ns >= self.held_ns + LIT_BRAKING_NS {
                return false;
            }
        }
        let is_dropping = matches!(self.task, Some(Task::Dropping));
        self.interlocks.are_clear(self.now_ns) && !is_dropping && !self.is_held_by_lid && !is_astray
    }

    pub(crate) fn handle_urgent(&mut self, urgent: Urgent) {
        self.end_cruise();
        match (urgent, self.state()) {
            (Urgent::Hold, State::Idle | State::Running)
            | (Urgent::Hold | Urgent::CancelJog, State::Jogging) => self.hold(),
            (Urgent::Resume, State::Held) if !self.interlocks.lid_is_open => {
                // The beam comes back with the next move, never on a standing head.
                self.motion.set_beam_at_rest(Beam::Off);
                (self.motion.holding, self.is_held_by_lid) = (false, false);
            }
            (Urgent::Hold | Urgent::Resume | Urgent::CancelJog, _) => {}
            (Urgent::Cancel, State::Homing) => self.raise(Alarm::ResetInHoming),
            (Urgent::Cancel, _) => {
                self.task = Some(Task::Dropping);
                self.hold();
            }
            (Urgent::Door, _) => self.heed_lid(),
            (Urgent::Override(overrides), _) => {
                self.motion.set_overrides(overrides.limited(), &self.rig.board)
            }
            (Urgent::SetAirAssist(on), _) => self.air_assist = on,
            (Urgent::Reset, state) => {
                match state {
                    State::Homing => self.raise(Alarm::ResetInHoming),
                    State::Running | State::Jogging | State::Braking => self.raise(Alarm::ResetInMotion),
                    State::Idle | State::Held | State::Locked | State::Checking => self.stop(),
                }
                (self.is_checking, self.is_asleep) = (false, false);
                self.motion.set_overrides(Overrides::default(), &self.rig.board);
                let dark_until_ns = &mut self.interlocks.dark_until_ns;
                *dark_until_ns = (self.now_ns + RESET_DARK_NS).max(*dark_until_ns);
                self.tell(Event::Started);
            }
        }
    }

    /// Brakes. A jog is then dropped, and never resumed.
    fn hold(&mut self) {
        if self.state() == State::Jogging {
            self.task = Some(Task::Dropping);
        }
        (self.motion.holding, self.held_ns) = (true, self.now_ns);
    }

    pub(super) fn stop(&mut self) {
        // The lines that waited behind this one are never carried out.
        self.line = self.line();
        if self.motion.is_moving() {
            self.idle_from_ns = self.idle_from_ns.max(self.now_ns + DEAD_STOP_NS);
        }
        self.motion.halt();
        self.trims.iter_mut().for_each(Trim::halt);
        (self.task, self.air_assist, self.is_held_by_lid) = (None, false, false);
        self.laser.duty_counts = 0;
    }

    #[cold]
    pub(crate) fn raise(&mut self, alarm: Alarm) {
        // After the first cause there is nothing left to stop.
        if self.latch.trip(alarm) {
            self.stop();
            self.tell(Event::Alarm(alarm));
        }
    }

    pub(super) fn find_hindrance(&self) -> Option<Hindrance> {
        match self.interlocks.hazard {
            Some(hazard) => Some(Hindrance::Hazard(hazard)),
            None if self.interlocks.lid_is_open => Some(Hindrance::LidOpen),
            None => {
                let was_silent = self.feedback.as_ref().is_some_and(Feedback::was_silent);
                (self.latch.must_home() || was_silent).then_some(Hindrance::PositionLost)
            }
        }
    }

    /// A dead stop can lose steps. The encoders know how many, so the head need not move to mend that.
    pub(super) fn unlock(&mut self) {
        self.latch.release();
        let Some(feedback) = &mut self.feedback else { return };
        let mut steps = self.motion.position_steps();
        for (motor, steps) in steps.iter_mut().enumerate().take(MOTORS) {
            let is_inverted = self.rig.settings.direction_invert_mask >> motor & 1 == 1;
            let error_steps = feedback.adopt_error(motor);
            *steps += if is_inverted { -error_steps } else { error_steps };
        }
        self.motion.restart_at(steps);
        self.tell(Event::Relocated);
    }
}
