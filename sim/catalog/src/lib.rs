//! Machines and materials: their types, and the RON files that describe them.
//!
//! A [`Machine`] is what its firmware is told and what its hardware really is. A [`Material`] says how dark a dose
//! of light makes it. Each is an [`Entry`]: built in, read from a file, or found by name in the user's [`Home`].
//!
//! ```
//! use pyrotwin_catalog::{Entry, Machine, Material};
//!
//! let machine = Machine::load("pled")?;
//! let poplar = Material::load("poplar")?;
//! let fluence_j_mm2 = machine.laser.power_w * 0.060 / (machine.pixel_mm * machine.pixel_mm);
//! assert!(poplar.lightness(fluence_j_mm2) < 35.0);
//! # Ok::<(), pyrotwin_catalog::CatalogError>(())
//! ```
//!
//! The other modules are how all of pyrotwin reads and writes users' files.

pub mod check;
mod entry;
pub mod files;
mod home;
pub mod machine;
pub mod material;
mod overrides;
mod rect;
pub mod ron_file;
pub mod text;
pub mod units;

pub use check::InvalidValue;
pub use entry::{CatalogError, Entry, is_name};
pub use home::{Home, Own};
pub use machine::Machine;
pub use material::Material;
pub use overrides::with_value;
pub use rect::Rect;
