//! Pictures, drawings and text, before any machine or wood has a say in them.
//!
//! A [`Picture`] is pixels. Everything else is a [`Drawing`], whose fills become a picture at any
//! size and whose strokes become lines: an SVG file, [`Lettering`] or a [`Frame`].
//!
//! ```
//! use pyrotwin_artwork::{Font, Lettering};
//!
//! let mut lettering = Lettering::new("H", 10.0);
//! lettering.font = Font::SingleStroke;
//! assert_eq!(lettering.draw()?.area().size_mm()[1].round(), 10.0);
//! # Ok::<(), pyrotwin_artwork::ArtworkError>(())
//! ```

mod colour;
mod drawing;
mod error;
mod fonts;
mod frame;
mod lettering;
mod picture;

pub use colour::Colour;
pub use drawing::{Drawing, Fills, Stroke, Strokes, Survey};
pub use error::ArtworkError;
pub use fonts::font_families;
pub use frame::{Frame, FrameStyle};
pub use kurbo::{Affine, Point};
pub use lettering::{Align, Font, Lettering};
pub use picture::{Adjustments, Crop, Picture};
