//! Engraving greys, row by row.

use super::dither::Dither;
use super::drive::Drive;
use super::shades::{self, LUMAS_PER_SHADE};
use super::tones::{Curve, darkness};
use super::writer::Beam;
use super::{Bench, Work};
use crate::piece::{Artwork, Piece, bounds_of, pose};
use crate::{JobError, Mode, Settings, Tool, advice};
use image::GrayImage;
use pyrotwin_artwork::Affine;
use pyrotwin_catalog::Rect;

const MOST_CELLS: f64 = 120e6;
/// Along a row the beam can switch anywhere, so a drawing's edges are placed more finely than the pitch.
const CELLS_PER_PITCH_OF_DRAWING: f64 = 3.0;

/// The rows that cover a piece, each cut into cells.
pub(super) struct Grid {
    /// From the plaque to columns and rows, which count from the start of the first row.
    pub to_cells: Affine,
    pub cells: [u32; 2],
    pub pitch_mm: f64,
    pub cell_mm: f64,
    /// The size of the pixels that a picture is brought to.
    pub finest_mm: f64,
    /// The way that a row runs.
    pub direction: [f64; 2],
    pub bounds: Rect,
}

impl Grid {
    pub(crate) fn over(piece: &Piece, bench: &Bench, settings: &Settings) -> Result<Self, JobError> {
        let (pitch_mm, to_rows) =
            (bench.pitch_mm(settings), pose(false, -settings.scan_angle_deg.unwrap_or(0.0)));
        let area = bounds_of(piece.artwork.area(), to_rows * piece.placement);
        let pixel_mm = bench.has_whole_pixels(settings).then_some(bench.machine.pixel_mm);
        let is_fine = matches!(piece.artwork, Artwork::Drawing(_))
            && pixel_mm.is_none()
            && matches!(settings.mode.unwrap_or_default(), Mode::Grey | Mode::Threshold);
        let sides_mm = [pixel_mm.unwrap_or(pitch_mm), pitch_mm];
        let [columns, rows] = [0, 1].map(|axis| (area.size_mm()[axis] / sides_mm[axis]).round().max(1.0));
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
        let (cell_mm, left_mm) = match pixel_mm {
            Some(pixel_mm) => (pixel_mm, area.centre_mm()[0] - 0.5 * columns * pixel_mm),
            None => (cell_mm, area.min_mm[0]),
        };
        let to_cells = Affine::scale_non_uniform(1.0 / cell_mm, -1.0 / pitch_mm)
            * Affine::translate((-left_mm, -top_mm))
            * to_rows;
        let [cosine, _, sine, ..] = to_rows.as_coeffs();
        let cells = [columns as u32, rows as u32];
        let bounds = piece.bounds().padded(pixel_mm.map_or(0.0, |pixel_mm| 0.5 * pixel_mm));
        let finest_mm = pitch_mm.min(sides_mm[0]);
        Ok(Self { to_cells, cells, pitch_mm, cell_mm, finest_mm, direction: [cosine, sine], bounds })
    }

    /// The most that the head can do along a row, given what each axis can.
    pub(crate) fn limit(&self, of_axes: [f32; 3]) -> f64 {
        (f64::from(of_axes[0]) / self.direction[0].abs()).min(f64::from(of_axes[1]) / self.direction[1].abs())
    }
}

impl Work<'_> {
    pub(super) fn engrave(
        &mut self,
        mut lumas: GrayImage,
        grid: &Grid,
        settings: &Settings,
    ) -> Result<(), JobError> {
        let (bench, mode) = (self.bench, settings.mode.unwrap_or_default());
        if bench.tool == Tool::Pen {
            return self.hatch(lumas, grid, settings);
        } else if let Some(black_ms) = settings.black_ms() {
            lumas.iter_mut().filter(|luma| darkness(**luma) == 0.0).for_each(|luma| *luma = 255);
            return self.engrave_timed(lumas, grid, settings, black_ms);
        }
        let threshold = settings.threshold_luma();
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
        let settings = &bench.a_byte_a_pixel(settings, &curve, &mut self.notes);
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
}
