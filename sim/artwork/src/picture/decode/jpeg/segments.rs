//! Goes through a JPEG's segments, checks them, and keeps those that make pixels.

use super::bits::HuffmanTable;
use super::frame::Frame;
use super::scan::{Scan, Tables};
use crate::ArtworkError;
use crate::picture::decode::{cut_short, damaged};

const HUFFMAN_TABLES: u8 = 0xc4;
const FIRST_RESTART: u8 = 0xd0;
const START_OF_IMAGE: u8 = 0xd8;
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
const QUANTISATION_TABLES: u8 = 0xdb;
const RESTART_INTERVAL: u8 = 0xdd;
const JFIF: u8 = 0xe0;
const EXIF: u8 = 0xe1;
const ADOBE: u8 = 0xee;

/// A JPEG whose scans hold all the blocks that its frame promises.
pub(super) struct Checked<'a> {
    /// The file without notes, stray bytes and trailing data, so that the decoder can be strict.
    pub(super) essentials: Vec<u8>,
    pub(super) frame: Frame,
    pub(super) scans: usize,
    pub(super) exif: Option<&'a [u8]>,
    is_jfif: bool,
    adobe_transform: Option<u8>,
}

impl<'a> Checked<'a> {
    pub(super) fn new(mut bytes: &'a [u8]) -> Result<Self, ArtworkError> {
        let mut essentials = vec![0xff, START_OF_IMAGE];
        let mut frame: Option<Frame> = None;
        let mut scans = 0;
        let mut tables = Tables::default();
        let (mut exif, mut is_jfif, mut adobe_transform, mut restart_units) = (None, false, None, 0);
        // A missing end mark does no harm, and whatever follows the last scan is another's data.
        while !frame
            .as_ref()
            .is_some_and(|frame| frame.components.iter().all(|component| component.finished == u64::MAX))
        {
            let marker = take_marker(&mut bytes).ok_or_else(cut_short)?;
            match marker {
                END_OF_IMAGE => break,
                1 | FIRST_RESTART..=START_OF_IMAGE => continue,
                _ => {}
            }
            let segment = take_segment(&mut bytes).ok_or_else(cut_short)?;
            match (marker, segment) {
                (HUFFMAN_TABLES, _) => {
                    read_tables(segment, &mut tables)
                        .ok_or_else(|| damaged("its code tables make no sense"))?;
                    append(&mut essentials, marker, segment);
                }
                (0xc0..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7, _) if frame.is_none() => {
                    frame = Some(Frame::new(marker, segment)?);
                    append(&mut essentials, marker, segment);
                }
                (QUANTISATION_TABLES, _) => append(&mut essentials, marker, segment),
                (RESTART_INTERVAL, &[high, low]) => {
                    restart_units = usize::from(u16::from_be_bytes([high, low]));
                    append(&mut essentials, marker, segment);
                }
                (START_OF_SCAN, _) => {
                    let senseless = || damaged("a scan's header makes no sense");
                    let frame = frame.as_mut().ok_or_else(senseless)?;
                    if tables.iter().all(Option::is_none) {
                        supply_usual_tables(&mut tables, &mut essentials).ok_or_else(senseless)?;
                    }
                    let scan = Scan::new(segment, frame, &tables).ok_or_else(senseless)?;
                    append(&mut essentials, marker, segment);
                    if !frame.is_progressive {
                        essentials.truncate(essentials.len() - 3);
                        essentials.extend([0, 63, 0]);
                    }
                    copy_scan(&mut bytes, &scan, frame, restart_units, &mut essentials)?;
                    scans += 1;
                }
                (JFIF, _) if segment.starts_with(b"JFIF") => is_jfif = true,
                (EXIF, _) if segment.starts_with(b"Exif\0") => exif = exif.or(segment.get(6..)),
                (ADOBE, _) if segment.starts_with(b"Adobe") => adobe_transform = segment.get(11).copied(),
                _ => {}
            }
        }
        essentials.extend([0xff, END_OF_IMAGE]);
        // A progressive picture may leave out detail, but no component.
        let frame = frame.filter(|frame| frame.components.iter().all(|component| component.begun & 1 == 1));
        Ok(Self { essentials, frame: frame.ok_or_else(cut_short)?, scans, exif, is_jfif, adobe_transform })
    }

    /// Whether the first three components are brightness and colour differences.
    pub(super) fn is_ycbcr(&self) -> bool {
        let identifiers: Vec<u8> =
            self.frame.components.iter().map(|component| component.identifier).collect();
        match (identifiers.len(), self.adobe_transform) {
            (3, _) if self.is_jfif => true,
            (_, Some(transform)) => transform != 0,
            (count, None) => count == 3 && identifiers != b"RGB",
        }
    }
}

/// Takes everything up to the next marker, but for the 0xff bytes that may pad it.
fn take_until_marker<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let is_marker = |&index: &usize| bytes[index] == 0xff && bytes.get(index + 1) != Some(&0);
    let end = (0..bytes.len()).find(is_marker).unwrap_or(bytes.len());
    bytes.split_off(..end).unwrap_or_default()
}

fn take_marker(bytes: &mut &[u8]) -> Option<u8> {
    take_until_marker(bytes);
    std::iter::from_fn(|| bytes.split_off_first().copied()).find(|&byte| byte != 0xff)
}

fn take_segment<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length_bytes = u16::from_be_bytes(*bytes.first_chunk()?).max(2);
    bytes.split_off(..usize::from(length_bytes))?.get(2..)
}

fn append(essentials: &mut Vec<u8>, marker: u8, segment: &[u8]) {
    essentials.extend([0xff, marker]);
    essentials.extend((segment.len() as u16 + 2).to_be_bytes());
    essentials.extend(segment);
}

fn read_tables(mut segment: &[u8], tables: &mut Tables) -> Option<()> {
    while let Some(&choice) = segment.split_off_first() {
        let counts: &[u8; 16] = segment.split_off(..16)?.first_chunk()?;
        let symbols = segment.split_off(..counts.iter().map(|&count| usize::from(count)).sum())?;
        *tables.get_mut(usize::from((choice >> 4) * 4 + (choice & 15)))? =
            Some(HuffmanTable::new(counts, symbols)?);
    }
    Some(())
}

/// Webcams leave out the tables that the standard suggests. The `image` crate's encoder writes them.
fn supply_usual_tables(tables: &mut Tables, essentials: &mut Vec<u8>) -> Option<()> {
    let mut donor = Vec::new();
    image::codecs::jpeg::JpegEncoder::new(&mut donor).encode_image(&image::RgbImage::new(1, 1)).ok()?;
    let mut bytes = donor.get(2..)?;
    loop {
        match (take_marker(&mut bytes)?, take_segment(&mut bytes)?) {
            (START_OF_SCAN, _) => return Some(()),
            (HUFFMAN_TABLES, segment) => {
                read_tables(segment, tables)?;
                append(essentials, HUFFMAN_TABLES, segment);
            }
            _ => {}
        }
    }
}

fn copy_scan(
    bytes: &mut &[u8],
    scan: &Scan,
    frame: &mut Frame,
    restart_units: usize,
    essentials: &mut Vec<u8>,
) -> Result<(), ArtworkError> {
    let corrupt = |rest: &[u8]| {
        if rest.is_empty() { cut_short() } else { damaged("part of its data is lost or corrupt") }
    };
    let step_units = if restart_units == 0 { scan.units } else { restart_units };
    for (number, first) in (0..scan.units).step_by(step_units).enumerate() {
        if let Some(restarts) = number.checked_sub(1) {
            let marker = FIRST_RESTART + (restarts % 8) as u8;
            if take_marker(bytes) != Some(marker) {
                return Err(corrupt(bytes));
            }
            essentials.extend([0xff, marker]);
        }
        let codes = take_until_marker(bytes);
        let used_bytes = scan.walk(codes, first..scan.units.min(first + step_units), frame);
        essentials.extend(&codes[..used_bytes.ok_or_else(|| corrupt(bytes))?]);
    }
    Ok(())
}
