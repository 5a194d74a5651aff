//! From a checked JPEG to its components, by the library that gets its layout right.

use super::Components;
use super::segments::Checked;
use crate::ArtworkError;
use crate::picture::decode::{damaged, unsupported};
use jpeg_decoder::ColorTransform;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, options::DecoderOptions};

pub(super) fn decode(Checked { essentials, frame, scans, .. }: Checked) -> Result<Components, ArtworkError> {
    let channels = frame.components.len();
    if channels == 2 {
        return Err(unsupported("a JPEG with 2 components"));
    }
    let is_usual = (frame.is_progressive || scans == 1)
        && frame.components[0].sampling.iter().all(|&blocks| blocks <= 2)
        && frame.components[1..].iter().all(|component| component.sampling == [1, 1]);
    let samples = if is_usual { decode_usual(&essentials) } else { decode_unusual(&essentials, channels) }?;
    Ok(Components { size_pixels: frame.size_pixels, channels, samples })
}

/// The faster library, which garbles other sampling, and components that come one after another.
fn decode_usual(bytes: &[u8]) -> Result<Vec<u8>, ArtworkError> {
    let options =
        DecoderOptions::default().set_strict_mode(true).set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    if let Some(stored) = decoder.input_colorspace() {
        decoder.set_options(options.jpeg_set_out_colorspace(stored));
    }
    decoder.decode().map_err(damaged)
}

fn decode_unusual(bytes: &[u8], channels: usize) -> Result<Vec<u8>, ArtworkError> {
    let mut decoder = jpeg_decoder::Decoder::new(bytes);
    // Components said to be RGB are left as they are, and those said to be CMYK are only inverted.
    decoder.set_color_transform(if channels == 4 { ColorTransform::CMYK } else { ColorTransform::RGB });
    let mut samples = decoder.decode().map_err(|error| match error {
        jpeg_decoder::Error::Unsupported(feature) => unsupported(format!("this kind of JPEG ({feature:?})")),
        other => damaged(other),
    })?;
    if channels == 4 {
        samples.iter_mut().for_each(|sample| *sample = !*sample);
    }
    Ok(samples)
}
