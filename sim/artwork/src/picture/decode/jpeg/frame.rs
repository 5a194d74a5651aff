//! A JPEG's size and components, and how much of each has been seen.

use crate::ArtworkError;
use crate::picture::decode::{check_size, damaged, unsupported};

pub(super) struct Frame {
    pub(super) size_pixels: [u32; 2],
    pub(super) is_progressive: bool,
    pub(super) components: Vec<Component>,
}

pub(super) struct Component {
    pub(super) identifier: u8,
    /// Blocks across and down in each unit of an interleaved scan.
    pub(super) sampling: [u32; 2],
    /// A bit for each coefficient that some scan has begun.
    pub(super) begun: u64,
    /// A bit for each coefficient that has all its precision.
    pub(super) finished: u64,
    /// For each block of a progressive picture, a bit for each coefficient that is not zero.
    pub(super) nonzero: Vec<u64>,
}

impl Frame {
    /// From a start-of-frame segment, whose marker tells the coding.
    pub(super) fn new(marker: u8, segment: &[u8]) -> Result<Self, ArtworkError> {
        let senseless = || damaged("its frame header makes no sense");
        let ([depth_bits, rows_high, rows_low, columns_high, columns_low, count], list) =
            segment.split_first_chunk().map(|(header, list)| (*header, list)).ok_or_else(senseless)?;
        let size_pixels = [[columns_high, columns_low], [rows_high, rows_low]]
            .map(|pixels| u16::from_be_bytes(pixels).into());
        let components: Vec<_> = (list.as_chunks().0.iter())
            .map(|&[identifier, sampling, _]| Component {
                identifier,
                sampling: [sampling >> 4, sampling & 15].map(u32::from),
                begun: 0,
                finished: 0,
                nonzero: Vec::new(),
            })
            .collect();
        if count == 0
            || components.len() != usize::from(count)
            || components
                .iter()
                .flat_map(|component| component.sampling)
                .any(|blocks| !(1..=4).contains(&blocks))
        {
            return Err(senseless());
        }
        check_size(size_pixels)?;
        match (marker, depth_bits, count) {
            (0xc0..=0xc2, 8, 1..=4) => Ok(Self { size_pixels, is_progressive: marker == 0xc2, components }),
            (0xc0..=0xc2, 8, _) => Err(unsupported(format!("a JPEG with {count} components"))),
            (0xc0..=0xc2, 12, _) => Err(unsupported("a 12-bit JPEG")),
            (0xc0..=0xc2, ..) => Err(senseless()),
            (0xc3 | 0xf7, ..) => Err(unsupported("a lossless JPEG")),
            (0xc5..=0xc7, ..) => Err(unsupported("a hierarchical JPEG")),
            _ => Err(unsupported("a JPEG with arithmetic coding")),
        }
    }

    /// How many units make a scan of these components. A component on its own comes block by block.
    pub(super) fn units(&self, indices: &[usize]) -> usize {
        let along = |axis: usize| {
            let finest = self.components.iter().map(|component| component.sampling[axis]).fold(1, u32::max);
            let sampling = if let &[index] = indices { self.components[index].sampling[axis] } else { 1 };
            (self.size_pixels[axis] * sampling).div_ceil(8 * finest) as usize
        };
        along(0) * along(1)
    }
}
