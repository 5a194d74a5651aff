//! Lines that begin with `$`, and Grbl's numbers for settings.

use crate::Settings;
use crate::gcode::{LineError, read_number};

/// What a `$` line asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SystemCommand<'a> {
    /// `$`: list the commands.
    Help,
    /// `$$`: list the settings.
    ListSettings,
    /// `$#`: list the offsets.
    ListOffsets,
    /// `$N`: list the start-up lines.
    ListStartupLines,
    /// `$G`: show the modes.
    ShowModes,
    /// `$I`: show the protocol's version, and the buffers' sizes.
    ShowBuild,
    /// `$I+`: name this firmware, which `$I` cannot do without upsetting senders.
    ShowFirmware,
    /// `$H`.
    Home,
    /// `$X`.
    Unlock,
    /// `$C`: enter or leave check mode.
    ToggleCheck,
    /// `$SLP`.
    Sleep,
    /// `$number=value`, with the settings that result.
    Configure(Settings),
    /// `$N0=line` or `$N1=line`.
    StoreStartupLine(usize, &'a [u8]),
    /// `$I=note`.
    StoreBuildNote(&'a [u8]),
    /// `$RST=$`, `$RST=#`, or `$RST=*` for both and all else that is stored.
    Restore {
        /// Whether the settings go back to the built-in ones.
        settings: bool,
        /// Whether the work origins and parks go back to zero.
        offsets: bool,
    },
}

impl<'a> SystemCommand<'a> {
    /// Reads what follows the `$` of a line from a [`LineBuffer`](crate::gcode::LineBuffer).
    pub fn parse(text: &'a [u8], settings: &Settings) -> Result<Self, LineError> {
        Ok(match text {
            b"" => Self::Help,
            b"$" => Self::ListSettings,
            b"#" => Self::ListOffsets,
            b"N" => Self::ListStartupLines,
            b"G" => Self::ShowModes,
            b"I" => Self::ShowBuild,
            b"I+" => Self::ShowFirmware,
            [b'H', ..] if !settings.homing => return Err(LineError::HomingDisabled),
            b"H" => Self::Home,
            b"X" => Self::Unlock,
            b"C" => Self::ToggleCheck,
            b"SLP" => Self::Sleep,
            &[b'R', b'S', b'T', b'=', what @ (b'$' | b'#' | b'*')] => {
                Self::Restore { settings: what != b'#', offsets: what != b'$' }
            }
            [b'I', b'=', note @ ..] => Self::StoreBuildNote(note),
            [b'N', rest @ ..] => match read_number(rest)? {
                (index @ 0.0..2.0, [b'=', line @ ..]) => Self::StoreStartupLine(index as usize, line),
                _ => return Err(LineError::UnknownSystemCommand),
            },
            // Grbl takes any other letter for a badly written setting number.
            [b'$' | b'#' | b'C' | b'G' | b'H' | b'I' | b'J' | b'R' | b'S' | b'X', ..] => {
                return Err(LineError::UnknownSystemCommand);
            }
            _ => {
                let (number, [b'=', rest @ ..]) = read_number(text)? else {
                    return Err(LineError::UnknownSystemCommand);
                };
                match read_number(rest)? {
                    (value, []) if (0.0..=255.0).contains(&number) => {
                        Self::Configure(with_setting(*settings, number as u8, value)?)
                    }
                    _ => return Err(LineError::UnknownSystemCommand),
                }
            }
        })
    }
}

/// One setting, by the kind of value that it holds.
pub(super) enum Setting<'a> {
    Flag(&'a mut bool),
    Byte(&'a mut u8),
    Count(&'a mut u16),
    /// Shown without decimals.
    Level(&'a mut f32),
    Measure(&'a mut f32),
    /// A measure that the motion code divides by.
    Positive(&'a mut f32),
    /// A small number of either sign.
    Ratio(&'a mut f32),
}

pub(super) fn setting(settings: &mut Settings, number: u8) -> Option<Setting<'_>> {
    let axis = usize::from(number % 10);
    Some(match number {
        0 => Setting::Byte(&mut settings.step_pulse_us),
        1 => Setting::Byte(&mut settings.idle_delay_ms),
        2 => Setting::Byte(&mut settings.step_invert_mask),
        3 => Setting::Byte(&mut settings.direction_invert_mask),
        4 => Setting::Flag(&mut settings.enable_invert),
        5 => Setting::Flag(&mut settings.limit_invert),
        6 => Setting::Flag(&mut settings.probe_invert),
        10 => Setting::Byte(&mut settings.status_mask),
        11 => Setting::Measure(&mut settings.junction_deviation_mm),
        12 => Setting::Positive(&mut settings.arc_tolerance_mm),
        13 => Setting::Flag(&mut settings.report_inches),
        20 => Setting::Flag(&mut settings.soft_limits),
        21 => Setting::Flag(&mut settings.hard_limits),
        22 => Setting::Flag(&mut settings.homing),
        23 => Setting::Byte(&mut settings.homing_low_mask),
        24 => Setting::Measure(&mut settings.homing_locate_mm_min),
        25 => Setting::Measure(&mut settings.homing_seek_mm_min),
        26 => Setting::Count(&mut settings.homing_debounce_ms),
        27 => Setting::Measure(&mut settings.homing_pull_off_mm),
        30 => Setting::Level(&mut settings.s_max),
        31 => Setting::Level(&mut settings.s_min),
        32 => Setting::Flag(&mut settings.laser_mode),
        100..=102 => Setting::Positive(&mut settings.steps_per_mm[axis]),
        110..=112 => Setting::Positive(&mut settings.max_speed_mm_min[axis]),
        120..=122 => Setting::Positive(&mut settings.acceleration_mm_s2[axis]),
        130..=132 => Setting::Measure(&mut settings.travel_mm[axis]),
        160..=162 => Setting::Measure(&mut settings.backlash_mm[axis]),
        170 => Setting::Ratio(&mut settings.skew),
        _ => return None,
    })
}

/// The settings after `$number=value`.
pub fn with_setting(mut settings: Settings, number: u8, value: f32) -> Result<Settings, LineError> {
    let range = match number {
        160..=162 => 0.0..=Settings::MAX_BACKLASH_MM,
        170 => -Settings::MAX_SKEW..=Settings::MAX_SKEW,
        _ => 0.0..=f32::INFINITY,
    };
    if !range.contains(&value) {
        return Err(LineError::NegativeValue);
    }
    match setting(&mut settings, number).ok_or(LineError::UnknownSystemCommand)? {
        Setting::Flag(flag) => *flag = value >= 1.0,
        Setting::Byte(byte) => *byte = value as u8,
        Setting::Count(count) => *count = value as u16,
        Setting::Positive(_) if value == 0.0 => return Err(LineError::NegativeValue),
        Setting::Level(measure) | Setting::Measure(measure) | Setting::Positive(measure) => *measure = value,
        Setting::Ratio(ratio) => *ratio = value,
    }
    match number {
        0 if settings.step_pulse_us < 3 => return Err(LineError::StepPulseTooShort),
        20 if settings.soft_limits && !settings.homing => return Err(LineError::SoftLimitsNeedHoming),
        _ => settings.soft_limits &= settings.homing,
    }
    Ok(settings)
}
