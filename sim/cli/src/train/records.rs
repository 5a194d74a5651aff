//! The list of lessons, and trainees' records.

use crate::arguments::TrainArguments;
use crate::failure::Failure;
use crate::output::{self, Outputs};
use pyrotwin_catalog::ron_file;
use pyrotwin_catalog::text::one_line;
use pyrotwin_lesson::Lesson;
use pyrotwin_lesson::record::{self, Progress, Record};
use std::path::Path;

pub(crate) fn run(
    lessons: &[Lesson],
    home: Option<&Path>,
    arguments: &TrainArguments,
) -> Result<(), Failure> {
    let (mut records, faults) = home.map(record::load_all).unwrap_or_default();
    faults.iter().for_each(|fault| output::tell("warning", &format!("a record is left out: {fault}")));
    let place = home.map_or("any folder".into(), |home| home.display().to_string());
    let targets: Vec<_> = arguments.csv.iter().chain(&arguments.html).map(AsRef::as_ref).collect();
    if records.is_empty() && (arguments.trainee.is_some() || !targets.is_empty()) {
        return Err(Failure::Usage(format!("there are no records in {place}; --home names another folder")));
    }
    if let Some(name) = &arguments.trainee {
        let hint = ron_file::hint(name, record::trainees(&records).into_iter());
        records.retain(|record| record::is_same_trainee(&record.trainee, name));
        if records.is_empty() {
            return Err(Failure::Usage(format!("`{name}` has no record in {place}; {hint}")));
        }
    }
    if targets.is_empty() {
        list(lessons, &records, arguments.trainee.as_deref(), home);
        return Ok(());
    }
    if !arguments.lessons.is_empty() {
        records.retain(|record| lessons.iter().any(|lesson| lesson.name == record.attempt.lesson));
    }
    output::check_targets(&targets, &arguments.lessons)?;
    let mut outputs = Outputs::default();
    arguments.csv.iter().try_for_each(|path| outputs.add(path, |out| record::write_csv(&records, out)))?;
    arguments
        .html
        .iter()
        .try_for_each(|path| outputs.add(path, |out| record::write_page(&records, lessons, out)))?;
    outputs.commit()?;
    let attempts = output::counted(records.len(), "attempt");
    targets.iter().for_each(|path| output::print(&format!("Wrote {attempts} to {}\n", path.display())));
    Ok(())
}

fn list(lessons: &[Lesson], records: &[Record], trainee: Option<&str>, home: Option<&Path>) {
    let widest = |part: fn(&Lesson) -> &str| lessons.iter().map(|lesson| part(lesson).chars().count()).max();
    let [names, titles] =
        [widest(|lesson| &lesson.name), widest(|lesson| &lesson.title)].map(|width| width.unwrap_or(0));
    for Lesson { name, title, .. } in lessons {
        let standing =
            trainee.map(|trainee| Progress::of(records, trainee, name).describe()).unwrap_or_default();
        output::print(&format!(
            "{}\n",
            one_line(&format!("{name:<names$}  {title:<titles$}  {standing}")).trim_end()
        ));
    }
    output::print("\nTo play one, open the studio's Train tab.\n");
    if let Some(home) = home {
        output::print(&format!("Your own lessons go in {}.\n", home.join("lessons").display()));
    }
    if trainee.is_none() && !records.is_empty() {
        output::print(&format!(
            "There are records of: {}\n",
            one_line(&record::trainees(records).join(", "))
        ));
    }
    if !records.is_empty() {
        output::print("To export them, add `--csv FILE` or `--html FILE`.\n");
    }
}
