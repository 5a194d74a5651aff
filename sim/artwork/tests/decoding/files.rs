//! Picture files, built byte by byte.

use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use std::io::{Cursor, Write};
use std::path::Path;

pub(crate) fn input(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/inputs/pictures").join(name))
        .unwrap()
}

pub(crate) fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub(crate) fn busy_picture() -> RgbImage {
    RgbImage::from_fn(40, 24, |x, y| Rgb([x * 37 + y * y, x * y, y * 11].map(|level| level as u8)))
}

pub(crate) fn position(bytes: &[u8], mark: &[u8]) -> usize {
    bytes.windows(mark.len()).position(|window| window == mark).unwrap()
}

/// Bytes from ones and zeros, padded with zeros.
pub(crate) fn bits(digits: &str) -> Vec<u8> {
    let digits: Vec<u8> = digits.bytes().filter(|&digit| digit != b' ').collect();
    digits
        .chunks(8)
        .map(|byte| (0..).zip(byte).map(|(place, digit)| (digit - b'0') << (7 - place)).sum())
        .collect()
}

pub(crate) fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) const DEPTH: u16 = 258;
pub(crate) const COMPRESSION: u16 = 259;
pub(crate) const MODEL: u16 = 262;
pub(crate) const FILL_ORDER: u16 = 266;
pub(crate) const ORIENTATION: u16 = 274;
pub(crate) const CHANNELS: u16 = 277;
pub(crate) const PLANAR: u16 = 284;
pub(crate) const FAX_OPTIONS: u16 = 292;
pub(crate) const PREDICTOR: u16 = 317;
pub(crate) const PALETTE: u16 = 320;
pub(crate) const TILE_COLUMNS: u16 = 322;
pub(crate) const TILE_ROWS: u16 = 323;
pub(crate) const EXTRAS: u16 = 338;
pub(crate) const NUMBER_KIND: u16 = 339;
pub(crate) const SUBSAMPLING: u16 = 530;
pub(crate) const PROFILE: u16 = 34675;

/// A big-endian TIFF, which is 8-bit grey but for the tags given.
pub(crate) fn tiff([columns, rows]: [u16; 2], given: &[(u16, &[u16])], pieces: &[&[u8]]) -> Vec<u8> {
    let mut file = b"MM\0*\0\0\0\0".to_vec();
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for piece in pieces {
        offsets.push(file.len() as u16);
        lengths.push(piece.len() as u16);
        file.extend(*piece);
    }
    let places = if given.iter().any(|tag| tag.0 == TILE_COLUMNS) { [324, 325] } else { [273, 279] };
    let mut tags = std::collections::BTreeMap::from([
        (256, vec![columns]),
        (257, vec![rows]),
        (DEPTH, vec![8]),
        (MODEL, vec![1]),
    ]);
    tags.extend(places.into_iter().zip([offsets, lengths]));
    tags.extend(given.iter().map(|&(tag, values)| (tag, values.to_vec())));
    let mut directory = (tags.len() as u16).to_be_bytes().to_vec();
    for (tag, values) in tags {
        directory.extend(
            [tag, if tag == PROFILE { 7 } else { 3 }, 0, values.len() as u16].map(u16::to_be_bytes).concat(),
        );
        let mut stored: Vec<u8> = values
            .iter()
            .flat_map(|value| value.to_be_bytes().into_iter().skip(usize::from(tag == PROFILE)))
            .collect();
        if stored.len() > 4 {
            directory.extend((file.len() as u32).to_be_bytes());
            file.extend(stored);
        } else {
            stored.resize(4, 0);
            directory.extend(stored);
        }
    }
    let directory_offset = file.len() as u32;
    file[4..8].copy_from_slice(&directory_offset.to_be_bytes());
    [file, directory, vec![0; 4]].concat()
}

pub(crate) fn segment(marker: u8, content: &[u8]) -> Vec<u8> {
    [&[0xff, marker], &(content.len() as u16 + 2).to_be_bytes(), content].concat()
}

/// A JPEG of one colour and 32 x 32 pixels, with a scan for each component and a restart marker
/// after each block. The first component has `sampling` times the resolution of the others.
pub(crate) fn flat_jpeg(levels: &[u8], sampling: u8, notes: &[u8]) -> Vec<u8> {
    let mut frame = vec![8, 0, 32, 0, 32, levels.len() as u8];
    let mut scans = Vec::new();
    for (number, &level) in (1..).zip(levels) {
        frame.extend([number, if number == 1 { sampling * 0x11 } else { 0x11 }, 0]);
        scans.extend(segment(0xda, &[1, number, 0, 0, 63, 0]));
        let mean = i32::from(level) - 128;
        let size = (32 - mean.unsigned_abs().leading_zeros()) as usize;
        let value = format!("{:032b}", mean - i32::from(mean < 0));
        let block = bits(&format!("{:1<16}", format!("{size:04b}{}0", &value[32 - size..])));
        for restarts in 0..if number == 1 { 16 } else { 16 / sampling / sampling } {
            scans.extend(restarts.checked_sub(1).into_iter().flat_map(|count| [0xff, 0xd0 + count % 8]));
            scans.extend(&block[..(size + 5).div_ceil(8)]);
        }
    }
    let mean_table = [&[0, 0, 0, 0, 9][..], &[0; 12], &[0, 1, 2, 3, 4, 5, 6, 7, 8]].concat();
    let detail_table = [&[0x10, 1][..], &[0; 16]].concat();
    let headers = [
        segment(0xdb, &[&[0][..], &[8; 64]].concat()),
        segment(0xc0, &frame),
        segment(0xc4, &[mean_table, detail_table].concat()),
        segment(0xdd, &[0, 1]),
    ];
    [b"\xff\xd8", notes, &headers.concat(), &scans, b"\xff\xd9"].concat()
}

/// With the fourth version of the header, whose masks are for 32 bits with alpha.
pub(crate) fn bmp(
    [columns, rows]: [i32; 2],
    depth_bits: i32,
    compression: i32,
    palette: &[u8],
    pixels: &[u8],
) -> Vec<u8> {
    let (colours, offset) = (palette.len() as i32, 122 + 4 * palette.len() as i32);
    let mut header =
        vec![offset + pixels.len() as i32, 0, offset, 108, columns, rows, depth_bits << 16 | 1, compression];
    header.extend([0, 0, 0, colours, 0, 0xff << 16, 0xff << 8, 0xff, 0xff << 24]);
    header.resize(30, 0);
    let palette = palette.iter().flat_map(|&grey| [grey, grey, grey, 0]);
    b"BM"
        .iter()
        .copied()
        .chain(header.into_iter().flat_map(i32::to_le_bytes))
        .chain(palette)
        .chain(pixels.iter().copied())
        .collect()
}

/// One row of black and clear pixels.
pub(crate) fn gif(screen_columns: u16, left: u8, indices: &[u8]) -> Vec<u8> {
    let codes = weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 2).encode(indices).unwrap();
    let screen = [&screen_columns.to_le_bytes()[..], &[1, 0, 0x80, 0, 0], &[0; 6]].concat();
    let frame = [b',', left, 0, 0, 0, indices.len() as u8, 0, 1, 0, 0, 2, codes.len() as u8];
    [&b"GIF89a"[..], &screen, b"!\xf9\x04\x01\0\0\x01\0", &frame, &codes, b"\0;"].concat()
}
