//! From a port's name to a controller that is known.

use crate::arguments::PortArguments;
use crate::failure::Failure;
use crate::output;
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_host::port::{Port, USUAL_BAUD};
use pyrotwin_host::{Controller, HostError, hail, survey};

pub(crate) struct Connection {
    pub port: Port,
    pub controller: Controller,
    /// With the controller's settings.
    pub machine: Machine,
}

impl Connection {
    /// Refuses a machine that is moving.
    pub(crate) fn open(arguments: &PortArguments, base: Option<Machine>) -> Result<Self, Failure> {
        let mut port = open_port(arguments, base.as_ref())?;
        if !speaks_grbl(base.as_ref()) {
            return Self::survey(port, arguments, base);
        }
        hail(&mut port, false).map_err(blame_port(arguments))?;
        Self::survey(port, arguments, base)
    }

    /// Resets a controller that has been hailed, and reads its settings. One of another dialect is only greeted.
    pub(crate) fn survey(
        mut port: Port,
        arguments: &PortArguments,
        base: Option<Machine>,
    ) -> Result<Self, Failure> {
        let baud = baud(arguments, base.as_ref());
        let controller = match base.as_ref().filter(|_| !speaks_grbl(base.as_ref())) {
            Some(machine) => Controller::greet(&mut port, machine),
            None => survey(&mut port),
        };
        let controller = controller.map_err(blame_port(arguments))?;
        let (mut machine, notes) = controller.profile(base)?;
        machine.baud = baud;
        output::warn(&notes);
        Ok(Self { port, controller, machine })
    }
}

/// A controller of which nothing has been said is taken to.
pub(crate) fn speaks_grbl(base: Option<&Machine>) -> bool {
    base.is_none_or(|machine| machine.dialect == DialectName::Grbl)
}

fn baud(arguments: &PortArguments, base: Option<&Machine>) -> u32 {
    arguments.baud.or(base.map(|machine| machine.baud)).unwrap_or(USUAL_BAUD)
}

pub(crate) fn open_port(arguments: &PortArguments, base: Option<&Machine>) -> Result<Port, Failure> {
    Ok(Port::open(&arguments.name, baud(arguments, base))?)
}

pub(crate) fn blame_port(arguments: &PortArguments) -> impl Fn(HostError) -> Failure {
    move |error| Failure::Link(format!("{}: {error}", arguments.name))
}
