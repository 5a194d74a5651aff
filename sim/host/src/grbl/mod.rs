//! Driving a Grbl 1.1 controller through a job.

mod attending;
mod following;
mod greeting;
mod orders;
mod reply;
mod stream;

use crate::host::frame_lines;
use crate::journal::{Journal, Mark};
use crate::resume::Resumption;
use crate::{HostError, Link, Operator, Tracker};
use following::Following;
pub(crate) use following::LIT_BRAKING;
pub use greeting::{Found, hail, survey};
use pyrotwin_catalog::Machine;
use pyrotwin_core::gcode::Offsets;
use pyrotwin_job::{Bearings, Job, Line};
pub use reply::{Activity, Status};
use reply::{Inbox, StatusReader};
pub(crate) use reply::{mm_per_unit, printable};
use std::time::Duration;
use stream::{Polling, Window};

/// The host asks often enough that, on a sound link, the position that it knows is never older than this.
pub const STATUS_INTERVAL: Duration = Duration::from_millis(200);
/// Answered only once every move before it has been made.
const WAIT_FOR_REST: &str = "G4 P0";

/// A conversation with one controller. After any error or panic the controller is reset, which cuts the beam.
///
/// Its methods are described on [`Host`](crate::Host).
pub(crate) struct GrblHost<'a, L, O> {
    link: L,
    operator: O,
    machine: &'a Machine,
    inbox: Inbox,
    /// Room for one line of it, kept so that none is allocated.
    reply: String,
    window: Window,
    polling: Polling,
    statuses: StatusReader,
    /// The last status, unless a newer one is being waited for.
    status: Option<Status>,
    /// The lines of an answer, while one is wanted.
    answer: Option<Vec<String>>,
    /// The operator's line, while it waits for room.
    typed: Option<Line<'static>>,
    /// Whether nothing has been sent since the machine was last known to be at rest.
    is_at_rest: bool,
    has_greeted: bool,
    is_stopping: bool,
    /// Whether a reset after an error is to be confirmed, and whether it has been.
    confirms_stops: bool,
    is_known_dark: bool,
    /// How many statuses in a row have shown the beam lit in a hold.
    lit_holds: u8,
    following: Option<Following>,
}

impl<'a, L: Link, O: Operator> GrblHost<'a, L, O> {
    /// Takes over a link to a machine that has just been switched on.
    pub(crate) fn new(link: L, machine: &'a Machine, operator: O) -> Self {
        Self {
            link,
            operator,
            machine,
            inbox: Inbox::default(),
            reply: String::new(),
            window: Window::default(),
            polling: Polling::default(),
            statuses: StatusReader::default(),
            status: None,
            answer: None,
            typed: None,
            is_at_rest: true,
            has_greeted: false,
            is_stopping: false,
            confirms_stops: false,
            is_known_dark: true,
            lit_holds: 0,
            following: None,
        }
    }

    /// Takes over a link to a controller that has been [surveyed](survey). After an error, this host waits
    /// to hear that the machine has stopped.
    pub(crate) fn surveyed(link: L, machine: &'a Machine, operator: O) -> Self {
        let mut host = Self::new(link, machine, operator);
        host.greet();
        host.confirms_stops = true;
        host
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

    pub(crate) fn connect(&mut self) -> Result<(), HostError> {
        self.guarded(|host| host.listen_until(|host| host.has_greeted))
    }

    pub(crate) fn prepare(&mut self, job: &Job) -> Result<(), HostError> {
        self.connect()?;
        self.guarded(Self::home)?;
        self.place(job)
    }

    pub(crate) fn make_ready(&mut self) -> Result<Bearings, HostError> {
        self.connect()?;
        self.end_idle_hold()?;
        self.guarded(|host| {
            host.home()?;
            if host.fresh_status()?.activity == Activity::Locked {
                host.ask("$X")?;
            }
            // A start-up line may still be moving the head.
            host.ask(WAIT_FOR_REST)?;
            let offsets = reply::offsets(&host.ask("$#")?, host.mm_per_unit());
            for _ in 0..greeting::REPORTS_FOR_POSITION {
                if let Some(position_mm) = host.fresh_status()?.position_mm {
                    return Ok(Bearings { position_mm, offsets });
                }
            }
            Err(HostError::NoPosition)
        })
    }

    pub(crate) fn trace_frame(&mut self, job: &Job, bearings: &Bearings) -> Result<(), HostError> {
        self.carry_out(frame_lines(job, self.machine, bearings))
    }

    pub(crate) fn follow(&mut self, tracker: Tracker, journal: Option<Journal>) {
        self.following = Some(Following::new(tracker, journal, self.link.now()));
    }

    pub(crate) fn look_on(&mut self, tracker: Tracker, mark: Mark) {
        let mut following = Following::new(tracker, None, self.link.now());
        (following.mark, following.takes_care) = (mark, false);
        (self.following, self.confirms_stops) = (Some(following), true);
    }

    pub(crate) fn mark(&self) -> Option<Mark> {
        self.following.as_ref().map(|following| following.mark)
    }

    pub(crate) fn place(&mut self, job: &Job) -> Result<(), HostError> {
        self.guarded(|host| {
            job.placing_lines(host.machine).iter().try_for_each(|line| host.pass_on(line))?;
            host.send_alone(&Line::added(WAIT_FOR_REST))
        })
    }

    pub(crate) fn run(&mut self, job: &Job) -> Result<(), HostError> {
        self.guarded(|host| host.stream(job.program.lines()))
    }

    pub(crate) fn resume(&mut self, job: &Job, resumption: &Resumption) -> Result<(), HostError> {
        self.guarded(|host| {
            host.set_overrides(resumption.overrides)?;
            resumption.approach().try_for_each(|line| host.pass_on(&line))?;
            host.send_alone(&Line::added(WAIT_FOR_REST))?;
            host.stream(resumption.lines(job))
        })
    }

    fn home(&mut self) -> Result<(), HostError> {
        if self.machine.settings.homing { self.ask("$H").map(drop) } else { Ok(()) }
    }

    fn stream<'line>(&mut self, mut lines: impl Iterator<Item = Line<'line>>) -> Result<(), HostError> {
        lines.try_for_each(|line| self.pass_on(&line))?;
        self.pass_on(&Line::added("M5 M9 G92.1"))?;
        self.send_alone(&Line::added(WAIT_FOR_REST))?;
        self.finish_following()
    }

    /// Sends a line of a job, with the care that a real controller needs for it.
    fn pass_on(&mut self, line: &Line) -> Result<(), HostError> {
        let (mut is_stored, mut moves_origin) = (line.is_system_command(), false);
        if let Some(following) = self.following.as_ref().filter(|following| following.takes_care) {
            let [before, after] = following.tracker.try_line(line);
            let stored = |offsets: Offsets| (offsets.systems_mm, offsets.parks_mm);
            is_stored |= stored(before.offsets) != stored(after.offsets);
            // Stock Grbl would give work positions by the new origin while the old moves still ran.
            moves_origin = before.work_origin_mm() != after.work_origin_mm();
        }
        // A locked machine would refuse the wait, and needs none.
        if (is_stored || moves_origin) && !self.is_at_rest {
            self.send(&Line::added(WAIT_FOR_REST))?;
        }
        // A real controller is deaf while it stores something.
        if is_stored { self.send_alone(line) } else { self.send(line) }
    }
}
