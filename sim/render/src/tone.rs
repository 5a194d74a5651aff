//! The flat view, for measuring.

use crate::srgb::{LEVELS, Levels, write_png};
use png::ColorType;
use pyrotwin_catalog::Rect;
use pyrotwin_plant::{CELL_MM, Surface};
use std::io::{self, Write};

const STRIP_ROWS: usize = 64;

/// Writes an unlit grey PNG of exactly `area`, which is measured from the plaque's lower left corner.
///
/// A pixel is about one cell. Its grey is the sRGB encoding of the wood's luminance over that of the
/// same spot unburned, so bare wood is 255 whatever its grain. So is anything off the plaque.
pub fn write_tone(surface: &Surface, area: &Rect, out: impl Write) -> io::Result<()> {
    let [columns, rows] = [0, 1].map(|axis| {
        let side_mm = area.size_mm()[axis];
        let pixels = (side_mm / CELL_MM).round().max(1.0);
        let cell_under = |pixel: usize| {
            let cell = (area.min_mm[axis] + (pixel as f64 + 0.5) * side_mm / pixels) / CELL_MM;
            (0.0..surface.size_cells()[axis] as f64).contains(&cell).then_some(cell as usize)
        };
        (0..pixels as usize).map(cell_under).collect::<Vec<Option<usize>>>()
    });
    let span = |cells: &[Option<usize>]| {
        let on_plaque = || cells.iter().flatten().copied();
        on_plaque().min().unwrap_or(0)..on_plaque().max().map_or(0, |last| last + 1)
    };

    let (levels, cell_columns) = (&*LEVELS, span(&columns));
    let rows: Vec<Option<usize>> = rows.into_iter().rev().collect();
    write_png(out, [columns.len(), rows.len()], ColorType::Grayscale, STRIP_ROWS, |strip| {
        let rows = &rows[strip];
        let patch = &surface.read(cell_columns.clone(), span(rows));
        let tone = |row: Option<usize>, column: Option<usize>| {
            row.zip(column).map_or(1.0, |(row, column)| patch.at(column, row).tone)
        };
        let mut bytes = Vec::with_capacity(rows.len() * columns.len());
        for &row in rows {
            bytes.extend(columns.iter().map(|&column| levels.at(Levels::step_of(tone(row, column)))));
        }
        bytes
    })
}
