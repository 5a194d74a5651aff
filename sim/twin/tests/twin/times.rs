//! Job times and step counts recorded from Grbl 1.1h.

use crate::support::{burn, gcode, machine};
use serde_json::Value;

#[test]
fn the_grbl_machine_takes_as_long_as_grbl_and_makes_the_same_steps() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/grbl");
    let read = |name: &str| std::fs::read_to_string(format!("{folder}/{name}")).unwrap();
    let recorded: Value = serde_json::from_str(&read("times.json")).unwrap();
    let jobs = recorded["jobs"].as_object().unwrap();
    assert_eq!(jobs.len(), 4);
    for (name, expected) in jobs {
        let report = burn(&machine("grbl"), gcode(&read(&format!("jobs/{name}")))).report;
        let ratio = report.machine_seconds / expected["seconds"].as_f64().unwrap();
        assert!((ratio - 1.0).abs() < 0.005, "{name}: {ratio}");
        let steps: u64 = expected["steps_xyz"].as_array().unwrap().iter().filter_map(Value::as_u64).sum();
        assert_eq!(report.steps, steps, "{name}");
        for axis in 0..3 {
            assert!(
                (report.end_mm[axis] - expected["end_steps"][axis].as_f64().unwrap() / 53.33).abs() < 0.03,
                "{name}"
            );
        }
        assert!(report.completed && report.warnings.is_empty(), "{name}: {:?}", report.warnings);
    }
}

#[test]
fn the_grbl_machine_has_grbls_coarse_dwell_and_its_slowest_speed() {
    let seconds = |name, text| burn(&machine(name), gcode(text)).report.machine_seconds;
    let extra = |name| seconds(name, "G0 X1\nG4 P0.01\nX2") - seconds(name, "G0 X1\nG4 P0\nX2");
    assert!((extra("grbl") - 0.05).abs() < 0.001 && (extra("pled") - 0.01).abs() < 0.001);
    assert!((seconds("grbl", "G1 X3 F6") - 159.0 / 30.5).abs() < 0.01);
    assert!((seconds("pled", "G1 X3 F6") - 30.0).abs() < 0.2);
}

#[test]
fn homing_and_placing_do_not_count() {
    for name in ["pled", "grbl"] {
        let report = burn(&machine(name), gcode("G91 G1 Y-120 F3000")).report;
        assert!((report.machine_seconds - 2.45).abs() < 0.01 && report.steps == 6400, "{report:?}");
        assert!((report.end_mm[1] + 120.0).abs() < 0.06, "{report:?}");
    }
}
