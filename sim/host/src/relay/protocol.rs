//! What a relay needs of a dialect.

use super::talk::Talk;
use crate::{Control, HostError, Reading};
use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_core::Point;
use pyrotwin_job::{Step, Stroke, Tool};

pub(crate) type Done = Result<(), HostError>;

/// Steps to relay. A protocol is given them with no pause and no homing among them.
pub(crate) struct Work<'a> {
    /// Each with its line of the job.
    pub steps: &'a [(usize, Step)],
    pub tool: Tool,
    /// What a grid of pixels should cover.
    pub cover: Option<Rect>,
    /// Whether the job ends with these.
    pub is_last: bool,
    /// Whether it comes from a file in this very dialect, which is sent as it was written.
    pub is_native: bool,
}

impl Work<'_> {
    pub(crate) fn strokes(&self) -> impl DoubleEndedIterator<Item = &Stroke> {
        self.steps
            .iter()
            .filter_map(|(_, step)| if let Step::Stroke(stroke) = step { Some(stroke) } else { None })
    }

    pub(crate) fn marks(&self) -> bool {
        self.strokes().any(Stroke::is_lit)
    }
}

/// What a message means, whatever the host is waiting for.
pub(crate) enum News {
    /// With Grbl's number for it.
    Alarm(u8),
    /// The device has come to a hold.
    Held,
    /// The head's machine position.
    Position(Point),
}

/// The host's end of a dialect. It keeps nothing between calls.
pub(crate) trait Protocol {
    /// How many bytes the first message in `inbox` takes, once it is whole. Usually it is a line.
    fn message_bytes(&self, inbox: &[u8]) -> Option<usize> {
        line_bytes(inbox)
    }

    fn news(&self, message: &str, machine: &Machine) -> Option<News>;

    /// What holds a device that is at work, and what resumes it.
    fn hold_words(&self) -> Option<[&'static [u8]; 2]> {
        None
    }

    /// Waits for the device, if it can be asked, and gives what it calls itself. Nothing moves.
    fn greet(&self, _talk: &mut Talk) -> Result<String, HostError> {
        Ok(String::new())
    }

    /// Gives the device its position, and clears an alarm.
    fn home(&self, talk: &mut Talk) -> Done;

    /// Returns once the work has been done, with the beam off. The head may be anywhere before it.
    fn carry_out(&self, talk: &mut Talk, work: &Work) -> Done;

    /// Cuts the beam and stops. Gives whether the device has confirmed that.
    fn halt(&self, talk: &mut Talk) -> Result<bool, HostError>;

    /// Passes on a line in the device's own language.
    fn type_line(&self, talk: &mut Talk, text: &str) -> Done {
        talk.write(text)
    }

    fn controls(&self) -> &'static [Control] {
        &[]
    }

    /// Works one of those.
    fn operate(&self, _talk: &mut Talk, _control: Control) -> Result<String, HostError> {
        Err(HostError::Lacks("such control"))
    }

    /// Takes the head to a point of the bed, and reads its sensors there.
    fn read_sensors(&self, _talk: &mut Talk, _position_mm: [f64; 2]) -> Result<Reading, HostError> {
        Err(HostError::Lacks("sensors that its dialect can read"))
    }
}

pub(super) fn line_bytes(inbox: &[u8]) -> Option<usize> {
    inbox.iter().position(|&byte| byte == b'\n').map(|end| end + 1)
}

/// The pixel nearest a machine position, counted from the back left corner.
pub(super) fn pixel_at([x_mm, y_mm, _]: Point, machine: &Machine) -> [u16; 2] {
    [x_mm, machine.settings.travel_mm[1] - y_mm]
        .map(|at_mm| (f64::from(at_mm) / machine.pixel_mm).round() as u16)
}

pub(super) fn point_mm(pixel: [u16; 2], machine: &Machine) -> Point {
    let [x_mm, y_mm] = pixel.map(|at| f32::from(at) * machine.pixel_mm as f32);
    [x_mm, machine.settings.travel_mm[1] - y_mm, 0.0]
}
