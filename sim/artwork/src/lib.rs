//! Pictures, drawings and text, before any machine or wood has a say in them.

mod error;
mod picture;

pub use error::ArtworkError;
pub use picture::Picture;
