//! Finding out what one laser does to one wood.
//!
//! Burn a [`Card`]. Take [`Readings`] from a [`Photograph`] of it, or from a table. Then [`Fit`] a
//! material to them.
//!
//! ```
//! use pyrotwin_calibration::{Fit, Readings};
//! use pyrotwin_catalog::{Entry, Machine, Material};
//!
//! let table = "fluence_j_mm2, L*\n0, 80\n0.2, 79\n0.3, 76\n0.4, 70\n0.6, 58\n0.9, 47\n1.4, 38\n2, 31\n4, 24";
//! let (machine, poplar) = (Machine::load("pled")?, Material::load("poplar")?);
//! let fit = Fit::of(&Readings::from_table(table, &machine)?, &poplar)?;
//! assert!(fit.material.calibrated && fit.residual < 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod card;
mod comparison;
mod error;
mod fit;
mod material_file;
mod photo;
mod readings;
mod simplex;
mod table;

pub use card::Card;
pub use error::CalibrationError;
pub use fit::Fit;
pub use photo::Photograph;
pub use readings::{Reading, Readings};
