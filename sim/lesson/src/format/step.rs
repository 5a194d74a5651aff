//! What the trainee is told, asked and shown.

use super::Condition;
use pyrotwin_job::Settings;
use pyrotwin_scenario::format::Action;
use serde::Deserialize;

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
