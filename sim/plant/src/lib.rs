//! The physical world of an engraver: motors, belts, rods, threads, switches, contacts, beam, pen, wood
//! and smoke.
//!
//! The [`Plant`] sees nothing but pins. Lost steps and jumped teeth follow from the forces, and so do the
//! effects of any [`Fault`] that is injected. A [`Setup`] says what lies on the bed, and the [`Surface`] is the burned plaque.
//!
//! ```
//! use pyrotwin_catalog::{Entry, Machine, Material, Rect};
//! use pyrotwin_core::pins::OutputFrame;
//! use pyrotwin_plant::{Plant, Setup};
//!
//! let setup = Setup::new(Rect::new([0.0, 0.0], [20.0, 20.0]));
//! let mut plant = Plant::new(&Machine::load("grbl")?, &Material::load("poplar")?, &setup);
//! let half_power = OutputFrame { laser_duty_counts: 500, ..OutputFrame::default() };
//! (0..400).for_each(|_| plant.run_frame(&half_power));
//! assert!(plant.finish().cell_at([10.0, 10.0]).tone < 0.2);
//! # Ok::<(), pyrotwin_catalog::CatalogError>(())
//! ```

mod beam;
mod burner;
mod contact;
mod drive;
mod encoder;
mod flame;
mod focus;
mod heat;
mod interference;
mod key;
mod laser;
mod light;
mod numbers;
mod pen;
mod plant;
mod scanner;
mod setup;
mod smoke;
mod switch;
mod threads;
mod winch;
mod wood;

pub use contact::Obstacle;
pub use drive::Slips;
pub use light::Light;
pub use plant::{Fault, Plant};
pub use scanner::Print;
pub use setup::Setup;
pub use switch::SwitchFault;
pub use wood::{CELL_MM, Cell, Patch, RowReader, Spot, Surface};

const GRAVITY_MM_S2: f64 = 9810.0;
