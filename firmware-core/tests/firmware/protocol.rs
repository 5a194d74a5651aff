//! Grbl's rules for status reports and `$` commands, beyond those that the recordings show.

use crate::bench::Bench;
use pyrotwin_core::command::{Alarm, Readout, State};
use pyrotwin_core::{Board, Cartesian, Firmware, Grbl, Settings};

const BANNER: &str = "Grbl 1.1h ['$' for help]";

fn hear(bench: &mut Bench, bytes: impl AsRef<[u8]>) -> Vec<String> {
    bench.write(bytes);
    bench.run_frames(20);
    bench.take_lines()
}

fn which_reports_hold(bench: &mut Bench, field: &str, count: usize) -> Vec<usize> {
    (0..count).filter(|_| bench.status().contains(field)).collect()
}

#[test]
fn the_offset_and_the_overrides_come_now_and_then_and_never_together() {
    assert_eq!(which_reports_hold(&mut Bench::new(), "|WCO:", 25), [0, 10, 20]);
    assert_eq!(which_reports_hold(&mut Bench::new(), "|Ov:100,100,100>", 25), [1, 11, 21]);
    let mut bench = Bench::new();
    bench.ask("G1 X90 F60");
    assert_eq!(which_reports_hold(&mut bench, "|WCO:", 65), [0, 30, 60]);
}

#[test]
fn a_change_is_in_the_next_report() {
    let mut bench = Bench::new();
    (0..3).for_each(|_| _ = bench.status());
    bench.run("G0 X2\nG92 X0.5\n$10=2");
    assert_eq!(bench.status(), "<Idle|WPos:0.500,0.000,0.000|Bf:15,128|FS:0,0|WCO:1.500,0.000,0.000>");
    bench.run("M4 M8");
    bench.write([0x91]);
    assert!(bench.status().ends_with("|Ov:110,100,100|A:CF>"));
    bench.run("$13=1");
    assert!(bench.status().ends_with("|WCO:0.0591,0.0000,0.0000>"));
}

#[test]
fn a_report_shows_pressed_inputs_and_the_room_in_the_buffers() {
    let mut bench = Bench::with(Settings { status_mask: 3, ..Settings::default() });
    hear(&mut bench, "G1 X9 F60\nX8\nG4 P0\nX7\n");
    (bench.inputs.limit_switches[1][0], bench.inputs.lid_open) = (true, true);
    bench.run_frames(1);
    let status = bench.status();
    assert!(status.contains("|Bf:13,125|") && status.contains("|Pn:YD|"), "{status}");
}

#[test]
fn the_build_is_told_as_grbl_tells_it_and_our_name_only_on_request() {
    let mut bench = Bench::new();
    bench.run("$I=shop one");
    assert_eq!(bench.ask("$I"), ["[VER:1.1h.20190830:SHOPONE]", "[OPT:V,15,128]", "ok"]);
    assert!(bench.ask("$I+")[0].starts_with("[FIRMWARE:pyrotwin "));
    assert_eq!(bench.ask(&format!("$I={}", "A".repeat(80))), ["error:14"]);
}

#[test]
fn the_state_is_judged_before_the_spelling() {
    let mut bench = Bench::new();
    assert_eq!(
        [bench.ask("$HX"), bench.ask("$N="), bench.ask("$N2=G0")],
        [["error:5"], ["error:2"], ["error:3"]]
    );
    bench.ask("$J=X90 F60");
    assert_eq!(bench.ask("$$").last().unwrap(), "ok");
    for (line, reply) in
        [("$Z", "error:8"), ("$H", "error:8"), ("$N", "error:8"), ("$GG", "error:3"), ("$X", "ok")]
    {
        assert_eq!(bench.ask(line), [reply], "{line}");
    }
}

#[test]
fn start_up_lines_run_after_a_reset_and_after_homing_but_never_in_an_alarm() {
    let mut bench = Bench::new();
    bench.low_switches = [Some(-100), Some(-100), None];
    assert_eq!(bench.ask("$N0=G5"), ["error:20"]);
    bench.run("F100\n$N0=G1\n$N1=G55\n$22=1\n$23=3");
    assert_eq!(hear(&mut bench, "\x18"), ["", BANNER, ">G1:error:22", ">G55:ok"]);
    hear(&mut bench, "G0 X50\n");
    assert_eq!(hear(&mut bench, "\x18"), ["ALARM:3", "", BANNER, "[MSG:'$H'|'$X' to unlock]"]);
    assert_eq!(bench.ask("$N0="), ["error:8"]);
    bench.write("$H\n");
    bench.run_until(|bench| bench.state() == State::Idle);
    assert_eq!(hear(&mut bench, ""), [">G1:error:22", ">G55:ok", "ok"]);
}

#[test]
fn a_start_up_line_never_lights_the_beam() {
    let mut bench = Bench::new();
    bench.run("$N0=G91 G1 X1 F600 M3 S1000");
    bench.reset();
    bench.run_seconds(0.5);
    assert_eq!((bench.steps[0], bench.lit_seconds_since(0)), (200, 0.0));
}

#[test]
fn what_is_stored_outlasts_the_power_until_it_is_restored() {
    let mut bench = Bench::new();
    bench.run("G10 L2 P2 X4\nG92 X1\n$N1=G55\n$I=A\n$110=500");
    let (memory, stored) = (bench.firmware.dialect().memory(), *bench.firmware.readout().settings());
    let firmware = Firmware::new(Grbl::with_memory(memory), Cartesian, Board::default(), stored);
    let mut bench = Bench::of(firmware.with_built_in_settings(Settings::default()));
    assert_eq!(hear(&mut bench, ""), ["", BANNER, ">G55:ok"]);
    assert!(bench.status().ends_with("|WCO:4.000,0.000,0.000>"));

    assert_eq!(hear(&mut bench, "$RST=$\n"), ["[MSG:Restoring defaults]", "ok", "", BANNER, ">G55:ok"]);
    assert_eq!(*bench.firmware.readout().settings(), Settings::default());
    assert_eq!(bench.firmware.dialect().memory().offsets.systems_mm[1][0], 4.0);
    hear(&mut bench, "$RST=*\n");
    assert_eq!(bench.firmware.dialect().memory(), Grbl::new().memory());
}

#[test]
fn check_mode_is_dark_and_still_but_heeds_the_soft_limits() {
    let mut bench = Bench::new();
    bench.run("$22=1\n$20=1\nG1 F600 M3 S500\n$C");
    let frame = bench.trace.len();
    bench.write("!");
    bench.run("S900 M8\nG4 P100\nM0\nG2 X-9 Y-9 R9\nM2");
    assert!(bench.status().starts_with("<Check|MPos:0.000,0.000,0.000|"));
    assert!(bench.trace.len() - frame < 20 && bench.lit_seconds_since(frame) == 0.0);
    assert_eq!(hear(&mut bench, "G0 X1\n"), ["ALARM:2", "[MSG:Reset to continue]"]);
    assert_eq!(hear(&mut bench, "\x18"), ["ok", "", BANNER, "[MSG:'$H'|'$X' to unlock]"]);
    bench.run("$X\nG91 G0 X-1");
    assert_eq!(bench.steps, [-100, 0, 0]);
}

#[test]
fn sleep_cuts_beam_air_and_motors_and_only_a_reset_ends_it() {
    let mut bench = Bench::with(Settings { idle_delay_ms: 255, ..Settings::default() });
    bench.run("G1 F600 M3 M8 S500");
    assert_eq!(bench.ask("$SLP"), ["ok", "[MSG:Sleeping]"]);
    assert_eq!(hear(&mut bench, "$X\n~G0 X5\n"), [""; 0]);
    assert!(bench.duty() == 0 && !bench.outputs.air_assist && !bench.outputs.motors_enabled);
    assert!(bench.status().starts_with("<Sleep|"));
    bench.reset();
    assert!(bench.status().starts_with("<Alarm|") && bench.outputs.motors_enabled);
}

#[test]
fn the_door_byte_cuts_the_beam_at_once_and_waits_for_a_resume() {
    let mut bench = Bench::new();
    bench.ask("M3 S500 G1 X20 F1200");
    bench.run_seconds(0.5);
    bench.write([0x84]);
    let frame = bench.trace.len();
    bench.run_seconds(0.5);
    assert_eq!((bench.take_lines(), bench.lit_seconds_since(frame)), (vec!["[MSG:Check Door]".into()], 0.0));
    assert!(bench.status().starts_with("<Door:0|"));
    bench.write("~");
    bench.settle();
    assert!(bench.steps[0] == 2000 && bench.lit_seconds_since(frame) > 0.4);
}

#[test]
fn lines_wait_out_a_hold() {
    let mut bench = Bench::new();
    assert_eq!(hear(&mut bench, "!$30=255\n"), [""; 0]);
    assert_eq!(hear(&mut bench, "~"), ["ok"]);
    assert_eq!(bench.firmware.readout().settings().s_max, 255.0);
}

#[test]
fn a_line_that_a_reset_cuts_short_is_still_answered() {
    let mut bench = Bench::new();
    hear(&mut bench, "G1 X9 F60\nG4 P0\nG0 X0\n");
    assert_eq!(hear(&mut bench, "\x18"), ["ALARM:3", "ok", "", BANNER, "[MSG:'$H'|'$X' to unlock]"]);
    assert_eq!(bench.alarm(), Some(Alarm::ResetInMotion));
}

#[test]
fn the_busiest_line_fits() {
    let mut bench = Bench::new();
    assert_eq!(bench.ask("M3 S9 M8 G55 G28 X1 M2"), ["[MSG:Pgm End]", "ok"]);
    assert!(!bench.outputs.air_assist && bench.between(100..101).len() > 1);
}

#[test]
fn a_firmware_that_starts_away_from_zero_reports_and_moves_from_there() {
    let firmware = Firmware::new(Grbl::new(), Cartesian, Board::default(), Settings::default());
    let mut bench = Bench::of(firmware.standing_at([3.0, 4.0, 0.0]));
    bench.run_frames(1);
    bench.take_lines();
    assert!(bench.status().contains("MPos:3.000,4.000,0.000"));
    bench.run("G0 X5");
    assert_eq!(bench.steps, [200, 0, 0]);
}
