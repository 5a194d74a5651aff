//! What a Grbl controller says, line by line.

use crate::Link;
use pyrotwin_core::gcode::{MM_PER_INCH, Offsets};
use pyrotwin_core::{Overrides, Point};
use std::array::from_fn;
use std::io;
use std::time::Duration;

/// No reply is this long, so more without a line end is noise.
const LONGEST_LINE_BYTES: usize = 1024;

/// Bytes from a controller, cut into lines.
#[derive(Default)]
pub(super) struct Inbox(Vec<u8>);

impl Inbox {
    /// Waits for more. Gives whether any came.
    pub(crate) fn listen(&mut self, link: &mut impl Link, deadline: Duration) -> io::Result<bool> {
        let known = self.0.len();
        link.read(&mut self.0, deadline)?;
        Ok(self.0.len() > known)
    }

    /// Moves the next whole line into `line`. Gives false if there is none.
    pub(crate) fn take_line(&mut self, line: &mut String) -> bool {
        let end = self.0.iter().position(|&byte| byte == b'\n');
        let Some(end) = end.or((self.0.len() > LONGEST_LINE_BYTES).then_some(LONGEST_LINE_BYTES)) else {
            return false;
        };
        line.clear();
        match &self.0[..end] {
            // Nearly every line is this one.
            b"ok\r" => line.push_str("ok"),
            bytes => line.push_str(String::from_utf8_lossy(bytes).trim()),
        }
        self.0.drain(..=end);
        true
    }

    /// The start of a line that has not ended.
    pub(crate) fn rest(&self) -> String {
        String::from_utf8_lossy(&self.0).into_owned()
    }
}

/// Text from a controller, safe to print on a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars().take(120).map(|letter| if matches!(letter, ' '..='~') { letter } else { '.' }).collect()
}

pub(super) enum Reply<'a> {
    Ok,
    Error(&'a str),
    Alarm(u8),
    /// Without its first bracket.
    Status(&'a str),
    /// From `Grbl` on.
    Banner(&'a str),
    Message(&'a str),
    Other,
}

impl<'a> Reply<'a> {
    pub(crate) fn parse(line: &'a str) -> Self {
        if line == "ok" {
            Self::Ok
        } else if let Some(status) = line.strip_prefix('<') {
            Self::Status(status)
        } else if let Some(code) = line.strip_prefix("error:") {
            Self::Error(code)
        } else if let Some(code) = line.strip_prefix("ALARM:") {
            Self::Alarm(code.parse().unwrap_or(0))
        } else if let Some(message) = bracketed(line, "MSG") {
            Self::Message(message)
        } else {
            // A board that is starting may put noise on the same line.
            let start =
                line.find("Grbl ").or(line.find("GrblHAL ")).filter(|_| !line.starts_with(['[', '$']));
            start.map_or(Self::Other, |start| Self::Banner(&line[start..]))
        }
    }
}

/// What follows the label in `[LABEL:…]`.
pub(super) fn bracketed<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    line.strip_prefix('[')?.strip_prefix(label)?.strip_prefix(':')?.strip_suffix(']')
}

/// The first `N` of a list of numbers. A machine may have more axes than three.
fn numbers<const N: usize>(text: &str) -> Option<[f32; N]> {
    let mut parts = text.split(',').map(|part| part.parse().ok().filter(|number: &f32| number.is_finite()));
    let numbers: [Option<f32>; N] = from_fn(|_| parts.next().flatten());
    numbers.iter().all(Option::is_some).then(|| numbers.map(Option::unwrap_or_default))
}

pub(crate) fn mm_per_unit(reports_inches: bool) -> f32 {
    if reports_inches { MM_PER_INCH } else { 1.0 }
}

/// Reads the answer to `$#`.
pub(super) fn offsets(lines: &[String], mm_per_unit: f32) -> Offsets {
    let row = |label: &str| lines.iter().find_map(|line| bracketed(line, label));
    let point = |label: &str| row(label).and_then(numbers).unwrap_or_default().map(|at| at * mm_per_unit);
    // grblHAL gives a tool offset for every axis.
    let tool = row("TLO").and_then(|text| numbers(text).map(|[_, _, z]| z).or(numbers(text).map(|[z]| z)));
    Offsets {
        systems_mm: from_fn(|system| point(&format!("G{}", 54 + system))),
        parks_mm: ["G28", "G30"].map(point),
        shift_mm: point("G92"),
        tool_length_mm: tool.unwrap_or(0.0) * mm_per_unit,
    }
}

/// What a controller says that it is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// At rest, or in a dwell.
    Idle,
    /// Moving, or jogging.
    Running,
    /// Braking for a hold.
    Braking,
    /// At rest in a hold.
    Held,
    /// Held, and dark, because its lid or door has been opened.
    Lid {
        /// Whether the head has come to rest.
        is_still: bool,
        /// Whether it is known to be open still.
        is_open: bool,
    },
    /// Homing.
    Homing,
    /// In an alarm, or asleep.
    Locked,
    /// In check mode, or in a state of some other firmware's.
    Other,
}

impl Activity {
    /// Whether it waits for the operator to resume, or is about to.
    pub fn is_holding(self) -> bool {
        matches!(self, Self::Braking | Self::Held | Self::Lid { .. })
    }

    pub(super) fn is_moving(self) -> bool {
        matches!(self, Self::Running | Self::Braking | Self::Homing | Self::Lid { is_still: false, .. })
    }
}

/// The answer to a `?`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// What the machine is doing.
    pub activity: Activity,
    /// The head's machine position. One that reports work positions has none until it tells its offset.
    pub position_mm: Option<Point>,
    /// The S value that the laser has now.
    pub s_value: f32,
    /// As last reported.
    pub overrides: Overrides,
}

/// Remembers the parts of a status that come only now and then.
#[derive(Default)]
pub(super) struct StatusReader {
    work_origin: Option<Point>,
    overrides: Overrides,
}

impl StatusReader {
    /// Gives nothing for a damaged report.
    pub(crate) fn read(&mut self, text: &str, mm_per_unit: f32) -> Option<Status> {
        let (state, fields) = text.strip_suffix('>')?.split_once('|')?;
        let field = |label: &str| fields.split('|').find_map(|field| field.strip_prefix(label));
        self.work_origin = field("WCO:").and_then(numbers).or(self.work_origin);
        if let Some(percents) = field("Ov:").and_then(numbers) {
            let [feed_percent, rapid_percent, power_percent] = percents.map(|percent| percent as u8);
            self.overrides = Overrides { feed_percent, rapid_percent, power_percent };
        }
        let from_work = || {
            let (work, origin): (Point, _) = field("WPos:").and_then(numbers).zip(self.work_origin)?;
            Some(from_fn(|axis| work[axis] + origin[axis]))
        };
        let position: Option<Point> = field("MPos:").and_then(numbers).or_else(from_work);
        Some(Status {
            activity: match state.split_once(':').unwrap_or((state, "")) {
                ("Idle", _) => Activity::Idle,
                ("Run" | "Jog", _) => Activity::Running,
                ("Hold", "0") => Activity::Held,
                ("Hold", _) => Activity::Braking,
                ("Door", stage) => {
                    Activity::Lid { is_still: matches!(stage, "0" | "1"), is_open: stage == "1" }
                }
                ("Home", _) => Activity::Homing,
                ("Alarm" | "Sleep", _) => Activity::Locked,
                _ => Activity::Other,
            },
            position_mm: position.map(|position| position.map(|at| at * mm_per_unit)),
            s_value: field("FS:").and_then(numbers).map_or(0.0, |[_, s_value]| s_value),
            overrides: self.overrides,
        })
    }
}
