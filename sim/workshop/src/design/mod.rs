//! What the user is making: the state that undo steps through.

mod items;
mod open;
mod plot;

pub(crate) use items::{inherit, is_placeholder};
pub use items::{nominal_mm, scale};
pub(crate) use open::{Opened, import, open, queued};
pub use plot::{Course, Piece, Plot};
use pyrotwin_calibration::Card;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::{Entry, Home, Machine, Material};
use pyrotwin_job::formats::Native;
use pyrotwin_job::project::{Content, Font, Item, Project, Source};
use pyrotwin_job::{Input, Job, JobError, JobOptions, Program, Tool};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A job in the making.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    /// A built-in machine's name, or a file's full path.
    pub machine: String,
    /// Likewise the wood.
    pub material: String,
    /// The protocol that the machine speaks, if not its profile's.
    pub dialect: Option<DialectName>,
    /// What makes the marks, if not the machine's usual tool.
    pub tool: Option<Tool>,
    /// What is to be burned.
    pub body: Body,
    /// Where a wood that a project gives by name is found.
    pub(crate) home: Home,
}

/// What a design burns.
#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    /// Artwork that can be edited.
    Layout(Box<Layout>),
    /// A program, which can only be placed.
    Gcode(Gcode),
    /// Drawings and programs in a queue, for a head on threads.
    Plot(Plot),
    /// The machine's calibration card.
    Card,
}

/// A project whose items can be told apart while they change.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// Add, remove and reorder its items only through the layout. Its material is the design's.
    pub project: Project,
    /// Where its relative paths count from.
    folder: PathBuf,
    ids: Vec<ItemId>,
}

/// What an item is known by for as long as the program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemId(u64);

/// A G-code file or a job file, and its place.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gcode {
    text: Arc<String>,
    /// What it holds in place of text, if it is in a dialect's own format.
    native: Option<Arc<Native>>,
    /// The plaque's size, if it is not cut to suit.
    pub plaque_mm: Option<[f64; 2]>,
    /// The burn's lower left corner on it, if the file does not decide that.
    pub at_mm: Option<[f64; 2]>,
    /// The plaque's thickness, if it is known.
    pub thickness_mm: Option<f64>,
    /// The S that means full power in it, if not the machine's.
    pub s_max: Option<f64>,
}

impl Default for Design {
    /// A bare plaque of the first wood, on the first machine.
    fn default() -> Self {
        let body = Body::Layout(Layout::new(Project::new([150.0, 100.0]), PathBuf::new()).into());
        let (machine, material) = (Machine::BUILT_IN[0].0.into(), Material::BUILT_IN[0].0.into());
        Self { machine, material, dialect: None, tool: None, body, home: Home::default() }
    }
}

impl Design {
    /// Its layout, if it has one.
    pub fn layout(&self) -> Option<&Layout> {
        if let Body::Layout(layout) = &self.body { Some(layout) } else { None }
    }

    /// The same, to change.
    pub fn layout_mut(&mut self) -> Option<&mut Layout> {
        if let Body::Layout(layout) = &mut self.body { Some(layout) } else { None }
    }

    /// Its queue, if it has one.
    pub fn plot(&self) -> Option<&Plot> {
        if let Body::Plot(plot) = &self.body { Some(plot) } else { None }
    }

    /// The same, to change.
    pub fn plot_mut(&mut self) -> Option<&mut Plot> {
        if let Body::Plot(plot) = &mut self.body { Some(plot) } else { None }
    }

    /// Whether it is of a kind that can be saved.
    pub fn is_editable(&self) -> bool {
        matches!(self.body, Body::Layout(_) | Body::Plot(_))
    }

    pub(crate) fn job(&self, machine: &Machine, material: &Material) -> Result<Job, JobError> {
        let mut options = JobOptions::default();
        // A real controller may lack what the design's own machine has.
        options.tool = self.tool.filter(|tool| tool.lack(machine).is_none());
        let input = match &self.body {
            Body::Card => return Card::new(machine).job(material),
            Body::Plot(plot) => return plot.job(machine, material),
            Body::Layout(layout) => Input::Project(Box::new(layout.project.compose(&layout.folder)?)),
            Body::Gcode(gcode) => {
                (options.plaque_mm, options.at_mm) = (gcode.plaque_mm, gcode.at_mm);
                (options.thickness_mm, options.s_max) = (gcode.thickness_mm, gcode.s_max);
                match &gcode.native {
                    Some(native) => Input::Native(Box::new((**native).clone())),
                    None => Input::Gcode(Program::new(&**gcode.text)),
                }
            }
        };
        Job::plan(input, machine, material, &options)
    }

    /// The text of a project file in `folder`, which must be a full path.
    pub(crate) fn project_text(&self, folder: &Path) -> Result<String, String> {
        if let Some(plot) = self.plot() {
            return plot.to_ron();
        }
        let layout = self.layout().ok_or("only artwork can be saved as a project; export G-code instead")?;
        let moved = |name: &mut String| {
            let path = layout.folder.join(name.replace('\\', "/"));
            *name = path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().into_owned();
        };
        let (mut project, mut material) = (layout.project.clone(), self.material.clone());
        if let Some(name) = self.home.name_of::<Material>(material.as_ref()) {
            material = name;
        } else if Material::built_in_text(&material).is_err() {
            moved(&mut material);
        }
        project.material = Some(material);
        project.items.iter_mut().filter_map(|item| file_of(&mut item.content)).for_each(moved);
        project.to_ron().map_err(|error| error.to_string())
    }
}

/// Reads a machine's profile, and has it speak another protocol if one is given.
pub(crate) fn load_machine(source: &str, dialect: Option<DialectName>) -> Result<Machine, String> {
    let machine = Machine::load(source).map_err(|error| error.to_string())?;
    let dialect = dialect.unwrap_or(machine.dialect);
    machine.speaking(dialect).map_err(|error| format!("{source}: {error}"))
}

/// The protocols that a machine has the parts for.
pub fn dialects(machine: &Machine) -> Vec<DialectName> {
    let all = DialectName::ALL.into_iter().map(|entry| entry.0);
    all.filter(|&dialect| machine.clone().speaking(dialect).is_ok()).collect()
}

/// The tools that a machine has, and that its protocol can work.
pub fn tools(machine: &Machine) -> Vec<Tool> {
    [Tool::Laser, Tool::Pen].into_iter().filter(|tool| tool.lack(machine).is_none()).collect()
}

fn file_of(content: &mut Content) -> Option<&mut String> {
    let source = match content {
        Content::Picture(picture) => &mut picture.source,
        Content::Drawing(drawing) => &mut drawing.source,
        Content::Text(text) => return if let Font::File(name) = &mut text.font { Some(name) } else { None },
        _ => return None,
    };
    if let Source::File(name) = source { Some(name) } else { None }
}

impl Gcode {
    /// The dialect that it is a job of, if it is in one's own format.
    pub fn dialect(&self) -> Option<DialectName> {
        self.native.as_deref().map(Native::dialect)
    }
}

impl Layout {
    pub(crate) fn new(mut project: Project, folder: PathBuf) -> Self {
        let items = std::mem::take(&mut project.items);
        let mut layout = Self { project, folder, ids: Vec::new() };
        items.into_iter().for_each(|item| _ = layout.add(item.detached()));
        layout
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// The items, in the order of burning.
    pub fn items(&self) -> impl DoubleEndedIterator<Item = (ItemId, &Item)> {
        self.ids.iter().copied().zip(&self.project.items)
    }

    /// An item's place in that order.
    pub fn index_of(&self, id: ItemId) -> Option<usize> {
        self.ids.iter().position(|&other| other == id)
    }

    /// An item, if it is still there.
    pub fn item(&self, id: ItemId) -> Option<&Item> {
        self.project.items.get(self.index_of(id)?)
    }

    /// The same, to change.
    pub fn item_mut(&mut self, id: ItemId) -> Option<&mut Item> {
        self.index_of(id).map(|index| &mut self.project.items[index])
    }

    /// Where an item's point lies on the plaque.
    pub fn point_mm(&self, item: &Item) -> [f64; 2] {
        item.at_mm.unwrap_or(self.project.plaque_mm.map(|side_mm| 0.5 * side_mm))
    }

    /// Adds an item, to be burned last.
    pub fn add(&mut self, item: Item) -> ItemId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = ItemId(NEXT.fetch_add(1, Ordering::Relaxed));
        self.ids.push(id);
        self.project.items.push(item);
        id
    }

    /// Takes an item off.
    pub fn remove(&mut self, id: ItemId) {
        if let Some(index) = self.index_of(id) {
            self.ids.remove(index);
            self.project.items.remove(index);
        }
    }

    /// Has an item burned so many places later, or as near to that as it can be.
    pub fn reorder(&mut self, id: ItemId, later: isize) {
        if let Some(from) = self.index_of(id) {
            let to = from.saturating_add_signed(later).min(self.ids.len() - 1);
            let (id, item) = (self.ids.remove(from), self.project.items.remove(from));
            self.ids.insert(to, id);
            self.project.items.insert(to, item);
        }
    }
}
