//! From a TIFF's strips and tiles to the bytes of their rows.

use super::Tags;
use super::fax::{self, Coding};
use super::samples::Packing;
use crate::ArtworkError;
use crate::picture::decode::{damaged, explain_reading, jpeg, unsupported};
use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use tiff::tags::Tag;
use weezl::{BitOrder, LzwError, decode::Configuration};

enum Method {
    None,
    Fax(Coding),
    Lzw,
    /// With the tables that all pieces share.
    Jpeg(Vec<u8>),
    Deflate,
    PackBits,
}

pub(super) struct Compression {
    method: Method,
    /// Fax machines send the lowest bit of each byte first.
    are_bits_reversed: bool,
    /// The columns and rows of pixels that share their colour differences.
    shared_pixels: [usize; 2],
}

impl Compression {
    pub(super) fn new(tags: &mut Tags, packing: &Packing) -> Result<Self, ArtworkError> {
        const FAX_OPTIONS: Tag = Tag::Unknown(292);
        let is_bilevel = packing.depth_bits == 1 && packing.channels == 1;
        let method = match tags.number(Tag::Compression, 1)? {
            1 => Method::None,
            2..=4 if !is_bilevel => {
                return Err(damaged("it is compressed as a fax, but is not black and white"));
            }
            2 => Method::Fax(Coding::Runs),
            3 if tags.number(FAX_OPTIONS, 0)? & 1 == 0 => Method::Fax(Coding::Group3),
            3 => Method::Fax(Coding::Group3Mixed),
            4 => Method::Fax(Coding::Group4),
            5 => Method::Lzw,
            7 if packing.depth_bits == 8 => Method::Jpeg(tags.numbers(Tag::JPEGTables)?),
            8 | 32946 => Method::Deflate,
            32773 => Method::PackBits,
            other => return Err(unsupported(format!("a TIFF with {}", name(other)))),
        };
        let is_ycbcr =
            tags.number(Tag::PhotometricInterpretation, 1)? == 6 && tags.number(Tag::SamplesPerPixel, 1)? > 1;
        let shared_pixels = match tags.numbers(Tag::ChromaSubsampling)?[..] {
            _ if !is_ycbcr || (matches!(method, Method::Jpeg(_)) && packing.channels > 1) => [1, 1],
            [columns @ 1..=4, rows @ 1..=4] => [columns, rows],
            _ => [2, 2],
        };
        if shared_pixels != [1, 1]
            && (packing.channels, packing.depth_bits, tags.number(Tag::Predictor, 1)?) != (3, 8, 1)
        {
            return Err(unsupported("a TIFF with this kind of subsampled YCbCr"));
        }
        let are_bits_reversed = tags.number(Tag::FillOrder, 1)? == 2 && !matches!(method, Method::Jpeg(_));
        Ok(Self { method, are_bits_reversed, shared_pixels })
    }

    pub(super) fn has_checksum(&self) -> bool {
        matches!(self.method, Method::Deflate)
    }

    pub(super) fn open<'a>(
        &self,
        piece: &'a [u8],
        size_pixels: [usize; 2],
        packing: &Packing,
    ) -> Result<Box<dyn Read + 'a>, ArtworkError> {
        let piece: Cow<[u8]> = if self.are_bits_reversed {
            piece.iter().map(|byte| byte.reverse_bits()).collect()
        } else {
            piece.into()
        };
        let reader: Box<dyn Read> = match &self.method {
            Method::None => Box::new(Cursor::new(piece)),
            Method::Fax(coding) => Box::new(Cursor::new(
                fax::decode(&piece, *coding, size_pixels)
                    .ok_or_else(|| damaged("part of its fax data is lost or corrupt"))?,
            )),
            Method::Lzw => Box::new(Lzw::new(piece)),
            Method::Jpeg(tables) => {
                Box::new(Cursor::new(decode_jpeg(tables, &piece, size_pixels, packing.channels)?))
            }
            Method::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(Cursor::new(piece))),
            Method::PackBits => Box::new(PackBits { piece: Cursor::new(piece), run: Cursor::default() }),
        };
        if self.shared_pixels == [1, 1] {
            return Ok(reader);
        }
        Ok(Box::new(Cursor::new(
            spread_colours(reader, size_pixels, self.shared_pixels).map_err(explain_reading)?,
        )))
    }
}

fn name(method: u32) -> String {
    let name = match method {
        7 => "JPEG compression of more than 8 bits",
        34661 => "JBIG compression",
        33003 | 33005 | 34712 => "JPEG 2000 compression",
        34676 | 34677 => "LogLuv compression",
        34887 => "LERC compression",
        34925 => "LZMA compression",
        50000 => "Zstandard compression",
        50001 => "WebP compression",
        50002 | 52546 => "JPEG XL compression",
        _ => return format!("compression number {method}"),
    };
    name.into()
}

fn decode_jpeg(
    tables: &[u8],
    piece: &[u8],
    [columns, rows]: [usize; 2],
    channels: usize,
) -> Result<Vec<u8>, ArtworkError> {
    let tables = tables.strip_suffix(b"\xff\xd9").unwrap_or(tables);
    let decoded = jpeg::read_components(&[tables, piece].concat())?;
    let [found_columns, found_rows] = decoded.size_pixels.map(|pixels| pixels as usize);
    if (found_columns, decoded.channels) != (columns, channels) || found_rows < rows {
        return Err(damaged("a JPEG inside it is of the wrong size"));
    }
    Ok(decoded.samples)
}

/// Each group of pixels is stored as its brightnesses and then one pair of colour differences.
fn spread_colours(
    mut reader: impl Read,
    [columns, rows]: [usize; 2],
    [group_columns, group_rows]: [usize; 2],
) -> io::Result<Vec<u8>> {
    let group_bytes = group_columns * group_rows + 2;
    let mut groups = vec![0; columns.div_ceil(group_columns) * group_bytes];
    let mut samples = Vec::new();
    for row in 0..rows {
        if row % group_rows == 0 {
            reader.read_exact(&mut groups)?;
        }
        samples.extend((0..columns).flat_map(|column| {
            let group = &groups[column / group_columns * group_bytes..];
            [row % group_rows * group_columns + column % group_columns, group_bytes - 2, group_bytes - 1]
                .map(|index| group[index])
        }));
    }
    Ok(samples)
}

struct Lzw<'a> {
    piece: Cow<'a, [u8]>,
    used_bytes: usize,
    decoder: weezl::decode::Decoder,
    /// Reported only if more is asked for, since some programs end a strip with stray bits.
    fault: Option<LzwError>,
}

impl<'a> Lzw<'a> {
    fn new(piece: Cow<'a, [u8]>) -> Self {
        // The first code, which clears the table, shows the bit order of programs from before TIFF 6.
        let configuration = match *piece {
            [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
            _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
        };
        Self { piece, used_bytes: 0, decoder: configuration.build(), fault: None }
    }
}

impl Read for Lzw<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A step that only clears the table takes and gives nothing, so one such step is not the end.
        let mut idle_steps = 0;
        while idle_steps < 2 && self.fault.is_none() {
            let progress = self.decoder.decode_bytes(&self.piece[self.used_bytes..], buffer);
            self.used_bytes += progress.consumed_in;
            self.fault = progress.status.err();
            if progress.consumed_out > 0 {
                return Ok(progress.consumed_out);
            }
            idle_steps = if progress.consumed_in == 0 { idle_steps + 1 } else { 0 };
        }
        self.fault.map_or(Ok(0), |fault| Err(io::Error::other(fault)))
    }
}

struct PackBits<'a> {
    piece: Cursor<Cow<'a, [u8]>>,
    run: Cursor<Vec<u8>>,
}

impl Read for PackBits<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.run.position() == self.run.get_ref().len() as u64 {
            let mut header = [0];
            self.piece.read_exact(&mut header)?;
            let (stored_bytes, run_bytes) = match usize::from(header[0]) {
                count @ 0..128 => (count + 1, count + 1),
                128 => continue,
                count => (1, 257 - count),
            };
            self.run.set_position(0);
            let run = self.run.get_mut();
            run.resize(stored_bytes, 0);
            self.piece.read_exact(run)?;
            run.resize(run_bytes, run[0]);
        }
        self.run.read(buffer)
    }
}
