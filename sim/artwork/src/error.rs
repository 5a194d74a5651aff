//! Why artwork cannot be used.

/// A fault in a picture, a drawing or a font. The caller names the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum ArtworkError {
    #[error("the picture is damaged: {0}")]
    Damaged(String),
    #[error("{0}")]
    Unsupported(String),
    #[error("the picture is too large: {0}")]
    PictureTooLarge(String),
    #[error("the drawing cannot be read: {0}")]
    BadDrawing(String),
    #[error("the drawing is too large: {0}")]
    DrawingTooLarge(String),
    #[error("the crop reaches outside the picture, which is {} x {} pixels", .0[0], .0[1])]
    BadCrop([u32; 2]),
    #[error("{0}")]
    BadText(String),
}
