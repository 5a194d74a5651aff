//! The options of the commands that use a port.

use super::{JobArguments, StartArguments, dialect_parser};
use clap::{Args, ValueEnum, value_parser};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::units;
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

pub(crate) const USUAL_JOURNAL: &str = "pyrotwin.journal";

#[derive(Args)]
pub(crate) struct ServeArguments {
    #[command(flatten)]
    pub door: DoorArguments,
    /// A name from `pyrotwin machines`, or a RON file [default: the dialect's, or pled]
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: Option<String>,
    /// The protocol to speak [default: the machine's own]
    #[arg(long, value_parser = dialect_parser(), ignore_case = true)]
    pub dialect: Option<DialectName>,
    /// Run at up to N times real time
    #[arg(long, value_name = "N", value_parser = speed, default_value_t = 1.0, allow_negative_numbers = true)]
    pub speed: f64,
    /// A name from `pyrotwin materials`, or a RON file [default: the machine's usual one]
    #[arg(long, value_name = "NAME|FILE")]
    pub material: Option<String>,
    /// The size of a plaque in the machine's corner [default: it covers the bed, and is cut to suit the burn]
    #[arg(long, value_name = "WxH", value_parser = units::size)]
    pub plaque: Option<[f64; 2]>,
    /// Chooses the wood's grain and the machine's small chances
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Where on the bed the head stands at power-on [default: as the machine's file says]
    #[arg(long, value_name = "X,Y", value_parser = units::point, allow_hyphen_values = true)]
    pub start: Option<[f64; 2]>,
    /// Where to write the picture of the plaque [default: plaque.png, if anything burns]
    #[arg(short, long, value_name = "FILE.png")]
    pub output: Option<PathBuf>,
    /// Also write the figures as JSON
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub(crate) struct DoorArguments {
    /// Be a serial port: make a pseudo-terminal, and this link to it
    #[arg(long, value_name = "LINK")]
    pub pty: Option<PathBuf>,
    /// Listen on this port of this computer alone, or on ADDRESS:PORT
    #[arg(long, value_name = "PORT", value_parser = address)]
    pub tcp: Option<SocketAddr>,
    /// Answer on a serial port, such as one end of a virtual null-modem pair
    #[arg(long, value_name = "PORT")]
    pub serial: Option<String>,
    /// Use standard input and output, and end when the input does
    #[arg(long)]
    pub stdio: bool,
}

#[derive(Args)]
pub(crate) struct PortArguments {
    /// A serial port (see `pyrotwin ports`), or HOST:PORT for TCP
    #[arg(long = "port", id = "port", value_name = "PORT")]
    pub name: String,
    /// The serial line's speed [default: the machine's, or 115200]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(300..=4_000_000))]
    pub baud: Option<u32>,
}

#[derive(Args)]
pub(crate) struct DriveArguments {
    #[command(flatten)]
    pub port: PortArguments,
    /// Start without asking
    #[arg(short, long)]
    pub yes: bool,
    /// Where the shadow twin draws the plaque so far
    #[arg(short, long, value_name = "FILE.png", default_value = "shadow.png")]
    pub output: PathBuf,
    #[command(flatten)]
    pub start: StartArguments,
}

#[derive(Args)]
pub(crate) struct SendArguments {
    /// A picture, an SVG drawing, a project, G-code or another job file
    pub input: PathBuf,
    #[command(flatten)]
    pub drive: DriveArguments,
    /// Where to keep the record that `resume` needs
    #[arg(long, value_name = "FILE", default_value = USUAL_JOURNAL)]
    pub journal: PathBuf,
    /// Trace the job's frame unlit, without asking, and burn nothing
    #[arg(long)]
    pub frame: bool,
    #[command(flatten)]
    pub job: JobArguments,
}

#[derive(Args)]
pub(crate) struct ResumeArguments {
    /// The journal that `send` kept
    #[arg(default_value = USUAL_JOURNAL)]
    pub journal: PathBuf,
    #[command(flatten)]
    pub drive: DriveArguments,
    /// On a machine that cannot home, your word on where its head is
    #[arg(long, value_enum, ignore_case = true)]
    pub origin: Option<OriginChoice>,
    /// Go on with the job as it was sent, though its file has changed since
    #[arg(long)]
    pub as_sent: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum OriginChoice {
    /// You have put it back where it stood when the job was first started
    Start,
    /// It has not been moved since the job stopped
    Unmoved,
}

#[derive(Args)]
pub(crate) struct MachinesArguments {
    /// The machine whose file to print; with --port, the machine or file whose hardware to assume
    pub name: Option<String>,
    /// Print the folder for your own machines, and make it if need be
    #[arg(long, conflicts_with_all = ["name", "port"])]
    pub folder: bool,
    /// Make a profile from the settings of the controller on this port
    #[arg(long, value_name = "PORT")]
    pub port: Option<String>,
    /// The serial line's speed [default: the machine's, or 115200]
    #[arg(long, value_name = "N", requires = "port", value_parser = value_parser!(u32).range(300..=4_000_000))]
    pub baud: Option<u32>,
    /// Save the profile here, instead of printing it
    #[arg(short, long, visible_alias = "save", value_name = "FILE.ron", requires = "port")]
    pub output: Option<PathBuf>,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|speed| (0.01..=1e6).contains(speed))
        .ok_or("write a number from 0.01 to 1000000")
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let on_loopback = text.parse().ok().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
    on_loopback
        .or_else(|| text.to_socket_addrs().ok()?.next())
        .ok_or("write a port, as in 2323, or ADDRESS:PORT")
}
