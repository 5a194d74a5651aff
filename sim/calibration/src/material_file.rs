//! A fitted material's file.

use crate::Fit;
use pyrotwin_catalog::text::one_line;
use pyrotwin_catalog::{Machine, Material, ron_file};
use std::io::{self, Write};

const HEADING: &str = "// The response, the burned colours and `threshold_w` were fitted to a burn by one laser.\n\
                       // The other figures are the starting material's estimates.\n";

impl Fit {
    /// Names the material, and notes what burned it and what it started from.
    pub fn name(&mut self, name: &str, machine: &Machine, base: &Material) {
        self.material.name = one_line(name);
        self.material.description =
            one_line(&format!("Fitted to a burn on {}, starting from {}", machine.name, base.name));
    }

    /// Writes the material's file.
    pub fn write_material(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{HEADING}Material{}", ron_file::write(&self.material).map_err(io::Error::other)?)
    }
}
