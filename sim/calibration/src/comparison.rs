//! The picture that shows how good a fit is: measured on the left, predicted on the right.

use crate::card::{CELL_MM, CELL_SPACING_MM, Cell, area_round};
use crate::fit::lightness;
use crate::{CalibrationError, Card, Fit, Photograph};
use image::RgbImage;
use pyrotwin_catalog::Rect;
use pyrotwin_catalog::material::{Rgb, level_of, rgb_of};
use pyrotwin_job::artwork::{Affine, Fills, Font, Lettering, Strokes};

const PIXELS_PER_MM: f64 = 7.0;
const HEADING_MM: f64 = 10.0;
const GUTTER_MM: f64 = 4.0;

impl Fit {
    /// The card, squared and evenly lit, beside its cells as the fitted material burns them.
    pub fn beside_photograph(
        &self,
        photograph: &Photograph,
        card: &Card,
    ) -> Result<RgbImage, CalibrationError> {
        let (grain, bare) = (photograph.grain(card), rgb_of(self.material.colours.bare));
        let lights: Vec<([f64; 2], Rgb)> =
            card.cells().map(|cell| (cell.middle_mm, photograph.bare_at(&cell, grain))).collect();
        let mut sheet = Sheet::new(Card::SIZE_MM, bare);
        sheet.paint(0, Rect::new([0.0; 2], Card::SIZE_MM), |[x_mm, y_mm]| {
            // The light here, from the bare wood nearest.
            let (mut light, mut weights) = ([0.0; 3], 0.0);
            for (at_mm, bare) in &lights {
                let weight = ((at_mm[0] - x_mm).powi(2) + (at_mm[1] - y_mm).powi(2) + 40.0).powi(-3) as f32;
                light = [0, 1, 2].map(|channel| light[channel] + weight * bare[channel]);
                weights += weight;
            }
            let colour = photograph.colour(area_round([x_mm, y_mm], [1.0 / PIXELS_PER_MM; 2]));
            [0, 1, 2].map(|channel| colour[channel] * bare[channel] * weights / light[channel])
        });
        self.finish(sheet, "Photographed", card.cells().map(|cell: Cell| cell.middle_mm))
    }

    /// The measured cells, in their order, beside the same as the fitted material burns them.
    pub fn beside_readings(&self) -> Result<RgbImage, CalibrationError> {
        let columns = ((self.colours.len() as f64).sqrt().ceil() as usize).max(8);
        let counts = [columns, self.colours.len().div_ceil(columns)];
        let size_mm = [0, 1].map(|axis| (counts[axis] + 1) as f64 * CELL_SPACING_MM[axis]);
        let middle_mm = |cell: usize| {
            let [column, row] = [cell % columns + 1, cell / columns + 1].map(|place| place as f64);
            [column * CELL_SPACING_MM[0], size_mm[1] - row * CELL_SPACING_MM[1]]
        };
        let mut sheet = Sheet::new(size_mm, rgb_of(self.material.colours.bare));
        for (cell, [measured, _]) in self.colours.iter().enumerate() {
            sheet.paint(0, area_round(middle_mm(cell), CELL_MM), |_| *measured);
        }
        self.finish(sheet, "Measured", (0..self.colours.len()).map(middle_mm))
    }

    fn finish(
        &self,
        mut sheet: Sheet,
        heading: &str,
        middles_mm: impl Iterator<Item = [f64; 2]>,
    ) -> Result<RgbImage, CalibrationError> {
        for ([x_mm, y_mm], &[measured, predicted]) in middles_mm.zip(&self.colours) {
            sheet.paint(1, area_round([x_mm, y_mm], CELL_MM), |_| predicted);
            let error = (10.0 * (lightness(predicted) - lightness(measured))).round() / 10.0 + 0.0;
            sheet.write(1, &format!("{error:+.1}"), [x_mm, y_mm - 0.5 * CELL_SPACING_MM[1]], 1.7)?;
        }
        let at_mm = [0.5 * sheet.size_mm[0], sheet.size_mm[1] + 0.5 * HEADING_MM];
        sheet.write(0, heading, at_mm, 3.0)?;
        sheet.write(1, &format!("Predicted, with each error in L*: {:.1} RMS", self.residual), at_mm, 3.0)?;
        Ok(sheet.pixels)
    }
}

/// Two panels under their headings. Places are millimetres from a panel's lower left corner.
struct Sheet {
    pixels: RgbImage,
    size_mm: [f64; 2],
}

impl Sheet {
    fn new(size_mm: [f64; 2], bare: Rgb) -> Self {
        let [columns, rows] = [2.0 * size_mm[0] + GUTTER_MM, size_mm[1] + HEADING_MM]
            .map(|side_mm| (side_mm * PIXELS_PER_MM) as u32);
        let mut sheet = Self { pixels: RgbImage::from_pixel(columns, rows, image::Rgb([255; 3])), size_mm };
        (0..2).for_each(|panel| sheet.paint(panel, Rect::new([0.0; 2], size_mm), |_| bare));
        sheet
    }

    fn pixel_at(&self, panel: u8, [x_mm, y_mm]: [f64; 2]) -> [u32; 2] {
        let from_corner_mm =
            [x_mm + f64::from(panel) * (self.size_mm[0] + GUTTER_MM), self.size_mm[1] + HEADING_MM - y_mm];
        from_corner_mm.map(|at_mm| (at_mm * PIXELS_PER_MM).round() as u32)
    }

    fn paint(&mut self, panel: u8, area: Rect, colour: impl Fn([f64; 2]) -> Rgb) {
        let ([left, bottom], [right, top]) =
            (self.pixel_at(panel, area.min_mm), self.pixel_at(panel, area.max_mm));
        for (column, row) in (top..bottom).flat_map(|row| (left..right).map(move |column| (column, row))) {
            let [across_mm, down_mm] =
                [column - left, row - top].map(|pixels| (f64::from(pixels) + 0.5) / PIXELS_PER_MM);
            if let Some(pixel) = self.pixels.get_pixel_mut_checked(column, row) {
                pixel.0 = colour([area.min_mm[0] + across_mm, area.max_mm[1] - down_mm]).map(level_of);
            }
        }
    }

    fn write(
        &mut self,
        panel: u8,
        words: &str,
        middle_mm: [f64; 2],
        height_mm: f64,
    ) -> Result<(), CalibrationError> {
        let mut lettering = Lettering::new(words, height_mm);
        lettering.font = Font::Sans;
        let drawing = lettering.draw()?;
        let area = drawing.area().padded(0.3);
        let to_pixels = Affine::scale_non_uniform(PIXELS_PER_MM, -PIXELS_PER_MM)
            * Affine::translate((-area.min_mm[0], -area.max_mm[1]));
        let size = area.size_mm().map(|side_mm| (side_mm * PIXELS_PER_MM).ceil() as u32);
        let [left, top] =
            self.pixel_at(panel, [middle_mm[0] + area.min_mm[0], middle_mm[1] + area.max_mm[1]]);
        for (column, row, luma) in
            drawing.fills(to_pixels, size, Fills::Except(&[]), Strokes::Lines)?.on_white().enumerate_pixels()
        {
            if let Some(pixel) = self.pixels.get_pixel_mut_checked(left + column, top + row) {
                pixel.0 = pixel.0.map(|level| (u32::from(level) * u32::from(luma[0]) / 255) as u8);
            }
        }
        Ok(())
    }
}
