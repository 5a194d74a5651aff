//! A machine on a thread of its own: the twin, or a real one on a port. Both take the same commands.

mod admit;
mod attend;
mod classroom;
mod desk;
mod jogging;
mod link;
mod probe;
mod rig;
mod serial;
mod simulated;
mod streaming;
mod tasks;
mod transcript;
mod words;

use crate::notice::Post;
use crate::painter::Chore;
use crate::recording::Recording;
use crate::training::Tidings;
use crate::worker::guarded;
use crate::{Gravity, Moment, Notice, Waker};
pub use admit::takes_typing;
pub(crate) use classroom::{Class, Script, Sitter};
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use desk::Desk;
use pyrotwin_catalog::Machine;
use pyrotwin_host::{Reading, Scan};
use pyrotwin_lesson::Attempt;
pub(crate) use serial::Line;
use std::sync::Arc;
use std::thread;
use std::time::Duration;
pub use words::{Bed, Command, Doing, Entry, Interruption, Playback, State, Task};

/// Braking, the reset and its confirmation, and closing the port, each at its slowest.
const LONGEST_CLOSING: Duration = Duration::from_secs(8);

/// What a station tells of itself.
pub(crate) enum News {
    /// A real controller's profile.
    Connected(Arc<Machine>),
    /// A fresh plaque. Time starts anew.
    Bed(Arc<Bed>),
    /// The same plaque, in another place or with another job.
    Rearranged(Arc<Bed>),
    Lesson(Tidings),
    Moments(Vec<Moment>),
    State(Box<State>),
    Console(Entry),
    Notice(Notice),
    Recording(Option<Arc<Recording>>),
    /// One that begins. Its readings follow.
    Scan(Scan),
    Reading(Reading),
}

/// Stops a machine from any thread.
#[derive(Clone)]
pub struct Stopper {
    commands: Sender<Command>,
    /// Disconnects when the station's thread has ended.
    is_alive: Receiver<()>,
}

impl Stopper {
    /// Brings the machine to rest, dark, lets go of it, and waits until that is done.
    pub fn stop_and_wait(&self) {
        let _ = self.commands.send(Command::Close);
        let _ = self.is_alive.recv_timeout(LONGEST_CLOSING);
    }
}

/// What a station works.
pub(crate) enum Kind {
    Twin,
    Real(Line),
    Lesson(Class),
}

/// Dropping it stops the machine.
pub(crate) struct Station {
    pub stopper: Stopper,
    pub news: Receiver<News>,
    pub is_real: bool,
    pub is_lesson: bool,
}

impl Station {
    pub(crate) fn new(kind: Kind, painter: Sender<Chore>, waker: &Waker) -> Self {
        let ((commands, inbox), (post, news), (alive, is_alive)) =
            (unbounded(), Post::new(waker), bounded(0));
        let journal = if let Kind::Real(line) = &kind { Some(line.journal.clone()) } else { None };
        let (is_real, is_lesson) = (journal.is_some(), matches!(kind, Kind::Lesson(_)));
        thread::spawn(move || {
            let desk = Desk::new(inbox, post, painter, journal);
            let desk = if is_lesson { desk.for_lesson() } else { desk };
            // The host has reset the controller by the time that a panic gets here.
            let ending = guarded(|| match kind {
                Kind::Real(line) => serial::run(&desk, &line),
                Kind::Twin => simulated::run(&desk),
                Kind::Lesson(class) => classroom::run(&desk, class).map(drop),
            });
            if let Err(reason) = ending {
                desk.tell(Gravity::Error, reason);
            }
            desk.update(|state| *state = State { doing: Doing::Gone, ..State::default() });
            drop(alive);
        });
        Self { stopper: Stopper { commands, is_alive }, news, is_real, is_lesson }
    }

    pub(crate) fn send(&self, command: Command) {
        let _ = self.stopper.commands.send(command);
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        self.send(Command::Close);
    }
}

/// Holds a class on this thread, with nobody watching. Gives how it went, and all that its sitter was told.
pub(crate) fn rehearse(class: Class) -> Result<(Attempt, Vec<News>), String> {
    let waker: Waker = Arc::new(|| {});
    let ((_commands, inbox), (post, news)) = (unbounded(), Post::new(&waker));
    // Its other end is dropped here, so nothing waits for a painter.
    let (no_painter, _) = bounded(0);
    let attempt = classroom::run(&Desk::new(inbox, post, no_painter, None).for_lesson(), class)?;
    Ok((attempt, news.try_iter().collect()))
}
