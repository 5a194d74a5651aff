//! Choosing a machine and its dialect, or a material.

use crate::failure::Failure;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::text::one_line;
use pyrotwin_catalog::{CatalogError, Entry, Home, Machine, Material};
use pyrotwin_job::formats::usual_machine;
use std::path::{Path, PathBuf};

/// A parser for the words in a table of values, words and descriptions.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    table: &'static [(T, &'static str, &'static str)],
) -> impl TypedValueParser<Value = T> {
    let words = table.iter().map(|&(_, word, about)| PossibleValue::new(word).help(about));
    PossibleValuesParser::new(words).try_map(move |given: String| {
        table
            .iter()
            .find(|entry| entry.1.eq_ignore_ascii_case(&given))
            .map(|entry| entry.0)
            .ok_or("it is unknown")
    })
}

/// The parser for `--dialect`.
pub(crate) fn dialect_parser() -> impl TypedValueParser<Value = DialectName> {
    one_of(&DialectName::ALL)
}

/// The machine or the material that the user has named: built in, their own, or a file.
pub(crate) fn load<E: Entry>(name_or_path: &str) -> Result<E, CatalogError> {
    Home::usual().load(name_or_path)
}

/// The file that [`load`] would read, if it reads any, so that no output replaces it.
pub(crate) fn file_of<E: Entry>(name_or_path: Option<&str>) -> Option<PathBuf> {
    let name = name_or_path?;
    let path = || E::built_in_text(name).is_err().then(|| name.into());
    Home::usual().find::<E>(name).ok().flatten().or_else(path)
}

/// The same, of a machine and a material.
pub(crate) fn files_of(machine: Option<&str>, material: Option<&str>) -> Vec<PathBuf> {
    file_of::<Machine>(machine).into_iter().chain(file_of::<Material>(material)).collect()
}

/// What to type for a file: its name if it is in the user's folder, and else its path.
pub(crate) fn word_for<E: Entry>(path: &Path) -> String {
    let name = std::path::absolute(path).ok().and_then(|path| Home::usual().name_of::<E>(&path));
    name.unwrap_or_else(|| path.display().to_string())
}

/// The machine of that name, speaking that dialect. With no name it is the dialect's usual one, or the default.
pub(crate) fn choose_machine(name: Option<&str>, dialect: Option<DialectName>) -> Result<Machine, Failure> {
    match (name, dialect) {
        (None, None) => Ok(Machine::load(Machine::BUILT_IN[0].0)?),
        (Some(name), None) => Ok(load(name)?),
        (None, Some(dialect)) => Ok(usual_machine(dialect)?),
        (Some(name), Some(dialect)) => load::<Machine>(name)?.speaking(dialect).map_err(|invalid| {
            Failure::Usage(format!("the machine `{}` cannot speak that: {}", one_line(name), invalid.problem))
        }),
    }
}

/// The machine of that name, or with none all the built-in ones, for a command to choose among.
pub(crate) fn candidates(name: Option<&str>) -> Result<Vec<Machine>, CatalogError> {
    match name {
        Some(name) => Ok(vec![load(name)?]),
        None => Machine::BUILT_IN.iter().map(|entry| Machine::load(entry.0)).collect(),
    }
}
