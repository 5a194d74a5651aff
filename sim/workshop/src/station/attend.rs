//! Waiting on the operator between tasks, and telling them how one ended, alike for the twin and a real machine.

use super::desk::Desk;
use super::link::Host;
use super::{Doing, Task};
use crate::Gravity;
use pyrotwin_host::resume::ResumeError;
use pyrotwin_host::{Activity, HostError, Link, Order, Status};

/// Why a task ended early.
pub(super) enum Trouble {
    /// The controller has been reset.
    Host(HostError),
    /// Nothing has been lit.
    Refused(String),
}

impl From<HostError> for Trouble {
    fn from(error: HostError) -> Self {
        Self::Host(error)
    }
}

impl From<ResumeError> for Trouble {
    fn from(error: ResumeError) -> Self {
        refused(error)
    }
}

pub(super) fn refused(reason: impl ToString) -> Trouble {
    Trouble::Refused(reason.to_string())
}

impl Desk {
    pub(crate) fn note_status(&self, status: &Status) {
        let (mut state, mut places) = (self.state.borrow_mut(), self.places.borrow_mut());
        (state.activity, state.overrides) = (Some(status.activity), status.overrides);
        places.position_mm = status.position_mm.unwrap_or(places.position_mm);
        // A twin that cannot home has no operator's eye to find its origin again by.
        let can_find_them =
            self.is_real || places.machine.as_ref().is_some_and(|machine| machine.settings.homing);
        if status.activity == Activity::Locked && can_find_them {
            places.bearings = None;
        }
    }

    /// Tells the operator how a task or a wait ended, and disarms.
    pub(crate) fn end(&self, outcome: Result<(), Trouble>) {
        let was_idle = self.doing() == Doing::Nothing;
        let was_clean = outcome.is_ok();
        match &outcome {
            // A refusal has sent nothing, and a machine must never be shown as disarmed with a typed beam on.
            Err(Trouble::Refused(_)) if self.state.borrow().is_armed => self.stop(Order::Abort),
            // It now counts from wherever its head happened to be.
            Err(Trouble::Host(HostError::Restarted)) if self.is_real => {
                self.places.borrow_mut().bearings = None
            }
            Ok(()) if self.doing() == Doing::Burning && self.is_real => {
                self.tell(Gravity::Done, "The job has finished")
            }
            _ => {}
        }
        let (gravity, text) = match outcome {
            Ok(()) | Err(Trouble::Host(HostError::Stopped)) => (None, String::new()),
            Err(Trouble::Refused(reason)) => (Some(Gravity::Warning), format!("Not started: {reason}")),
            Err(Trouble::Host(error)) => (Some(Gravity::Error), format!("Stopped: {error}")),
        };
        let is_told = self.trouble.replace(text.clone()) == text && was_idle;
        gravity.filter(|_| !is_told).into_iter().for_each(|gravity| self.tell(gravity, &text));
        let keeps_armed = was_clean
            && matches!(self.doing(), Doing::Nothing | Doing::Homing | Doing::Framing | Doing::Operating);
        self.places.borrow_mut().forget_goal();
        self.tray.borrow_mut().lines.clear();
        // What was let in while the machine was armed and sound must be asked for again.
        self.tray.borrow_mut().task.take_if(|_| !was_clean && self.is_real);
        // An order that came too late for its job must not reach the next, unless it is to stop.
        self.tray.borrow_mut().orders.retain(|order| matches!(order, Order::Stop | Order::Abort));
        // What the controller last said may be from before the task.
        self.update(|state| {
            (state.doing, state.activity, state.is_armed) =
                (Doing::Nothing, None, state.is_armed && keeps_armed)
        });
    }
}

/// Passes on jogs and typed lines until the machine is at rest with a task to do, or with a plan to load.
/// `see` is told of each status.
pub(super) fn attend<L: Link>(
    desk: &Desk,
    host: &mut Host<L>,
    mut see: impl FnMut(&Status, f64),
) -> Result<Option<Task>, HostError> {
    loop {
        let typed_before = host.operator().typed;
        let status = host.attend()?;
        desk.note_status(&status);
        desk.publish();
        see(&status, host.link().now().as_secs_f64());
        if status.activity.is_holding() {
            if host.operator().typed > 0 {
                // A typed move may be waiting in the hold, lit, for whatever ends it.
                desk.tray.borrow_mut().orders.push_front(Order::Abort);
                continue;
            } else if !matches!(status.activity, Activity::Lid { is_open: true, .. }) {
                host.end_idle_hold()?;
                continue;
            }
        }
        // This status may be older than the last line.
        if host.operator().typed != typed_before || !desk.tray.borrow().lines.is_empty() {
            continue;
        }
        let is_at_rest = host.is_answered() && status.activity != Activity::Running;
        let task = desk.tray.borrow_mut().task.take();
        if is_at_rest {
            desk.places.borrow_mut().forget_goal();
            if task.is_some() || desk.has_load() {
                return Ok(task);
            }
        } else if task.is_some() {
            desk.tell(Gravity::Warning, "The head is still moving");
        }
    }
}
