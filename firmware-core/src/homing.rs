//! Finding the switches, one axis at a time: a fast search, then a slow approach that fixes the spot.

use crate::command::{Alarm, Beam, Feed};
use crate::motion::{Motion, Order};
use crate::pins::{End, InputPins};
use crate::rig::Rig;
use crate::{AXES, Kinematics, Settings};

/// The search gives up after this many times the travel.
const SEARCH_TRAVELS: f32 = 1.5;
/// The slow approach gives up after this many times the pull-off.
const LOCATE_PULL_OFFS: f32 = 3.0;

#[derive(Clone, Copy, PartialEq)]
enum Leg {
    Search,
    BackOff,
    Locate,
    PullOff,
}

pub(crate) enum Progress {
    UnderWay,
    /// This axis has just closed its switch, so its place is now known.
    Located(usize),
    Done,
    /// A probe is over.
    Probed,
}

pub(crate) struct Homing {
    axis: usize,
    /// The leg under way or just ended; none before an axis's first.
    leg: Option<Leg>,
    /// Between legs, when switch and gantry will have settled.
    settled_ns: Option<u64>,
    line: u32,
    /// If only one switch is to be found: its end, and how much further than usual to back away.
    probe: Option<(End, f32)>,
}

impl Homing {
    pub(crate) fn new(line: u32) -> Self {
        Self { axis: 0, leg: None, settled_ns: Some(0), line, probe: None }
    }

    pub(crate) fn probing(line: u32, axis: usize, end: End, further_mm: f32) -> Self {
        Self { axis, probe: Some((end, further_mm)), ..Self::new(line) }
    }

    /// The end whose switch is being looked for.
    pub(crate) fn end(&self, settings: &Settings) -> End {
        self.probe.map_or(settings.homing_end(self.axis()), |(end, _)| end)
    }

    /// The axis being homed, or the last once all are.
    pub(crate) fn axis(&self) -> usize {
        self.axis.min(AXES - 1)
    }

    /// Does one frame's work.
    pub(crate) fn advance<K: Kinematics>(
        &mut self,
        now_ns: u64,
        inputs: &InputPins,
        rig: &Rig<K>,
        motion: &mut Motion,
    ) -> Result<Progress, Alarm> {
        let Some(axis) = (self.axis..AXES).find(|&axis| rig.board.homing_axes[axis]) else {
            return Ok(if self.probe.is_some() { Progress::Probed } else { Progress::Done });
        };
        self.axis = axis;
        let end = self.end(&rig.settings);
        let pressed = inputs.limit_switches[axis][end as usize];

        let Some(settled_ns) = self.settled_ns else {
            let approaching = matches!(self.leg, Some(Leg::Search | Leg::Locate));
            if approaching && !pressed && motion.is_finished() {
                return Err(Alarm::SwitchNotFound);
            }
            // The first closed sample counts, so bounce cannot move the result.
            if (approaching && pressed) || motion.is_finished() {
                motion.halt();
                self.settled_ns = Some(now_ns + u64::from(rig.settings.homing_debounce_ms) * 1_000_000);
            }
            // Now, and not once it has settled: a slip may be carrying it on through the switch.
            let is_located = pressed && self.leg == Some(Leg::Locate);
            return Ok(if is_located { Progress::Located(axis) } else { Progress::UnderWay });
        };
        if now_ns < settled_ns {
            return Ok(Progress::UnderWay);
        }

        let next = match self.leg {
            None => Leg::Search,
            Some(Leg::Search) => Leg::BackOff,
            Some(Leg::BackOff | Leg::PullOff) if pressed => return Err(Alarm::SwitchStuck),
            Some(Leg::BackOff) => Leg::Locate,
            Some(Leg::Locate) => Leg::PullOff,
            Some(Leg::PullOff) if self.probe.is_some() => return Ok(Progress::Probed),
            Some(Leg::PullOff) => {
                (self.axis, self.leg) = (axis + 1, None);
                return Ok(Progress::UnderWay);
            }
        };
        self.start(next, end, rig, motion);
        Ok(Progress::UnderWay)
    }

    fn start<K: Kinematics>(&mut self, leg: Leg, end: End, rig: &Rig<K>, motion: &mut Motion) {
        let settings = &rig.settings;
        let (towards_switch_mm, speed_mm_min) = match leg {
            Leg::Search => (SEARCH_TRAVELS * settings.travel_mm[self.axis], settings.homing_seek_mm_min),
            Leg::Locate => (LOCATE_PULL_OFFS * settings.homing_pull_off_mm, settings.homing_locate_mm_min),
            Leg::BackOff => (-settings.homing_pull_off_mm, settings.homing_seek_mm_min),
            Leg::PullOff => {
                let further_mm = self.probe.map_or(0.0, |(_, further_mm)| further_mm);
                (-settings.homing_pull_off_mm - further_mm, settings.homing_seek_mm_min)
            }
        };
        // One rail at a time: taking back skew here would drive X into its switch.
        let mut target_mm = settings.on_rails_mm(rig.position_at(motion.position_steps()));
        target_mm[self.axis] += if end == End::High { towards_switch_mm } else { -towards_switch_mm };
        let speed_mm_min = speed_mm_min.min(rig.board.fastest_homing_mm_min);
        let feed = Feed::MmPerMinute(speed_mm_min);
        let order = Order { feed, beam: Beam::Off, line: self.line, heeds_overrides: false };
        motion.queue(rig, settings.off_rails_mm(target_mm), order);
        (self.leg, self.settled_ns) = (Some(leg), None);
    }
}
