//! Grbl's numbers for alarms.

use crate::command::Alarm;

/// Up to 9 they are Grbl's. Ours keep clear of those that its successors have added.
const CODES: [(Alarm, u8); 15] = [
    (Alarm::HardLimit, 1),
    (Alarm::SoftLimit, 2),
    (Alarm::ResetInMotion, 3),
    (Alarm::ResetInHoming, 6),
    (Alarm::LidOpenInHoming, 7),
    (Alarm::SwitchStuck, 8),
    (Alarm::SwitchNotFound, 9),
    (Alarm::EmergencyStop, 30),
    (Alarm::FollowingError, 31),
    (Alarm::EncoderSilent, 32),
    (Alarm::EncoderReversed, 33),
    (Alarm::Smoke, 34),
    (Alarm::Overheat, 35),
    (Alarm::Watchdog, 36),
    (Alarm::BrownOut, 37),
];

/// The alarm that Grbl's `ALARM:N` stands for.
pub fn alarm_of_code(code: u8) -> Option<Alarm> {
    CODES.iter().find(|entry| entry.1 == code).map(|entry| entry.0)
}

/// The N in an alarm's `ALARM:N`.
pub fn code_of_alarm(alarm: Alarm) -> u8 {
    CODES.iter().find(|entry| entry.0 == alarm).map_or(0, |entry| entry.1)
}
