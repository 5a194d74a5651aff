//! Sending lines, and hearing what comes back.
//!
//! The host counts the characters that it has sent and that have no reply yet, and keeps the
//! controller's receive buffer as full as it can without overrunning it.

use super::reply::{self, Reply, printable};
use super::{GrblHost, STATUS_INTERVAL, Status};
use crate::{HostError, Link, Operator};
use pyrotwin_core::Settings;
use pyrotwin_core::dialect::grbl::{RESUME, STATUS};
use pyrotwin_job::Line;
use std::collections::VecDeque;
use std::time::Duration;

/// A question can be lost, so one with no answer is asked again.
const STATUS_RETRY: Duration = Duration::from_secs(1);
const STATUS_BYTES: usize = 96;
/// For a USB adapter and the operating system to pass a byte on; an estimate.
const LATENCY: Duration = Duration::from_millis(16);
const SILENCE_LIMIT: Duration = Duration::from_secs(5);
/// Stock Grbl answers nothing while it homes.
const HOMING_SILENCE_LIMIT: Duration = Duration::from_secs(180);

/// A line that has no reply yet.
struct Unanswered {
    number: usize,
    bytes: usize,
    dwell_s: f32,
    is_typed: bool,
    is_homing: bool,
}

/// The lines that the controller holds, or that are on their way to it.
#[derive(Default)]
pub(super) struct Window {
    lines: VecDeque<Unanswered>,
    bytes: usize,
    /// The last line of the file that has been answered.
    answered_line: usize,
}

impl Window {
    pub(crate) fn awaits_homing(&self) -> bool {
        self.lines.front().is_some_and(|line| line.is_homing && !line.is_typed)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// How long its lines may keep a machine standing, if it has any.
    pub(crate) fn dwell_s(&self) -> Option<f32> {
        self.lines.iter().map(|line| line.dwell_s).reduce(|total, dwell_s| total + dwell_s)
    }
}

#[derive(Default)]
pub(super) struct Polling {
    pub heard_at: Duration,
    asked_at: Duration,
    /// When to ask for the next status; never, before the greeting.
    due: Option<Duration>,
    /// Whether the next status is to be read, even if no job is being followed.
    pub is_wanted: bool,
}

impl Polling {
    pub(crate) fn ask_at(&mut self, time: Duration) {
        self.due = Some(time);
    }
}

impl<L: Link, O: Operator> GrblHost<'_, L, O> {
    pub(super) fn greet(&mut self) {
        (self.has_greeted, self.polling.due) = (true, Some(self.link.now()));
    }

    pub(super) fn settings(&self) -> &Settings {
        self.following.as_ref().map_or(&self.machine.settings, |following| following.tracker.settings())
    }

    pub(super) fn mm_per_unit(&self) -> f32 {
        reply::mm_per_unit(self.settings().report_inches)
    }

    pub(super) fn send(&mut self, line: &Line) -> Result<(), HostError> {
        self.listen_until(|host| host.typed.is_none() && host.has_room_for(line))?;
        self.write_line(line, false)
    }

    pub(super) fn send_alone(&mut self, line: &Line) -> Result<(), HostError> {
        self.listen_until(|host| host.window.is_empty())?;
        self.send(line)?;
        self.listen_until(|host| host.window.is_empty())?;
        self.is_at_rest = true;
        Ok(())
    }

    /// Sends a line alone, and gives what comes before its `ok`.
    pub(super) fn ask(&mut self, command: &'static str) -> Result<Vec<String>, HostError> {
        self.answer = Some(Vec::new());
        let verdict = self.send_alone(&Line::added(command));
        let answer = self.answer.take().unwrap_or_default();
        match verdict {
            Err(HostError::Refused { code, .. }) => {
                Err(HostError::Unwilling { command: command.into(), code })
            }
            other => other.map(|()| answer),
        }
    }

    /// Asks for a status now, and waits for it until `deadline`.
    pub(super) fn status_by(&mut self, deadline: Duration) -> Result<Option<Status>, HostError> {
        (self.status, self.polling.due, self.polling.is_wanted) = (None, Some(self.link.now()), true);
        self.listen_before(deadline, |host| host.status.is_some())?;
        Ok(self.status)
    }

    pub(super) fn fresh_status(&mut self) -> Result<Status, HostError> {
        self.status_by(self.link.now() + 2 * SILENCE_LIMIT)?.ok_or(HostError::Silent)
    }

    fn has_room_for(&self, line: &Line) -> bool {
        // One byte of the buffer is never usable on stock Grbl. A longer line than the buffer goes
        // alone, and is read as it arrives.
        let room_bytes = self.machine.board.receive_buffer_bytes - 1;
        self.window.is_empty() || self.window.bytes + line.text.len() < room_bytes
    }

    fn write_line(&mut self, line: &Line, is_typed: bool) -> Result<(), HostError> {
        let bytes = line.text.len() + 1;
        self.operator.sending(line);
        let dwell_s =
            self.following.as_mut().map_or(0.0, |following| following.send(line, &mut self.operator));
        self.link.write(line.text.as_bytes())?;
        self.link.write(b"\n")?;
        let is_homing = line.is_system_command() && line.text.contains(['H', 'h']);
        self.window.lines.push_back(Unanswered { number: line.number, bytes, dwell_s, is_typed, is_homing });
        self.window.bytes += bytes;
        self.is_at_rest = false;
        Ok(())
    }

    fn send_typed_lines(&mut self) -> Result<(), HostError> {
        while let Some(line) = self.typed.take().or_else(|| self.operator.typed_line().map(Line::added)) {
            if !self.has_room_for(&line) {
                self.typed = Some(line);
                break;
            }
            self.write_line(&line, true)?;
        }
        Ok(())
    }

    /// On a slow line, a question waits behind the bytes already on their way.
    fn delay_behind(&self, bytes: usize) -> Duration {
        Duration::from_nanos(10_000_000_000 * (bytes + STATUS_BYTES) as u64 / u64::from(self.machine.baud))
    }

    pub(super) fn listen_until(&mut self, is_done: impl Fn(&Self) -> bool) -> Result<(), HostError> {
        self.listen_before(Duration::MAX, is_done)
    }

    pub(super) fn listen_before(
        &mut self,
        deadline: Duration,
        is_done: impl Fn(&Self) -> bool,
    ) -> Result<(), HostError> {
        while !is_done(self) && self.link.now() < deadline {
            self.take_orders()?;
            let (now, backlog) = (self.link.now(), self.delay_behind(self.window.bytes));
            if self.polling.due.is_some_and(|due| due <= now) {
                self.link.write(&[STATUS])?;
                (self.polling.asked_at, self.polling.due) = (now, Some(now + STATUS_RETRY + backlog));
            }
            let limit = if self.window.awaits_homing() { HOMING_SILENCE_LIMIT } else { SILENCE_LIMIT };
            let give_up = self.polling.heard_at + limit + backlog;
            let until = self.polling.due.unwrap_or(give_up).min(give_up).min(deadline);
            self.inbox.listen(&mut self.link, until)?;
            let mut line = std::mem::take(&mut self.reply);
            while self.inbox.take_line(&mut line) {
                self.take_reply(&line)?;
            }
            self.reply = line;
            // Only a reply that makes sense is a sign of life.
            if self.link.now() >= self.polling.heard_at + limit + backlog {
                return Err(HostError::Silent);
            }
            self.send_typed_lines()?;
        }
        Ok(())
    }

    fn take_reply(&mut self, line: &str) -> Result<(), HostError> {
        let is_for_typed_line = self.window.lines.front().is_some_and(|line| line.is_typed);
        match Reply::parse(line) {
            Reply::Ok => self.take_answer(),
            Reply::Error(_) if is_for_typed_line => self.take_answer(),
            Reply::Error(code) => {
                let line = self.window.lines.front().map_or(0, |line| line.number);
                return Err(HostError::Refused { line, code: printable(code) });
            }
            Reply::Alarm(code) => return Err(HostError::Alarm { code }),
            Reply::Banner(_) if self.has_greeted => return Err(HostError::Restarted),
            Reply::Banner(_) => self.greet(),
            Reply::Status(text) => self.take_status(text)?,
            Reply::Message(text) => {
                self.operator.notice(&format!("the controller says: {}", printable(text)))
            }
            Reply::Other if line.starts_with(['[', '$']) => {
                self.answer.iter_mut().for_each(|lines| lines.push(line.into()))
            }
            Reply::Other => return Ok(()),
        }
        self.polling.heard_at = self.link.now();
        Ok(())
    }

    fn take_answer(&mut self) {
        let Some(line) = self.window.lines.pop_front() else { return };
        self.window.bytes -= line.bytes;
        self.window.answered_line = self.window.answered_line.max(line.number);
        if let Some(following) = &mut self.following {
            following.answer(self.link.now());
        }
    }

    fn take_status(&mut self, text: &str) -> Result<(), HostError> {
        let now = self.link.now();
        let delay = self.delay_behind(self.machine.board.receive_buffer_bytes) + LATENCY;
        let due = self.polling.asked_at + STATUS_INTERVAL.saturating_sub(delay);
        // Where a hold ends is worth knowing soon.
        let soonest = now + STATUS_INTERVAL / 4;
        self.polling.ask_at(if text.starts_with("Hold:1") { soonest } else { due.max(soonest) });
        self.operator.progress(now, self.window.answered_line);
        if text.starts_with("Hold:0") && !self.is_stopping && self.operator.resumes() {
            self.link.write(&[RESUME])?;
        }
        // Before the job there is no key to resume with.
        if text.starts_with("Door")
            && self.confirms_stops
            && self.following.is_none()
            && !self.window.is_empty()
        {
            return Err(HostError::LidOpen);
        }
        // A preview hears a hundred thousand of these, and needs no more of them.
        if !self.polling.is_wanted && self.following.is_none() {
            return Ok(());
        }
        let Some(status) = self.statuses.read(text, self.mm_per_unit()) else { return Ok(()) };
        (self.status, self.polling.is_wanted) = (Some(status), false);
        if let Some(following) = &mut self.following {
            following.observe(status, now, &self.window, &mut self.operator)?;
        }
        self.keep_hold_dark(status)
    }
}
