//! How long the beam may stay on one spot.

use crate::bench::{Bench, FRAME_S};
use pyrotwin_core::command::State;
use pyrotwin_core::{Board, Settings, StandingBeam};

fn bench() -> Bench {
    let standing_beam = StandingBeam { longest_dwell_s: 2.0, pointer_power: 0.02, longest_pointer_s: 3.0 };
    let mut bench = Bench::on(Board { standing_beam, ..Board::default() }, Settings::default());
    bench.run("G1 F600");
    bench
}

/// Sends lines at once, and gives how long the beam was lit over the next `seconds`.
fn lit_seconds(bench: &mut Bench, lines: &str, seconds: f64) -> f64 {
    let since = bench.trace.len();
    bench.write(format!("{lines}\n"));
    bench.run_seconds(seconds);
    bench.lit_seconds_since(since)
}

#[track_caller]
fn assert_about(found_s: f64, expected_s: f64) {
    assert!((found_s - expected_s).abs() < 0.5 * FRAME_S, "{found_s} s, not {expected_s}");
}

#[test]
fn an_idle_beam_is_cut_without_an_alarm_and_comes_back_with_a_move() {
    let mut bench = bench();
    assert_about(lit_seconds(&mut bench, "M3 S1000", 0.5), 0.5);
    assert!(!bench.is_quiet(), "its time is running out");
    assert_about(lit_seconds(&mut bench, "", 1.5), 0.25);
    assert!(bench.is_quiet() && bench.state() == State::Idle && bench.status().contains("|FS:0,0|"));
    assert_about(lit_seconds(&mut bench, "S900\nG4 P0.2", 0.5), 0.0);
    for axis in ["X", "Y"] {
        let burned_s = lit_seconds(&mut bench, &format!("{axis}10"), 3.0);
        assert!((1.75..1.77).contains(&burned_s), "the move, and a whole new allowance: {burned_s}");
    }
}

#[test]
fn switching_off_and_on_relights_it_for_as_long_as_it_was_dark() {
    let mut bench = bench();
    lit_seconds(&mut bench, "M3 S1000", 0.8);
    lit_seconds(&mut bench, "M5", 0.15);
    assert!((lit_seconds(&mut bench, "M3", 3.0) - 0.2).abs() < 0.001);
    lit_seconds(&mut bench, "M5", 0.01);
    assert_about(lit_seconds(&mut bench, "M3", 1.0), 0.75);
}

#[test]
fn dwells_have_their_own_allowance_however_they_are_cut_up() {
    assert!((lit_seconds(&mut bench(), "M3 S1000\nG4 P1.9\nM5", 3.0) - 1.9).abs() < 0.001);
    for lines in ["G4 P5", "G4 P1.5\nG4 P1.5", "Z40"] {
        assert_about(lit_seconds(&mut bench(), &format!("M3 S1000\n{lines}"), 6.0), 2.0);
    }
    let blinking_s = lit_seconds(&mut bench(), "M3 S1000\nG4 P1.5\nM5\nG4 P0.1\nM3\nG4 P1.5\nM5", 4.0);
    assert!((blinking_s - 2.1).abs() < 0.002, "{blinking_s}");
}

#[test]
fn stepping_to_and_fro_is_not_leaving_the_spot() {
    let lit_with = |axis: &str, stroke_mm: f64| {
        let mut bench = bench();
        bench.run(&format!(
            "M3 S1000\n{}M5",
            format!("{axis}-{stroke_mm}\nG4 P0.6\n{axis}0\nG4 P0.6\n").repeat(2)
        ));
        bench.lit_seconds_since(0)
    };
    assert!(lit_with("X", 0.05) < 2.1 && lit_with("Y", 0.05) < 2.1);
    assert!(lit_with("X", 0.06) > 2.4 && lit_with("Y", 0.06) > 2.4);
}

#[test]
fn off_and_on_in_one_breath_relights_it_too() {
    let mut bench = bench();
    lit_seconds(&mut bench, "M3 S1000", 2.0);
    assert_about(lit_seconds(&mut bench, "M5\nM3", 1.0), 0.75);
}

#[test]
fn a_pointer_may_shine_for_longer() {
    let mut bench = bench();
    assert_about(lit_seconds(&mut bench, "M3 S20", 3.1), 3.0);
    lit_seconds(&mut bench, "M5", 0.01);
    assert_about(lit_seconds(&mut bench, "M3", 3.1), 3.0);
    lit_seconds(&mut bench, "M5", 0.01);
    assert_about(lit_seconds(&mut bench, "M3 S21", 3.1), 0.75);
}

#[test]
fn the_slowest_move_stays_lit_between_its_steps() {
    let mut bench = Bench::new();
    bench.run("$100=40\nG1 F1");
    assert!(lit_seconds(&mut bench, "M3 S1000 X1 F1", 20.0) > 19.99);
}

#[test]
fn no_setting_keeps_a_standing_beam_on() {
    for setting in ["$32=0", "$30=0", "$31=5000", "$1=255"] {
        let mut bench = bench();
        bench.run(setting);
        assert_about(lit_seconds(&mut bench, "M3 S500", 2.0), 0.75);
    }
}

#[test]
fn time_spent_dark_behind_a_switch_is_not_charged() {
    let mut bench = bench();
    bench.inputs.limit_switches[0][0] = true;
    assert_about(lit_seconds(&mut bench, "M3 S1000", 1.0), 0.0);
    bench.inputs.limit_switches[0][0] = false;
    assert_about(lit_seconds(&mut bench, "", 1.0), 0.75);
}
