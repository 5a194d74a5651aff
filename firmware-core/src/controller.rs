//! Carries out commands one at a time, and stops the machine when it must.

use crate::command::{Alarm, Beam, Command, Event, Feed, Move, Readout, State, Urgent};
use crate::homing::Homing;
use crate::motion::Motion;
use crate::path::Chords;
use crate::pins::{InputPins, OutputFrame};
use crate::rig::Rig;
use crate::{AXES, Kinematics, Point, Settings};
use heapless::Deque;

const NS_PER_MS: u64 = 1_000_000;
/// The idle delay that keeps the motors energised for ever.
const NEVER_RELEASE: u8 = 255;
/// Bounds a frame's work when an arc's chords are too short to fill the planner.
const CHORDS_PER_TURN: usize = 64;

/// The command in hand.
enum Task {
    /// Feeding a move to the planner as room appears.
    Queueing {
        chords: Chords,
        feed: Feed,
        beam: Beam,
    },
    /// Waiting for the head to stop, to carry out this command.
    Draining(Command),
    /// Making the moves that were in bounds, before raising this alarm.
    Stopping(Alarm),
    Dwelling {
        left_ns: u64,
    },
    Paused,
    Homing(Homing),
}

pub(crate) struct Controller<K> {
    rig: Rig<K>,
    motion: Motion,
    task: Option<Task>,
    locked: bool,
    events: Deque<Event, 4>,
    now_ns: u64,
    /// When the motors will have been still for the idle delay.
    idle_from_ns: u64,
    switches_before: [[bool; 2]; AXES],
    duty_counts: u16,
    air_assist: bool,
    fan: bool,
}

impl<K: Kinematics> Controller<K> {
    pub fn new(rig: Rig<K>) -> Self {
        let mut controller = Self {
            locked: rig.settings.homing,
            rig,
            motion: Motion::default(),
            task: None,
            events: Deque::new(),
            now_ns: 0,
            idle_from_ns: 0,
            switches_before: Default::default(),
            duty_counts: 0,
            air_assist: false,
            fan: false,
        };
        controller.tell(Event::Started);
        controller
    }

    #[inline]
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    fn tell(&mut self, event: Event) {
        // Events are collected after every call, and no call makes more than two.
        let queued = self.events.push_back(event);
        debug_assert!(queued.is_ok());
    }

    /// Whether the last command is done with, so that another may be given.
    #[inline]
    pub fn is_ready(&self) -> bool {
        self.task.is_none()
    }

    /// Whether the planner has room, while the head goes slower than it was asked to.
    #[inline]
    pub fn is_underfed(&self) -> bool {
        self.is_ready() && self.motion.has_room(&self.rig.board) && self.motion.is_below_cruise()
    }

    /// The time until which no output will change, unless a byte arrives or an input changes.
    pub fn quiet_until_ns(&self) -> u64 {
        let is_stirring = !self.motion.is_finished() || self.now_ns < self.idle_from_ns;
        match self.task {
            _ if is_stirring => self.now_ns,
            None | Some(Task::Paused) => u64::MAX,
            Some(Task::Dwelling { left_ns }) => self.now_ns.saturating_add(left_ns),
            Some(_) => self.now_ns,
        }
    }

    pub fn handle_urgent(&mut self, urgent: Urgent) {
        match (urgent, self.state()) {
            (Urgent::Hold, State::Idle | State::Running) => self.motion.holding = true,
            (Urgent::Resume, State::Held) => {
                // The beam comes back with the next move, never on a standing head.
                self.motion.set_beam_at_rest(Beam::Off, &self.rig.board);
                self.motion.holding = false;
            }
            (Urgent::Hold | Urgent::Resume, _) => {}
            (Urgent::Reset, state) => {
                match state {
                    State::Homing => self.raise(Alarm::ResetInHoming),
                    State::Running | State::Braking => self.raise(Alarm::ResetInMotion),
                    State::Idle | State::Held | State::Locked => self.stop(),
                }
                self.tell(Event::Started);
            }
        }
    }

    /// Takes the next command. The controller must be ready.
    pub fn handle_command(&mut self, command: Command) {
        self.task = match command {
            // A dialect should refuse these itself, but the lock does not rely on it.
            Command::Move(_) | Command::SetBeam(_) | Command::Pause if self.locked => None,
            Command::Move(Move { path, feed, beam }) => {
                let chords =
                    path.chords(self.rig.settings.arc_tolerance_mm, self.rig.kinematics.longest_chord_mm());
                let feed = match feed {
                    Feed::MovesPerMinute(rate) => Feed::MovesPerMinute(rate * chords.len() as f32),
                    other => other,
                };
                Some(Task::Queueing { chords, feed, beam })
            }
            other => Some(Task::Draining(other)),
        };
    }

    /// Moves the clock on, and reacts to the inputs before anything else can happen.
    #[inline]
    pub fn begin_frame(&mut self, start_ns: u64, inputs: &InputPins) {
        if let Some(Task::Dwelling { left_ns }) = &mut self.task
            && !self.motion.holding
        {
            *left_ns = left_ns.saturating_sub(start_ns.saturating_sub(self.now_ns));
        }
        self.now_ns = start_ns;

        if inputs.limit_switches != self.switches_before {
            let mut switches =
                inputs.limit_switches.as_flattened().iter().zip(self.switches_before.as_flattened());
            let newly_pressed = switches.any(|(&now, &before)| now && !before);
            // While locked the first cause stands, and homing presses the switches on purpose.
            if newly_pressed && self.rig.settings.hard_limits && !self.locked {
                self.raise(Alarm::HardLimit);
            }
            self.switches_before = inputs.limit_switches;
        }
        if let Some(on_ppm) = self.rig.board.fan_on_ppm {
            // It runs on to half the threshold, or it would chatter.
            self.fan = inputs.smoke_ppm > if self.fan { on_ppm / 2 } else { on_ppm };
        }
    }

    /// Takes the command in hand as far as it can go now.
    #[inline]
    pub fn work(&mut self, inputs: &InputPins) {
        match &mut self.task {
            Some(Task::Queueing { .. }) if self.motion.has_room(&self.rig.board) => self.queue_chords(),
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
            Some(Task::Homing(homing)) => {
                match homing.advance(self.now_ns, inputs, &self.rig, &mut self.motion) {
                    Ok(false) => {}
                    Ok(true) => self.finish_homing(),
                    Err(alarm) => self.raise(alarm),
                }
            }
            _ => {}
        }
    }

    #[inline]
    pub fn end_frame(&mut self, end_ns: u64, outputs: &mut OutputFrame) {
        self.motion.refill(self.now_ns, &self.rig.board);
        let settings = &self.rig.settings;
        if self.motion.is_moving() {
            self.idle_from_ns = end_ns + u64::from(settings.idle_delay_ms) * NS_PER_MS;
        }
        self.motion.run_frame(self.now_ns, end_ns, settings.direction_invert_mask, outputs);
        self.duty_counts = outputs.final_duty_counts();
        outputs.motors_enabled = self.now_ns < self.idle_from_ns
            || settings.idle_delay_ms == NEVER_RELEASE
            || matches!(self.task, Some(Task::Homing(_)));
        outputs.fan = self.fan;
        outputs.air_assist = self.air_assist;
    }

    fn queue_chords(&mut self) {
        let Some(Task::Queueing { chords, feed, beam }) = &mut self.task else { return };
        let rig = &self.rig;
        for _ in 0..CHORDS_PER_TURN {
            let Some(target_mm) = chords.next() else { break };
            if !rig.settings.allows(&rig.board, target_mm) {
                self.task = Some(Task::Stopping(Alarm::SoftLimit));
                return;
            }
            let moves = self.motion.queue(rig, target_mm, *feed, *beam);
            if chords.len() == 0 {
                // A move of no length has no block to carry a constant beam's new power.
                let sets_beam = !moves
                    && matches!(*beam, Beam::Constant(power) if rig.settings.laser_mode || power == 0.0);
                self.task = sets_beam.then_some(Task::Draining(Command::SetBeam(*beam)));
                return;
            }
            if !self.motion.has_room(&rig.board) {
                break;
            }
        }
    }

    /// Acts on a command with the head at rest, and gives what is left of it.
    fn carry_out(&mut self, command: Command) -> Option<Task> {
        match command {
            Command::Move(_) => debug_assert!(false, "moves do not wait for rest"),
            Command::SetBeam(beam) => self.motion.set_beam_at_rest(beam, &self.rig.board),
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
            Command::Home => {
                self.motion.halt();
                self.locked = true;
                return Some(Task::Homing(Homing::new()));
            }
            Command::Unlock => self.locked = false,
            Command::Configure(settings) => {
                let rescaled = settings.steps_per_mm != self.rig.settings.steps_per_mm;
                self.rig.settings = settings;
                if rescaled {
                    self.tell(Event::Relocated);
                }
            }
        }
        None
    }

    fn finish_homing(&mut self) {
        let home_mm = self.rig.settings.homed_position_mm(&self.rig.board, self.position_mm());
        self.motion.restart_at(self.rig.steps_at(home_mm));
        (self.task, self.locked) = (None, false);
        self.tell(Event::Relocated);
    }

    fn stop(&mut self) {
        self.motion.halt();
        (self.task, self.air_assist, self.duty_counts) = (None, false, 0);
    }

    fn raise(&mut self, alarm: Alarm) {
        self.stop();
        self.locked = true;
        self.tell(Event::Alarm(alarm));
    }
}

impl<K: Kinematics> Readout for Controller<K> {
    fn state(&self) -> State {
        match (self.motion.holding, self.motion.is_moving()) {
            _ if matches!(self.task, Some(Task::Homing(_))) => State::Homing,
            _ if self.locked => State::Locked,
            (true, true) => State::Braking,
            (true, false) => State::Held,
            (false, _) if self.motion.is_finished() => State::Idle,
            (false, _) => State::Running,
        }
    }

    #[inline]
    fn position_mm(&self) -> Point {
        self.rig.position_at(self.motion.position_steps())
    }

    fn speed_mm_s(&self) -> f32 {
        self.motion.speed_mm_s()
    }

    fn power(&self) -> f32 {
        f32::from(self.duty_counts) / f32::from(self.rig.board.pwm_period_counts)
    }

    fn settings(&self) -> &Settings {
        &self.rig.settings
    }
}
