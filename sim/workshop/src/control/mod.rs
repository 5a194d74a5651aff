//! The chosen machine, as its user sees it.

mod lessons;
mod scanning;

use crate::design::Design;
use crate::notice::Post;
use crate::painter::{Painted, Painter, Wish};
use crate::recording::Recording;
use crate::station::{Kind, Line, News, Station};
use crate::training::Training;
use crate::worker::Worker;
use crate::{
    Bed, Command, Doing, Entry, History, Levels, Notice, Plan, Playback, Props, State, Stopper, Task, Waker,
};
use crossbeam_channel::Receiver;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::{Entry as _, Machine};
use pyrotwin_host::Scan;
use pyrotwin_host::port::{self, PortInfo};
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

const CONSOLE_LINES: usize = 500;

/// What the controls act on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// The simulated machine.
    Twin,
    /// A real one, on a serial port or at a network address.
    Port(String),
}

enum Errand {
    Notice(Notice),
    Ports(Vec<PortInfo>),
    Picture(Levels),
}

impl From<Notice> for Errand {
    fn from(notice: Notice) -> Self {
        Self::Notice(notice)
    }
}

/// See the [crate]. Dropping it stops the machine.
pub struct Control {
    waker: Waker,
    target: Target,
    journal: PathBuf,
    station: Option<Station>,
    /// Those that have been told to stop, and may yet have something to say of it.
    leaving: Vec<Station>,
    painter: Painter,
    worker: Worker<Errand>,
    errands: Receiver<Errand>,
    playback: Playback,
    loaded: Option<Arc<Plan>>,
    shows_scenario: bool,
    recording: Option<Arc<Recording>>,
    training: Option<Training>,
    props: Props,
    /// What its sensors have read in the last scan, so far.
    pub scan: Option<Scan>,
    /// How the machine stands.
    pub state: State,
    /// A real controller's profile, while it is connected.
    pub controller: Option<Arc<Machine>>,
    /// What lies on its bed.
    pub bed: Option<Arc<Bed>>,
    /// What it has done since that was laid.
    pub history: History,
    /// The last lines to and from it, oldest first.
    pub console: VecDeque<Entry>,
    /// This computer's ports, when they were last [listed](Self::list_ports).
    pub ports: Vec<PortInfo>,
}

impl Control {
    /// Starts with the twin. A real job's journal is kept at `journal`.
    pub fn new(waker: &Waker, journal: PathBuf) -> Self {
        let (post, errands) = Post::new(waker);
        let mut control = Self {
            waker: Arc::clone(waker),
            target: Target::Twin,
            journal,
            station: None,
            leaving: Vec::new(),
            painter: Painter::new(waker),
            worker: Worker::new(post),
            errands,
            playback: Playback::default(),
            loaded: None,
            shows_scenario: false,
            recording: None,
            training: None,
            props: Props::default(),
            scan: None,
            state: State::default(),
            controller: None,
            bed: None,
            history: History::default(),
            console: VecDeque::new(),
            ports: Vec::new(),
        };
        control.connect(None);
        control
    }

    /// What the controls act on.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// Whether that is a real machine.
    pub fn is_real(&self) -> bool {
        self.target != Target::Twin
    }

    /// Whether its last moment is the present, and not how a scenario or a connection ended.
    pub fn is_live(&self) -> bool {
        !matches!(self.state.doing, Doing::Watched | Doing::Gone)
    }

    /// Stops the present machine, and chooses another. A port is not opened until [`connect`](Self::connect).
    pub fn choose(&mut self, target: Target) {
        if self.is_kept_by_lesson() {
            return;
        }
        self.disconnect();
        self.target = target;
        if !self.is_real() {
            self.connect(None);
        }
    }

    /// Opens the port, or switches on a new twin. `profile` is the file that describes a real machine.
    pub fn connect(&mut self, profile: Option<String>) {
        self.connect_as(profile, None, false);
    }

    /// The same, for a design's machine and dialect. A Grbl controller can describe itself, so a built-in machine is
    /// not taken as its description.
    pub fn connect_for(&mut self, design: &Design) {
        self.connect_as(
            Some(design.machine.clone()),
            design.dialect,
            Machine::built_in_text(&design.machine).is_ok(),
        );
    }

    fn connect_as(&mut self, profile: Option<String>, dialect: Option<DialectName>, is_built_in: bool) {
        if !self.is_kept_by_lesson() {
            self.open(match &self.target {
                Target::Twin => Kind::Twin,
                Target::Port(port) => Kind::Real(Line {
                    port: port.clone(),
                    profile,
                    dialect,
                    is_built_in,
                    journal: self.journal.clone(),
                }),
            });
        }
    }

    fn open(&mut self, kind: Kind) {
        self.disconnect();
        // A painter of its own, since the last machine's light may still be on its way.
        self.painter = Painter::new(&self.waker);
        self.station = Some(Station::new(kind, self.painter.chores.clone(), &self.waker));
        (self.state, self.bed, self.history, self.loaded, self.shows_scenario, self.recording) =
            Default::default();
        self.send(Command::Playback(self.playback));
        if !self.is_real() && self.training.is_none() {
            self.send(Command::Spread(self.props.clone()));
        }
    }

    /// Stops the machine, and lets go of it.
    pub fn disconnect(&mut self) {
        self.send(Command::Close);
        self.leaving.extend(self.station.take());
        (self.state, self.controller) = (State { doing: Doing::Gone, ..State::default() }, None);
    }

    /// What stops every real machine that this has not yet let go of.
    pub fn stoppers(&self) -> impl Iterator<Item = &Stopper> {
        self.station
            .iter()
            .chain(&self.leaving)
            .filter(|station| station.is_real)
            .map(|station| &station.stopper)
    }

    /// Asks something of the machine.
    pub fn send(&mut self, command: Command) {
        match &command {
            Command::Playback(playback) => self.playback = *playback,
            Command::Load(plan) => (self.loaded, self.shows_scenario) = (Some(Arc::clone(plan)), false),
            // If it is refused, the bed still shows what the next start would burn.
            Command::Do(Task::Start(plan)) => {
                if std::mem::take(&mut self.shows_scenario) {
                    self.loaded = None;
                }
                self.keep_loaded(plan);
            }
            // The journal's job takes the bed, so the design has to be laid again after it.
            Command::Do(Task::GoOn(_)) if self.is_real() => self.loaded = None,
            Command::Do(Task::Watch(_)) => self.shows_scenario |= !self.state.doing.is_busy(),
            Command::EmergencyStop => {
                self.leaving.iter().for_each(|station| station.send(Command::EmergencyStop))
            }
            _ => {}
        }
        self.station.iter().for_each(|station| station.send(command.clone()));
    }

    /// Has a plan's plaque laid, unless that has been asked for already, or a scenario has the bed.
    pub fn keep_loaded(&mut self, plan: &Arc<Plan>) {
        if !self.shows_scenario && self.loaded.as_ref().is_none_or(|loaded| !Arc::ptr_eq(loaded, plan)) {
            self.send(Command::Load(Arc::clone(plan)));
        }
    }

    /// How fast the twin runs a job.
    pub fn playback(&self) -> Playback {
        self.playback
    }

    /// Asks something of the plaque's painter.
    pub fn wish(&self, wish: Wish) {
        let _ = self.painter.wishes.send(wish);
    }

    /// The next thing that the painter has done.
    pub fn take_painted(&self) -> Option<Painted> {
        self.painter.painted.try_recv().ok()
    }

    /// Looks for ports again.
    pub fn list_ports(&self) {
        self.worker.run(|post| {
            post.send(Errand::Ports(
                port::list().map_err(|error| format!("Cannot list the ports: {error}"))?,
            ));
            Ok(())
        });
    }

    /// Whether a job has ended on the twin, which a scenario could repeat.
    pub fn has_recording(&self) -> bool {
        self.recording.is_some()
    }

    /// Saves that scenario.
    pub fn save_scenario(&self, path: PathBuf) {
        let Some(recording) = self.recording.clone() else { return };
        self.worker.run(move |post| {
            recording.write(&path)?;
            post.send(Notice::wrote(&path).into());
            Ok(())
        });
    }

    /// Stops every machine, waits for that and for any file being written, and gives what is left to tell.
    pub fn finish(&mut self) -> Vec<Notice> {
        self.disconnect();
        self.stoppers().for_each(Stopper::stop_and_wait);
        // A lesson has its record to write.
        self.leaving
            .iter()
            .filter(|station| station.is_lesson)
            .for_each(|station| station.stopper.stop_and_wait());
        self.worker.finish();
        self.poll()
    }

    /// Takes in what the machine has done, and gives what the user should be told.
    pub fn poll(&mut self) -> Vec<Notice> {
        let mut notices = Vec::new();
        while let Ok(errand) = self.errands.try_recv() {
            match errand {
                Errand::Notice(notice) => notices.push(notice),
                Errand::Ports(ports) => self.ports = ports,
                Errand::Picture(picture) => self.spread(|props| props.picture = Some(Arc::new(picture))),
            }
        }
        self.leaving.retain(|station| {
            station.news.try_iter().all(|news| match news {
                News::Notice(notice) => {
                    notices.push(notice);
                    true
                }
                News::State(state) => state.doing != Doing::Gone,
                _ => true,
            })
        });
        while let Some(news) = self.station.as_ref().and_then(|station| station.news.try_recv().ok()) {
            match news {
                News::Connected(machine) => self.controller = Some(machine),
                News::Bed(bed) => (self.bed, self.history) = (Some(bed), History::default()),
                News::Rearranged(bed) => self.bed = Some(bed),
                News::Lesson(tidings) => self.training.as_mut().map_or((), |training| training.hear(tidings)),
                News::Moments(moments) => self.history.extend(moments),
                News::State(state) if state.doing == Doing::Gone => {
                    (self.state, self.station, self.controller) = (*state, None, None)
                }
                News::State(state) => self.state = *state,
                News::Console(entry) => {
                    self.console.drain(..(self.console.len() + 1).saturating_sub(CONSOLE_LINES));
                    self.console.push_back(entry);
                }
                News::Notice(notice) => notices.push(notice),
                News::Scan(scan) => self.scan = Some(scan),
                News::Reading(reading) => self.scan.iter_mut().for_each(|scan| scan.readings.push(reading)),
                News::Recording(recording) => self.recording = recording,
            }
        }
        notices
    }
}
