//! Finding dots in rings.

use image::GrayImage;

/// A pixel is dark if it is under one of these shares of its surroundings. Each is tried in turn.
const DARK_SHARES: [f64; 4] = [0.6, 0.75, 0.45, 0.88];
/// The surroundings reach this share of the picture's longer side each way.
const SURROUNDINGS: f64 = 0.06;
const LEAST_DOT_PIXELS: f64 = 6.0;

/// The middles of whatever looks like a corner mark, largest first.
pub(super) fn find(greys: &GrayImage) -> Vec<[f64; 2]> {
    let (around, mut found) = (surroundings(greys), Vec::<Blob>::new());
    for share in DARK_SHARES {
        let is_dark: Vec<bool> =
            greys.iter().zip(&around).map(|(&grey, around)| f64::from(grey) < share * around).collect();
        let (blobs, owners) = blobs(&is_dark, greys.width() as usize);
        for ring in &blobs {
            let [x, y] = ring.middle();
            let Some(dot) =
                owners[y as usize * greys.width() as usize + x as usize].map(|index| blobs[index as usize])
            else {
                continue;
            };
            let is_near = |other: &Blob, share: f64| {
                (0..2).all(|axis| {
                    (other.middle()[axis] - ring.middle()[axis]).abs() < share * ring.size()[axis]
                })
            };
            let is_mark = dot.pixels >= LEAST_DOT_PIXELS
                && (1.8..12.0).contains(&(ring.pixels / dot.pixels))
                && (0.15..0.7).contains(&(ring.pixels / (ring.size()[0] * ring.size()[1])))
                && is_near(&dot, 0.1);
            if is_mark && !found.iter().any(|known| is_near(known, 0.5)) {
                found.push(dot);
            }
        }
    }
    found.sort_by(|left, right| right.pixels.total_cmp(&left.pixels));
    found.iter().map(Blob::middle).collect()
}

/// The mean grey round each pixel, which follows the light.
fn surroundings(greys: &GrayImage) -> Vec<f64> {
    let [columns, rows] = [greys.width(), greys.height()].map(|count| count as usize);
    let reach = (SURROUNDINGS * columns.max(rows) as f64) as usize;
    // The sum of all above and to the left of each corner.
    let (mut sums, stride) = (vec![0_u64; (columns + 1) * (rows + 1)], columns + 1);
    for (pixel, &grey) in greys.iter().enumerate() {
        let corner = (pixel / columns + 1) * stride + pixel % columns + 1;
        sums[corner] = u64::from(grey) + sums[corner - 1] + sums[corner - stride] - sums[corner - stride - 1];
    }
    let mean = |pixel: usize| {
        let span = |at: usize, count: usize| (at.saturating_sub(reach), (at + reach + 1).min(count));
        let ((left, right), (top, bottom)) = (span(pixel % columns, columns), span(pixel / columns, rows));
        let sum = sums[bottom * stride + right] + sums[top * stride + left]
            - sums[top * stride + right]
            - sums[bottom * stride + left];
        sum as f64 / ((right - left) * (bottom - top)) as f64
    };
    (0..columns * rows).map(mean).collect()
}

/// Dark pixels that touch.
#[derive(Clone, Copy)]
struct Blob {
    pixels: f64,
    sums: [f64; 2],
    least: [usize; 2],
    most: [usize; 2],
}

impl Blob {
    fn middle(&self) -> [f64; 2] {
        self.sums.map(|sum| sum / self.pixels + 0.5)
    }

    fn size(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.most[axis] - self.least[axis] + 1) as f64)
    }
}

/// The blobs, and which of them each pixel is in.
fn blobs(is_dark: &[bool], columns: usize) -> (Vec<Blob>, Vec<Option<u32>>) {
    let (mut blobs, mut owners, mut waiting) = (Vec::new(), vec![None; is_dark.len()], Vec::new());
    for seed in 0..is_dark.len() {
        let mut blob = Blob { pixels: 0.0, sums: [0.0; 2], least: [usize::MAX; 2], most: [0; 2] };
        waiting.push(seed);
        while let Some(pixel) = waiting.pop() {
            if is_dark.get(pixel) != Some(&true) || owners[pixel].is_some() {
                continue;
            }
            owners[pixel] = Some(blobs.len() as u32);
            let at = [pixel % columns, pixel / columns];
            blob = Blob {
                pixels: blob.pixels + 1.0,
                sums: [0, 1].map(|axis| blob.sums[axis] + at[axis] as f64),
                least: [0, 1].map(|axis| blob.least[axis].min(at[axis])),
                most: [0, 1].map(|axis| blob.most[axis].max(at[axis])),
            };
            waiting.extend([pixel + columns, pixel.wrapping_sub(columns)]);
            waiting.extend(
                (at[0] > 0).then(|| pixel - 1).into_iter().chain((at[0] + 1 < columns).then_some(pixel + 1)),
            );
        }
        blobs.extend((blob.pixels > 0.0).then_some(blob));
    }
    (blobs, owners)
}
