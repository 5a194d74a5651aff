//! What goes wrong by itself, and what counts as a mistake.

use super::Condition;
use pyrotwin_scenario::format::Action;
use serde::{Deserialize, Serialize};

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
