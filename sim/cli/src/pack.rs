//! `pyrotwin pack`.

use crate::arguments::{PackArguments, blame};
use crate::failure::Failure;
use crate::output;
use pyrotwin_job::project::Project;
use pyrotwin_job::{Input, JobError};
use std::io::Write;
use std::path::Path;

pub(crate) fn run(arguments: &PackArguments) -> Result<(), Failure> {
    let path = &*arguments.project;
    let read = || {
        let (project, folder) = (Project::load(path)?, path.parent().unwrap_or(Path::new("")));
        let mut files = Input::Project(Box::new(project.compose(folder)?)).files().to_vec();
        files.push(path.into());
        let (packed, notes) = project.packed(folder)?;
        Ok::<_, JobError>((packed.to_ron()?, notes, files))
    };
    let (text, notes, files) = read().map_err(blame(Some(path)))?;
    output::check_targets(&[&arguments.output], &files)?;
    output::warn(&notes);

    output::write(&arguments.output, |out| out.write_all(text.as_bytes()))?;
    output::print(&format!("Wrote {}: {} kB\n", arguments.output.display(), text.len().div_ceil(1000)));
    Ok(())
}
