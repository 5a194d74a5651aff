//! The options of the commands that only some machines have a use for.

use super::machine::{dialect_parser, one_of};
use super::serial::PortArguments;
use crate::failure::Failure;
use clap::{Args, value_parser};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::{Machine, units};
use pyrotwin_host::{Control, Recollection};
use std::path::PathBuf;

#[derive(Args)]
pub(crate) struct StartArguments {
    /// For a head on threads: where it hangs as the machine is switched on [default: as its file says]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    start: Option<[f64; 3]>,
}

impl StartArguments {
    pub(crate) fn position_mm(&self, machine: &Machine) -> [f32; 3] {
        self.start.map_or(machine.ready_position_mm(), |start_mm| start_mm.map(|at_mm| at_mm as f32))
    }

    /// What the host knows before it has said a word.
    pub(crate) fn recollection(&self, machine: &Machine) -> Result<Recollection, Failure> {
        let Some([x_mm, y_mm, z_mm]) = self.start else { return Ok(Recollection::default()) };
        let problem = match &machine.threads {
            None => "is for a head that hangs by threads",
            Some(threads) if threads.inside_reach_mm([x_mm, y_mm]) < -1.0 => "is where no head can hang",
            Some(_) if !(0.0..=machine.settings.travel_mm[2].into()).contains(&z_mm) => {
                "is too high or too low"
            }
            Some(_) => return Ok(Recollection::starting_at(self.position_mm(machine))),
        };
        Err(Failure::Usage(format!("--start {x_mm},{y_mm},{z_mm} {problem}")))
    }
}

#[derive(Args)]
pub(crate) struct OperateArguments {
    /// What to do
    #[arg(value_parser = one_of(&Control::ALL), ignore_case = true)]
    pub control: Control,
    /// A name from `pyrotwin machines`, or a RON file
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: String,
    /// The protocol that it speaks [default: its own]
    #[arg(long, value_parser = dialect_parser(), ignore_case = true)]
    pub dialect: Option<DialectName>,
    #[command(flatten)]
    pub port: PortArguments,
    /// Light the beam without asking
    #[arg(short, long)]
    pub yes: bool,
    #[command(flatten)]
    pub start: StartArguments,
}

#[derive(Args)]
pub(crate) struct ScanArguments {
    /// A name from `pyrotwin machines`, or a RON file [default: the first that has sensors]
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: Option<String>,
    /// From one reading to the next
    #[arg(long, value_name = "MM", value_parser = units::length, default_value = "10")]
    pub pitch: f64,
    /// The lower left corner of the area [default: the bed's]
    #[arg(long, value_name = "X,Y", value_parser = units::point)]
    pub at: Option<[f64; 2]>,
    /// The area's size [default: as far as the bed goes]
    #[arg(long, value_name = "WxH", value_parser = units::size)]
    pub size: Option<[f64; 2]>,
    /// Where to write the map
    #[arg(short, long, value_name = "FILE.png", default_value = "scan.png")]
    pub output: PathBuf,
    /// Where to write the readings
    #[arg(long, value_name = "FILE.csv", default_value = "scan.csv")]
    pub csv: PathBuf,
    /// For the twin: the picture that is stretched over its bed [default: the built-in sample]
    #[arg(long, value_name = "FILE", conflicts_with = "port")]
    pub picture: Option<PathBuf>,
    /// For the twin: lay an RFID tag there, with a number from 1 to 255; may be repeated
    #[arg(long, value_name = "X,Y,NUMBER", value_parser = tag, conflicts_with = "port")]
    pub tag: Vec<([f64; 2], u8)>,
    /// Scan with the real machine on this serial port, or at HOST:PORT
    #[arg(long, value_name = "PORT")]
    pub port: Option<String>,
    /// The serial line's speed [default: the machine's]
    #[arg(long, value_name = "N", requires = "port", value_parser = value_parser!(u32).range(300..=4_000_000))]
    pub baud: Option<u32>,
    #[command(flatten)]
    pub start: StartArguments,
}

/// A unit after the last length also covers bare ones before it.
fn point(text: &str) -> Result<[f64; 3], String> {
    let [x, y, z] = text.split(',').collect::<Vec<_>>()[..] else {
        return Err("three lengths are needed, like 100,140,150 or 4,5.5,6in".into());
    };
    let ([x_mm, z_mm], [y_mm, _]) = (units::point(&format!("{x},{z}"))?, units::point(&format!("{y},{z}"))?);
    Ok([x_mm, y_mm, z_mm])
}

fn tag(text: &str) -> Result<([f64; 2], u8), String> {
    let (place, number) = text.rsplit_once(',').ok_or("write its place and its number, like 100,140,7")?;
    // A report has the digit for no tag.
    let number = number.trim().parse().ok().filter(|number| ![0, b'0'].contains(number));
    Ok((units::point(place)?, number.ok_or("its number must be from 1 to 255, and not 48")?))
}
