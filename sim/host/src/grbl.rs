//! Streaming to a Grbl 1.1 controller.
//!
//! The host counts the characters that it has sent and that have no reply yet, and keeps the
//! controller's receive buffer as full as it can without overrunning it.

use crate::Link;
use pyrotwin_catalog::Machine;
use pyrotwin_core::dialect::grbl::{RESET, alarm_of_code};
use pyrotwin_core::gcode::LineError;
use pyrotwin_job::{Job, Line};
use std::collections::VecDeque;
use std::io;
use std::time::Duration;

const STATUS_INTERVAL: Duration = Duration::from_millis(250);
/// A question can be lost, so one with no answer is asked again.
const STATUS_RETRY: Duration = Duration::from_secs(1);
const STATUS_BYTES: usize = 64;
const SILENCE_LIMIT: Duration = Duration::from_secs(5);
/// Stock Grbl answers nothing while it homes.
const HOMING_SILENCE_LIMIT: Duration = Duration::from_secs(180);
/// Answered only once every move before it has been made.
const WAIT_FOR_REST: &str = "G4 P0";

/// Why a job did not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum HostError {
    #[error("the link failed: {0}")]
    Link(#[from] io::Error),
    #[error("the controller fell silent")]
    Silent,
    #[error("the controller restarted")]
    Restarted,
    #[error("the controller refused {} with error {code}{}", place(*.line), meaning(.code))]
    Refused { line: usize, code: String },
    #[error("alarm {code}: {}", alarm_of_code(*.code).map_or("the controller stopped itself".into(), |alarm| alarm.to_string()))]
    Alarm { code: u8 },
}

fn place(line: usize) -> String {
    if line == 0 { "a line that the host added".into() } else { format!("line {line}") }
}

fn meaning(code: &str) -> String {
    code.parse().ok().and_then(LineError::of_code).map_or(String::new(), |error| format!(": {error}"))
}

/// Whoever watches over a job.
pub trait Operator {
    /// Told the time and the last line of the file that the controller has queued.
    fn progress(&mut self, _elapsed: Duration, _line: usize) {}

    /// Asked, again and again, while the machine stands in a hold or a pause.
    fn resumes(&mut self) -> bool;

    /// Asked, again and again, for a line to send ahead of the job's next. Its refusal ends nothing.
    fn typed_line(&mut self) -> Option<String> {
        None
    }

    /// Told of every line as it is sent.
    fn sending(&mut self, _line: &Line) {}
}

/// An operator for simulations, who goes on after every pause.
pub struct Unattended<F>(pub F);

impl<F: FnMut(Duration, usize)> Operator for Unattended<F> {
    fn progress(&mut self, elapsed: Duration, line: usize) {
        self.0(elapsed, line);
    }

    fn resumes(&mut self) -> bool {
        true
    }
}

/// A line that has no reply yet.
struct Unanswered {
    number: usize,
    bytes: usize,
    is_typed: bool,
}

/// A conversation with one controller. After any error the controller is reset, which cuts the beam.
pub struct GrblHost<'a, L, O> {
    link: L,
    operator: O,
    machine: &'a Machine,
    received: Vec<u8>,
    unanswered: VecDeque<Unanswered>,
    unanswered_bytes: usize,
    answered_line: usize,
    /// The operator's line, while it waits for room.
    typed: Option<Line<'static>>,
    /// Whether nothing has been sent since the machine was last known to be at rest.
    is_at_rest: bool,
    has_greeted: bool,
    heard_at: Duration,
    silence_limit: Duration,
    /// When to ask for the next status.
    status_due: Duration,
}

impl<'a, L: Link, O: Operator> GrblHost<'a, L, O> {
    /// Takes over a link to a machine that has just been switched on.
    pub fn new(link: L, machine: &'a Machine, operator: O) -> Self {
        Self {
            heard_at: link.now(),
            link,
            operator,
            machine,
            received: Vec::new(),
            unanswered: VecDeque::new(),
            unanswered_bytes: 0,
            answered_line: 0,
            typed: None,
            is_at_rest: true,
            has_greeted: false,
            silence_limit: SILENCE_LIMIT,
            status_due: Duration::MAX,
        }
    }

    /// The link.
    pub fn link(&mut self) -> &mut L {
        &mut self.link
    }

    /// Waits for the controller's greeting.
    pub fn connect(&mut self) -> Result<(), HostError> {
        self.guarded(|host| host.listen_until(|host| host.has_greeted))
    }

    /// Waits for the controller's greeting, homes a machine that can home, and places the job.
    pub fn prepare(&mut self, job: &Job) -> Result<(), HostError> {
        self.connect()?;
        self.guarded(|host| {
            if host.machine.settings.homing {
                host.send_alone(&Line::added("$H"))?;
            }
            job.placing_lines(host.machine).iter().try_for_each(|line| host.send(line))?;
            host.send_alone(&Line::added(WAIT_FOR_REST))
        })
    }

    /// Streams a prepared job. It returns once the head has stopped, with the beam off.
    pub fn run(&mut self, job: &Job) -> Result<(), HostError> {
        self.guarded(|host| {
            for line in job.program.lines() {
                if line.is_system_command() {
                    // These need a machine at rest, and a real one is deaf while it stores a setting.
                    // A locked machine would refuse the wait, and needs none.
                    if !host.is_at_rest {
                        host.send(&Line::added(WAIT_FOR_REST))?;
                    }
                    host.send_alone(&line)?;
                } else {
                    host.send(&line)?;
                }
            }
            host.send(&Line::added("M5 M9 G92.1"))?;
            host.send_alone(&Line::added(WAIT_FOR_REST))
        })
    }

    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<(), HostError>) -> Result<(), HostError> {
        // The first error is the one to report, even if the reset cannot be sent either.
        work(self).inspect_err(|_| _ = self.link.write(&[RESET]))
    }

    fn send(&mut self, line: &Line) -> Result<(), HostError> {
        self.listen_until(|host| host.typed.is_none() && host.has_room_for(line))?;
        self.write_line(line, false)
    }

    fn has_room_for(&self, line: &Line) -> bool {
        // One byte of the buffer is never usable on stock Grbl. A longer line than the buffer goes
        // alone, and is read as it arrives.
        let room_bytes = self.machine.board.receive_buffer_bytes - 1;
        self.unanswered.is_empty() || self.unanswered_bytes + line.text.len() < room_bytes
    }

    fn write_line(&mut self, line: &Line, is_typed: bool) -> Result<(), HostError> {
        let bytes = line.text.len() + 1;
        self.operator.sending(line);
        self.link.write(line.text.as_bytes())?;
        self.link.write(b"\n")?;
        self.unanswered.push_back(Unanswered { number: line.number, bytes, is_typed });
        self.unanswered_bytes += bytes;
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

    fn send_alone(&mut self, line: &Line) -> Result<(), HostError> {
        self.listen_until(|host| host.unanswered.is_empty())?;
        self.send(line)?;
        self.silence_limit = if line.is_system_command() { HOMING_SILENCE_LIMIT } else { SILENCE_LIMIT };
        self.listen_until(|host| host.unanswered.is_empty())?;
        (self.silence_limit, self.is_at_rest) = (SILENCE_LIMIT, true);
        Ok(())
    }

    fn listen_until(&mut self, is_done: impl Fn(&Self) -> bool) -> Result<(), HostError> {
        while !is_done(self) {
            let now = self.link.now();
            // On a slow line, a question waits behind the bytes already on their way.
            let backlog =
                Duration::from_secs(10 * (self.unanswered_bytes + STATUS_BYTES) as u64) / self.machine.baud;
            if self.status_due <= now {
                self.link.write(b"?")?;
                self.status_due = now + STATUS_RETRY + backlog;
            }
            let give_up = self.heard_at + self.silence_limit + backlog;
            if now >= give_up {
                return Err(HostError::Silent);
            }
            let known = self.received.len();
            self.link.read(&mut self.received, self.status_due.min(give_up))?;
            if self.received.len() > known {
                self.heard_at = self.link.now();
                self.take_replies()?;
            }
            self.send_typed_lines()?;
        }
        Ok(())
    }

    fn take_replies(&mut self) -> Result<(), HostError> {
        let Some(end) = self.received.iter().rposition(|&byte| byte == b'\n') else { return Ok(()) };
        let mut received = std::mem::take(&mut self.received);
        String::from_utf8_lossy(&received[..end])
            .lines()
            .try_for_each(|reply| self.take_reply(reply.trim()))?;
        received.drain(..=end);
        self.received = received;
        Ok(())
    }

    fn take_reply(&mut self, reply: &str) -> Result<(), HostError> {
        let is_for_typed_line = self.unanswered.front().is_some_and(|line| line.is_typed);
        if reply == "ok" || (is_for_typed_line && reply.starts_with("error:")) {
            if let Some(line) = self.unanswered.pop_front() {
                self.unanswered_bytes -= line.bytes;
                self.answered_line = self.answered_line.max(line.number);
            }
        } else if let Some(status) = reply.strip_prefix('<') {
            self.status_due = self.heard_at + STATUS_INTERVAL;
            self.operator.progress(self.heard_at, self.answered_line);
            if status.starts_with("Hold:0") && self.operator.resumes() {
                self.link.write(b"~")?;
            }
        } else if let Some(code) = reply.strip_prefix("error:") {
            let line = self.unanswered.front().map_or(0, |line| line.number);
            return Err(HostError::Refused { line, code: code.into() });
        } else if let Some(code) = reply.strip_prefix("ALARM:") {
            return Err(HostError::Alarm { code: code.parse().unwrap_or(0) });
        } else if reply.starts_with("Grbl ") {
            if std::mem::replace(&mut self.has_greeted, true) {
                return Err(HostError::Restarted);
            }
            self.status_due = self.heard_at;
        }
        Ok(())
    }
}
