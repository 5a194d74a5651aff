//! What follows every change: sketches and a plan on one thread, and the slower previews on another.

use super::{Levels, News};
use crate::Plan;
use crate::design::{Design, ItemId, load_machine};
use crate::notice::Post;
use crate::worker::guarded;
use crossbeam_channel::{Receiver, Sender, unbounded};
use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_job::project::Content;
use pyrotwin_job::{Job, Tool};
use pyrotwin_twin::{Preview, Report};
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

const SKETCH_PIXELS: u32 = 2048;
const PREVIEW_PIXELS: usize = 2600;
const SAMPLE_PIXELS: usize = 900;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(150);

/// An item's artwork, as it was when it was drawn.
#[derive(Debug)]
pub struct ItemSketch {
    /// The content that it shows.
    pub content: Content,
    /// What that covers, measured from the item's point, before it is mirrored and turned.
    pub area: Rect,
    /// Its greys on white.
    pub picture: Levels,
}

/// What the twin made of a plan.
#[derive(Debug)]
pub struct Burned {
    /// The figures and the warnings.
    pub report: Report,
    /// The whole plaque.
    pub picture: Levels,
}

/// The design on another wood, with its tones matched to that.
#[derive(Debug)]
pub struct WoodSample {
    /// The wood's name, or its file.
    pub source: String,
    /// Its burn, or why there is none.
    pub burned: Result<Burned, String>,
}

/// A design to work on.
pub(super) struct Brief {
    pub revision: u64,
    pub name: String,
    pub design: Design,
    /// A real controller's profile, which stands in for the design's machine.
    pub controller: Option<Arc<Machine>>,
}

enum Request {
    Preview(Box<Brief>, Arc<Plan>),
    Woods(u64, Vec<String>),
}

pub(super) struct Planner {
    briefs: Sender<Brief>,
    requests: Sender<Request>,
    newest: Arc<AtomicU64>,
}

impl Planner {
    pub(crate) fn new(post: &Post<News>) -> Self {
        let ((briefs, to_plan), (requests, to_preview)) = (unbounded(), unbounded());
        let newest = Arc::new(AtomicU64::new(0));
        let (plans, previews) =
            ((post.clone(), requests.clone()), Previewer { post: post.clone(), newest: Arc::clone(&newest) });
        thread::spawn(move || plan_each(&to_plan, &plans.0, &plans.1));
        thread::spawn(move || previews.serve(&to_preview));
        Self { briefs, requests, newest }
    }

    /// Gives up all work on earlier revisions.
    pub(crate) fn plan(&self, brief: Brief) {
        self.newest.store(brief.revision, Ordering::Relaxed);
        let _ = self.briefs.send(brief);
    }

    /// For a revision that has been planned.
    pub(crate) fn compare(&self, revision: u64, woods: Vec<String>) {
        let _ = self.requests.send(Request::Woods(revision, woods));
    }
}

impl Drop for Planner {
    fn drop(&mut self) {
        self.newest.store(u64::MAX, Ordering::Relaxed);
    }
}

fn plan_each(briefs: &Receiver<Brief>, post: &Post<News>, previews: &Sender<Request>) {
    let mut drawn: HashMap<ItemId, (Content, [f64; 2])> = HashMap::new();
    while let Ok(brief) = briefs.recv() {
        let brief = briefs.try_iter().last().unwrap_or(brief);
        if let Some(layout) = brief.design.layout() {
            let mut known = std::mem::take(&mut drawn);
            for (id, item) in layout.items() {
                // Only a frame follows the plaque's size.
                let plaque_mm = if matches!(item.content, Content::Frame(_)) {
                    layout.project.plaque_mm
                } else {
                    [0.0; 2]
                };
                let wanted = (item.content.clone(), plaque_mm);
                let draw = || {
                    layout
                        .project
                        .sketch(&item.content, layout.folder(), SKETCH_PIXELS)
                        .map_err(|error| error.to_string())
                };
                // The plan says what is wrong with one that cannot be drawn.
                if known.remove(&id).as_ref() != Some(&wanted)
                    && let Ok(sketch) = guarded(draw)
                {
                    let picture = Levels::of_lumas(sketch.lumas);
                    post.send(News::Sketch(
                        id,
                        ItemSketch { content: item.content.clone(), area: sketch.area, picture },
                    ));
                }
                drawn.insert(id, wanted);
            }
        } else {
            drawn.clear();
        }
        if briefs.is_empty() {
            post.send(News::Machine(
                brief.machine().ok().map(|machine| (brief.tool(&machine), Arc::new(machine))),
            ));
            let (revision, plan) = (brief.revision, guarded(|| brief.plan()).map(Arc::new));
            if let Ok(plan) = &plan {
                let _ = previews.send(Request::Preview(Box::new(brief), Arc::clone(plan)));
            }
            post.send(News::Planned(revision, plan));
        }
    }
}

impl Brief {
    pub(crate) fn machine(&self) -> Result<Machine, String> {
        let load = || load_machine(&self.design.machine, self.design.dialect);
        self.controller.as_deref().cloned().map_or_else(load, Ok)
    }

    fn tool(&self, machine: &Machine) -> Tool {
        let takes_ink = Material::load(&self.design.material).is_ok_and(|material| material.takes_ink);
        self.design
            .tool
            .filter(|tool| tool.lack(machine).is_none())
            .unwrap_or(Tool::usual(machine, takes_ink))
    }

    fn job_on(&self, machine: &Machine, wood: &str) -> Result<(Job, Material), String> {
        let material = Material::load(wood).map_err(|error| error.to_string())?;
        Ok((self.design.job(machine, &material).map_err(|error| error.to_string())?, material))
    }

    fn plan(&self) -> Result<Plan, String> {
        let machine = self.machine()?;
        let (job, material) = self.job_on(&machine, &self.design.material)?;
        let warnings =
            pyrotwin_host::preflight(&job, &machine).map_err(|error| job.cite(error).to_string())?;
        let mut plan = Plan::new(&self.name, job, machine, material);
        (plan.machine_source, plan.material_source) =
            (self.design.machine.clone(), self.design.material.clone());
        (plan.warnings, plan.thickness_mm) =
            (warnings, self.design.layout().and_then(|layout| layout.project.thickness_mm));
        Ok(plan)
    }
}

struct Previewer {
    post: Post<News>,
    newest: Arc<AtomicU64>,
}

impl Previewer {
    fn serve(&self, requests: &Receiver<Request>) {
        let mut last: Option<Brief> = None;
        for request in requests {
            match request {
                Request::Preview(brief, plan) => self.preview(last.insert(*brief).revision, &plan),
                Request::Woods(revision, woods) => {
                    let Some(brief) = last.as_ref().filter(|brief| brief.revision == revision) else {
                        continue;
                    };
                    woods.into_iter().for_each(|wood| self.sample(brief, wood));
                }
            }
        }
    }

    fn is_wanted(&self, revision: u64) -> bool {
        self.newest.load(Ordering::Relaxed) == revision
    }

    fn preview(&self, revision: u64, plan: &Plan) {
        let mut told_at = Instant::now();
        let progress = |line: usize| {
            if told_at.elapsed() > PROGRESS_INTERVAL {
                told_at = Instant::now();
                self.post.send(News::Progress(revision, line as f32 / plan.line_count().max(1) as f32));
            }
        };
        let burn =
            || self.burn(revision, (&plan.job, &plan.machine, &plan.material), PREVIEW_PIXELS, progress);
        if let Some(burned) = guarded(burn).transpose() {
            burned.iter().for_each(|burned| _ = plan.machine_seconds.set(burned.report.machine_seconds));
            self.post.send(News::Burned(revision, Box::new(burned)));
        }
    }

    fn sample(&self, brief: &Brief, source: String) {
        let burn = || {
            let machine = brief.machine()?;
            let (job, material) = brief.job_on(&machine, &source)?;
            self.burn(brief.revision, (&job, &machine, &material), SAMPLE_PIXELS, |_| {})
        };
        if self.is_wanted(brief.revision)
            && let Some(burned) = guarded(burn).transpose()
        {
            self.post.send(News::Wood(brief.revision, Box::new(WoodSample { source, burned })));
        }
    }

    /// Gives none if the design changes meanwhile.
    fn burn(
        &self,
        revision: u64,
        (job, machine, material): (&Job, &Machine, &Material),
        most_pixels: usize,
        mut progress: impl FnMut(usize),
    ) -> Result<Option<Burned>, String> {
        if !self.is_wanted(revision) {
            return Ok(None);
        }
        let (report, surface) =
            Preview::new(job, machine, material).map_err(|error| error.to_string())?.run_while(|line| {
                progress(line);
                self.is_wanted(revision)
            });
        Ok(Levels::of_plaque(&surface, most_pixels, || self.is_wanted(revision))
            .map(|picture| Burned { report, picture }))
    }
}
