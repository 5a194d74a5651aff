//! Which scenarios a command line asks for.

use crate::arguments::TestArguments;
use crate::failure::Failure;
use pyrotwin_catalog::CatalogError;
use pyrotwin_scenario::{Case, find_scenarios};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const USUAL_FOLDER: &str = "scenarios";

/// A file that was found, sound or not.
pub(crate) struct Test {
    /// Its path without `.ron`, with `/` on every system.
    pub id: String,
    pub case: Result<Case, CatalogError>,
}

impl Test {
    fn load(path: &Path) -> Self {
        let id = path.with_extension("").to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        Self { id: id.strip_prefix("./").unwrap_or(&id).into(), case: Case::load(path) }
    }

    /// What the scenario calls itself.
    pub(crate) fn name(&self) -> &str {
        self.case.as_ref().map_or("", |case| &case.scenario().name)
    }

    fn matches(&self, filter: &str) -> bool {
        [&*self.id, self.name()].iter().any(|text| text.to_lowercase().contains(&filter.to_lowercase()))
    }
}

/// The tests to run, in order of path, and how many others were left out.
pub(crate) fn select(arguments: &TestArguments) -> Result<(Vec<Test>, usize), Failure> {
    // A test's printed name leads back to its file. As with `cargo test`, any other word is a filter.
    let with_ending = |path: &PathBuf| {
        Some(path.with_added_extension("ron")).filter(|file| !path.exists() && file.is_file())
    };
    let given: Vec<PathBuf> =
        arguments.paths.iter().map(|path| with_ending(path).unwrap_or(path.clone())).collect();
    let is_word = |path: &&PathBuf| !path.exists() && path.extension().is_none() && path.is_relative();
    let (words, mut paths): (Vec<&PathBuf>, Vec<&PathBuf>) = given.iter().partition(is_word);
    let mut filters = arguments.filter.clone();
    filters.extend(words.iter().map(|word| word.to_string_lossy().into_owned()));
    let usual_folder = PathBuf::from(USUAL_FOLDER);
    if paths.is_empty() {
        if !usual_folder.is_dir() {
            let missing: String = words.iter().map(|word| format!("`{}` and no ", word.display())).collect();
            return Err(Failure::Usage(format!(
                "there is no {missing}`{USUAL_FOLDER}` folder here; name a scenario file or a folder. \
                 The firmware's own suite is in pyrotwin's source. `pyrotwin fuzz` needs no files, and \
                 `pyrotwin fuzz --seeds 0 --print` writes a scenario to start from"
            )));
        }
        paths.push(&usual_folder);
    }

    let mut files = BTreeSet::new();
    for path in paths {
        let found = find_scenarios(path)?;
        if found.is_empty() {
            return Err(Failure::Usage(format!("there is no scenario (.ron) in {}", path.display())));
        }
        files.extend(found);
    }
    let mut tests: Vec<Test> = files.iter().map(|path| Test::load(path)).collect();
    // A misspelled name must not pass for a test that ran.
    if let Some(unmatched) = filters.iter().find(|filter| !tests.iter().any(|test| test.matches(filter))) {
        return Err(Failure::Usage(format!(
            "`{unmatched}` is no file or folder, and is in the name or path of no scenario that was found"
        )));
    }
    // A faulty file has no name to match, and may be the very one that was meant.
    tests.retain(|test| {
        filters.is_empty() || test.case.is_err() || filters.iter().any(|filter| test.matches(filter))
    });
    let [shard, shards] = arguments.shard.unwrap_or([1, 1]);
    let tests: Vec<Test> = tests.into_iter().skip(shard - 1).step_by(shards).collect();
    let left_out = files.len() - tests.len();
    Ok((tests, left_out))
}
