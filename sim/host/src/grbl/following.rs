//! Following a job: which reports to believe, and what goes in the journal.

use super::stream::Window;
use super::{Activity, STATUS_INTERVAL, Status};
use crate::journal::{Journal, Mark, Stage};
use crate::{HostError, Operator, Sighting, Tracker};
use pyrotwin_core::command::Alarm;
use pyrotwin_core::dialect::grbl::alarm_of_code;
use pyrotwin_job::Line;
use std::array::from_fn;
use std::time::Duration;

/// An idle controller answers a line at once, but for its dwell, or a spindle's run-up.
const LONGEST_IDLE_WAIT_S: f32 = 3.0;
/// Our firmware brakes lit for only this long, so the place after a slower stop has not all been burned.
pub(crate) const LIT_BRAKING: Duration = Duration::from_millis(500);

pub(super) struct Following {
    pub tracker: Tracker,
    journal: Option<Journal>,
    pub mark: Mark,
    /// Whether lines are held back as a real controller needs.
    pub takes_care: bool,
    /// The last line of the file that has been sent, and the same at the last status.
    sent_line: usize,
    sent_line_at_status: usize,
    seen_at: Duration,
    running: Duration,
    was_holding: bool,
    /// When the controller last answered a line, or was anything but idle.
    busy_at: Duration,
    /// When the host asked for the present hold.
    held_at: Option<Duration>,
    /// Whether the head may have gone on in the dark, and has not been resumed since.
    has_run_dark: bool,
    pub is_stopping: bool,
}

impl Following {
    pub(crate) fn new(tracker: Tracker, journal: Option<Journal>, now: Duration) -> Self {
        Self {
            mark: journal.as_ref().map(Journal::mark).unwrap_or_default(),
            takes_care: true,
            tracker,
            journal,
            sent_line: 0,
            sent_line_at_status: 0,
            seen_at: now,
            running: Duration::ZERO,
            was_holding: false,
            busy_at: now,
            held_at: None,
            has_run_dark: false,
            is_stopping: false,
        }
    }

    /// Notes a line that is about to go. Gives the seconds for which it dwells.
    pub(crate) fn send(&mut self, line: &Line, operator: &mut impl Operator) -> f32 {
        if self.sent_line == 0 {
            // A resumed job does not count from its first line.
            self.sent_line_at_status = line.number.saturating_sub(1);
        }
        self.sent_line = self.sent_line.max(line.number);
        if self.sent_line > self.mark.last_line_sent {
            self.reserve_lines();
            self.write(operator);
        }
        self.tracker.send(line)
    }

    pub(crate) fn answer(&mut self, now: Duration) {
        self.tracker.answer();
        self.busy_at = now;
    }

    pub(crate) fn hold(&mut self, now: Duration) {
        self.held_at.get_or_insert(now);
    }

    pub(crate) fn observe(
        &mut self,
        status: Status,
        now: Duration,
        window: &Window,
        operator: &mut impl Operator,
    ) -> Result<(), HostError> {
        let (activity, is_holding) = (status.activity, status.activity.is_holding());
        match (activity, window.dwell_s()) {
            // The line that told of the alarm was lost. A job's own `$H` may begin with a lock.
            (Activity::Locked, _) if !window.awaits_homing() => return Err(HostError::Locked),
            (Activity::Idle, Some(dwell_s))
                if (now - self.busy_at).as_secs_f32() > LONGEST_IDLE_WAIT_S + 2.0 * dwell_s =>
            {
                return Err(HostError::Stalled);
            }
            (Activity::Idle, Some(_)) => {}
            _ => self.busy_at = now,
        }

        if is_holding {
            let braking = self.held_at.map(|held_at| now - held_at).unwrap_or_default();
            self.has_run_dark |= braking > LIT_BRAKING || matches!(activity, Activity::Lid { .. });
            // Firmware that is still lit by now has no such limit.
            if activity == Activity::Braking
                && status.s_value > 0.0
                && braking > LIT_BRAKING + STATUS_INTERVAL
            {
                (self.held_at, self.has_run_dark) = (None, false);
            }
        } else if self.was_holding {
            (self.held_at, self.has_run_dark) = (None, false);
        }
        let off_path_mm = self.locate(status);
        if !is_holding && !self.was_holding {
            self.running += now - self.seen_at;
        }
        (self.seen_at, self.was_holding) = (now, is_holding);

        if self.mark.stage == Stage::Running {
            self.reserve_lines();
        }
        self.sent_line_at_status = self.sent_line;
        self.mark.overrides = status.overrides;
        self.write(operator);
        self.tell(status, off_path_mm, operator);
        Ok(())
    }

    /// Notes that the head has been brought to rest, for good.
    pub(crate) fn rest(&mut self, status: Status, operator: &mut impl Operator) {
        if let Some(position_mm) = status.position_mm {
            self.mark.stage =
                Stage::Stopped { head_mm: from_fn(|axis| position_mm[axis] - self.mark.shift_mm[axis]) };
            self.write(operator);
        }
    }

    /// Notes the status after the reset that followed `error`.
    pub(crate) fn end(&mut self, error: &HostError, status: Option<Status>, operator: &mut impl Operator) {
        let has_burned_up_to_there = match error {
            HostError::Stopped => self.mark.stage == Stage::Running && self.held_at.is_none(),
            HostError::Alarm { code } => matches!(
                alarm_of_code(*code),
                Some(Alarm::EmergencyStop | Alarm::Smoke | Alarm::Overheat | Alarm::ResetInMotion)
            ),
            _ => false,
        };
        if let Some(status) = status {
            if has_burned_up_to_there {
                self.locate(Status { activity: Activity::Idle, ..status });
            }
            // The reset has emptied the queue, so the machine will get no further.
            if self.mark.stage == Stage::Running {
                self.mark.stage = Stage::Reset;
            }
            self.write(operator);
            self.is_stopping = true;
            self.tell(status, None, operator);
        }
    }

    pub(crate) fn finish(mut self, operator: &mut impl Operator) {
        self.mark.stage = Stage::Finished;
        self.write(operator);
    }

    fn tell(&self, status: Status, off_path_mm: Option<f32>, operator: &mut impl Operator) {
        let Self { running, is_stopping, .. } = *self;
        operator.observe(&Sighting { status, running, place: self.mark.place, off_path_mm, is_stopping });
    }

    fn locate(&mut self, status: Status) -> Option<f32> {
        let is_at_work = !matches!(status.activity, Activity::Homing | Activity::Locked | Activity::Other);
        let off_path_mm =
            self.tracker.locate(status.position_mm.filter(|_| is_at_work && !self.has_run_dark)?);
        self.mark.place = self.tracker.place();
        off_path_mm
    }

    /// The journal must know of a line before it goes. Room for as many again as went since the last
    /// status saves a record for each.
    fn reserve_lines(&mut self) {
        self.mark.last_line_sent = 2 * self.sent_line - self.sent_line_at_status;
    }

    fn write(&mut self, operator: &mut impl Operator) {
        if let Some(Err(error)) = self.journal.as_mut().map(|journal| journal.write(self.mark)) {
            operator.notice(&error.for_running_job());
            self.journal = None;
        }
    }
}
