//! Signals that would end or freeze the process, while it has a machine to stop or files to write first.

use crate::failure::Failure;
use signal_hook::consts::signal::*;
use signal_hook::flag;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[cfg(unix)]
const CAUGHT: [i32; 5] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP];
#[cfg(not(unix))]
const CAUGHT: [i32; 3] = [SIGINT, SIGTERM, SIGBREAK];

#[derive(Default)]
pub(crate) struct Signals {
    has_come: Arc<AtomicBool>,
    is_released: Arc<AtomicBool>,
    count: Cell<usize>,
}

impl Signals {
    pub(crate) fn catch() -> Result<Self, Failure> {
        let signals = Self::default();
        for signal in CAUGHT {
            flag::register_conditional_default(signal, Arc::clone(&signals.is_released))
                .and_then(|_| flag::register(signal, Arc::clone(&signals.has_come)))
                .map_err(|error| Failure::Link(format!("cannot catch Ctrl-C: {error}")))?;
        }
        Ok(signals)
    }

    /// How many have come. Those between two looks count as one.
    pub(crate) fn count(&self) -> usize {
        self.count.set(self.count.get() + usize::from(self.has_come.swap(false, Ordering::Relaxed)));
        self.count.get()
    }

    /// Lets them act as usual again.
    pub(crate) fn release(&self) {
        self.is_released.store(true, Ordering::Relaxed);
    }

    /// Lets them act as usual during some work.
    pub(crate) fn released<T>(&self, work: impl FnOnce() -> T) -> T {
        self.release();
        let outcome = work();
        self.is_released.store(false, Ordering::Relaxed);
        outcome
    }
}
