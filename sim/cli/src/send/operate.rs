//! `pyrotwin operate`: one of a real machine's own controls.

use super::connection::{Connection, blame_port};
use super::console::Console;
use super::desk::Desk;
use super::ready::take_step;
use crate::arguments::{OperateArguments, choose_machine};
use crate::failure::Failure;
use crate::output;
use pyrotwin_host::{Control, Host};
use std::cell::Cell;

pub(crate) fn run(arguments: &OperateArguments) -> Result<(), Failure> {
    let (machine, control) =
        (choose_machine(Some(&arguments.machine), arguments.dialect)?, arguments.control);
    let own = Control::all_of(&machine);
    if !own.contains(&control) {
        let words: Vec<&str> =
            Control::ALL.iter().filter(|entry| own.contains(&entry.0)).map(|entry| entry.1).collect();
        let own = if words.is_empty() { "none of its own".into() } else { words.join(", ") };
        return Err(Failure::Usage(format!("`{}` has no such control; it has {own}", machine.name)));
    }
    let memory = Cell::new(arguments.start.recollection(&machine)?);
    let Connection { port, machine, .. } = Connection::open(&arguments.port, Some(machine))?;
    let desk = Desk::open()?;
    if control.lights_beam() {
        desk.ask_to_start(arguments.yes, false)?;
    }
    let mut host = Host::surveyed(port, &machine, Console::new(&desk)).remembering(&memory);
    let outcome = take_step(&mut host, Some(control.label()), |host| host.operate(control));
    output::print(&format!("{}\n", outcome.map_err(blame_port(&arguments.port))?));
    Ok(())
}
