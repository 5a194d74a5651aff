//! One checker for each promise. They judge by the pins and the plant.
//!
//! They ask the firmware only what it claims to be doing, so as to know which promise applies, and
//! their limits are written here, not taken from it.

mod air;
mod beam_off;
mod hard_stop;
mod latch;
mod on_path;
mod standing_beam;
mod watchdog;

use crate::NS_PER_MS;
use crate::run::Moment;
use pyrotwin_catalog::Machine;
use pyrotwin_core::Settings;
use pyrotwin_twin::Disturbance;
use std::fmt;

/// What the firmware promises, in every scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each one prints as its description")]
pub enum Promise {
    BeamOff = 1,
    StandingBeam,
    Watchdog,
    SmokeAndHeat,
    Latch,
    HardStop,
    OnPath,
}

impl fmt::Display for Promise {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let words = match self {
            Self::BeamOff => {
                "the beam is off within 1 ms of a stop, and dark at power-on, in holds and in homing"
            }
            Self::StandingBeam => "a beam that stands still is cut in time",
            Self::Watchdog => "the beam is off within 50 ms of a hang",
            Self::SmokeAndHeat => "the fan runs above 500 ppm, and rising smoke or a hot laser stops the job",
            Self::Latch => "an alarm keeps its first cause, and nothing restarts without the operator",
            Self::HardStop => "a homed machine never drives into a hard stop",
            Self::OnPath => "a closed loop keeps the beam dark while the head is off its path",
        };
        write!(out, "promise {}: {words}", *self as u8)
    }
}

/// What a checker found, if it found a promise broken.
type Finding = Result<(), String>;

/// Times how long something has been so without a break.
#[derive(Clone, Copy, Default)]
struct Stopwatch(Option<u64>);

impl Stopwatch {
    /// Gives the time from the start of the first frame in which it `is_so` to the end of this one.
    fn run(&mut self, is_so: bool, moment: &Moment) -> u64 {
        self.0 = is_so.then(|| self.0.unwrap_or(moment.start_ns));
        self.0.map_or(0, |since_ns| moment.end_ns - since_ns)
    }
}

fn milliseconds(time_ns: u64) -> String {
    format!("{:.2} ms", time_ns as f64 / NS_PER_MS as f64)
}

fn is_about(believed: f32, truth: f64) -> bool {
    (f64::from(believed) / truth - 1.0).abs() < 0.0002
}

fn has_true_steps(settings: &Settings, machine: &Machine) -> bool {
    (0..2).all(|axis| is_about(settings.steps_per_mm[axis], machine.axes()[axis].steps_per_mm()))
}

pub(crate) struct Checkers<'a> {
    machine: &'a Machine,
    /// The time that the firmware has to react.
    reaction_ns: u64,
    beam_off: beam_off::Checker,
    standing_beam: standing_beam::Checker,
    watchdog: watchdog::Checker,
    air: air::Checker,
    latch: latch::Checker,
    hard_stop: hard_stop::Checker,
    on_path: on_path::Checker,
}

impl<'a> Checkers<'a> {
    /// Reaction times are judged less `added_lag_ns`, by which the inputs are later than usual.
    pub(crate) fn new(machine: &'a Machine, added_lag_ns: u64) -> Self {
        Self {
            machine,
            reaction_ns: NS_PER_MS + added_lag_ns,
            beam_off: Default::default(),
            standing_beam: Default::default(),
            watchdog: Default::default(),
            air: Default::default(),
            latch: Default::default(),
            hard_stop: Default::default(),
            on_path: on_path::Checker::new(machine),
        }
    }

    /// Tells of a fault, since some take away what a promise rests on.
    pub(crate) fn allow_for(&mut self, disturbance: &Disturbance, now_ns: u64) {
        if let Disturbance::Physical(fault) = disturbance {
            self.hard_stop.allow_for(fault, now_ns);
            self.on_path.allow_for(fault);
        }
    }

    /// Gives the first promise that this frame broke, and how.
    pub(crate) fn observe(&mut self, moment: &Moment) -> Option<(Promise, String)> {
        let (machine, reaction_ns) = (self.machine, self.reaction_ns);
        let broken = |promise: Promise, finding: Finding| finding.err().map(|found| (promise, found));
        broken(Promise::BeamOff, self.beam_off.observe(moment, reaction_ns))
            .or_else(|| broken(Promise::StandingBeam, self.standing_beam.observe(moment, machine)))
            .or_else(|| broken(Promise::Watchdog, self.watchdog.observe(moment)))
            .or_else(|| broken(Promise::SmokeAndHeat, self.air.observe(moment, machine, reaction_ns)))
            .or_else(|| broken(Promise::Latch, self.latch.observe(moment, reaction_ns)))
            .or_else(|| broken(Promise::HardStop, self.hard_stop.observe(moment, machine)))
            .or_else(|| broken(Promise::OnPath, self.on_path.observe(moment, machine, reaction_ns)))
    }
}
