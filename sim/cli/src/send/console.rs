//! The operator's side of a running job: keys and signals in, and progress out.
//!
//! The thread that streams must never wait for a terminal, so all that it has to show goes through channels.

use super::keyboard::Keyboard;
use crate::signals::Signals;
use crossbeam_channel::Sender;
use pyrotwin_host::{Operator, Order, Sighting};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub enum News {
    Sighting(Sighting),
    Warning(String),
    Note(String),
}

/// The ways to the other threads, while a job runs.
pub struct Audience {
    pub screen: Sender<News>,
    pub shadow: Sender<Sighting>,
    pub keyboard: Option<Keyboard>,
    /// Set by a thread that panics.
    pub has_panicked: Arc<AtomicBool>,
}

pub struct Console<'a> {
    signals: &'a Signals,
    signals_heeded: usize,
    pub audience: Option<Audience>,
    pub last_sighting: Option<Sighting>,
}

impl<'a> Console<'a> {
    pub fn new(signals: &'a Signals) -> Self {
        Self { signals, signals_heeded: 0, audience: None, last_sighting: None }
    }

    pub fn signals(&self) -> &'a Signals {
        self.signals
    }
}

impl Operator for Console<'_> {
    fn resumes(&mut self) -> bool {
        false
    }

    fn order(&mut self) -> Option<Order> {
        if self.signals.count() > self.signals_heeded {
            self.signals_heeded += 1;
            return Some(Order::Stop);
        }
        let audience = self.audience.as_ref()?;
        if audience.has_panicked.load(Ordering::Relaxed) {
            return Some(Order::Abort);
        }
        audience.keyboard.as_ref()?.order()
    }

    fn observe(&mut self, sighting: &Sighting) {
        self.last_sighting = Some(*sighting);
        if let Some(audience) = &self.audience {
            // Each says all that the earlier ones did, so a reader that is behind can miss some.
            let _ = audience.screen.try_send(News::Sighting(*sighting));
            let _ = audience.shadow.try_send(*sighting);
        }
    }

    fn notice(&mut self, text: &str) {
        self.audience.iter().for_each(|audience| _ = audience.screen.try_send(News::Note(text.into())));
    }
}
