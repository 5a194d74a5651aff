//! The options that `preview`, `export` and `send` share.

use super::burn::{BurnArguments, colour_rule};
use super::{blame, choose_machine, dialect_parser, file_of, files_of, load};
use crate::failure::Failure;
use crate::output;
use clap::{Args, ValueEnum};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::material::GrainAxis;
use pyrotwin_catalog::units;
use pyrotwin_catalog::{Entry, InvalidValue, Machine, Material};
use pyrotwin_job::artwork::{Crop, Strokes};
use pyrotwin_job::{ColourRule, Input, Job, JobOptions, Tool};
use std::path::Path;

const PLACE: &str = "Size and place";
const TONES: &str = "Adjusting tones";
const DRAWINGS: &str = "Drawings";

#[derive(Args)]
pub(crate) struct JobArguments {
    /// A name from `pyrotwin machines`, or a RON file [default: the dialect's, or pled; `send` asks the controller]
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: Option<String>,
    /// The protocol that the machine speaks [default: its own]
    #[arg(long, value_parser = dialect_parser(), ignore_case = true)]
    dialect: Option<DialectName>,
    /// What makes the marks [default: the laser; the pen on paper, or if there is no laser]
    #[arg(long, value_enum, ignore_case = true)]
    tool: Option<ToolName>,
    /// A name from `pyrotwin materials`, or a RON file [default: a project's own, or the machine's usual one]
    #[arg(long, value_name = "NAME|FILE")]
    material: Option<String>,
    /// Which way the wood's grain runs [default: x]
    #[arg(long, value_enum, ignore_case = true)]
    grain: Option<Grain>,
    /// The plaque's thickness, for the warning about burning through
    #[arg(long, value_name = "MM", value_parser = units::length)]
    thickness: Option<f64>,
    /// The S value that means full power in the G-code read or written [default: the machine's $30]
    #[arg(long, value_name = "S")]
    s_max: Option<f64>,
    /// Chooses the wood's grain, the machine's small chances and the random trace order
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,

    /// The artwork's width [default: a drawing's own; for a picture, one machine pixel for each of its own]
    #[arg(long, value_name = "MM", value_parser = units::length, allow_negative_numbers = true, help_heading = PLACE)]
    width: Option<f64>,
    /// The plaque's size [default: cut to suit the job]
    #[arg(long, value_name = "WxH", value_parser = units::size, help_heading = PLACE)]
    plaque: Option<[f64; 2]>,
    /// The job's lower left corner on the plaque [default: artwork is centred, G-code stays where it is]
    #[arg(long, value_name = "X,Y", value_parser = units::point, allow_hyphen_values = true, help_heading = PLACE)]
    at: Option<[f64; 2]>,
    /// The part of a picture to keep, in pixels from its upper left corner
    #[arg(long, value_name = "X,Y,WxH", value_parser = crop, help_heading = PLACE)]
    crop: Option<Crop>,
    /// Swap left and right
    #[arg(long, help_heading = PLACE)]
    mirror: bool,
    /// Turn the artwork anticlockwise
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = PLACE)]
    rotate: Option<f64>,

    /// From -100 to 100
    #[arg(long, value_name = "PERCENT", allow_negative_numbers = true, help_heading = TONES)]
    brightness: Option<f64>,
    /// From -100 to 100
    #[arg(long, value_name = "PERCENT", allow_negative_numbers = true, help_heading = TONES)]
    contrast: Option<f64>,
    /// Above 1 lightens the middle tones, and below 1 darkens them
    #[arg(long, value_name = "N", help_heading = TONES)]
    gamma: Option<f64>,
    /// From 0 to 500; about 100 suits a photograph
    #[arg(long, value_name = "PERCENT", help_heading = TONES)]
    sharpen: Option<f64>,
    /// Swap light and dark; what is clear stays bare
    #[arg(long, help_heading = TONES)]
    invert: bool,

    /// How many of the drawing's pixels make an inch [default: 96]
    #[arg(long, value_name = "N", help_heading = DRAWINGS)]
    dpi: Option<f64>,
    /// Cut the page down to what is on it
    #[arg(long, help_heading = DRAWINGS)]
    trim: bool,
    /// What becomes of strokes [default: lines]
    #[arg(long, value_enum, ignore_case = true, help_heading = DRAWINGS)]
    strokes: Option<StrokesName>,
    /// Burn one colour as black with its own settings, or not at all: red:speed=300,power=100,passes=2 or blue:skip
    #[arg(long, alias = "color", value_name = "COLOUR:SETTINGS", value_parser = colour_rule, help_heading = DRAWINGS)]
    colour: Vec<ColourRule>,

    #[command(flatten, next_help_heading = "Burning")]
    burn: BurnArguments,
}

#[derive(Clone, Copy, ValueEnum)]
enum ToolName {
    /// Ink; greys are hatched
    Pen,
    /// The beam
    Laser,
}

#[derive(Clone, Copy, ValueEnum)]
enum Grain {
    /// Left to right
    X,
    /// Bottom to top
    Y,
}

#[derive(Clone, Copy, ValueEnum)]
enum StrokesName {
    /// The beam follows each once
    Lines,
    /// Engraved at their width
    Filled,
}

fn crop(text: &str) -> Result<Crop, &'static str> {
    let numbers: Option<Vec<u32>> =
        text.split([',', 'x', 'X', '×']).map(|part| part.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[left, top, width, height]) if width > 0 && height > 0 => Ok(Crop { left, top, width, height }),
        _ => Err("write the corner and the size in whole pixels, as in 100,50,800x600"),
    }
}

/// All that a job needs but its machine.
pub(crate) struct Order<'a> {
    path: Option<&'a Path>,
    input: Input,
    /// None leaves it to the machine.
    material: Option<Material>,
    options: JobOptions,
    /// The dialect of the file that it is to be written as.
    pub needs: Option<DialectName>,
}

impl Order<'_> {
    pub(crate) fn plan(mut self, machine: &Machine) -> Result<(Job, Material), Failure> {
        if self.path.is_none() {
            self.options.width_mm = self.options.width_mm.or(Input::sample_width_mm(machine));
        }
        let material = self.material.map_or_else(|| Material::load(machine.usual_material()), Ok)?;
        let job = Job::plan(self.input, machine, &material, &self.options).map_err(blame(self.path))?;
        Ok((job, material))
    }
}

impl JobArguments {
    /// Reads an input, or takes the sample. None of `targets` may replace a file that is read.
    pub(crate) fn read<'a>(&self, path: Option<&'a Path>, targets: &[&Path]) -> Result<Order<'a>, Failure> {
        let options = self.options();
        options.check_ranges().map_err(as_flag)?;
        let mut sources = files_of(self.machine.as_deref(), self.material.as_deref());
        sources.extend(path.map(Path::to_owned));
        output::check_targets(targets, &sources)?;

        let input = path
            .map_or_else(Input::sample, |path| Input::load_with_dpi(path, self.dpi))
            .map_err(blame(path))?;
        sources.extend(input.files().iter().cloned().chain(file_of::<Material>(input.material())));
        output::check_targets(targets, &sources)?;
        let material = self.material.as_deref().or(input.material()).map(load).transpose()?;
        Ok(Order { path, input, material, options, needs: None })
    }

    /// The machine, if the options or the input say which.
    pub(crate) fn named_machine(&self, order: &Order) -> Result<Option<Machine>, Failure> {
        if let Some((given, needed)) = self.dialect.zip(order.needs).filter(|(given, needed)| given != needed)
        {
            let [given, needed] = [given, needed].map(DialectName::word);
            return Err(Failure::Usage(format!(
                "this format is of the `{needed}` dialect, not of `{given}`"
            )));
        }
        // A job file chooses a machine, but never changes the dialect of one that was named.
        let name = self.machine.as_deref();
        let dialect = self.dialect.or(order.needs).or(order.input.dialect().filter(|_| name.is_none()));
        (name.is_some() || dialect.is_some()).then(|| choose_machine(name, dialect)).transpose()
    }

    /// The machine, where there is no controller to ask.
    pub(crate) fn machine_for(&self, order: &Order) -> Result<Machine, Failure> {
        let mut machine = self.named_machine(order)?.map_or_else(|| choose_machine(None, None), Ok)?;
        if let Some(s_max) = self.s_max.filter(|_| !matches!(order.input, Input::Gcode(_))) {
            machine.settings.s_min *= s_max as f32 / machine.settings.s_max;
            machine.settings.s_max = s_max as f32;
        }
        Ok(machine)
    }

    fn options(&self) -> JobOptions {
        let mut options = JobOptions::default();
        (options.width_mm, options.plaque_mm, options.at_mm) = (self.width, self.plaque, self.at);
        (options.thickness_mm, options.s_max) = (self.thickness, self.s_max);
        options.seed = self.seed;
        options.tool = self.tool.map(|tool| match tool {
            ToolName::Pen => Tool::Pen,
            ToolName::Laser => Tool::Laser,
        });
        options.grain = self.grain.map(|grain| match grain {
            Grain::X => GrainAxis::X,
            Grain::Y => GrainAxis::Y,
        });
        (options.crop, options.trim, options.mirror) = (self.crop, self.trim, self.mirror);
        options.rotate_deg = self.rotate.unwrap_or(0.0);
        let adjust = &mut options.adjust;
        (adjust.brightness_percent, adjust.contrast_percent) = (self.brightness, self.contrast);
        (adjust.gamma, adjust.sharpen_percent, adjust.invert) =
            (self.gamma, self.sharpen, self.invert.then_some(true));
        options.strokes = self.strokes.map(|strokes| match strokes {
            StrokesName::Lines => Strokes::Lines,
            StrokesName::Filled => Strokes::Filled,
        });
        (options.burn, options.colours) = (self.burn.settings(), self.colour.clone());
        options
    }
}

/// A flag is its field's name without the unit.
pub(crate) fn as_flag(InvalidValue { field, problem }: InvalidValue) -> Failure {
    let name =
        ["_percent", "_mm_min", "_mm", "_ms", "_deg"].into_iter().find_map(|unit| field.strip_suffix(unit));
    Failure::Usage(format!("--{} {problem}", name.unwrap_or(&field).replace('_', "-")))
}
