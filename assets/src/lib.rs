//! The files built into pyrotwin's binaries.

macro_rules! named_files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".ron")))),*]
    };
}

/// Machine profiles as name and RON text. The first is the default.
pub const MACHINES: &[(&str, &str)] = named_files!("machines": "pled", "grbl");

/// Materials as name and RON text. The first is the default.
pub const MATERIALS: &[(&str, &str)] =
    named_files!("materials": "poplar", "basswood", "birch", "maple", "pine", "oak", "cherry", "walnut");

/// The sample award plaque, as a PNG.
pub const SAMPLE_PNG: &[u8] = include_bytes!("../artwork/award.png");
