//! The shadow of a machine that speaks Grbl. It follows the real one's overrides too, so its clock says how
//! long that should have taken.

use crate::Twin;
use pyrotwin_catalog::Machine;
use pyrotwin_core::Overrides;
use pyrotwin_core::command::{Readout, State};
use pyrotwin_core::dialect::grbl::{RESUME, override_step};
use pyrotwin_host::{Place, Sighting, Tracker};
use pyrotwin_job::{Job, Line};
use std::collections::VecDeque;
use std::iter::Peekable;
use std::time::Duration;

/// How far the twin runs between looks at its place.
const STRIDE: Duration = Duration::from_millis(1);
/// Times are compared over this long, and may differ by this share and by this much besides.
const SPAN_S: f64 = 10.0;
const ALLOWED_SHARE: f64 = 0.1;
const ALLOWED_S: f64 = 1.0;
/// One report off the path may be a damaged one.
const STRAY_REPORTS: u32 = 2;

pub(super) struct Streamed<'a> {
    pub twin: Twin,
    lines: Peekable<Box<dyn Iterator<Item = Line<'a>> + Send + 'a>>,
    unsent: VecDeque<u8>,
    heard: Vec<u8>,
    tracker: Tracker,
    overrides: Overrides,
    /// The real machine's running time and the twin's, when they were last compared.
    compared_s: Option<[f64; 2]>,
    stray_reports: u32,
    /// Whether it has been said that the machine is too fast, and too slow.
    has_told_pace: [bool; 2],
}

impl<'a> Streamed<'a> {
    pub(crate) fn new(twin: Twin, job: &'a Job, machine: &Machine, tracker: Tracker) -> Self {
        let homing = machine.settings.homing.then(|| Line::added("$H"));
        let lines = homing.into_iter().chain(job.placing_lines(machine)).chain(job.program.lines());
        let rest_before =
            |line: &Line| (line.is_system_command() && line.number > 0).then(|| Line::added("G4 P0"));
        let lines = lines.flat_map(move |line| rest_before(&line).into_iter().chain([line]));
        let lines: Box<dyn Iterator<Item = Line<'a>> + Send + 'a> =
            Box::new(lines.chain([Line::added("M5")]));
        Self {
            twin,
            lines: lines.peekable(),
            unsent: VecDeque::new(),
            heard: Vec::new(),
            tracker,
            overrides: Overrides::default(),
            compared_s: None,
            stray_reports: 0,
            has_told_pace: [false; 2],
        }
    }

    /// Catches up with the real machine. Gives a warning when that departs from the prediction.
    pub(crate) fn follow(&mut self, sighting: &Sighting) -> Option<String> {
        let has_moved_on = self.tracker.place() < sighting.place;
        self.run_to(sighting.place);
        while let Some((byte, next)) = override_step(self.overrides, sighting.status.overrides) {
            self.twin.send(&[byte]);
            self.overrides = next;
        }

        self.stray_reports = sighting.off_path_mm.map_or(0, |_| self.stray_reports.saturating_add(1));
        match sighting.off_path_mm {
            Some(off_mm) if self.stray_reports == STRAY_REPORTS => Some(format!(
                "the machine reports a position {off_mm:.1} mm off the job's path, somewhere after line {}",
                sighting.place.line
            )),
            None if has_moved_on => self.compare_times(sighting),
            _ => None,
        }
    }

    pub(crate) fn run_to(&mut self, place: Place) {
        while self.tracker.place() < place && self.stride() {}
    }

    fn compare_times(&mut self, sighting: &Sighting) -> Option<String> {
        let now_s = [sighting.running, self.twin.elapsed()].map(|time| time.as_secs_f64());
        let since_s = *self.compared_s.get_or_insert(now_s);
        let [real_s, twin_s] = [0, 1].map(|clock| now_s[clock] - since_s[clock]);
        if real_s.max(twin_s) < SPAN_S {
            return None;
        }
        self.compared_s = Some(now_s);
        let is_slow = real_s > twin_s;
        let departs = (real_s - twin_s).abs() > ALLOWED_S + ALLOWED_SHARE * twin_s;
        (departs && !std::mem::replace(&mut self.has_told_pace[usize::from(is_slow)], true)).then(|| {
            let cause = if is_slow {
                "the link may be starving it"
            } else {
                "either the profile is not of this machine, or this is a twin that is sped up"
            };
            format!(
                "the machine took {real_s:.1} s where the twin takes {twin_s:.1} s, up to line {}; {cause}",
                sighting.place.line
            )
        })
    }

    /// Runs a little further. Gives false once the twin can go no further.
    fn stride(&mut self) -> bool {
        while self.unsent.len() < self.twin.room_to_send()
            && let Some(line) = self.lines.next()
        {
            self.tracker.send(&line);
            self.unsent.extend(line.text.bytes().chain([b'\n']));
        }
        for byte in self.unsent.drain(..self.unsent.len().min(self.twin.room_to_send())) {
            self.twin.send(&[byte]);
        }
        let has_more = !self.unsent.is_empty() || self.lines.peek().is_some();
        self.twin.run_until(self.twin.elapsed() + STRIDE, |_| false);

        for byte in self.twin.take_unread() {
            self.heard.push(byte);
            if byte == b'\n' && std::mem::take(&mut self.heard) == b"ok\r\n" {
                self.tracker.answer();
            }
        }
        let firmware = self.twin.firmware();
        let goes_on =
            firmware.alarm().is_none() && (firmware.has_work() || !self.twin.awaits_bytes() || has_more);
        match firmware.state() {
            State::Homing | State::Locked => {}
            State::Held => self.twin.send(&[RESUME]),
            _ => _ = self.tracker.locate(firmware.position_mm()),
        }
        goes_on
    }
}
