//! Looking at the card through the photograph's perspective.

use crate::Card;
use crate::card::{CODE_BITS, MARK_RADII_MM, MARKS_MM, SQUARE_MM, area_round};
use image::RgbImage;
use pyrotwin_catalog::Rect;
use pyrotwin_catalog::material::{Rgb, light_of, luminance_of};
use std::sync::LazyLock;

/// An area is sampled this finely, which is no simple share of a pitch.
const SAMPLE_MM: f64 = 0.083;

/// The light that each sRGB level stands for.
static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| std::array::from_fn(|level| light_of(level as u8)));

/// A projection from the card's millimetres to the photograph's pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Perspective([[f64; 3]; 3]);

impl Perspective {
    /// The one that puts the card's four marks at these pixels.
    pub(crate) fn through([first, second, third, fourth]: [[f64; 2]; 4]) -> Self {
        let less = |left: [f64; 2], right: [f64; 2]| [left[0] - right[0], left[1] - right[1]];
        let cross = |left: [f64; 2], right: [f64; 2]| left[0] * right[1] - left[1] * right[0];
        // What keeps the four from being a parallelogram is what makes the far side smaller.
        let (to_second, to_fourth) = (less(second, third), less(fourth, third));
        let bend = less(less(first, second), less(fourth, third));
        let across = cross(bend, to_fourth) / cross(to_second, to_fourth);
        let up = cross(to_second, bend) / cross(to_second, to_fourth);
        let row = |axis: usize| {
            [
                second[axis] * (1.0 + across) - first[axis],
                fourth[axis] * (1.0 + up) - first[axis],
                first[axis],
            ]
        };
        Self([row(0), row(1), [across, up, 1.0]])
    }

    pub(crate) fn pixel(&self, point_mm: [f64; 2]) -> [f64; 2] {
        let [across, up] =
            [0, 1].map(|axis| (point_mm[axis] - MARKS_MM[0][axis]) / (MARKS_MM[2][axis] - MARKS_MM[0][axis]));
        let [x, y, depth] = self.0.map(|row| row[0] * across + row[1] * up + row[2]);
        [x / depth, y / depth]
    }
}

pub(super) struct View<'a> {
    pub photograph: &'a RgbImage,
    pub perspective: Perspective,
}

impl View<'_> {
    /// The mean light from an area of the card.
    pub(crate) fn colour(&self, area: Rect) -> Rgb {
        let counts = area.size_mm().map(|side_mm| (side_mm / SAMPLE_MM).ceil() as usize);
        let (mut sums, last) = ([0.0; 3], [self.photograph.width() - 1, self.photograph.height() - 1]);
        for sample in (0..counts[0]).flat_map(|column| (0..counts[1]).map(move |row| [column, row])) {
            let share = |axis: usize| (sample[axis] as f64 + 0.5) / counts[axis] as f64;
            let [x, y] = self
                .perspective
                .pixel([0, 1].map(|axis| area.min_mm[axis] + share(axis) * area.size_mm()[axis]));
            let levels = self.photograph[((x as u32).min(last[0]), (y as u32).min(last[1]))].0;
            sums = [0, 1, 2].map(|channel| sums[channel] + LINEAR[usize::from(levels[channel])]);
        }
        sums.map(|sum| sum / (counts[0] * counts[1]) as f32)
    }

    fn luminance(&self, middle_mm: [f64; 2], side_mm: f64) -> f32 {
        luminance_of(self.colour(area_round(middle_mm, [side_mm; 2])))
    }

    /// A mark's luminance over that of the wood in it, if all four are whole where they should be.
    pub(crate) fn marks_tone(&self) -> Option<f32> {
        let [dot_mm, inner_mm, outer_mm] = MARK_RADII_MM;
        let mut tones = Vec::new();
        for [x_mm, y_mm] in MARKS_MM {
            for (right, up) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
                let at =
                    |radius_mm: f64| self.luminance([x_mm + right * radius_mm, y_mm + up * radius_mm], 0.6);
                tones.push(
                    Some(at(0.5 * (inner_mm + outer_mm)) / at(0.5 * (dot_mm + inner_mm)))
                        .filter(|&tone| tone < 0.9)?,
                );
            }
        }
        Some(tones.iter().sum::<f32>() / tones.len() as f32)
    }

    /// What the row of squares says, given how dark a burn is.
    pub(crate) fn code(&self, marks_tone: f32) -> u32 {
        let is_burned = |bit: &u32| {
            let [x_mm, y_mm] = Card::square_mm(*bit);
            let [below, square, above] =
                [-1.0, 0.0, 1.0].map(|up| self.luminance([x_mm, y_mm + up * SQUARE_MM], 0.5 * SQUARE_MM));
            square < marks_tone.sqrt() * 0.5 * (below + above)
        };
        (0..CODE_BITS).filter(is_burned).map(|bit| 1 << bit).sum()
    }
}
