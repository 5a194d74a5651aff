//! The options of `pyrotwin calibrate`.

use super::examples;
use clap::{Args, Subcommand};
use pyrotwin_catalog::units;
use pyrotwin_catalog::{Entry, Machine, Material};
use std::path::PathBuf;

#[derive(Subcommand)]
pub(crate) enum Calibrate {
    /// Write the G-code of a test card, to burn on an offcut of the wood
    #[command(after_help = examples::CARD)]
    Card(CardArguments),
    /// Make a material from a photograph of the burned card, or from a table of measured L*
    #[command(after_help = examples::FIT)]
    Fit(FitArguments),
}

#[derive(Args)]
pub(crate) struct CardArguments {
    /// Where to write the G-code
    #[arg(short, long, value_name = "FILE", default_value = "card.nc")]
    pub output: PathBuf,
    /// The machine that will burn it: a name from `pyrotwin machines`, or a RON file
    #[arg(long, value_name = "NAME|FILE", default_value = Machine::BUILT_IN[0].0)]
    pub machine: String,
    /// The wood, for the warnings; the card is the same for all
    #[arg(long, value_name = "NAME|FILE", default_value = Material::BUILT_IN[0].0)]
    pub material: String,
    /// Also write a table of the cells, to fill in from a colorimeter
    #[arg(long, value_name = "FILE.csv")]
    pub table: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct FitArguments {
    /// A photograph of the card, or a table of measured L*
    #[arg(value_name = "PHOTO|TABLE")]
    pub input: PathBuf,
    /// Where to write the material
    #[arg(short, long, value_name = "FILE.ron", default_value = "calibrated.ron")]
    pub output: PathBuf,
    /// Where to write the side-by-side picture [default: the material's file, ending in -fit.png]
    #[arg(long, value_name = "FILE.png")]
    pub picture: Option<PathBuf>,
    /// The machine that burned it [default: the built-in one that the card was made for, or pled]
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: Option<String>,
    /// The wood that it is most like, which gives the colour and grain of bare wood
    #[arg(long, value_name = "NAME|FILE", default_value = Material::BUILT_IN[0].0)]
    pub material: String,
    /// The new material's name [default: its file's]
    #[arg(long)]
    pub name: Option<String>,
    /// The L* of the bare wood, if you have measured it
    #[arg(long, value_name = "L*")]
    pub bare: Option<f64>,
    /// For a table: the laser's full power [default: the machine's]
    #[arg(long, value_name = "W")]
    pub watts: Option<f64>,
    /// For a table: from one row of its cells to the next [default: the machine's pixel]
    #[arg(long, value_name = "MM", value_parser = units::length)]
    pub pitch: Option<f64>,
}
