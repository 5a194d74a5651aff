//! Virtual time: nothing about how the twin is run may change what happens.

use crate::support::{burn_with, machine, picture};
use pyrotwin_catalog::{Entry, Material, Rect};
use pyrotwin_core::command::{Readout, State};
use pyrotwin_host::Link;
use pyrotwin_plant::Setup;
use pyrotwin_twin::Twin;
use std::time::Duration;

fn twin(name: &str, lag_frames: usize) -> Twin {
    let setup = Setup::new(Rect::new([0.0; 2], [60.0; 2]));
    Twin::with_input_lag(&machine(name), &Material::load("poplar").unwrap(), &setup, lag_frames)
}

fn say(mut twin: &mut Twin, text: &str) {
    twin.write(text.as_bytes()).unwrap();
}

#[test]
fn one_thread_and_two_give_the_same_bits_and_another_seed_does_not() {
    let run = |burn_thread, seed| {
        let input = picture(50, 30, |x, y| (x * 3 + y * 4) as u8);
        let burned =
            burn_with(&machine("pled"), input, |setup| (setup.burn_thread, setup.seed) = (burn_thread, seed));
        (burned.report, burned.surface.read(0..9999, 0..9999).cells().to_vec())
    };
    let (one, other) = (run(false, 5), run(true, 6));
    assert!(one == run(true, 5));
    assert!(one.0.end_mm != other.0.end_mm && one.1 != other.1);
}

#[test]
fn skipping_quiet_frames_changes_nothing() {
    let program = "G0 X5\nG4 P3.3\nM3 S900 G1 X9 F600\nM5\nG4 P7\nM3 G1 Y4\nM5\n";
    let [mut skipping, mut plodding] = [twin("grbl", 1), twin("grbl", 1)];
    say(&mut skipping, program);
    say(&mut plodding, program);
    // The last move is under way at 10.9 s, so a frame lost or gained would show.
    skipping.run_until(Duration::from_millis(11_000), |_| false);
    (0..44_000).for_each(|_| plodding.run_frame());
    assert_eq!(skipping.firmware().state(), State::Running);
    assert_eq!(skipping.plant().head_mm(), plodding.plant().head_mm());
    let [skipped, plodded] = [skipping, plodding].map(|twin| twin.finish().read(0..600, 0..600));
    assert!(skipped.cells() == plodded.cells());
}

#[test]
fn shorter_frames_give_the_same_job() {
    let run = |frame_ns| {
        burn_with(&machine("pled"), picture(30, 10, |x, _| (x * 8) as u8), |setup| setup.frame_ns = frame_ns)
            .report
    };
    let (usual, fine) = (run(250_000), run(50_000));
    assert_eq!(usual.steps, fine.steps);
    assert!(
        (usual.machine_seconds - fine.machine_seconds).abs() < 0.005
            && (usual.energy_j - fine.energy_j).abs() < 0.01
    );
    assert!((usual.max_error_mm - fine.max_error_mm).abs() < 0.02, "{usual:?} {fine:?}");
}

#[test]
fn the_firmware_sees_its_inputs_after_the_set_lag() {
    for lag_frames in [0, 1, 8] {
        let mut twin = twin("pled", lag_frames);
        say(&mut twin, "$H\n");
        twin.run_until(Duration::from_secs(60), |twin| twin.plant().pins().limit_switches[0][0]);
        let mut frames = 0;
        while twin.firmware().speed_mm_s() > 0.0 {
            twin.run_frame();
            frames += 1;
        }
        assert_eq!(frames, lag_frames + 1);
    }
}

#[test]
fn smoke_from_a_long_burn_starts_the_fan() {
    let mut twin = twin("pled", 1);
    say(&mut twin, "$H\nG0 X5 Y5\nG91 M4 S1000 F225\n");
    for _ in 0..40 {
        twin.run_until(Duration::MAX, |twin| twin.is_at_rest() && twin.firmware().state() == State::Idle);
        say(&mut twin, "G1 X50\nY0.5\nX-50\nY0.5\n");
        twin.run_until(Duration::MAX, |twin| {
            twin.outputs().fan || twin.is_at_rest() && twin.firmware().state() == State::Idle
        });
        if twin.outputs().fan {
            break;
        }
    }
    assert!(twin.outputs().fan && (501..510).contains(&twin.plant().pins().smoke_ppm));
}
