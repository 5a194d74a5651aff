//! Spreading work over the cores.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// Does `work` on each item, on `threads` threads or else one a core. `take` gets each result as it comes.
pub(crate) fn for_each<T: Send, R: Send>(
    items: impl Iterator<Item = T> + Send,
    threads: Option<NonZeroUsize>,
    work: impl Fn(T) -> R + Sync,
    take: impl FnMut(R),
) {
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    // More than a few to a core would only wait.
    let threads = threads.map_or(cores, NonZeroUsize::get).min(4 * cores);
    let items = Mutex::new(items);
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let (sender, results) = crossbeam_channel::bounded(threads);
    thread::scope(|scope| {
        for sender in vec![sender; threads] {
            let (next, work) = (&next, &work);
            scope.spawn(move || {
                std::iter::from_fn(next).try_for_each(|item| sender.send(work(item)).map_err(drop))
            });
        }
        results.into_iter().for_each(take);
    });
}
