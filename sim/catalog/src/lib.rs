//! Machines and materials: their types, and the RON files that describe them.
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

pub mod check;
mod entry;
pub mod files;
pub mod machine;
pub mod material;
mod overrides;
mod rect;
pub mod ron_file;
pub mod text;
pub mod units;

pub use check::InvalidValue;
pub use entry::{CatalogError, Entry};
pub use machine::Machine;
pub use material::Material;
pub use overrides::with_value;
pub use rect::Rect;
