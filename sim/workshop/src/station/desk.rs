//! Where commands are let in or refused. Host and link both sit here, so each call borrows only briefly.

use super::{Bed, Command, Doing, Entry, Interruption, News, Playback, State, Task};
use crate::notice::Post;
use crate::painter::Chore;
use crate::{Gravity, Notice, Plan};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TryRecvError};
use pyrotwin_catalog::Machine;
use pyrotwin_host::journal::{Journal, Mark, Stage};
use pyrotwin_host::{Activity, Order};
use pyrotwin_job::{Bearings, plain};
use pyrotwin_plant::Setup;
use pyrotwin_scenario::format::Action;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

const SLOW_JOG_MM_MIN: f64 = 300.0;
const FAST_JOG_MM_MIN: f64 = 3000.0;
/// So that rounding cannot take a jog over a soft limit.
const INSIDE_REACH_MM: f64 = 0.01;
const LONGEST_LINE_BYTES: usize = 120;
/// The lines that cannot light a beam, now or later.
const HARMLESS: [&str; 7] = ["$", "$$", "$#", "$G", "$I", "$N", "$X"];

/// Where things are, as far as the host knows.
#[derive(Default)]
pub(super) struct Places {
    pub machine: Option<Arc<Machine>>,
    /// The controller's coordinates with the head where it is ready for a job.
    pub bearings: Option<Bearings>,
    /// The head's machine position, as last reported.
    pub position_mm: pyrotwin_core::Point,
    /// Where on the bed the jogs so far will end.
    pub goal_mm: Option<[f64; 2]>,
    /// Where on the bed the operator has put the plaque's corner.
    pub corner_mm: Option<[f64; 2]>,
}

impl Places {
    /// What turns machine positions into bed coordinates.
    pub fn to_bed_mm(&self) -> Option<[f64; 2]> {
        Some(self.bearings?.machine_to_bed_mm(self.machine.as_ref()?))
    }

    pub fn head_mm(&self) -> Option<[f64; 2]> {
        self.to_bed_mm()
            .map(|to_bed_mm| [0, 1].map(|axis| f64::from(self.position_mm[axis]) + to_bed_mm[axis]))
    }
}

/// What has been let in, and has yet to be done.
#[derive(Default)]
pub(super) struct Tray {
    pub task: Option<Task>,
    pub load: Option<Arc<Plan>>,
    pub orders: VecDeque<Order>,
    pub lines: VecDeque<String>,
    /// Each with whether it begins or ends.
    pub actions: VecDeque<(Action, bool)>,
}

pub(super) struct Desk {
    commands: Receiver<Command>,
    pub post: Post<News>,
    pub painter: Sender<Chore>,
    pub is_real: bool,
    /// A real machine's.
    pub journal: Option<PathBuf>,
    pub tray: RefCell<Tray>,
    pub places: RefCell<Places>,
    pub state: RefCell<State>,
    published: RefCell<State>,
    pub playback: Cell<Playback>,
    pub is_closing: Cell<bool>,
    /// Whether a line typed since the machine was armed may have switched its beam on.
    pub may_be_lit: Cell<bool>,
    /// Whether the operator has paused the job, and has stopped it.
    pub is_paused: Cell<bool>,
    pub is_stopping: Cell<bool>,
    /// The last trouble told, which is not told again while it lasts.
    pub trouble: RefCell<String>,
}

impl Desk {
    pub fn new(
        commands: Receiver<Command>,
        post: Post<News>,
        painter: Sender<Chore>,
        journal: Option<PathBuf>,
    ) -> Self {
        Self {
            commands,
            post,
            painter,
            is_real: journal.is_some(),
            journal,
            tray: RefCell::default(),
            places: RefCell::default(),
            state: RefCell::default(),
            published: RefCell::default(),
            playback: Cell::default(),
            is_closing: Cell::default(),
            may_be_lit: Cell::default(),
            is_paused: Cell::default(),
            is_stopping: Cell::default(),
            trouble: RefCell::default(),
        }
    }

    pub fn doing(&self) -> Doing {
        self.state.borrow().doing
    }

    /// Changes the state, and tells of it now.
    pub fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.state.borrow_mut());
        self.publish();
    }

    pub fn publish(&self) {
        let (mut state, mut published) = (self.state.borrow_mut(), self.published.borrow_mut());
        state.has_bearings = self.places.borrow().bearings.is_some();
        if *state != *published {
            published.clone_from(&state);
            self.post.send(News::State(Box::new(state.clone())));
        }
    }

    pub fn begin(&self, doing: Doing) {
        self.is_paused.set(false);
        self.is_stopping.set(false);
        self.update(|state| state.doing = doing);
    }

    pub fn tell(&self, gravity: Gravity, text: impl ToString) {
        self.post.send(News::Notice(Notice::new(gravity, text)));
    }

    pub fn log(&self, is_sent: bool, text: String) {
        self.post.send(News::Console(Entry { is_sent, text }));
    }

    pub fn paint(&self, chore: Chore) {
        let _ = self.painter.send(chore);
    }

    /// Shows a fresh plaque.
    pub fn lay(&self, plan: &Arc<Plan>, setup: Setup) {
        let bed = Arc::new(Bed { plan: Arc::clone(plan), setup });
        self.paint(Chore::Lay(Arc::clone(&bed)));
        self.post.send(News::Bed(bed));
        self.update(|state| (state.job_s, state.has_finished, state.verdict) = (None, false, None));
    }

    /// Notes how a job stands that has ended, or with no mark that there is nothing to take up.
    pub fn note_interruption(&self, mark: Option<Mark>, machine: &Machine) {
        let has_begun =
            |mark: &Mark| mark.stage != Stage::Finished && mark.place.line.max(mark.last_line_sent) > 0;
        self.update(|state| {
            state.interruption = mark.filter(has_begun).map(|mark| Interruption {
                line: mark.place.line,
                needs_origin: !machine.settings.homing,
                has_rested: matches!(mark.stage, Stage::Stopped { .. }),
                may_have_run_on: mark.stage == Stage::Running,
            })
        });
    }

    /// Whether there is a plan to show, and no interrupted job's plaque must stay on the bed.
    pub fn has_load(&self) -> bool {
        self.tray.borrow().load.is_some() && self.state.borrow().interruption.is_none()
    }

    /// Lets in every command that has come.
    pub fn take_commands(&self) {
        while !self.is_closing.get() {
            match self.commands.try_recv() {
                Ok(command) => self.admit(command),
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => self.admit(Command::Close),
            }
        }
        // A second stop does not wait for the brakes.
        if self.is_closing.get()
            && self.commands.try_iter().any(|command| matches!(command, Command::EmergencyStop))
        {
            self.stop(Order::Abort);
        }
    }

    /// Waits for one command, but no longer than until `deadline`.
    pub fn wait(&self, deadline: Instant) {
        match self.commands.recv_deadline(deadline) {
            Ok(command) => self.admit(command),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => self.admit(Command::Close),
        }
    }

    fn admit(&self, command: Command) {
        if let Err(reason) = self.sort(command) {
            self.tell(Gravity::Warning, reason);
        }
    }

    fn sort(&self, command: Command) -> Result<(), &'static str> {
        match command {
            Command::Do(task) => self.tray.borrow_mut().task = Some(self.check(&task).map(|()| task)?),
            Command::Load(plan) => self.tray.borrow_mut().load = Some(plan),
            Command::Jog { by_mm, is_fast } => {
                self.jog(by_mm, if is_fast { FAST_JOG_MM_MIN } else { SLOW_JOG_MM_MIN })?
            }
            Command::MoveTo(bed_mm) => self.move_to(bed_mm, FAST_JOG_MM_MIN)?,
            Command::Type(text) => self.type_line(text.trim())?,
            Command::Order(order @ (Order::Stop | Order::Abort)) => self.stop(order),
            Command::Order(order) if self.doing() == Doing::Burning => {
                if matches!(order, Order::Pause | Order::Resume) {
                    self.is_paused.set(order == Order::Pause);
                }
                self.tray.borrow_mut().orders.push_back(order);
            }
            Command::Order(_) => return Err("No job is running"),
            Command::Arm(true) if self.state.borrow().is_armed => {}
            Command::Arm(true) => {
                self.require_free()?;
                // It was reset, or its job ended, as it was disarmed.
                self.may_be_lit.set(false);
                self.update(|state| state.is_armed = true);
            }
            // A typed line may have left the beam on.
            Command::Arm(false) if self.state.borrow().is_armed => self.stop(Order::Stop),
            Command::Arm(false) => {}
            Command::EmergencyStop if self.is_real || self.doing() == Doing::Watching => {
                self.stop(Order::Abort)
            }
            Command::EmergencyStop if self.doing() == Doing::Watched => {}
            Command::EmergencyStop => self.act(Action::EmergencyStop, true)?,
            Command::Playback(playback) => self.playback.set(playback),
            Command::Inject(action) => self.act(action, true)?,
            Command::Mend(action) => self.act(action, false)?,
            Command::Abandon => self.abandon()?,
            Command::Close if self.is_closing.replace(true) => {}
            Command::Close => self.stop(Order::Stop),
        }
        Ok(())
    }

    /// Nothing that was asked before a stop is done after it.
    pub fn stop(&self, order: Order) {
        self.is_stopping.set(true);
        let mut tray = self.tray.borrow_mut();
        let is_urgent = order == Order::Abort || tray.orders.contains(&Order::Abort);
        (tray.task, tray.lines, tray.orders) =
            (None, VecDeque::new(), [if is_urgent { Order::Abort } else { order }].into());
        self.update(|state| state.is_armed = false);
    }

    fn require_free(&self) -> Result<(), &'static str> {
        match self.doing() {
            _ if self.is_closing.get() || self.tray.borrow().task.is_some() => Err("The machine is busy"),
            Doing::Nothing => Ok(()),
            Doing::Connecting | Doing::Gone => Err("The machine is not connected yet"),
            Doing::Watched => Err("This is how the scenario ended; go back to the design first"),
            _ => Err("The machine is busy; stop it first"),
        }
    }

    /// Stock Grbl jogs and homes with its beam as it finds it.
    fn require_dark(&self) -> Result<(), &'static str> {
        let may_be_lit = self.may_be_lit.get() && self.state.borrow().is_armed;
        if may_be_lit {
            Err("A typed line may have switched the beam on; disarm the machine first")
        } else {
            Ok(())
        }
    }

    /// A real job's journal is set aside, and not deleted.
    fn abandon(&self) -> Result<(), &'static str> {
        self.require_free()?;
        if let Some(journal) = self.journal.as_ref().filter(|_| self.state.borrow().interruption.is_some())
            && let Err(error) = std::fs::rename(journal, Journal::spare_path(journal))
        {
            self.tell(Gravity::Warning, format!("Cannot set {} aside: {error}", journal.display()));
        }
        self.update(|state| state.interruption = None);
        Ok(())
    }

    fn require_armed(&self) -> Result<(), &'static str> {
        if self.is_real && !self.state.borrow().is_armed {
            Err("That could light the beam, so arm the machine first")
        } else {
            Ok(())
        }
    }

    fn check(&self, task: &Task) -> Result<(), &'static str> {
        let takes_new_twin = !self.is_real && matches!(task, Task::Start(_) | Task::Watch(_));
        if !takes_new_twin || self.doing().is_busy() {
            self.require_free()?;
        }
        let state = self.state.borrow();
        match task {
            Task::Watch(_) if self.is_real => Err("A scenario runs only on the twin"),
            Task::Watch(_) | Task::SetOrigin | Task::ClearOrigin => Ok(()),
            _ if state.lasting.contains(&Action::EmergencyStop) => Err("Release the stop button first"),
            _ if state.lasting.contains(&Action::OpenLid) => Err("Close the lid first"),
            // Its plaque is on the bed, so no other job could be seen before it was burned.
            Task::Start(_) | Task::Frame(_) if self.is_real && state.interruption.is_some() => {
                Err("Go on with the interrupted job, or give it up, first")
            }
            Task::GoOn(_) if state.interruption.is_none() => Err("No job has been interrupted"),
            Task::Start(_) | Task::TestLine(_) | Task::GoOn(_) => self.require_armed(),
            Task::Home | Task::Frame(_) => self.require_dark(),
        }
    }

    fn act(&self, action: Action, begins: bool) -> Result<(), &'static str> {
        match self.doing() {
            _ if self.is_real => Err("Faults can be injected only into the twin"),
            Doing::Watching | Doing::Watched => Err("A scenario plays as it was written"),
            _ => {
                self.tray.borrow_mut().actions.push_back((action, begins));
                Ok(())
            }
        }
    }

    fn require_movable(&self) -> Result<(), &'static str> {
        self.require_free()?;
        self.require_dark()?;
        match self.state.borrow().activity {
            None | Some(Activity::Idle | Activity::Running) => Ok(()),
            Some(Activity::Lid { .. }) => Err("Close the lid first"),
            _ => Err("The machine is locked; home or unlock it first"),
        }
    }

    fn jog(&self, by_mm: [f64; 2], speed_mm_min: f64) -> Result<(), &'static str> {
        let places = self.places.borrow();
        // On a machine that cannot home the bed's place is only a guess, and must not fence the head in.
        let is_homed = places.machine.as_ref().is_some_and(|machine| machine.settings.homing);
        let from_mm = places.goal_mm.or(places.head_mm()).filter(|_| is_homed);
        drop(places);
        if let Some(from_mm) = from_mm {
            return self.move_to([0, 1].map(|axis| from_mm[axis] + by_mm[axis]), speed_mm_min);
        }
        self.require_movable()?;
        let [x_mm, y_mm] = by_mm.map(plain);
        self.tray.borrow_mut().lines.push_back(format!("$J=G21 G91 X{x_mm} Y{y_mm} F{speed_mm_min}"));
        Ok(())
    }

    fn move_to(&self, bed_mm: [f64; 2], speed_mm_min: f64) -> Result<(), &'static str> {
        self.require_movable()?;
        let mut places = self.places.borrow_mut();
        let (to_bed_mm, machine) = places
            .to_bed_mm()
            .zip(places.machine.as_ref())
            .ok_or("The head's place is not known; home the machine, or set its origin")?;
        let reach = machine.reach().padded(-INSIDE_REACH_MM);
        let goal_mm = [0, 1].map(|axis| bed_mm[axis].max(reach.min_mm[axis]).min(reach.max_mm[axis]));
        let [x_mm, y_mm] = [0, 1].map(|axis| plain(goal_mm[axis] - to_bed_mm[axis]));
        places.goal_mm = Some(goal_mm);
        self.tray.borrow_mut().lines.push_back(format!("$J=G21 G90 G53 X{x_mm} Y{y_mm} F{speed_mm_min}"));
        Ok(())
    }

    fn type_line(&self, text: &str) -> Result<(), &'static str> {
        self.require_free()?;
        // These act at once, wherever in a line they stand, and would get round the host.
        if text.contains(|letter| !matches!(letter, ' '..='}') || matches!(letter, '!' | '?')) {
            return Err("The console takes plain ASCII lines without ! ? or ~; the buttons do those");
        } else if text.len() > LONGEST_LINE_BYTES {
            return Err("That line is too long for a controller");
        } else if text.eq_ignore_ascii_case("$H") {
            return self.sort(Command::Do(Task::Home));
        } else if !HARMLESS.iter().any(|harmless| harmless.eq_ignore_ascii_case(text)) {
            self.require_armed()?;
            // A number can be spelled in many ways, so any M counts but a lone M5.
            self.may_be_lit.update(|may_be_lit| {
                may_be_lit || text.contains(['M', 'm']) && !text.eq_ignore_ascii_case("M5")
            });
        }
        self.tray.borrow_mut().lines.push_back(text.into());
        Ok(())
    }
}
