//! Things that go wrong by themselves. Only the machine's figures are changed; nothing is injected.

use crate::support::{Burned, burn, burn_with, gcode, machine, picture};
use pyrotwin_catalog::Rect;
use pyrotwin_job::Input;

/// Two upright bars, 90 mm apart so that every row has a long, fast crossing, with room to drift.
fn bars() -> Input {
    picture(1500, 40, |x, _| if (540..550).contains(&x) || (950..960).contains(&x) { 0 } else { 255 })
}

/// How far the left bar's edge has moved between the picture's first rows and its last.
fn shear_mm(burned: &Burned) -> f64 {
    let (outline, plaque) = (burned.job.outline, burned.job.plaque);
    let edge_mm = |y_mm: f64| {
        let mut columns_mm = (0..7000).map(|step| plaque.min_mm[0] + f64::from(step) * 0.05);
        columns_mm.find(|&x_mm| burned.lightness([x_mm, x_mm + 0.05], [y_mm, y_mm + 0.45]) < 55.0).unwrap()
    };
    (edge_mm(outline.max_mm[1] - 0.45) - edge_mm(outline.min_mm[1])).abs()
}

#[test]
fn too_much_acceleration_loses_steps_and_shears_the_picture() {
    let with_acceleration = |acceleration_mm_s2| {
        let mut machine = machine("grbl");
        machine.settings.max_speed_mm_min[0] = 30_000.0;
        machine.settings.acceleration_mm_s2[0] = acceleration_mm_s2;
        burn(&machine, bars())
    };
    let (gentle, violent) = (with_acceleration(2000.0), with_acceleration(100_000.0));
    assert!(shear_mm(&gentle) < 0.11 && gentle.report.warnings.is_empty(), "{:?}", gentle.report);
    assert!(shear_mm(&violent) > 1.0 && violent.report.max_error_mm > 1.0, "{:?}", violent.report);
    assert!(violent.warns_of("X motor stalled") && !violent.warns_of("Y motor"));
    assert!(violent.report.completed && violent.report.alarms.is_empty(), "an open loop never notices");
}

#[test]
fn a_slack_belt_jumps() {
    let with_tension = |pretension_n| {
        let mut machine = machine("grbl");
        machine.settings.acceleration_mm_s2[0] = 5000.0;
        machine.x.belt.pretension_n = pretension_n;
        burn(&machine, gcode("G0 X100\nM4 S1000 G1 X110 F300\nM5"))
    };
    let (taut, slack) = (with_tension(25.0), with_tension(1.0));
    assert!(taut.report.warnings.is_empty() && (taut.report.end_mm[0] - 110.0).abs() < 0.05);
    assert!(slack.warns_of("X belt jumped") && !slack.warns_of("stalled"), "{:?}", slack.report);
    let teeth = (110.0 - slack.report.end_mm[0]) / 2.0;
    assert!(teeth.abs() > 0.9 && (teeth - teeth.round()).abs() < 0.03, "{teeth}");
}

#[test]
fn a_dense_raster_starves_at_a_low_baud_rate() {
    let pixels: String =
        (1..=1000).map(|x| format!("X{:.1}S{}\n", f64::from(x) * 0.2, 800 + x % 2)).collect();
    let at_baud = |baud| {
        let mut machine = machine("grbl");
        machine.baud = baud;
        burn(&machine, gcode(&format!("M3 G1 F3000\n{pixels}M5")))
    };
    let (fed, starved) = (at_baud(115_200), at_baud(9600));
    assert!((fed.report.machine_seconds - 4.05).abs() < 0.05 && fed.report.warnings.is_empty());
    let wire_seconds = pixels.len() as f64 / 960.0;
    assert!((starved.report.machine_seconds / wire_seconds - 1.0).abs() < 0.03, "the wire sets the pace");
    assert!(starved.warns_of("starved") && starved.report.starved_seconds > 0.8 * wire_seconds);
    let shade = |burned: &Burned| burned.lightness([50.0, 150.0], [-0.1, 0.1]);
    assert!(shade(&fed) - shade(&starved) > 15.0, "and under M3 a slow head burns darker");
}

#[test]
fn the_head_stops_at_a_hard_stop() {
    // The host trusts the profile's 10 mm from the corner, but the head was left near the right side.
    let burned =
        burn_with(&machine("grbl"), gcode("G1 X100 F3000"), |setup| setup.head_mm = Some([350.0, 10.0]));
    assert!((389.0..390.01).contains(&burned.report.end_mm[0]), "{:?}", burned.report);
    assert!(burned.warns_of("hit a hard stop") && burned.warns_of("X motor stalled"));
}

#[test]
fn a_limit_switch_ends_the_job_with_an_alarm_before_the_hard_stop() {
    let mut machine = machine("pled");
    machine.settings.steps_per_mm[0] = 80.0;
    let burned = burn(&machine, gcode("G0 X10 Y10\nM3 S1000 G1 X300 F1200\nM5"));
    assert_eq!(burned.report.alarms, ["alarm 1: the head hit a limit switch"]);
    assert!(!burned.report.completed && !burned.warns_of("hard stop"));
    assert!((383.0..383.1).contains(&burned.report.burn_bounds_mm.unwrap()[2]), "{:?}", burned.report);
}

#[test]
fn a_clamp_in_the_way_spoils_the_job() {
    let clamp = Rect::new([60.0, 0.0], [20.0, 40.0]);
    let burned =
        burn_with(&machine("grbl"), gcode("M4 S800 G1 X100 F1200"), |setup| setup.clamps.push(clamp));
    assert!(burned.warns_of("hit a clamp") && burned.report.max_error_mm > 60.0);
}
