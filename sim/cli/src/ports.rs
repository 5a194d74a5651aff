//! `pyrotwin ports`, and `pyrotwin machines --port`.

use crate::arguments::{MachinesArguments, PortArguments, file_of, load, word_for};
use crate::failure::Failure;
use crate::output;
use crate::send::{Connection, speaks_grbl};
use pyrotwin_catalog::{Entry, Machine, ron_file};
use pyrotwin_job::Size;
use std::io::Write;
use std::path::Path;

pub(crate) fn list() -> Result<(), Failure> {
    let ports = pyrotwin_host::port::list()
        .map_err(|error| Failure::Link(format!("cannot list the ports: {error}")))?;
    let width = ports.iter().map(|port| port.name.len()).max().unwrap_or(0);
    ports.iter().for_each(|port| output::print(&format!("{:<width$}  {}\n", port.name, port.description)));
    if !ports.iter().any(|port| port.is_usb) {
        output::tell(
            "note",
            "there is no USB serial port. Switch the machine on, try another cable (some only charge), and see whether its \
             USB chip, often a CH340, needs a driver. `pyrotwin serve` is a machine to practise on",
        );
    }
    Ok(())
}

pub(crate) fn profile(arguments: &MachinesArguments, port: &str) -> Result<(), Failure> {
    let target = arguments.output.as_deref();
    // A profile holds figures that its owner has tuned, so only one that is named as the base is replaced.
    if let Some(path) = target.filter(|path| path.is_file() && !is_same_file(path, arguments.name.as_deref()))
    {
        let path = path.display();
        return Err(Failure::Usage(format!(
            "{path} exists; to bring its settings up to date, run `pyrotwin machines {path} --port {port} -o {path}`"
        )));
    }
    output::check_targets(target.as_slice(), &[] as &[&Path])?;
    let base = arguments.name.as_deref().map(load).transpose()?;
    if !speaks_grbl(base.as_ref()) {
        return Err(Failure::Usage("only a controller that speaks Grbl can tell its settings".into()));
    }
    let is_own = arguments.name.as_deref().is_some_and(|name| Machine::built_in_text(name).is_err());
    let Connection { controller, mut machine, .. } =
        Connection::open(&PortArguments { name: port.into(), baud: arguments.baud }, base)?;

    let hardware = machine.name.clone();
    if !is_own {
        machine.name =
            target.and_then(Path::file_stem).map_or("mine".into(), |stem| stem.to_string_lossy().into());
        machine.description = format!("{controller} on hardware like that of `{hardware}`");
    }
    let text = format!(
        "// The `settings` were read from a controller running {controller}. It cannot tell of its hardware, so\n\
         // the other figures are estimates, after `{hardware}`. Check `laser.power_w` and `bed.size_mm` first.\n{}\n",
        ron_file::write(&machine).map_err(|error| Failure::Usage(error.to_string()))?
    );
    let Some(path) = target else {
        output::print(&text);
        return Ok(());
    };
    output::write(path, |out| out.write_all(text.as_bytes()))?;
    output::print(&format!(
        "Wrote {}: {controller}, {}. Use it with `--machine {}`.\n",
        path.display(),
        Size(machine.bed.size_mm),
        word_for::<Machine>(path)
    ));
    if !is_own {
        output::print(&format!(
            "No controller knows its laser's power, so {} W is assumed: set `laser.power_w` in the file.\n",
            machine.laser.power_w
        ));
    }
    Ok(())
}

fn is_same_file(path: &Path, other: Option<&str>) -> bool {
    file_of::<Machine>(other).is_some_and(|other| other.canonicalize().ok() == path.canonicalize().ok())
}
