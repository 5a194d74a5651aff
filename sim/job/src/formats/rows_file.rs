//! The PLED's job file: three lines of header, five for each pixel, and one to end.

use super::lift::Lifter;
use super::pixels::point_mm;
use super::rows::{BLANK, LONGEST_ROW_PIXELS, Pixel, PixelRows, Row, shade_times_ms};
use super::{filled_lines, whole};
use crate::{Line, LineFault, Program};
use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_core::dialect::pled_rows::HIGHEST_COORDINATE;

/// What the original's converter writes for every pixel. The device ignores it.
const PIXEL_DWELL: &str = "G04 P0.040";

impl PixelRows {
    /// Whether text is meant as a job file, even if it is damaged.
    pub(crate) fn is_file(text: &str) -> bool {
        text.trim_start().get(..4).is_some_and(|start| start.eq_ignore_ascii_case("size"))
    }

    /// Reads a job file. Each row's `line` is the file's, at its first pixel.
    pub fn from_file(text: &str) -> Result<Self, LineFault> {
        let mut file = File { lines: filled_lines(text), line: Line::added("") };
        let size =
            file.next("its size, as in `size 182,18`", |words| pair(words.strip_prefix("SIZE")?, ','))?;
        file.require(
            (1..=LONGEST_ROW_PIXELS).contains(&size[0]) && size[1] > 0,
            format!("there must be 1 to {LONGEST_ROW_PIXELS} columns, and at least one row"),
        )?;
        let offset = file.next("its offset, as in `G00 X0 Y0`", |words| place(words, 0))?;
        file.require(
            (0..2).all(|axis| offset[axis].saturating_add(size[axis] - 1) <= HIGHEST_COORDINATE),
            format!("from this offset the pixels run past {HIGHEST_COORDINATE}, the last position"),
        )?;
        let dwell_ms = file.next("a dwell under a second, as in `G04 P0.500`", dwell_ms)?;

        let mut rows = Vec::new();
        for row in 0..size[1] {
            let (mut pixels, mut line) = (Vec::new(), None);
            for step in 0..size[0] {
                let column = if row % 2 == 0 { step } else { size[0] - 1 - step };
                let [x, y] = [offset[0] + column, offset[1] + row];
                let wanted = format_args!("the next of {} x {} pixels, `G01 X{x} Y{y}`", size[0], size[1]);
                file.next(wanted, |words| place(words, 1).filter(|&found| found == [x, y]))?;
                line.get_or_insert(file.line.number);
                pixels.push(Pixel { x, y, shade: file.rest_of_pixel()? });
            }
            rows.push(Row { line: line.unwrap_or(0), pixels });
        }
        let wanted = format_args!("`M02` after its {} x {} pixels", size[0], size[1]);
        file.next(wanted, |words| command(words, 'M', 2))?;
        match file.lines.next() {
            Some(line) => Err(LineFault::new(&line, "there is more after `M02`, which ends the job")),
            None => Ok(Self { size, offset, dwell_ms, rows }),
        }
    }

    /// The job file.
    pub fn file(&self) -> String {
        let Self { size: [columns, rows], offset: [left, top], dwell_ms, .. } = self;
        let mut text = format!("size {columns},{rows}\nG00 X{left} Y{top}\nG04 P0.{dwell_ms:03}\n");
        for Pixel { x, y, shade } in self.rows.iter().flat_map(|row| &row.pixels) {
            text += &format!("G01 X{x} Y{y}\nS{shade}\nM04\n{PIXEL_DWELL}\nM05\n");
        }
        text + "M02\n"
    }

    /// G-code in machine coordinates, and the rectangle that the pixels cover.
    pub(super) fn lift(&self, machine: &Machine) -> (Program, Rect) {
        let corner = self.offset.map(f64::from);
        let [first_mm, last_mm] = [[0, 0], self.size.map(|count| count.saturating_sub(1))]
            .map(|by| point_mm(machine, [0, 1].map(|axis| corner[axis] + f64::from(by[axis]))));
        let centres = Rect::new(first_mm, [0.0; 2]).including(last_mm);
        // A pixel on the table's edge loses the half that is beyond it.
        let Rect { mut min_mm, mut max_mm } = centres.padded(0.5 * machine.pixel_mm);
        for axis in 0..2 {
            min_mm[axis] = min_mm[axis].max(centres.min_mm[axis].min(0.0));
            max_mm[axis] =
                max_mm[axis].min(centres.max_mm[axis].max(machine.settings.travel_mm[axis].into()));
        }

        let mut lifter = Lifter::new(machine);
        lifter.travel(2, &first_mm);
        // A dwell of no time would be no step, and so would come back as the usual one.
        lifter.dwell(f64::from(self.dwell_ms).max(0.1) / 1000.0);
        for (row, way) in self.rows.iter().zip([0.5, -0.5].into_iter().cycle()) {
            let edge_mm = |pixel: Pixel, by: f64| {
                let [x_mm, y_mm] = point_mm(machine, [f64::from(pixel.x) + by, pixel.y.into()]);
                [x_mm.clamp(min_mm[0], max_mm[0]), y_mm]
            };
            let mut line = row.line;
            for run in row.pixels.chunk_by(|one, next| one.shade == next.shade) {
                if let Some(time_ms) = shade_times_ms().get(usize::from(run[0].shade)) {
                    let speed_mm_min = 60_000.0 * machine.pixel_mm / time_ms;
                    lifter.travel(line, &edge_mm(run[0], -way));
                    lifter.feed(line, &edge_mm(run[run.len() - 1], way), speed_mm_min, true);
                }
                line += 5 * run.len();
            }
        }
        (lifter.finish(), Rect { min_mm, max_mm })
    }
}

struct File<'a, Lines> {
    lines: Lines,
    /// The last that was read.
    line: Line<'a>,
}

impl<'a, Lines: Iterator<Item = Line<'a>>> File<'a, Lines> {
    /// `read` is given the next line in upper case, with no spaces beside its letters and commas.
    fn next<T>(
        &mut self,
        wanted: impl std::fmt::Display,
        read: impl Fn(&str) -> Option<T>,
    ) -> Result<T, LineFault> {
        let Some(line) = self.lines.next() else {
            return Err(LineFault::new(&self.line, format!("the file is cut short here, before {wanted}")));
        };
        self.line = line;
        let mut words = String::new();
        for word in self.line.text.split(' ').filter(|word| !word.is_empty()) {
            let is_digit = |letter: char| letter.is_ascii_digit();
            words.extend((words.ends_with(is_digit) && word.starts_with(is_digit)).then_some(' '));
            words += word;
        }
        words.make_ascii_uppercase();
        read(&words).ok_or_else(|| LineFault::new(&self.line, format!("expected {wanted}")))
    }

    fn require(&self, holds: bool, reason: String) -> Result<(), LineFault> {
        if holds { Ok(()) } else { Err(LineFault::new(&self.line, reason)) }
    }

    /// Gives its shade.
    fn rest_of_pixel(&mut self) -> Result<u8, LineFault> {
        let shade = |words: &str| whole(words.strip_prefix('S')?).filter(|&shade| shade <= BLANK.into());
        let shade = self.next("a shade, from `S0` to `S7`", shade)?;
        self.next("`M04`", |words| command(words, 'M', 4))?;
        self.next(format_args!("a dwell, as in `{PIXEL_DWELL}`"), dwell_ms)?;
        self.next("`M05`", |words| command(words, 'M', 5))?;
        Ok(shade as u8)
    }
}

fn command(words: &str, letter: char, number: u16) -> Option<()> {
    (whole(words.strip_prefix(letter)?)? == number).then_some(())
}

fn pair(words: &str, between: char) -> Option<[u16; 2]> {
    let (first, second) = words.split_once(between)?;
    Some([whole(first)?, whole(second)?])
}

fn place(words: &str, motion: u16) -> Option<[u16; 2]> {
    let (start, rest) = words.split_once('X')?;
    command(start, 'G', motion).and(pair(rest, 'Y'))
}

fn dwell_ms(words: &str) -> Option<u16> {
    let (start, seconds) = words.split_once('P')?;
    let dwell_ms = (1000.0 * seconds.parse::<f64>().ok()?).round();
    command(start, 'G', 4).and((0.0..1000.0).contains(&dwell_ms).then_some(dwell_ms as u16))
}
