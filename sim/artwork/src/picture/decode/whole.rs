//! BMP, GIF and WebP, which the `image` crate decodes in one piece.

use super::canvas::Canvas;
use super::{
    MOST_MEGAPIXELS, MOST_PIXELS, check_size, cut_short, damaged, exif_orientation, explain_reading,
    unsupported,
};
use crate::{ArtworkError, Picture};
use image::codecs::{bmp::BmpDecoder, gif::GifDecoder, webp::WebPDecoder};
use image::error::UnsupportedErrorKind;
use image::{ImageDecoder, ImageError, Limits};
use std::io::Cursor;

pub(super) fn read_bmp(bytes: &[u8]) -> Result<Picture, ArtworkError> {
    // The decoder would turn down a huge size without saying that it is too large.
    if let [Some(40..=124), Some(columns), Some(rows)] = [14, 18, 22].map(|offset| number_at(bytes, offset)) {
        check_size([columns, rows].map(|pixels| pixels.cast_signed().unsigned_abs()))?;
    }
    let mut picture = read(BmpDecoder::new(Cursor::new(bytes)).map_err(explain)?)?;
    // Many programs declare an alpha channel and leave it empty.
    picture.opacity.take_if(|opacity| opacity.iter().all(|&opacity| opacity == 0));
    Ok(picture)
}

pub(super) fn read_gif(bytes: &[u8]) -> Result<Picture, ArtworkError> {
    read(GifDecoder::new(Cursor::new(bytes)).map_err(explain)?)
}

pub(super) fn read_webp(bytes: &[u8]) -> Result<Picture, ArtworkError> {
    let decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(explain)?;
    check_size(decoder.dimensions().into())?;
    // The lossy decoder makes up the last few bytes if they are missing.
    if number_at(bytes, 4).is_none_or(|length_bytes| length_bytes as usize > bytes.len() - 8) {
        return Err(cut_short());
    }
    read(decoder)
}

fn read(mut decoder: impl ImageDecoder) -> Result<Picture, ArtworkError> {
    let mut canvas = Canvas::new(decoder.dimensions().into())?;
    // A frame has a size of its own, which may exceed the picture's.
    let mut limits = Limits::default();
    limits.max_alloc = Some(MOST_PIXELS * 4);
    decoder.set_limits(limits).map_err(explain)?;
    let orientation = exif_orientation(decoder.exif_metadata().ok().flatten().as_deref());
    let channels = usize::from(decoder.color_type().channel_count());
    let mut samples = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut samples).map_err(explain)?;
    canvas.paint_samples(0, &samples, channels);
    drop(samples);
    Ok(canvas.into_upright(orientation))
}

fn number_at(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

fn explain(error: ImageError) -> ArtworkError {
    match error {
        ImageError::Limits(_) => {
            ArtworkError::PictureTooLarge(format!("the limit is {MOST_MEGAPIXELS} megapixels"))
        }
        ImageError::Unsupported(error) => {
            let cause = match error.kind() {
                UnsupportedErrorKind::GenericFeature(feature) => feature,
                _ => error.to_string(),
            };
            unsupported(format!("this kind of picture ({cause})"))
        }
        ImageError::IoError(error) => explain_reading(error),
        other => damaged(other),
    }
}
