use crate::bench::{Bench, FRAME_S};
use pyrotwin_core::command::Readout;

fn stops_near(program: &str, x_steps: i32) -> bool {
    let mut bench = Bench::new();
    bench.run(program);
    bench.between(x_steps - 50..x_steps + 50).iter().any(|sample| sample.speed_mm_s < 10.0)
}

#[test]
fn m3_holds_its_power_through_ramps_and_at_rest() {
    let mut bench = Bench::new();
    bench.run("M3 S600\nG1 X10 F3000");
    bench.run_seconds(0.1);
    assert!(bench.between(1..1001).iter().all(|sample| sample.duty == 600));
    bench.run("M5");
    assert_eq!(bench.duty(), 0);
}

#[test]
fn m4_follows_the_speed_and_is_dark_at_rest() {
    let mut bench = Bench::new();
    bench.run("M4 S800\nG1 F3000\nG4 P0.1\nX10\nG4 P0.1");
    for sample in &bench.trace {
        assert!((f32::from(sample.duty) - 800.0 * sample.speed_mm_s / 50.0).abs() <= 0.51, "{sample:?}");
    }
    let full_power_s: f64 = bench.trace.iter().map(|sample| f64::from(sample.duty) / 800.0 * FRAME_S).sum();
    assert!((full_power_s - 0.2).abs() < 0.001, "as much as 10 mm at an even 50 mm/s");
}

#[test]
fn m4_dims_when_the_machine_cannot_reach_the_feed() {
    let mut bench = Bench::new();
    bench.run("M4 S1000\nG1 X50 F12000");
    assert_eq!(bench.trace.iter().map(|sample| sample.duty).max(), Some(500));
}

#[test]
fn only_feed_modes_fire_and_m4_not_at_rest() {
    for program in [
        "M3 S1000\nG4 P0.1\nG0 X10",
        "M4 S1000\nG0 X10",
        "G1 F600\nM4 S1000\nG4 P0.1",
        "G80 M3 S1000\nG4 P0.1",
        "S1000 G1 X10 F600",
    ] {
        let mut bench = Bench::new();
        bench.run(program);
        assert!(bench.trace.iter().all(|sample| sample.duty == 0), "{program}");
    }
}

#[test]
fn under_m3_a_mode_alone_lights_and_darkens_the_beam() {
    let mut bench = Bench::new();
    bench.run("M3 S100\nG1 F600");
    assert_eq!(bench.duty(), 100);
    bench.run("G0");
    assert_eq!(bench.duty(), 0);
    bench.run("G1 X0 S300");
    assert_eq!(bench.duty(), 300, "a move of no length still sets the power");
    bench.run("M2");
    assert_eq!(bench.duty(), 0);
}

#[test]
fn the_way_to_a_park_is_dark() {
    let mut bench = Bench::new();
    bench.run("G0 X10\nG1 F600 M3 S1000\nG28");
    assert!(bench.between(1..990).iter().all(|sample| sample.duty == 0));
    bench.run("S900");
    assert_eq!(bench.duty(), 900);
    bench.run("G28");
    assert_eq!(bench.duty(), 0, "even when it is there already");
}

#[test]
fn a_new_power_stops_the_head_unless_a_move_carries_it() {
    assert!(!stops_near("M4 G1 X20 F3000 S100\nX40 S900", 2000));
    assert!(stops_near("M4 G1 X20 F3000 S100\nS900\nX40", 2000));
    assert!(stops_near("M4 G1 X20 F3000 S100\nM3 X40", 2000));
    assert!(stops_near("M4 G1 X20 F3000 S100\nM5 X40", 2000));
    assert!(stops_near("$32=0\nM3 G1 X20 F3000 S100\nX40 S900", 2000));
}

#[test]
fn outside_laser_mode_the_beam_burns_through_travel() {
    let mut bench = Bench::new();
    bench.run("$32=0\nM4 S500\nG0 X10");
    assert!(bench.between(1..1001).iter().all(|sample| sample.duty == 500));
}

#[test]
fn s_is_scaled_by_the_settings_and_never_exceeds_full_power() {
    let mut bench = Bench::new();
    bench.run("$30=255\nG1 F600 M3 S51");
    assert_eq!(bench.duty(), 200);
    bench.run("S9999");
    assert_eq!(bench.duty(), 1000);
}

#[test]
fn the_power_that_is_reported_is_the_pins_even_when_that_changes_within_a_frame() {
    let mut bench = Bench::new();
    bench.write("M3 G91 G1 F1700\nX0.3 S0\nX0.3 S900\nX0.3 S0\nX0.3 S400\nX0.3 S700\n");
    let mut changes = 0;
    for _ in 0..2000 {
        bench.run_frames(1);
        changes += usize::from(bench.duty() != bench.outputs.laser_duty_counts);
        assert_eq!(bench.firmware.readout().power(), f32::from(bench.duty()) / 1000.0);
    }
    assert!(changes >= 3, "{changes}");
}
