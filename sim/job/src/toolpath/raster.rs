//! Engraving greys, row by row.

use super::dither::Dither;
use super::drive::Drive;
use super::shades::{self, LUMAS_PER_SHADE};
use super::tones::{Curve, darkness};
use super::writer::Beam;
use super::{Bench, Work};
use crate::piece::{Artwork, Piece, bounds_of, pose};
use crate::{JobError, Mode, Settings, advice, corner_on_bed_mm};
use image::GrayImage;
use pyrotwin_artwork::{Affine, Point};
use pyrotwin_catalog::Rect;

const MOST_CELLS: f64 = 120e6;
/// Along a row the beam can switch anywhere, so a drawing's edges are placed more finely than the pitch.
const CELLS_PER_PITCH_OF_DRAWING: f64 = 3.0;
/// Overscan is rounded up to this, so even the least takes up a belt's slack.
const OVERSCAN_STEP_MM: f64 = 0.1;

/// The rows that cover a piece, each cut into cells.
pub(super) struct Grid {
    /// From the plaque to columns and rows, which count from the start of the first row.
    pub to_cells: Affine,
    pub cells: [u32; 2],
    pub pitch_mm: f64,
    cell_mm: f64,
    /// The way that a row runs.
    direction: [f64; 2],
    bounds: Rect,
}

impl Grid {
    pub fn over(piece: &Piece, bench: &Bench, settings: &Settings) -> Result<Self, JobError> {
        let (pitch_mm, to_rows) =
            (bench.pitch_mm(settings), pose(false, -settings.scan_angle_deg.unwrap_or(0.0)));
        let area = bounds_of(piece.artwork.area(), to_rows * piece.placement);
        let is_fine = matches!(piece.artwork, Artwork::Drawing(_))
            && matches!(settings.mode.unwrap_or_default(), Mode::Grey | Mode::Threshold);
        let [columns, rows] = area.size_mm().map(|side_mm| (side_mm / pitch_mm).round().max(1.0));
        let columns = columns * if is_fine { CELLS_PER_PITCH_OF_DRAWING } else { 1.0 };
        if columns * rows > MOST_CELLS {
            return Err(JobError::BadOption(format!(
                "a pitch of {pitch_mm} mm makes more than the limit of {} million pixels; choose a wider one",
                MOST_CELLS / 1e6
            )));
        }
        // The rows keep their pitch exactly, since it is usually a whole number of steps.
        let (cell_mm, top_mm) =
            (area.size_mm()[0].max(1e-6) / columns, area.centre_mm()[1] + 0.5 * rows * pitch_mm);
        let to_cells = Affine::scale_non_uniform(1.0 / cell_mm, -1.0 / pitch_mm)
            * Affine::translate((-area.min_mm[0], -top_mm))
            * to_rows;
        let [cosine, _, sine, ..] = to_rows.as_coeffs();
        let cells = [columns as u32, rows as u32];
        Ok(Self { to_cells, cells, pitch_mm, cell_mm, direction: [cosine, sine], bounds: piece.bounds() })
    }

    /// The most that the head can do along a row, given what each axis can.
    fn limit(&self, of_axes: [f32; 3]) -> f64 {
        (f64::from(of_axes[0]) / self.direction[0].abs()).min(f64::from(of_axes[1]) / self.direction[1].abs())
    }
}

/// Neighbouring cells of one luma.
struct Run {
    edges: [usize; 2],
    beam: Beam,
}

impl Work<'_> {
    pub(super) fn engrave(
        &mut self,
        mut lumas: GrayImage,
        grid: &Grid,
        settings: &Settings,
    ) -> Result<(), JobError> {
        let (bench, mode) = (self.bench, settings.mode.unwrap_or_default());
        let threshold = 2.55 * settings.threshold_percent.unwrap_or(50.0);
        lumas.iter_mut().for_each(|luma| {
            *luma = match mode {
                _ if darkness(*luma) == 0.0 => 255,
                Mode::Threshold if f64::from(*luma) < threshold => 0,
                Mode::Threshold => 255,
                Mode::Shades => *luma | (LUMAS_PER_SHADE - 1),
                _ => *luma,
            }
        });
        let Some(darkest) = lumas.iter().copied().min().filter(|&luma| luma < 255) else { return Ok(()) };
        let swatch = bench.swatch(settings);

        if mode == Mode::Shades {
            let beams = shades::beams(bench, settings, &mut self.notes);
            let beam = |luma: u8| beams.get(usize::from(luma / LUMAS_PER_SHADE)).copied();
            let energy_j_mm = |luma: u8| {
                let spare_w =
                    |beam: Beam| beam.power * bench.machine.laser.power_w - bench.material.heat.threshold_w;
                beam(luma).map_or(0.0, |beam| 60.0 * spare_w(beam).max(0.0) / beam.feed_mm_min)
            };
            self.notes.extend(advice::on_rows(bench, settings, &swatch, energy_j_mm(darkest)));
            self.notes.extend(advice::on_shades(bench, settings, &swatch, &lumas, energy_j_mm));
            return self.scan(&lumas, grid, settings, |luma, _| beam(luma));
        }

        let width_mm = swatch.line_width_mm().min(grid.pitch_mm);
        let curve = Curve::of_energy(bench.material, width_mm, |line_j_mm| swatch.lightness(line_j_mm));
        let top_speed_mm_s = grid.limit(bench.machine.settings.max_speed_mm_min) / 60.0;
        let drive = Drive::new(bench, settings, &curve, top_speed_mm_s, &mut self.notes)?;
        let energies_j_mm: [f64; 256] =
            std::array::from_fn(|luma| curve.amount_for(darkness(luma as u8), drive.black_j_mm));
        let energy_j_mm = |luma: u8| energies_j_mm[usize::from(luma)];
        self.notes.extend(advice::on_shades(bench, settings, &swatch, &lumas, energy_j_mm));
        let dither = Dither::of(mode);
        dither.into_iter().for_each(|dither| dither.apply(&mut lumas, &swatch, drive.black_j_mm));
        self.notes.extend(advice::on_rows(
            bench,
            settings,
            &swatch,
            energy_j_mm(dither.map_or(darkest, |_| 0)),
        ));
        self.scan(&lumas, grid, settings, |luma, length_mm| {
            (luma < 255).then(|| drive.beam(energy_j_mm(luma), length_mm))
        })
    }

    /// `beam` is given a run's luma and its length.
    fn scan(
        &mut self,
        lumas: &GrayImage,
        grid: &Grid,
        settings: &Settings,
        beam: impl Fn(u8, f64) -> Option<Beam>,
    ) -> Result<(), JobError> {
        let mut is_forwards = true;
        for _ in 0..settings.passes.unwrap_or(1) {
            for (row, lumas) in lumas.chunks_exact(lumas.width() as usize).enumerate() {
                let mut edge = 0;
                let run = |cells: &[u8]| {
                    edge += cells.len();
                    let beam = beam(cells[0], cells.len() as f64 * grid.cell_mm)?;
                    Some(Run { edges: [edge - cells.len(), edge], beam })
                };
                let mut runs: Vec<Run> = lumas.chunk_by(u8::eq).filter_map(run).collect();
                if !is_forwards {
                    runs.reverse();
                    runs.iter_mut().for_each(|run| run.edges.reverse());
                }
                self.scan_row(row, &runs, grid, settings);
                is_forwards ^= !runs.is_empty() && settings.one_way != Some(true);
                self.writer.check_length()?;
            }
        }
        Ok(())
    }

    fn scan_row(&mut self, row: usize, runs: &[Run], grid: &Grid, settings: &Settings) {
        let (Some(first), Some(last)) = (runs.first(), runs.last()) else { return };
        let (machine, from_cells) = (self.bench.machine, grid.to_cells.inverse());
        let ahead = grid.direction.map(|part| if first.edges[0] < first.edges[1] { part } else { -part });
        let along = |from: Point, by_mm: f64| from + (ahead[0] * by_mm, ahead[1] * by_mm);
        let at = |edge: usize| {
            let Point { x, y } = from_cells * Point::new(edge as f64, row as f64 + 0.5);
            // A slanting cell's end may stick out of the artwork.
            let Rect { min_mm, max_mm } = grid.bounds;
            let inside = Point::new(x.clamp(min_mm[0], max_mm[0]), y.clamp(min_mm[1], max_mm[1]));
            along(inside, settings.scan_offset_mm.unwrap_or(machine.scan_offset_mm))
        };

        let fastest_mm_s = runs.iter().map(|run| run.beam.feed_mm_min / 60.0).fold(0.0, f64::max);
        let run_up_mm = fastest_mm_s * fastest_mm_s / (2.0 * grid.limit(machine.settings.acceleration_mm_s2));
        let far_mm = [0, 1].map(|axis| machine.reach().max_mm[axis] - corner_on_bed_mm(machine)[axis]);
        // Unless it was asked for, overscan stops at the plaque's corner and at the bed's far edges.
        let beyond = |end: Point, sign: f64| {
            let room_mm = |axis: usize, at_mm: f64| match sign * ahead[axis] {
                0.0 => f64::INFINITY,
                part => (if part > 0.0 { far_mm[axis] } else { 0.0 } - at_mm) / part,
            };
            let needed_mm = ((run_up_mm / OVERSCAN_STEP_MM).ceil() * OVERSCAN_STEP_MM)
                .min(room_mm(0, end.x))
                .min(room_mm(1, end.y));
            along(end, sign * settings.overscan_mm.unwrap_or(needed_mm.max(0.0)))
        };

        self.writer.travel_to(beyond(at(first.edges[0]), -1.0));
        for run in runs {
            self.writer.travel_to(at(run.edges[0]));
            self.writer.burn_to(at(run.edges[1]), run.beam);
        }
        self.writer.travel_to(beyond(at(last.edges[1]), 1.0));
    }
}
