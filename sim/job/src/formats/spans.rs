//! The FP LaserEngraver's job: runs along X at full power, each with a whole time for a pixel.

use super::pixels::{PixelGrid, lit, table_pixels};
use crate::options::refuse;
use crate::{JobError, Step};
use pyrotwin_catalog::Machine;

/// The most that a pixel can be given.
pub const LONGEST_TIME_MS: u16 = 5000;
/// The device holds its numbers in 16 bits, with a sign.
pub(crate) const LAST_POSITION: u16 = i16::MAX as u16;
const MOST_SPANS: usize = 20_000_000;
/// A time within this share of a whole one is that one, blurred by the rounding of a feed or a power.
const WHOLE_WITHIN: f64 = 0.003;

/// One instruction: travel to `x[0]`, then burn until the head is at `x[1]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// The nominal time on each pixel, from 1 to [`LONGEST_TIME_MS`].
    pub time_ms: u16,
    /// Pixels from the left.
    pub x: [u16; 2],
    /// Pixels from the top.
    pub y: u16,
    /// The line that it comes from.
    pub line: usize,
}

/// The spans that give each lit stroke its energy, in the strokes' order. What is off the table is left out.
pub fn from_steps(steps: &[(usize, Step)], machine: &Machine) -> Result<Vec<Span>, JobError> {
    let grid = PixelGrid::new(machine, steps);
    let mut cutter = Cutter {
        last: table_pixels(machine).map(|pixels| (pixels - 1.0).min(LAST_POSITION.into())),
        spot_pixels: (machine.laser.spot_mm[0] / machine.pixel_mm).floor().max(1.0),
        owed_ms: [0.0; 2],
        spans: Vec::new(),
    };
    let too_many = format!("it makes more than the limit of {} million spans", MOST_SPANS / 1_000_000);
    for (line, stroke) in lit(steps) {
        let ([from, to], time_ms) = (grid.ends(stroke), grid.time_ms(stroke));
        if from[1] == to[1] {
            cutter.level(line, [from[0], to[0]].map(f64::round), from[1].round(), time_ms, true);
        } else {
            cutter.slanting(line, from, to, time_ms);
        }
        refuse(cutter.spans.len() > MOST_SPANS, &too_many)?;
    }
    Ok(cutter.spans)
}

struct Cutter {
    last: [f64; 2],
    spot_pixels: f64,
    /// What rounding has held back: from times under 1 ms, and from the rest. The second would blot the first.
    owed_ms: [f64; 2],
    spans: Vec<Span>,
}

impl Cutter {
    /// Each row gets the energy of the part of the stroke that crosses it.
    fn slanting(&mut self, line: usize, from: [f64; 2], to: [f64; 2], time_ms: f64) {
        let by = [to[0] - from[0], to[1] - from[1]];
        let (whole_ms, way) = (time_ms * libm::hypot(by[0], by[1]), by[1].signum());
        let [first, last] = [from[1], to[1]].map(|y| y.round().clamp(-1.0, self.last[1] + 2.0));
        for y in (0..=(last - first).abs() as u32).map(|row| first + way * f64::from(row)) {
            let shares = [-0.5, 0.5].map(|edge| ((y + way * edge - from[1]) / by[1]).clamp(0.0, 1.0));
            let exact = shares.map(|share| from[0] + share * by[0]);
            let mut x = exact.map(f64::round);
            if x[0] == x[1] {
                // The pixel that the stroke's middle is in. The table's edges belong to the pixels beside them.
                let middle = 0.5 * (exact[0] + exact[1]);
                let left = middle.floor();
                let inside = left.min(self.last[0] - 1.0).max(0.0);
                let left = if (inside - left).abs() <= 1.0 { inside } else { left };
                x = if by[0] < 0.0 { [left + 1.0, left] } else { [left, left + 1.0] };
            }
            self.level(line, x, y, whole_ms * (shares[1] - shares[0]) / (x[1] - x[0]).abs(), false);
        }
    }

    /// With `may_cut`, a time between two whole ones is made of short pieces of each.
    fn level(&mut self, line: usize, x: [f64; 2], y: f64, time_ms: f64, may_cut: bool) {
        // The table's front edge is one beyond its last row.
        if !(0.0..=self.last[1] + 1.0).contains(&y) {
            return;
        }
        let ([from, to], y) = (x.map(|at| at.clamp(0.0, self.last[0])), y.min(self.last[1]) as u16);
        let (length, way) = ((to - from).abs(), (to - from).signum());
        let time_ms = time_ms.min(LONGEST_TIME_MS.into());
        let is_whole = (time_ms - time_ms.round()).abs() <= WHOLE_WITHIN * time_ms;
        // The longer the time, the less a millisecond shows, and the longer a piece may be.
        let piece = match time_ms {
            _ if is_whole => length,
            ..1.0 => self.spot_pixels,
            _ if may_cut => (2.0 * self.spot_pixels * time_ms).round(),
            _ => length,
        };
        let (first, mut done) = (self.spans.len(), 0.0);
        while done < length {
            let pixels = piece.min(length - done);
            let (lit_pixels, time_ms) =
                if is_whole { (pixels, time_ms.round()) } else { self.rounded(pixels, time_ms) };
            let x = [done, done + lit_pixels].map(|along| (from + way * along) as u16);
            match self.spans[first..].last_mut() {
                Some(last) if last.x[1] == x[0] && last.time_ms == time_ms as u16 => last.x[1] = x[1],
                _ if lit_pixels > 0.0 => self.spans.push(Span { time_ms: time_ms as u16, x, y, line }),
                _ => {}
            }
            done += pixels;
        }
    }

    /// How many of some pixels to burn, and for what whole time, so that as little as possible is owed.
    fn rounded(&mut self, pixels: f64, time_ms: f64) -> (f64, f64) {
        let owed_ms = &mut self.owed_ms[usize::from(time_ms >= 1.0)];
        *owed_ms += pixels * time_ms;
        let (lit_pixels, whole_ms) = if time_ms < 1.0 {
            (owed_ms.round().clamp(0.0, pixels), 1.0)
        } else {
            (pixels, (*owed_ms / pixels).round().clamp(time_ms.floor(), time_ms.ceil()))
        };
        *owed_ms -= lit_pixels * whole_ms;
        (lit_pixels, whole_ms)
    }
}
