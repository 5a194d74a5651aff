//! Reading the wood a row at a time: heat, halo and grain become colour and depth.

use super::Surface;
use super::fibres::Fibres;
use super::figure::Figure;
use super::halo::Halo;
use multiversion::multiversion;
use pyrotwin_catalog::material::luminance_of;
use std::ops::Range;

/// A cell's reflectance in linear red, green and blue, and then the millimetres of wood that are gone.
pub type Spot = [f32; 4];

/// Works out the rows of a rectangle of cells, in any order, and keeps none of them.
pub struct RowReader<'a> {
    surface: &'a Surface,
    columns: Range<usize>,
    halo: Halo,
    fibres: Fibres,
    /// The rest describe the last row, cell by cell.
    heat_j_mm2: Vec<f32>,
    shades: Vec<u32>,
    grades: Vec<u32>,
    stains: Vec<f32>,
}

impl Surface {
    /// Gets ready to read a rectangle, which must be on the plaque. Its halo is worked out now.
    pub fn rows(&self, columns: Range<usize>, rows: Range<usize>) -> RowReader<'_> {
        RowReader {
            surface: self,
            halo: Halo::new(&self.heat_j_mm2, self.halo_mm, [&columns, &rows]),
            fibres: Fibres::new(self.figure.axis, columns.clone()),
            heat_j_mm2: vec![0.0; columns.len()],
            shades: vec![0; columns.len()],
            grades: vec![0; columns.len()],
            stains: vec![0.0; columns.len()],
            columns,
        }
    }
}

impl RowReader<'_> {
    /// Fills `spots`, one for each column, with a row of the rectangle, by its place on the whole plaque.
    pub fn read(&mut self, row: usize, spots: &mut [Spot]) {
        colour_row(self, row, spots);
        self.surface.ink.tint(row, &self.columns, spots);
        self.surface.cracks.draw(row, &self.columns, spots);
    }

    /// The luminance of each cell of the last row before it was burned.
    pub(super) fn bare_luminances(&self) -> impl Iterator<Item = f32> {
        self.shades.iter().map(|&shade| {
            let [red, green, blue, _] = self.surface.figure.colour(shade);
            luminance_of([red, green, blue])
        })
    }
}

/// First the arithmetic, eight cells at a time; then the two tables, with a cell in each vector.
#[multiversion(targets("x86_64+avx2"))]
fn colour_row(reader: &mut RowReader, row: usize, spots: &mut [Spot]) {
    let RowReader { surface, columns, halo, fibres, heat_j_mm2, shades, grades, stains } = reader;
    let (figure, scorch, cells) = (&surface.figure, &surface.scorch, columns.len());
    heat_j_mm2.fill(0.0);
    for (column, stretch) in surface.heat_j_mm2.stretches(row, columns.clone()) {
        heat_j_mm2[column - columns.start..][..stretch.len()].copy_from_slice(stretch);
    }
    let [darker, sensitivity] = fibres.of_row(figure, row);
    for (shade, &darker) in shades.iter_mut().zip(darker) {
        *shade = Figure::shade(darker);
    }

    let (heat_j_mm2, halo_j_mm2) = (&heat_j_mm2[..cells], &halo.row(row, columns.start)[..cells]);
    let (sensitivity, grades, stains) = (&sensitivity[..cells], &mut grades[..cells], &mut stains[..cells]);
    for cell in 0..cells {
        (grades[cell], stains[cell]) =
            scorch.grade_and_stain(heat_j_mm2[cell], halo_j_mm2[cell], sensitivity[cell]);
    }

    let (spots, shades) = (&mut spots[..cells], &shades[..cells]);
    for cell in 0..cells {
        let (bare, look) = (figure.colour(shades[cell]), scorch.tint_and_depth(grades[cell], stains[cell]));
        spots[cell] = [bare[0] * look[0], bare[1] * look[1], bare[2] * look[2], bare[3] * look[3]];
    }
}
