//! The first words with a controller of which nothing is known: it may be starting, in the middle of a
//! job, deaf after an alarm, or no Grbl at all.

use super::reply::{self, Inbox, Reply, StatusReader, bracketed, printable};
use super::{Activity, Status};
use crate::{Controller, Family, HostError, Link};
use pyrotwin_core::dialect::grbl::{HOLD, RESET, STATUS};
use pyrotwin_job::Bearings;
use std::collections::BTreeMap;
use std::time::Duration;

/// Anything that comes sooner than this was said to someone else.
const QUIET: Duration = Duration::from_millis(100);
const QUESTION_INTERVAL: Duration = Duration::from_millis(500);
/// Longer than an Arduino's boot loader takes. Stock Grbl answers nothing after a limit alarm, until a reset.
const BEFORE_RESET: Duration = Duration::from_secs(3);
/// An ESP32 that looks for its network can take several seconds more.
const AFTER_RESET: Duration = Duration::from_secs(9);
const LONGEST_ANSWER: Duration = Duration::from_secs(2);
const LONGEST_BRAKING: Duration = Duration::from_secs(5);
/// The work offset comes at least once in this many reports.
pub(super) const REPORTS_FOR_POSITION: usize = 32;
/// A board that restarts late, or twice, breaks into the first try.
const TRIES: usize = 3;

/// A controller as it was found, before anything was changed. Lengths are in the units that it reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    /// Its status, at rest.
    pub status: Status,
    /// The words of its modes, if it was idle and told them.
    pub modes: Option<String>,
}

struct Talk<'a, L> {
    link: &'a mut L,
    inbox: Inbox,
    statuses: StatusReader,
    banner: String,
    /// The last line that was no reply of Grbl's.
    noise: String,
}

/// Waits for a controller to answer. One that is moving is held if `may_hold`, and else left alone.
pub fn hail(link: &mut impl Link, may_hold: bool) -> Result<Found, HostError> {
    let mut talk = Talk::new(link);
    talk.pass(QUIET)?;
    let mut status = talk.first_status()?;
    let mut modes = None;
    if status.activity == Activity::Idle {
        // A sender that died may have left half a line. A bare line end would run it; a `$` spoils it.
        talk.link.write(b"$G\n$G\n")?;
        modes = talk.wait_for(LONGEST_ANSWER, |_, line| bracketed(line, "GC").map(String::from))?;
        status = talk.placed_status()?;
    }
    if status.activity.is_moving() {
        if !may_hold {
            return Err(HostError::Busy);
        }
        talk.link.write(&[HOLD])?;
        modes = None;
    }
    Ok(Found { status: talk.status_at_rest()?, modes })
}

/// Resets a controller that has been [hailed](hail), and asks what it is and how it is set.
pub fn survey(link: &mut impl Link) -> Result<Controller, HostError> {
    let mut talk = Talk::new(link);
    let mut outcome = talk.survey();
    for _ in 1..TRIES {
        if matches!(outcome, Err(HostError::Restarted)) {
            outcome = talk.survey();
        }
    }
    outcome
}

impl<'a, L: Link> Talk<'a, L> {
    fn new(link: &'a mut L) -> Self {
        let (inbox, statuses, banner, noise) = Default::default();
        Self { link, inbox, statuses, banner, noise }
    }

    /// Listens until `pick` takes something from a line, or until the time is up.
    fn wait_for<T>(
        &mut self,
        limit: Duration,
        mut pick: impl FnMut(&mut StatusReader, &str) -> Option<T>,
    ) -> Result<Option<T>, HostError> {
        let (deadline, mut line) = (self.link.now() + limit, String::new());
        loop {
            while self.inbox.take_line(&mut line) {
                match Reply::parse(&line) {
                    Reply::Banner(banner)
                        if banner.starts_with("Grbl 0.") || banner.starts_with("Grbl 1.0") =>
                    {
                        return Err(HostError::TooOld);
                    }
                    Reply::Status(text) if text.contains(",MPos:") => return Err(HostError::TooOld),
                    Reply::Banner(banner) => self.banner = banner.into(),
                    _ if line.is_empty() => {}
                    _ => self.noise.clone_from(&line),
                }
                if let Some(picked) = pick(&mut self.statuses, &line) {
                    return Ok(Some(picked));
                }
            }
            if self.link.now() >= deadline {
                return Ok(None);
            }
            self.inbox.listen(self.link, deadline)?;
        }
    }

    fn pass(&mut self, time: Duration) -> Result<(), HostError> {
        self.wait_for(time, |_, _| None::<()>).map(drop)
    }

    fn status_within(&mut self, limit: Duration) -> Result<Option<Status>, HostError> {
        let deadline = self.link.now() + limit;
        while self.link.now() < deadline {
            self.link.write(&[STATUS])?;
            let status = self.wait_for(QUESTION_INTERVAL, |statuses, line| match Reply::parse(line) {
                Reply::Status(text) => statuses.read(text, 1.0),
                _ => None,
            })?;
            if status.is_some() {
                return Ok(status);
            }
        }
        Ok(None)
    }

    fn first_status(&mut self) -> Result<Status, HostError> {
        if let Some(status) = self.status_within(BEFORE_RESET)? {
            return Ok(status);
        }
        self.link.write(&[RESET])?;
        self.status_within(AFTER_RESET)?.ok_or_else(|| match self.noise.clone() + &self.inbox.rest() {
            noise if noise.is_empty() => HostError::NoAnswer,
            noise => HostError::Gibberish(printable(&noise)),
        })
    }

    fn placed_status(&mut self) -> Result<Status, HostError> {
        for _ in 0..REPORTS_FOR_POSITION {
            let status = self.status_within(AFTER_RESET)?.ok_or(HostError::Silent)?;
            if status.position_mm.is_some() {
                return Ok(status);
            }
        }
        Err(HostError::NoPosition)
    }

    fn status_at_rest(&mut self) -> Result<Status, HostError> {
        let deadline = self.link.now() + LONGEST_BRAKING;
        loop {
            let status = self.placed_status()?;
            if !status.activity.is_moving() {
                return Ok(status);
            }
            if self.link.now() >= deadline {
                return Err(HostError::Busy);
            }
            self.pass(QUIET)?;
        }
    }

    /// Sends a line, and gives all that comes before its `ok`.
    fn ask(&mut self, command: &str) -> Result<Vec<String>, HostError> {
        self.link.write(format!("{command}\n").as_bytes())?;
        let mut lines = Vec::new();
        let verdict = self.wait_for(AFTER_RESET, |_, line| match Reply::parse(line) {
            Reply::Ok => Some(Ok(())),
            Reply::Error(code) => {
                Some(Err(HostError::Unwilling { command: command.into(), code: printable(code) }))
            }
            Reply::Banner(_) => Some(Err(HostError::Restarted)),
            _ => {
                lines.push(line.to_owned());
                None
            }
        })?;
        verdict.unwrap_or(Err(HostError::Silent)).map(|()| lines)
    }

    /// The same, for a command that not every controller has.
    fn try_to_ask(&mut self, command: &str) -> Result<Vec<String>, HostError> {
        match self.ask(command) {
            Err(HostError::Unwilling { .. }) => Ok(Vec::new()),
            answer => answer,
        }
    }

    fn survey(&mut self) -> Result<Controller, HostError> {
        self.link.write(&[RESET])?;
        // FluidNC's banner can be set to anything, so none is needed.
        self.wait_for(LONGEST_ANSWER, |_, line| {
            matches!(Reply::parse(line), Reply::Banner(_)).then_some(())
        })?;
        self.pass(QUIET)?;
        self.statuses = StatusReader::default();
        let status = self.status_at_rest()?;
        if matches!(status.activity, Activity::Lid { .. }) {
            return Err(HostError::LidOpen);
        }

        let mut build = self.try_to_ask("$I")?;
        let settings: BTreeMap<u16, f32> = self.ask("$$")?.iter().filter_map(|line| setting(line)).collect();
        if settings.contains_key(&170) {
            build.extend(self.try_to_ask("$I+")?);
        }
        let mm_per_unit = reply::mm_per_unit(settings.get(&13).is_some_and(|&flag| flag >= 1.0));
        let offsets = reply::offsets(&self.ask("$#")?, mm_per_unit);
        let position_mm = status.position_mm.unwrap_or_default().map(|at| at * mm_per_unit);

        let row =
            |label: &str| build.iter().rev().find_map(|line| bracketed(line, label)).unwrap_or_default();
        let (family, version) = identify(&self.banner, row("VER"), row("FIRMWARE"));
        let mut options = row("OPT").split(',');
        Ok(Controller {
            family,
            version: printable(version),
            options: options.next().unwrap_or_default().into(),
            planner_blocks: options.next().and_then(|count| count.parse().ok()),
            receive_buffer_bytes: options.next().and_then(|count| count.parse().ok()),
            settings,
            bearings: Bearings { position_mm, offsets },
            is_locked: status.activity == Activity::Locked,
        })
    }
}

/// Reads `$30=1000`. Some firmware adds a description.
fn setting(line: &str) -> Option<(u16, f32)> {
    let (number, rest) = line.strip_prefix('$')?.split_once('=')?;
    let value: f32 = rest.split([' ', '(']).next()?.parse().ok()?;
    Some((number.parse().ok()?, value)).filter(|_| value.is_finite())
}

fn identify<'a>(banner: &'a str, build: &'a str, firmware: &'a str) -> (Family, &'a str) {
    let word = |text: &'a str| text.split([' ', ':', ']']).next().unwrap_or_default();
    let grbl_version =
        if build.is_empty() { banner.split(' ').nth(1).unwrap_or_default() } else { word(build) };
    if let Some(version) = firmware.strip_prefix("pyrotwin ") {
        (Family::Pyrotwin, version)
    } else if let Some((_, rest)) = build.split_once("FluidNC v").or(banner.split_once("FluidNC v")) {
        (Family::FluidNc, word(rest))
    } else if firmware.eq_ignore_ascii_case("grblHAL") || banner.starts_with("GrblHAL") {
        (Family::GrblHal, grbl_version)
    } else {
        (Family::Grbl, grbl_version)
    }
}
