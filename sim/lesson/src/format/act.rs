//! What a trainee can do, and the written runs that stand in for one.

use super::Condition;
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::AxisName;
use pyrotwin_job::Settings;
use serde::Deserialize;

/// Goggles must bring the whole beam down to this, the limit of a class 2 laser.
const HARMLESS_W: f64 = 0.001;

/// One thing that a trainee does.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the manual's table describes them")]
pub enum Act {
    // With the hands.
    PowerOn,
    PowerOff,
    Wear(Eyewear),
    ExtractionOn,
    ExtractionOff,
    Extinguish,
    Lay(String),
    TakeOut,
    Slide { x: f64, y: f64 },
    Clamp(Clamps),
    Focus { gap_mm: f64 },
    Tension { axis: AxisName, newtons: f64 },
    ClearOffcuts,
    Choose(String),
    Adjust(Settings),
    // With the lesson.
    Answer(String),
    Next,
    Hint,
    // With the studio's ordinary controls.
    OpenLid,
    CloseLid,
    Home,
    Jog { x: f64, y: f64 },
    SetOrigin,
    Frame,
    TestLine,
    Start,
    Pause,
    Resume,
    Stop,
    EmergencyStop,
    ReleaseStop,
    GoOn,
    GiveUp,
    // Only in a written run.
    JogToCorner,
    AnswerRight,
    AnswerWrong,
    Wait(f64),
    Until(Condition),
    Then(Vec<Act>),
}

impl Act {
    /// The acts in order, with every `Then` opened.
    pub(crate) fn flatten(acts: &[Self]) -> Vec<Self> {
        let open =
            |act: &Self| if let Self::Then(acts) = act { Self::flatten(acts) } else { vec![act.clone()] };
        acts.iter().flat_map(open).collect()
    }
}

/// What is on the shelf of goggles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is named for the laser that it is made for")]
pub enum Eyewear {
    #[default]
    Nothing,
    Sunglasses,
    Infrared,
    Blue,
    Red,
}

impl Eyewear {
    /// All of them.
    pub const ALL: [Self; 5] = [Self::Nothing, Self::Sunglasses, Self::Infrared, Self::Blue, Self::Red];

    /// The optical density, and the wavelengths in nanometres at which it holds.
    fn rating(self) -> Option<(i32, [f64; 2])> {
        match self {
            Self::Nothing | Self::Sunglasses => None,
            Self::Infrared => Some((6, [9000.0, 11_000.0])),
            Self::Blue => Some((5, [190.0, 540.0])),
            Self::Red => Some((4, [600.0, 760.0])),
        }
    }

    /// What is printed on it.
    pub fn marking(self) -> String {
        match self.rating() {
            Some((density, [from_nm, to_nm])) => format!("OD {density}, {from_nm}–{to_nm} nm"),
            None if self == Self::Nothing => "None".into(),
            None => "Dark sunglasses".into(),
        }
    }

    /// Whether it stops this machine's beam.
    pub(crate) fn protects_from(self, machine: &Machine) -> bool {
        self.rating().is_some_and(|(density, [from_nm, to_nm])| {
            (from_nm..=to_nm).contains(&machine.laser.wavelength_nm)
                && machine.laser.power_w <= HARMLESS_W * 10_f64.powi(density)
        })
    }
}

/// What holds the plaque.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Clamps {
    /// Only friction.
    #[default]
    Loose,
    /// Cams at its edges, lower than the nozzle.
    Cams,
    /// A clamp at its left and right edges, which the nozzle can hit.
    Tall,
}

/// A run that must fail.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Careless {
    /// What its trainee does wrong.
    pub(crate) name: String,
    /// Why it must fail.
    pub(crate) fails: Reason,
    /// Its acts, if not the reference run's.
    #[serde(default)]
    pub(crate) acts: Option<Vec<Act>>,
    /// Those that it leaves out, wherever they stand.
    #[serde(default)]
    pub(crate) skip: Vec<Act>,
    /// Those that it does otherwise.
    #[serde(default)]
    pub(crate) swap: Vec<(Act, Act)>,
}

impl Careless {
    pub(crate) fn acts(&self, reference: &[Act]) -> Result<Vec<Act>, String> {
        let acts = Act::flatten(self.acts.as_deref().unwrap_or(reference));
        let mut changed = self.skip.iter().chain(self.swap.iter().map(|swap| &swap.0));
        if let Some(absent) = changed.find(|act| !acts.contains(act)) {
            return Err(format!("the run has no `{absent:?}` to skip or swap"));
        }
        let swapped =
            |act: Act| self.swap.iter().find(|swap| swap.0 == act).map_or(act, |swap| swap.1.clone());
        Ok(Act::flatten(
            &acts.into_iter().filter(|act| !self.skip.contains(act)).map(swapped).collect::<Vec<_>>(),
        ))
    }
}

/// Why a run fails.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub enum Reason {
    /// It breaks this rule, or answers this step's question wrongly, and that is unsafe or costs the pass mark.
    Mistake(String),
    /// It never gets past this step.
    Stuck(String),
}
