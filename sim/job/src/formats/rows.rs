//! The PLED's job: a grid of pixels in eight shades, burned row by row.

use super::pixels::{PixelGrid, lit, table_pixels};
use crate::options::refuse;
use crate::{JobError, Step};
use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_core::dialect::pled_rows::{HIGHEST_COORDINATE, SHADE_MS};

/// The time at full power on a pixel of each shade that burns, darkest first.
pub fn shade_times_ms() -> [f64; BLANK as usize] {
    std::array::from_fn(|shade| SHADE_MS[shade].into())
}

/// The shade that is not burned.
pub const BLANK: u8 = 7;
/// What the device's buffer holds.
pub(crate) const LONGEST_ROW_PIXELS: u16 = 1600;
const USUAL_DWELL_MS: u16 = 500;

/// A whole job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PixelRows {
    /// Columns and rows.
    pub size: [u16; 2],
    /// The top left pixel.
    pub offset: [u16; 2],
    /// The unlit wait once the head has got there.
    pub dwell_ms: u16,
    /// From the top down. The first runs to the right, the second to the left, and so on.
    pub rows: Vec<Row>,
}

/// What is sent and burned at a time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// The least G-code line that this row or any later one burns; the job's last if none burns.
    pub line: usize,
    /// In the order of burning.
    pub pixels: Vec<Pixel>,
}

/// One pixel. Its position includes the job's offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pixel {
    /// From the left.
    pub x: u16,
    /// From the top.
    pub y: u16,
    /// From 0, the darkest, to [`BLANK`].
    pub shade: u8,
}

impl PixelRows {
    /// Paints the lit strokes onto pixels, and gives each the shade whose dose is nearest.
    ///
    /// The grid holds all that burns, and all of `cover`, which is in machine coordinates.
    pub fn from_steps(
        steps: &[(usize, Step)],
        machine: &Machine,
        cover: Option<Rect>,
    ) -> Result<Self, JobError> {
        Ok(Doses::of(steps, machine, cover.filter(|_| lit(steps).next().is_some()))?.in_shades())
    }

    /// The device burns on its way to a pixel: left of it in one row, and right of it in the next. This sends
    /// the leftward rows a pixel further, so that all line up. At the table's left edge there is no room.
    pub fn line_up(&mut self) {
        if self.offset[0] > 0 && self.size[0] > 1 {
            let leftward = self.rows.iter_mut().skip(1).step_by(2);
            leftward.flat_map(|row| &mut row.pixels).for_each(|pixel| pixel.x -= 1);
        }
    }
}

/// What each pixel is meant to get, before that is rounded to a shade.
#[derive(Clone, Debug, Default)]
pub struct Doses {
    size: [u16; 2],
    offset: [u16; 2],
    /// At full power, row by row from the top left.
    pub times_ms: Vec<f32>,
    lines: Vec<usize>,
    dwell_ms: Option<u16>,
}

impl Doses {
    /// The first half of [`PixelRows::from_steps`].
    pub fn of(steps: &[(usize, Step)], machine: &Machine, cover: Option<Rect>) -> Result<Self, JobError> {
        let last_line = steps.iter().map(|step| step.0).max().unwrap_or(0);
        let (grid, last) = (PixelGrid::new(machine, steps), table_pixels(machine));
        let mut bounds = None;
        paint(steps, &grid, last, |_, pixel, _| Rect::grow(&mut bounds, pixel));
        if let Some(Rect { min_mm: [left, bottom], max_mm: [right, top] }) = cover {
            let first = grid.of([left, top]).map(f64::ceil);
            let beyond = grid.of([right, bottom]).map(f64::ceil);
            for corner in [first, [0, 1].map(|axis| (beyond[axis] - 1.0).max(first[axis]))] {
                Rect::grow(&mut bounds, [0, 1].map(|axis| corner[axis].clamp(0.0, last[axis])));
            }
        }
        let Some(bounds) = bounds else { return Ok(Self::default()) };
        let [columns, rows] = bounds.size_mm().map(|between| between + 1.0);
        let widest_mm = f64::from(LONGEST_ROW_PIXELS) * machine.pixel_mm;
        refuse(
            columns > LONGEST_ROW_PIXELS.into(),
            &format!(
                "its rows are {columns} pixels long, and the `pled` dialect carries {LONGEST_ROW_PIXELS}, \
                 which is {widest_mm:.0} mm"
            ),
        )?;
        let farthest = bounds.max_mm[0].max(bounds.max_mm[1]);
        refuse(
            farthest > HIGHEST_COORDINATE.into(),
            &format!(
                "it lies up to {farthest} pixels from the top left, and the `pled` dialect counts to {HIGHEST_COORDINATE}"
            ),
        )?;

        let mut times_ms = vec![0.0; (columns * rows) as usize];
        let mut lines = vec![last_line; rows as usize];
        paint(steps, &grid, last, |line, pixel, time_ms| {
            let [column, row] = [0, 1].map(|axis| (pixel[axis] - bounds.min_mm[axis]) as usize);
            times_ms[row * columns as usize + column] += time_ms as f32;
            lines[row] = lines[row].min(line);
        });
        (1..lines.len()).rev().for_each(|row| lines[row - 1] = lines[row - 1].min(lines[row]));
        let [size, offset] = [[columns, rows], bounds.min_mm].map(|pair| pair.map(|pixels| pixels as u16));
        let dwell_ms = opening_dwell(steps).map(|(_, seconds)| (1000.0 * seconds).round() as u16);
        Ok(Self { size, offset, times_ms, lines, dwell_ms })
    }

    pub(super) fn in_shades(&self) -> PixelRows {
        let Self { size, offset, .. } = *self;
        let row = |((times_ms, &line), row): ((&[f32], &usize), u16)| {
            let pixel = |(&time_ms, x): (&f32, u16)| Pixel {
                x,
                y: offset[1] + row,
                shade: nearest_shade(time_ms.into()),
            };
            let mut pixels: Vec<Pixel> = times_ms.iter().zip(offset[0]..).map(pixel).collect();
            if row % 2 == 1 {
                pixels.reverse();
            }
            Row { line, pixels }
        };
        let rows = self.times_ms.chunks(size[0].max(1).into()).zip(&self.lines).zip(0..).map(row).collect();
        PixelRows { size, offset, dwell_ms: self.dwell_ms.unwrap_or(USUAL_DWELL_MS), rows }
    }
}

/// The line and the seconds of the one dwell that rows can carry: unlit, short, and before anything burns.
pub fn opening_dwell(steps: &[(usize, Step)]) -> Option<(usize, f32)> {
    let mut before =
        steps.iter().take_while(|(_, step)| !matches!(step, Step::Stroke(stroke) if stroke.is_lit()));
    before.find_map(|&(line, step)| match step {
        Step::Dwell { seconds: seconds @ ..0.9995, power: 0.0, .. } => Some((line, seconds)),
        _ => None,
    })
}

/// The shade whose time at full power is nearest. That of [`BLANK`] is none.
pub fn nearest_shade(time_ms: f64) -> u8 {
    let time_of = |shade: u8| shade_times_ms().get(usize::from(shade)).copied().unwrap_or(0.0);
    (0..BLANK).find(|&shade| time_ms > 0.5 * (time_of(shade) + time_of(shade + 1))).unwrap_or(BLANK)
}

/// Gives `add` a line, a pixel and a time wherever a stroke passes a pixel's centre along its longer axis.
fn paint(
    steps: &[(usize, Step)],
    grid: &PixelGrid,
    last: [f64; 2],
    mut add: impl FnMut(usize, [f64; 2], f64),
) {
    for (line, stroke) in lit(steps) {
        let [from, to] = grid.ends(stroke);
        let by = [to[0] - from[0], to[1] - from[1]];
        let (along, across) = if by[0].abs() >= by[1].abs() { (0, 1) } else { (1, 0) };
        let slope = by[across] / by[along];
        let time_ms = grid.time_ms(stroke) * libm::hypot(1.0, slope);
        let [first, beyond] = [from[along].min(to[along]), from[along].max(to[along])]
            .map(|at| at.ceil().clamp(0.0, last[along] + 1.0) as u32);
        for centre in (first..beyond).map(f64::from) {
            let mut pixel = [centre; 2];
            pixel[across] = (from[across] + slope * (centre - from[along])).round();
            if (0.0..=last[across]).contains(&pixel[across]) {
                add(line, pixel, time_ms);
            }
        }
    }
}
