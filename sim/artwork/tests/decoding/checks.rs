//! What a file must decode to.

use pyrotwin_artwork::{ArtworkError, Picture};

#[track_caller]
pub(crate) fn greys(bytes: &[u8]) -> Vec<u8> {
    Picture::decode(bytes).unwrap().on_white().into_raw()
}

#[track_caller]
pub(crate) fn assert_near(found: &[u8], expected: &[u8]) {
    let is_near = found.iter().zip(expected).all(|(found, expected)| found.abs_diff(*expected) <= 2);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

#[track_caller]
pub(crate) fn assert_damaged(bytes: &[u8]) {
    let result = Picture::decode(bytes).map(|picture| picture.size_pixels());
    assert!(matches!(result, Err(ArtworkError::Damaged(_))), "{result:?}");
}

#[track_caller]
pub(crate) fn assert_refused(bytes: &[u8], cause: &str) {
    assert!(Picture::is_recognised(bytes), "{cause}");
    let result = Picture::decode(bytes);
    let is_helpful = |message: &str| message.contains(cause) && message.contains("as PNG");
    assert!(matches!(&result, Err(ArtworkError::Unsupported(message)) if is_helpful(message)), "{result:?}");
}
