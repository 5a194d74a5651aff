//! What a lesson file says, once its draws have been made.

mod act;
mod condition;

pub use act::{Act, Careless, Clamps, Eyewear, Reason};
pub use condition::Condition;
use pyrotwin_catalog::material::{GrainAxis, Lab};
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_job::Settings;
use pyrotwin_job::project::Item;
use pyrotwin_scenario::format::Action;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

/// A lesson, as one seed has it.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename = "Lesson")]
#[non_exhaustive]
pub struct Sheet {
    /// The file format's version.
    pub version: u32,
    /// What it is called.
    pub title: String,
    /// A line for the list of lessons.
    #[serde(default)]
    pub(crate) summary: String,
    /// Whether it gives no help, and one try at each question.
    #[serde(default)]
    pub exam: bool,
    /// The least score that passes, out of 100.
    #[serde(default = "usual_pass_mark")]
    pub pass_mark: u32,
    #[serde(default, rename = "draws")]
    _draws: IgnoredAny,
    /// A built-in machine's name, or a file.
    #[serde(default = "usual_machine")]
    pub(crate) machine: String,
    /// The size of every blank.
    #[serde(default = "usual_plaque_mm")]
    pub(crate) plaque_mm: [f64; 2],
    /// The blanks on the shelf.
    #[serde(default = "usual_stock")]
    pub stock: Vec<Stock>,
    /// What can be burned. The first is chosen to begin with.
    pub jobs: Vec<Work>,
    /// How the trainee finds the machine.
    #[serde(default)]
    pub start: Start,
    /// What the trainee must do, in order.
    pub steps: Vec<Step>,
    /// What goes wrong.
    #[serde(default)]
    pub(crate) events: Vec<Event>,
    /// What counts as a mistake, besides the house rules.
    #[serde(default)]
    pub rules: Vec<Rule>,
    /// What to remember.
    #[serde(default)]
    pub debrief: String,
    /// Where its advice comes from.
    #[serde(default)]
    pub sources: Vec<String>,
    /// A run that passes without a mistake.
    pub(crate) reference: Vec<Act>,
    /// Runs that fail.
    #[serde(default)]
    pub careless: Vec<Careless>,
}

impl Sheet {
    /// The newest format version.
    pub const VERSION: u32 = 1;

    /// Joins the lines of its prose, so that a file can be wrapped and indented. An empty line parts paragraphs.
    pub(crate) fn reflow(&mut self) {
        let steps = self.steps.iter_mut().flat_map(|step| {
            let because = step.question.as_mut().map(|question| &mut question.because);
            step.hints.iter_mut().chain([&mut step.text]).chain(because)
        });
        let rules = self.rules.iter_mut().map(|rule| &mut rule.text);
        for text in steps.chain(rules).chain([&mut self.summary, &mut self.debrief]) {
            let lines: Vec<_> = text.lines().map(str::trim).collect();
            let paragraphs = lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty());
            *text = paragraphs.map(|lines| lines.join(" ")).collect::<Vec<_>>().join("\n");
        }
    }
}

fn usual_pass_mark() -> u32 {
    70
}

fn usual_machine() -> String {
    Machine::BUILT_IN[0].0.into()
}

fn usual_material() -> String {
    Material::BUILT_IN[0].0.into()
}

fn usual_plaque_mm() -> [f64; 2] {
    [60.0, 30.0]
}

fn usual_stock() -> Vec<Stock> {
    let (label, grain, plastic, forbidden) = Default::default();
    vec![Stock { name: "Poplar".into(), label, material: usual_material(), grain, plastic, forbidden }]
}

/// One kind of blank.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Stock {
    /// What the shelf calls it.
    pub name: String,
    /// What its label or its data sheet says.
    #[serde(default)]
    pub label: String,
    /// The wood that it burns as: a built-in one's name, or a file.
    #[serde(default = "usual_material")]
    pub(crate) material: String,
    /// The way that its grain runs on the bed.
    #[serde(default)]
    pub grain: GrainAxis,
    /// The colour of one that is no wood, and has no grain.
    #[serde(default)]
    pub(crate) plastic: Option<Lab>,
    /// Whether it must never be burned.
    #[serde(default)]
    pub(crate) forbidden: bool,
}

/// A job that the trainee can choose.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Work {
    /// What it is called.
    pub name: String,
    /// What it burns, as in a project.
    #[serde(default)]
    pub(crate) items: Vec<Item>,
    /// A test card to burn too.
    #[serde(default)]
    pub(crate) card: Option<Card>,
    /// The settings of the ideal plaque.
    #[serde(default)]
    pub(crate) burn: Settings,
    /// The settings that the trainee is given instead, and may change.
    #[serde(default)]
    pub(crate) adjustable: Option<Settings>,
}

/// A labelled square for each speed at each power.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Card {
    /// Its columns.
    pub(crate) speeds_mm_min: Vec<f64>,
    /// Its rows, from the top.
    pub(crate) powers_percent: Vec<f64>,
}

/// How the trainee finds the machine. Unless a lesson says otherwise, it needs only goggles and extraction.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Start {
    /// Whether it is switched on and homed.
    pub powered: bool,
    /// Where the head of a machine that can home stands before that.
    pub(crate) head_mm: [f64; 2],
    /// Whether the first blank is on the bed.
    pub(crate) laid: bool,
    /// Where a blank's front left corner lies.
    pub at_mm: [f64; 2],
    /// What holds it.
    pub(crate) clamps: Clamps,
    /// Whether the origin has been set at that corner.
    pub origin: bool,
    /// What is already wrong.
    pub(crate) faults: Vec<Action>,
}

impl Default for Start {
    fn default() -> Self {
        Self {
            powered: true,
            head_mm: [10.0, 10.0],
            laid: true,
            at_mm: [60.0, 50.0],
            clamps: Clamps::Cams,
            origin: true,
            faults: Vec::new(),
        }
    }
}

/// Something to read, to bring about or to answer.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Step {
    /// A few words, which no other step has.
    pub title: String,
    /// What the trainee is told.
    pub text: String,
    /// Whether its card is red, to catch the eye of a trainee who is watching the machine.
    #[serde(default)]
    pub alert: bool,
    /// What must all hold at once.
    #[serde(default)]
    pub goals: Vec<Condition>,
    /// What must hold too, and is not listed, since it is not the trainee's doing.
    #[serde(default)]
    pub(crate) awaits: Vec<Condition>,
    /// What must be answered.
    #[serde(default)]
    pub question: Option<Question>,
    /// A plaque to look at.
    #[serde(default)]
    pub exhibit: Option<Exhibit>,
    /// The controls that are highlighted.
    #[serde(default)]
    pub show: Vec<Part>,
    /// Given one at a time, on request.
    #[serde(default)]
    pub hints: Vec<String>,
}

impl Step {
    /// Its goals, and then what it awaits.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.goals.iter().chain(&self.awaits)
    }

    /// Whether it waits for a click. One that is only to be brought about does not.
    pub fn needs_next(&self) -> bool {
        self.question.is_some() || self.conditions().next().is_none()
    }
}

/// A choice of answers, which the seed shuffles.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Question {
    /// All of them.
    pub choices: Vec<String>,
    /// The right one.
    pub answer: String,
    /// Why.
    #[serde(default)]
    pub because: String,
    /// What each wrong one costs.
    #[serde(default = "usual_points")]
    pub points: u32,
}

fn usual_points() -> u32 {
    15
}

/// A plaque that a twin has burned beforehand.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Exhibit {
    /// The name of its job.
    pub(crate) job: String,
    /// Settings that were wrong.
    #[serde(default)]
    pub(crate) burn: Settings,
    /// What went wrong, each after a share of the job's time.
    #[serde(default)]
    pub(crate) faults: Vec<(f64, Action)>,
}

impl Exhibit {
    /// Whether it is meant to differ from the ideal plaque, and is not a sample of that.
    pub fn is_spoiled(&self) -> bool {
        !self.faults.is_empty() || self.burn != Settings::default()
    }
}

/// A fault that waits for its moment.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Event {
    /// What must all hold.
    pub(crate) when: Vec<Condition>,
    /// The fault, as in a scenario.
    pub(crate) action: Action,
    /// How long it lasts, if not until it is mended.
    #[serde(default)]
    pub(crate) for_s: Option<f64>,
    /// Whether it happens each time that they come to hold, and not only the first.
    #[serde(default)]
    pub(crate) again: bool,
}

/// A state of things that is a mistake. It is charged once.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Rule {
    /// A few words.
    pub name: String,
    /// What must all hold.
    pub(crate) when: Vec<Condition>,
    /// How long that may last, in all.
    #[serde(default)]
    pub(crate) for_s: f64,
    /// What the debrief calls that time, if it is a reaction time. It passes at the speed of life.
    #[serde(default)]
    pub(crate) reaction: Option<String>,
    /// What it costs.
    pub cost: Cost,
    /// What the trainee is told.
    pub text: String,
}

/// What a mistake costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Cost {
    /// So many of the hundred points.
    Points(u32),
    /// The lesson, whatever the score.
    Unsafe,
}

/// A control that a step can highlight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is named as in the studio")]
pub enum Part {
    Power,
    Eyewear,
    Extraction,
    Lid,
    Extinguisher,
    Plaque,
    Clamps,
    Focus,
    Belts,
    Offcuts,
    Job,
    Home,
    Jog,
    Origin,
    Frame,
    Start,
    Stop,
    EmergencyStop,
    GoOn,
}
