//! The operator's side of a running job: keys and signals in, and progress out.
//!
//! The thread that streams must never wait for a terminal, so all that it has to show goes through channels.

use super::desk::Desk;
use super::keyboard::Keys;
use crossbeam_channel::Sender;
use pyrotwin_host::{Operator, Order, Sighting};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) enum News {
    Sighting(Sighting),
    Warning(String),
    Note(String),
}

/// The ways to the other threads, while a job runs.
pub(crate) struct Audience {
    pub screen: Sender<News>,
    pub shadow: Sender<Sighting>,
    /// Set by a thread that panics.
    pub has_panicked: Arc<AtomicBool>,
}

pub(crate) struct Console<'a> {
    desk: &'a Desk,
    keys: Option<Keys>,
    has_stopped: bool,
    pub audience: Option<Audience>,
    pub last_sighting: Option<Sighting>,
}

impl<'a> Console<'a> {
    pub(crate) fn new(desk: &'a Desk) -> Self {
        Self { desk, keys: None, has_stopped: false, audience: None, last_sighting: None }
    }

    pub(crate) fn desk(&self) -> &'a Desk {
        self.desk
    }

    /// Heeds single keys from now on. Gives whether there are any.
    pub(crate) fn take_keys(&mut self) -> bool {
        self.keys = self.desk.keys();
        self.keys.is_some()
    }

    pub(crate) fn give_back_keys(&mut self) {
        self.keys = None;
    }

    fn key_order(&mut self) -> Option<Order> {
        let keys = self.keys.as_mut()?;
        let mut orders = std::iter::from_fn(|| keys.order());
        if self.audience.is_some() {
            return orders.next();
        }
        // Before the job, a hold would not stop homing, and an override would outlast the frame.
        orders.find_map(|order| match order {
            Order::Pause | Order::Stop => Some(Order::Stop),
            Order::Abort => Some(order),
            _ => None,
        })
    }
}

impl Operator for Console<'_> {
    fn resumes(&mut self) -> bool {
        false
    }

    fn order(&mut self) -> Option<Order> {
        if self.audience.as_ref().is_some_and(|audience| audience.has_panicked.load(Ordering::Relaxed)) {
            return Some(Order::Abort);
        }
        let order = self.key_order().or_else(|| {
            // One closed terminal tells of itself up to three times, and a second stop would be a dead one.
            let is_left =
                self.desk.signals.count() > 0 || self.keys.as_ref().is_some_and(|keys| keys.is_gone);
            (is_left && !self.has_stopped).then_some(Order::Stop)
        });
        self.has_stopped |= order == Some(Order::Stop);
        order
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
