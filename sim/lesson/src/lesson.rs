//! Lesson files, and where they are found.

use crate::draw::Draws;
use crate::format::{Event, Rule, Sheet};
use crate::{Exercise, sense};
use pyrotwin_catalog::files::{self, folder_of};
use pyrotwin_catalog::{CatalogError, Entry, InvalidValue, Machine, Material, ron_file};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::io;
use std::path::{Path, PathBuf};

/// The built-in lessons in their order, as name and RON text.
pub const BUILT_IN: &[(&str, &str)] = pyrotwin_assets::LESSONS;

/// What holds in every lesson.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct House {
    events: Vec<Event>,
    rules: Vec<Rule>,
}

/// A lesson file, in which every option of every draw has been checked.
#[derive(Clone, Debug)]
pub struct Lesson {
    /// Its file's name without the ending, in small letters, by which records know it.
    pub name: String,
    /// What it is called.
    pub title: String,
    /// A line about it.
    pub summary: String,
    /// Whether it is an exam.
    pub is_exam: bool,
    text: String,
    path: PathBuf,
    draws: Draws,
}

impl Lesson {
    /// Reads a file.
    pub fn load(path: &Path) -> Result<Self, CatalogError> {
        require_file(path)?;
        Self::parse(&ron_file::read(path)?, path)
    }

    /// Reads a file's text. `path` names it, and its other files are found beside that.
    pub fn parse(text: &str, path: &Path) -> Result<Self, CatalogError> {
        let draws = Draws::read(text, &path.display().to_string())?;
        let name = name_of(path);
        let (title, summary, is_exam) = Default::default();
        let mut lesson = Self { name, title, summary, is_exam, text: text.into(), path: path.into(), draws };
        for seed in lesson.covering_seeds() {
            let (sheet, _) = lesson.sheet(seed)?;
            (lesson.title, lesson.summary, lesson.is_exam) = (sheet.title, sheet.summary, sheet.exam);
        }
        Ok(lesson)
    }

    /// Few seeds, which between them draw every option.
    pub fn covering_seeds(&self) -> Vec<u64> {
        self.draws.covering_seeds()
    }

    /// Makes its draws, and opens its artwork.
    pub fn draw(&self, seed: u64) -> Result<Exercise, CatalogError> {
        let (sheet, machine) = self.sheet(seed)?;
        Exercise::new(self, seed, sheet, machine)
    }

    /// A machine or a material that it names.
    pub(crate) fn entry<T: Entry>(&self, name: &str) -> Result<T, CatalogError> {
        if T::built_in_text(name).is_err() {
            require_file(&self.folder().join(name))?;
        }
        T::load_from(self.folder(), name)
    }

    pub(crate) fn folder(&self) -> &Path {
        folder_of(&self.path)
    }

    pub(crate) fn invalid(&self, source: InvalidValue) -> CatalogError {
        CatalogError::Invalid { file: self.path.display().to_string(), source }
    }

    fn sheet(&self, seed: u64) -> Result<(Sheet, Machine), CatalogError> {
        let mut sheet: Sheet = parse(&self.draws.fill(&self.text, seed), &self.path.display().to_string())?;
        let mut house: House = parse(pyrotwin_assets::HOUSE_RULES, "the house rules")?;
        sheet.events.extend(house.events);
        house.rules.retain(|rule| sheet.rules.iter().all(|own| own.name != rule.name));
        sheet.rules.extend(house.rules);
        sheet.reflow();
        let machine = self.entry(&sheet.machine)?;
        sheet.stock.iter().try_for_each(|stock| self.entry::<Material>(&stock.material).map(drop))?;
        sense::sheet(&sheet, &machine).map_err(|source| self.invalid(source))?;
        Ok((sheet, machine))
    }
}

fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn parse<T: DeserializeOwned>(text: &str, file: &str) -> Result<T, CatalogError> {
    ron_file::parse_with(&ron_file::terse_options(), text, file, Sheet::VERSION)
}

/// A lesson opens nothing but plain files.
pub(crate) fn require_file(path: &Path) -> Result<(), CatalogError> {
    files::require_plain(path)
        .map_err(|source| CatalogError::Unreadable { file: path.display().to_string(), source })
}

/// The `.ron` files in a folder, in order of name. A folder that does not exist has none.
pub(crate) fn ron_files(folder: &Path) -> Result<Vec<PathBuf>, CatalogError> {
    let is_wanted = |path: &PathBuf| {
        path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron"))
            && path.file_name().is_some_and(|name| !name.to_string_lossy().starts_with('.'))
    };
    Ok(entries(folder)?.into_iter().filter(is_wanted).collect())
}

/// Everything in it.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>, CatalogError> {
    let list = || std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
    let mut paths = match list() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed
            .map_err(|source| CatalogError::Unreadable { file: folder.display().to_string(), source })?,
    };
    paths.sort();
    Ok(paths)
}

/// The lesson at `path`, or each in that folder. Machines and materials beside them are passed over.
pub fn find_lessons(path: &Path) -> Vec<Result<Lesson, CatalogError>> {
    found_by_name(path).into_iter().map(|(_, lesson)| lesson).collect()
}

fn found_by_name(path: &Path) -> Vec<(String, Result<Lesson, CatalogError>)> {
    let is_other_kind = |path: &Path| path.is_file() && ron_file::is_machine_or_material(path);
    let load = |path: &Path| (name_of(path), Lesson::load(path));
    match path.is_dir().then(|| ron_files(path)) {
        None => vec![load(path)],
        Some(Err(error)) => vec![(String::new(), Err(error))],
        Some(Ok(paths)) => paths.iter().filter(|path| !is_other_kind(path)).map(|path| load(path)).collect(),
    }
}

/// The built-in lessons and those in `home`'s folder `lessons`, each with its name.
///
/// A file with a built-in lesson's name takes its place, even if it cannot be read: trainees must not be passed
/// on rules that their workshop has replaced.
pub fn shelf(home: Option<&Path>) -> Vec<(String, Result<Lesson, CatalogError>)> {
    let built_in = |&(name, text): &(&str, &str)| (name.to_owned(), Lesson::parse(text, Path::new(name)));
    let mut shelf: Vec<_> = BUILT_IN.iter().map(built_in).collect();
    let folder = home.map(|home| home.join("lessons")).filter(|folder| folder.is_dir());
    for own in folder.iter().flat_map(|folder| found_by_name(folder)) {
        match shelf.iter_mut().find(|known| known.0 == own.0) {
            Some(known) => *known = own,
            None => shelf.push(own),
        }
    }
    shelf
}

/// Those of the [`shelf`] that can be read, and the faults of the others.
pub fn library(home: Option<&Path>) -> (Vec<Lesson>, Vec<CatalogError>) {
    let mut faults = Vec::new();
    let readable =
        shelf(home).into_iter().filter_map(|(_, found)| found.map_err(|fault| faults.push(fault)).ok());
    (readable.collect(), faults)
}
