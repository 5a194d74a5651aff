//! Holds, resets, limits and homing.

use crate::bench::Bench;
use pyrotwin_core::command::{Readout, State};
use pyrotwin_core::{Board, Settings};

pub(crate) fn burning() -> Bench {
    let mut bench = Bench::with(Settings { hard_limits: true, ..Settings::default() });
    bench.ask("M3 S1000 G1 X100 F3000");
    bench.run_seconds(0.5);
    assert_eq!(bench.duty(), 1000);
    bench
}

pub(crate) fn homing_machine() -> Bench {
    let mut bench = Bench::with(Settings {
        homing: true,
        homing_low_mask: 3,
        hard_limits: true,
        soft_limits: true,
        homing_seek_mm_min: 3000.0,
        ..Settings::default()
    });
    bench.low_switches = [Some(-3000), Some(-1234), None];
    bench
}

#[test]
fn a_hold_brakes_goes_dark_and_resumes_without_losing_a_step() {
    let mut bench = burning();
    let before = bench.steps[0];
    bench.write("!");
    bench.settle();
    assert_eq!((bench.state(), bench.duty()), (State::Held, 0));
    assert!((125..=400).contains(&(bench.steps[0] - before)), "1.25 mm of braking, and up to 50 ms queued");
    bench.write("~");
    bench.settle();
    assert_eq!((bench.steps[0], bench.duty()), (10_000, 1000));
}

#[test]
fn a_pause_is_dark_until_the_next_move_and_a_hold_stops_a_dwells_clock() {
    let mut bench = Bench::new();
    bench.write("G1 F600 M3 S1000 M0\nG4 P1\n");
    bench.run_seconds(0.5);
    assert_eq!((bench.state(), bench.duty()), (State::Held, 0));
    bench.write("~");
    bench.run_seconds(0.5);
    assert_eq!((bench.take_lines().len(), bench.duty()), (1, 0));
    bench.write("!");
    bench.run_seconds(2.0);
    assert_eq!((bench.take_lines().len(), bench.duty()), (0, 0));
    bench.write("~");
    bench.run_seconds(0.51);
    assert_eq!(bench.take_lines(), ["ok"]);
    bench.run("X1");
    assert_eq!(bench.duty(), 1000);
}

#[test]
fn a_reset_cuts_beam_and_steps_in_the_next_frame() {
    let mut bench = burning();
    let before = bench.steps;
    bench.write([0x18]);
    bench.run_frames(1);
    assert_eq!((bench.outputs.laser_duty_counts, bench.steps), (0, before));
    assert_eq!(bench.take_lines()[0], "ALARM:3");
    assert_eq!(bench.ask("G0 X1"), ["error:9"]);
}

#[test]
fn a_limit_switch_stops_everything_until_reset_and_unlock() {
    let mut bench = burning();
    let before = bench.steps;
    bench.inputs.limit_switches[0][1] = true;
    bench.run_frames(1);
    assert_eq!((bench.outputs.laser_duty_counts, bench.steps), (0, before));
    bench.write("$X\nG1 X0\n");
    bench.run_seconds(0.1);
    assert_eq!(bench.take_lines(), ["ALARM:1", "[MSG:Reset to continue]"]);
    assert_eq!((bench.state(), bench.steps), (State::Locked, before));

    bench.write([0x18]);
    let since = bench.trace.len();
    bench.run("$X\nG1 X0 F3000");
    assert_eq!(bench.steps[0], 0);
    assert!(bench.trace[since..].iter().all(|sample| sample.duty == 0));
}

#[test]
fn homing_finds_the_switches_in_the_dark_and_unlocks() {
    let mut bench = homing_machine();
    assert_eq!(bench.ask("G0 X-1"), ["error:9"]);
    bench.run("$H");
    assert_eq!(bench.steps, [-2900, -1134, 0]);
    assert_eq!(bench.firmware.readout().position_mm(), [-199.0, -199.0, 0.0]);
    assert!(bench.trace.iter().all(|sample| sample.duty == 0));
    bench.run("G0 X-189");
    assert_eq!(bench.steps[0], -1900);
}

#[test]
fn homing_fails_on_a_missing_or_stuck_switch() {
    for (switch, alarm) in [(None, "ALARM:9"), (Some(i32::MAX), "ALARM:8")] {
        let mut bench = homing_machine();
        bench.low_switches[1] = switch;
        bench.write("$H\n$X\nG1 X-5 F600 M3 S1000\n");
        bench.settle();
        bench.run_seconds(1.0);
        assert_eq!(bench.take_lines()[..2], [alarm, "ok"]);
        assert_eq!((bench.state(), bench.duty()), (State::Locked, 0), "the lines behind it must not act");
    }
}

#[test]
fn a_soft_limit_stops_before_the_move_that_would_cross_it() {
    let mut bench = homing_machine();
    bench.run("$H");
    bench.write("M3 S1000 G1 X-150 F6000\nX1\nX-100\n");
    bench.run_until(|bench| bench.state() == State::Locked);
    assert_eq!((bench.steps[0], bench.duty()), (2000, 0));
    assert!(bench.take_lines().contains(&"ALARM:2".into()));
}

/// Homes on switches 50 mm apart, runs `lines`, and gives whether the move after them is allowed.
fn is_inside_the_fence(lines: &str, then: &str) -> bool {
    let board = Board { between_switches_mm: Some([50.0; 2]), ..Board::default() };
    let mut bench = Bench::on(board, *homing_machine().firmware.readout().settings());
    bench.low_switches = [Some(-100), Some(-100), None];
    bench.run(&format!("$21=0\n$H\n$130=900\n$131=900\nG91 G0 X9 Y19\nG4 P0\n{lines}"));
    bench.low_switches = [None; 3];
    bench.write(format!("{then}\n"));
    bench.run_frames(2);
    bench.alarm().is_none()
}

#[test]
fn no_travel_setting_lets_a_homed_machine_plan_past_a_switch() {
    for (lines, inside, outside) in [
        ("", "X40 Y-20", ["X40.02", "Y-20.02"]),
        ("$3=1", "X-40 Y30", ["X10.02", "Y30.02"]),
        ("$3=3\n$3=2", "X-10 Y20", ["X-10.02", "Y20.02"]),
    ] {
        assert!(is_inside_the_fence(lines, inside), "{lines}");
        assert!(!outside.iter().any(|then| is_inside_the_fence(lines, then)), "{lines}");
    }
    assert!(is_inside_the_fence("$20=0", "X99"));
}

#[test]
fn the_fence_runs_back_from_a_switch_at_the_high_end() {
    let allows = |then: &str| {
        let board = Board { between_switches_mm: Some([50.0; 2]), ..Board::default() };
        let settings = Settings { homing_low_mask: 2, ..*homing_machine().firmware.readout().settings() };
        let mut bench = Bench::on(board, settings);
        bench.low_switches[1] = Some(-100);
        bench.write(format!("$H\nG0 {then}\n"));
        while bench.trace.len() < 40_000 {
            bench.inputs.limit_switches[0][1] = bench.steps[0] >= 300;
            bench.run_frames(1);
        }
        bench.alarm().is_none()
    };
    assert_eq!(["X-50", "X-50.02"].map(allows), [true, false]);
}

#[test]
fn an_overrun_cuts_the_beam_and_no_line_acts_until_a_reset() {
    let mut bench = Bench::new();
    bench.run("G1 F600 M3 S1000");
    bench.write("G91 G0 X10\n".repeat(12));
    bench.write("\n");
    bench.run_frames(2);
    bench.write("~");
    bench.run_seconds(1.0);
    assert_eq!((bench.steps[0], bench.duty()), (0, 0));
    assert_eq!(bench.take_lines(), ["error:11"; 11]);
    bench.write([0x18]);
    bench.run("G0 X1");
    assert_eq!(bench.steps[0], 100);
}
