//! From the bytes of an SVG file to XML that is safe to hand on.

use crate::ArtworkError;
use pyrotwin_catalog::text;
use std::io::Read;

pub(super) const LARGEST_MB: usize = 64;
pub(super) const DEEPEST_NESTING: usize = 256;
pub(super) const MOST_ELEMENTS: usize = 500_000;
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];
/// Enough of a file to see how it begins.
const OPENING_BYTES: usize = 4096;

/// Whether a file is XML, compressed or not.
pub(super) fn is_markup(bytes: &[u8]) -> bool {
    let mut opening = bytes[..bytes.len().min(OPENING_BYTES)].to_vec();
    if bytes.starts_with(&GZIP_MARK) {
        opening.clear();
        // What is wrong with a damaged file is told when it is read in full.
        let _ = flate2::read::GzDecoder::new(bytes).take(OPENING_BYTES as u64).read_to_end(&mut opening);
    }
    text::decode(&opening).is_some_and(|opening| opening.trim_start().starts_with('<'))
}

pub(super) fn decode(bytes: &[u8]) -> Result<String, ArtworkError> {
    let (mut unpacked, largest_bytes) = (Vec::new(), LARGEST_MB * 1_000_000);
    let bytes = if bytes.starts_with(&GZIP_MARK) {
        let read =
            flate2::read::GzDecoder::new(bytes).take(largest_bytes as u64 + 1).read_to_end(&mut unpacked);
        read.map_err(|error| ArtworkError::BadDrawing(format!("its compression is damaged: {error}")))?;
        &unpacked
    } else {
        bytes
    };
    if bytes.len() > largest_bytes {
        return Err(ArtworkError::DrawingTooLarge(format!("the limit for SVG is {LARGEST_MB} MB")));
    }
    text::decode(bytes).ok_or_else(|| ArtworkError::BadDrawing("it is not text".into()))
}

/// The XML reader recurses, so nesting is counted before it sees the text.
pub(super) fn check_extent(text: &str) -> Result<(), ArtworkError> {
    let (mut rest, mut depth, mut elements) = (text, 0_usize, 0);
    while let Some((_, tag)) = rest.split_once('<') {
        let after = |end: &str| tag.split_once(end).map_or("", |parts| parts.1);
        rest = match tag.as_bytes() {
            [b'!', b'-', b'-', ..] => after("-->"),
            [b'!', b'[', ..] => after("]]>"),
            [b'?', ..] => after("?>"),
            [b'!', ..] => tag,
            [b'/', ..] => {
                depth = depth.saturating_sub(1);
                tag
            }
            _ => {
                let (inside, after) = tag.split_at(tag_length(tag));
                depth += usize::from(!inside.ends_with('/'));
                elements += 1;
                after
            }
        };
        if depth > DEEPEST_NESTING {
            let line = 1 + text[..text.len() - tag.len()].matches('\n').count();
            let reason = format!("in line {line} its groups nest deeper than the limit of {DEEPEST_NESTING}");
            return Err(ArtworkError::DrawingTooLarge(reason));
        }
        if elements > MOST_ELEMENTS {
            return Err(too_intricate());
        }
    }
    Ok(())
}

pub(super) fn too_intricate() -> ArtworkError {
    ArtworkError::DrawingTooLarge(format!(
        "with its copies it passes the limit of {MOST_ELEMENTS} elements, or of {DEEPEST_NESTING} levels of nesting"
    ))
}

/// Up to the `>` that is in no quoted value.
fn tag_length(tag: &str) -> usize {
    let mut quote = None;
    let end = tag.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    });
    end.unwrap_or(tag.len())
}
