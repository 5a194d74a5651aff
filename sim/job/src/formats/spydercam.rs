//! The Spydercam's own G-code: inches at first, feeds by the second, and a pen that is lifted by Z.

use super::lift::Lifter;
use crate::{Line, LineFault, Program, diagnosis};
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::PenLift;
use pyrotwin_catalog::units::MM_PER_INCH;

/// Where M6 goes.
const TOOL_CHANGE_MM: [f64; 3] = [0.0, 0.0, 6.0 * MM_PER_INCH];
/// Of the top speed.
const SLOWEST_SHARE: f64 = 0.01;
const KNOWN: &str = "G0, G1, G20, G21, G28, G90, G91, M2, M6, C1, C2, X, Y, Z and F";

/// G-code in machine coordinates, lit wherever the pen touches. It gives none unless the machine lifts its pen
/// by its height and the program has no M3 or M4.
pub(crate) fn lift(program: &Program, machine: &Machine) -> Option<Result<Program, LineFault>> {
    let PenLift::Height { touches_mm, .. } = machine.pen.as_ref()?.lift else { return None };
    let switches_tool = |word: &str| matches!(parse(word), Some(('M', 3.0 | 4.0)));
    if program.lines().any(|line| words(&bare(&line)).any(switches_tool)) {
        return None;
    }
    let mut plotter = Plotter {
        machine,
        touches_mm,
        lifter: Lifter::new(machine),
        head_mm: machine.ready_position_mm().map(f64::from),
        unit_mm: MM_PER_INCH,
        is_relative: false,
        left_mm: None,
        line: 1,
    };
    plotter.lifter.travel(1, &plotter.head_mm);
    let read = program
        .lines()
        .try_for_each(|line| plotter.read(&line).map_err(|reason| LineFault::new(&line, reason)));
    plotter.come_back();
    Some(read.map(|()| plotter.lifter.finish()))
}

fn bare(line: &Line) -> String {
    line.text.replace([' ', '\t'], "").to_ascii_uppercase()
}

fn words(bare: &str) -> impl Iterator<Item = &str> {
    let mut rest = bare;
    std::iter::from_fn(move || {
        let next = rest.char_indices().skip(1).find(|(_, letter)| letter.is_ascii_alphabetic());
        let word;
        (word, rest) = rest.split_at(next.map_or(rest.len(), |(at, _)| at));
        Some(word).filter(|word| !word.is_empty())
    })
}

fn parse(word: &str) -> Option<(char, f64)> {
    let letter = word.chars().next().filter(char::is_ascii_alphabetic)?;
    Some((letter, word[1..].parse().ok().filter(|value: &f64| value.abs() < 1e6)?))
}

struct Plotter<'a> {
    machine: &'a Machine,
    touches_mm: f64,
    lifter: Lifter,
    head_mm: [f64; 3],
    unit_mm: f64,
    is_relative: bool,
    /// Where the head was before an M6, until it is back.
    left_mm: Option<[f64; 3]>,
    line: usize,
}

impl Plotter<'_> {
    fn read(&mut self, line: &Line) -> Result<(), String> {
        diagnosis::forbidden_character(&line.text).map_or(Ok(()), Err)?;
        self.line = line.number;
        let (mut target, mut feed) = ([None; 3], None);
        for word in words(&bare(line)) {
            match parse(word) {
                Some(('G', 0.0 | 1.0 | 28.0) | ('M', 2.0) | ('C', 1.0 | 2.0) | ('N', _)) => {}
                Some(('G', 20.0)) => self.unit_mm = MM_PER_INCH,
                Some(('G', 21.0)) => self.unit_mm = 1.0,
                Some(('G', code @ (90.0 | 91.0))) => self.is_relative = code == 91.0,
                Some(('M', 6.0)) if self.left_mm.is_some() => self.come_back(),
                Some(('M', 6.0)) => {
                    (self.left_mm, self.is_relative) = (Some(self.head_mm), false);
                    self.go(TOOL_CHANGE_MM, None);
                }
                Some((axis @ 'X'..='Z', value)) => target[axis as usize - 'X' as usize] = Some(value),
                Some(('F', value)) => feed = Some(value),
                Some(_) => {
                    return Err(format!(
                        "`{word}` is unknown: with no M3 or M4 the file is the Spydercam's G-code, which has {KNOWN}"
                    ));
                }
                None => return Err(format!("`{word}` is not a letter and a plain decimal number")),
            }
        }
        if target == [None; 3] || words(&bare(line)).any(|word| parse(word) == Some(('G', 28.0))) {
            return Ok(());
        }
        self.come_back();
        let to_mm: [f64; 3] = std::array::from_fn(|axis| {
            let from_mm = if self.is_relative { self.head_mm[axis] } else { 0.0 };
            target[axis].map_or(self.head_mm[axis], |value| from_mm + value * self.unit_mm)
        });
        let highest_mm = self.machine.settings.travel_mm[2];
        if !(-0.001..=f64::from(highest_mm) + 0.001).contains(&to_mm[2]) {
            return Err(format!("Z is {:.1} mm here, but must be from 0 to {highest_mm} mm", to_mm[2]));
        }
        self.go(to_mm, feed.map(|units_s| 60.0 * units_s * self.unit_mm));
        Ok(())
    }

    fn come_back(&mut self) {
        if let Some(left_mm) = self.left_mm.take() {
            self.go(left_mm, None);
        }
    }

    /// A move is cut in two where the pen meets the paper or leaves it.
    fn go(&mut self, to_mm: [f64; 3], speed_mm_min: Option<f64>) {
        let top_mm_min = f64::from(self.machine.settings.max_speed_mm_min[0]);
        let speed_mm_min = speed_mm_min.unwrap_or(top_mm_min).clamp(SLOWEST_SHARE * top_mm_min, top_mm_min);
        let from_mm = std::mem::replace(&mut self.head_mm, to_mm);
        let [was_down, is_down] = [from_mm, to_mm].map(|at_mm| at_mm[2] <= self.touches_mm);
        if was_down != is_down {
            let share = (self.touches_mm - from_mm[2]) / (to_mm[2] - from_mm[2]);
            let at_mm = [0, 1, 2].map(|axis| from_mm[axis] + share * (to_mm[axis] - from_mm[axis]));
            self.lifter.feed(self.line, &at_mm, speed_mm_min, was_down);
        }
        self.lifter.feed(self.line, &to_mm, speed_mm_min, is_down);
    }
}
