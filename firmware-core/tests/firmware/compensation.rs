//! Skew and backlash.

use crate::bench::Bench;
use crate::stopping::homing_machine;
use pyrotwin_core::command::{Alarm, Readout};

#[test]
fn skew_takes_one_x_step_back_for_every_26_of_y() {
    let mut bench = Bench::new();
    bench.run("$170=0.0384615\nG0 Y26");
    assert_eq!(bench.steps, [-100, 2600, 0]);
    assert!(bench.status().contains("MPos:0.000,26.000,0.000"));
    assert!(bench.ask("$$").contains(&"$170=0.03846".into()));
    bench.run("$170=-0.1\nG91 G0 Y1");
    assert_eq!(bench.steps, [-90, 2700, 0], "a new skew moves nothing by itself");
}

#[test]
fn homing_and_soft_limits_go_by_the_rails() {
    let mut bench = homing_machine();
    bench.run("$170=0.1\n$H");
    assert_eq!(bench.steps, [-2900, -1134, 0]);
    let [x_mm, y_mm, _] = bench.firmware.readout().position_mm();
    assert!((x_mm + 218.9).abs() < 0.001 && y_mm == -199.0);
    bench.run("G91 G0 Y9");
    bench.write("Y2\n");
    bench.run_seconds(0.5);
    assert_eq!((bench.alarm(), bench.steps[0]), (Some(Alarm::SoftLimit), -2990));
}

#[test]
fn backlash_is_taken_up_at_each_reversal_and_never_reported() {
    let mut bench = Bench::new();
    bench.run("$160=0.25\n$161=0.1\nG0 X5 Y5");
    assert_eq!(bench.steps, [513, 505, 0]);
    let since = bench.trace.len();
    bench.run("G1 X4.99 F60\nG4 P0.05");
    assert_eq!(bench.steps, [487, 505, 0]);
    let moving_frames =
        bench.trace[since..].iter().filter(|sample| (488..513).contains(&sample.steps[0])).count();
    assert!((24..=26).contains(&moving_frames), "40 mm/s is a step a frame: {moving_frames}");
    assert!(bench.status().contains("MPos:4.990,5.000,0.000") && bench.closest_pulses_ns >= 33_000);
    bench.run("$160=0\n$161=0\nG0 X10 Y10");
    assert_eq!(bench.steps, [1000, 1000, 0]);
}

#[test]
fn coarse_steps_take_up_backlash_no_faster() {
    let mut bench = Bench::new();
    bench.run("$100=20\n$160=2\nG0 X0.05\nG4 P0.1");
    let moving_frames = bench.trace.iter().filter(|sample| (1..21).contains(&sample.steps[0])).count();
    assert!((95..=105).contains(&moving_frames), "1 mm at 40 mm/s: {moving_frames}");
}

#[test]
fn an_alarm_stops_a_take_up_that_is_under_way() {
    let mut bench = Bench::new();
    bench.run("$1=0\n$120=100000");
    bench.run("$100=20\n$160=2\n$161=2\n$162=2");
    bench.ask("G0 X0.05");
    bench.run_until(|bench| bench.steps[0] == 19);
    bench.run_frames(2);
    assert!(!bench.is_quiet());
    bench.inputs.emergency_stop = true;
    bench.run_seconds(0.1);
    assert_eq!(bench.steps[0], 19);
}

#[test]
fn values_that_no_machine_has_are_refused() {
    for line in ["$160=2.1", "$161=-0.1", "$170=0.21", "$170=-0.21"] {
        assert_eq!(Bench::new().ask(line), ["error:4"], "{line}");
    }
}
