//! Carries out commands, one at a time.

use super::{Controller, NS_PER_MS};
use crate::command::{Alarm, Beam, Command, Event, Feed, Hindrance, Move, Readout, Urgent};
use crate::feedback::MOTORS;
use crate::homing::{Homing, Progress};
use crate::motion::Order;
use crate::path::Chords;
use crate::pins::{End, InputPins};
use crate::safety::Fence;
use crate::{Kinematics, Overrides, Settings};

/// Bounds a frame's work when an arc's chords are too short to fill the planner.
const CHORDS_PER_TURN: usize = 64;

/// The command in hand. Every frame asks which it is, so its tag is a plain byte.
#[repr(u8)]
pub(super) enum Task {
    /// Feeding a move to the planner as room appears.
    Queueing {
        chords: Chords,
        order: Order,
    },
    /// Waiting for the head to stop, to carry out this command.
    Draining(Command),
    /// Making the moves that were in bounds, before raising this alarm.
    Stopping(Alarm),
    Dwelling {
        left_ns: u64,
    },
    Paused,
    /// Braking, dark, to drop the rest of the moves.
    Dropping,
    Homing(Homing),
}

impl<K: Kinematics> Controller<K> {
    /// Takes the next command, which the dialect knows as `line`. The controller must be ready.
    pub(crate) fn handle_command(&mut self, command: Command, line: u32) {
        self.line = line;
        self.task = match command {
            // A dialect should refuse these itself, but the lock does not rely on it.
            Command::Move(_) | Command::Jog { .. } | Command::SetBeam(_) | Command::Pause
                if self.latch.is_locked() =>
            {
                None
            }
            Command::Reset => return self.handle_urgent(Urgent::Reset),
            Command::Move(motion) => {
                self.is_jogging = false;
                Some(self.queueing(motion))
            }
            _ if self.is_checking => None,
            Command::Jog { path, feed } => {
                self.is_jogging = true;
                Some(self.queueing(Move { path, feed, beam: Beam::Off }))
            }
            other => Some(Task::Draining(other)),
        };
    }

    fn queueing(&self, Move { path, feed, beam }: Move) -> Task {
        let chords = path.chords(self.rig.settings.arc_tolerance_mm, self.rig.kinematics.longest_chord_mm());
        let feed = match feed {
            Feed::MovesPerMinute(rate) => Feed::MovesPerMinute(rate * chords.len() as f32),
            other => other,
        };
        Task::Queueing {
            chords,
            order: Order { feed, beam, line: self.line, heeds_overrides: !self.is_jogging },
        }
    }

    /// Takes the command in hand as far as it can go now.
    #[inline]
    pub(crate) fn work(&mut self, inputs: &InputPins) {
        match &mut self.task {
            Some(Task::Queueing { .. }) if self.motion.has_room() => self.queue_chords(),
            Some(Task::Draining(command)) if self.motion.is_finished() && !self.motion.holding => {
                let command = *command;
                self.task = self.carry_out(command);
            }
            Some(Task::Stopping(alarm)) if self.motion.is_finished() => {
                let alarm = *alarm;
                self.raise(alarm);
            }
            Some(Task::Dwelling { left_ns: 0 }) => self.task = None,
            Some(Task::Paused) if !self.motion.holding => self.task = None,
            Some(Task::Dropping) if !self.motion.is_moving() => {
                self.motion.halt();
                (self.task, self.motion.holding) = (None, self.is_held_by_lid);
                self.tell(Event::Relocated);
            }
            Some(Task::Homing(homing)) => {
                match homing.advance(self.now_ns, inputs, &self.rig, &mut self.motion) {
                    Ok(Progress::UnderWay) => {}
                    // A slip from here on is an error like any other, and is made up once homing ends.
                    Ok(Progress::Located(axis)) => {
                        self.feedback.iter_mut().for_each(|feedback| feedback.trust(axis))
                    }
                    Ok(Progress::Probed) => self.task = None,
                    Ok(Progress::Done) if self.interlocks.is_any_switch_pressed() => {
                        self.raise(Alarm::SwitchStuck)
                    }
                    Ok(Progress::Done) => self.finish_homing(),
                    Err(alarm) => self.raise(alarm),
                }
            }
            _ => {}
        }
    }

    fn queue_chords(&mut self) {
        let Some(Task::Queueing { chords, order }) = &mut self.task else { return };
        let rig = &self.rig;
        for _ in 0..CHORDS_PER_TURN {
            let Some(target_mm) = chords.next() else { break };
            let fence = self.fence.as_ref().filter(|_| rig.settings.soft_limits);
            let is_fenced_out = fence.is_some_and(|fence| !fence.allows(rig.steps_at(target_mm)));
            if is_fenced_out || !rig.settings.allows(&rig.board, target_mm) {
                self.task = Some(Task::Stopping(Alarm::SoftLimit));
                return;
            }
            if self.is_checking {
                if chords.len() == 0 {
                    self.task = None;
                    return;
                }
                continue;
            }
            let moves = self.motion.queue(rig, target_mm, *order);
            if chords.len() == 0 {
                // A move of no length has no block to carry a constant beam's new power.
                let sets_beam = !moves
                    && matches!(order.beam, Beam::Constant(power) if rig.settings.laser_mode || power == 0.0);
                self.task = sets_beam.then_some(Task::Draining(Command::SetBeam(order.beam)));
                return;
            }
            if !self.motion.has_room() {
                break;
            }
        }
    }

    /// Acts on a command with the head at rest, and gives what is left of it.
    fn carry_out(&mut self, command: Command) -> Option<Task> {
        match command {
            Command::Move(_) | Command::Jog { .. } | Command::Reset => {
                debug_assert!(false, "these do not wait for rest");
            }
            Command::SetBeam(beam) => {
                // The next line may light it again before the frame ends.
                if beam.power_at(0.0) == 0.0 {
                    self.laser.switch_off();
                }
                self.motion.set_beam_at_rest(beam);
            }
            Command::SetAirAssist(on) => self.air_assist = on,
            Command::Dwell { seconds } => {
                let tick_ns = u64::from(self.rig.board.dwell_tick_ms.max(1)) * NS_PER_MS;
                let whole_ms = libm::roundf(seconds * 1000.0) as u64;
                let left_ns = whole_ms.saturating_mul(NS_PER_MS).div_ceil(tick_ns).saturating_mul(tick_ns);
                return (left_ns > 0).then_some(Task::Dwelling { left_ns });
            }
            Command::Pause => {
                self.motion.holding = true;
                return Some(Task::Paused);
            }
            Command::Home | Command::Probe { .. }
                if matches!(self.hindrance(), None | Some(Hindrance::PositionLost)) =>
            {
                self.motion.halt();
                self.latch.begin_homing();
                (self.fence, self.is_asleep) = (None, false);
                self.feedback
                    .iter_mut()
                    .for_each(|feedback| (0..MOTORS).for_each(|motor| feedback.trust(motor)));
                return Some(Task::Homing(match command {
                    Command::Probe { axis, end, further_mm } => {
                        Homing::probing(self.line, axis, end, further_mm)
                    }
                    _ => Homing::new(self.line),
                }));
            }
            Command::Unlock if self.latch.is_locked() && self.hindrance().is_none() => self.unlock(),
            Command::Home | Command::Probe { .. } | Command::Unlock => {}
            // A machine that homes knows better.
            Command::Assume(_) if self.rig.settings.homing => {}
            Command::Assume(position_mm) => self.assume_position(position_mm),
            Command::Configure(settings) => self.configure(settings),
            Command::RestoreSettings => self.configure(self.built_in_settings),
            Command::RestoreOverrides => self.handle_urgent(Urgent::Override(Overrides::default())),
            Command::Check => {
                self.stop();
                self.is_checking = true;
            }
            Command::Sleep => {
                self.stop();
                // A released head can be pushed, so the operator must say that it is still in place.
                self.latch.lock();
                self.is_asleep = true;
            }
        }
        None
    }

    fn configure(&mut self, settings: Settings) {
        let position_mm = self.position_mm();
        if let Some(fence) = &mut self.fence {
            let turned_mask = settings.direction_invert_mask ^ self.rig.settings.direction_invert_mask;
            fence.turn_round(turned_mask, self.motion.position_steps());
        }
        self.rig.settings = settings;
        self.apply_backlash();
        if self.position_mm() != position_mm {
            self.tell(Event::Relocated);
        }
    }

    fn finish_homing(&mut self) {
        let home_mm = self.rig.settings.homed_position_mm(&self.rig.board, self.position_mm());
        self.motion.restart_at(self.rig.steps_at(home_mm));
        self.fence = self.rig.board.between_switches_mm.map(|spans_mm| self.fence_from_home(spans_mm));
        self.latch.release();
        self.task = None;
        self.tell(Event::Relocated);
    }

    fn fence_from_home(&self, spans_mm: [f32; 2]) -> Fence {
        let settings = &self.rig.settings;
        Fence::new([0, 1].map(|motor| {
            let steps = |length_mm: f32| libm::roundf(length_mm * settings.steps_per_mm[motor]) as i32;
            let (end, pull_off_mm) = (settings.homing_end(motor), settings.homing_pull_off_mm);
            let to_switch_steps = steps(if end == End::Low { -pull_off_mm } else { pull_off_mm });
            (end, self.motion.position_steps()[motor].saturating_add(to_switch_steps), steps(spans_mm[motor]))
        }))
    }
}
