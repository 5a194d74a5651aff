//! Driving a device that does not take Grbl's G-code.
//!
//! The host reads the G-code itself, with the firmware's own interpreter, and a [`Protocol`] relays the steps
//! that come of it. So jobs, frames, jogs, journals and resuming exist once for all dialects.

mod byte_code;
mod fp_frames;
mod mdraw;
mod pled_rows;
mod protocol;
mod spydercam;
mod talk;

use crate::host::frame_lines;
use crate::journal::{Journal, Mark, Stage};
use crate::resume::Resumption;
use crate::{Activity, Control, HostError, Link, Operator, STATUS_INTERVAL, Scan, Status, Tracker};
use protocol::{Done, Protocol, Work, line_bytes};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_job::{Bearings, Job, JobError, Line, Reader, Step, Tool};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
pub use talk::Recollection;
use talk::{State, Talk};

pub(crate) struct Relay<'a, L, O> {
    protocol: &'static dyn Protocol,
    link: L,
    operator: O,
    machine: &'a Machine,
    state: State,
    memory: Option<&'a Cell<Recollection>>,
    /// What has read the placing of a job.
    reader: Reader,
    has_greeted: bool,
    is_known_dark: bool,
}

impl Relay<'_, (), ()> {
    /// There is none for Grbl.
    pub(crate) fn protocol_of(dialect: DialectName) -> Option<&'static dyn Protocol> {
        Some(match dialect {
            DialectName::PledRows => &pled_rows::PledRows,
            DialectName::FpFrames => &fp_frames::FpFrames,
            DialectName::Mdraw => &mdraw::Mdraw,
            DialectName::ByteCode => &byte_code::ByteCodes,
            DialectName::Spydercam => &spydercam::Spydercam,
            _ => return None,
        })
    }
}

/// How many of the bytes that a device has sent make its first reply, once that is whole.
///
/// ```
/// use pyrotwin_catalog::machine::DialectName;
/// use pyrotwin_host::reply_bytes;
///
/// assert_eq!(reply_bytes(DialectName::Grbl, b"ok\r\nerr"), Some(4));
/// assert_eq!(reply_bytes(DialectName::PledRows, b"AL0"), None);
/// ```
pub fn reply_bytes(dialect: DialectName, heard: &[u8]) -> Option<usize> {
    Relay::protocol_of(dialect).map_or_else(|| line_bytes(heard), |protocol| protocol.message_bytes(heard))
}

impl<'a, L: Link, O: Operator> Relay<'a, L, O> {
    pub(crate) fn new(protocol: &'static dyn Protocol, link: L, machine: &'a Machine, operator: O) -> Self {
        let (mut state, reader) = (State::default(), Reader::new(machine, &Bearings::of(machine)));
        state.ticked_at = link.now();
        Self {
            protocol,
            link,
            operator,
            machine,
            state,
            memory: None,
            reader,
            has_greeted: false,
            is_known_dark: true,
        }
    }

    pub(crate) fn greeted(self) -> Self {
        Self { has_greeted: true, ..self }
    }

    pub(crate) fn remember_in(&mut self, memory: &'a Cell<Recollection>) {
        (self.memory, self.state.memory) = (Some(memory), memory.get());
    }

    pub(crate) fn link(&mut self) -> &mut L {
        &mut self.link
    }

    pub(crate) fn operator(&mut self) -> &mut O {
        &mut self.operator
    }

    pub(crate) fn is_known_dark(&self) -> bool {
        self.is_known_dark
    }

    /// Does some work, and stops the device if that fails or panics.
    fn guarded<T>(
        &mut self,
        activity: Option<Activity>,
        work: impl FnOnce(&mut Talk) -> Result<T, HostError>,
    ) -> Result<T, HostError> {
        let Self { protocol, link, operator, machine, state, .. } = self;
        let mut talk = Talk { protocol: *protocol, link, operator, machine, state };
        talk.state.activity = activity;
        let ending = panic::catch_unwind(AssertUnwindSafe(|| work(&mut talk)));
        talk.state.is_paused = false;
        if !matches!(ending, Ok(Ok(_))) {
            // The stop may panic in its turn.
            (talk.state.is_stopping, self.is_known_dark) = (true, false);
            // The first error is the one to report, even if the stop cannot be sent either.
            self.is_known_dark = talk.protocol.halt(&mut talk).unwrap_or(false);
            talk.state.activity = None;
            talk.end_job(Stage::Reset);
        }
        (talk.state.activity, talk.state.is_stopping, talk.state.is_device_busy) = (None, false, false);
        self.memory.iter().for_each(|memory| memory.set(self.state.memory));
        ending.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }

    pub(crate) fn greet(&mut self) -> Result<String, HostError> {
        self.has_greeted = true;
        self.guarded(None, |talk| talk.protocol.greet(talk))
    }

    pub(crate) fn connect(&mut self) -> Done {
        if self.has_greeted { Ok(()) } else { self.greet().map(drop) }
    }

    pub(crate) fn prepare(&mut self, job: &Job) -> Done {
        self.make_ready().and_then(|_| self.place(job))
    }

    /// Every such device counts from its own corner, so its bearings are always the profile's.
    pub(crate) fn make_ready(&mut self) -> Result<Bearings, HostError> {
        self.connect()?;
        self.end_idle_hold()?;
        self.guarded(Some(Activity::Homing), |talk| talk.protocol.home(talk))?;
        Ok(Bearings::of(self.machine))
    }

    pub(crate) fn end_idle_hold(&mut self) -> Done {
        self.guarded(None, |talk| talk.resume())
    }

    pub(crate) fn trace_frame(&mut self, job: &Job, bearings: &Bearings) -> Done {
        self.carry_out(frame_lines(job, self.machine, bearings))
    }

    pub(crate) fn follow(&mut self, tracker: Tracker, journal: Option<Journal>) {
        self.look_on(tracker, journal.as_ref().map(Journal::mark).unwrap_or_default());
        self.state.journal = journal;
    }

    /// The device's own replies tell how far it has got, so no tracker is needed.
    pub(crate) fn look_on(&mut self, _: Tracker, mark: Mark) {
        (self.state.mark, self.state.ticked_at) = (Some((mark, self.state.running)), self.link.now());
    }

    pub(crate) fn mark(&self) -> Option<Mark> {
        self.state.mark.map(|(mark, _)| mark)
    }

    /// Nothing moves: the job's first stroke is approached from wherever the head is.
    pub(crate) fn place(&mut self, job: &Job) -> Done {
        self.reader = Reader::new(self.machine, &Bearings::of(self.machine));
        Ok(self.reader.steps(job.placing_lines(self.machine)).map(drop).map_err(JobError::from)?)
    }

    pub(crate) fn run(&mut self, job: &Job) -> Done {
        self.stream(job, job.program.lines(), job.cover(self.machine))
    }

    pub(crate) fn resume(&mut self, job: &Job, resumption: &Resumption) -> Done {
        self.reader = resumption.start.clone();
        self.reader.steps(resumption.approach()).map_err(JobError::from)?;
        self.stream(job, resumption.lines(job), None)
    }

    fn stream<'line>(
        &mut self,
        job: &Job,
        lines: impl Iterator<Item = Line<'line>>,
        cover: Option<Rect>,
    ) -> Done {
        let steps = self.reader.steps(lines).map_err(JobError::from)?;
        self.guarded(Some(Activity::Running), |talk| {
            let is_native = job.lifted_from == Some(talk.machine.dialect);
            relay(talk, &Work { steps: &steps, tool: job.tool, cover, is_native, is_last: true })?;
            let last_line = steps.last().map_or(0, |step| step.0);
            talk.reach(last_line + 1, last_line);
            talk.state.activity = None;
            talk.end_job(Stage::Finished);
            Ok(())
        })?;
        (self.state.mark, self.state.journal) = (None, None);
        Ok(())
    }

    pub(crate) fn carry_out(&mut self, lines: impl IntoIterator<Item = String>) -> Done {
        self.guarded(Some(Activity::Running), |talk| carry_out(talk, lines))
    }

    /// A typed line is carried out before the next is taken.
    pub(crate) fn attend(&mut self) -> Result<Status, HostError> {
        self.guarded(None, |talk| {
            match talk.operator.typed_line() {
                Some(text) => {
                    talk.operator.sending(&Line::added(&*text));
                    talk.state.activity = Some(Activity::Running);
                    talk.resume()?;
                    if text.starts_with('$') {
                        carry_out(talk, [text])
                    } else {
                        talk.protocol.type_line(talk, &text)
                    }?;
                    (talk.state.activity, talk.state.is_paused) = (None, false);
                }
                None => talk.rest(0.5 * STATUS_INTERVAL.as_secs_f32())?,
            }
            Ok(talk.status())
        })
    }

    pub(crate) fn is_answered(&self) -> bool {
        true
    }

    pub(crate) fn operate(&mut self, control: Control) -> Result<String, HostError> {
        if !Control::all_of(self.machine).contains(&control) {
            return Err(HostError::Lacks("such control"));
        }
        self.guarded(Some(Activity::Running), |talk| talk.protocol.operate(talk, control))
    }

    pub(crate) fn scan(
        &mut self,
        area: Rect,
        pitch_mm: f64,
        mut see: impl FnMut(&Scan),
    ) -> Result<Scan, HostError> {
        let mut scan = Scan::new(area, pitch_mm);
        self.guarded(Some(Activity::Running), |talk| {
            for position_mm in scan.route(talk.machine) {
                talk.wait_out_pause()?;
                scan.readings.push(talk.protocol.read_sensors(talk, position_mm)?);
                see(&scan);
            }
            Ok(scan)
        })
    }
}

/// Lines of G-code that belong to no job, Grbl's jogs, and its `$H` and `$X`, which both home.
fn carry_out(talk: &mut Talk, lines: impl IntoIterator<Item = String>) -> Done {
    let as_gcode = |text: String| match text.to_uppercase().strip_prefix('$') {
        Some("X") => "$H".into(),
        Some(rest) if rest.starts_with("J=") => format!("G1 {}", &rest[2..]),
        _ => text,
    };
    let mut reader = Reader::new(talk.machine, &Bearings::of(talk.machine));
    reader.interpreter.position_mm = talk.position_mm();
    match reader.steps(lines.into_iter().map(|text| Line::added(as_gcode(text)))) {
        Ok(steps) => {
            let tool = if talk.machine.has_laser() { Tool::Laser } else { Tool::Pen };
            relay(talk, &Work { steps: &steps, tool, cover: None, is_native: false, is_last: true })
        }
        Err(fault) => {
            Err(HostError::Unfit(JobError::BadOption(format!("`{}`: {}", fault.text, fault.reason))))
        }
    }
}

fn relay(talk: &mut Talk, work: &Work) -> Done {
    let is_break = |step: &(usize, Step)| matches!(step.1, Step::Pause | Step::Home);
    let mut rest = work.steps;
    for part in work.steps.chunk_by(|step, next| !is_break(step) && !is_break(next)) {
        rest = &rest[part.len()..];
        talk.wait_out_pause()?;
        talk.reach(part[0].0, part[0].0);
        match part[0].1 {
            Step::Pause => talk.pause(),
            Step::Home => talk.protocol.home(talk),
            _ => talk
                .protocol
                .carry_out(talk, &Work { steps: part, is_last: rest.iter().all(is_break), ..*work }),
        }?;
    }
    Ok(())
}
