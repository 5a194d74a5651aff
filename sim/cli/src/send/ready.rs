//! The steps that come before a job. The head moves in them, so the keys that stop it work.

use super::watch::{Host, warn_unless_dark};
use crate::failure::Failure;
use crate::output;
use pyrotwin_catalog::Machine;
use pyrotwin_host::HostError;
use pyrotwin_host::journal::Subject;
use pyrotwin_job::Bearings;

pub(crate) fn make_ready(host: &mut Host, machine: &Machine) -> Result<Bearings, Failure> {
    take_step(host, machine.settings.homing.then_some("Homing"), Host::make_ready).map_err(Failure::NotReady)
}

pub(crate) fn trace_frame(host: &mut Host, subject: &Subject) -> Result<(), Failure> {
    let trace = |host: &mut Host| host.trace_frame(&subject.job, &subject.bearings);
    take_step(host, Some("Tracing the frame"), trace).map_err(Failure::NotReady).inspect_err(|_| {
        if !subject.machine.settings.homing && subject.machine.threads.is_none() {
            output::tell("warning", "the head may have left the origin; put it back before you send the job");
        }
    })
}

pub(crate) fn end_idle_hold(host: &mut Host) -> Result<(), Failure> {
    take_step(host, None, Host::end_idle_hold).map_err(Failure::NotReady)
}

pub(crate) fn take_step<'a, T>(
    host: &mut Host<'a>,
    doing: Option<&str>,
    step: impl FnOnce(&mut Host<'a>) -> Result<T, HostError>,
) -> Result<T, HostError> {
    let ending = if host.operator().take_keys() { "; s stops, x stops dead\r\n" } else { "\n" };
    doing.iter().for_each(|doing| output::print_aside(&format!("{doing}{ending}")));
    let outcome = step(host);
    host.operator().give_back_keys();
    outcome.inspect_err(|_| warn_unless_dark(host.is_known_dark()))
}
