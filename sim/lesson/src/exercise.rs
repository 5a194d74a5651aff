//! A lesson whose draws have been made, with its machine, its materials and its jobs.

use crate::Lesson;
use crate::format::{Act, Reason, Sheet, Stock};
use pyrotwin_catalog::{CatalogError, InvalidValue, Machine, Material};
use pyrotwin_job::project::Project;
use pyrotwin_job::{Input, Job, JobError, JobOptions, Settings};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;
use std::path::PathBuf;

/// How long a trainee who does nothing is given.
const IDLE_S: f64 = 60.0;

/// One seed's version of a lesson.
#[derive(Debug)]
pub struct Exercise {
    /// The lesson's [name](Lesson::name).
    pub name: String,
    /// What drew it. It also chooses the grain.
    pub seed: u64,
    /// What it says, with the house rules added and the answers shuffled.
    pub sheet: Sheet,
    /// Its machine.
    pub machine: Machine,
    /// One for each kind of stock.
    pub materials: Vec<Material>,
    folder: PathBuf,
}

impl Exercise {
    pub(crate) fn new(
        lesson: &Lesson,
        seed: u64,
        mut sheet: Sheet,
        machine: Machine,
    ) -> Result<Self, CatalogError> {
        let mut random = Pcg64Mcg::seed_from_u64(!seed);
        let questions = sheet.steps.iter_mut().filter_map(|step| step.question.as_mut());
        questions.for_each(|question| question.choices.shuffle(&mut random));
        let material = |stock: &Stock| Ok(disguised(lesson.entry(&stock.material)?, stock));
        let materials = sheet.stock.iter().map(material).collect::<Result<_, CatalogError>>()?;
        let exercise = Self {
            name: lesson.name.clone(),
            seed,
            sheet,
            machine,
            materials,
            folder: lesson.folder().into(),
        };
        for (index, work) in exercise.sheet.jobs.iter().enumerate() {
            exercise.plan(index, exercise.sound_stock(0), Settings::default()).map_err(|error| {
                let problem = format!("(`{}`) cannot be burned: {error}", work.name);
                lesson.invalid(InvalidValue { field: format!("jobs[{}]", index + 1), problem })
            })?;
        }
        Ok(exercise)
    }

    /// One of its jobs, for one kind of stock, with `settings` in place of the ideal ones.
    pub fn plan(&self, job: usize, stock: usize, settings: Settings) -> Result<Job, JobError> {
        let (work, mut project) = (&self.sheet.jobs[job], Project::new(self.sheet.plaque_mm));
        let card = work.card.iter().flat_map(|card| card.items(self.sheet.plaque_mm));
        project.items = work.items.iter().cloned().chain(card).collect();
        (project.burn, project.grain) = (settings.over(work.burn), self.sheet.stock[stock].grain);
        let input = Input::Project(Box::new(project.compose(&self.folder)?));
        Job::plan(input, &self.machine, &self.materials[stock], &JobOptions::default())
    }

    /// This stock, or if it is forbidden the first that is not.
    pub(crate) fn sound_stock(&self, wanted: usize) -> usize {
        let stock = &self.sheet.stock;
        if stock[wanted].forbidden {
            stock.iter().position(|stock| !stock.forbidden).unwrap_or(0)
        } else {
            wanted
        }
    }

    /// The runs that prove it, each with its name, its acts, and why it must fail if it must.
    pub fn runs(&self) -> Vec<(String, Vec<Act>, Option<Reason>)> {
        let Sheet { reference, careless, steps, .. } = &self.sheet;
        let careless = careless
            .iter()
            .map(|run| (run.name.clone(), run.acts(reference).unwrap_or_default(), Some(run.fails.clone())));
        let idle =
            ("does nothing".into(), vec![Act::Wait(IDLE_S)], Some(Reason::Stuck(steps[0].title.clone())));
        [("the reference run".into(), Act::flatten(reference), None), idle]
            .into_iter()
            .chain(careless)
            .collect()
    }
}

/// Plastic is given its own colour and no grain. How it really melts and burns is not modelled.
fn disguised(mut material: Material, stock: &Stock) -> Material {
    if let Some(colour) = stock.plastic {
        let grain = &mut material.grain;
        (grain.latewood_darker, grain.latewood_burns_more, grain.bands, grain.streaks, grain.pores) =
            Default::default();
        material.colours.bare = [colour[0].max(material.colours.tan[0] + 1.0), colour[1], colour[2]];
    }
    material
}
