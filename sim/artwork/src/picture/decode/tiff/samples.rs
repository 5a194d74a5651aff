//! From the bytes of a TIFF row to numbers.

use super::Tags;
use crate::ArtworkError;
use crate::picture::decode::unsupported;
use tiff::tags::Tag;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    /// Each sample is a difference from the pixel to its left.
    Samples,
    /// A row has the highest bytes of all its samples first, and so on, each as a difference.
    Bytes,
}

pub(super) struct Packing {
    pub(super) kind: Kind,
    pub(super) depth_bits: u32,
    /// In one plane.
    pub(super) channels: usize,
    is_big_endian: bool,
    predictor: Predictor,
}

impl Packing {
    pub(super) fn new(tags: &mut Tags, is_big_endian: bool, channels: usize) -> Result<Self, ArtworkError> {
        let depth_bits = tags.number(Tag::BitsPerSample, 1)?;
        let kind = match (tags.number(Tag::SampleFormat, 1)?, depth_bits) {
            (1 | 4, 1..=16 | 24 | 32 | 64) => Kind::Unsigned,
            (2, 8 | 16 | 32 | 64) => Kind::Signed,
            (3, 16 | 32 | 64) => Kind::Float,
            (3, _) => return Err(unsupported(format!("a TIFF of {depth_bits}-bit floating-point numbers"))),
            (5 | 6, _) => return Err(unsupported("a TIFF of complex numbers")),
            _ => return Err(unsupported(format!("a TIFF with this kind of {depth_bits}-bit samples"))),
        };
        // The tag means nothing but to LZW and Deflate, and programs leave it in for others.
        let is_predicted = matches!(tags.number(Tag::Compression, 1)?, 5 | 8 | 32946);
        let predictor = match if is_predicted { tags.number(Tag::Predictor, 1)? } else { 1 } {
            1 => Predictor::None,
            2 if depth_bits.is_multiple_of(8) => Predictor::Samples,
            3 if kind == Kind::Float => Predictor::Bytes,
            other => return Err(unsupported(format!("a {depth_bits}-bit TIFF with predictor {other}"))),
        };
        Ok(Self { kind, depth_bits, channels, is_big_endian, predictor })
    }

    pub(super) fn row_bytes(&self, columns: usize) -> usize {
        (columns * self.channels * self.depth_bits as usize).div_ceil(8)
    }

    /// The row is used up.
    pub(super) fn unpack<'a>(&self, row: &mut [u8], samples: impl Iterator<Item = &'a mut f32>) {
        match self.depth_bits {
            8 => self.unpack_bytes::<1>(row, samples),
            16 => self.unpack_bytes::<2>(row, samples),
            24 => self.unpack_bytes::<3>(row, samples),
            32 => self.unpack_bytes::<4>(row, samples),
            64 => self.unpack_bytes::<8>(row, samples),
            depth_bits => {
                let (mut bytes, mut window, mut window_bits) = (row.iter(), 0u32, 0);
                for sample in samples {
                    while window_bits < depth_bits {
                        window = window << 8 | bytes.next().map_or(0, |&byte| u32::from(byte));
                        window_bits += 8;
                    }
                    window_bits -= depth_bits;
                    *sample = (window >> window_bits & ((1 << depth_bits) - 1)) as f32;
                }
            }
        }
    }

    fn unpack_bytes<'a, const BYTES: usize>(
        &self,
        row: &mut [u8],
        samples: impl Iterator<Item = &'a mut f32>,
    ) {
        let join = |bytes: [u8; BYTES]| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        if self.predictor == Predictor::Bytes {
            for index in self.channels..row.len() {
                row[index] = row[index].wrapping_add(row[index - self.channels]);
            }
            let count = row.len() / BYTES;
            for (index, sample) in samples.enumerate() {
                *sample = self.value::<BYTES>(join(std::array::from_fn(|place| row[place * count + index])));
            }
            return;
        }
        let words = row.as_chunks_mut::<BYTES>().0;
        if !self.is_big_endian {
            words.iter_mut().for_each(|word| word.reverse());
        }
        if self.predictor == Predictor::Samples {
            for index in self.channels..words.len() {
                let sum = join(words[index]).wrapping_add(join(words[index - self.channels]));
                words[index].copy_from_slice(&sum.to_be_bytes()[8 - BYTES..]);
            }
        }
        for (sample, word) in samples.zip(words) {
            *sample = self.value::<BYTES>(join(*word));
        }
    }

    fn value<const BYTES: usize>(&self, word: u64) -> f32 {
        let unused_bits = 64 - 8 * BYTES;
        match (self.kind, BYTES) {
            (Kind::Unsigned, _) => word as f32,
            (Kind::Signed, _) => ((word << unused_bits).cast_signed() >> unused_bits) as f32,
            (Kind::Float, 2) => half::f16::from_bits(word as u16).to_f32(),
            (Kind::Float, 4) => f32::from_bits(word as u32),
            (Kind::Float, _) => f64::from_bits(word) as f32,
        }
    }
}
