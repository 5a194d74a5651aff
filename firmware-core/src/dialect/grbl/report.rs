//! Grbl's wording for status, modes, offsets and settings.

use super::system::{Setting, setting};
use crate::command::{Hindrance, Readout, State};
use crate::dialect::Port;
use crate::gcode::{Interpreter, MM_PER_INCH, Offsets};
use crate::path::Plane;
use crate::{Point, Settings};
use core::fmt::{self, Display, Formatter};

/// A number and its count of decimals. It keeps Rust's large float printer out of a chip's flash.
struct Fixed(f32, u32);

impl Display for Fixed {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Self(value, decimals) = *self;
        let scale = 10_u32.pow(decimals);
        let units = (value.abs() * scale as f32 + 0.5) as u32;
        let sign = if value < 0.0 && units > 0 { "-" } else { "" };
        write!(out, "{sign}{}", units / scale)?;
        if decimals > 0 {
            write!(out, ".{:0width$}", units % scale, width = decimals as usize)?;
        }
        Ok(())
    }
}

fn length(length_mm: f32, settings: &Settings) -> Fixed {
    if settings.report_inches { Fixed(length_mm / MM_PER_INCH, 4) } else { Fixed(length_mm, 3) }
}

fn speed(speed_mm_min: f32, settings: &Settings) -> Fixed {
    if settings.report_inches { Fixed(speed_mm_min / MM_PER_INCH, 1) } else { Fixed(speed_mm_min, 0) }
}

fn point(point_mm: Point, settings: &Settings) -> impl Display {
    let [x, y, z] = point_mm.map(|length_mm| length(length_mm, settings));
    fmt::from_fn(move |out| write!(out, "{x},{y},{z}"))
}

pub(super) fn send_status(port: &mut Port, machine: &impl Readout, interpreter: &Interpreter) {
    let settings = machine.settings();
    let state = match machine.state() {
        State::Braking if machine.is_held_by_lid() => "Door:2",
        State::Held if machine.hindrance() == Some(Hindrance::LidOpen) => "Door:1",
        State::Held if machine.is_held_by_lid() => "Door:0",
        State::Idle => "Idle",
        State::Running => "Run",
        State::Jogging => "Jog",
        State::Braking => "Hold:1",
        State::Held => "Hold:0",
        State::Homing => "Home",
        State::Locked => "Alarm",
    };
    let (label, origin_mm) = if settings.status_mask & 1 == 1 {
        ("MPos", Point::default())
    } else {
        ("WPos", interpreter.work_origin_mm())
    };
    let position_mm = machine.position_mm();
    port.send_text(format_args!(
        "<{state}|{label}:{}|FS:{},{}>\r\n",
        point(core::array::from_fn(|axis| position_mm[axis] - origin_mm[axis]), settings),
        speed(machine.speed_mm_s() * 60.0, settings),
        Fixed(machine.power() * settings.s_max, 0),
    ));
}

pub(super) fn send_modes(port: &mut Port, interpreter: &Interpreter, settings: &Settings) {
    let modes = &interpreter.modes;
    let plane = match modes.plane {
        Plane::Xy => 17,
        Plane::Zx => 18,
        Plane::Yz => 19,
    };
    let air = match (modes.mist, modes.flood) {
        (false, false) => "M9",
        (true, false) => "M7",
        (false, true) => "M8",
        (true, true) => "M7 M8",
    };
    port.send_text(format_args!(
        "[GC:G{} G{} G{plane} G{} G{} G{} M{} {air} T{} F{} S{}]\r\n",
        modes.motion as u8,
        54 + modes.system,
        if modes.inches { 20 } else { 21 },
        if modes.relative { 91 } else { 90 },
        if modes.inverse_time { 93 } else { 94 },
        modes.laser as u8,
        modes.tool,
        speed(modes.feed, settings),
        Fixed(modes.s_value, 0),
    ));
}

/// Sends row `row` of the `$#` list. Gives false past the last.
pub(super) fn send_offset(port: &mut Port, row: u8, offsets: &Offsets, settings: &Settings) -> bool {
    let mut send = |code: u8, point_mm: Point| {
        port.send_text(format_args!("[G{code}:{}]\r\n", point(point_mm, settings)))
    };
    match row {
        0..=5 => send(54 + row, offsets.systems_mm[usize::from(row)]),
        6 => send(28, offsets.parks_mm[0]),
        7 => send(30, offsets.parks_mm[1]),
        8 => send(92, offsets.shift_mm),
        9 => port.send_text(format_args!("[TLO:{}]\r\n", length(offsets.tool_length_mm, settings))),
        // There is no probe, but senders expect its row.
        10 => port.send_text(format_args!("[PRB:{}:0]\r\n", point(Point::default(), settings))),
        _ => return false,
    }
    true
}

/// Sends setting `number`, if there is one. Gives false past the last.
pub(super) fn send_setting(port: &mut Port, number: u8, settings: &Settings) -> bool {
    let value = match setting(&mut { *settings }, number) {
        None => return number < u8::MAX,
        Some(Setting::Flag(flag)) => Fixed(f32::from(u8::from(*flag)), 0),
        Some(Setting::Byte(byte)) => Fixed(f32::from(*byte), 0),
        Some(Setting::Count(count)) => Fixed(f32::from(*count), 0),
        Some(Setting::Level(level)) => Fixed(*level, 0),
        Some(Setting::Measure(measure) | Setting::Positive(measure)) => Fixed(*measure, 3),
        Some(Setting::Ratio(ratio)) => Fixed(*ratio, 5),
    };
    port.send_text(format_args!("${number}={value}\r\n"));
    true
}
