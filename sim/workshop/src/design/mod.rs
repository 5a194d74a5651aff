//! What the user is making: the state that undo steps through.

mod items;
mod open;

pub(crate) use items::{inherit, is_placeholder};
pub use items::{nominal_mm, scale};
pub(crate) use open::{Opened, import, open};
use pyrotwin_calibration::Card;
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_job::project::{Content, Font, Item, Project, Source};
use pyrotwin_job::{Input, Job, JobError, JobOptions, Program};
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
    /// What is to be burned.
    pub body: Body,
}

/// What a design burns.
#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    /// Artwork that can be edited.
    Layout(Box<Layout>),
    /// A program, which can only be placed.
    Gcode(Gcode),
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

/// A G-code file, and its place.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gcode {
    text: Arc<String>,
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
        Self { machine: Machine::BUILT_IN[0].0.into(), material: Material::BUILT_IN[0].0.into(), body }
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

    pub(crate) fn job(&self, machine: &Machine, material: &Material) -> Result<Job, JobError> {
        let mut options = JobOptions::default();
        let input = match &self.body {
            Body::Card => return Card::new(machine).job(material),
            Body::Layout(layout) => Input::Project(Box::new(layout.project.compose(&layout.folder)?)),
            Body::Gcode(gcode) => {
                (options.plaque_mm, options.at_mm) = (gcode.plaque_mm, gcode.at_mm);
                (options.thickness_mm, options.s_max) = (gcode.thickness_mm, gcode.s_max);
                Input::Gcode(Program::new(&**gcode.text))
            }
        };
        Job::plan(input, machine, material, &options)
    }

    /// The text of a project file in `folder`, which must be a full path.
    pub(crate) fn project_text(&self, folder: &Path) -> Result<String, String> {
        let layout = self.layout().ok_or("only artwork can be saved as a project; export G-code instead")?;
        let moved = |name: &mut String| {
            let path = layout.folder.join(name.replace('\\', "/"));
            *name = path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().into_owned();
        };
        let (mut project, mut material) = (layout.project.clone(), self.material.clone());
        if Material::built_in_text(&material).is_err() {
            moved(&mut material);
        }
        project.material = Some(material);
        project.items.iter_mut().filter_map(|item| file_of(&mut item.content)).for_each(moved);
        project.to_ron().map_err(|error| error.to_string())
    }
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
