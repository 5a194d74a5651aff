//! What happened in a job on the twin, as a scenario that makes it happen again.

use crate::Plan;
use crate::worker::write_file;
use pyrotwin_catalog::{Entry, Machine, Rect, ron_file};
use pyrotwin_core::command::Alarm;
use pyrotwin_job::plain;
use pyrotwin_scenario::format::{Action, Area, Event, Expectation, JobSource, Scenario};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

/// A longer job goes in a file beside the scenario.
const LONGEST_INLINE_BYTES: usize = 2000;
/// How closely a replay must match.
const WITHIN_MM: f64 = 0.1;
const ENERGY_SHARE: f64 = 0.02;

#[derive(Clone)]
pub(crate) struct Recording {
    pub plan: Arc<Plan>,
    pub origin_on_bed_mm: [f64; 2],
    /// The twin's clock as the job began.
    pub zero_s: f64,
    pub events: Vec<Event>,
    pub expect: Vec<Expectation>,
}

/// How a job ended.
pub(crate) struct Ending {
    pub is_complete: bool,
    pub alarm: Option<Alarm>,
    pub head_on_bed_mm: [f64; 2],
    pub energy_j: f64,
    pub inked_mm: f64,
}

/// Fine enough to tell one frame from the next.
fn to_microseconds(time_s: f64) -> f64 {
    (time_s * 1e6).round() / 1e6
}

impl Recording {
    pub(crate) fn begin(&mut self, time_s: f64, action: Action) {
        self.events.push(Event::at(to_microseconds(time_s - self.zero_s), action));
    }

    pub(crate) fn end(&mut self, time_s: f64, action: &Action) {
        let now_s = time_s - self.zero_s;
        if let Some(event) = self.events.iter_mut().rfind(|event| event.action == *action) {
            event.for_s = event.at_s.map(|at_s| to_microseconds(now_s - at_s));
        }
    }

    /// Expects a replay to end as this run did.
    pub(crate) fn conclude(&mut self, ending: &Ending) {
        let [x, y] = [0, 1].map(|axis| plain(ending.head_on_bed_mm[axis] - self.origin_on_bed_mm[axis]));
        let about = |amount: f64| [1.0 - ENERGY_SHARE, 1.0 + ENERGY_SHARE].map(|share| plain(share * amount));
        let [least_j, most_j] = about(ending.energy_j);
        self.expect = vec![
            ending.alarm.map_or(Expectation::NoAlarm, Expectation::Alarm),
            Expectation::EnergyJ(least_j, most_j),
        ];
        if ending.inked_mm > 0.0 {
            let [least_mm, most_mm] = about(ending.inked_mm);
            self.expect.push(Expectation::InkedMm(least_mm, most_mm));
        }
        if ending.is_complete {
            self.expect.extend([Expectation::Completes, Expectation::EndsAt { x, y, within_mm: WITHIN_MM }]);
        }
    }

    pub(crate) fn write(&self, path: &Path) -> Result<(), String> {
        let Plan { job, machine, machine_source, material_source, .. } = &*self.plan;
        let (text, stem) = (job.program.text(), path.file_stem().unwrap_or_default().to_string_lossy());
        let source = if text.len() <= LONGEST_INLINE_BYTES {
            JobSource::Gcode(text.into())
        } else {
            let name = format!("{stem}.job.nc");
            write_file(&path.with_file_name(&name), |out| out.write_all(text.as_bytes()))?;
            JobSource::File(name)
        };
        let mut scenario = Scenario::new(source);
        (scenario.name, scenario.machine, scenario.material) =
            (stem.into(), machine_source.clone(), material_source.clone());
        // A scenario starts at its origin, so one that is out of reach is left to be placed as in a preview.
        scenario.origin_mm =
            Some(self.origin_on_bed_mm).filter(|&origin_mm| machine.reach().holds(origin_mm));
        if Machine::load(machine_source).is_ok_and(|own| own.dialect != machine.dialect) {
            let dialect = ron_file::options()
                .from_str(&format!("{:?}", machine.dialect))
                .map_err(|error| error.to_string())?;
            scenario.machine_overrides.insert("dialect".into(), dialect);
        }
        scenario.tool = (machine.has_laser() && machine.pen.is_some()).then_some(job.tool);
        let Rect { min_mm, max_mm } = job.plaque;
        let [x, y] = [0, 1].map(|axis| [min_mm[axis], max_mm[axis]].map(plain));
        (scenario.plaque, scenario.events, scenario.expect) =
            (Some(Area { x, y }), self.events.clone(), self.expect.clone());
        let text = scenario.to_text().map_err(|error| error.to_string())?;
        write_file(path, |out| out.write_all(text.as_bytes()))
    }
}
