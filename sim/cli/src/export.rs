//! `pyrotwin export`.

use crate::arguments::{ExportArguments, blame};
use crate::failure::Failure;
use crate::output;
use pyrotwin_catalog::text::one_line;
use pyrotwin_job::Size;
use pyrotwin_job::formats::Format;
use std::io::Write;

pub(crate) fn run(arguments: &ExportArguments) -> Result<(), Failure> {
    let input = Some(&*arguments.input);
    let mut order = arguments.job.read(input, &[&arguments.output])?;
    let format = arguments.format.unwrap_or_else(|| Format::of_path(&arguments.output));
    order.needs = format.dialect();
    let machine = arguments.job.machine_for(&order)?;
    let (job, material) = order.plan(&machine)?;
    for warning in pyrotwin_host::preflight(&job, &machine).map_err(blame(input))? {
        output::tell("warning", &warning);
    }
    if let Some(line) = job.dropped_pause(format, &machine) {
        output::tell("warning", &format!("this format cannot pause, so the file burns on past line {line}"));
    }

    let file = job.file(format, &machine).map_err(blame(input))?;
    output::write(&arguments.output, |out| out.write_all(&file))?;
    let (size, plaque) = (Size(job.outline.size_mm()), Size(job.plaque.size_mm()));
    output::print(&format!(
        "Wrote {}: {size} on a plaque of {plaque}, for {}\n",
        arguments.output.display(),
        one_line(&if job.is_artwork {
            format!("{} on {}", material.name, machine.name)
        } else {
            machine.name
        })
    ));
    Ok(())
}
