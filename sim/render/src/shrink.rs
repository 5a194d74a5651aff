//! Shrinking a picture by a whole factor as its rows arrive.
//!
//! Each cell is shared between the two nearest pixels, by distance. A plain average of blocks would
//! beat against the scan lines and draw stripes that are not on the wood.

pub(crate) struct Shrinker {
    factor: usize,
    rows_in: usize,
    /// For each column, its two pixels and the second one's share.
    taps: Vec<([usize; 2], f32)>,
    narrowed: Vec<[f32; 3]>,
    /// The row being completed, and the one after it.
    sums: [Vec<[f32; 3]>; 2],
    next_row: usize,
}

/// The two pixels of `pixels` that a cell lies between, and how near it is to the second.
fn tap(cell: usize, factor: usize, pixels: usize) -> ([usize; 2], f32) {
    let at = ((cell as f32 + 0.5) / factor as f32 - 0.5).clamp(0.0, (pixels - 1) as f32);
    ([at as usize, (at as usize + 1).min(pixels - 1)], at.fract())
}

#[inline]
fn add(sum: &mut [f32; 3], colour: &[f32; 3], weight: f32) {
    *sum = [0, 1, 2].map(|channel| sum[channel] + colour[channel] * weight);
}

impl Shrinker {
    /// For a picture of `size_pixels` once shrunk.
    pub fn new(size_pixels: [usize; 2], factor: usize) -> Self {
        let blank = vec![[0.0; 3]; size_pixels[0]];
        Self {
            factor,
            rows_in: size_pixels[1] * factor,
            taps: (0..size_pixels[0] * factor).map(|cell| tap(cell, factor, size_pixels[0])).collect(),
            sums: [blank.clone(), blank.clone()],
            narrowed: blank,
            next_row: 0,
        }
    }

    /// Takes the next row of cells. Gives a row of pixels whenever one is complete.
    pub fn push(&mut self, cells: &[[f32; 3]]) -> Option<Vec<[f32; 3]>> {
        self.narrowed.fill([0.0; 3]);
        for (colour, &([first, second], share)) in cells.iter().zip(&self.taps) {
            add(&mut self.narrowed[first], colour, 1.0 - share);
            add(&mut self.narrowed[second], colour, share);
        }
        let pixel_rows = self.rows_in / self.factor;
        let ([row, _], share) = tap(self.next_row, self.factor, pixel_rows);
        let area = (self.factor * self.factor) as f32;
        for (sums, weight) in self.sums.iter_mut().zip([1.0 - share, share]) {
            sums.iter_mut().zip(&self.narrowed).for_each(|(sum, colour)| add(sum, colour, weight / area));
        }

        self.next_row += 1;
        let is_complete =
            self.next_row == self.rows_in || tap(self.next_row, self.factor, pixel_rows).0[0] > row;
        is_complete.then(|| {
            self.sums.swap(0, 1);
            std::mem::replace(&mut self.sums[1], vec![[0.0; 3]; self.narrowed.len()])
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_even_grey_stays_even_to_the_edges() {
        for factor in 1..=5 {
            let mut shrinker = super::Shrinker::new([4, 3], factor);
            let rows: Vec<_> =
                (0..3 * factor).filter_map(|_| shrinker.push(&vec![[0.5; 3]; 4 * factor])).collect();
            assert_eq!(rows.len(), 3);
            assert!(
                rows.iter().flatten().flatten().all(|value| (value - 0.5).abs() < 1e-5),
                "{factor}: {rows:?}"
            );
        }
    }
}
