//! Random faults, and a random operator.

use super::dice::Dice;
use super::jobs::{SIDE_MM, reckless_line, setting};
use crate::format::{Action, Effect, Event};
use pyrotwin_catalog::machine::AxisName;
use pyrotwin_core::pins::End;
use pyrotwin_twin::Way;

/// The door, the overrides and the air.
const REAL_TIME_BYTES: [u8; 9] = [0x84, 0x90, 0x91, 0x91, 0x92, 0x97, 0x9A, 0x9B, 0xA0];
const CONSOLE_LINES: [&str; 5] =
    ["G4 P0\n$C", "G4 P0\n$SLP", "G4 P0\n$RST=*", "G4 P0\n$N0=G91 G1 X2 F900 M3 S1000", "$N1=G1 F9 M3 S1000"];

/// A fault or an operator's act at some time, place or line, and often what the operator does next.
pub(super) fn incident(dice: &mut Dice, has_sensors: bool, job_lines: u32) -> Vec<Event> {
    let action = match dice.below(10) {
        0..=2 if has_sensors => sensor_fault(dice),
        0..=6 => fault(dice),
        _ => operator(dice),
    };
    let mut event = Event::at(dice.between(0.0, 3.0), action);
    match dice.below(8) {
        0 => (event.at_s, event.at_x) = (None, Some(dice.between(2.0, SIDE_MM))),
        1 => (event.at_s, event.at_y) = (None, Some(dice.between(2.0, SIDE_MM))),
        2 => (event.at_s, event.at_line) = (None, Some(1 + dice.below(job_lines) as usize)),
        _ => {}
    }
    if matches!(event.action.effect(), Effect::Begin(begun) if begun.can_be_ended()) && !dice.one_in(3) {
        event.for_s = Some(dice.pick(&[0.0002, 0.002, 0.03, 0.3, 2.0]));
    }

    let goes_on = Action::Send(format!("G90 G1 F3000 M3 S1000\n{}", reckless_line(dice)));
    let recovery = match dice.below(5) {
        0 => vec![Action::Resume],
        1 => vec![Action::Reset, Action::Unlock, goes_on],
        2 if has_sensors => vec![Action::Reset, Action::Home, goes_on],
        _ => Vec::new(),
    };
    let soon = |action: Action| Event {
        at_s: None,
        after_s: Some(dice.pick(&[0.0, 0.05, 0.5])),
        ..Event::at(0.0, action)
    };
    [event].into_iter().chain(recovery.into_iter().map(soon)).collect()
}

fn fault(dice: &mut Dice) -> Action {
    let (axis, way) =
        (dice.pick(&[AxisName::X, AxisName::Y]), dice.pick(&[Way::ToMachine, Way::ToMachine, Way::ToHost]));
    let (count, after) = (dice.pick(&[1, 1, 3, 30]), dice.pick(&["", "", "X", "M", "\n"]).to_owned());
    match dice.below(20) {
        0..=3 => Action::BeltSlip { axis, mm: dice.between(-6.0, 6.0) },
        4 => Action::BeltSlip { axis, mm: dice.between(-20.0, 20.0) },
        5 => Action::SlackBelt { axis, pretension_n: dice.between(0.1, 3.0) },
        6 => Action::BrokenBelt { axis },
        7 => Action::Jam { axis },
        8 => Action::Friction { axis, newtons: dice.between(1.0, 60.0) },
        9 => Action::LoosePlaque {
            slide_mm: [0; 2].map(|_| dice.between(-3.0, 3.0)),
            turn_deg: dice.between(-5.0, 5.0),
        },
        10 => Action::WarpedPlaque { rise_mm: dice.between(-2.0, 4.0) },
        11 if dice.one_in(2) => Action::Defocus { mm: dice.between(-5.0, 5.0) },
        11 => Action::WeakDiode { share: dice.between(0.0, 1.0) },
        12 => Action::Flame,
        13 => Action::BrownOut,
        14 | 15 => Action::HangFirmware,
        16 => Action::LoseBytes { count, after, way },
        17 => Action::CorruptBytes { count, flip_bits: 1 + dice.below(255) as u8, after, way },
        _ => Action::CutCable,
    }
}

fn sensor_fault(dice: &mut Dice) -> Action {
    let (axis, end) = (dice.pick(&[AxisName::X, AxisName::Y]), dice.pick(&[End::Low, End::High]));
    match dice.below(10) {
        0 => Action::EncoderDropout { axis },
        1 => Action::EncoderNoise { axis, counts: dice.pick(&[1, 4, 30, 400]) },
        2 => Action::EncoderReversal { axis },
        3 => Action::StuckSwitch { axis, end },
        4 => Action::BrokenSwitch { axis, end },
        5 => Action::NoisySwitch { axis, end },
        6 => Action::FailedFan,
        7 => Action::FailedCooling,
        _ => Action::OpenLid,
    }
}

fn operator(dice: &mut Dice) -> Action {
    match dice.below(15) {
        0 | 1 => Action::EmergencyStop,
        2 | 3 => Action::Hold,
        4 => Action::Resume,
        5 => Action::Reset,
        6 => Action::Home,
        7 => Action::Unlock,
        8 => Action::Jog { x: dice.between(-50.0, 50.0), y: dice.between(-50.0, 50.0), mm_min: 3000.0 },
        9 => Action::CancelJog,
        10 => Action::Send(setting(dice)),
        11 | 12 => Action::Bytes(vec![dice.pick(&REAL_TIME_BYTES); dice.pick(&[1, 1, 10])]),
        13 => Action::Send(dice.pick(&CONSOLE_LINES).into()),
        _ => Action::Send(reckless_line(dice)),
    }
}
