//! Writing the G-code that a file of another kind stands for.

use crate::{Job, JobError, LineFault, Program, plain};
use pyrotwin_catalog::Machine;

/// Each move ends with this and the file's own line, so that even a journal's copy can cite it.
const MARK: &str = ";from ";

pub(super) struct Lifter {
    text: String,
    s_max: f64,
    last_place: String,
}

impl Lifter {
    pub(crate) fn new(machine: &Machine) -> Self {
        Self {
            text: "G21 G90 G94\nG0 M4 S0\n".into(),
            s_max: machine.settings.s_max.into(),
            last_place: String::new(),
        }
    }

    /// `to_mm` is X and Y, and perhaps Z.
    pub(crate) fn travel(&mut self, line: usize, to_mm: &[f64]) {
        self.go(line, "G0", to_mm, "S0");
    }

    pub(crate) fn feed(&mut self, line: usize, to_mm: &[f64], speed_mm_min: f64, is_lit: bool) {
        let s_value = if is_lit { plain(self.s_max) } else { 0.0 };
        // The slowest feeds need more than four decimals to give back their times.
        self.go(line, "G1", to_mm, &format!("F{}S{s_value}", (speed_mm_min * 1e6).round() / 1e6));
    }

    pub(crate) fn dwell(&mut self, seconds: f64) {
        self.text += &format!("G4 P{}\n", plain(seconds));
    }

    fn go(&mut self, line: usize, motion: &str, to_mm: &[f64], rest: &str) {
        let place: String =
            "XYZ".chars().zip(to_mm).map(|(axis, &at_mm)| format!("{axis}{}", plain(at_mm))).collect();
        if place != self.last_place {
            self.text += &format!("{motion}{place}{rest}{MARK}{line}\n");
            self.last_place = place;
        }
    }

    pub(crate) fn finish(self) -> Program {
        Program::new(self.text + "M5\n")
    }
}

fn source_line(program: &Program, number: usize) -> Option<usize> {
    program.text().lines().nth(number.checked_sub(1)?)?.rsplit_once(MARK)?.1.parse().ok()
}

/// Makes an error in lifted G-code cite the lines of the file that it was lifted from.
pub(crate) fn cite(program: &Program, error: JobError) -> JobError {
    let JobError::Lines(faults) = error else { return error };
    let cited = |fault: LineFault| match source_line(program, fault.number) {
        Some(number) => LineFault { number, text: format!("as G-code: {}", fault.text), ..fault },
        None => LineFault { text: format!("of the G-code that it stands for: {}", fault.text), ..fault },
    };
    JobError::Lines(faults.into_iter().map(cited).collect())
}

impl Job {
    /// The input's own line that a line of its program stands for.
    pub fn source_line(&self, number: usize) -> usize {
        self.lifted_from.and_then(|_| source_line(&self.program, number)).unwrap_or(number)
    }

    /// Makes an error about its program cite the input's own lines, if that was a file of another kind.
    pub fn cite(&self, error: JobError) -> JobError {
        if self.lifted_from.is_some() { cite(&self.program, error) } else { error }
    }
}
