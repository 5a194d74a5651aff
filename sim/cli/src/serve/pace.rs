//! Ties the twin's clock to the wall's.

use pyrotwin_twin::Service;
use std::time::{Duration, Instant};

/// After an `ok`, the sender's next line is expected for this long.
const SENDERS_TURN: Duration = Duration::from_millis(30);
/// A computer that cannot keep up forgets what it owes beyond this, and does no more than this at a go.
const MOST_OWED: Duration = Duration::from_millis(100);
const LONGEST_GO: Duration = Duration::from_millis(2);
/// The machine's time between looks at the wall clock.
const STRIDE: Duration = Duration::from_millis(100);

pub(crate) struct Pace {
    speed: f64,
    ticked_at: Instant,
    /// The time that the twin should have reached.
    due: Duration,
    is_behind: bool,
    answered_at: Option<Instant>,
}

impl Pace {
    pub(crate) fn new(speed: f64, service: &Service) -> Self {
        Self {
            speed,
            ticked_at: Instant::now(),
            due: service.twin().elapsed(),
            is_behind: false,
            answered_at: None,
        }
    }

    pub(crate) fn is_behind(&self) -> bool {
        self.is_behind
    }

    /// Runs the twin up to the present.
    ///
    /// The sender is not sped up with it. So while the firmware waits for a line that is on its way, time
    /// passes no faster than it really does, or every sender would seem to starve the machine, or to
    /// have fallen silent in the middle of a message.
    pub(crate) fn run(&mut self, service: &mut Service, said: &mut Vec<u8>) {
        let (now, elapsed) = (Instant::now(), service.twin().elapsed());
        let passed = now - std::mem::replace(&mut self.ticked_at, now);
        let is_hurried = self.speed > 1.0;
        let is_senders_turn = is_hurried && self.answered_at.is_some_and(|at| now < at + SENDERS_TURN);
        let is_waiting = is_senders_turn && service.awaits_sender();
        self.due = match is_waiting {
            _ if is_hurried && service.keeps_senders_time() => elapsed + passed.min(MOST_OWED),
            true => elapsed + passed.min(LONGEST_GO),
            false => (self.due + passed.mul_f64(self.speed)).min(elapsed + MOST_OWED.mul_f64(self.speed)),
        };

        let (was_fed, known) = (!service.awaits_sender(), said.len());
        let was_busy = !service.keeps_senders_time();
        let has_run_dry = |service: &Service| {
            is_hurried && ((was_fed && service.awaits_sender()) || (was_busy && service.keeps_senders_time()))
        };
        while service.twin().elapsed() < self.due && now.elapsed() < LONGEST_GO && !has_run_dry(service) {
            // An idle machine skips its frames, however many.
            let stride = if service.is_spent() { self.due } else { service.twin().elapsed() + STRIDE };
            service.run_until(self.due.min(stride), has_run_dry, said);
        }
        if has_run_dry(service) || said[known..].windows(2).any(|pair| pair == b"ok") {
            self.answered_at = Some(now);
        }
        self.is_behind = service.twin().elapsed() < self.due && !has_run_dry(service);
    }
}
