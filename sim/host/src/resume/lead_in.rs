//! The lines that put a controller in the state that a job had reached.
//!
//! The lead-in sets what the job had stored, goes to its place unlit, restores the coordinates, finishes the
//! line that was cut short, and restores the modes.
//! None of this is taken on trust: the rest of the job is read both ways, and must burn in the same places.

use super::is_near;
use super::reached::{Reached, is_lit};
use crate::journal::Subject;
use crate::tracker::tolerance_mm;
use pyrotwin_core::command::{Beam, Command, Feed, Move};
use pyrotwin_core::gcode::{LaserMode, Modes, MotionMode};
use pyrotwin_core::path::Plane;
use pyrotwin_core::{AXES, Point};
use pyrotwin_job::{Job, Line, LineFault, Reader, plain};
use std::array::from_fn;

/// Offsets are reported to three decimals, or to four of an inch.
const SAME_MM: Point = [0.005; AXES];
const Z: usize = 2;

/// What goes before the rest of a job.
pub(super) struct LeadIn {
    /// Unlit, up to the place.
    pub approach: Vec<Line<'static>>,
    /// From there to the first line that needs no change.
    pub rest: Vec<Line<'static>>,
    /// The first line of the job that is sent as it is.
    pub next_line: usize,
}

impl LeadIn {
    /// For a controller in the state of `reader`. `needed_systems` are restored even if the job never set them.
    pub(super) fn write(
        reader: Reader,
        subject: &Subject,
        reached: &Reached,
        shift_mm: Point,
        needed_systems: &[usize],
    ) -> Result<Self, LineFault> {
        let mut writer = Writer { reader, lines: Vec::new(), shift_mm };
        writer.restore_what_is_stored(subject, reached, needed_systems)?;
        writer.approach(reached)?;
        let approach = std::mem::take(&mut writer.lines);
        writer.finish_line(reached)?;
        writer.restore_modes(reached)?;
        let next_line = writer.rehearse(&subject.job, reached)?;
        Ok(Self { approach, rest: writer.lines, next_line })
    }
}

fn number(value: f32) -> f64 {
    plain(f64::from(value))
}

fn words([x_mm, y_mm, z_mm]: Point) -> String {
    format!("X{} Y{} Z{}", number(x_mm), number(y_mm), number(z_mm))
}

/// The lead-in so far, and the controller that has read it.
struct Writer {
    reader: Reader,
    lines: Vec<Line<'static>>,
    shift_mm: Point,
}

impl Writer {
    fn add(&mut self, text: impl Into<String>) -> Result<(), LineFault> {
        self.add_as(0, text.into())
    }

    fn add_as(&mut self, number: usize, text: String) -> Result<(), LineFault> {
        let line = Line { number, text: text.into() };
        self.reader.read(&line)?;
        self.lines.push(line);
        Ok(())
    }

    fn shifted(&self, then_mm: Point) -> Point {
        from_fn(|axis| then_mm[axis] + self.shift_mm[axis])
    }

    fn travel(&mut self, then_mm: Point) -> Result<(), LineFault> {
        let [x_mm, y_mm, z_mm] = self.shifted(then_mm);
        self.add(format!("G53 G0 X{} Y{}", number(x_mm), number(y_mm)))?;
        if (z_mm - self.reader.interpreter.position_mm[Z]).abs() > SAME_MM[Z] {
            self.add(format!("G53 G0 Z{}", number(z_mm)))?;
        }
        Ok(())
    }

    fn restore_what_is_stored(
        &mut self,
        subject: &Subject,
        reached: &Reached,
        needed_systems: &[usize],
    ) -> Result<(), LineFault> {
        let earlier = subject.job.program.lines().take_while(|line| line.number < reached.next_line);
        for line in earlier.filter(Line::is_system_command) {
            let mut trial = self.reader.clone();
            if trial.read(&line).is_ok() && trial.settings != self.reader.settings {
                self.add(line.text)?;
            }
        }
        ["G21 G90 G94 G17 G54 G0 M5 M9", "G49", "G92.1"].into_iter().try_for_each(|text| self.add(text))?;

        let (first, then) = (&subject.bearings.offsets, &reached.reader.interpreter.offsets);
        for (system, &origin_mm) in then.systems_mm.iter().enumerate() {
            let (wanted_mm, held_mm) =
                (self.shifted(origin_mm), self.reader.interpreter.offsets.systems_mm[system]);
            if (needed_systems.contains(&system) || origin_mm != first.systems_mm[system])
                && !is_near(wanted_mm, held_mm, SAME_MM)
            {
                self.add(format!("G10 L2 P{} {}", system + 1, words(wanted_mm)))?;
            }
        }
        for (park, store) in ["G28.1", "G30.1"].into_iter().enumerate() {
            let (park_mm, held_mm) = (then.parks_mm[park], self.reader.interpreter.offsets.parks_mm[park]);
            // A park can be stored only by going there.
            if park_mm != first.parks_mm[park] && !is_near(self.shifted(park_mm), held_mm, SAME_MM) {
                self.travel(park_mm)?;
                self.add(store)?;
            }
        }
        Ok(())
    }

    fn approach(&mut self, reached: &Reached) -> Result<(), LineFault> {
        let then = &reached.reader.interpreter;
        self.travel(reached.head_mm)?;
        self.add(format!("G{}", 54 + then.modes.system))?;
        if then.offsets.tool_length_mm != 0.0 {
            self.add(format!("G43.1 Z{}", number(then.offsets.tool_length_mm)))?;
        }
        let origin_mm = then.work_origin_mm();
        self.add(format!("G92 {}", words(from_fn(|axis| reached.head_mm[axis] - origin_mm[axis]))))?;
        let valves = [(then.modes.mist, "M7"), (then.modes.flood, "M8")];
        valves.into_iter().filter(|valve| valve.0).try_for_each(|(_, open)| self.add(open))
    }

    /// An arc is finished as its chords, because a new arc with almost no way to go could be read as a circle.
    fn finish_line(&mut self, reached: &Reached) -> Result<(), LineFault> {
        let Some((motion, ends_mm)) = &reached.rest else { return Ok(()) };
        let modes = &reached.reader.interpreter.modes;
        let is_dynamic = matches!(motion.beam, Beam::BySpeed(_)) || modes.laser == LaserMode::Dynamic;
        let pace = match motion.feed {
            Feed::MmPerMinute(speed_mm_min) => format!("G1 F{}", number(speed_mm_min).max(1.0)),
            _ => "G0".into(),
        };
        let mut first =
            Some(format!(" {pace} M{} S{}", if is_dynamic { 4 } else { 3 }, number(modes.s_value)));
        for &end_mm in ends_mm {
            let text = format!("G53 {}{}", words(self.shifted(end_mm)), first.take().unwrap_or_default());
            self.add_as(reached.line, text)?;
        }
        Ok(())
    }

    fn restore_modes(&mut self, reached: &Reached) -> Result<(), LineFault> {
        let Modes { motion, plane, inches, relative, inverse_time, laser, feed, s_value, .. } =
            reached.reader.interpreter.modes;
        // While the units are still millimetres.
        if !inverse_time {
            self.add(format!("F{}", number(feed)))?;
        }
        // G2 and G3 cannot be set without an arc, nor G1 without a feed rate. `rehearse` mends that.
        let motion = match motion {
            MotionMode::Cancelled => "G80",
            MotionMode::Rapid => "G0",
            _ if inverse_time => "G1 F1",
            _ if number(feed) > 0.0 => "G1",
            _ => "G0",
        };
        let plane = match plane {
            Plane::Xy => 17,
            Plane::Zx => 18,
            Plane::Yz => 19,
        };
        let [units, distance, feed_mode] =
            [21 - u8::from(inches), 90 + u8::from(relative), 94 - u8::from(inverse_time)];
        self.add(format!(
            "G{units} G{distance} G{feed_mode} G{plane} {motion} M{} S{}",
            laser as u8,
            number(s_value)
        ))?;
        if reached.owes_pause { self.add("M0") } else { Ok(()) }
    }

    /// Reads the rest of the job both ways. Lines are taken into the lead-in until one can be given the
    /// motion mode. Gives the first that is not.
    fn rehearse(&mut self, job: &Job, reached: &Reached) -> Result<usize, LineFault> {
        let (mut then, mut next_line) = (reached.reader.clone(), reached.next_line);
        for line in job.program.lines().skip_while(|line| line.number < reached.next_line) {
            let (motion, was_in_place) = (then.interpreter.modes.motion, self.is_in_place(&then));
            then.read(&line)?;
            if self.reader.interpreter.modes.motion == motion {
                self.reader.read(&line)?;
            } else {
                // A line that has no use for the word refuses it.
                let with_mode = self.add_as(line.number, format!("G{} {}", motion as u8, line.text));
                with_mode.or_else(|_| self.add_as(line.number, line.text.to_string()))?;
                next_line = line.number + 1;
            }
            let burns = then.outcome.commands.iter().any(|command| match *command {
                Command::Move(Move { beam, .. }) | Command::SetBeam(beam) => is_lit(beam),
                _ => false,
            });
            if burns && !(was_in_place && self.is_in_place(&then)) {
                return Err(LineFault::new(
                    &line,
                    "this burn goes by machine coordinates that the controller has lost",
                ));
            }
        }
        Ok(next_line)
    }

    fn is_in_place(&self, then: &Reader) -> bool {
        // Relative moves add up their rounding differently from another zero.
        let within_mm = tolerance_mm(&then.settings).map(|tolerance_mm| 2.0 * tolerance_mm);
        is_near(self.reader.interpreter.position_mm, self.shifted(then.interpreter.position_mm), within_mm)
    }
}
