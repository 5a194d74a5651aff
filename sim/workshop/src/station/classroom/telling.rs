//! What a lesson tells its trainee as it goes, and at its end.

use super::Sitter;
use super::room::Room;
use crate::station::{Doing, News};
use crate::training::{Comparison, Debrief, Tidings};
use crate::{Gravity, Levels};
use pyrotwin_lesson::format::{Act, Cost, Exhibit};
use pyrotwin_lesson::record::Record;
use pyrotwin_lesson::{Attempt, Inspection, Mistake, Standing};
use pyrotwin_plant::Surface;
use pyrotwin_twin::Disturbance;
use std::sync::Arc;

const MOST_PIXELS: usize = 1200;

fn picture(plaque: &Surface) -> Option<Arc<Levels>> {
    Levels::of_plaque(plaque, MOST_PIXELS, || true).map(Arc::new)
}

fn compare(own: &Surface, ideal: &Surface) -> Option<Arc<Comparison>> {
    Some(Arc::new(Comparison {
        own: picture(own)?,
        ideal: picture(ideal)?,
        inspection: Inspection::of(own, ideal),
    }))
}

impl Room<'_> {
    pub(crate) fn tell_standing(&mut self) {
        let standing = self.sitting.standing(&self.rig.twin);
        if self.standing.as_ref() == Some(&standing) {
            return;
        }
        let before = self.standing.replace(standing.clone());
        if !matches!(self.sitter, Sitter::Script(_)) {
            self.show_changes(before.as_ref(), &standing);
        }
        self.desk.post.send(News::Lesson(Tidings::Standing(Box::new(standing))));
    }

    fn show_changes(&self, before: Option<&Standing>, standing: &Standing) {
        let told = before.map_or(0, |before| before.mistakes.len());
        standing.mistakes.iter().skip(told).for_each(|mistake| self.tell_mistake(mistake));
        if before.is_some_and(|before| before.inspections != standing.inspections)
            && self.desk.state.borrow().has_finished
            && let Some(plaque) = self.rig.twin.plant().plaque().and_then(picture)
        {
            self.desk.post.send(News::Lesson(Tidings::Burned(plaque)));
        }
        if before.is_none_or(|before| before.step != standing.step) {
            let exhibit = self.sitting.step().and_then(|step| self.exhibit(step.exhibit.as_ref()?));
            self.desk.post.send(News::Lesson(Tidings::Exhibit(exhibit)));
        }
    }

    /// A wrong answer is told of by its question.
    fn tell_mistake(&self, Mistake { name, cost, text, .. }: &Mistake) {
        if self.exercise.sheet.rules.iter().any(|rule| rule.name == *name) {
            let words = match cost {
                Cost::Unsafe => format!("Unsafe, so the lesson is failed. {text}"),
                Cost::Points(points) => format!("−{points} points. {text}"),
            };
            self.desk.tell(Gravity::Warning, words);
        }
    }

    fn exhibit(&self, exhibit: &Exhibit) -> Option<Arc<Comparison>> {
        let exercise = &self.exercise;
        let burned =
            exercise.exhibit(exhibit).and_then(|own| Ok((own, exercise.ideal(exercise.job_of(exhibit), 0)?)));
        let (own, ideal) = burned.map_err(|error| self.desk.tell(Gravity::Error, error)).ok()?;
        compare(&own, &ideal)
    }

    /// Ends the lesson. The record is saved before anything else is done.
    pub(crate) fn conclude(mut self) -> Attempt {
        let (desk, attempt) = (self.desk, self.sitting.attempt(&self.rig.twin));
        let (mut record, mut unkept) = (None, None);
        if let Sitter::Trainee { name, home } = &self.sitter {
            let record = record.insert(Record::new(name, attempt.clone()));
            // Somebody who only looked in has not made an attempt.
            let has_begun = !attempt.steps.is_empty() || !attempt.mistakes.is_empty();
            if let Some((home, Err(error))) =
                home.as_ref().filter(|_| has_begun).map(|home| (home, record.save(home)))
            {
                unkept = Some(format!("This result could not be kept in {}: {error}", home.display()));
            }
        }
        self.rig.twin.begin(&Disturbance::BrownOut);
        self.rig.wind_down();
        desk.update(|state| (state.doing, state.activity) = (Doing::Off, None));
        if let Some(record) = record.filter(|_| !desk.is_closing.get()) {
            let debrief = Debrief {
                record,
                unkept,
                plaques: self.plaques(),
                tape: Arc::new(std::mem::take(&mut self.tape)),
            };
            desk.post.send(News::Lesson(Tidings::Debrief(Arc::new(debrief))));
        }
        attempt
    }

    /// The trainee's and the ideal one, unless the lesson is not about burning and nothing was burned.
    fn plaques(&self) -> Option<Arc<Comparison>> {
        let (exercise, hands) = (&self.exercise, self.sitting.hands());
        let burns = exercise.runs()[0].1.contains(&Act::Start);
        let job = self.sitting.burned_job().or(burns.then_some(hands.job))?;
        compare(self.rig.twin.plant().plaque()?, &exercise.ideal(job, hands.stock).ok()?)
    }
}
