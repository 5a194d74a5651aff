//! The bytes between a sender and the twin.

use super::door::{Arrival, Door};
use super::pace::Pace;
use crate::output;
use crate::signals::Signals;
use pyrotwin_core::command::{Readout, State};
use pyrotwin_twin::Service;
use std::time::{Duration, Instant};

/// The longest that a reply waits to be passed on, while the machine is busy and while it is not.
const TICK: Duration = Duration::from_micros(500);
const IDLE_TICK: Duration = Duration::from_millis(20);
/// A later sender that says nothing for this long is taken to be waiting for a greeting.
const LATER_GREETING: Duration = Duration::from_millis(1500);
/// No more is read while flow control keeps this much back.
const MOST_HELD_BYTES: usize = 1 << 16;
/// In a hold no room will come, and the byte that ends the hold may lie behind a whole file.
const MOST_HELD_IN_HOLD_BYTES: usize = 1 << 28;

/// Passes bytes both ways, until the input has ended and the machine has finished, or until a signal.
pub(crate) fn carry(
    service: &mut Service,
    door: &mut dyn Door,
    speed: f64,
    signals: &Signals,
) -> std::io::Result<()> {
    let (mut greeting, mut said) = (Vec::new(), Vec::new());
    service.run_until(Duration::from_millis(100), Service::is_spent, &mut greeting);
    let (mut has_greeted, mut greet_at, mut has_ended) = (false, None, false);
    let (mut pace, mut alarms_told) = (Pace::new(speed, service), 0);

    while signals.count() == 0 && !(has_ended && service.is_spent()) {
        let tick = if service.is_spent() { IDLE_TICK } else { TICK };
        let most_bytes = if is_held(service) { MOST_HELD_IN_HOLD_BYTES } else { MOST_HELD_BYTES };
        let arrival = if has_ended || service.held_bytes() > most_bytes {
            std::thread::sleep(TICK);
            None
        } else {
            door.receive(if pace.is_behind() { Duration::ZERO } else { tick })?
        };
        // First the time in which nothing came.
        pace.run(service, &mut said);
        let is_first = !has_greeted;
        match &arrival {
            Some(Arrival::Came) => {
                let wait = if is_first { door.settling() } else { LATER_GREETING };
                greet_at = Some(Instant::now() + wait);
                output::tell("note", "a sender has connected");
            }
            Some(Arrival::Left) => {
                greet_at = None;
                output::tell("note", "the sender has left; the machine stays on");
            }
            Some(Arrival::Bytes(bytes)) if door.has_flow_control() => service.send_patiently(bytes),
            Some(Arrival::Bytes(bytes)) => service.send(bytes),
            Some(Arrival::Ended) => has_ended = true,
            None => {}
        }

        let has_spoken = matches!(arrival, Some(Arrival::Bytes(_) | Arrival::Ended));
        let is_due = greet_at.take_if(|at| has_spoken || *at <= Instant::now()).is_some();
        if is_first && (is_due || has_spoken) {
            door.send(&greeting);
            has_greeted = true;
        } else if is_due && !has_spoken && service.is_spent() && !is_held(service) {
            // Only the banner: the rest of the greeting may no longer be true.
            greeting.split_inclusive(|&byte| byte == b'\n').take(2).for_each(|line| door.send(line));
        }
        if !said.is_empty() {
            door.send(&std::mem::take(&mut said));
        }
        service.alarms()[alarms_told..].iter().for_each(|alarm| output::tell("note", alarm));
        alarms_told = service.alarms().len();
    }
    Ok(())
}

fn is_held(service: &Service) -> bool {
    service.twin().firmware().state() == State::Held
}
