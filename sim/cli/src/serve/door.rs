//! The ways in for a sender.

use super::streams;
use crate::arguments::DoorArguments;
use crate::failure::Failure;
use pyrotwin_host::Link;
use pyrotwin_host::port::Port;
use std::io;
use std::time::Duration;

pub(crate) enum Arrival {
    Came,
    Bytes(Vec<u8>),
    Left,
    /// No more can ever come.
    Ended,
}

pub(crate) trait Door {
    /// Waits for up to `timeout`.
    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Arrival>>;

    /// Never waits. What nobody reads is lost, as on a serial line.
    fn send(&mut self, bytes: &[u8]);

    /// Whether a real link of this kind makes a sender wait, where a serial line would lose its bytes.
    fn has_flow_control(&self) -> bool;

    /// How long after it comes a sender may still throw away what it has been sent.
    fn settling(&self) -> Duration {
        Duration::ZERO
    }
}

/// Opens the door that was asked for, and says where it is.
pub(crate) fn open(arguments: &DoorArguments, baud: u32) -> Result<(Box<dyn Door>, String), Failure> {
    if let Some(link) = &arguments.pty {
        open_pty(link)
    } else if let Some(address) = arguments.tcp {
        let (door, address) = streams::listen(address).map_err(|error| {
            Failure::Link(format!("cannot listen on {address}: {error}; choose another port"))
        })?;
        Ok((Box::new(door), address.to_string()))
    } else if let Some(name) = &arguments.serial {
        Ok((Box::new(Cable { port: Port::open(name, baud)?, has_come: false }), name.clone()))
    } else {
        Ok((Box::new(streams::standard()), "standard input and output".into()))
    }
}

#[cfg(unix)]
fn open_pty(link: &std::path::Path) -> Result<(Box<dyn Door>, String), Failure> {
    let door = super::pty::Pty::open(link).map_err(|source| Failure::Output { path: link.into(), source })?;
    let place = format!("{}, a link to {}", link.display(), door.device().display());
    Ok((Box::new(door), place))
}

#[cfg(not(unix))]
fn open_pty(_link: &std::path::Path) -> Result<(Box<dyn Door>, String), Failure> {
    Err(Failure::Usage(
        "this system has no pseudo-terminals; use --tcp, or --serial with a virtual pair".into(),
    ))
}

/// One end of a null-modem cable, real or virtual. It cannot tell when a sender comes or goes.
struct Cable {
    port: Port,
    has_come: bool,
}

impl Door for Cable {
    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Arrival>> {
        if !std::mem::replace(&mut self.has_come, true) {
            return Ok(Some(Arrival::Came));
        }
        let mut bytes = Vec::new();
        self.port.read(&mut bytes, self.port.now() + timeout)?;
        Ok((!bytes.is_empty()).then_some(Arrival::Bytes(bytes)))
    }

    fn send(&mut self, bytes: &[u8]) {
        // A port that has failed says so at the next read.
        let _ = self.port.write(bytes);
    }

    fn has_flow_control(&self) -> bool {
        false
    }
}
