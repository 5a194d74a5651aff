//! Looking at a twin now and then, and holding it back to the wall clock. Neither changes what it does.

use super::desk::Desk;
use super::{Doing, News, Playback};
use crate::Moment;
use crate::painter::{Chore, Stroke};
use pyrotwin_catalog::Machine;
use pyrotwin_core::command::{Readout, State};
use pyrotwin_host::Activity;
use pyrotwin_twin::{ChipState, Twin};
use std::time::{Duration, Instant};

/// About a screen's frame. It is the machine time between looks at life's speed, and the wall time between posts.
pub(super) const FRAME: Duration = Duration::from_millis(16);
/// Above this speed looks are half as frequent, which keeps a long job's history small.
const FAST: f64 = 30.0;
/// Between jobs, a change in the smoke of less than this share is no news.
const SLIGHT_SMOKE: f32 = 0.2;
/// Homing and the frame are hurried, but stay slow enough to follow.
const FASTEST_TASK: f64 = 4.0;
const FITTED_S: f64 = 30.0;
/// A twin that has fallen further behind than this does not hurry to catch up.
const MOST_LAG: Duration = Duration::from_millis(100);

pub(super) struct Probe<'a> {
    desk: &'a Desk,
    /// The length of the job, for a fitted speed.
    pub job_s: f64,
    counts_per_mm: [Option<f64>; 2],
    skew: f64,
    planner_blocks: f32,
    power_w: f64,
    /// Where the carriages stood at power-on, which is the encoders' zero.
    start_mm: [f64; 2],
    homed_to_bed_mm: [f64; 2],
    /// What turns the firmware's position into bed coordinates now.
    to_bed_mm: [f64; 2],
    was_homing: bool,
    pub due: Duration,
    last: Option<Moment>,
    /// The newest of a run of moments that were like the last, and were left out.
    held: Option<Moment>,
    moments: Vec<Moment>,
    strokes: Vec<Stroke>,
    paced: (Duration, Instant),
    posted_at: Instant,
}

impl<'a> Probe<'a> {
    /// For a twin that has just been switched on.
    pub(crate) fn new(desk: &'a Desk, machine: &Machine, twin: &Twin) -> Self {
        let ([x_mm, y_mm], now) = (twin.plant().head_mm(), Instant::now());
        Self {
            desk,
            job_s: 0.0,
            counts_per_mm: machine.axes().map(|axis| axis.encoder_counts_per_mm),
            skew: machine.bed.skew,
            planner_blocks: machine.board.planner_blocks as f32,
            power_w: machine.laser.power_w.max(f64::EPSILON),
            start_mm: [x_mm - machine.bed.skew * y_mm, y_mm],
            homed_to_bed_mm: machine.machine_to_bed_mm(),
            to_bed_mm: offset_mm(twin),
            was_homing: false,
            due: Duration::ZERO,
            last: None,
            held: None,
            moments: Vec::new(),
            strokes: Vec::new(),
            paced: (twin.elapsed(), now),
            posted_at: now,
        }
    }

    /// Notes how the twin stands, and waits until the wall clock has caught up or `is_called_away`.
    pub(crate) fn look(&mut self, twin: &mut Twin, line: usize, is_called_away: impl Fn() -> bool) {
        self.note(twin, line);
        let speed = self.speed();
        let frames = if speed > FAST { 2.0 } else { speed.min(1.0) };
        // A lesson is judged at its looks, so they must not depend on how fast it is watched.
        self.due = twin.elapsed() + FRAME.mul_f64(if self.desk.queue.is_some() { 1.0 } else { frames });
        let (now, (machine_then, wall_then)) = (Instant::now(), self.paced);
        let wall_due = (wall_then + (twin.elapsed() - machine_then).div_f64(speed))
            .max(now.checked_sub(MOST_LAG).unwrap_or(now));
        if wall_due.max(now) >= self.posted_at + FRAME.mul_f64(0.75) {
            self.post();
        }
        while Instant::now() < wall_due && self.speed() == speed && !is_called_away() {
            self.desk.wait(wall_due);
        }
        self.paced = (twin.elapsed(), wall_due.min(Instant::now()));
    }

    /// Notes how the twin stands.
    pub(crate) fn note(&mut self, twin: &mut Twin, line: usize) {
        let moment = self.moment(twin, line);
        // Smoke takes an hour to leak away, and must not keep a window redrawing all that time.
        let smoke_of = |last: &Moment| {
            let is_slight = matches!(self.desk.doing(), Doing::Nothing | Doing::Off)
                && (moment.smoke_ppm - last.smoke_ppm).abs() < SLIGHT_SMOKE * last.smoke_ppm;
            if is_slight { last.smoke_ppm } else { moment.smoke_ppm }
        };
        if self.last.is_some_and(|last| last.is_like(&Moment { smoke_ppm: smoke_of(&last), ..moment })) {
            self.held = Some(moment);
        } else {
            self.moments.extend(self.held.take().into_iter().chain([moment]));
            self.last = Some(moment);
        }
        let (light, error_mm) = (twin.take_light(), twin.take_recent_error_mm() as f32);
        if light.points_mm().len() > 0 {
            self.strokes.push(Stroke { time_s: moment.time_s, light, error_mm });
        }
    }

    /// Sends on all that has been noted.
    pub(crate) fn post(&mut self) {
        if !self.strokes.is_empty() {
            self.desk.paint(Chore::Burn(std::mem::take(&mut self.strokes)));
        }
        if !self.moments.is_empty() {
            self.desk.post.send(News::Moments(std::mem::take(&mut self.moments)));
        }
        self.desk.publish();
        self.posted_at = Instant::now();
    }

    /// Takes the machine time up to now as having passed on the wall clock too.
    pub(crate) fn skip_to(&mut self, now: Duration) {
        self.paced = (now, Instant::now());
    }

    /// For a fresh plaque, whose history is empty.
    pub(crate) fn start_anew(&mut self) {
        (self.last, self.held, self.moments, self.strokes) = Default::default();
    }

    fn speed(&self) -> f64 {
        if let Some(pace) = self.desk.pace.get() {
            return pace;
        }
        let speed = match self.desk.playback.get() {
            Playback::Fitted => (self.job_s / FITTED_S).max(1.0),
            Playback::Times(times) => times.max(1e-3),
            Playback::FlatOut => f64::MAX,
        };
        let activity = self.desk.state.borrow().activity;
        let is_held = activity.is_some_and(Activity::is_holding) && self.desk.doing() == Doing::Burning;
        match self.desk.doing() {
            Doing::Burning | Doing::Watching | Doing::Scanning if !is_held => speed,
            Doing::Homing | Doing::Framing | Doing::Operating => speed.min(FASTEST_TASK),
            // Some dialects take seconds to wake, in which nothing moves.
            Doing::Connecting if !self.desk.speaks_grbl() => f64::MAX,
            _ => speed.min(1.0),
        }
    }

    fn moment(&mut self, twin: &Twin, line: usize) -> Moment {
        let (plant, firmware) = (twin.plant(), twin.firmware());
        // While it homes or restarts, the firmware has no belief that could be wrong.
        let is_homing = firmware.state() == State::Homing;
        if is_homing || matches!(twin.chip_state(), ChipState::Unpowered | ChipState::Booting(_)) {
            self.to_bed_mm = offset_mm(twin);
        } else if self.was_homing && firmware.state() != State::Locked {
            self.to_bed_mm = self.homed_to_bed_mm;
        }
        self.was_homing = is_homing;

        let (pins, position_mm) = (plant.pins(), firmware.position_mm());
        let counted_mm =
            |axis: usize| f64::from(pins.encoder_counts[axis]) / self.counts_per_mm[axis].unwrap_or(f64::NAN);
        let [x_mm, y_mm] = [0, 1].map(|axis| self.start_mm[axis] + counted_mm(axis));
        let [origin_mm, along_mm] = [[0.0, 0.0], [1.0, 0.0]].map(|bed_mm| plant.on_plaque_mm(bed_mm));
        let (cosine, sine) = (along_mm[0] - origin_mm[0], origin_mm[1] - along_mm[1]);
        let narrow = |pair: [f64; 2]| pair.map(|value| value as f32);
        Moment {
            time_s: twin.elapsed().as_secs_f64(),
            commanded_mm: narrow([0, 1].map(|axis| f64::from(position_mm[axis]) + self.to_bed_mm[axis])),
            encoder_mm: narrow([x_mm + self.skew * plant.head_mm()[1], y_mm]),
            true_mm: narrow(plant.head_mm()),
            height_mm: plant.height_mm().map_or(f32::NAN, |height_mm| height_mm as f32),
            sags_mm: plant.thread_sags_mm().map(|sag_mm| sag_mm as f32),
            pen_lift: plant.pen_lift().map_or(1.0, |lift| lift as f32),
            is_inking: plant.is_inking(),
            backlight: plant.backlight(),
            pulleys_mm: narrow(plant.pulleys_mm()),
            speed_mm_s: firmware.speed_mm_s(),
            power: (plant.emitted_j() / (f64::from(plant.frame_ns()) * 1e-9 * self.power_w)) as f32,
            planner_fill: 1.0 - firmware.free_blocks() as f32 / self.planner_blocks,
            smoke_ppm: pins.smoke_ppm.into(),
            plaque_mm: narrow([
                origin_mm[1] * sine - origin_mm[0] * cosine,
                -origin_mm[0] * sine - origin_mm[1] * cosine,
            ]),
            plaque_turn_rad: sine.atan2(cosine) as f32,
            flame_mm: plant.flame_mm().map(narrow),
            line: line as u32,
            switches: [pins.limit_switches[0], pins.limit_switches[1]],
            fan: plant.fan_turns(),
            lid_is_open: pins.lid_open,
            stop_is_down: pins.emergency_stop,
        }
    }
}

/// What would turn the firmware's position into the head's true place.
fn offset_mm(twin: &Twin) -> [f64; 2] {
    [0, 1].map(|axis| twin.plant().head_mm()[axis] - f64::from(twin.firmware().position_mm()[axis]))
}
