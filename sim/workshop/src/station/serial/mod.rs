//! A real machine's thread. It takes the same care as `pyrotwin send` and `pyrotwin resume`.

mod job;

use super::attend::{self, Trouble, refused};
use super::desk::{Desk, counts_from_head};
use super::link::Host;
use super::{Doing, News, Task, tasks};
use crate::design::load_machine;
use crate::{Gravity, Moment, Plan};
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_host::journal::{Journal, Stage, Subject};
use pyrotwin_host::port::{Port, USUAL_BAUD};
use pyrotwin_host::resume::catch_up;
use pyrotwin_host::{Activity, Controller, HostError, Status, hail, survey};
use std::cell::Cell;
use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;

const UNCONFIRMED: &str = "The controller did not confirm the stop. It may still be moving, and the beam may stay on: cut its power if in doubt.";

/// Where a real machine is.
pub(crate) struct Line {
    pub port: String,
    /// The file of its profile. Without one, the likeliest built-in machine is fitted to its settings.
    pub profile: Option<String>,
    /// What it speaks, if not its profile's dialect.
    pub dialect: Option<DialectName>,
    /// Whether that profile is a built-in one, which a Grbl controller's own settings describe better.
    pub is_built_in: bool,
    pub journal: PathBuf,
}

struct Session<'a> {
    desk: &'a Desk,
    line: &'a Line,
    base: Option<Machine>,
    controller: Controller,
    machine: Arc<Machine>,
    /// The plan whose plaque is shown.
    shown: Option<Arc<Plan>>,
    last_moment: Cell<Option<Moment>>,
    /// Whether the controller has answered since it was last reset.
    is_known_dark: Cell<bool>,
}

pub(super) fn run(desk: &Desk, line: &Line) -> Result<(), String> {
    let (mut session, mut port) = Session::connect(desk, line)?;
    loop {
        let was_armed = Cell::new(false);
        let outcome = session.serve(&mut port, &was_armed);
        let could_be_lit = was_armed.get() || desk.doing() != Doing::Nothing;
        if !session.is_known_dark.get() {
            if could_be_lit {
                desk.tell(Gravity::Danger, UNCONFIRMED);
            }
            let cause = if let Err(Trouble::Host(error)) = outcome { error } else { HostError::Silent };
            let advice = if desk.state.borrow().interruption.is_some() {
                " Connect again to go on with the job."
            } else {
                ""
            };
            return Err(format!("Lost {}: {cause}.{advice}", line.port).replace("?.", "?"));
        }
        desk.end(outcome);
        // The order to stop is taken out of the tray only by a host that then carries it out.
        if desk.is_closing.get() && desk.tray.borrow().orders.is_empty() {
            return Ok(());
        }
    }
}

impl<'a> Session<'a> {
    fn connect(desk: &'a Desk, line: &'a Line) -> Result<(Self, Port), String> {
        let base = line.profile.as_deref().map(|source| load_machine(source, line.dialect)).transpose()?;
        let base = base.filter(|base| !line.is_built_in || base.dialect != DialectName::Grbl);
        let baud = base.as_ref().map_or(USUAL_BAUD, |machine| machine.baud);
        let mut port = Port::open(&line.port, baud).map_err(|error| format!("Cannot connect: {error}"))?;
        let blame = |error: &dyn ToString| {
            format!("Cannot connect to {}: {}", line.port, error.to_string())
                .replace("with --machine or --dialect", "in the Design tab")
        };

        let mut unfinished = Journal::open(&line.journal).ok();
        let controller = match base.as_ref().filter(|base| base.dialect != DialectName::Grbl) {
            Some(named) => Controller::greet(&mut port, named).map_err(|error| blame(&error))?,
            None => find_grbl(&mut port, unfinished.as_mut()).map_err(|error| blame(&error))?,
        };
        let (mut machine, notes) = controller.profile(base.clone()).map_err(|error| blame(&error))?;
        machine.baud = baud;
        notes.into_iter().for_each(|note| desk.tell(Gravity::Warning, note));

        let is_ready = counts_from_head(&machine) && !controller.is_locked;
        desk.places.borrow_mut().bearings = is_ready.then_some(controller.bearings);
        desk.note_interruption(unfinished.as_ref().map(|(journal, _)| journal.mark()), &machine);
        let (machine, last_moment, is_known_dark) = (Arc::new(machine), Cell::new(None), Cell::new(true));
        let mut session =
            Self { desk, line, base, controller, machine, shown: None, last_moment, is_known_dark };
        session.announce();
        let is_interrupted = desk.state.borrow().interruption.is_some();
        session.show(unfinished.filter(|_| is_interrupted).map(|(_, subject)| plan_of(&subject)));
        desk.update(|state| {
            (state.doing, state.controller) = (Doing::Nothing, session.controller.to_string())
        });
        Ok((session, port))
    }

    fn announce(&self) {
        self.desk.places.borrow_mut().machine = Some(Arc::clone(&self.machine));
        self.desk.post.send(News::Connected(Arc::clone(&self.machine)));
    }

    /// Lends a host to some work, and notes whether the machine is known to be dark after it.
    fn with_host<'h, T>(
        &'h self,
        port: &'h mut Port,
        work: impl FnOnce(&mut Host<'h, Port>) -> Result<T, Trouble>,
    ) -> Result<T, Trouble> {
        let mut host = self.desk.host(port, &self.machine);
        let outcome = work(&mut host);
        self.is_known_dark.set(host.is_known_dark());
        outcome
    }

    /// Waits for a task, and does it.
    fn serve(&mut self, port: &mut Port, was_armed: &Cell<bool>) -> Result<(), Trouble> {
        let (desk, machine) = (self.desk, Arc::clone(&self.machine));
        if desk.has_load() {
            self.load();
        }
        let see = |status: &Status, time_s: f64| {
            was_armed.set(was_armed.get() || desk.state.borrow().is_armed || status.s_value > 0.0);
            self.post_moment(status, time_s, self.last_moment.get().map_or(0, |last| last.line as usize));
        };
        let task = self.with_host(port, |host| Ok(attend::attend(desk, host, see)?))?;
        match task {
            Some(Task::Frame(plan) | Task::TestLine(plan) | Task::Start(plan))
                if plan.machine != *machine =>
            {
                Err(refused("the design has yet to be planned for this controller"))
            }
            Some(Task::Home) => self.with_host(port, |host| tasks::home(desk, host, &machine)),
            Some(Task::Frame(plan)) => {
                self.with_host(port, |host| tasks::frame(desk, host, &machine, &tasks::placed(desk, &plan)?))
            }
            Some(Task::TestLine(plan)) => {
                self.survey_again(port)?;
                self.with_host(port, |host| tasks::test_line(desk, host, &plan))
            }
            Some(Task::HangAt(at_mm)) => {
                tasks::note_hanging(desk, at_mm);
                self.with_host(port, |host| tasks::home(desk, host, &machine))
            }

            Some(Task::Operate(control)) => self.with_host(port, |host| tasks::operate(desk, host, control)),
            Some(Task::Scan { area, pitch_mm }) => {
                self.with_host(port, |host| tasks::scan(desk, host, &machine, area, pitch_mm))
            }
            Some(Task::SetOrigin) if counts_from_head(&machine) => {
                desk.begin(Doing::Homing);
                let bearings = self.with_host(port, |host| Ok(host.make_ready()?))?;
                desk.places.borrow_mut().bearings = Some(bearings);
                Ok(())
            }
            Some(task @ (Task::SetOrigin | Task::ClearOrigin)) => {
                tasks::move_origin(desk, matches!(task, Task::SetOrigin))?;
                self.show(self.shown.clone());
                Ok(())
            }
            Some(Task::Start(plan)) => self.start(port, plan),
            Some(Task::GoOn(origin)) => self.go_on(port, origin),
            Some(Task::Watch(_)) | None => Ok(()),
        }
    }

    fn load(&mut self) {
        let plan = self.desk.tray.borrow_mut().load.take();
        self.show(plan);
    }

    fn show(&mut self, plan: Option<Arc<Plan>>) {
        if let Some(plan) = plan {
            let setup = plan.setup_at(self.desk.places.borrow().corner_mm);
            self.desk.lay(&plan, setup);
            (self.shown, self.last_moment) = (Some(plan), Cell::new(None));
        }
    }

    /// A status is all that there is to know of a real machine.
    fn post_moment(&self, status: &Status, time_s: f64, line: usize) {
        let (places, unknown) = (self.desk.places.borrow(), [f32::NAN; 2]);
        let to_bed_mm = places.to_bed_mm().unwrap_or(self.machine.machine_to_bed_mm());
        let head_mm = [0, 1].map(|axis| places.position_mm[axis] + to_bed_mm[axis] as f32);
        let plaque = self.shown.as_ref().map(|plan| plan.setup_at(places.corner_mm).plaque);
        let speed_from = |last: Moment| {
            (head_mm[0] - last.commanded_mm[0]).hypot(head_mm[1] - last.commanded_mm[1])
                / (time_s - last.time_s).max(0.01) as f32
        };
        let moment = Moment {
            time_s,
            commanded_mm: head_mm,
            encoder_mm: unknown,
            true_mm: unknown,
            height_mm: if self.machine.threads.is_some() { places.position_mm[2] } else { f32::NAN },
            pen_lift: 1.0,
            pulleys_mm: head_mm,
            speed_mm_s: self.last_moment.get().map_or(0.0, speed_from),
            power: (status.s_value / self.machine.settings.s_max).min(1.0),
            planner_fill: f32::NAN,
            smoke_ppm: f32::NAN,
            plaque_mm: plaque.map_or([0.0; 2], |plaque| plaque.min_mm.map(|at_mm| at_mm as f32)),
            line: line as u32,
            lid_is_open: matches!(status.activity, Activity::Lid { is_open: true, .. }),
            ..Moment::default()
        };
        if self.last_moment.replace(Some(moment)).is_none_or(|last| !last.is_like(&moment)) {
            self.desk.post.send(News::Moments(vec![moment]));
        }
    }

    /// Resets a Grbl controller, so that no typed mode or old override is left, and reads its settings again.
    fn survey_again(&mut self, port: &mut Port) -> Result<(), Trouble> {
        self.desk.begin(Doing::Checking);
        if self.desk.speaks_grbl() {
            self.controller = survey(port)?;
        }
        let (mut machine, _) = self.controller.profile(self.base.clone()).map_err(refused)?;
        machine.baud = self.machine.baud;
        if machine != *self.machine {
            self.machine = Arc::new(machine);
            self.announce();
            return Err(refused(
                "the controller's settings have changed; look at the new preview, and start again",
            ));
        }
        // A stop that came meanwhile is carried out before anything is sent.
        self.with_host(port, |host| Ok(host.attend().map(|status| self.desk.note_status(&status))?))
    }
}

fn find_grbl(
    port: &mut Port,
    unfinished: Option<&mut (Journal, Subject)>,
) -> Result<Controller, Box<dyn Error>> {
    let may_be_ours = unfinished.as_ref().is_some_and(|(journal, _)| journal.mark().stage == Stage::Running);
    let found = hail(port, may_be_ours)?;
    // The survey resets the controller, and this could not be found out again.
    if let Some((journal, subject)) = unfinished
        && let Some(mark) = catch_up(subject, &journal.mark(), &found)
    {
        journal.write(mark)?;
    }
    Ok(survey(port)?)
}

fn plan_of(Subject { job, machine, material, .. }: &Subject) -> Arc<Plan> {
    Arc::new(Plan::new("The interrupted job", job.clone(), machine.clone(), material.clone()))
}
