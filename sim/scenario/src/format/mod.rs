//! What a scenario file holds. Positions are in the job's own coordinates, in millimetres.

mod action;
mod expectation;

pub use action::Action;
pub(crate) use action::Effect;
pub use expectation::Expectation;
use pyrotwin_catalog::ron_file::is_default;
use pyrotwin_catalog::{Entry, Machine, Material, Rect, ron_file};
use ron::value::RawValue;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// From the first number to the second, both included.
pub type Span = [f64; 2];

/// Values to change in a machine or a material, by their paths.
pub type Overrides = BTreeMap<String, Box<RawValue>>;

/// A scenario, as it is written.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Scenario {
    /// The file format's version.
    #[serde(default = "first_version")]
    pub version: u32,
    /// What it shows.
    #[serde(default)]
    pub name: String,
    /// A built-in machine, or a file.
    #[serde(default = "first_built_in::<Machine>")]
    pub machine: String,
    /// Changes to it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub machine_overrides: Overrides,
    /// A built-in material, or a file.
    #[serde(default = "first_built_in::<Material>")]
    pub material: String,
    /// Changes to it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub material_overrides: Overrides,
    /// Chooses the grain, the head's place at power-on, and all noise.
    #[serde(default, skip_serializing_if = "is_default")]
    pub seed: u64,
    /// How ready the machine is when the job is sent.
    #[serde(default, skip_serializing_if = "is_default")]
    pub start: Start,
    /// Where on the bed the job's zero lies. Otherwise it is in the machine's corner, or for a file
    /// wherever a preview would put it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub origin_mm: Option<[f64; 2]>,
    /// The artwork's width.
    #[serde(default, skip_serializing_if = "is_default")]
    pub width_mm: Option<f64>,
    /// What makes the marks, on a machine that has a laser and a pen.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tool: Option<pyrotwin_job::Tool>,
    /// How artwork is burned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub burn: pyrotwin_job::Settings,
    /// Where the plaque lies, if not around the job.
    #[serde(default, skip_serializing_if = "is_default")]
    pub plaque: Option<Area>,
    /// Things fixed to the bed that the nozzle can hit.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clamps: Vec<Area>,
    /// What is sent.
    pub job: JobSource,
    /// What happens meanwhile.
    #[serde(default, skip_serializing_if = "is_default")]
    pub events: Vec<Event>,
    /// Ends the scenario at this time, if it has not ended before.
    #[serde(default, skip_serializing_if = "is_default")]
    pub until_s: Option<f64>,
    /// What must be true at the end.
    pub expect: Vec<Expectation>,
}

impl Scenario {
    /// The newest format version.
    pub const VERSION: u32 = 1;

    /// A scenario with every default, and nothing yet expected.
    pub fn new(job: JobSource) -> Self {
        Self {
            version: Self::VERSION,
            name: String::new(),
            machine: first_built_in::<Machine>(),
            machine_overrides: Overrides::new(),
            material: first_built_in::<Material>(),
            material_overrides: Overrides::new(),
            seed: 0,
            start: Start::Homed,
            origin_mm: None,
            width_mm: None,
            tool: None,
            burn: pyrotwin_job::Settings::default(),
            plaque: None,
            clamps: Vec::new(),
            job,
            events: Vec::new(),
            until_s: None,
            expect: Vec::new(),
        }
    }

    /// The text of its file.
    pub fn to_text(&self) -> Result<String, ron::Error> {
        let style = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
        Ok(format!("Scenario{}\n", ron_file::options().to_string_pretty(self, style)?))
    }
}

/// How ready the machine is when the job is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Start {
    /// Homed if it can home, and standing at the job's origin.
    #[default]
    Homed,
    /// Just switched on. The job's coordinates are the machine's.
    PoweredOn,
}

/// Where a job comes from.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum JobSource {
    /// This text.
    Gcode(String),
    /// A G-code file or a picture, from the scenario's own folder.
    File(String),
}

/// An upright rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Area {
    /// Left and right.
    pub x: Span,
    /// Bottom and top.
    pub y: Span,
}

impl Area {
    pub(crate) fn rect(self) -> Rect {
        Rect { min_mm: [self.x[0], self.y[0]], max_mm: [self.x[1], self.y[1]] }
    }
}

/// An action and its moment. Exactly one of the first five fields says when.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Event {
    /// Seconds from the job's start.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at_s: Option<f64>,
    /// Seconds from the event before it in the list.
    #[serde(default, skip_serializing_if = "is_default")]
    pub after_s: Option<f64>,
    /// When the head truly reaches this X.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at_x: Option<f64>,
    /// When it reaches this Y.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at_y: Option<f64>,
    /// When the machine begins to carry out this line of the job, or a later one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub at_line: Option<usize>,
    /// What happens.
    pub action: Action,
    /// Undoes it after this long.
    #[serde(default, skip_serializing_if = "is_default")]
    pub for_s: Option<f64>,
}

impl Event {
    /// An action at a time.
    pub fn at(seconds: f64, action: Action) -> Self {
        Self {
            at_s: Some(seconds),
            after_s: None,
            at_x: None,
            at_y: None,
            at_line: None,
            action,
            for_s: None,
        }
    }
}

/// A value as it would be written in a file.
pub(crate) fn spelled(value: &impl Serialize) -> String {
    let style = ron::ser::PrettyConfig::new().depth_limit(0);
    ron_file::options().to_string_pretty(value, style).unwrap_or_else(|error| error.to_string())
}

fn first_version() -> u32 {
    1
}

fn first_built_in<E: Entry>() -> String {
    E::BUILT_IN[0].0.into()
}
