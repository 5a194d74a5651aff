//! What a lesson file says, once its draws have been made.

mod act;
mod condition;
mod rule;
mod scene;
mod step;

pub use act::{Act, Careless, Clamps, Eyewear, Reason};
pub use condition::Condition;
use pyrotwin_catalog::{Entry, Machine};
pub(crate) use rule::Event;
pub use rule::{Cost, Rule};
pub(crate) use scene::Card;
use scene::usual_stock;
pub use scene::{Start, Stock, Work};
use serde::Deserialize;
use serde::de::IgnoredAny;
pub use step::{Exhibit, Part, Question, Step};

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

fn usual_plaque_mm() -> [f64; 2] {
    [60.0, 30.0]
}
