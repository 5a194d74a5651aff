//! Shrinking a picture by a whole factor as its rows arrive.
//!
//! Each cell is shared between the two nearest pixels, by distance. A plain average of blocks would
//! beat against the scan lines and draw stripes that are not on the wood.

use std::ops::Range;

/// Linear red, green and blue, and a fourth that only fills the vector.
pub(crate) type Colour = [f32; 4];

pub(crate) struct Shrinker {
    factor: usize,
    size_pixels: [usize; 2],
    /// The weight of each cell under a pixel's tent, which is two pixels wide.
    tent: Vec<f32>,
    /// The row being completed and the one after it, not yet narrowed, with room for the tent at either end.
    sums: [Vec<Colour>; 2],
    narrowed: Vec<Colour>,
}

impl Shrinker {
    /// For a picture of `size_pixels` once shrunk.
    pub(crate) fn new(size_pixels: [usize; 2], factor: usize) -> Self {
        let past_centre = |cell: usize| (cell as f32 - (factor / 2) as f32 + 0.5) / factor as f32 - 0.5;
        let blank = vec![[0.0; 4]; (size_pixels[0] + 1) * factor];
        Self {
            factor,
            size_pixels,
            tent: (0..2 * factor).map(|cell| (1.0 - past_centre(cell).abs()) / factor as f32).collect(),
            sums: [blank.clone(), blank],
            narrowed: vec![[0.0; 4]; size_pixels[0]],
        }
    }

    /// The row of cells to give at each turn, for these rows of pixels. Beyond the edge it is repeated.
    pub(crate) fn rows_for(
        &self,
        pixel_rows: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let (factor, last) = (self.factor, self.size_pixels[1] * self.factor - 1);
        let overlap = usize::from(factor > 1);
        let turns = pixel_rows.start * factor..(pixel_rows.end + overlap) * factor;
        turns.map(move |turn| turn.saturating_sub(factor / 2).min(last))
    }

    /// Takes the row of cells for a turn, counted from 0. Gives a row of pixels whenever one is complete.
    #[inline(always)]
    pub(crate) fn push<'a>(&'a mut self, turn: usize, cells: &'a [Colour]) -> Option<&'a [Colour]> {
        let (factor, phase, margin) = (self.factor, turn % self.factor, self.factor / 2);
        if factor == 1 {
            return Some(cells);
        }
        if phase == 0 {
            self.sums.swap(0, 1);
            self.sums[1].fill([0.0; 4]);
        }
        let ([ending, starting], [falling, rising]) =
            (&mut self.sums, [self.tent[factor + phase], self.tent[phase]]);
        let sums = ending[margin..].as_flattened_mut().iter_mut().zip(starting[margin..].as_flattened_mut());
        for ((ending, starting), value) in sums.zip(cells.as_flattened()) {
            *ending += value * falling;
            *starting += value * rising;
        }
        if phase + 1 < factor || turn < factor {
            return None;
        }

        let (first, last) = (ending[margin], ending[margin + cells.len() - 1]);
        ending[..margin].fill(first);
        ending[margin + cells.len()..].fill(last);
        for (pixel, under) in self.narrowed.iter_mut().zip(ending.windows(2 * factor).step_by(factor)) {
            let mut sum = [0.0; 4];
            for (colour, weight) in under.iter().zip(&self.tent) {
                for lane in 0..4 {
                    sum[lane] += colour[lane] * weight;
                }
            }
            *pixel = sum;
        }
        Some(&self.narrowed)
    }
}

#[cfg(test)]
mod tests {
    use super::{Colour, Shrinker};
    use std::ops::Range;

    fn shrunk(factor: usize, pixel_rows: Range<usize>, value: impl Fn(usize, usize) -> f32) -> Vec<Vec<f32>> {
        let mut shrinker = Shrinker::new([4, 5], factor);
        let push = |(turn, row): (usize, usize)| {
            let cells: Vec<Colour> = (0..4 * factor).map(|column| [value(column, row); 4]).collect();
            Some(shrinker.push(turn, &cells)?.iter().map(|pixel| pixel[0]).collect())
        };
        Shrinker::new([4, 5], factor).rows_for(pixel_rows).enumerate().filter_map(push).collect()
    }

    #[test]
    fn an_even_grey_stays_even_to_the_edges() {
        for factor in 1..=5 {
            let rows = shrunk(factor, 0..5, |_, _| 0.5);
            assert_eq!(rows.len(), 5);
            assert!(rows.iter().flatten().all(|value| (value - 0.5).abs() < 1e-5), "{factor}: {rows:?}");
        }
    }

    #[test]
    fn a_pixel_is_centred_on_its_cells_in_whichever_strip_it_falls() {
        for factor in 1..=5 {
            let slope =
                |column: usize, row: usize| (column as f32 + 0.5 + 10.0 * (row as f32 + 0.5)) / factor as f32;
            let whole = shrunk(factor, 0..5, slope);
            assert!((whole[2][1] - 26.5).abs() < 1e-4, "{factor}: {whole:?}");
            assert_eq!([shrunk(factor, 0..2, slope), shrunk(factor, 2..5, slope)].concat(), whole);
        }
    }
}
