//! A twin for any sender to drive. It is told nothing of the job, and works the report out from what it sees.

use crate::report::Scene;
use crate::{Report, Twin};
use pyrotwin_catalog::{Machine, Material, Rect};
use pyrotwin_core::command::{Readout, State};
use pyrotwin_core::dialect::grbl::{RESET, code_of_alarm, is_real_time};
use pyrotwin_core::{Dialect, Grbl, Point};
use pyrotwin_host::HostError;
use pyrotwin_job::margin_mm;
use pyrotwin_plant::{Setup, Surface};
use std::collections::VecDeque;
use std::time::Duration;

/// A machine that has been switched on, with no I/O and no clock of its own.
pub struct Service<'a> {
    twin: Twin,
    machine: &'a Machine,
    material: &'a Material,
    setup: Setup,
    /// Bytes that flow control is keeping back.
    held: VecDeque<u8>,
    state: State,
    was_locked: bool,
    /// The machine position of the sender's zero, and where that lay on the bed when the beam first lit.
    work_origin_mm: [f32; 2],
    origin_on_bed_mm: Option<[f64; 2]>,
    /// The position that the firmware is being given.
    given_mm: Option<Point>,
    alarms: Vec<String>,
    has_lost_bytes: bool,
}

/// What a sender has left behind.
#[non_exhaustive]
pub struct Served {
    /// In the work coordinates that were in force when the beam first lit.
    pub report: Report,
    /// The whole plaque.
    pub surface: Surface,
    /// The burn and a margin, measured from the plaque's lower left corner.
    pub around_burn: Option<Rect>,
}

impl<'a> Service<'a> {
    /// Switches a machine on.
    pub fn new(machine: &'a Machine, material: &'a Material, setup: Setup) -> Self {
        let mut twin = Twin::new(machine, material, &setup);
        twin.anchor();
        Self {
            state: twin.firmware().state(),
            twin,
            machine,
            material,
            setup,
            held: VecDeque::new(),
            was_locked: false,
            work_origin_mm: [0.0; 2],
            origin_on_bed_mm: None,
            given_mm: None,
            alarms: Vec::new(),
            has_lost_bytes: false,
        }
    }

    /// The machine.
    pub fn twin(&self) -> &Twin {
        &self.twin
    }

    /// Puts bytes on the wire. Those that overrun the receive buffer are lost, as on a real serial line.
    pub fn send(&mut self, bytes: &[u8]) {
        self.twin.send(bytes);
    }

    /// The same for a link with flow control: bytes wait for room, and real-time bytes pass those that wait.
    pub fn send_patiently(&mut self, bytes: &[u8]) {
        let speaks_grbl = self.twin.core().dialect().grbl().is_some();
        for &byte in bytes {
            if speaks_grbl && byte == RESET {
                self.held.clear();
            }
            if (speaks_grbl && is_real_time(byte)) || (self.held.is_empty() && self.twin.room_to_send() > 0) {
                self.twin.send(&[byte]);
            } else {
                self.held.push_back(byte);
            }
        }
    }

    /// How many bytes wait for room.
    pub fn held_bytes(&self) -> usize {
        self.held.len()
    }

    /// Whether the firmware could use a line now, and none is coming.
    #[inline]
    pub fn awaits_sender(&self) -> bool {
        self.held.is_empty() && self.twin.awaits_bytes()
    }

    /// Whether it only waits, in a dialect whose sender sets the pace or whose silences mean something.
    pub fn keeps_senders_time(&self) -> bool {
        let (dialect, is_still) =
            (self.twin.core().dialect(), !self.twin.firmware().has_work() && self.twin.is_at_rest());
        self.awaits_sender() && dialect.grbl().is_none() && (is_still || dialect.wakes_ns() != u64::MAX)
    }

    /// Whether nothing more will happen unless the sender acts.
    pub fn is_spent(&self) -> bool {
        let is_done = self.awaits_sender() && !self.twin.firmware().has_work();
        self.twin.is_silent()
            && self.twin.core().dialect().wakes_ns() == u64::MAX
            && if self.state == State::Held {
                self.twin.is_at_rest()
            } else {
                is_done && self.twin.has_settled()
            }
    }

    /// Runs until `deadline`, or until `is_done`, and adds what the machine says to `said`.
    pub fn run_until(&mut self, deadline: Duration, is_done: impl Fn(&Self) -> bool, said: &mut Vec<u8>) {
        while self.twin.elapsed() < deadline {
            while self.twin.room_to_send() > 0
                && let Some(byte) = self.held.pop_front()
            {
                self.twin.send(&[byte]);
            }
            self.twin.run_frame();
            self.watch();
            if is_done(self) {
                break;
            }
            if !self.twin.plant().is_moving() && self.held.is_empty() {
                self.twin.skip_quiet_frames(deadline);
            }
        }
        said.extend(self.twin.take_unread());
    }

    /// The alarms so far.
    pub fn alarms(&self) -> &[String] {
        &self.alarms
    }

    fn watch(&mut self) {
        let (state, alarm) = (self.twin.firmware().state(), self.twin.firmware().alarm());
        let before = std::mem::replace(&mut self.state, state);
        if let Some(alarm) = alarm.filter(|_| !self.was_locked) {
            self.alarms.push(HostError::Alarm { code: code_of_alarm(alarm) }.to_string());
        }
        self.was_locked = alarm.is_some();
        let dialect = self.twin.core().dialect();
        self.has_lost_bytes |= dialect.grbl().is_some_and(Grbl::has_lost_bytes);
        let [x_mm, y_mm, _] = dialect.grbl().map_or(Point::default(), Grbl::work_origin_mm);
        // Unless the setup says otherwise, an operator who gives a position has put the head there.
        let given_mm = dialect.given_position_mm().filter(|_| self.setup.head_mm.is_none());
        if let (None, Some(given_mm)) = (std::mem::replace(&mut self.given_mm, given_mm), given_mm) {
            self.twin.hang_at(given_mm.map(f64::from));
        }
        let has_homed = before == State::Homing && !matches!(state, State::Homing | State::Locked);
        if has_homed {
            self.twin.anchor();
        }
        if self.origin_on_bed_mm.is_some() {
            return;
        }

        let is_placed = std::mem::replace(&mut self.work_origin_mm, [x_mm, y_mm]) != [x_mm, y_mm];
        // Homing and placing are no part of the job. Clearing the origin ends a job, and places none.
        if has_homed || (is_placed && [x_mm, y_mm] != [0.0; 2] && self.twin.plant().emitted_j() == 0.0) {
            self.twin.start_recording();
        }
        if self.twin.plant().emitted_j() > 0.0 || self.twin.plant().is_inking() {
            self.origin_on_bed_mm = Some(self.work_origin_on_bed_mm());
        }
    }

    fn work_origin_on_bed_mm(&self) -> [f64; 2] {
        [0, 1].map(|axis| {
            f64::from(self.work_origin_mm[axis]) + self.twin.recording().machine_to_bed_mm()[axis]
        })
    }

    /// Switches the machine off.
    pub fn finish(self) -> Served {
        let firmware = self.twin.firmware();
        let failure = match firmware.alarm() {
            Some(_) => self.alarms.last().cloned(),
            None => (firmware.has_work() || !self.awaits_sender())
                .then(|| "the machine was switched off with work left".into()),
        };
        let origin_on_bed_mm = self.origin_on_bed_mm.unwrap_or_else(|| self.work_origin_on_bed_mm());
        let (burn, plaque) = (self.twin.recording().burn_on_bed(), self.setup.plaque);
        let in_job = |rect: Rect| rect.seen_from(origin_on_bed_mm);
        let scene = Scene {
            machine: self.machine,
            material: self.material,
            seed: self.setup.seed,
            origin_on_bed_mm,
            plaque: in_job(plaque),
            outline: burn.map_or(Rect::new([0.0; 2], [0.0; 2]), in_job),
        };
        let warnings = [
            (self.has_lost_bytes, "the sender overran the receive buffer, and bytes were lost"),
            (burn.is_some_and(|burn| !plaque.padded(0.1).contains(&burn)), "the beam burned off the plaque"),
        ];
        let warnings =
            warnings.into_iter().filter(|warning| warning.0).map(|warning| warning.1.into()).collect();
        let mut report = Report::of(&self.twin, &scene, failure, warnings);
        report.alarms = self.alarms;
        let around_burn = burn.map(|burn| burn.padded(margin_mm(burn.size_mm())).seen_from(plaque.min_mm));
        let surface = self.twin.finish();
        report.warnings.extend(surface.mishaps());
        Served { report, surface, around_burn }
    }
}
