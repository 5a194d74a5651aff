//! A job on a real machine, from its rehearsal to its last line.

use super::{Session, plan_of};
use crate::painter::{Chore, Stroke};
use crate::station::attend::{Trouble, refused};
use crate::station::link::Host;
use crate::station::{Doing, News, tasks};
use crate::{Gravity, Notice, Plan};
use pyrotwin_catalog::files::folder_of;
use pyrotwin_host::journal::{Journal, Subject};
use pyrotwin_host::port::Port;
use pyrotwin_host::resume::{Origin, Resumption, check_settings, shift_mm};
use pyrotwin_host::{HostError, Link, Place, Sighting, Tracker};
use pyrotwin_job::Bearings;
use pyrotwin_twin::{Forecast, Preview};
use std::sync::Arc;
use std::thread;
use std::time::Instant;

impl Session<'_> {
    /// Runs the job on a twin, while the stop keys still work.
    fn rehearse(&self, port: &mut Port, subject: &Subject) -> Result<Forecast, Trouble> {
        self.controller.check(&subject.job.program, &self.machine).map_err(refused)?;
        let subject = subject.clone();
        let rehearsal = thread::spawn(move || preview(&subject).map(|preview| preview.forecast(|_, _| {})));
        self.with_host(port, |host| {
            while !rehearsal.is_finished() {
                self.desk.note_status(&host.attend()?);
            }
            Ok(())
        })?;
        let (report, forecast) =
            rehearsal.join().map_err(|_| refused("the job's rehearsal on the twin failed"))??;
        report
            .failure
            .map_or(Ok(forecast), |reason| Err(refused(format!("the job fails on the twin: {reason}"))))
    }

    pub(super) fn start(&mut self, port: &mut Port, plan: Arc<Plan>) -> Result<(), Trouble> {
        let (desk, path) = (self.desk, &self.line.journal);
        std::fs::create_dir_all(folder_of(path))
            .map_err(|error| refused(format!("{}: {error}", path.display())))?;
        Journal::check_path(path).map_err(refused)?;
        desk.tray.borrow_mut().load = None;
        self.show(Some(Arc::clone(&plan)));
        let job = tasks::placed(desk, &plan)?;
        self.survey_again(port)?;
        let (machine, material) = (plan.machine.clone(), plan.material.clone());
        let ready = desk.places.borrow().bearings.filter(|_| !machine.settings.homing);
        let expected = self.controller.expected_bearings(&machine);
        let bearings =
            ready.map_or(expected, |ready| Bearings { position_mm: ready.position_mm, ..expected });
        let mut subject = Subject::new(job, machine, bearings, material);
        let forecast = self.rehearse(port, &subject)?;

        desk.begin(Doing::Homing);
        let bearings = self.with_host(port, |host| tasks::make_ready(desk, host, &self.machine))?;
        subject.take_bearings(bearings).map_err(refused)?;
        let journal = Journal::create(path, &subject).map_err(refused)?;
        let tracker = self.controller.tracker(&subject.machine, &subject.bearings);
        self.stream(port, &subject, &forecast, (tracker, journal), |host| {
            host.place(&subject.job).and_then(|()| host.run(&subject.job))
        })
    }

    pub(super) fn go_on(&mut self, port: &mut Port, origin: Option<Origin>) -> Result<(), Trouble> {
        let (mut journal, subject) = Journal::open(&self.line.journal).map_err(refused)?;
        self.survey_again(port)?;
        let (desk, machine, mark) = (self.desk, Arc::clone(&self.machine), journal.mark());
        check_settings(&subject, mark.place, &machine)?;
        let forecast = self.rehearse(port, &subject)?;
        let plan_for = |now: &Bearings| {
            Resumption::plan(
                &subject,
                &mark,
                &machine,
                now,
                shift_mm(&subject, &mark, now, tasks::resuming_from(origin, &machine))?,
            )
        };
        plan_for(&self.controller.expected_bearings(&machine))?;

        desk.begin(Doing::Homing);

        let resumption = plan_for(&self.with_host(port, |host| Ok(host.make_ready()?))?)?;
        let tracker =
            resumption.begin(&mut journal, self.controller.most_planner_blocks()).map_err(refused)?;
        let (mut bearings, shift_mm) = (subject.bearings, journal.mark().shift_mm);
        bearings.position_mm = std::array::from_fn(|axis| bearings.position_mm[axis] + shift_mm[axis]);
        desk.places.borrow_mut().bearings = Some(bearings);

        desk.places.borrow_mut().corner_mm = None;
        desk.update(|state| state.has_origin = false);
        self.show(Some(plan_of(&subject)));
        self.stream(port, &subject, &forecast, (tracker, journal), |host| {
            host.resume(&subject.job, &resumption)
        })
    }

    /// Lets `send` run a job, while a shadow twin burns the plaque that is shown.
    fn stream(
        &self,
        port: &mut Port,
        subject: &Subject,
        forecast: &Forecast,
        (tracker, journal): (Tracker, Journal),
        send: impl FnOnce(&mut Host<Port>) -> Result<(), HostError>,
    ) -> Result<(), Trouble> {
        let (desk, start, clock) = (self.desk, tracker.place(), (port.now(), Instant::now()));
        let now_s = move || (clock.0 + clock.1.elapsed()).as_secs_f64();
        let (sighted, sightings) = crossbeam_channel::unbounded::<(f64, Option<Sighting>)>();
        let (painter, post, shadowed) = (desk.painter.clone(), desk.post.clone(), subject.clone());
        // The host never waits for it, not even at the end.
        thread::spawn(move || {
            let Ok(mut preview) = preview(&shadowed) else { return };
            preview.setup.copies_light = true;
            let mut shadow = preview.shadow();
            shadow.run_to(start);
            for (time_s, sighting) in sightings {
                match sighting {
                    Some(sighting) => shadow
                        .follow(&sighting)
                        .into_iter()
                        .for_each(|warning| post.send(News::Notice(Notice::new(Gravity::Error, warning)))),
                    None => shadow.run_to(Place { line: usize::MAX, along_mm: 0.0 }),
                }
                let _ = painter.send(Chore::Burn(vec![Stroke {
                    time_s,
                    light: shadow.take_light(),
                    error_mm: 0.0,
                }]));
            }
            let _ = painter.send(Chore::Finish);
        });

        desk.update(|state| state.interruption = None);
        desk.begin(Doing::Burning);
        self.with_host(port, |host| {
            let told = sighted.clone();
            host.operator().onlooker = Some(Box::new(move |sighting| {
                let _ = told.send((now_s(), Some(*sighting)));
                self.post_moment(&sighting.status, now_s(), sighting.place.line);
                desk.update(|state| {
                    state.job_s = Some(
                        [forecast.time_at(sighting.place), forecast.total()].map(|time| time.as_secs_f64()),
                    )
                });
            }));
            host.follow(tracker, Some(journal));
            let ending = send(host);
            if ending.is_ok() {
                let _ = sighted.send((now_s(), None));
            }
            desk.note_interruption(host.mark(), &self.machine);
            desk.state.borrow_mut().has_finished = ending.is_ok();
            Ok(ending?)
        })
    }
}

fn preview(subject: &Subject) -> Result<Preview<'_>, Trouble> {
    let Subject { job, machine, material, bearings, .. } = subject;
    Preview::with_bearings(job, machine, material, *bearings).map_err(refused)
}
