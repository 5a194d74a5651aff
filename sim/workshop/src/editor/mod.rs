//! A design, with its history and all that is worked out from it.

mod calibrate;
mod files;
mod home;
mod own;
mod picture;
mod planner;
mod undo;

use crate::design::{Design, ItemId};
use crate::notice::Post;
use crate::worker::Worker;
use crate::{Notice, Plan, Waker};
pub use calibrate::Calibration;
use crossbeam_channel::Receiver;
pub use files::Export;
use files::{FileNews, Files};
pub use home::{Preferences, Units};
pub use picture::Levels;
use planner::{Brief, Planner};
pub use planner::{Burned, ItemSketch, WoodSample};
use pyrotwin_catalog::Machine;
use pyrotwin_job::Tool;
use std::collections::HashMap;
use std::sync::Arc;
use undo::Undo;

/// What the editor's threads tell it. Those with a number are about that revision of the design.
enum News {
    Notice(Notice),
    File(FileNews),
    Sketch(ItemId, ItemSketch),
    Machine(Option<(Tool, Arc<Machine>)>),
    Planned(u64, Result<Arc<Plan>, String>),
    Progress(u64, f32),
    Burned(u64, Box<Result<Burned, String>>),
    Wood(u64, Box<WoodSample>),
    Own(own::OwnFiles),
    Calibrated(Box<Result<Calibration, String>>),
}

impl From<Notice> for News {
    fn from(notice: Notice) -> Self {
        Self::Notice(notice)
    }
}

/// What has been worked out from the present design so far.
#[derive(Default)]
struct Results {
    plan: Option<Result<Arc<Plan>, String>>,
    progress: f32,
    burned: Option<Result<Arc<Burned>, String>>,
    woods: Vec<Arc<WoodSample>>,
    are_woods_asked_for: bool,
}

/// See the [crate].
pub struct Editor {
    design: Design,
    undo: Undo<Design>,
    revision: u64,
    controller: Option<Arc<Machine>>,
    machine: Option<(Tool, Arc<Machine>)>,
    results: Results,
    sketches: HashMap<ItemId, Arc<ItemSketch>>,
    files: Files,
    own: own::OwnFiles,
    planner: Planner,
    /// For files, which must be written in order, and for slower errands.
    clerk: Worker<News>,
    fitter: Worker<News>,
    news: Receiver<News>,
    calibration: Option<Result<Arc<Calibration>, String>>,
    is_calibrating: bool,
    notices: Vec<Notice>,
    /// The user's standing choices. They are stored when they change.
    pub preferences: Preferences,
    /// The item that the user is working on.
    pub selected: Option<ItemId>,
}

impl Editor {
    /// One with nothing open. [`start`](Self::start) comes next.
    pub fn new(waker: &Waker) -> Self {
        let (post, news) = Post::new(waker);
        let design = Design::default();
        Self {
            files: Files::new(&design),
            own: Default::default(),
            design,
            undo: Undo::default(),
            revision: 0,
            controller: None,
            machine: None,
            results: Results::default(),
            sketches: HashMap::new(),
            planner: Planner::new(&post),
            clerk: Worker::new(post.clone()),
            fitter: Worker::new(post),
            news,
            calibration: None,
            is_calibrating: false,
            notices: Vec::new(),
            preferences: Preferences::default(),
            selected: None,
        }
    }

    /// Takes in what its threads have done, and gives what the user should be told.
    pub fn poll(&mut self) -> Vec<Notice> {
        while let Ok(news) = self.news.try_recv() {
            match news {
                News::Notice(notice) => self.notices.push(notice),
                News::File(news) => self.take_file_news(news),
                News::Own(own) => self.own = own,
                News::Sketch(id, sketch) => _ = self.sketches.insert(id, Arc::new(sketch)),
                News::Machine(machine) => self.machine = machine,
                News::Calibrated(outcome) => {
                    (self.calibration, self.is_calibrating) = (Some(outcome.map(Arc::new)), false)
                }
                News::Planned(revision, _)
                | News::Progress(revision, _)
                | News::Burned(revision, _)
                | News::Wood(revision, _)
                    if revision != self.revision => {}
                News::Planned(_, plan) => self.results.plan = Some(plan),
                News::Progress(_, share) => self.results.progress = share,
                News::Burned(_, burned) => self.results.burned = Some(burned.map(Arc::new)),
                News::Wood(_, sample) => self.results.woods.push(sample.into()),
            }
        }
        std::mem::take(&mut self.notices)
    }

    /// The design as it is now.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Changes the design. Changes up to the next [`settle`](Self::settle) are undone together.
    pub fn edit(&mut self, change: impl FnOnce(&mut Design)) {
        let mut changed = self.design.clone();
        change(&mut changed);
        // A change to a design that is about to be replaced would only seem to be kept.
        if changed != self.design && !self.is_opening() {
            // Choosing among the woods changes none of their burns.
            let is_wood_only =
                Design { material: self.design.material.clone(), ..changed.clone() } == self.design;
            let woods = std::mem::take(&mut self.results.woods);
            self.undo.note(std::mem::replace(&mut self.design, changed));
            self.replan();
            self.results.woods = if is_wood_only { woods } else { Vec::new() };
        }
    }

    /// Ends a gesture, such as a drag or the typing of a word, and stores what needs storing.
    pub fn settle(&mut self) {
        self.undo.close();
        self.store();
    }

    /// Whether there is something to undo, and to redo.
    pub fn can_undo_and_redo(&self) -> [bool; 2] {
        self.undo.offers()
    }

    /// Takes back the last gesture.
    pub fn undo(&mut self) {
        if self.undo.offers()[0] {
            self.undo.undo(&mut self.design);
            self.replan();
        }
    }

    /// Makes it again.
    pub fn redo(&mut self) {
        if self.undo.offers()[1] {
            self.undo.redo(&mut self.design);
            self.replan();
        }
    }

    /// Plans for a real controller's profile, or with none for the design's own machine again.
    pub fn plan_for(&mut self, controller: Option<&Arc<Machine>>) {
        if self.controller.as_ref().map(Arc::as_ptr) != controller.map(Arc::as_ptr) {
            self.controller = controller.cloned();
            self.replan();
        }
    }

    /// The machine that was last planned for, even if the design did not suit it.
    pub fn machine(&self) -> Option<&Arc<Machine>> {
        self.machine.as_ref().map(|(_, machine)| machine)
    }

    /// The tool that it was to use.
    pub fn tool(&self) -> Tool {
        self.machine.as_ref().map(|(tool, _)| *tool).unwrap_or_default()
    }

    /// An item's artwork, once it has been drawn. It may be of the item as it was a moment ago.
    pub fn sketch(&self, id: ItemId) -> Option<&Arc<ItemSketch>> {
        self.sketches.get(&id)
    }

    /// The plan for the design as it is now, once that has been made.
    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.results.plan.as_ref()?.as_ref().ok().filter(|_| !self.is_opening())
    }

    /// Why the design cannot be burned.
    pub fn problem(&self) -> Option<&str> {
        let Results { plan, burned, .. } = &self.results;
        plan.as_ref()?
            .as_ref()
            .err()
            .or(burned.as_ref().and_then(|burned| burned.as_ref().err()))
            .map(String::as_str)
    }

    /// What the twin made of that plan, once it has finished.
    pub fn burned(&self) -> Option<&Arc<Burned>> {
        self.results.burned.as_ref()?.as_ref().ok()
    }

    /// How far through the job's lines the twin is.
    pub fn progress(&self) -> f32 {
        self.results.progress
    }

    /// The design on each of the [woods](Self::wood_sources), as far as they have been burned. Asking starts the work.
    pub fn woods(&mut self) -> &[Arc<WoodSample>] {
        if self.plan().is_some() && !std::mem::replace(&mut self.results.are_woods_asked_for, true) {
            let mut missing = self.wood_sources();
            missing.retain(|source| self.results.woods.iter().all(|sample| sample.source != *source));
            self.planner.compare(self.revision, missing);
        }
        &self.results.woods
    }

    fn brief(&self) -> Brief {
        let (name, design, controller) = (self.name().into(), self.design.clone(), self.controller.clone());
        Brief { revision: self.revision, name, design, controller }
    }

    fn replan(&mut self) {
        (self.revision, self.results) = (self.revision + 1, Results::default());
        self.selected =
            self.selected.filter(|&id| self.design.layout().is_some_and(|layout| layout.item(id).is_some()));
        self.planner.plan(self.brief());
    }
}
