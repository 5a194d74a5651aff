use crate::bench::{Bench, seeded};
use proptest::prelude::*;
use pyrotwin_core::Settings;

fn slowest_between(bench: &Bench, x_steps: std::ops::Range<i32>) -> f32 {
    bench.between(x_steps).iter().map(|sample| sample.speed_mm_s).fold(f32::MAX, f32::min)
}

#[test]
fn a_line_takes_its_length_over_its_feed_and_one_ramp() {
    let mut bench = Bench::new();
    bench.run("G1 X100 F3000");
    assert!((bench.moving_seconds() - 2.05).abs() < 0.001);
}

#[test]
fn the_head_does_not_slow_between_moves_in_line() {
    let mut bench = Bench::new();
    bench.run(&(1..=100).map(|x| format!("G1 X{x} F3000\n")).collect::<String>());
    assert!(slowest_between(&bench, 500..9500) > 49.9);
}

#[test]
fn look_ahead_limits_speed_to_what_can_stop_within_the_queue() {
    let mut bench = Bench::new();
    bench.run(&(1..=400).map(|x| format!("G1 X{} F6000\n", f64::from(x) * 0.05)).collect::<String>());
    // Fourteen known blocks of 0.05 mm beyond the current one: v = sqrt(2 x 1000 x 0.7) = 37.4 mm/s.
    let speeds = bench.between(500..1500);
    assert!(speeds.iter().all(|sample| (36.0..39.0).contains(&sample.speed_mm_s)));
}

#[test]
fn junction_deviation_sets_the_speed_of_a_corner() {
    let seconds_with = |junction_deviation_mm| {
        let mut bench = Bench::with(Settings { junction_deviation_mm, ..Settings::default() });
        bench.run("G1 X20 F3000\nY20");
        bench.moving_seconds()
    };
    // A right angle: r = 2.414 d and a = 1414, so d = 0.1 gives 18.5 mm/s. Slowing from 50 to v and
    // back costs (50 - v)^2 / 50000 seconds.
    assert!((seconds_with(0.0) - 0.9).abs() < 0.001);
    assert!((seconds_with(0.1) - 0.8699).abs() < 0.001);
}

#[test]
fn arcs_keep_their_radius_and_turn_the_right_way_in_every_plane() {
    for (program, [first, second]) in
        [("G17 G2 X20 I10 F3000", [0, 1]), ("G18 G2 Z20 K10 F3000", [2, 0]), ("G19 G2 Y20 R10 F3000", [1, 2])]
    {
        let mut bench = Bench::new();
        bench.run(program);
        for sample in &bench.trace {
            let radius = f64::from(sample.steps[first] - 1000).hypot(f64::from(sample.steps[second]));
            assert!((radius - 1000.0).abs() < 1.7, "{program}: {radius}");
        }
        assert_eq!(bench.trace.iter().map(|sample| sample.steps[second]).max(), Some(1000), "{program}");
    }
}

#[test]
fn a_negative_radius_goes_the_long_way_round() {
    let mut bench = Bench::new();
    bench.run("G2 X10 Y10 R-10 F3000");
    assert_eq!(bench.trace.iter().map(|sample| sample.steps[1]).max(), Some(2000));
}

#[test]
fn a_helix_climbs_evenly() {
    let mut bench = Bench::new();
    bench.run("G3 X0 Z4 I5 F3000");
    let half_way = bench.trace.iter().find(|sample| sample.steps[2] == 200).unwrap();
    assert!(half_way.steps[0] >= 999);
    assert_eq!(bench.steps, [0, 0, 400]);
}

#[test]
fn inverse_time_gives_lines_and_arcs_their_duration() {
    for program in ["G93 G1 X10 F30", "G93 G2 X10 I5 F30"] {
        let mut bench = Bench::new();
        bench.run(program);
        assert!((bench.moving_seconds() - 2.0).abs() < 0.03, "{program}");
    }
}

#[test]
fn a_very_slow_move_keeps_its_pace_over_a_long_distance() {
    let mut bench = Bench::new();
    bench.ask("G1 X400 F1");
    bench.run_seconds(60.0);
    assert_eq!(bench.steps[0], 100);
}

#[test]
fn no_setting_steps_faster_than_the_drivers_allow() {
    let mut bench = Bench::new();
    bench.run("$110=1000000\n$120=1000000\nG0 X300");
    assert!((bench.moving_seconds() - 1.0).abs() < 0.002, "30,000 steps at 30 kHz");
}

#[test]
fn motors_are_released_after_the_idle_delay() {
    let mut bench = Bench::new();
    bench.run("G0 X1");
    bench.run_seconds(0.02);
    assert!(bench.outputs.motors_enabled);
    bench.run_seconds(0.01);
    assert!(!bench.outputs.motors_enabled);
}

#[test]
fn the_firmware_leaves_most_of_a_32_kb_chip_free() {
    assert!(size_of_val(&Bench::new().firmware) <= 8 * 1024);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_path_ends_on_its_step_within_speed_and_acceleration(
        moves in prop::collection::vec((-800..800, -800..800, 100..9000), 1..25),
    ) {
        let mut bench = Bench::new();
        let line = |&(x, y, feed): &(i32, i32, i32)| {
            format!("G1 X{} Y{} F{feed}\n", f64::from(x) / 100.0, f64::from(y) / 100.0)
        };
        bench.run(&moves.iter().map(line).collect::<String>());
        let (x, y, _) = *moves.last().unwrap();
        prop_assert_eq!(bench.steps, [x, y, 0]);

        // Over 20 ms, 100 mm/s is 200 steps. A change of 1000 mm/s2 is 40 steps between windows,
        // and a corner adds a jump of up to 7 mm/s, or 14 steps.
        let windows: Vec<_> = bench.trace.iter().step_by(80).map(|sample| sample.steps).collect();
        for window in windows.windows(3) {
            for ((first, second), third) in window[0].iter().zip(window[1]).zip(window[2]) {
                prop_assert!((second - first).abs() <= 201);
                prop_assert!((third - 2 * second + first).abs() <= 56);
            }
        }
    }
}

#[test]
fn only_a_head_that_is_slow_for_want_of_lines_is_starving() {
    let mut bench = Bench::new();
    assert!(bench.firmware.is_starving());
    bench.ask("G1 X50 F600");
    bench.run_seconds(0.1);
    assert!(!bench.firmware.is_starving(), "it is at full speed");

    let mut bench = Bench::new();
    bench.write("G91 G0 X9\n".to_owned() + &"X9\n".repeat(14));
    bench.run_frames(2);
    assert!(!bench.firmware.is_starving(), "its planner is full");
}

#[test]
fn the_frames_of_a_dark_dwell_may_be_skipped() {
    let mut bench = Bench::new();
    bench.write("G4 P2\n");
    bench.run_frames(5);
    assert_eq!(bench.firmware.quiet_until_ns(), 2_000_250_000);
}
