//! One way to drive a machine, whatever it speaks.

use crate::grbl::GrblHost;
use crate::journal::{Journal, Mark};
use crate::relay::{Recollection, Relay};
use crate::resume::Resumption;
use crate::{Control, HostError, Link, Operator, Scan, Status, Tracker};
use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_job::{Bearings, Job, plain};
use std::cell::Cell;

/// Slow enough to follow by eye.
const FRAME_MM_MIN: f32 = 3000.0;

enum Driver<'a, L, O> {
    Grbl(Box<GrblHost<'a, L, O>>),
    Relay(Box<Relay<'a, L, O>>),
}

/// A conversation with one controller, in its machine's dialect. After any error or panic the controller is
/// told to stop, which cuts the beam.
///
/// Jobs and lines are G-code on every dialect. Most dialects cannot say where the head is, so whoever makes
/// a new host for each task must have each [remember](Self::remembering) that in the same place.
pub struct Host<'a, L, O>(Driver<'a, L, O>);

/// Methods that both drivers have.
macro_rules! alike {
    ($($(#[$doc:meta])* fn $name:ident($($self:ident)+ $(, $argument:ident: $kind:ty)*) $(-> $result:ty)?;)*) => {$(
        $(#[$doc])*
        pub fn $name(&$($self)+ $(, $argument: $kind)*) $(-> $result)? {
            match &$($self)+.0 {
                Driver::Grbl(host) => host.$name($($argument),*),
                Driver::Relay(host) => host.$name($($argument),*),
            }
        }
    )*};
}

impl<'a, L: Link, O: Operator> Host<'a, L, O> {
    /// Takes over a link to a machine that has just been switched on.
    pub fn new(link: L, machine: &'a Machine, operator: O) -> Self {
        Self(match Relay::protocol_of(machine.dialect) {
            Some(protocol) => Driver::Relay(Box::new(Relay::new(protocol, link, machine, operator))),
            None => Driver::Grbl(Box::new(GrblHost::new(link, machine, operator))),
        })
    }

    /// Takes over a link to a controller that has been [surveyed](crate::survey) or
    /// [greeted](crate::Controller::greet). After an error, this host waits to hear that the machine has stopped.
    pub fn surveyed(link: L, machine: &'a Machine, operator: O) -> Self {
        Self(match Relay::protocol_of(machine.dialect) {
            Some(protocol) => {
                Driver::Relay(Box::new(Relay::new(protocol, link, machine, operator).greeted()))
            }
            None => Driver::Grbl(Box::new(GrblHost::surveyed(link, machine, operator))),
        })
    }

    /// Starts from what earlier hosts on this link have left in `memory`, and leaves the same for later ones.
    #[must_use]
    pub fn remembering(mut self, memory: &'a Cell<Recollection>) -> Self {
        if let Driver::Relay(host) = &mut self.0 {
            host.remember_in(memory);
        }
        self
    }

    alike! {
        /// The link.
        fn link(mut self) -> &mut L;
        /// The operator.
        fn operator(mut self) -> &mut O;
        /// False after an error, unless the controller has since answered, and so must have heard the reset.
        fn is_known_dark(self) -> bool;
        /// Waits for the controller's greeting.
        fn connect(mut self) -> Result<(), HostError>;
        /// Waits for the controller's greeting, homes a machine that can home, and places the job.
        fn prepare(mut self, job: &Job) -> Result<(), HostError>;
        /// Homes a machine that can home, unlocks one that cannot, and gives its bearings.
        fn make_ready(mut self) -> Result<Bearings, HostError>;
        /// Takes the head of a ready machine round a job's outline, unlit, and back to where it was.
        fn trace_frame(mut self, job: &Job, bearings: &Bearings) -> Result<(), HostError>;
        /// From the next line on, works out how far the job has really got, tells the operator, and writes it
        /// in the journal. The host then also notices lost replies.
        fn follow(mut self, tracker: Tracker, journal: Option<Journal>);
        /// The same from `mark` on, with no journal, for a twin. No line waits for it, so the job burns exactly
        /// as one that is not followed.
        fn look_on(mut self, tracker: Tracker, mark: Mark);
        /// How a job that was followed stood when it was interrupted.
        fn mark(self) -> Option<Mark>;
        /// Takes the head of a ready machine to a job's start, and gives the machine the job's coordinates.
        fn place(mut self, job: &Job) -> Result<(), HostError>;
        /// Streams a prepared job. It returns once the head has stopped, with the beam off.
        fn run(mut self, job: &Job) -> Result<(), HostError>;
        /// The same for the rest of an interrupted job, on a ready machine.
        fn resume(mut self, job: &Job, resumption: &Resumption) -> Result<(), HostError>;
        /// Passes on the operator's orders and typed lines until the next status comes. After an error, this
        /// host's count of the controller's buffer is wrong, so go on with a new one.
        fn attend(mut self) -> Result<Status, HostError>;
        /// Whether the controller has answered every line that was typed.
        fn is_answered(self) -> bool;
        /// Sends some lines that belong to no job, and waits until they have been carried out.
        fn carry_out(mut self, lines: impl IntoIterator<Item = String>) -> Result<(), HostError>;
        /// Ends the hold that a lid leaves behind when it has been opened and closed with no job running.
        /// Nothing is queued then, so nothing starts.
        fn end_idle_hold(mut self) -> Result<(), HostError>;
    }

    /// Works one of the machine's [own controls](Control::all_of), and says how that went.
    pub fn operate(&mut self, control: Control) -> Result<String, HostError> {
        match &mut self.0 {
            Driver::Relay(host) => host.operate(control),
            Driver::Grbl(_) => Err(HostError::Lacks("such control")),
        }
    }

    /// Reads the sensors of a ready machine every `pitch_mm` over an area of its bed, as far as the head
    /// reaches. `see` is shown the scan after each reading.
    pub fn scan(&mut self, area: Rect, pitch_mm: f64, see: impl FnMut(&Scan)) -> Result<Scan, HostError> {
        match &mut self.0 {
            Driver::Relay(host) => host.scan(area, pitch_mm, see),
            Driver::Grbl(_) => Err(HostError::Lacks("sensors that its dialect can read")),
        }
    }

    /// Gives what the controller calls itself.
    pub(crate) fn greet(&mut self) -> Result<String, HostError> {
        match &mut self.0 {
            Driver::Relay(host) => host.greet(),
            Driver::Grbl(host) => host.connect().map(|()| String::new()),
        }
    }
}

/// The lines that take the head of a ready machine round a job's outline, unlit, and back.
pub(crate) fn frame_lines(
    job: &Job,
    machine: &Machine,
    bearings: &Bearings,
) -> impl Iterator<Item = String> + use<> {
    let to_bed_mm = bearings.machine_to_bed_mm(machine);
    let Rect { min_mm: [left, front], max_mm: [right, back] } =
        job.outline.shifted([0, 1].map(|axis| job.origin_on_bed_mm[axis] - to_bed_mm[axis]));
    let ready_mm = [0, 1].map(|axis| f64::from(bearings.position_mm[axis]));
    let corners_mm = [[left, front], [right, front], [right, back], [left, back], [left, front], ready_mm];
    let moves =
        corners_mm.map(|[x_mm, y_mm]| format!("G53 G1 X{} Y{} F{FRAME_MM_MIN}", plain(x_mm), plain(y_mm)));
    // The job must not inherit a feed rate that its preview did not have.
    ["G21 G90 G94 M5 S0".into()].into_iter().chain(moves).chain(["G0 F0".into()])
}
