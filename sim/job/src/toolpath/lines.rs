//! Marking lines.

use super::drive::Drive;
use super::tones::Curve;
use super::{Work, route};
use crate::{JobError, Settings, advice};
use pyrotwin_artwork::Point;

impl Work<'_> {
    /// Each line comes with its darkness, from 0 to 1, which its middle is to have.
    pub(super) fn mark(&mut self, lines: &[(&[Point], f64)], settings: &Settings) -> Result<(), JobError> {
        let Some(darkest) = lines.iter().map(|line| line.1).reduce(f64::max) else { return Ok(()) };
        let (bench, width_mm) = (self.bench, self.bench.line_width_mm());
        let curve = Curve::of_energy(bench.material, width_mm, |line_j_mm| {
            bench.material.lightness(line_j_mm / width_mm)
        });
        let [x_mm_min, y_mm_min, _] = bench.machine.settings.max_speed_mm_min;
        let drive =
            Drive::new(bench, settings, &curve, f64::from(x_mm_min.min(y_mm_min)) / 60.0, &mut self.notes)?;
        let (passes, energy_j_mm) =
            (settings.passes.unwrap_or(1), |darkness| curve.amount_for(darkness, drive.black_j_mm));
        self.notes.extend(advice::on_depth(bench, f64::from(passes) * energy_j_mm(darkest) / width_mm));

        let shapes: Vec<&[Point]> = lines.iter().map(|line| line.0).collect();
        // A whole pass at a time, which lets each line cool.
        for _ in 0..passes {
            for (index, points) in route::shortest(&shapes, self.writer.head()) {
                let length_mm: f64 = points.windows(2).map(|side| side[0].distance(side[1])).sum();
                let beam = drive.beam(energy_j_mm(lines[index].1), length_mm / (points.len() - 1) as f64);
                self.writer.travel_to(points[0]);
                points[1..].iter().for_each(|&point| self.writer.burn_to(point, beam));
            }
            self.writer.check_length()?;
        }
        Ok(())
    }
}
