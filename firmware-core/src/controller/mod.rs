//! The machine's state, and the order of work in a frame: sense, act, then trim and guard the pins.

mod cruise;
mod readout;
mod stopping;
mod tasks;

use crate::command::Event;
use crate::feedback::{Feedback, MOTORS};
use crate::motion::{Backlash, Motion, Trim};
use crate::pins::{InputPins, OutputFrame, net_steps};
use crate::rig::Rig;
use crate::safety::{Activity, Fence, Interlocks, Laser, Latch};
use crate::{AXES, Board, Kinematics, Point, Settings};
use heapless::Deque;
use tasks::Task;

const NS_PER_MS: u64 = 1_000_000;
/// The idle delay that keeps the motors energised for ever.
const NEVER_RELEASE: u8 = 255;

pub(crate) struct Controller<K> {
    rig: Rig<K>,
    pub built_in_settings: Settings,
    motion: Motion,
    trims: [Trim; AXES],
    /// Set once there is a closed loop or any backlash. Other machines save the time.
    uses_trims: bool,
    /// Whether any trim had pulses yet to send when it last ran.
    is_trimming: bool,
    /// The least time between two pulses on a motor.
    pulse_gap_ns: u64,
    feedback: Option<Feedback>,
    interlocks: Interlocks,
    latch: Latch,
    laser: Laser,
    /// Known once the machine has homed.
    fence: Option<Fence>,
    task: Option<Task>,
    /// The dialect's number for the command in hand.
    line: u32,
    /// Whether the moves in the queue are jogs.
    is_jogging: bool,
    /// Set when the lid opens, until the operator resumes.
    is_held_by_lid: bool,
    /// Each is set until a reset.
    is_checking: bool,
    is_asleep: bool,
    /// When the present hold began.
    held_ns: u64,
    events: Deque<Event, 4>,
    now_ns: u64,
    /// A frame that ends by this time may [cruise].
    cruises_until_ns: u64,
    /// When the motors will have been still for the idle delay.
    idle_from_ns: u64,
    air_assist: bool,
}

impl<K: Kinematics> Controller<K> {
    #[inline(always)]
    pub(crate) fn new(rig: Rig<K>) -> Self {
        let board = &rig.board;
        let lag_frames = board.input_lag_frames.min(Board::MAX_INPUT_LAG_FRAMES);
        Self {
            built_in_settings: rig.settings,
            motion: Motion::default(),
            trims: Default::default(),
            uses_trims: board.closed_loop.is_some(),
            is_trimming: false,
            pulse_gap_ns: 1000 * NS_PER_MS / u64::from(board.max_step_rate_hz.max(1)),
            feedback: board.closed_loop.map(|figures| Feedback::new(figures, lag_frames)),
            interlocks: Interlocks::default(),
            latch: Latch::new(rig.settings.homing),
            laser: Laser::new(board),
            fence: None,
            task: None,
            line: 0,
            is_jogging: false,
            is_held_by_lid: false,
            is_checking: false,
            is_asleep: false,
            held_ns: 0,
            events: Deque::new(),
            now_ns: 0,
            cruises_until_ns: 0,
            idle_from_ns: 0,
            air_assist: false,
            rig,
        }
    }

    pub(crate) fn start(&mut self) {
        self.apply_backlash();
        self.tell(Event::Started);
    }

    pub(crate) fn assume_position(&mut self, position_mm: Point) {
        self.motion.restart_at(self.rig.steps_at(position_mm));
        self.tell(Event::Relocated);
    }

    fn apply_backlash(&mut self) {
        let settings = &self.rig.settings;
        for (motor, trim) in self.trims.iter_mut().enumerate() {
            trim.backlash = Backlash::new(settings.backlash_mm[motor], settings.steps_per_mm[motor]);
            self.uses_trims |= settings.backlash_mm[motor] != 0.0;
        }
    }

    #[inline]
    pub(crate) fn has_events(&self) -> bool {
        !self.events.is_empty()
    }

    pub(crate) fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    fn tell(&mut self, event: Event) {
        // Events are collected after every call, and no call makes more than three.
        let queued = self.events.push_back(event);
        debug_assert!(queued.is_ok());
        self.end_cruise();
    }

    /// Whether the last command is done with, so that another may be given.
    #[inline]
    pub(crate) fn is_ready(&self) -> bool {
        self.task.is_none()
    }

    /// Whether the command in hand can go no further until a block has been run, as in most frames of a job.
    #[inline]
    pub(crate) fn waits_for_planner(&self) -> bool {
        matches!(self.task, Some(Task::Queueing { .. })) && !self.motion.has_room()
    }

    /// Whether the planner has room, while the head goes slower than it was asked to.
    #[inline]
    pub(crate) fn is_underfed(&self) -> bool {
        self.is_ready() && self.motion.has_room() && self.motion.is_below_cruise()
    }

    /// The time until which no output will change, unless a byte arrives or an input changes.
    pub(crate) fn quiet_until_ns(&self) -> u64 {
        let is_stirring = !self.motion.is_finished()
            || self.now_ns < self.idle_from_ns.max(self.interlocks.dark_until_ns)
            || self.laser.duty_counts > 0
            || self.trims.iter().any(Trim::is_busy)
            || self.feedback.as_ref().is_some_and(|feedback| !feedback.is_quiet());
        match self.task {
            _ if is_stirring => self.now_ns,
            None | Some(Task::Paused) => u64::MAX,
            Some(Task::Dwelling { left_ns }) => self.now_ns.saturating_add(left_ns),
            Some(_) => self.now_ns,
        }
    }

    /// Moves the clock on, and reacts to the inputs before anything else can happen.
    #[inline(always)]
    pub(crate) fn begin_frame(&mut self, start_ns: u64, inputs: &InputPins) {
        if let Some(Task::Dwelling { left_ns }) = &mut self.task
            && !self.motion.holding
        {
            *left_ns = left_ns.saturating_sub(start_ns.saturating_sub(self.now_ns));
        }
        self.now_ns = start_ns;
        self.end_cruise();
        self.watch(inputs);
    }

    #[inline(always)]
    pub(crate) fn end_frame(&mut self, end_ns: u64, outputs: &mut OutputFrame) {
        let frame_ns = [self.now_ns, end_ns];
        self.motion.refill(self.now_ns, &self.rig.board);
        let was_moving = self.motion.is_moving();
        let mut may_step = self.motion.run_frame(frame_ns, &self.rig, outputs);

        // Taken before the trim, so that a correction is not mistaken for a move.
        let activity = Activity {
            steps: if may_step {
                [net_steps(&outputs.steps[0]), net_steps(&outputs.steps[1])]
            } else {
                [0; 2]
            },
            has_work: was_moving || self.task.is_some(),
        };
        if self.uses_trims {
            may_step = self.trim(frame_ns, activity.steps, may_step, outputs);
        }
        self.laser.govern(frame_ns, activity, self.allows_beam(), outputs);

        let idle_delay_ms = self.rig.settings.idle_delay_ms;
        if was_moving || (may_step && outputs.step_count() > 0) {
            self.idle_from_ns = end_ns + u64::from(idle_delay_ms) * NS_PER_MS;
        }
        self.set_levels(was_moving || self.holds_motors(), outputs);
    }

    #[inline(always)]
    fn set_levels(&self, motors_enabled: bool, outputs: &mut OutputFrame) {
        outputs.motors_enabled = motors_enabled;
        outputs.fan = self.interlocks.fan;
        outputs.air_assist = self.air_assist;
        outputs.feeds_watchdog = true;
    }

    fn holds_motors(&self) -> bool {
        let holds_for_ever = self.rig.settings.idle_delay_ms == NEVER_RELEASE && !self.is_asleep;
        self.now_ns < self.idle_from_ns || holds_for_ever || self.is_homing()
    }

    /// Adds the closed loop's pulses and the backlash's to the planned ones. Gives whether there may be any now.
    #[inline(always)]
    fn trim(
        &mut self,
        frame_ns: [u64; 2],
        planned_steps: [i32; MOTORS],
        may_step: bool,
        outputs: &mut OutputFrame,
    ) -> bool {
        // There may be hands in a machine that is locked or has been opened.
        let may_correct =
            |motor: usize| !self.latch.is_locked() && !self.is_held_by_lid && self.trims[motor].has_room();
        let [x_steps, y_steps] = match &mut self.feedback {
            Some(feedback) => feedback.steer(frame_ns, planned_steps, may_correct),
            None => [0; MOTORS],
        };
        let may_step = may_step || x_steps != 0 || y_steps != 0 || self.is_trimming;
        if may_step {
            self.add_to_pulses(frame_ns, [x_steps, y_steps], outputs);
        }
        may_step
    }

    /// Runs the trims, and gives whether they have pulses yet to send.
    #[inline(always)]
    fn add_to_pulses(
        &mut self,
        frame_ns: [u64; 2],
        [x_steps, y_steps]: [i32; MOTORS],
        outputs: &mut OutputFrame,
    ) -> bool {
        let ([x_trim, y_trim, z_trim], [x_edges, y_edges, z_edges]) = (&mut self.trims, &mut outputs.steps);
        self.is_trimming = x_trim.run_frame(frame_ns, x_steps, self.pulse_gap_ns, x_edges)
            | y_trim.run_frame(frame_ns, y_steps, self.pulse_gap_ns, y_edges)
            | z_trim.run_frame(frame_ns, 0, self.pulse_gap_ns, z_edges);
        self.is_trimming
    }

    #[inline]
    fn is_homing(&self) -> bool {
        matches!(self.task, Some(Task::Homing(_)))
    }
}
