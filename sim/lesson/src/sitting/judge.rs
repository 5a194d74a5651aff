//! Steps, answers, mistakes and reaction times.

use crate::format::{Cost, Step};
use crate::{Attempt, Exercise, Milestone, Mistake, Reaction};
use std::sync::Arc;

/// A rule that comes and goes with every row must not fill the record.
const MOST_REACTIONS: usize = 100;

/// Where a rule stands.
#[derive(Clone, Default)]
struct Breach {
    since_s: Option<f64>,
    /// How long it was broken before that. Pausing for a moment must not buy the whole time again.
    earlier_s: f64,
    /// Its place among the reactions, while one is being timed.
    reaction: Option<usize>,
    is_charged: bool,
}

pub(super) struct Judge {
    exercise: Arc<Exercise>,
    breaches: Vec<Breach>,
    pub attempt: Attempt,
    /// These three are of the present step.
    pub goals: Vec<bool>,
    pub hints: usize,
    pub answers: Vec<String>,
}

impl Judge {
    pub(crate) fn new(exercise: &Arc<Exercise>) -> Self {
        let (sheet, (goals, hints, answers)) = (&exercise.sheet, Default::default());
        let attempt = Attempt {
            lesson: exercise.name.clone(),
            title: sheet.title.clone(),
            seed: exercise.seed,
            pass_mark: sheet.pass_mark,
            ..Attempt::default()
        };
        let breaches = vec![Breach::default(); sheet.rules.len()];
        Self { exercise: Arc::clone(exercise), breaches, attempt, goals, hints, answers }
    }

    pub(crate) fn step(&self) -> usize {
        self.attempt.steps.len()
    }

    fn present(&self) -> Result<&Step, String> {
        self.exercise.sheet.steps.get(self.step()).ok_or_else(|| "The lesson is over".into())
    }

    pub(crate) fn is_timing(&self) -> bool {
        self.breaches.iter().any(|breach| breach.reaction.is_some())
    }

    pub(crate) fn is_answered(&self) -> bool {
        let question = self.present().ok().and_then(|step| step.question.as_ref());
        question.is_none_or(|question| {
            self.answers.contains(&question.answer) || self.exercise.sheet.exam && !self.answers.is_empty()
        })
    }

    pub(crate) fn answer(&mut self, choice: &String, at_s: f64) -> Result<(), String> {
        let step = self.present()?;
        let question = step.question.as_ref().filter(|_| !self.is_answered()).ok_or("No question is open")?;
        if !question.choices.contains(choice) || self.answers.contains(choice) {
            return Err("That is not one of the answers left".into());
        }
        let (name, cost) = (step.title.clone(), Cost::Points(question.points));
        let wrong = (*choice != question.answer).then(|| Mistake {
            at_s,
            name,
            cost,
            text: format!("A wrong answer: {choice}"),
        });
        self.attempt.mistakes.extend(wrong);
        self.answers.push(choice.clone());
        Ok(())
    }

    pub(crate) fn hint(&mut self) -> Result<(), String> {
        if self.hints >= self.present()?.hints.len() {
            return Err("There are no more hints".into());
        }
        (self.hints, self.attempt.hints) = (self.hints + 1, self.attempt.hints + 1);
        Ok(())
    }

    /// Leaves a step that had something to read or to answer.
    pub(crate) fn go_on(&mut self, at_s: f64) -> Result<(), String> {
        let step = self.present()?;
        if !self.is_answered()
            || self.goals.iter().filter(|&&holds| holds).count() < step.conditions().count()
        {
            return Err(format!("“{}” is not done yet", step.title));
        }
        self.attempt.steps.push(Milestone { at_s, title: step.title.clone() });
        (self.goals, self.hints, self.answers) = Default::default();
        Ok(())
    }

    /// Takes which rules' conditions hold, and which of the present step's goals.
    pub(crate) fn observe(&mut self, broken: &[bool], goals: Vec<bool>, now_s: f64) {
        let Attempt { mistakes, reactions, .. } = &mut self.attempt;
        for ((rule, breach), &is_broken) in
            self.exercise.sheet.rules.iter().zip(&mut self.breaches).zip(broken)
        {
            if !is_broken {
                let taken_s = breach.since_s.take().map(|since_s| now_s - since_s);
                breach.earlier_s += taken_s.unwrap_or(0.0);
                breach.reaction.take().into_iter().for_each(|index| reactions[index].seconds = taken_s);
                continue;
            }
            if let Some(name) = rule
                .reaction
                .as_ref()
                .filter(|_| breach.since_s.is_none() && reactions.len() < MOST_REACTIONS)
            {
                breach.reaction = Some(reactions.len());
                reactions.push(Reaction {
                    at_s: now_s,
                    name: name.clone(),
                    seconds: None,
                    limit_s: rule.for_s,
                });
            }
            if breach.earlier_s + now_s - *breach.since_s.get_or_insert(now_s) >= rule.for_s
                && !std::mem::replace(&mut breach.is_charged, true)
            {
                mistakes.push(Mistake {
                    at_s: now_s,
                    name: rule.name.clone(),
                    cost: rule.cost,
                    text: rule.text.clone(),
                });
            }
        }
        self.goals = goals;
        if self.present().is_ok_and(|step| !step.needs_next()) && !self.goals.contains(&false) {
            let _ = self.go_on(now_s);
        }
    }
}
