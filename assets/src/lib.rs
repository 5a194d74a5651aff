//! The files built into pyrotwin's binaries: machines, materials, project templates, lessons, fonts and artwork.
//!
//! This crate only holds their bytes. `pyrotwin-catalog`, `pyrotwin-job` and `pyrotwin-lesson` read them.
//!
//! ```
//! let (name, text) = pyrotwin_assets::MACHINES[0];
//! assert_eq!(name, "pled");
//! assert!(text.contains("Machine("));
//! ```

#![no_std]

macro_rules! named_files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".ron")))),*]
    };
}

/// Machine profiles as name and RON text. The first is the default.
pub const MACHINES: &[(&str, &str)] =
    named_files!("machines": "pled", "grbl", "fp", "xy-plotter", "co2-table", "cable-plotter");

/// Materials as name and RON text. The first is the default.
pub const MATERIALS: &[(&str, &str)] = named_files!(
    "materials": "poplar", "basswood", "birch", "maple", "pine", "oak", "cherry", "walnut", "paper",
    "acrylic", "painted-metal", "anodised-aluminium", "aluminium", "steel", "glass"
);

/// The sample award plaque, as a PNG.
pub const SAMPLE_PNG: &[u8] = include_bytes!("../artwork/award.png");

/// Outline fonts, under the SIL Open Font License: Caladea, with serifs, and Carlito, without.
pub static FONTS: [&[u8]; 6] = [
    include_bytes!("../fonts/Caladea-Regular.ttf"),
    include_bytes!("../fonts/Caladea-Bold.ttf"),
    include_bytes!("../fonts/Caladea-Italic.ttf"),
    include_bytes!("../fonts/Caladea-BoldItalic.ttf"),
    include_bytes!("../fonts/Carlito-Regular.ttf"),
    include_bytes!("../fonts/Carlito-Bold.ttf"),
];

/// The single-stroke font. Its first lines describe its format.
pub const SINGLE_STROKE_FONT: &str = include_str!("../fonts/single-stroke.txt");

/// Projects to start from, as name and RON text.
pub const TEMPLATES: &[(&str, &str)] = named_files!("templates": "award", "photograph", "name-plate");

/// A computed landscape, which stands in for the user's photograph.
pub const PLACEHOLDER_JPEG: &[u8] = include_bytes!("../artwork/landscape.jpg");

/// Lessons in their order, as name and RON text.
pub const LESSONS: &[(&str, &str)] = named_files!(
    "lessons": "hazards", "home-and-jog", "set-up", "first-engraving", "test-card", "grain", "slipping-belt",
    "limit-alarm", "resume", "fire", "materials", "diagnosis", "exam"
);

/// The rules and consequences that hold in every lesson, as RON text.
pub const HOUSE_RULES: &str = include_str!("../lessons/common/house-rules.ron");
