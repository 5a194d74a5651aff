//! A machine on a thread of its own: the twin, or a real one on a port. Both take the same commands.

mod admit;
mod attend;
mod desk;
mod link;
mod probe;
mod rig;
mod serial;
mod simulated;
mod words;

use crate::notice::Post;
use crate::painter::Chore;
use crate::recording::Recording;
use crate::worker::guarded;
use crate::{Gravity, Moment, Notice, Waker};
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use desk::Desk;
use pyrotwin_catalog::Machine;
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
    Moments(Vec<Moment>),
    State(Box<State>),
    Console(Entry),
    Notice(Notice),
    Recording(Option<Arc<Recording>>),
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

/// Dropping it stops the machine.
pub(crate) struct Station {
    pub stopper: Stopper,
    pub news: Receiver<News>,
    pub is_real: bool,
}

impl Station {
    /// The twin, or the machine on a line.
    pub fn new(line: Option<Line>, painter: Sender<Chore>, waker: &Waker) -> Self {
        let ((commands, inbox), (post, news), (alive, is_alive)) =
            (unbounded(), Post::new(waker), bounded(0));
        let is_real = line.is_some();
        thread::spawn(move || {
            let desk = Desk::new(inbox, post, painter, line.as_ref().map(|line| line.journal.clone()));
            // The host has reset the controller by the time that a panic gets here.
            let ending = guarded(|| match &line {
                Some(line) => serial::run(&desk, line),
                None => simulated::run(&desk),
            });
            if let Err(reason) = ending {
                desk.tell(Gravity::Error, reason);
            }
            desk.update(|state| *state = State { doing: Doing::Gone, ..State::default() });
            drop(alive);
        });
        Self { stopper: Stopper { commands, is_alive }, news, is_real }
    }

    pub fn send(&self, command: Command) {
        let _ = self.stopper.commands.send(command);
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        self.send(Command::Close);
    }
}
