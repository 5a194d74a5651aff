//! The serial ports that this computer has.

use serialport::{SerialPortInfo, SerialPortType};
use std::io;
use std::path::Path;

/// A serial port.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PortInfo {
    /// What to open.
    pub name: String,
    /// Its USB names and numbers, or else its kind.
    pub description: String,
    /// Whether it is on USB, as nearly every engraver is.
    pub is_usb: bool,
}

/// Lists the ports, those on USB first. None is opened, since that restarts many boards.
pub fn list() -> io::Result<Vec<PortInfo>> {
    // The library panics without this folder, which a container may lack.
    if cfg!(target_os = "linux") && Path::new("/sys/class/tty").read_dir().is_err() {
        return Ok(Vec::new());
    }
    let mut ports: Vec<PortInfo> = serialport::available_ports()?.into_iter().map(describe).collect();
    ports.sort_by_key(|port| (!port.is_usb, port.name.len(), port.name.clone()));
    Ok(ports)
}

fn describe(port: SerialPortInfo) -> PortInfo {
    let is_usb = matches!(port.port_type, SerialPortType::UsbPort(_));
    let description = match port.port_type {
        SerialPortType::UsbPort(usb) => {
            let numbers = format!("(USB {:04x}:{:04x})", usb.vid, usb.pid);
            let serial = usb.serial_number.map(|serial| format!("serial {serial}"));
            let parts: Vec<String> =
                [usb.manufacturer, usb.product, Some(numbers), serial].into_iter().flatten().collect();
            parts.join(" ").replace(char::is_control, "")
        }
        SerialPortType::BluetoothPort => "Bluetooth".into(),
        SerialPortType::PciPort => "built in".into(),
        SerialPortType::Unknown => "not USB".into(),
    };
    PortInfo { name: port.port_name, description, is_usb }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serialport::UsbPortInfo;

    #[test]
    fn a_usb_port_is_described_by_the_names_that_it_has() {
        let (manufacturer, product) = (None, Some("USB Serial\n".into()));
        let usb =
            UsbPortInfo { vid: 0x1a86, pid: 0x7523, serial_number: Some("7".into()), manufacturer, product };
        let port =
            describe(SerialPortInfo { port_name: "P".into(), port_type: SerialPortType::UsbPort(usb) });
        assert_eq!((&*port.description, port.is_usb), ("USB Serial (USB 1a86:7523) serial 7", true));
    }
}
