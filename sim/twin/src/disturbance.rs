//! Everything that can be done to a twin from outside its serial line.

/// One direction of the serial line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub enum Way {
    /// From the computer.
    #[default]
    ToMachine,
    /// Back to it.
    ToHost,
}

/// Harm to a run of bytes on the serial line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ByteFault {
    /// Which bytes.
    pub way: Way,
    /// It waits until this text has passed.
    pub after: String,
    /// How many it harms.
    pub count: u32,
    /// The bits that it flips in each. With none, the bytes are lost.
    pub flipped_bits: Option<u8>,
}

/// A fault, or one of the operator's safety controls.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Disturbance {
    /// A fault in the mechanics, the laser, the wood or the air.
    Physical(pyrotwin_plant::Fault),
    /// The stop button is down.
    StopButton,
    /// The lid is open.
    OpenLid,
    /// The firmware stops running, until its watchdog restarts it.
    Hang,
    /// The supply is too low for chip, motors and laser.
    BrownOut,
    /// Bytes are lost or changed.
    Bytes(ByteFault),
    /// No byte passes either way.
    CutCable,
}

impl Disturbance {
    /// Whether it lasts until [`Twin::end`](crate::Twin::end) ends it. The others run their own course.
    pub fn can_be_ended(&self) -> bool {
        match self {
            Self::Physical(fault) => fault.can_be_mended(),
            Self::Hang | Self::Bytes(_) => false,
            Self::StopButton | Self::OpenLid | Self::BrownOut | Self::CutCable => true,
        }
    }
}
