//! What is on its way to the firmware. Inputs reach it some frames late, and bytes one frame less so.
//! That many frames are therefore known ahead, and can cross the link to a board together.

use crate::wire::Wire;
use pyrotwin_core::Board;
use pyrotwin_core::pins::InputPins;
use std::collections::VecDeque;

const KEPT_FRAMES: usize = Board::MAX_INPUT_LAG_FRAMES + 1;

/// Padded, so that finding one takes a shift.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Slot(InputPins);

pub(crate) struct Lag {
    /// A ring of the last frames' pins.
    inputs: [Slot; KEPT_FRAMES],
    /// The place in it of those that the firmware sees.
    seen: usize,
    lag_frames: usize,
    /// Bytes that have left the wire, each with the start of the frame that gets it.
    bytes: VecDeque<(u64, u8)>,
    byte_delay_ns: u64,
    frame_ns: u64,
}

impl Lag {
    pub(crate) fn new(lag_frames: usize, frame_ns: u32, pins: InputPins) -> Self {
        let (frame_ns, lag_frames) = (u64::from(frame_ns), lag_frames.min(Board::MAX_INPUT_LAG_FRAMES));
        let byte_delay_ns = lag_frames.saturating_sub(1) as u64 * frame_ns;
        Self {
            inputs: [Slot(pins); KEPT_FRAMES],
            seen: 0,
            lag_frames,
            bytes: VecDeque::new(),
            byte_delay_ns,
            frame_ns,
        }
    }

    /// Moves on a frame, and gives the place for the pins as they are now.
    #[inline(always)]
    pub(crate) fn pass_inputs(&mut self) -> &mut InputPins {
        self.seen = self.seen.wrapping_add(1);
        &mut self.inputs[self.seen.wrapping_add(self.lag_frames) % KEPT_FRAMES].0
    }

    /// The pins as the firmware will see them, so many frames from now.
    #[inline(always)]
    pub(crate) fn inputs_after(&self, frames: usize) -> &InputPins {
        &self.inputs[self.seen.wrapping_add(frames) % KEPT_FRAMES].0
    }

    /// The next byte that reaches the firmware in the frame that begins at `start_ns`.
    #[inline]
    pub(crate) fn pass_byte(&mut self, wire: &mut Wire, start_ns: u64) -> Option<u8> {
        if self.byte_delay_ns == 0 {
            return wire.poll(start_ns);
        }
        while let Some(byte) = wire.poll(start_ns) {
            self.bytes.push_back((start_ns + self.byte_delay_ns, byte));
        }
        self.bytes.pop_front_if(|(due_ns, _)| *due_ns <= start_ns).map(|(_, byte)| byte)
    }

    #[inline]
    pub(crate) fn bytes_under_way(&self) -> usize {
        self.bytes.len()
    }

    pub(crate) fn holds_only(&self, pins: &InputPins) -> bool {
        (0..=self.lag_frames).all(|frames| self.inputs_after(frames) == pins)
    }
}

/// What is certain, as a frame begins, of the frames after it.
pub struct Outlook<'a> {
    pub(crate) start_ns: u64,
    pub(crate) lag: &'a Lag,
    pub(crate) to_host: &'a Wire,
}

impl<'a> Outlook<'a> {
    /// When this frame begins.
    pub(crate) fn start_ns(&self) -> u64 {
        self.start_ns
    }

    /// The bytes and the inputs of each frame after it, as far as both are known.
    pub(crate) fn later_frames(
        &self,
    ) -> impl Iterator<Item = (impl Iterator<Item = u8> + 'a, &'a InputPins)> {
        let Self { start_ns, lag, .. } = *self;
        let bytes_at = move |at_ns: u64| {
            lag.bytes.iter().filter(move |(due_ns, _)| *due_ns == at_ns).map(|&(_, byte)| byte)
        };
        (1..lag.lag_frames)
            .map(move |frames| (bytes_at(start_ns + frames as u64 * lag.frame_ns), lag.inputs_after(frames)))
    }

    /// The time that a byte takes on the line to the host.
    pub(crate) fn byte_ns(&self) -> u64 {
        self.to_host.byte_ns()
    }

    /// When that line will be free. After each frame it takes bytes until it is busy to that frame's end.
    pub(crate) fn line_free_ns(&self) -> u64 {
        self.to_host.free_ns()
    }
}
