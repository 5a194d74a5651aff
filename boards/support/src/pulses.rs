//! Turns the core's frames into levels on pins, with the widths and polarities that the drivers need.
//!
//! Every change falls on a grid of slots. One interrupt then serves all the pins that change together, and
//! is over before the next is due, so no pin's change can delay another's.
//!
//! Pulses begin on beats, two to the drivers' shortest period, which both motors share. That puts a pulse off
//! by less than half such a period, and two motors at full rate then need no more interrupts than one.

use core::num::NonZeroU32;
use heapless::Vec;
use pyrotwin_core::pins::{FRAME_NS, OutputFrame, StepEdge};
use pyrotwin_core::{Board, Settings};

/// The grid on which pins change.
pub const SLOT_NS: u32 = 2500;
/// So a frame has at most this many changes.
pub const SLOTS_PER_FRAME: u32 = FRAME_NS / SLOT_NS;
/// A direction stands for this long before its pulse and after it: 10 µs, an estimate for an optocoupler.
pub(crate) const DIRECTION_SLOTS: u32 = 4;

/// The electrical levels of the digital outputs, a bit each. A set bit is high.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels(pub u8);

impl Levels {
    /// X's and Y's step pins. A pulse is high, unless `$2` inverts it.
    pub const STEP: [u8; 2] = [1 << 0, 1 << 1];
    /// Their direction pins. Low is forward.
    pub const DIRECTION: [u8; 2] = [1 << 2, 1 << 3];
    /// Low gives the motors current, unless `$4` inverts it.
    pub const ENABLE: u8 = 1 << 4;
    /// High runs the fan.
    pub const FAN: u8 = 1 << 5;
    /// High opens the air assist.
    pub const AIR_ASSIST: u8 = 1 << 6;
    /// No pin: it marks a frame's first change, at which the inputs are to be read.
    pub const STARTS_FRAME: u8 = 1 << 7;

    /// Whether a pin is high.
    #[inline]
    pub fn has(self, pin: u8) -> bool {
        self.0 & pin != 0
    }
}

/// The state of every output for a while. Each stands alone, so none that is late can leave the beam on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Change {
    /// The laser's duty, out of [`Board::pwm_period_counts`].
    pub duty_counts: u16,
    /// The other outputs.
    pub levels: Levels,
    /// The time until the next change: at least one slot.
    pub lasts_slots: u8,
}

/// Pulses came faster than the board's step rate, for so long that the rest cannot be remembered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooFast;

/// When pulses may begin, and how long they last. Slots count from the start of the coming frame.
#[derive(Clone, Copy)]
struct Rhythm {
    /// The least time from one pulse to the next. It is rounded down, or the top rate could not be kept up.
    gap_slots: NonZeroU32,
    width_slots: u32,
    /// The time of the frame's first beat.
    phase_half_slots: u32,
}

impl Rhythm {
    /// The first beat at or after `slot`, and the end of a pulse that begins on it.
    #[inline]
    fn pulse_from(self, slot: u32) -> [u32; 2] {
        let gap = self.gap_slots.get();
        let latest_half_slots = 2 * slot + gap - 1;
        let half_slots = latest_half_slots - (latest_half_slots - self.phase_half_slots) % self.gap_slots;
        // However wide `$0` asks for, the pin must also rest between pulses.
        [half_slots, half_slots + if self.width_slots < gap / 2 { 2 * self.width_slots } else { gap }]
            .map(|time| time / 2)
    }
}

/// A pin that is to toggle, in the low byte, under its slot. It is one word because it is handled so often.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Toggle(u32);

impl Toggle {
    const NONE: Self = Self(u32::MAX);

    fn new(slot: u32, pin: u8) -> Self {
        Self(slot << 8 | u32::from(pin))
    }

    fn slot(self) -> u32 {
        self.0 >> 8
    }

    fn pin(self) -> u8 {
        self.0 as u8
    }
}

/// One motor's two pins.
#[derive(Default)]
struct Motor {
    /// Those that are yet to come, in order. No two share a slot.
    toggles: Vec<Toggle, 64>,
    is_backward: bool,
    /// When the direction may change, and when the next pulse may begin.
    may_turn_slot: u32,
    free_slot: u32,
}

impl Motor {
    /// Takes all of a frame's `edges`. A pulse that comes too early for the driver is put off, into the next frame if need be.
    #[inline]
    fn add(&mut self, motor: usize, edges: &[StepEdge], rhythm: Rhythm) -> Result<(), TooFast> {
        let (mut may_turn_slot, mut free_slot) = (self.may_turn_slot, self.free_slot);
        for edge in edges {
            let mut earliest_slot = (edge.at_ns / SLOT_NS).max(free_slot);
            if self.is_backward == edge.forward {
                let turn_slot = earliest_slot.saturating_sub(DIRECTION_SLOTS).max(may_turn_slot);
                self.toggles.push(Toggle::new(turn_slot, Levels::DIRECTION[motor])).map_err(|_| TooFast)?;
                (self.is_backward, earliest_slot) = (!edge.forward, turn_slot + DIRECTION_SLOTS);
            }
            let [rise_slot, fall_slot] = rhythm.pulse_from(earliest_slot);
            let pulse = [rise_slot, fall_slot].map(|slot| Toggle::new(slot, Levels::STEP[motor]));
            self.toggles.extend_from_slice(&pulse).map_err(|_| TooFast)?;
            (may_turn_slot, free_slot) = (fall_slot + DIRECTION_SLOTS, rise_slot + rhythm.gap_slots.get());
        }
        (self.may_turn_slot, self.free_slot) =
            (may_turn_slot.saturating_sub(SLOTS_PER_FRAME), free_slot.saturating_sub(SLOTS_PER_FRAME));
        Ok(())
    }

    #[inline]
    fn end_frame(&mut self) {
        let left = self.toggles.iter().rev().take_while(|toggle| toggle.slot() >= SLOTS_PER_FRAME).count();
        for (to, from) in (self.toggles.len() - left..self.toggles.len()).enumerate() {
            self.toggles[to] = Toggle(self.toggles[from].0 - Toggle::new(SLOTS_PER_FRAME, 0).0);
        }
        self.toggles.truncate(left);
    }
}

/// Shapes X's and Y's pulses. Z has no pins.
pub struct Shaper {
    motors: [Motor; 2],
    /// The step and direction pins, before `$2`.
    toggled: u8,
    rhythm: Rhythm,
}

impl Shaper {
    /// A shaper for drivers that take [`Board::max_step_rate_hz`].
    pub fn new(board: &Board) -> Self {
        let gap_slots = 1_000_000_000 / SLOT_NS / board.max_step_rate_hz.max(1);
        let gap_slots = NonZeroU32::MIN.saturating_add(gap_slots.max(2) - 1);
        Self {
            motors: Default::default(),
            toggled: 0,
            rhythm: Rhythm { gap_slots, width_slots: 1, phase_half_slots: 0 },
        }
    }

    /// Gives a frame's changes to `play`, in order. They last for exactly one frame.
    #[inline(never)]
    pub fn shape(
        &mut self,
        frame: &OutputFrame,
        settings: &Settings,
        mut play: impl FnMut(Change),
    ) -> Result<(), TooFast> {
        self.rhythm.width_slots = (u32::from(settings.step_pulse_us) * 1000).div_ceil(SLOT_NS).max(1);
        for (index, (motor, edges)) in self.motors.iter_mut().zip(&frame.steps).enumerate() {
            motor.add(index, edges, self.rhythm)?;
        }

        let high_if = |is_high: bool, pin: u8| if is_high { pin } else { 0 };
        let steady = (settings.step_invert_mask & (Levels::STEP[0] | Levels::STEP[1]))
            | high_if(frame.motors_enabled == settings.enable_invert, Levels::ENABLE)
            | high_if(frame.fan, Levels::FAN)
            | high_if(frame.air_assist, Levels::AIR_ASSIST);
        let (mut levels, mut slot, mut duty_counts) =
            (self.toggled ^ steady | Levels::STARTS_FRAME, 0, frame.laser_duty_counts);
        let mut later = self.motors.each_ref().map(|motor| motor.toggles.iter().copied());
        let mut next = later.each_mut().map(|toggles| toggles.next().unwrap_or(Toggle::NONE));
        let laser_edges = frame
            .laser_edges
            .iter()
            .map(|edge| ((edge.at_ns / SLOT_NS).min(SLOTS_PER_FRAME), edge.duty_counts));
        for (until_slot, next_duty_counts) in laser_edges.chain([(SLOTS_PER_FRAME, 0)]) {
            while slot < until_slot {
                for (next, later) in next.iter_mut().zip(&mut later) {
                    if next.slot() == slot {
                        (levels, *next) = (levels ^ next.pin(), later.next().unwrap_or(Toggle::NONE));
                    }
                }
                let next_slot = next[0].min(next[1]).slot().min(until_slot);
                play(Change { duty_counts, levels: Levels(levels), lasts_slots: (next_slot - slot) as u8 });
                (slot, levels) = (next_slot, levels & !Levels::STARTS_FRAME);
            }
            duty_counts = next_duty_counts;
        }

        self.toggled = levels ^ steady;
        self.motors.iter_mut().for_each(Motor::end_frame);
        let Rhythm { gap_slots, phase_half_slots, .. } = &mut self.rhythm;
        *phase_half_slots =
            (*phase_half_slots + gap_slots.get() - 2 * SLOTS_PER_FRAME % *gap_slots) % *gap_slots;
        Ok(())
    }
}
