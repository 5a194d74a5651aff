//! Where in a TIFF the pixels are: in strips or tiles, together or in a plane for each channel.

use super::Tags;
use super::compression::Compression;
use super::samples::Packing;
use crate::ArtworkError;
use crate::picture::decode::{MOST_PIXELS, cut_short, damaged, explain_reading, unsupported};
use std::io::{self, Read};
use tiff::tags::Tag;

/// These two keep a few bytes of header from claiming gigabytes.
const MOST_CHANNELS: usize = 64;
const MOST_ROW_SAMPLES: usize = 1 << 24;

pub(super) struct Layout<'a> {
    size_pixels: [usize; 2],
    pub(super) channels: usize,
    pub(super) packing: Packing,
    compression: Compression,
    planes: usize,
    /// Columns and rows of each strip or tile.
    piece_pixels: [usize; 2],
    /// In reading order, plane after plane.
    pieces: Vec<&'a [u8]>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(tags: &mut Tags, bytes: &'a [u8], size_pixels: [u32; 2]) -> Result<Self, ArtworkError> {
        let size_pixels = size_pixels.map(|pixels| pixels as usize);
        let channels = tags.number(Tag::SamplesPerPixel, 1)? as usize;
        let planes = if tags.number(Tag::PlanarConfiguration, 1)? == 2 { channels } else { 1 };
        let stated_pixels = tags.0.chunk_dimensions();
        let [offsets, lengths] = if tags.has(Tag::TileOffsets) {
            [Tag::TileOffsets, Tag::TileByteCounts]
        } else {
            [Tag::StripOffsets, Tag::StripByteCounts]
        };
        let piece_pixels = [stated_pixels.0 as usize, size_pixels[1].min(stated_pixels.1 as usize)];
        if channels > MOST_CHANNELS || piece_pixels[0].saturating_mul(channels) > MOST_ROW_SAMPLES {
            return Err(unsupported(format!(
                "a TIFF with rows of {} pixels in {channels} channels",
                piece_pixels[0]
            )));
        }
        if size_pixels[0].next_multiple_of(piece_pixels[0]) as u64 * size_pixels[1] as u64 > 4 * MOST_PIXELS {
            return Err(damaged("its tiles are far wider than the picture"));
        }
        let pieces = (tags.numbers::<usize>(offsets)?.into_iter().zip(tags.numbers::<usize>(lengths)?))
            .map(|(offset, length_bytes)| bytes.get(offset..)?.get(..length_bytes))
            .collect::<Option<_>>()
            .ok_or_else(cut_short)?;
        let packing = Packing::new(tags, bytes.starts_with(b"MM"), channels / planes)?;
        let compression = Compression::new(tags, &packing)?;
        Ok(Self { size_pixels, channels, packing, compression, planes, piece_pixels, pieces })
    }

    /// Gives each row of each strip or tile, as the number of its first pixel and its pixels' samples.
    pub(super) fn each_row(&self, mut visit: impl FnMut(usize, &[f32])) -> Result<(), ArtworkError> {
        let ([columns, rows], [piece_columns, piece_rows]) = (self.size_pixels, self.piece_pixels);
        let pieces_across = columns.div_ceil(piece_columns);
        let plane_pieces = pieces_across * rows.div_ceil(piece_rows);
        let mut packed = vec![0; self.packing.row_bytes(piece_columns)];
        let mut samples = vec![0.0; piece_columns * self.channels];
        for number in 0..plane_pieces {
            let (left, top) = (number % pieces_across * piece_columns, number / pieces_across * piece_rows);
            let (shown_columns, shown_rows) = (piece_columns.min(columns - left), piece_rows.min(rows - top));
            let mut readers = (0..self.planes)
                .map(|plane| {
                    let piece = self.pieces.get(plane * plane_pieces + number).ok_or_else(cut_short)?;
                    self.compression.open(piece, [piece_columns, shown_rows], &self.packing)
                })
                .collect::<Result<Vec<_>, _>>()?;
            for row in top..top + shown_rows {
                for (plane, reader) in readers.iter_mut().enumerate() {
                    reader.read_exact(&mut packed).map_err(explain_reading)?;
                    self.packing.unpack(&mut packed, samples[plane..].iter_mut().step_by(self.planes));
                }
                visit(row * columns + left, &samples[..shown_columns * self.channels]);
            }
            if self.compression.has_checksum() {
                // It comes after the last row, which in a tile may lie below the picture.
                let most_bytes = packed.len() as u64 * piece_rows.max(1024) as u64;
                for reader in readers {
                    io::copy(&mut reader.take(most_bytes), &mut io::sink()).map_err(explain_reading)?;
                }
            }
        }
        Ok(())
    }
}
