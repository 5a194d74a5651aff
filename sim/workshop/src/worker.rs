//! Errands on a thread that outlives their failures.

use crate::notice::Post;
use crate::{Gravity, Notice};
use crossbeam_channel::{Sender, bounded, unbounded};
use pyrotwin_catalog::files::Staged;
use std::fs::File;
use std::io::{self, BufWriter};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::thread;

/// Does some work, and turns a panic in it into a message.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        Err(format!("pyrotwin has a fault of its own; please report it: {}", cause.unwrap_or("a panic")))
    })
}

type Errand = Box<dyn FnOnce() + Send>;

/// A thread that does errands in the order given, and posts what comes of each.
pub(crate) struct Worker<News> {
    errands: Sender<Errand>,
    post: Post<News>,
}

impl<News: From<Notice> + Send + 'static> Worker<News> {
    pub(crate) fn new(post: Post<News>) -> Self {
        let (errands, queue) = unbounded::<Errand>();
        thread::spawn(move || queue.iter().for_each(|errand| errand()));
        Self { errands, post }
    }

    /// An errand's failure is posted as a notice.
    pub(crate) fn run(&self, errand: impl FnOnce(&Post<News>) -> Result<(), String> + Send + 'static) {
        let post = self.post.clone();
        let _ = self.errands.send(Box::new(move || {
            if let Err(reason) = guarded(|| errand(&post)) {
                post.send(Notice::new(Gravity::Error, reason).into());
            }
        }));
    }

    /// Waits until every errand so far is done.
    pub(crate) fn finish(&self) {
        let (done, is_done) = bounded::<()>(0);
        let _ = self.errands.send(Box::new(move || drop(done)));
        let _ = is_done.recv();
    }
}

/// Writes a file whole or not at all.
pub(crate) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), String> {
    Staged::new(path, write)
        .and_then(Staged::commit)
        .map_err(|error| format!("cannot write {}: {error}", path.display()))
}
