//! The operator's orders, and every way in which the host stops a machine.

use super::reply::Reply;
use super::{Activity, GrblHost, Status};
use crate::{HostError, Link, Operator, Order};
use pyrotwin_core::Overrides;
use pyrotwin_core::dialect::grbl::{HOLD, RESET, RESUME, STATUS, TOGGLE_SPINDLE, override_step};
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

/// A machine that has not braked to rest by then is reset as it moves.
const LONGEST_BRAKING: Duration = Duration::from_secs(2);
/// Between questions while it brakes, and between the steps of an override.
const BREATH: Duration = Duration::from_millis(20);
/// For a controller to come back from a reset, and then to answer.
const RESTART: Duration = Duration::from_millis(200);
const LONGEST_CONFIRMATION: Duration = Duration::from_millis(1500);
/// Stock Grbl can take its time to go on after its door has been closed.
const LONGEST_RELEASE: Duration = Duration::from_secs(10);

impl<L: Link, O: Operator> GrblHost<'_, L, O> {
    /// Does some work, and resets the controller if that fails or panics.
    pub(super) fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, HostError>,
    ) -> Result<T, HostError> {
        // Nobody has been listening, so the silence so far is not the controller's.
        self.polling.heard_at = self.link.now();
        let ending = panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        if !matches!(ending, Ok(Ok(_))) {
            // The first error is the one to report, even if the reset cannot be sent either.
            let _ = self.link.write(&[RESET]);
            self.is_known_dark = false;
        }
        let ending = ending.unwrap_or_else(|payload| panic::resume_unwind(payload));
        if let Err(error) = &ending
            && self.confirms_stops
        {
            let status = self.status_after_reset().ok().flatten();
            self.is_known_dark = status.is_some();
            self.following.iter_mut().for_each(|following| following.end(error, status, &mut self.operator));
        }
        ending
    }

    /// Waits for a status that shows the machine stopped and dark, and resets it again while none does.
    fn status_after_reset(&mut self) -> io::Result<Option<Status>> {
        let (deadline, mut line) = (self.link.now() + LONGEST_CONFIRMATION, String::new());
        let (mut ask_at, mut has_asked) = (self.link.now() + RESTART, false);
        while self.link.now() < deadline {
            if self.link.now() >= ask_at {
                self.link.write(&[STATUS])?;
                (ask_at, has_asked) = (self.link.now() + RESTART, true);
            }
            self.inbox.listen(&mut self.link, ask_at.min(deadline))?;
            while self.inbox.take_line(&mut line) {
                let Reply::Status(text) = Reply::parse(&line) else { continue };
                match self.statuses.read(text, self.mm_per_unit()).filter(|_| has_asked) {
                    Some(status) if status.activity.is_moving() || status.s_value > 0.0 => {
                        self.link.write(&[RESET])?
                    }
                    Some(status) => return Ok(Some(status)),
                    None => {}
                }
            }
        }
        Ok(None)
    }

    pub(super) fn take_orders(&mut self) -> Result<(), HostError> {
        let usual = Overrides::default();
        while let Some(order) = self.operator.order() {
            let (mut from, to) = match order {
                Order::Abort => return Err(HostError::Stopped),
                // A hold does not stop homing, and a second stop means that the first is too slow.
                Order::Stop if self.is_stopping || self.window.awaits_homing() => {
                    return Err(HostError::Stopped);
                }
                Order::Stop => return self.brake_to_rest().and(Err(HostError::Stopped)),
                _ if self.is_stopping => continue,
                Order::Pause => {
                    self.hold()?;
                    continue;
                }
                Order::Resume => {
                    self.link.write(&[RESUME])?;
                    continue;
                }
                Order::Faster => (usual, Overrides { feed_percent: 110, ..usual }),
                Order::Slower => (usual, Overrides { feed_percent: 90, ..usual }),
                Order::Stronger => (usual, Overrides { power_percent: 110, ..usual }),
                Order::Weaker => (usual, Overrides { power_percent: 90, ..usual }),
                Order::Travel(rapid_percent) => {
                    (Overrides { rapid_percent: 0, ..usual }, Overrides { rapid_percent, ..usual })
                }
                Order::AsProgrammed => {
                    (Overrides { feed_percent: 0, rapid_percent: 0, power_percent: 0 }, usual)
                }
            };
            while let Some((byte, next)) = override_step(from, to) {
                self.link.write(&[byte])?;
                from = next;
            }
        }
        Ok(())
    }

    /// Sets the overrides of a controller that has just been reset.
    pub(super) fn set_overrides(&mut self, to: Overrides) -> Result<(), HostError> {
        let mut from = Overrides::default();
        while let Some((byte, next)) = override_step(from, to) {
            self.link.write(&[byte])?;
            self.listen_before(self.link.now() + BREATH, |_| false)?;
            from = next;
        }
        Ok(())
    }

    pub(crate) fn end_idle_hold(&mut self) -> Result<(), HostError> {
        self.guarded(|host| {
            let deadline = host.link.now() + LONGEST_RELEASE;
            while host.is_at_rest {
                match host.fresh_status()?.activity {
                    Activity::Lid { is_open: true, .. } => return Err(HostError::LidOpen),
                    activity if !activity.is_holding() => break,
                    _ if host.link.now() > deadline => return Err(HostError::Busy),
                    _ => host.link.write(&[RESUME])?,
                }
                host.listen_before(host.link.now() + BREATH, |_| false)?;
            }
            Ok(())
        })
    }

    /// Outside laser mode, stock Grbl leaves the beam on in a hold, as it would a spindle.
    pub(super) fn keep_hold_dark(&mut self, status: Status) -> Result<(), HostError> {
        let is_lit = status.activity == Activity::Held && status.s_value > 0.0 && !self.is_stopping;
        self.lit_holds = if is_lit { self.lit_holds + 1 } else { 0 };
        match self.lit_holds {
            // The byte would light a beam that is out, so it is kept for a controller that needs it.
            1 if !self.settings().laser_mode => self.link.write(&[TOGGLE_SPINDLE])?,
            3.. => return Err(HostError::LitInHold),
            _ => {}
        }
        if is_lit {
            self.polling.ask_at(self.link.now() + BREATH);
        }
        Ok(())
    }

    fn hold(&mut self) -> io::Result<()> {
        let now = self.link.now();
        self.following.iter_mut().for_each(|following| following.hold(now));
        self.link.write(&[HOLD])?;
        self.polling.ask_at(now);
        Ok(())
    }

    /// A machine that is reset at rest keeps its position.
    fn brake_to_rest(&mut self) -> Result<(), HostError> {
        self.is_stopping = true;
        self.following.iter_mut().for_each(|following| following.is_stopping = true);
        self.hold()?;
        let (deadline, mut last) = (self.link.now() + LONGEST_BRAKING, None);
        while let Some(status) = self.status_by(deadline)? {
            let is_held = matches!(status.activity, Activity::Held | Activity::Lid { is_still: true, .. });
            // The first report may have been on its way before the hold.
            if is_held && last.replace(status.position_mm) == Some(status.position_mm) {
                self.following.iter_mut().for_each(|following| following.rest(status, &mut self.operator));
                break;
            }
            self.listen_before(deadline.min(self.link.now() + BREATH), |_| false)?;
        }
        Ok(())
    }

    /// A reset answers the last line too, so a job has ended well only if a status then says so.
    pub(super) fn finish_following(&mut self) -> Result<(), HostError> {
        if self.following.is_some() {
            self.fresh_status()?;
            self.following.take().into_iter().for_each(|following| following.finish(&mut self.operator));
        }
        Ok(())
    }
}
