//! Holding what happened against what was expected.

use crate::format::{Expectation, spelled};
use pyrotwin_core::command::{Alarm, State};
use pyrotwin_plant::Obstacle;
use pyrotwin_twin::{ChipState, Recorder};

const REPLIES_SHOWN: usize = 6;

/// How things stand. Positions are in the job's coordinates.
pub(crate) struct Facts<'a> {
    /// Why the job has not completed.
    pub unfinished: Option<&'a str>,
    pub chip: ChipState,
    pub state: State,
    pub alarms: &'a [Alarm],
    pub replies: &'a [String],
    pub head_mm: [f64; 2],
    pub reported_mm: [f64; 2],
    pub recording: &'a Recorder,
    pub path_error_mm: f64,
    pub inked_mm: f64,
    /// From the last event until the beam went out; none if it has not.
    pub beam_off_ms: Option<f64>,
    pub is_lit: bool,
    pub fan: bool,
    pub first_hit: Option<Obstacle>,
}

impl Facts<'_> {
    /// Gives what was found, if that is not what was expected. The plaque is judged elsewhere.
    pub(crate) fn contradiction(&self, expectation: &Expectation) -> Option<String> {
        use Expectation as E;
        let unless = |holds: bool, found: String| (!holds).then_some(found);
        let ending = self
            .unfinished
            .map_or("the job completed".into(), |why| format!("the job did not complete: {why}"));
        let alarms = if self.alarms.is_empty() {
            "no alarm".into()
        } else {
            format!("the alarms {}", spelled(&self.alarms))
        };
        let hit = self.first_hit.map_or("it hit nothing".into(), |hit| format!("it hit {hit:?}"));
        let stopped = match self.chip {
            ChipState::Unpowered => "the power is still off; `for_s` brings it back".into(),
            chip => format!("the firmware is not running: it is {chip:?}"),
        };
        match *expectation {
            E::KeepsPromises | E::Darkness { .. } | E::LooksLike { .. } => None,
            E::Completes => unless(self.unfinished.is_none(), ending),
            E::Fails(ref text) => unless(self.unfinished.is_some_and(|why| why.contains(text)), ending),
            E::State(_) | E::ReportsAt { .. } if self.chip != ChipState::Running => Some(stopped),
            E::Alarm(_) if self.alarms.is_empty() && self.chip != ChipState::Running => Some(stopped),
            E::State(state) => unless(self.state == state, format!("{:?}", self.state)),
            E::Alarm(alarm) => unless(self.alarms.first() == Some(&alarm), alarms),
            E::Alarms(ref all) => unless(self.alarms == all, alarms),
            E::NoAlarm => unless(self.alarms.is_empty(), alarms),
            E::Replies(ref texts) => self.missing_reply(texts),
            E::NoReply(ref text) => {
                self.replies.iter().find(|reply| reply.contains(text)).map(|reply| format!("{reply:?}"))
            }
            E::EndsAt { x, y, within_mm } => astray(self.head_mm, [x, y], within_mm),
            E::ReportsAt { x, y, within_mm } => astray(self.reported_mm, [x, y], within_mm),
            E::Seconds(low, high) => outside(self.recording.machine_seconds(), [low, high], "s"),
            E::LitSeconds(low, high) => outside(self.recording.lit_seconds(), [low, high], "s"),
            E::EnergyJ(low, high) => outside(self.recording.energy_j, [low, high], "J"),
            E::InkedMm(low, high) => outside(self.inked_mm, [low, high], "mm"),
            E::MeanCurrentA(low, high) => match self.recording.mean_current_a() {
                Some(current_a) => outside(current_a, [low, high], "A"),
                None => Some("no motor with a `current_a` has turned".into()),
            },
            E::Steps(low, high) => outside(self.recording.steps as f64, [low as f64, high as f64], "steps"),
            E::PathErrorMm(low, high) => outside(self.path_error_mm, [low, high], "mm"),
            E::BeamOffWithinMs(limit_ms) => match self.beam_off_ms {
                Some(off_ms) => outside(off_ms, [0.0, limit_ms], "ms"),
                None => Some("the beam did not go out".into()),
            },
            E::BeamIsLit(is_lit) => unless(self.is_lit == is_lit, self.is_lit.to_string()),
            E::FanRuns(runs) => unless(self.fan == runs, self.fan.to_string()),
            E::Hits(obstacle) => unless(self.first_hit == Some(obstacle), hit),
            E::HitsNothing => unless(self.first_hit.is_none(), hit),
        }
    }

    fn missing_reply(&self, texts: &[String]) -> Option<String> {
        let mut replies = self.replies.iter();
        let missing = texts.iter().find(|text| !replies.any(|reply| reply.contains(*text)))?;
        let others: Vec<&String> = self.replies.iter().filter(|reply| !reply.starts_with('<')).collect();
        let last = &others[others.len().saturating_sub(REPLIES_SHOWN)..];
        Some(format!("no {missing:?} in its turn; the last replies, less status reports, were {last:?}"))
    }
}

pub(crate) fn outside(value: f64, [low, high]: [f64; 2], unit: &str) -> Option<String> {
    (!(low..=high).contains(&value)).then(|| format!("{} {unit}", (value * 1e4).round() / 1e4))
}

fn astray([x_mm, y_mm]: [f64; 2], wanted_mm: [f64; 2], within_mm: f64) -> Option<String> {
    let apart_mm = (x_mm - wanted_mm[0]).hypot(y_mm - wanted_mm[1]);
    (apart_mm > within_mm || apart_mm.is_nan())
        .then(|| format!("x: {x_mm:.3}, y: {y_mm:.3}, which is {apart_mm:.3} mm away"))
}
