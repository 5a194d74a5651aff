//! The twin with a trainee at it. To the host it is only a serial line.
//!
//! The trainee's commands take effect only at a look, and looks are evenly spaced in machine time. So the
//! numbers of the looks and their commands are all that it takes to repeat a lesson exactly.

use super::Sitter;
use crate::station::desk::Desk;
use crate::station::probe::FRAME;
use crate::station::rig::Rig;
use crate::station::{Bed, Command, Doing, News, Task};
use crate::training::{Tape, Tidings};
use crate::{Gravity, Plan};
use pyrotwin_host::Link;
use pyrotwin_lesson::{Console, Exercise, Hands, Sitting, Standing};
use pyrotwin_scenario::format::Action;
use std::io;
use std::sync::Arc;
use std::time::Duration;

/// A replay hurries through the time in which the trainee only read, down to this long before the next act.
const LEAD_LOOKS: u64 = 60;
const HURRIED: f64 = 16.0;

pub(super) struct Room<'a> {
    pub desk: &'a Desk,
    pub rig: Rig<'a>,
    pub exercise: Arc<Exercise>,
    pub sitting: Sitting,
    pub sitter: Sitter,
    pub tape: Tape,
    /// What the trainee was last told.
    pub standing: Option<Standing>,
    /// How many there have been, once the lesson has begun.
    looks: Option<u64>,
    is_ended: bool,
}

fn plan(exercise: &Exercise, hands: &Hands) -> Result<Arc<Plan>, String> {
    let job = exercise
        .plan(hands.job, hands.stock, hands.settings.unwrap_or_default())
        .map_err(|error| error.to_string())?;
    let (name, material) = (&exercise.sheet.jobs[hands.job].name, exercise.materials[hands.stock].clone());
    Ok(Arc::new(Plan::new(name, job, exercise.machine.clone(), material)))
}

impl<'a> Room<'a> {
    pub(crate) fn new(desk: &'a Desk, exercise: &Arc<Exercise>, sitter: Sitter) -> Result<Self, String> {
        let sitting = Sitting::new(exercise);
        desk.pace.set(Some(f64::MAX));
        let rig = Rig::new(desk, plan(exercise, sitting.hands())?, sitting.setup());
        let (tape, standing, looks, is_ended) = Default::default();
        let room = Self {
            desk,
            rig,
            exercise: Arc::clone(exercise),
            sitting,
            sitter,
            tape,
            standing,
            looks,
            is_ended,
        };
        room.show_bed();
        Ok(room)
    }

    pub(crate) fn begin(&mut self) {
        self.sitting.begin(&mut self.rig.twin);
        self.looks = Some(0);
        self.desk.post.send(News::Lesson(Tidings::Begun(Arc::clone(&self.exercise))));
    }

    pub(crate) fn is_over(&self) -> bool {
        self.is_ended || self.desk.is_closing.get() || self.sitting.step().is_none()
    }

    pub(crate) fn is_powered(&self) -> bool {
        self.sitting.hands().is_powered
    }

    pub(crate) fn wait_for_power(&mut self) {
        while !self.is_powered() && !self.is_over() {
            let _ = self.pass_time(&mut Vec::new(), self.now() + FRAME);
        }
    }

    pub(crate) fn console(&self) -> Console {
        let (places, state, job) = (self.desk.places.borrow(), self.desk.state.borrow(), &self.rig.plan.job);
        let is_in_job = state.doing == Doing::Burning;
        Console {
            to_bed_mm: places.to_bed_mm(),
            corner_mm: places.corner_mm.unwrap_or(job.plaque.shifted(job.origin_on_bed_mm).min_mm),
            outline: job.outline.seen_from(job.plaque.min_mm),
            is_burning: is_in_job || state.doing == Doing::Testing,
            progress: if is_in_job {
                self.rig.lines.sighted.get() as f64 / self.rig.plan.line_count() as f64
            } else {
                0.0
            },
            has_finished: state.has_finished,
        }
    }

    fn pass_time(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        let due = self.rig.probe.due;
        self.rig.read(received, deadline)?;
        if let Some(look) = self.looks.filter(|_| self.rig.probe.due != due) {
            self.looks = Some(look + 1);
            self.look(look);
        }
        Ok(())
    }

    fn look(&mut self, look: u64) {
        let console = self.console();
        self.sitting.observe(&mut self.rig.twin, &console);
        // A lesson's events move the lid and the button too.
        let pins = self.rig.twin.plant().pins();
        let worked = [(pins.lid_open, Action::OpenLid), (pins.emergency_stop, Action::EmergencyStop)];
        self.desk.state.borrow_mut().lasting =
            worked.into_iter().filter_map(|(is_so, action)| is_so.then_some(action)).collect();

        self.desk.take_commands();
        let given = self.desk.queue.as_ref().map(|queue| queue.take()).unwrap_or_default();
        let commands = match &self.sitter {
            Sitter::Trainee { .. } => given,
            Sitter::Replay { tape, .. } => {
                tape.from(look).take_while(|entry| entry.0 == look).map(|entry| entry.1.clone()).collect()
            }
            Sitter::Script(_) => self.next_in_script().into_iter().collect(),
        };
        for command in commands {
            self.tape.0.push((look, command.clone()));
            if let Err(reason) = self.obey(command) {
                self.desk.tell(Gravity::Warning, reason);
            }
        }
        self.desk.pace.set(self.pace(look));
        self.tell_standing();
    }

    fn pace(&self, look: u64) -> Option<f64> {
        match &self.sitter {
            Sitter::Script(_) => Some(f64::MAX),
            Sitter::Replay { from_s, .. } if self.sitting.seconds(&self.rig.twin) < *from_s => Some(f64::MAX),
            _ if self.sitting.is_urgent() => Some(1.0),
            Sitter::Replay { tape, .. }
                if !self.desk.doing().is_busy() && !self.rig.twin.plant().is_moving() =>
            {
                tape.from(look).next().is_some_and(|entry| entry.0 > look + LEAD_LOOKS).then_some(HURRIED)
            }
            _ => None,
        }
    }

    fn obey(&mut self, command: Command) -> Result<(), String> {
        match command {
            Command::Act(act) => {
                let (before, console) = (self.sitting.hands().clone(), self.console());
                // The old plaque's last light must not fall on a new one.
                self.rig.flush();
                self.sitting.act(&act, &mut self.rig.twin, &console)?;
                self.follow_hands(&before)?;
            }
            Command::EndLesson => self.is_ended = true,
            Command::Load(_) => {}
            // No lesson teaches this button, so it is not made a trap.
            Command::Do(Task::TestLine(_)) if !self.sitting.is_over_plaque() => {
                return Err("A test line burns where the head stands, so jog over the plaque first".into());
            }
            Command::Inject(Action::OpenLid) | Command::Mend(Action::OpenLid | Action::EmergencyStop) => {
                self.desk.sort(command)?
            }
            Command::Inject(_)
            | Command::Mend(_)
            | Command::Type(_)
            | Command::Arm(_)
            | Command::Do(Task::Watch(_) | Task::HangAt(_) | Task::Operate(_) | Task::Scan { .. }) => {
                return Err("That cannot be done in a lesson".into());
            }
            _ => self.desk.sort(command)?,
        }
        Ok(())
    }

    /// Shows what the hands have changed.
    fn follow_hands(&mut self, before: &Hands) -> Result<(), String> {
        let hands = self.sitting.hands();
        let [job_now, job_before] = [hands, before].map(|hands| (hands.job, hands.stock, hands.settings));
        let [bed_now, bed_before] = [hands, before].map(|hands| (hands.changes, hands.at_mm, hands.clamps));
        if job_now != job_before {
            self.rig.plan = plan(&self.exercise, hands)?;
            self.rig.probe.job_s = self.rig.plan.seconds();
        }
        if hands.changes != before.changes {
            self.rig.probe.start_anew();
            self.desk.lay(&self.rig.plan, self.sitting.setup());
        }
        if (job_now, bed_now) != (job_before, bed_before) {
            self.show_bed();
        }
        Ok(())
    }

    fn show_bed(&self) {
        let (hands, plan) = (self.sitting.hands(), Arc::clone(&self.rig.plan));
        let has_cams = hands.clamps == pyrotwin_lesson::format::Clamps::Cams;
        let bed = Bed {
            plan,
            setup: self.sitting.setup(),
            has_plaque: hands.is_laid,
            props: Default::default(),
            has_cams,
        };
        self.desk.post.send(News::Rearranged(Arc::new(bed)));
    }
}

impl Link for Room<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.rig.write(bytes)
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        if self.is_over() || !self.is_powered() {
            return Err(io::Error::other("the machine is off"));
        }
        self.pass_time(received, deadline)
    }

    fn now(&self) -> Duration {
        self.rig.now()
    }
}
