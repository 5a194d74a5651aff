//! Pictures of a burned plaque: a lit one to look at, and a flat one to measure.
//!
//! Both are worked out and written a strip at a time, so the largest plaque needs little memory.
//! [`write_lit`] and [`write_tone`] write PNGs, and [`texels`] serves a screen that does its own lighting.
//!
//! ```
//! use pyrotwin_catalog::{Entry, Machine, Material, Rect};
//! use pyrotwin_plant::{Plant, Setup};
//!
//! let setup = Setup::new(Rect::new([0.0, 0.0], [30.0, 20.0]));
//! let plaque = Plant::new(&Machine::load("grbl")?, &Material::load("walnut")?, &setup).finish();
//! let mut picture = Vec::new();
//! pyrotwin_render::write_lit(&plaque, &mut picture)?;
//! assert!(picture.starts_with(b"\x89PNG"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod lighting;
mod lit;
mod relief;
mod shrink;
mod srgb;
mod strips;
mod texels;
mod tone;

pub use lit::{write_lit, write_lit_part};
pub use texels::{Texel, texels};
pub use tone::write_tone;
