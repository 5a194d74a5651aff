//! `pyrotwin train`.

mod check;
mod records;

use crate::arguments::TrainArguments;
use crate::failure::Failure;
use crate::output;
use pyrotwin_catalog::{CatalogError, Home, ron_file};
use pyrotwin_lesson::{BUILT_IN, Lesson, find_lessons, library, shelf};
use std::path::Path;

pub(crate) fn run(arguments: &TrainArguments) -> Result<(), Failure> {
    if let Some(name) = &arguments.print {
        let found = BUILT_IN.iter().find(|lesson| lesson.0.eq_ignore_ascii_case(name));
        output::print(found.ok_or_else(|| unknown(name, BUILT_IN.iter().map(|lesson| lesson.0)))?.1);
        return Ok(());
    }
    if let Some(home) = arguments.home.as_ref().filter(|home| !home.is_dir()) {
        return Err(Failure::Usage(format!("--home {} is not a folder", home.display())));
    }
    let home = arguments.home.clone().or_else(|| Home::usual().folder().map(Into::into));
    let (lessons, mut faults) = chosen(arguments, home.as_deref())?;
    if arguments.check || !arguments.lessons.is_empty() {
        let last = faults.pop();
        faults.iter().for_each(|fault| output::tell("error", &fault.to_string()));
        last.map_or(Ok(()), Err)?;
    }
    if arguments.check {
        return check::run(lessons, arguments);
    }
    faults.iter().for_each(|fault| output::tell("warning", &fault.to_string()));
    records::run(&lessons, home.as_deref(), arguments)
}

fn unknown<'a>(name: &str, names: impl Iterator<Item = &'a str> + Clone) -> Failure {
    Failure::Usage(format!("there is no lesson `{name}`; {}", ron_file::hint(name, names)))
}

/// The lessons that were asked for, and what is wrong with any that cannot be read.
fn chosen(
    arguments: &TrainArguments,
    home: Option<&Path>,
) -> Result<(Vec<Lesson>, Vec<CatalogError>), Failure> {
    if arguments.lessons.is_empty() {
        return Ok(library(home));
    }
    let (mut lessons, mut faults) = (Vec::new(), Vec::new());
    for wanted in &arguments.lessons {
        let (name, mut offered) = (wanted.to_string_lossy(), shelf(home));
        let found = match offered.iter().position(|offer| offer.0 == name.to_lowercase()) {
            Some(index) => vec![offered.swap_remove(index).1],
            None if wanted.exists() || wanted.extension().is_some() => find_lessons(wanted),
            None => return Err(unknown(&name, offered.iter().map(|offer| offer.0.as_str()))),
        };
        if found.is_empty() {
            return Err(Failure::Usage(format!("there are no lessons in {name}")));
        }
        lessons
            .extend(found.into_iter().filter_map(|lesson| lesson.map_err(|fault| faults.push(fault)).ok()));
    }
    Ok((lessons, faults))
}
