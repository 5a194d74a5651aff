//! Exchanges recorded from Grbl 1.1h.

use crate::bench::Bench;
use pyrotwin_core::command::State;
use serde_json::Value;

#[test]
fn replies_and_end_positions_match_grbl() {
    let mut replayed = 0;
    for text in include_str!("../../../testdata/grbl/cases.jsonl").lines() {
        let case: Value = serde_json::from_str(text).unwrap();
        replay(&case);
        replayed += 1;
    }
    assert_eq!(replayed, 113);
}

fn replay(case: &Value) {
    let (name, mut bench) = (&case["name"], Bench::new());
    for (sent, replies) in case["send"].as_array().unwrap().iter().zip(case["replies"].as_array().unwrap()) {
        let sent = sent.as_str().unwrap();
        let mut heard = match sent {
            "M0" => {
                bench.write("M0\n");
                bench.run_until(|bench| bench.state() == State::Held);
                bench.take_lines()
            }
            "~" | "\u{18}" => {
                bench.write(sent);
                bench.run_frames(2);
                bench.take_lines()
            }
            _ => {
                let mut heard = bench.ask(sent);
                bench.run_frames(1);
                heard.extend(bench.take_lines());
                heard
            }
        };
        // Settings above 132 are our own.
        heard.retain(|line| !["$16", "$17"].iter().any(|ours| line.starts_with(ours)));
        assert_eq!(&Value::from(heard), replies, "{name}: {sent}");
    }
    bench.settle();
    for (axis, expected_mm) in case["mpos"].as_array().into_iter().flatten().enumerate() {
        let found_mm = f64::from(bench.steps[axis]) / 100.0;
        assert!((found_mm - expected_mm.as_f64().unwrap()).abs() < 0.0051, "{name}: {:?}", bench.steps);
    }
}

#[test]
fn three_harmless_things_that_grbl_refuses_are_accepted() {
    let mut bench = Bench::new();
    bench.run(&format!("%\nM7\nG0X1.{}", "0".repeat(100)));
    assert!(bench.outputs.air_assist);
    assert_eq!(bench.steps[0], 100);
}

#[test]
fn probing_is_unsupported() {
    assert_eq!(Bench::new().ask("G38.2 Z-5 F100"), ["error:20"]);
}

#[test]
fn a_large_arc_may_miss_by_a_thousandth_of_its_radius_up_to_half_a_millimetre() {
    let reply = |line| Bench::new().ask(line).remove(0);
    assert_eq!(reply("G2 X200.09 I100 F6000"), "ok");
    assert_eq!(reply("G2 X200.11 I100 F6000"), "error:33");
    assert_eq!(reply("G2 X2000.4 I1000 F6000"), "ok");
    assert_eq!(reply("G2 X2000.6 I1000 F6000"), "error:33");
}

#[test]
fn a_refused_line_does_nothing_at_all() {
    let mut bench = Bench::new();
    assert_eq!(bench.ask("G91 M3 M8 S500 G1 X5 F600 I1"), ["error:36"]);
    bench.run_seconds(0.1);
    assert!(bench.trace.iter().all(|sample| sample.duty == 0 && sample.steps == [0; 3]));
    assert!(!bench.outputs.air_assist);
    assert_eq!(bench.ask("$G")[0], "[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]");
}

#[test]
fn a_status_is_answered_in_the_middle_of_a_list() {
    let mut bench = Bench::new();
    bench.write("$$\n");
    bench.firmware.run_frame(0, 1, &bench.inputs, &mut bench.outputs);
    bench.write("?");
    bench.run_frames(3);
    assert!(
        bench.take_lines().contains(&"<Idle|MPos:0.000,0.000,0.000|FS:0,0|WCO:0.000,0.000,0.000>".into())
    );
}
