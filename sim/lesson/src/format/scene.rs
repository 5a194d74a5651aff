//! What the trainee finds in the workshop: blanks, jobs, and the machine as it was left.

use super::Clamps;
use pyrotwin_catalog::material::{GrainAxis, Lab};
use pyrotwin_catalog::{Entry, Material};
use pyrotwin_job::Settings;
use pyrotwin_job::project::Item;
use pyrotwin_scenario::format::Action;
use serde::Deserialize;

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

fn usual_material() -> String {
    Material::BUILT_IN[0].0.into()
}

pub(super) fn usual_stock() -> Vec<Stock> {
    let (label, grain, plastic, forbidden) = Default::default();
    vec![Stock { name: "Poplar".into(), label, material: usual_material(), grain, plastic, forbidden }]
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
