//! PNG, read row by row so that its colours are never all in memory.

use super::canvas::Canvas;
use super::{MOST_PIXELS, check_size, cut_short, damaged, exif_orientation, explain_reading};
use crate::{ArtworkError, Picture};
use png::{DecodeOptions, Decoder, DecodingError, Limits, Transformations};
use std::io::Cursor;

pub(super) fn read(bytes: &[u8]) -> Result<Picture, ArtworkError> {
    let mut options = DecodeOptions::default();
    options.set_ignore_text_chunk(true);
    options.set_ignore_iccp_chunk(true);
    // If damaged transparency were skipped, a clear background would be burned.
    options.set_skip_ancillary_crc_failures(false);
    let mut decoder = Decoder::new_with_options(Cursor::new(bytes), options);
    decoder.set_limits(Limits { bytes: MOST_PIXELS as usize * 8 });
    decoder.set_transformations(Transformations::normalize_to_color8());
    let (columns, rows) = decoder.read_header_info().map_err(explain)?.size();
    check_size([columns, rows])?;

    let mut reader = decoder.read_info().map_err(explain)?;
    if reader.info().size()
        != reader.info().frame_control.map_or((columns, rows), |frame| (frame.width, frame.height))
    {
        return Err(damaged("its first frame is not of the picture's size"));
    }
    let channels = reader.output_color_type().0.samples();
    let mut canvas = Canvas::new([columns, rows])?;
    if reader.info().interlaced {
        let mut samples = vec![0; columns as usize * rows as usize * channels];
        reader.next_frame(&mut samples).map_err(explain)?;
        canvas.paint_samples(0, &samples, channels);
    } else {
        for row in 0..rows as usize {
            let samples = reader.next_row().map_err(explain)?.ok_or_else(cut_short)?;
            canvas.paint_samples(row * columns as usize, samples.data(), channels);
        }
    }
    // The last checksum comes after the pixels, and so may the EXIF data.
    reader.finish().map_err(explain)?;
    Ok(canvas.into_upright(exif_orientation(reader.info().exif_metadata.as_deref())))
}

fn explain(error: DecodingError) -> ArtworkError {
    match error {
        DecodingError::IoError(error) => explain_reading(error),
        other => damaged(other),
    }
}
