//! How the threads reach the user.

use crossbeam_channel::{Receiver, Sender, unbounded};
use std::path::Path;
use std::sync::Arc;

/// Called from any thread when there is something new to poll for.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// How much a notice matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gravity {
    /// Something went as asked.
    Done,
    /// Something was refused, or is doubtful.
    Warning,
    /// Something failed.
    Error,
    /// A real beam may be on.
    Danger,
}

/// Something that the user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    /// How much it matters.
    pub gravity: Gravity,
    /// What to say.
    pub text: String,
}

impl Notice {
    /// One that says this.
    pub fn new(gravity: Gravity, text: impl ToString) -> Self {
        Self { gravity, text: text.to_string() }
    }

    pub(crate) fn wrote(path: &Path) -> Self {
        Self::new(Gravity::Done, format!("Wrote {}", path.display()))
    }
}

/// A channel that wakes its reader.
pub(crate) struct Post<T> {
    pub sender: Sender<T>,
    waker: Waker,
}

impl<T> Clone for Post<T> {
    fn clone(&self) -> Self {
        Self::over(self.sender.clone(), &self.waker)
    }
}

impl<T> Post<T> {
    pub(crate) fn new(waker: &Waker) -> (Self, Receiver<T>) {
        let (sender, receiver) = unbounded();
        (Self::over(sender, waker), receiver)
    }

    pub(crate) fn over(sender: Sender<T>, waker: &Waker) -> Self {
        Self { sender, waker: Arc::clone(waker) }
    }

    /// Once the reader has gone, nobody wants the news.
    pub(crate) fn send(&self, news: T) {
        if self.sender.send(news).is_ok() {
            (self.waker)();
        }
    }
}
