//! The FP LaserEngraver's project file, `.mcp`: a span a line, as `t_x1_x2_y1_y2`. The wire has another order.

use super::lift::Lifter;
use super::pixels::point_mm;
use super::spans::{LAST_POSITION, LONGEST_TIME_MS, Span};
use super::{filled_lines, whole};
use crate::{Line, LineFault, Program};
use pyrotwin_catalog::Machine;

const FORM: &str = "a line is t_x1_x2_y1_y2, as in 5_83_91_99_99";
/// How many lines are looked at to tell a file's kind.
const TELLING_LINES: usize = 8;

/// Whether text is meant as a project file, even if it is damaged.
pub(crate) fn is_file(text: &str) -> bool {
    let is_like_span = |line: Line| {
        let is_part = |letter: char| letter.is_ascii_digit() || "_-.; ".contains(letter);
        line.text.starts_with(|letter: char| letter.is_ascii_digit())
            && line.text.chars().all(is_part)
            && line.text.matches('_').count() >= 2
    };
    filled_lines(text).take(TELLING_LINES).any(is_like_span)
}

/// Reads a project file. Each span's `line` is the file's. One with no time or no length only moves the head.
pub fn from_file(text: &str) -> Result<Vec<Span>, LineFault> {
    filled_lines(text).map(|line| span(&line).map_err(|reason| LineFault::new(&line, reason))).collect()
}

fn span(line: &Line) -> Result<Span, String> {
    let fields: Vec<&str> = line.text.split('_').map(str::trim).collect();
    let [time, from, to, y, other_y] = fields[..] else {
        return Err(format!("expected 5 numbers, found {}; {FORM}", fields.len()));
    };
    let number = |name: &str, text: &str, most: u16| {
        let reason = || format!("{name} must be a whole number from 0 to {most}; {FORM}");
        whole(text).filter(|&number| number <= most).ok_or_else(reason)
    };
    let time_ms = number("t", time, LONGEST_TIME_MS)?;
    let x = [number("x1", from, LAST_POSITION)?, number("x2", to, LAST_POSITION)?];
    let y = number("y1", y, LAST_POSITION)?;
    if number("y2", other_y, LAST_POSITION)? != y {
        return Err(format!("y1 and y2 differ, but the machine burns only along X; {FORM}"));
    }
    Ok(Span { time_ms, x, y, line: line.number })
}

/// The project file.
pub fn file(spans: &[Span]) -> String {
    spans
        .iter()
        .map(|Span { time_ms, x: [from, to], y, .. }| format!("{time_ms}_{from}_{to}_{y}_{y}\r\n"))
        .collect()
}

/// G-code in machine coordinates.
pub(super) fn lift(spans: &[Span], machine: &Machine) -> Program {
    let mut lifter = Lifter::new(machine);
    for span in spans {
        let [from_mm, to_mm] = span.x.map(|x| point_mm(machine, [x.into(), span.y.into()]));
        lifter.travel(span.line, &from_mm);
        match span.time_ms {
            0 => lifter.travel(span.line, &to_mm),
            time_ms => lifter.feed(span.line, &to_mm, 60_000.0 * machine.pixel_mm / f64::from(time_ms), true),
        }
    }
    lifter.finish()
}
