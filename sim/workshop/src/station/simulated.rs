//! The twin's thread.
//!
//! Every job starts on a twin that has just been switched on, and is sent as a preview sends it. So it
//! burns the same bits, and a scenario can repeat it.

use super::attend::{self, Trouble, refused};
use super::desk::Desk;
use super::probe::Probe;
use super::rig::Rig;
use super::streaming::{self, Ended, Unfinished, power_on};
use super::{Doing, News, Task, tasks};
use crate::painter::Chore;
use crate::recording::{Ending, Recording};
use crate::{Gravity, Plan};
use pyrotwin_host::{Activity, HostError, Link};
use pyrotwin_job::{Bearings, Job};
use pyrotwin_scenario::Case;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// About how long a scan takes for each reading. It only sets the playback's speed.
const READING_S: f64 = 1.5;

pub(super) fn run(desk: &Desk) -> Result<(), String> {
    let (mut rig, mut unfinished): (Option<Rig>, Option<Unfinished>) = (None, None);
    while !desk.is_closing.get() {
        let task = match &mut rig {
            Some(rig) if !desk.leaves_twin() => wait_for_task(desk, rig),
            _ => {
                while !desk.leaves_twin() && !desk.has_load() {
                    desk.wait(Instant::now() + Duration::from_secs(3600));
                }
                Ok(desk.tray.borrow_mut().task.take())
            }
        };
        let outcome = match (task, &mut rig) {
            (Err(error), _) => Err(error.into()),
            (Ok(None), _) if desk.has_load() => load(desk, &mut rig),
            (Ok(Some(Task::Start(plan))), _) => tasks::placed(desk, &plan).and_then(|job| {
                let setup = desk.setup(&plan);
                // The old plaque goes first, since two may not fit in memory.
                (rig, unfinished) = (None, None);
                desk.tray.borrow_mut().load = None;
                burn(desk, rig.insert(Rig::new(desk, plan, setup)), job, &mut unfinished)
            }),
            (Ok(Some(Task::Watch(case))), _) => {
                rig = None;
                watch(desk, &case);
                continue;
            }
            (Ok(Some(task)), Some(rig)) => perform(desk, rig, task, &mut unfinished),
            (Ok(_), _) => continue,
        };
        // The link fails only when the twin is being left.
        desk.end(if matches!(outcome, Err(Trouble::Host(HostError::Link(_)))) { Ok(()) } else { outcome });
    }
    Ok(())
}

fn wait_for_task(desk: &Desk, rig: &mut Rig) -> Result<Option<Task>, HostError> {
    let plan = Arc::clone(&rig.plan);
    let task = attend::attend(desk, &mut desk.host(rig, &plan.machine), |_, _| {});
    // After an alarm, an operator would measure where the payload has come to hang.
    if let Some(z_mm) =
        rig.twin.plant().height_mm().filter(|_| desk.state.borrow().activity == Some(Activity::Locked))
    {
        let [x_mm, y_mm] = rig.twin.plant().head_mm();
        tasks::note_hanging(desk, [x_mm, y_mm, z_mm]);
    }
    task
}

fn load<'a>(desk: &'a Desk, rig: &mut Option<Rig<'a>>) -> Result<(), Trouble> {
    let Some(plan) = desk.tray.borrow_mut().load.take() else { return Ok(()) };
    if let Some(rig) = rig.as_mut().filter(|rig| rig.plan.machine == plan.machine) {
        let setup = desk.setup(&plan);
        rig.lay(plan, setup);
        return Ok(());
    }
    *rig = None;
    tasks::move_origin(desk, false)?;
    desk.update(|state| (state.doing, state.lasting) = (Doing::Connecting, Vec::new()));
    power_on(desk, &plan);
    let rig = rig.insert(Rig::new(desk, Arc::clone(&plan), desk.setup(&plan)));
    let mut host = desk.first_host(rig, &plan.machine);
    host.connect()?;
    // It hangs where its profile says, so nobody need be asked.
    if plan.machine.threads.is_some() {
        host.make_ready()?;
    }
    Ok(())
}

fn perform(
    desk: &Desk,
    rig: &mut Rig,
    task: Task,
    unfinished: &mut Option<Unfinished>,
) -> Result<(), Trouble> {
    let own = Arc::clone(&rig.plan);
    let machine = &own.machine;
    match task {
        Task::Frame(plan) | Task::TestLine(plan) if plan.machine != *machine => {
            Err(refused("the design is for another machine than the interrupted job's"))
        }
        Task::Home => tasks::home(desk, &mut desk.host(rig, machine), machine),
        Task::HangAt(at_mm) => {
            tasks::note_hanging(desk, at_mm);
            tasks::home(desk, &mut desk.host(rig, machine), machine)
        }
        Task::Frame(plan) => {
            tasks::frame(desk, &mut desk.host(rig, machine), machine, &tasks::placed(desk, &plan)?)
        }
        Task::TestLine(plan) => tasks::test_line(desk, &mut desk.host(rig, machine), &plan),
        Task::Operate(control) => tasks::operate(desk, &mut desk.host(rig, machine), control),
        Task::Scan { area, pitch_mm } => {
            rig.probe.job_s =
                area.size_mm().iter().map(|side_mm| side_mm / pitch_mm + 1.0).product::<f64>() * READING_S;
            tasks::scan(desk, &mut desk.host(rig, machine), machine, area, pitch_mm)
        }
        Task::SetOrigin | Task::ClearOrigin => {
            tasks::move_origin(desk, matches!(task, Task::SetOrigin))?;
            desk.tray.borrow_mut().load.get_or_insert(own);
            Ok(())
        }
        Task::GoOn(origin) => {
            let (Some(unfinished), shown) = (unfinished, (&own, Rc::clone(&rig.lines))) else {
                return Ok(());
            };
            let ended = streaming::go_on(desk, rig, shown, unfinished, origin)?;
            conclude(desk, rig, ended)
        }
        Task::Start(_) | Task::Watch(_) => Ok(()),
    }
}

fn burn(desk: &Desk, rig: &mut Rig, job: Job, unfinished: &mut Option<Unfinished>) -> Result<(), Trouble> {
    let (plan, lines) = (Arc::clone(&rig.plan), Rc::clone(&rig.lines));
    let (machine, bearings) = (&plan.machine, Bearings::of(&plan.machine));
    power_on(desk, &plan);
    desk.post.send(News::Recording(None));
    desk.update(|state| (state.interruption, state.activity, state.overrides) = Default::default());
    desk.begin(Doing::Burning);

    let mut host = desk.first_host(rig, machine);
    host.operator().counter = Some(Box::new(move |number| {
        let mut sent = lines.sent.borrow_mut();
        let reached = sent.last().map_or(0, |&last| last).max(number as u32);
        sent.push(reached);
    }));
    host.prepare(&job)?;
    desk.places.borrow_mut().bearings = Some(bearings);
    let (zero_s, started) = (host.link().now().as_secs_f64(), &mut *host.link().link);
    let (origin_on_bed_mm, events, expect) = (job.origin_on_bed_mm, Vec::new(), Vec::new());
    started.twin.start_recording();
    (started.recording, started.alarm) =
        (Some(Recording { plan: Arc::clone(&plan), origin_on_bed_mm, zero_s, events, expect }), None);
    started.carry_over();
    let shown = (&plan, Rc::clone(&started.lines));
    let ended = streaming::stream(desk, host, shown, job, bearings, unfinished)?;
    conclude(desk, rig, ended)
}

fn conclude(desk: &Desk, rig: &mut Rig, (ending, mark): Ended) -> Result<(), Trouble> {
    rig.wind_down();
    // What it said meanwhile is about a job that is over.
    rig.twin.take_unread().for_each(drop);
    if let Some(mut recording) = rig.recording.take() {
        let (head_on_bed_mm, energy_j) = (rig.twin.plant().head_mm(), rig.twin.recording().energy_j);
        recording.conclude(&Ending {
            is_complete: ending.is_ok(),
            alarm: rig.alarm,
            head_on_bed_mm,
            energy_j,
            inked_mm: rig.twin.plant().inked_mm(),
        });
        desk.post.send(News::Recording(Some(Arc::new(recording))));
    }
    desk.note_interruption(mark, &rig.plan.machine);
    desk.state.borrow_mut().has_finished = ending.is_ok();
    Ok(ending?)
}

fn watch(desk: &Desk, case: &Case) {
    let name = case.path().file_name().unwrap_or_default().to_string_lossy();
    let plan = Arc::new(Plan::new(name, case.job().clone(), case.machine().clone(), case.material().clone()));
    *desk.tray.borrow_mut() = Default::default();
    desk.update(|state| *state = Default::default());
    desk.post.send(News::Recording(None));
    desk.begin(Doing::Watching);
    desk.lay(&plan, case.setup());

    let (mut probe, is_ended) = (None, || desk.is_stopping.get());
    let verdict = case.watch(|twin, line| {
        let probe = probe.get_or_insert_with(|| Probe::new(desk, &plan.machine, twin));
        if twin.elapsed() >= probe.due {
            probe.job_s = plan.seconds();
            desk.take_commands();
            probe.look(twin, line, is_ended);
        }
        !is_ended()
    });
    probe.iter_mut().for_each(Probe::post);
    desk.paint(Chore::Finish);
    verdict.warnings.iter().for_each(|warning| desk.tell(Gravity::Warning, warning));
    let verdict = (!is_ended()).then(|| (verdict.failures.is_empty(), verdict.to_string()));
    desk.update(|state| (state.doing, state.verdict) = (Doing::Watched, verdict));
}
