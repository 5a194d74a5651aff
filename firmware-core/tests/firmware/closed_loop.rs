//! The closed loop, on a stiff and weightless axis. The scenarios run it against real physics.

use crate::bench::{Bench, FRAME_S};
use pyrotwin_core::command::{Alarm, Readout, State};
use pyrotwin_core::{Board, ClosedLoop, Settings};

const LOOP: ClosedLoop = ClosedLoop {
    counts_per_mm: [40.0; 2],
    steps_per_mm: [100.0; 2],
    correct_up_to_mm: 5.0,
    dark_beyond_mm: 0.5,
};

fn board() -> Board {
    Board { closed_loop: Some(LOOP), max_step_rate_hz: 16_000, ..Board::default() }
}

fn idle() -> Bench {
    Bench::on(board(), Settings::default())
}

fn burning(line: &str) -> Bench {
    let mut bench = idle();
    bench.ask(&format!("M3 S1000 G1 {line}"));
    bench.run_seconds(0.3);
    bench
}

fn slip(bench: &mut Bench, motor: usize, by_mm: f64) {
    bench.encoders[motor].carriage_steps += 100.0 * by_mm;
}

/// True less believed.
fn error_mm(bench: &Bench, motor: usize) -> f64 {
    bench.encoders[motor].carriage_steps / 100.0 - f64::from(bench.firmware.readout().position_mm()[motor])
}

fn finish(bench: &mut Bench) {
    bench.settle();
    bench.run_seconds(0.5);
}

#[test]
fn a_sound_machine_gets_no_extra_step_and_no_dark_frame_at_any_lag() {
    for input_lag_frames in [0, 1, 31] {
        let mut bench = Bench::on(Board { input_lag_frames, ..board() }, Settings::default());
        bench.run("G1 F6000 M3 S1000");
        let since = bench.trace.len();
        bench.run("X50\nY30\nX0Y0");
        assert!(bench.trace[since..].iter().all(|sample| sample.duty == 1000));
        let pulses: i32 =
            bench.trace.windows(2).map(|pair| (pair[1].steps[0] - pair[0].steps[0]).abs()).sum();
        assert_eq!((pulses, bench.steps), (10_000, [0; 3]));
    }
}

#[test]
fn counters_may_start_anywhere_and_wrap() {
    let mut bench = idle();
    bench.encoders[0].zero_counts = i32::MAX - 100;
    bench.run_frames(3);
    bench.firmware = idle().firmware;
    bench.low_switches = [Some(-100), Some(-100), None];
    bench.run_frames(1);
    bench.reset();
    bench.run("$22=1\n$23=3\n$H\nG91 G0 X20");
    assert_eq!((bench.alarm(), bench.steps[0]), (None, 2000));
}

#[test]
fn a_slip_of_up_to_5_mm_is_made_up_on_the_move_and_in_the_dark() {
    for (motor, by_mm) in [(0, 2.0), (0, -5.0), (1, 5.0), (1, -0.45)] {
        let mut bench = burning("X30 F1200");
        slip(&mut bench, motor, by_mm);
        let since = bench.trace.len();
        bench.run_frames(2);
        while bench.trace.len() < since + 1600 {
            bench.run_frames(1);
            assert!(bench.duty() == 0 || error_mm(&bench, motor).abs() < 0.3, "{by_mm}");
        }
        let dark_s = 0.4 - bench.lit_seconds_since(since);
        assert!((dark_s - by_mm.abs() / 30.0).abs() < 0.012, "{by_mm} mm at 30 mm/s, not {dark_s} s");
        assert!(bench.state() == State::Running && error_mm(&bench, motor).abs() < 0.04);
        finish(&mut bench);
        assert_eq!((bench.alarm(), bench.firmware.readout().position_mm()), (None, [30.0, 0.0, 0.0]));
        assert!(error_mm(&bench, motor).abs() < 0.03 && bench.closest_pulses_ns >= 62_500);
    }
}

#[test]
fn the_beam_goes_by_the_distance_on_both_axes_together() {
    let stays_lit = |x_mm, y_mm| {
        let mut bench = burning("X30 F1200");
        let since = bench.trace.len();
        slip(&mut bench, 0, x_mm);
        slip(&mut bench, 1, y_mm);
        bench.run_frames(800);
        bench.trace[since..].iter().all(|sample| sample.duty > 0)
    };
    assert!(stays_lit(0.35, 0.0) && stays_lit(0.0, -0.35) && stays_lit(0.25, 0.25));
    assert!(!stays_lit(0.33, -0.33) && !stays_lit(0.45, 0.0) && !stays_lit(0.0, 0.45));
}

#[test]
fn corrections_never_crowd_the_driver_even_at_its_top_speed() {
    for (feed, by_mm) in [(9600, -2.0), (9600, 2.0), (8500, -3.0), (5000, -1.0), (1800, 4.0)] {
        let mut bench = idle();
        bench.ask("$110=20000");
        bench.ask(&format!("G1 X80 F{feed}"));
        bench.run_seconds(0.2);
        slip(&mut bench, 0, by_mm);
        finish(&mut bench);
        assert!(bench.closest_pulses_ns >= 62_400, "{feed}: {} ns", bench.closest_pulses_ns);
        assert!(error_mm(&bench, 0).abs() < 0.03 && bench.alarm().is_none(), "{feed}");
    }
}

#[test]
fn an_extra_step_is_spaced_evenly_among_the_planned_ones() {
    let mut bench = Bench::on(Board { max_step_rate_hz: 50_000, ..board() }, Settings::default());
    bench.ask("G1 X40 F4800");
    bench.run_seconds(0.2);
    slip(&mut bench, 0, -1.0);
    let mut trimmed_frames = 0;
    for _ in 0..200 {
        bench.run_frames(1);
        if let [first, second, third] = bench.outputs.steps[0][..] {
            assert_eq!([second.at_ns, third.at_ns], [83_333, 166_666], "after {first:?}");
            trimmed_frames += 1;
        }
    }
    assert!(trimmed_frames > 50);
}

#[test]
fn a_planned_pulse_keeps_clear_of_an_extra_one_and_the_rest_keep_their_times() {
    let pulses = |by_mm| {
        let mut bench = Bench::on(Board { max_step_rate_hz: 2500, ..board() }, Settings::default());
        bench.ask("G1 X9 F333");
        slip(&mut bench, 0, by_mm);
        bench.run_seconds(1.0);
        assert!(bench.closest_pulses_ns >= 400_000);
        [0; 40].map(|_| {
            bench.run_frames(1);
            bench.outputs.steps[0].clone()
        })
    };
    assert_eq!(pulses(-1.0), pulses(0.0));
}

#[test]
fn a_coarse_motor_does_not_hunt() {
    let coarse = ClosedLoop { counts_per_mm: [10.0; 2], steps_per_mm: [10.0; 2], ..LOOP };
    let mut bench = Bench::on(Board { closed_loop: Some(coarse), ..board() }, Settings::default());
    (bench.encoders[0].counts_per_step, bench.encoders[0].carriage_steps) = (1.0, 1.0);
    bench.run_seconds(0.5);
    assert_eq!(bench.steps, [0; 3]);
}

#[test]
fn small_errors_are_left_alone_on_the_move_and_smaller_ones_at_rest() {
    let mut bench = burning("X30 F1200");
    slip(&mut bench, 0, 0.11);
    slip(&mut bench, 1, 0.05);
    bench.settle();
    bench.run_seconds(0.07);
    assert!(bench.steps == [3000, 0, 0] && !bench.is_quiet());
    bench.run("M5\nG4 P0.5");
    assert!(error_mm(&bench, 0).abs() < 0.03 && bench.steps[1] == 0 && bench.is_quiet());
}

#[test]
fn a_head_on_a_diagonal_is_on_the_move_though_both_motors_step_at_once() {
    let mut bench = burning("X20 Y20 F600");
    slip(&mut bench, 0, 0.11);
    bench.settle();
    assert_eq!(bench.steps, [2000, 2000, 0]);
}

#[test]
fn ringing_and_jitter_move_nothing() {
    let mut bench = idle();
    for frame in 0..4000 {
        let ringing_mm = 0.2 * (f64::from(frame) * FRAME_S * 45.0 * std::f64::consts::TAU).sin();
        bench.encoders[0].carriage_steps = 100.0 * ringing_mm * f64::from(frame.min(400)) / 400.0;
        bench.encoders[1].carriage_steps = f64::from(frame % 3 - 1) * 7.5;
        bench.run_frames(1);
    }
    assert!(bench.trace.iter().all(|sample| sample.steps == [0; 3]) && bench.alarm().is_none());
}

#[test]
fn a_coarse_encoder_does_not_hunt() {
    let coarse = ClosedLoop { counts_per_mm: [4.0; 2], ..LOOP };
    let mut bench = Bench::on(Board { closed_loop: Some(coarse), ..board() }, Settings::default());
    bench.encoders[0].counts_per_step = 0.04;
    bench.run("G0 X1.12\nG4 P1");
    assert_eq!(bench.steps[0], 112);
    slip(&mut bench, 0, 0.3);
    bench.run_seconds(1.0);
    assert!(bench.steps[0] < 112, "but a real slip is still seen");
}

#[test]
fn a_push_at_rest_wakes_the_motors_and_does_not_renew_a_standing_beam() {
    let mut bench = idle();
    bench.run("G4 P0.1");
    assert!(bench.is_quiet() && !bench.outputs.motors_enabled);
    slip(&mut bench, 1, 0.05);
    bench.run_frames(3);
    assert!(!bench.is_quiet(), "the estimate is still moving");
    bench.run("G1 F60 M3 S1000\nG4 P0");
    bench.run_seconds(0.5);
    slip(&mut bench, 0, 0.3);
    bench.run_seconds(1.0);
    assert!(error_mm(&bench, 0).abs() < 0.03 && bench.lit_seconds_since(0) < 0.76);
}

#[test]
fn many_small_slips_do_not_add_up_to_an_alarm() {
    let mut bench = burning("X100 F1200");
    for _ in 0..8 {
        slip(&mut bench, 0, -4.0);
        bench.run_seconds(0.4);
    }
    finish(&mut bench);
    assert!(error_mm(&bench, 0).abs() < 0.03 && bench.alarm().is_none());
}

#[test]
fn slips_that_come_as_fast_as_they_are_made_up_do() {
    let mut bench = burning("X100 F1200");
    while bench.alarm().is_none() && bench.state() == State::Running {
        let behind_mm = -1.0 - error_mm(&bench, 1);
        slip(&mut bench, 1, behind_mm.min(0.0) * 0.5);
        bench.run_frames(20);
    }
    assert_eq!(bench.alarm(), Some(Alarm::FollowingError));
    assert!((1000..1003).contains(&bench.steps[1]), "twice the largest slip: {:?}", bench.steps);
}

#[test]
fn a_larger_slip_locks_the_machine_until_it_is_homed() {
    let mut bench = burning("X30 F1200");
    slip(&mut bench, 1, -5.3);
    bench.run_frames(3);
    assert_eq!((bench.take_lines()[0].as_str(), bench.duty()), ("ALARM:31", 0));
    let steps = bench.steps;
    slip(&mut bench, 1, 5.3);
    bench.reset();
    assert_eq!(bench.ask("$X"), ["[MSG:Position lost: '$H' to unlock]", "error:9"]);
    assert_eq!((bench.alarm(), bench.steps), (Some(Alarm::FollowingError), steps));

    slip(&mut bench, 1, 20.0);
    bench.run("$22=1\n$23=3");
    bench.write("$H\n");
    bench.run_seconds(0.1);
    assert_eq!(bench.state(), State::Homing);
    bench.reset();
    assert_eq!(bench.ask("$X")[1], "error:9", "a homing that was only begun is not enough");

    bench.low_switches = [Some(-100), Some(-100), None];
    bench.write("$H\n");
    bench.run_seconds(0.1);
    slip(&mut bench, 1, 3.0);
    bench.settle();
    bench.run("M3 S1000 G91 G1 X1 F600\nG4 P0.3");
    assert_eq!((bench.duty(), bench.steps), (1000, [100, 0, 0]), "the switches outrank a slip on the way");
}

#[test]
fn a_slip_of_one_axis_while_the_other_homes_is_made_up() {
    let mut bench = Bench::on(board(), Settings { homing: true, homing_low_mask: 3, ..Settings::default() });
    bench.low_switches = [Some(-100), Some(-900), None];
    bench.write("$H\n");
    bench.run_until(|bench| bench.steps[1] < -100);
    slip(&mut bench, 0, 3.0);
    finish(&mut bench);
    assert!(bench.alarm().is_none() && bench.encoders[0].carriage_steps.abs() < 3.0);
}

#[test]
fn an_encoder_that_was_silent_when_the_machine_stopped_is_not_believed() {
    let reply_after = |silent_frames| {
        let mut bench = burning("X30 F1200");
        bench.encoders[0].grip = 0.0;
        bench.run_frames(silent_frames);
        bench.reset();
        bench.ask("$X").remove(1)
    };
    assert_eq!([40, 200].map(reply_after), ["ok", "error:9"]);
}

#[test]
fn a_dead_encoder_is_dark_before_the_head_strays_and_is_named() {
    for line in ["X90 F6000", "X30 F60", "X-30 F600"] {
        let mut bench = burning(line);
        bench.encoders[0].grip = 0.0;
        let steps = bench.steps[0];
        while bench.state() == State::Running {
            bench.run_frames(1);
            let astray_mm = bench.steps[0] as f32 / 100.0 - bench.firmware.readout().position_mm()[0];
            assert!(bench.duty() == 0 || astray_mm.abs() < 0.45, "{line}");
        }
        assert_eq!(bench.alarm(), Some(Alarm::EncoderSilent), "{line}");
        assert!((525..=560).contains(&(bench.steps[0] - steps).abs()), "{line}: {:?}", bench.steps);
    }
}

#[test]
fn a_dead_encoder_cannot_hide_behind_short_moves() {
    let mut bench = idle();
    bench.encoders[1].grip = 0.0;
    bench.write("G0Y.3\nY0\nY.3\nY0\nY.3\nY0\nY.3\nY0\nY.3\nY0\nY.3\nY0\nY.3\nY0\nY.3\nY0\nY.3\nY0\nY.3\n");
    bench.run_seconds(2.0);
    assert_eq!(bench.alarm(), Some(Alarm::EncoderSilent));
}

#[test]
fn steps_too_small_for_the_encoder_are_no_fault() {
    let mut bench = idle();
    bench.run(&"G0X.01\nX0\n".repeat(300));
    assert_eq!(bench.alarm(), None);
}

#[test]
fn a_reversed_encoder_is_named_and_a_slip_against_the_move_is_not_taken_for_one() {
    let alarm_with = |grip, line| {
        let mut bench = burning(line);
        bench.encoders[0].grip = grip;
        bench.run_until(|bench| bench.alarm().is_some());
        bench.alarm().unwrap()
    };
    for line in ["X90 F6000", "X-9 F300"] {
        assert_eq!([-1.0, -0.85, -1.15].map(|grip| alarm_with(grip, line)), [Alarm::EncoderReversed; 3]);
    }
    assert_eq!([-0.75, -1.25, 0.3].map(|grip| alarm_with(grip, "X90 F6000")), [Alarm::FollowingError; 3]);
}

#[test]
fn a_brief_stall_after_a_large_slip_is_not_blamed_on_the_encoder() {
    let mut bench = burning("X90 F6000");
    slip(&mut bench, 0, -4.0);
    bench.encoders[0].grip = 0.0;
    bench.run_until(|bench| bench.alarm().is_some());
    assert_eq!(bench.alarm(), Some(Alarm::FollowingError));
}

#[test]
fn nothing_is_corrected_under_an_open_lid_until_the_operator_resumes() {
    let mut bench = idle();
    bench.inputs.lid_open = true;
    slip(&mut bench, 0, 1.0);
    bench.run_seconds(0.3);
    bench.inputs.lid_open = false;
    bench.run_seconds(0.3);
    assert_eq!(bench.steps, [0; 3]);
    bench.write("~");
    bench.run_frames(1);
    assert!(!bench.is_quiet());
    bench.run_seconds(0.3);
    assert!(error_mm(&bench, 0).abs() < 0.03);
}

#[test]
fn unlocking_takes_the_encoders_word_and_moves_nothing() {
    for (invert_mask, x_sign, y_sign) in [(0, 1.0, 1.0), (1, -1.0, 1.0), (2, 1.0, -1.0)] {
        let mut bench =
            Bench::on(board(), Settings { direction_invert_mask: invert_mask, ..Settings::default() });
        bench.run("G0 X3 Y3");
        bench.inputs.emergency_stop = true;
        bench.run_frames(1);
        slip(&mut bench, 0, -1.2);
        slip(&mut bench, 1, 0.6);
        bench.inputs.emergency_stop = false;
        bench.run_seconds(0.2);
        bench.reset();
        let steps = bench.steps;
        bench.run("$X\nG1 F600 M3 S1000\nG4 P0.3");
        let [x_mm, y_mm, _] = bench.firmware.readout().position_mm();
        assert!((x_mm - 3.0 + 1.2 * x_sign).abs() < 0.001 && (y_mm - 3.0 - 0.6 * y_sign).abs() < 0.001);
        assert_eq!((bench.steps, bench.duty()), (steps, 1000));
        bench.run("G0 X0 Y0");
        assert!(bench.encoders.iter().all(|encoder| encoder.carriage_steps.abs() < 0.1));
    }
}

#[test]
fn unlocking_leaves_an_error_that_is_only_noise() {
    let mut bench = Bench::on(board(), Settings { homing: true, ..Settings::default() });
    slip(&mut bench, 0, 0.05);
    bench.run_frames(5);
    bench.run("$X");
    assert_eq!(bench.firmware.readout().position_mm(), [0.0; 3]);
}

#[test]
fn a_head_pushed_far_while_locked_must_be_homed_though_the_first_cause_stands() {
    let mut bench = burning("X30 F1200");
    bench.reset();
    slip(&mut bench, 0, 9.0);
    bench.run_frames(5);
    assert_eq!((bench.ask("$X")[1].as_str(), bench.alarm()), ("error:9", Some(Alarm::ResetInMotion)));
}
