//! Reading a burned card from a photograph.

mod marks;
mod view;

use crate::card::{CELL_MM, CELL_SPACING_MM, CHECK_BITS, CODE_OPENING, Cell, MARKS_MM, area_round};
use crate::{CalibrationError, Card, Reading, Readings};
use image::{DynamicImage, RgbImage, imageops};
use pyrotwin_catalog::Rect;
use pyrotwin_catalog::material::{GrainAxis, Rgb, luminance_of};
use pyrotwin_job::Picture;
use view::{Perspective, View};

/// Marks are looked for in a copy no larger than this.
const SEARCH_PIXELS: u32 = 1600;
const MOST_CANDIDATES: usize = 10;
const LEAST_PIXELS_PER_MM: f64 = 2.0;
/// A cell's rim is left out, and so is the stained wood beside it.
const RIM_MM: f64 = 0.9;
/// Bare wood brighter than this has lost its true brightness; darker, and char is lost in noise.
const BRIGHTEST_BARE: f32 = 0.97;
const DIMMEST_BARE: f32 = 0.015;

/// A photograph in which a card has been found.
pub struct Photograph {
    pixels: RgbImage,
    perspective: Perspective,
    code: u32,
}

impl Photograph {
    /// Finds the card in a picture file. It may lie at any angle, and be seen from one side.
    pub fn decode(bytes: &[u8]) -> Result<Self, CalibrationError> {
        // Read as artwork first, for the limits and the checks. A rare kind of file yields no colours.
        let greys = DynamicImage::ImageLuma8(Picture::decode(bytes)?.on_white());
        let pixels = image::load_from_memory(bytes).unwrap_or(greys).into_rgb8();

        let shrink = pixels.width().max(pixels.height()).div_ceil(SEARCH_PIXELS);
        let [columns, rows] = [pixels.width(), pixels.height()].map(|count| (count / shrink).max(1));
        let mut marks = marks::find(&imageops::grayscale(&imageops::thumbnail(&pixels, columns, rows)));
        marks.truncate(MOST_CANDIDATES);
        let scales =
            [f64::from(pixels.width()) / f64::from(columns), f64::from(pixels.height()) / f64::from(rows)];
        marks.iter_mut().for_each(|mark| *mark = [0, 1].map(|axis| mark[axis] * scales[axis]));

        let found = orders(&marks).map(Perspective::through).find_map(|perspective| {
            let view = View { photograph: &pixels, perspective };
            Some((perspective, view.code(view.marks_tone()?)))
                .filter(|(_, code)| code >> CHECK_BITS == CODE_OPENING)
        });
        let (perspective, code) = found.ok_or(CalibrationError::NoCard(marks.len()))?;
        Ok(Self { pixels, perspective, code })
    }

    /// Whether this is the card that it shows.
    pub fn shows(&self, card: &Card) -> bool {
        self.code == card.code()
    }

    /// Each cell against the bare wood on both sides of it, which has the same light and the same grain.
    pub fn read(&self, card: &Card) -> Result<Readings, CalibrationError> {
        if !self.shows(card) {
            return Err(CalibrationError::OtherMachine);
        }
        let pixels_per_mm = |side: usize| {
            let ends_mm = [MARKS_MM[side], MARKS_MM[(side + 1) % 4]];
            let apart = |[from, to]: [[f64; 2]; 2]| libm::hypot(to[0] - from[0], to[1] - from[1]);
            apart(ends_mm.map(|end_mm| self.perspective.pixel(end_mm))) / apart(ends_mm)
        };
        if (0..4).any(|side| pixels_per_mm(side) < LEAST_PIXELS_PER_MM) {
            return Err(CalibrationError::PoorPhotograph("the card is too small in it; come closer"));
        }

        let (grain, cells) = (self.grain(card), card.cells().collect::<Vec<Cell>>());
        let bares: Vec<Rgb> = cells.iter().map(|cell| self.bare_at(cell, grain)).collect();
        let is_common =
            |holds: fn(&Rgb) -> bool| 4 * bares.iter().filter(|bare| holds(bare)).count() > bares.len();
        if is_common(|bare| bare[1] > BRIGHTEST_BARE) {
            return Err(CalibrationError::PoorPhotograph(
                "the bare wood is burnt out to white; take it darker",
            ));
        } else if is_common(|bare| luminance_of(*bare) < DIMMEST_BARE) {
            return Err(CalibrationError::PoorPhotograph("it is too dark to measure; take it in more light"));
        }
        let reading = |(cell, bare): (&Cell, &Rgb)| {
            let colour = self.colour(cell.area().padded(-RIM_MM));
            Reading {
                power_w: cell.power_percent / 100.0 * card.machine.laser.power_w,
                speed_mm_min: cell.speed_mm_min,
                tint: [0, 1, 2].map(|channel| colour[channel] / bare[channel].max(1e-4)),
            }
        };
        let mut readings = Readings::new(cells.iter().zip(&bares).map(reading).collect(), &card.machine);
        readings.grain = grain;
        Ok(readings)
    }

    pub(crate) fn colour(&self, area: Rect) -> Rgb {
        View { photograph: &self.pixels, perspective: self.perspective }.colour(area)
    }

    pub(crate) fn bare_at(&self, cell: &Cell, grain: GrainAxis) -> Rgb {
        let [before, after] = self.ribs(cell, grain as usize);
        [0, 1, 2].map(|channel| 0.5 * (before[channel] + after[channel]))
    }

    /// The bare wood before and after a cell, along an axis.
    fn ribs(&self, cell: &Cell, axis: usize) -> [Rgb; 2] {
        [-0.5, 0.5].map(|side| {
            let (mut middle_mm, mut size_mm) = (cell.middle_mm, CELL_MM);
            middle_mm[axis] += side * CELL_SPACING_MM[axis];
            size_mm[axis] = CELL_SPACING_MM[axis] - CELL_MM[axis];
            self.colour(area_round(middle_mm, size_mm).padded(-RIM_MM))
        })
    }

    /// Streaks run along the grain, so wood changes faster across it.
    pub(crate) fn grain(&self, card: &Card) -> GrainAxis {
        let change = |axis: usize| {
            let step = |cell: Cell| {
                let corner_mm = [0, 1].map(|axis| cell.middle_mm[axis] + 0.5 * CELL_SPACING_MM[axis]);
                let [first, second] = [-0.4, 0.4].map(|by_mm| {
                    let mut middle_mm = corner_mm;
                    middle_mm[axis] += by_mm;
                    luminance_of(self.colour(area_round(middle_mm, [0.8; 2])))
                });
                (first - second).abs() / (first + second)
            };
            card.cells().map(step).sum::<f32>()
        };
        // The card asks for the grain along X, so a doubt goes that way.
        if change(0) > 1.3 * change(1) { GrainAxis::Y } else { GrainAxis::X }
    }
}

/// Every way in which four of these could be the card's corners, seen as it is or in a mirror.
fn orders(marks: &[[f64; 2]]) -> impl Iterator<Item = [[f64; 2]; 4]> {
    let choices = (0_u32..1 << marks.len()).filter(|choice| choice.count_ones() == 4);
    choices.flat_map(|choice| {
        let mut corners: Vec<[f64; 2]> =
            (0..marks.len()).filter(|mark| choice >> mark & 1 == 1).map(|mark| marks[mark]).collect();
        let middle = [0, 1].map(|axis| corners.iter().map(|corner| corner[axis]).sum::<f64>() / 4.0);
        let angle = |corner: &[f64; 2]| libm::atan2(corner[1] - middle[1], corner[0] - middle[0]);
        corners.sort_by(|left, right| angle(left).total_cmp(&angle(right)));
        let ways = [3, 1].into_iter().flat_map(|step| (0..4).map(move |first| (first, step)));
        ways.map(move |(first, step)| std::array::from_fn(|corner| corners[(first + step * corner) % 4]))
    })
}
