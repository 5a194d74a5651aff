//! `pyrotwin export`.

use crate::arguments::{ExportArguments, Format, blame};
use crate::failure::Failure;
use crate::output::{self, Outputs};
use pyrotwin_catalog::{Entry, Material};
use pyrotwin_job::Size;

pub fn run(arguments: &ExportArguments) -> Result<(), Failure> {
    let input = Some(&*arguments.input);
    output::check_targets(&[&arguments.output], &arguments.job.sources(input))?;
    let machine = arguments.job.load_machine()?;
    // Shades are the same on any wood, but a mistake in the option should not pass in silence.
    Material::load(&arguments.job.material)?;
    let job = arguments.job.plan(input, &machine)?;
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
        machine.name
    ));
    Ok(())
}
