//! What a station's thread knows. Host and link both sit here, so each call borrows only briefly.

use super::{Bed, Command, Doing, Entry, Interruption, News, Playback, State, Task};
use crate::notice::Post;
use crate::painter::Chore;
use crate::{Gravity, Notice, Plan, Props};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TryRecvError};
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_host::journal::{Mark, Stage};
use pyrotwin_host::{Order, Recollection};
use pyrotwin_job::Bearings;
use pyrotwin_plant::Setup;
use pyrotwin_scenario::format::Action;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

/// Whether a machine's zero is only wherever its head happened to be. One that homes finds its own, and one on
/// threads is told where it hangs.
pub(super) fn counts_from_head(machine: &Machine) -> bool {
    !machine.settings.homing && machine.threads.is_none()
}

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
    /// Likewise how high.
    pub goal_height_mm: Option<f64>,
    /// Where on the bed the operator has put the plaque's corner.
    pub corner_mm: Option<[f64; 2]>,
}

impl Places {
    pub(crate) fn forget_goal(&mut self) {
        (self.goal_mm, self.goal_height_mm) = (None, None);
    }

    /// What turns machine positions into bed coordinates.
    pub(crate) fn to_bed_mm(&self) -> Option<[f64; 2]> {
        Some(self.bearings?.machine_to_bed_mm(self.machine.as_ref()?))
    }

    pub(crate) fn head_mm(&self) -> Option<[f64; 2]> {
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
    /// Those that the host has taken, and a twin has yet to record.
    pub given: Vec<Order>,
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
    pub props: RefCell<Props>,
    /// What each host leaves for the next.
    pub memory: Cell<Recollection>,
    /// In a lesson, the commands that wait for its next look.
    pub queue: Option<RefCell<Vec<Command>>>,
    /// A speed that a lesson insists on.
    pub pace: Cell<Option<f64>>,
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
    pub(crate) fn new(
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
            props: RefCell::default(),
            memory: Cell::default(),
            queue: None,
            pace: Cell::default(),
            is_closing: Cell::default(),
            may_be_lit: Cell::default(),
            is_paused: Cell::default(),
            is_stopping: Cell::default(),
            trouble: RefCell::default(),
        }
    }

    pub(crate) fn for_lesson(mut self) -> Self {
        self.queue = Some(RefCell::default());
        self
    }

    pub(crate) fn doing(&self) -> Doing {
        self.state.borrow().doing
    }

    /// Whether the machine has, or does, something.
    pub(crate) fn has(&self, test: impl FnOnce(&Machine) -> bool) -> bool {
        self.places.borrow().machine.as_deref().is_some_and(test)
    }

    /// Any other dialect is relayed by the host, and has no reset.
    pub(crate) fn speaks_grbl(&self) -> bool {
        !self.has(|machine| machine.dialect != DialectName::Grbl)
    }

    /// Changes the state, and tells of it now.
    pub(crate) fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.state.borrow_mut());
        self.publish();
    }

    pub(crate) fn publish(&self) {
        let (mut state, mut published) = (self.state.borrow_mut(), self.published.borrow_mut());
        state.has_bearings = self.places.borrow().bearings.is_some();
        if *state != *published {
            published.clone_from(&state);
            self.post.send(News::State(Box::new(state.clone())));
        }
    }

    pub(crate) fn begin(&self, doing: Doing) {
        self.is_paused.set(false);
        self.is_stopping.set(false);
        self.update(|state| state.doing = doing);
    }

    pub(crate) fn tell(&self, gravity: Gravity, text: impl ToString) {
        self.post.send(News::Notice(Notice::new(gravity, text)));
    }

    pub(crate) fn log(&self, is_sent: bool, text: String) {
        self.post.send(News::Console(Entry { is_sent, text }));
    }

    pub(crate) fn paint(&self, chore: Chore) {
        let _ = self.painter.send(chore);
    }

    fn props_for(&self, plan: &Plan) -> Props {
        if plan.machine.scanner.is_some() && self.doing() != Doing::Watching {
            self.props.borrow().clone()
        } else {
            Props::default()
        }
    }

    /// The bed as the operator has set it up for a plan.
    pub(crate) fn setup(&self, plan: &Plan) -> Setup {
        let mut setup = plan.setup_at(self.places.borrow().corner_mm);
        self.props_for(plan).lay_on(&mut setup);
        setup
    }

    /// Shows a fresh plaque.
    pub(crate) fn lay(&self, plan: &Arc<Plan>, setup: Setup) {
        let bed = Arc::new(Bed {
            plan: Arc::clone(plan),
            setup,
            has_plaque: true,
            props: self.props_for(plan),
            has_cams: true,
        });
        self.paint(Chore::Lay(Arc::clone(&bed)));
        self.post.send(News::Bed(bed));
        self.update(|state| (state.job_s, state.has_finished, state.verdict) = (None, false, None));
    }

    /// Notes how a job stands that has ended, or with no mark that there is nothing to take up.
    pub(crate) fn note_interruption(&self, mark: Option<Mark>, machine: &Machine) {
        let has_begun =
            |mark: &Mark| mark.stage != Stage::Finished && mark.place.line.max(mark.last_line_sent) > 0;
        self.update(|state| {
            state.interruption = mark.filter(has_begun).map(|mark| Interruption {
                line: mark.place.line,
                needs_origin: counts_from_head(machine),
                has_rested: matches!(mark.stage, Stage::Stopped { .. }),
                may_have_run_on: mark.stage == Stage::Running,
            })
        });
    }

    /// Whether there is a plan to show, and no interrupted job's plaque must stay on the bed.
    pub(crate) fn has_load(&self) -> bool {
        self.tray.borrow().load.is_some() && self.state.borrow().interruption.is_none()
    }

    /// Lets in every command that has come.
    pub(crate) fn take_commands(&self) {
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
    pub(crate) fn wait(&self, deadline: Instant) {
        match self.commands.recv_deadline(deadline) {
            Ok(command) => self.admit(command),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => self.admit(Command::Close),
        }
    }
}
