//! `pyrotwin export`.

use crate::arguments::{ExportArguments, Format, blame};
use crate::failure::Failure;
use crate::output::{self, Outputs};
use pyrotwin_catalog::text::one_line;
use pyrotwin_job::Size;

pub fn run(arguments: &ExportArguments) -> Result<(), Failure> {
    let input = Some(&*arguments.input);
    let order = arguments.job.read(input, &[&arguments.output])?;
    let machine = arguments.job.machine_for(&order)?;
    let (job, material) = order.plan(&machine)?;
    for warning in pyrotwin_host::preflight(&job, &machine).map_err(blame(input))? {
        output::tell("warning", &warning);
    }

    let mut outputs = Outputs::default();
    outputs.add(&arguments.output, |out| match arguments.format {
        Format::Gcode => job.write_gcode(out),
    })?;
    outputs.commit()?;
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
