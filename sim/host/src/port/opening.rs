//! Opening a port by its name, and saying what to do if that fails.

use super::{LONGEST_READ, LONGEST_WRITE, Port, list};
use serialport::ErrorKind;
use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

/// For a controller of which nothing is known yet.
pub const USUAL_BAUD: u32 = 115_200;
const LONGEST_CONNECT: Duration = Duration::from_secs(5);

/// Why a port did not open, and the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum PortError {
    #[error("there is no port {name}; plug the machine in and switch it on. {}", others())]
    Missing { name: String },
    #[error("{name} is busy; close the program that has it open, such as another sender or a serial monitor")]
    Busy { name: String },
    #[error("you may not open {name}; {}", permission_cure())]
    Forbidden { name: String },
    #[error("{name} does not work as a serial port at {baud} baud ({cause}). {}", others())]
    Unsuitable { name: String, baud: u32, cause: String },
    #[error(
        "cannot connect to {address}: {source}; check the address, and that the machine or `pyrotwin serve --tcp` is running"
    )]
    Unreachable { address: String, source: io::Error },
}

fn others() -> String {
    let names: Vec<String> = list().unwrap_or_default().into_iter().map(|port| port.name).collect();
    match names.len() {
        0 => "This computer has no serial port now".into(),
        _ => format!("This computer has {}; `pyrotwin ports` says more", names.join(", ")),
    }
}

fn permission_cure() -> &'static str {
    if cfg!(target_os = "linux") {
        "join the group that `ls -lL` shows for it, as with `sudo usermod -aG dialout $USER`, and log in again"
    } else {
        "close any program that has it open, and check that your account may use serial devices"
    }
}

/// The `HOST:PORT` in a name that is a network address.
fn address_in(name: &str) -> Option<&str> {
    let has_port =
        name.rsplit_once(':').is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok());
    let plain = (has_port && !name.contains(['/', '\\'])).then_some(name);
    name.strip_prefix("tcp://").or(name.strip_prefix("tcp:")).or(plain)
}

impl Port {
    /// Opens a serial port, or connects to `HOST:PORT` or `tcp://HOST:PORT`.
    pub fn open(name: &str, baud: u32) -> Result<Self, PortError> {
        match address_in(name) {
            Some(address) => {
                connect(address).map_err(|source| PortError::Unreachable { address: address.into(), source })
            }
            None => open_serial(name, baud).map_err(|error| explain(&error, name.into(), baud)),
        }
    }
}

fn connect(address: &str) -> io::Result<Port> {
    let mut outcome = Err(io::Error::new(io::ErrorKind::NotFound, "that name has no address"));
    for address in address.to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, LONGEST_CONNECT));
    }
    let stream = outcome?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(LONGEST_READ))?;
    stream.set_write_timeout(Some(LONGEST_WRITE))?;
    Ok(Port::over(stream.try_clone()?, stream))
}

fn open_serial(name: &str, baud: u32) -> serialport::Result<Port> {
    // Windows makes a write wait for a read on the same port to end.
    let timeout = if cfg!(windows) { Duration::from_millis(1) } else { LONGEST_READ };
    // Boards with USB of their own send nothing until DTR is raised.
    let port = serialport::new(name, baud).timeout(timeout).dtr_on_open(true).open()?;
    Ok(Port::over(port.try_clone()?, port))
}

fn explain(error: &serialport::Error, name: String, baud: u32) -> PortError {
    let is_listed = || list().unwrap_or_default().iter().any(|port| port.name.eq_ignore_ascii_case(&name));
    match error.kind() {
        // Windows gives the same error for a port that is missing as for one that is busy.
        ErrorKind::NoDevice if cfg!(windows) && !is_listed() => PortError::Missing { name },
        ErrorKind::NoDevice => PortError::Busy { name },
        ErrorKind::Io(io::ErrorKind::NotFound) => PortError::Missing { name },
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => PortError::Forbidden { name },
        _ => PortError::Unsuitable { name, baud, cause: error.to_string() },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_told_from_devices() {
        for name in ["engraver.local:23", "tcp://engraver.local:23", "tcp:engraver.local:23"] {
            assert_eq!(address_in(name), Some("engraver.local:23"));
        }
        assert_eq!(address_in("[::1]:23"), Some("[::1]:23"));
        for name in ["COM3", r"\\.\COM12", "/dev/serial/by-path/usb-0:1", "laser"] {
            assert_eq!(address_in(name), None);
        }
    }

    /// The tests may run as an administrator, to whom nothing is forbidden.
    #[test]
    fn a_forbidden_port_gets_its_cure() {
        let error = serialport::Error::from(io::Error::from(io::ErrorKind::PermissionDenied));
        let message = explain(&error, "P".into(), 9600).to_string();
        assert_eq!(message, format!("you may not open P; {}", permission_cure()));
    }
}
