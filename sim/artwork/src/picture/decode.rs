//! Reading picture files.

use super::Picture;
use crate::ArtworkError;
use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};
use std::io::Cursor;

const MOST_MEGAPIXELS: u64 = 150;
/// Enough for that many pixels of 16-bit colour with transparency.
const MOST_DECODED_BYTES: u64 = MOST_MEGAPIXELS * 1_000_000 * 8;

impl Picture {
    /// Whether a file begins as a picture does, even one in a format that cannot be read.
    pub fn is_recognised(bytes: &[u8]) -> bool {
        image::guess_format(bytes).is_ok()
    }

    /// Reads a picture file, whose format is told by its content.
    pub fn decode(bytes: &[u8]) -> Result<Self, ArtworkError> {
        let format = image::guess_format(bytes)
            .map_err(|_| ArtworkError::Damaged("it does not begin as any picture does".into()))?;
        if !format.reading_enabled() {
            return Err(ArtworkError::Unsupported(format!("pictures in {format:?} format cannot be read")));
        }
        if format == ImageFormat::Jpeg && !jpeg_has_end(bytes) {
            return Err(ArtworkError::Damaged("the file is cut short".into()));
        }
        let mut limits = Limits::default();
        limits.max_alloc = Some(MOST_DECODED_BYTES);
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        reader.limits(limits);
        let mut decoder = reader.into_decoder().map_err(explain)?;

        // Judged from the header alone, since a few bytes can promise gigabytes.
        let (columns, rows) = decoder.dimensions();
        if u64::from(columns) * u64::from(rows) > MOST_MEGAPIXELS * 1_000_000
            || decoder.total_bytes() > MOST_DECODED_BYTES
        {
            let reason =
                format!("it has {columns} x {rows} pixels, and the limit is {MOST_MEGAPIXELS} megapixels");
            return Err(ArtworkError::PictureTooLarge(reason));
        }
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let mut grey = DynamicImage::ImageLuma8(lumas(DynamicImage::from_decoder(decoder).map_err(explain)?));
        grey.apply_orientation(orientation);
        Self::from_lumas(grey.into_luma8())
    }
}

fn explain(error: ImageError) -> ArtworkError {
    match error {
        ImageError::Limits(error) => {
            ArtworkError::PictureTooLarge(format!("{error}; the limit is {MOST_MEGAPIXELS} megapixels"))
        }
        ImageError::Unsupported(error) => ArtworkError::Unsupported(error.to_string()),
        other => ArtworkError::Damaged(other.to_string().trim_end().into()),
    }
}

/// The PLED's luma, 0.3 R + 0.59 G + 0.11 B, over a white ground.
fn lumas(image: DynamicImage) -> GrayImage {
    let luma =
        |pixel: &[u8]| (30 * u32::from(pixel[0]) + 59 * u32::from(pixel[1]) + 11 * u32::from(pixel[2])) / 100;
    let mut grey = GrayImage::new(image.width(), image.height());
    if image.color().has_alpha() {
        for (grey, pixel) in grey.iter_mut().zip(image.into_rgba8().chunks_exact(4)) {
            *grey = (255 - (255 - luma(pixel)) * u32::from(pixel[3]) / 255) as u8;
        }
    } else if image.color().has_color() {
        for (grey, pixel) in grey.iter_mut().zip(image.into_rgb8().chunks_exact(3)) {
            *grey = luma(pixel) as u8;
        }
    } else {
        grey = image.into_luma8();
    }
    grey
}

/// The decoder fills the rest of a cut-off JPEG with grey, which would then be burned.
fn jpeg_has_end(mut bytes: &[u8]) -> bool {
    const START_OF_IMAGE: u8 = 0xd8;
    const END_OF_IMAGE: u8 = 0xd9;
    const START_OF_SCAN: u8 = 0xda;
    // Segments are stepped over, because a thumbnail inside one has an end mark of its own.
    loop {
        bytes = match bytes {
            [0xff, START_OF_SCAN, scan @ ..] => {
                return scan.windows(2).any(|pair| pair == [0xff, END_OF_IMAGE]);
            }
            [0xff, START_OF_IMAGE | 0xff, ..] | [0..=0xfe, ..] => &bytes[1..],
            [0xff, _, high, low, ..] => {
                bytes.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or(&[])
            }
            _ => return false,
        };
    }
}
