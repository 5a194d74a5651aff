//! Position error and laser power against time: the whole run, and the moment that matters.

use super::Window;
use super::canvas::{BLUE, Canvas, Colour, INK, LETTER_PIXELS, RED};
use crate::run::Moment;
use crate::{NS_PER_MS, seconds};
use pyrotwin_catalog::Machine;
use std::io;

const SIZE_PIXELS: [u32; 2] = [1200, 560];
/// The left edge and the width of each column of charts, and the top and the height of each row.
const COLUMNS: [[i32; 2]; 2] = [[60, 680], [810, 360]];
const ROWS: [[i32; 2]; 2] = [[50, 260], [370, 150]];
/// The close view runs from this long before its moment to this long after.
const CLOSE_NS: [u64; 2] = [30 * NS_PER_MS, 120 * NS_PER_MS];
const GRID: Colour = [226, 226, 226];
const AMBER: Colour = [215, 125, 0];
const MARK: Colour = [20, 135, 80];

/// X's error, Y's error and the power.
type Values = [f64; 3];

/// A stretch of time, with the least and the most of each value in each column of pixels.
struct View {
    span_ns: [u64; 2],
    extremes: Vec<Option<[Values; 2]>>,
}

impl View {
    fn new([from_ns, to_ns]: [u64; 2], columns: i32) -> Self {
        Self { span_ns: [from_ns, to_ns.max(from_ns + NS_PER_MS)], extremes: vec![None; columns as usize] }
    }

    fn column(&self, at_ns: u64) -> usize {
        let [from_ns, to_ns] = self.span_ns;
        ((at_ns.clamp(from_ns, to_ns) - from_ns) * (self.extremes.len() as u64 - 1) / (to_ns - from_ns))
            as usize
    }

    fn add(&mut self, [from_ns, to_ns]: [u64; 2], values: Values) {
        if to_ns <= self.span_ns[0] || from_ns >= self.span_ns[1] {
            return;
        }
        for column in self.column(from_ns)..=self.column(to_ns) {
            let [least, most] = self.extremes[column].get_or_insert([values; 2]);
            for (index, value) in values.into_iter().enumerate() {
                (least[index], most[index]) = (least[index].min(value), most[index].max(value));
            }
        }
    }
}

pub(super) struct Plot {
    zero_ns: u64,
    machine_to_bed_mm: [f64; 2],
    full_power_w: f64,
    views: [View; 2],
    drawn_until_ns: u64,
    last: Values,
    marks: Vec<(u64, String)>,
}

impl Plot {
    pub(crate) fn new(Window { zero_ns, focus_ns, end_ns }: Window, machine: &Machine) -> Self {
        let close_ns =
            [focus_ns.saturating_sub(CLOSE_NS[0]).max(zero_ns), (focus_ns + CLOSE_NS[1]).min(end_ns)];
        Self {
            zero_ns,
            machine_to_bed_mm: machine.machine_to_bed_mm(),
            // A pen's chart needs a scale too.
            full_power_w: if machine.has_laser() { machine.laser.power_w } else { 1.0 },
            views: [View::new([zero_ns, end_ns], COLUMNS[0][1]), View::new(close_ns, COLUMNS[1][1])],
            drawn_until_ns: 0,
            last: Values::default(),
            marks: Vec::new(),
        }
    }

    pub(crate) fn observe(&mut self, moment: &Moment) {
        let [x_mm, y_mm] = [0, 1].map(|axis| moment.offset_mm()[axis] - self.machine_to_bed_mm[axis]);
        let values = [x_mm, y_mm, moment.power_w];
        for view in &mut self.views {
            // This covers any skipped frames, and joins the last value to this one.
            view.add([self.drawn_until_ns, moment.start_ns], self.last);
            view.add([moment.start_ns, moment.end_ns], values);
        }
        (self.drawn_until_ns, self.last) = (moment.end_ns, values);
    }

    pub(crate) fn mark(&mut self, at_ns: u64, label: &str) {
        self.marks.push((at_ns, label.into()));
    }

    /// Gives a PNG.
    pub(crate) fn draw(&self) -> io::Result<Vec<u8>> {
        let mut canvas = Canvas::new(SIZE_PIXELS[0], SIZE_PIXELS[1]);
        let titles = ["The whole run", "Close up"];
        for ((view, [left, width]), title) in self.views.iter().zip(COLUMNS).zip(titles) {
            let errors = view.extremes.iter().flatten().flatten().flat_map(|values| &values[..2]);
            let [low_mm, high_mm] = errors.fold([-0.1, 0.1], |[low, high], &at| [at.min(low), at.max(high)]);
            let margin_mm = 0.08 * (high_mm - low_mm);
            let chart = |row: usize, range: [f64; 2]| Chart {
                left,
                width,
                top: ROWS[row][0],
                height: ROWS[row][1],
                range,
            };
            let error = chart(0, [low_mm - margin_mm, high_mm + margin_mm]);
            let power = chart(1, [-0.05, 1.08].map(|share| share * self.full_power_w));

            canvas.text([left, 14], title, INK);
            let mut pen = left;
            for (words, colour) in
                [("Position error, true less commanded, mm: ", INK), ("X ", RED), ("Y", BLUE)]
            {
                pen = canvas.text([pen, error.top - 12], words, colour);
            }
            canvas.text([left, power.top - 12], "Laser power, W", INK);
            canvas.text(
                [left, power.top + power.height + 28],
                if self.zero_ns == 0 { "Seconds from power-on" } else { "Seconds from the job's start" },
                INK,
            );
            let span_s = view.span_ns.map(|at_ns| seconds(at_ns - self.zero_ns));
            for chart in [&error, &power] {
                chart.draw_grid(&mut canvas, span_s);
            }
            self.draw_marks(&mut canvas, view, [&error, &power]);
            for (chart, index, colour) in [(&error, 1, BLUE), (&error, 0, RED), (&power, 2, AMBER)] {
                for (x, extremes) in (left..).zip(&view.extremes) {
                    let Some([least, most]) = extremes else { continue };
                    canvas.line([x, chart.y(least[index])], [x, chart.y(most[index]) - 1], colour);
                }
            }
        }
        canvas.into_png()
    }

    fn draw_marks(&self, canvas: &mut Canvas, view: &View, charts: [&Chart; 2]) {
        let marks = self.marks.iter().filter(|mark| (view.span_ns[0]..=view.span_ns[1]).contains(&mark.0));
        for ((at_ns, label), row) in marks.zip((0..8).cycle()) {
            let Chart { left, width, top, .. } = *charts[0];
            let x = left + view.column(*at_ns) as i32;
            charts.iter().for_each(|chart| canvas.line([x, chart.top], [x, chart.top + chart.height], MARK));
            let label_pixels = label.len() as i32 * LETTER_PIXELS + 4;
            let label_x = if x + label_pixels < left + width { x + 4 } else { x - label_pixels };
            canvas.text([label_x, top + 9 + 14 * row], label, MARK);
        }
    }
}

struct Chart {
    left: i32,
    width: i32,
    top: i32,
    height: i32,
    range: [f64; 2],
}

impl Chart {
    fn y(&self, value: f64) -> i32 {
        let share = ((self.range[1] - value) / (self.range[1] - self.range[0])).clamp(0.0, 1.0);
        self.top + (share * f64::from(self.height)).round() as i32
    }

    fn draw_grid(&self, canvas: &mut Canvas, span_s: [f64; 2]) {
        let (right, bottom) = (self.left + self.width, self.top + self.height);
        for (value, label) in ticks(self.range, self.height / 35) {
            canvas.line([self.left, self.y(value)], [right, self.y(value)], GRID);
            canvas.text([self.left - 6 - label.len() as i32 * LETTER_PIXELS, self.y(value)], &label, INK);
        }
        for (time_s, label) in ticks(span_s, self.width / 65) {
            let x = self.left
                + ((time_s - span_s[0]) / (span_s[1] - span_s[0]) * f64::from(self.width - 1)) as i32;
            canvas.line([x, self.top], [x, bottom], GRID);
            canvas.text([x - label.len() as i32 * LETTER_PIXELS / 2, bottom + 11], &label, INK);
        }
        canvas.line([self.left, self.top], [self.left, bottom], INK);
        canvas.line([self.left, bottom], [right, bottom], INK);
    }
}

/// Round numbers in a range, no more than about `most` of them, with their labels.
fn ticks([low, high]: [f64; 2], most: i32) -> impl Iterator<Item = (f64, String)> {
    let least_step = (high - low) / f64::from(most + 1);
    let decade = 10_f64.powf(least_step.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|times| times * decade)
        .into_iter()
        .find(|&step| step >= least_step)
        .unwrap_or(10.0 * decade);
    let decimals = (-step.log10() - 0.01).ceil() as usize;
    let counts = (low / step).ceil() as i64..=(high / step).floor() as i64;
    counts.map(move |count| (count as f64 * step, format!("{:.decimals$}", count as f64 * step)))
}
