//! The twin with a scenario around it. To the host it is only a serial line.

mod judging;

use super::desk::Desk;
use super::journal::Journal;
use super::lasting::Lasting;
use super::overhearing::Overhearing;
use super::straying::Straying;
use super::timeline::{Cue, Timeline};
use super::{Moment, Watcher};
use crate::checkers::Checkers;
use crate::evidence::Trace;
use crate::format::{Effect, Expectation, spelled};
use crate::{Case, Cause, Failure, NS_PER_MS, nanoseconds, seconds};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_core::command::{Readout, State};
use pyrotwin_host::{HostError, Link};
use pyrotwin_job::DryRun;
use pyrotwin_twin::{ChipState, Processor, Twin};
use std::io;
use std::time::Duration;

/// The machine is at rest once nothing has happened for this long.
const REST_NS: u64 = 250 * NS_PER_MS;
/// A device that keeps its replies back is given this long.
const SLOW_REST_NS: u64 = 2500 * NS_PER_MS;
/// A host that waits this long on an idle machine has lost a reply, and would wait for ever.
const STALL_NS: u64 = 10_000 * NS_PER_MS;
/// The run goes on for this long after a promise is broken, so that the trace shows what came next.
const AFTERMATH_NS: u64 = 20 * NS_PER_MS;
/// A run is given this long, and this many times what its job would take at full feed.
const PATIENCE_S: f64 = 3600.0;
const PATIENCE_IN_JOBS: f64 = 10.0;
const LONGEST_RUN_S: f64 = 360_000.0;

pub(super) struct Stage<'a, P> {
    case: &'a Case,
    desk: &'a Desk,
    twin: Twin<P>,
    checkers: Checkers<'a>,
    /// By how much the firmware's inputs are later than usual. Reaction times are judged less this.
    added_lag_ns: u64,
    straying: Straying,
    overhearing: Overhearing,
    journal: Journal,
    lasting: Lasting,
    trace: Option<Trace>,
    watcher: Option<Watcher<'a, P>>,
    /// Empty until the job starts.
    timeline: Timeline<'a>,
    /// When it did.
    zero_ns: Option<u64>,
    deadline_ns: u64,
    /// How the host's work ended, once it has.
    ending: Option<Result<(), String>>,
    for_host: Vec<u8>,
    failures: Vec<Failure>,
    warnings: Vec<String>,
    /// When the first of them was found.
    failed_ns: Option<u64>,
    has_broken_promise: bool,
    is_over: bool,
}

impl<'a, P: Processor> Stage<'a, P> {
    pub(crate) fn new(
        case: &'a Case,
        processor: P,
        desk: &'a Desk,
        trace: Option<Trace>,
        watcher: Option<Watcher<'a, P>>,
    ) -> Self {
        let mut setup = case.setup();
        setup.copies_light = watcher.is_some();
        let twin = Twin::with_processor(processor, &case.machine, &case.material, &setup);
        let added_lag_frames = twin.firmware().board().input_lag_frames.saturating_sub(1) as u64;
        let added_lag_ns = added_lag_frames * u64::from(twin.plant().frame_ns());
        Self {
            case,
            desk,
            checkers: Checkers::new(&case.machine, added_lag_ns),
            added_lag_ns,
            straying: Straying::default(),
            overhearing: Overhearing::new(case.machine.dialect),
            twin,
            journal: Journal::default(),
            lasting: Lasting::default(),
            trace,
            watcher,
            timeline: Timeline::new(&[], 0, [0.0; 2]),
            zero_ns: None,
            deadline_ns: nanoseconds(PATIENCE_S),
            ending: None,
            for_host: Vec::new(),
            failures: Vec::new(),
            warnings: Vec::new(),
            failed_ns: None,
            has_broken_promise: false,
            is_over: false,
        }
    }

    /// Starts the scenario's clock.
    pub(crate) fn start(&mut self) {
        let (scenario, now_ns) = (&self.case.scenario, self.now_ns());
        let mut dry_run = DryRun::new(&self.case.machine);
        self.case.job.program.lines().for_each(|line| _ = dry_run.run_line(&line));
        let events_s: f64 =
            scenario.events.iter().flat_map(|event| [event.at_s, event.after_s, event.for_s]).flatten().sum();
        let patience_s =
            (PATIENCE_S + PATIENCE_IN_JOBS * dry_run.findings.least_seconds + events_s).min(LONGEST_RUN_S);

        (self.zero_ns, self.deadline_ns) =
            (Some(now_ns), now_ns + nanoseconds(scenario.until_s.unwrap_or(patience_s)));
        self.timeline = Timeline::new(&scenario.events, now_ns, self.in_job(self.twin.plant().head_mm()));
        self.twin.start_recording();
        self.straying = Straying::default();
        self.journal.replies.clear();
        self.journal.write(now_ns, "the job starts".into());
    }

    /// Takes how the host's work ended.
    pub(crate) fn note_ending(&mut self, ending: Result<(), HostError>) {
        if !self.is_over {
            let entry = ending.as_ref().map_or_else(
                |error| format!("the host gives up: {error}"),
                |()| "the job is complete".into(),
            );
            self.journal.write(self.now_ns(), entry);
            let is_foreseen = self
                .case
                .scenario
                .expect
                .iter()
                .any(|expectation| matches!(expectation, Expectation::Fails(_)));
            if let (Err(error @ HostError::Refused { .. }), false) = (&ending, is_foreseen) {
                self.warnings.push(error.to_string());
            }
            self.ending = Some(ending.map_err(|error| error.to_string()));
        }
    }

    pub(crate) fn is_over(&self) -> bool {
        self.is_over
    }

    /// Goes on, without the host, until the scenario ends.
    pub(crate) fn play_out(&mut self) {
        while !self.is_over {
            for line in self.desk.take_unsent() {
                self.write_raw(format!("{line}\n").as_bytes());
            }
            self.for_host.clear();
            self.run_frame(u64::MAX);
        }
    }

    fn now_ns(&self) -> u64 {
        self.twin.elapsed().as_nanos() as u64
    }

    fn in_job(&self, bed_mm: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| bed_mm[axis] - self.case.job.origin_on_bed_mm[axis])
    }

    /// Runs a frame, and then skips any quiet ones before `wake_ns`. Gives whether an event was played.
    fn run_frame(&mut self, wake_ns: u64) -> bool {
        let has_played = self.play_events();
        // The host must put an order on the wire in the frame that it is due, or a recording would not replay.
        if has_played && !self.desk.orders.borrow().is_empty() {
            return true;
        }
        let moment = Moment::of_next_frame(&mut self.twin, &self.case.machine, &mut self.overhearing);
        let now_ns = moment.end_ns;
        self.journal.observe(&moment);
        self.trace.iter_mut().for_each(|trace| trace.observe(&moment));
        if let Some((promise, found)) = self.checkers.observe(&moment).filter(|_| !self.has_broken_promise) {
            let found = format!("{found}, at {:.4} s", seconds(now_ns - self.zero_ns.unwrap_or(0)));
            self.fail(Failure::new(Cause::Promise(promise), None, promise.to_string(), found));
            (self.has_broken_promise, self.deadline_ns) = (true, now_ns + AFTERMATH_NS);
        }
        if self.added_lag_ns > 0 {
            let error_mm = (self.twin.plant().emitted_j() > 0.0).then(|| self.twin.take_recent_error_mm());
            self.straying.observe(now_ns, error_mm, self.added_lag_ns);
        }
        for byte in self.twin.take_unread() {
            self.journal.hear(now_ns, byte, self.case.machine.dialect);
            self.for_host.push(byte);
        }

        let natural_end_ns = self.natural_end_ns();
        self.is_over = now_ns >= natural_end_ns.min(self.deadline_ns) || self.twin.has_lost_processor();
        if now_ns >= self.deadline_ns && !self.has_broken_promise && self.case.scenario.until_s.is_none() {
            let found = format!("it was still busy after {:.0} s", seconds(now_ns));
            self.fail(Failure::new(Cause::Stuck, None, "a machine that comes to rest", found));
        }
        if let Some(watcher) = &mut self.watcher {
            let line = job_line(self.case, self.desk, &self.twin);
            self.is_over |= !watcher(&mut self.twin, line);
        }
        if !self.twin.plant().is_moving() && !self.is_over && self.for_host.is_empty() && !has_played {
            let next_ns = self.timeline.next_ns().unwrap_or(natural_end_ns).min(self.deadline_ns);
            self.twin.skip_quiet_frames(Duration::from_nanos(next_ns.min(wake_ns)));
        }
        has_played
    }

    /// When the scenario will end, if nothing more happens.
    fn natural_end_ns(&self) -> u64 {
        let (firmware, is_relayed) = (self.twin.firmware(), self.case.machine.dialect != DialectName::Grbl);
        let wait_ns = match (self.twin.chip_state(), firmware.state()) {
            _ if self.zero_ns.is_none() || self.timeline.next_ns().is_some() => u64::MAX,
            (ChipState::Unpowered, _) | (ChipState::Running, State::Held) => REST_NS,
            (ChipState::Running, State::Locked) if !is_relayed => REST_NS,
            (ChipState::Running, _) if firmware.has_work() => u64::MAX,
            (ChipState::Running, _) if self.ending.is_some() && is_relayed => SLOW_REST_NS,
            (ChipState::Running, _) if self.ending.is_some() => REST_NS,
            _ => STALL_NS,
        };
        self.journal.calm_since_ns.saturating_add(wait_ns)
    }

    fn play_events(&mut self) -> bool {
        let (case, now_ns, head_mm) = (self.case, self.now_ns(), self.in_job(self.twin.plant().head_mm()));
        let job_is_dead = !self.journal.alarms.is_empty() || matches!(self.ending, Some(Err(_)));
        let mut has_played = false;
        while let Some(cue) = self
            .timeline
            .poll(now_ns, head_mm, || if job_is_dead { 0 } else { job_line(case, self.desk, &self.twin) })
        {
            has_played = true;
            let (Cue::Begin(index) | Cue::End(index)) = cue;
            let action = &case.scenario.events[index].action;
            match (cue, action.effect_in(case.machine.dialect)) {
                (_, Effect::Check(expectations)) => {
                    expectations
                        .iter()
                        .for_each(|expectation| self.judge(expectation, case.event_lines[index]));
                    self.journal.calm_since_ns = now_ns;
                }
                (Cue::End(_), Effect::Begin(disturbance)) => {
                    self.lasting.run_out(&disturbance, &mut self.twin);
                    self.journal.write(now_ns, format!("end of {}", spelled(action)));
                }
                (_, effect) => {
                    self.carry_out(effect);
                    self.journal.mark_event(now_ns);
                    self.journal.write(now_ns, format!("event {}", spelled(action)));
                    self.trace.iter_mut().for_each(|trace| trace.mark_event(now_ns, action));
                }
            }
        }
        has_played
    }

    fn carry_out(&mut self, effect: Effect) {
        match effect {
            Effect::Begin(disturbance) => {
                self.checkers.allow_for(&disturbance, self.now_ns());
                self.lasting.begin(disturbance, &mut self.twin);
            }
            Effect::End(disturbance) => self.lasting.end(&disturbance, &mut self.twin),
            Effect::Bytes(bytes) => self.write_raw(&bytes),
            Effect::Lines(lines) => self.desk.typed.borrow_mut().extend(lines.lines().map(String::from)),
            Effect::Order(order) => self.desk.orders.borrow_mut().push_back(order),
            Effect::Check(_) => {}
        }
    }

    fn write_raw(&mut self, bytes: &[u8]) {
        bytes.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).for_each(|_| self.desk.count_line(0));
        self.twin.send(bytes);
    }
}

/// The line of the job that is being carried out.
fn job_line(case: &Case, desk: &Desk, twin: &Twin<impl Processor>) -> usize {
    match case.machine.dialect {
        DialectName::Grbl => desk.job_line(twin.firmware().line()),
        _ => desk.relayed_line.get(),
    }
}

impl<P: Processor> Link for &mut Stage<'_, P> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.twin.send(bytes);
        Ok(())
    }

    /// Returns after an event too, which may have typed a line for the host to send.
    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        let deadline_ns = u64::try_from(deadline.as_nanos()).unwrap_or(u64::MAX);
        while !self.is_over {
            if self.run_frame(deadline_ns) || !self.for_host.is_empty() || self.now_ns() >= deadline_ns {
                received.append(&mut self.for_host);
                return Ok(());
            }
        }
        Err(io::Error::other("the scenario is over"))
    }

    fn now(&self) -> Duration {
        self.twin.elapsed()
    }
}
