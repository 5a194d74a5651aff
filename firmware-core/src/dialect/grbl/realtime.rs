//! The bytes that act at once, and are never part of a line.

use crate::Overrides;

/// Resets the firmware: Ctrl-X.
pub const RESET: u8 = 0x18;
/// Asks for a status.
pub const STATUS: u8 = b'?';
/// Brakes, and waits.
pub const HOLD: u8 = b'!';
/// Goes on after a hold.
pub const RESUME: u8 = b'~';
/// Acts as if the lid had been opened and closed again.
pub const DOOR: u8 = 0x84;
/// Cancels a jog.
pub const CANCEL_JOG: u8 = 0x85;
/// In a hold, makes stock Grbl stop its spindle, or start it again. Here a hold is always dark.
pub const TOGGLE_SPINDLE: u8 = 0x9E;
pub(super) const TOGGLE_FLOOD: u8 = 0xA0;
pub(super) const TOGGLE_MIST: u8 = 0xA1;

/// Each is the first of five bytes, which set 100 % or add one of `STEPS_PERCENT`.
const FEED: u8 = 0x90;
const POWER: u8 = 0x99;
const STEPS_PERCENT: [i8; 4] = [10, -10, 1, -1];
/// The first of three, which set one of `RAPID_PERCENTS`.
const RAPID: u8 = 0x95;
const RAPID_PERCENTS: [u8; 3] = [100, 50, 25];

/// Whether the firmware takes this byte out of the stream.
pub fn is_real_time(byte: u8) -> bool {
    matches!(byte, RESET | STATUS | HOLD | RESUME | 0x80..)
}

/// What a byte makes of the overrides, if it is one of theirs.
pub(super) fn overridden(mut overrides: Overrides, byte: u8) -> Option<Overrides> {
    let stepped = |percent: u8, first: u8| match byte - first {
        0 => 100,
        index => percent.saturating_add_signed(STEPS_PERCENT[usize::from(index - 1)]),
    };
    match byte {
        FEED..=0x94 => overrides.feed_percent = stepped(overrides.feed_percent, FEED),
        RAPID..=0x97 => overrides.rapid_percent = RAPID_PERCENTS[usize::from(byte - RAPID)],
        POWER..=0x9D => overrides.power_percent = stepped(overrides.power_percent, POWER),
        _ => return None,
    }
    Some(overrides)
}

/// The byte that takes `from` a step towards `to`, and what it makes of them. There is none once they
/// are as near as can be. Stock Grbl merges like bytes that arrive together, so send one at a time.
pub fn override_step(from: Overrides, to: Overrides) -> Option<(u8, Overrides)> {
    let to = to.limited();
    let towards = |first: u8, from: u8, to: u8| match i16::from(to) - i16::from(from) {
        0 => None,
        _ if to == 100 => Some(first),
        10.. => Some(first + 1),
        ..=-10 => Some(first + 2),
        1.. => Some(first + 3),
        _ => Some(first + 4),
    };
    let rapid = (RAPID..).zip(RAPID_PERCENTS).find(|&(_, percent)| percent == to.rapid_percent);
    let byte = towards(POWER, from.power_percent, to.power_percent)
        .or_else(|| towards(FEED, from.feed_percent, to.feed_percent))
        .or(rapid.filter(|&(_, percent)| percent != from.rapid_percent).map(|(byte, _)| byte))?;
    Some((byte, overridden(from, byte)?))
}
