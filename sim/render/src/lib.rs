//! Pictures of a burned plaque: a lit one to look at, and a flat one to measure.
//!
//! Both are worked out and written a strip at a time, so the largest plaque needs little memory.

mod lighting;
mod lit;
mod shrink;
mod srgb;
mod strips;
mod texels;
mod tone;

pub use lit::{write_lit, write_lit_part};
pub use texels::{Texel, texels};
pub use tone::write_tone;
