//! Finding out what a program would do, with nothing moving.

use crate::{Bearings, JobError, Line, LineFault, Program, Reader};
use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_core::command::{Beam, Command, Feed, Move};
use pyrotwin_core::gcode::LaserMode;
use pyrotwin_core::path::distance_mm;
use pyrotwin_core::{AXES, Point};

/// Enough to show what kind of file it is, without burying the first.
const MOST_FAULTS: usize = 4;

/// What the lines so far would do. Positions are bed coordinates.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// Everywhere that the head is sent.
    pub travel: Option<Rect>,
    /// The same, less the moves that no placing can shift: G28, G30 and G53.
    pub(crate) work_travel: Option<Rect>,
    /// Everywhere that the beam is lit.
    pub burn: Option<Rect>,
    /// The highest S under M3 or M4.
    pub highest_s: f32,
    /// The most light that any feed move gives each millimetre.
    pub(crate) strongest_j_mm: f64,
    /// Whether M3 or M4 was ever given.
    pub enables_laser: bool,
    /// Whether a G0 is lit, as it is outside laser mode.
    pub burns_on_travel: bool,
    /// Whether the beam is lit with the head at rest, after the last line.
    pub is_lit_at_rest: bool,
    /// The time at full feed throughout. The real time can only be longer.
    pub least_seconds: f64,
    /// The first line that the soft limits would stop.
    pub soft_limit_line: Option<usize>,
    /// The first line that pauses for the operator.
    pub pause_line: Option<usize>,
    /// The first dwell that would keep a burning beam on one spot for longer than the firmware allows.
    pub long_dwell_line: Option<usize>,
    /// The first line that changes a stored setting.
    pub setting_line: Option<usize>,
}

/// A machine that is ready for a job, as far as its firmware's interpreter goes.
pub struct DryRun<'a> {
    machine: &'a Machine,
    /// From machine coordinates to the bed's.
    to_bed_mm: [f64; 2],
    /// How long the beam has burned on this spot; none unless it is lit above a pointer's power.
    dwelt_s: Option<f32>,
    /// The firmware's state, as the lines so far have left it.
    pub reader: Reader,
    /// What has been found.
    pub findings: Findings,
}

impl<'a> DryRun<'a> {
    /// Starts with the head where it is ready, and work zero under it.
    pub fn new(machine: &'a Machine) -> Self {
        let mut bearings = Bearings::of(machine);
        bearings.offsets.shift_mm = bearings.position_mm;
        Self::with_bearings(machine, &bearings)
    }

    /// Starts with the head where it is ready, which this controller knows by other coordinates.
    pub fn with_bearings(machine: &'a Machine, bearings: &Bearings) -> Self {
        Self {
            machine,
            to_bed_mm: bearings.machine_to_bed_mm(machine),
            dwelt_s: None,
            reader: Reader::new(machine, bearings),
            findings: Findings::default(),
        }
    }

    /// Follows a whole program. If that fails, it gives the first line for each different reason.
    pub(crate) fn run_program(&mut self, program: &Program) -> Result<(), JobError> {
        let mut faults: Vec<LineFault> = Vec::new();
        for fault in program.lines().filter_map(|line| self.run_line(&line).err()) {
            if faults.iter().all(|known| known.reason != fault.reason) {
                faults.push(fault);
            }
            if faults.len() == MOST_FAULTS {
                break;
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(JobError::Lines(faults)) }
    }

    /// Follows one more line, or says why the machine would refuse it.
    pub fn run_line(&mut self, line: &Line) -> Result<(), LineFault> {
        let number = line.number;
        if line.is_system_command() {
            let before = self.reader.settings;
            self.reader.read(line)?;
            if before != self.reader.settings {
                self.findings.setting_line.get_or_insert(number);
            }
        } else {
            self.reader.read(line)?;
        }
        let modes = &self.reader.interpreter.modes;
        if modes.laser != LaserMode::Off {
            self.findings.enables_laser = true;
            self.findings.highest_s = self.findings.highest_s.max(modes.s_value);
        }
        // A beam set before a line's move lights the spot that the move starts from.
        let mut head_mm = self
            .reader
            .outcome
            .commands
            .iter()
            .find_map(start_of)
            .unwrap_or(self.reader.interpreter.position_mm);
        while let Some(command) = self.reader.outcome.commands.pop_front() {
            match command {
                Command::Move(motion) => {
                    self.follow(&motion, number);
                    head_mm = motion.path.to_mm;
                }
                Command::SetBeam(beam) => self.rest_with(beam, head_mm),
                Command::Dwell { seconds } => self.dwell(seconds, number),
                Command::Pause => {
                    self.findings.pause_line.get_or_insert(number);
                    self.rest_with(Beam::Off, head_mm);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn on_bed_mm(&self, position_mm: Point) -> [f64; 2] {
        [0, 1].map(|axis| f64::from(position_mm[axis]) + self.to_bed_mm[axis])
    }

    #[inline]
    fn visit(&mut self, position_mm: Point, is_lit: bool) {
        let point_mm = self.on_bed_mm(position_mm);
        Rect::grow(&mut self.findings.travel, point_mm);
        if is_lit || !self.reader.outcome.ignores_offsets {
            Rect::grow(&mut self.findings.work_travel, point_mm);
        }
        if is_lit {
            Rect::grow(&mut self.findings.burn, point_mm);
        }
    }

    fn dwell(&mut self, seconds: f32, number: usize) {
        self.findings.least_seconds += f64::from(seconds);
        self.dwelt_s = self.dwelt_s.map(|dwelt_s| dwelt_s + seconds);
        if self.dwelt_s.is_some_and(|dwelt_s| dwelt_s > self.machine.board.standing_beam.longest_dwell_s) {
            self.findings.long_dwell_line.get_or_insert(number);
        }
    }

    fn rest_with(&mut self, beam: Beam, position_mm: Point) {
        self.dwelt_s = (beam.power_at(0.0) > self.machine.board.standing_beam.pointer_power).then_some(0.0);
        self.findings.is_lit_at_rest = beam.power_at(0.0) > 0.0;
        if self.findings.is_lit_at_rest {
            self.visit(position_mm, true);
        }
    }

    fn follow(&mut self, motion: &Move, number: usize) {
        let is_lit = motion.beam.power_at(1.0) > 0.0;
        let (mut from_mm, mut length_mm, mut flat_out_minutes) = (motion.path.from_mm, 0.0, 0.0);
        if is_lit {
            self.visit(from_mm, true);
        }
        for to_mm in motion.path.chords(self.reader.settings.arc_tolerance_mm, f32::INFINITY) {
            self.visit(to_mm, is_lit);
            if !self.reader.settings.allows(&self.machine.board, to_mm) {
                self.findings.soft_limit_line.get_or_insert(number);
            }
            length_mm += distance_mm(from_mm, to_mm);
            let minutes = |axis: usize| {
                (to_mm[axis] - from_mm[axis]).abs() / self.reader.settings.max_speed_mm_min[axis]
            };
            flat_out_minutes += (0..AXES).map(minutes).fold(0.0, f32::max);
            from_mm = to_mm;
        }
        self.rest_with(motion.beam, from_mm);

        self.findings.burns_on_travel |= is_lit && motion.feed == Feed::Rapid;
        let asked_minutes = match motion.feed {
            Feed::Rapid => 0.0,
            Feed::MmPerMinute(speed_mm_min) => length_mm / speed_mm_min,
            Feed::MovesPerMinute(rate) => 1.0 / rate,
        };
        // The firmware goes no slower than 1 mm/min.
        let seconds = 60.0 * f64::from(asked_minutes.max(flat_out_minutes).min(length_mm));
        self.findings.least_seconds += seconds;
        if length_mm > 0.0 {
            let energy_j = f64::from(motion.beam.power_at(1.0)) * self.machine.laser.power_w * seconds;
            self.findings.strongest_j_mm = self.findings.strongest_j_mm.max(energy_j / f64::from(length_mm));
        }
    }
}

fn start_of(command: &Command) -> Option<Point> {
    if let Command::Move(motion) = command { Some(motion.path.from_mm) } else { None }
}
