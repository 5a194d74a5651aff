//! Jogs. Their replies are among the recordings.

use crate::bench::Bench;
use pyrotwin_core::command::{Readout, State};

fn jogging() -> Bench {
    let mut bench = Bench::new();
    bench.run("G1 F600 M3 S1000");
    bench.ask("$J=G91 X50 F1200");
    bench.ask("$J=G91 X50 F1200");
    bench.run_seconds(0.5);
    bench
}

#[test]
fn a_jog_is_dark_and_shuts_out_g_code() {
    let mut bench = jogging();
    assert!(bench.status().starts_with("<Jog|"));
    assert_eq!(bench.ask("G0 X0"), ["error:9"]);
    bench.settle();
    assert!(bench.steps[0] == 10_000 && bench.between(1..10_001).iter().all(|sample| sample.duty == 0));
    bench.ask("X0");
    bench.write([0x85]);
    bench.run_seconds(0.5);
    assert_eq!(bench.state(), State::Running, "only jogs can be cancelled");
}

#[test]
fn a_cancel_or_a_hold_brakes_and_drops_every_jog() {
    for byte in [0x85, b'!'] {
        let mut bench = jogging();
        bench.write([byte]);
        bench.settle();
        bench.run_frames(2);
        let steps = bench.steps[0];
        assert!(bench.state() == State::Idle && (1020..1130).contains(&steps), "{steps}");
        bench.run("G91 G0 X1");
        assert_eq!(bench.steps[0], steps + 100);
    }
}

#[test]
fn jogs_that_were_still_in_the_buffer_are_dropped_and_later_ones_are_not() {
    for byte in [0x85, b'!'] {
        let mut bench = jogging();
        (0..13).for_each(|_| _ = bench.ask("$J=G91 X1 F1200"));
        bench.write("$J=G91 X1 F1200\n".repeat(4));
        bench.run_frames(2);
        bench.write([byte]);
        bench.write("$J=G91 Y1 F1200\n");
        bench.run_seconds(1.0);
        assert!(bench.steps[0] < 1140 && bench.steps[1] == 100, "{:?}", bench.steps);
        assert_eq!(bench.take_lines(), ["ok"; 5]);
    }
}

#[test]
fn the_lid_drops_a_jog_and_still_waits_for_the_operator() {
    let mut bench = jogging();
    bench.inputs.lid_open = true;
    bench.run_frames(1);
    bench.inputs.lid_open = false;
    bench.run_seconds(0.3);
    let steps = bench.steps;
    assert_eq!(bench.state(), State::Held);
    bench.write("~");
    bench.run_seconds(0.3);
    assert_eq!((bench.state(), bench.steps), (State::Idle, steps));
}

#[test]
fn the_line_being_carried_out_is_told_apart_from_the_last_one_read() {
    let mut bench = Bench::new();
    bench.write("G21\nG1 X1 F600\nX2\nG4 P0.1\n");
    let lines = [0.05, 0.1, 0.1].map(|seconds| {
        bench.run_seconds(seconds);
        (bench.firmware.readout().line(), bench.firmware.readout().has_work())
    });
    assert_eq!(lines, [(2, true), (3, true), (4, true)]);
    bench.run_seconds(0.1);
    assert!(!bench.firmware.readout().has_work());

    bench.write("X9\nX19\nM8\n");
    bench.run_seconds(0.1);
    bench.reset();
    assert_eq!(bench.firmware.readout().line(), 5);
}
