//! The twin with its user's hands on it. To the host it is only a serial line.

use super::desk::Desk;
use super::probe::{FRAME, Probe};
use super::{Doing, Task};
use crate::painter::Chore;
use crate::recording::Recording;
use crate::{Gravity, Plan};
use pyrotwin_catalog::machine::AxisName;
use pyrotwin_core::command::{Alarm, Readout};
use pyrotwin_core::dialect::grbl::{HOLD, RESET, RESUME};
use pyrotwin_core::pins::End;
use pyrotwin_host::{Link, Order};
use pyrotwin_plant::Setup;
use pyrotwin_scenario::format::Action;
use pyrotwin_twin::Twin;
use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

/// Long enough for the head to stop ringing, and for the plant to let go of the last of its light.
const AFTERMATH: Duration = Duration::from_millis(2500);
/// Some machines park by themselves when a job is over, and say nothing when they have. None takes this long.
const LONGEST_PARKING: Duration = Duration::from_secs(60);

/// Which line of the job the machine has reached.
#[derive(Default)]
pub(super) struct Lines {
    /// The job's number for each line that a fresh twin has been sent.
    pub sent: RefCell<Vec<u32>>,
    /// What the host makes of its statuses, for when a reset has spoiled that count.
    pub sighted: Cell<usize>,
}

pub(super) struct Rig<'a> {
    desk: &'a Desk,
    pub plan: Arc<Plan>,
    pub twin: Twin,
    pub probe: Probe<'a>,
    pub lines: Rc<Lines>,
    pub recording: Option<Recording>,
    /// The first that the recording has seen.
    pub alarm: Option<Alarm>,
}

impl Desk {
    /// Whether the twin is to be left as it is, because another will take its place or none.
    pub(crate) fn leaves_twin(&self) -> bool {
        self.is_closing.get()
            || self.tray.borrow().task.as_ref().is_some_and(|task| self.takes_new_twin(task))
    }

    /// A real machine and a lesson's twin stay as they are from one job to the next.
    pub(crate) fn takes_new_twin(&self, task: &Task) -> bool {
        !self.is_real && self.queue.is_none() && matches!(task, Task::Start(_) | Task::Watch(_))
    }
}

impl<'a> Rig<'a> {
    /// Switches a twin on, with a fresh plaque.
    pub(crate) fn new(desk: &'a Desk, plan: Arc<Plan>, setup: Setup) -> Self {
        let twin = Twin::new(&plan.machine, &plan.material, &setup);
        let mut probe = Probe::new(desk, &plan.machine, &twin);
        probe.job_s = plan.seconds();
        desk.lay(&plan, setup);
        Self { desk, plan, twin, probe, lines: Rc::default(), recording: None, alarm: None }
    }

    /// Changes the plaque, for a plan of the same machine.
    pub(crate) fn lay(&mut self, plan: Arc<Plan>, setup: Setup) {
        self.twin.lay_plaque(&plan.machine, &plan.material, &setup);
        self.probe.start_anew();
        self.desk.lay(&plan, setup);
        self.desk.update(|state| state.lasting.retain(|action| *action != Action::Flame));
        (self.plan, self.lines) = (plan, Rc::default());
    }

    /// Does to this twin what was lasting on the one before.
    pub(crate) fn carry_over(&mut self) {
        let lasting = std::mem::take(&mut self.desk.state.borrow_mut().lasting);
        // A flame went out with the old plaque.
        lasting
            .into_iter()
            .filter(|action| *action != Action::Flame)
            .for_each(|action| self.act(action, true));
    }

    /// Lets everything come to rest at once, and has the painter finish.
    pub(crate) fn wind_down(&mut self) {
        let (line, began) = (self.line(), self.twin.elapsed());
        let mut moved_at = began;
        while self.twin.elapsed() < moved_at + AFTERMATH {
            // A chip without power keeps its last speed.
            if self.twin.firmware().speed_mm_s() > 0.0 && self.twin.plant().is_moving() {
                moved_at = self.twin.elapsed().min(began + LONGEST_PARKING);
            }
            self.probe.note(&mut self.twin, line);
            self.twin.run_until(self.twin.elapsed() + FRAME, |_| false);
        }
        self.probe.post();
        self.probe.skip_to(self.twin.elapsed());
        self.desk.paint(Chore::Finish);
    }

    /// Sends on all that has happened so far.
    pub(crate) fn flush(&mut self) {
        let line = self.line();
        self.probe.note(&mut self.twin, line);
        self.probe.post();
    }

    fn line(&self) -> usize {
        let index = (self.twin.firmware().line() as usize).wrapping_sub(1);
        self.lines.sent.borrow().get(index).map_or(0, |&number| number as usize).max(self.lines.sighted.get())
    }

    fn act(&mut self, action: Action, begins: bool) {
        let Some(disturbance) = action.disturbance(&self.plan.machine) else {
            return self.desk.tell(Gravity::Warning, "This machine has no such part");
        };
        // A switch has one fault at a time.
        let rivals = self.desk.state.borrow().lasting.clone().into_iter().filter(|other| *other != action);
        for rival in rivals.filter(|other| {
            begins && switch_of(other).is_some_and(|switch| Some(switch) == switch_of(&action))
        }) {
            self.act(rival, false);
        }
        let (time_s, lasting) =
            (self.twin.elapsed().as_secs_f64(), &mut self.desk.state.borrow_mut().lasting);
        match (begins, lasting.contains(&action)) {
            (true, false) => {
                self.twin.begin(&disturbance);
                self.recording.iter_mut().for_each(|recording| recording.begin(time_s, action.clone()));
                lasting.extend(disturbance.can_be_ended().then_some(action));
            }
            (false, true) => {
                self.twin.end(&disturbance);
                self.recording.iter_mut().for_each(|recording| recording.end(time_s, &action));
                lasting.retain(|other| *other != action);
            }
            _ => {}
        }
    }

    /// On other dialects than Grbl's, a scenario's host puts the operator's orders into bytes itself.
    fn record_orders(&mut self) {
        let (orders, time_s) =
            (std::mem::take(&mut self.desk.tray.borrow_mut().given), self.twin.elapsed().as_secs_f64());
        let Some(recording) = self.recording.as_mut().filter(|_| !self.desk.speaks_grbl()) else { return };
        for order in orders {
            let action = match order {
                Order::Pause => Action::Hold,
                Order::Resume => Action::Resume,
                _ => Action::Reset,
            };
            recording.begin(time_s, action);
        }
    }

    /// The realtime bytes that the operator has caused. A scenario's own host sends the rest.
    fn record(&mut self, bytes: &[u8]) {
        let action = match *bytes {
            _ if !self.desk.speaks_grbl() => return,
            [HOLD] => Action::Hold,
            [RESUME] => Action::Resume,
            [RESET] if self.desk.is_stopping.get() => Action::Reset,
            [0x80..=0xFF] => Action::Bytes(bytes.into()),
            _ => return,
        };
        let time_s = self.twin.elapsed().as_secs_f64();
        self.recording.iter_mut().for_each(|recording| recording.begin(time_s, action.clone()));
    }
}

fn switch_of(action: &Action) -> Option<(AxisName, End)> {
    use Action::{BrokenSwitch, NoisySwitch, StuckSwitch};
    let (StuckSwitch { axis, end } | BrokenSwitch { axis, end } | NoisySwitch { axis, end }) = *action else {
        return None;
    };
    Some((axis, end))
}

impl Link for Rig<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.record(bytes);
        self.twin.send(bytes);
        Ok(())
    }

    /// Returns at every look too, so that the host hears its operator even in slow motion.
    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        let desk = self.desk;
        if desk.leaves_twin() {
            return Err(io::Error::other("the twin has been switched off"));
        }
        self.record_orders();
        loop {
            let Some((action, begins)) = desk.tray.borrow_mut().actions.pop_front() else { break };
            self.act(action, begins);
        }
        (&mut self.twin).read(received, deadline.min(self.probe.due))?;
        if desk.doing() == Doing::Burning {
            self.alarm = self.alarm.or(self.twin.firmware().alarm());
        }
        if self.twin.elapsed() >= self.probe.due {
            let line = self.line();
            self.probe.look(&mut self.twin, line, || desk.leaves_twin());
        }
        Ok(())
    }

    fn now(&self) -> Duration {
        self.twin.elapsed()
    }
}
