//! Feed, rapid and power overrides.

use crate::bench::{Bench, FRAME_S, seeded};
use proptest::prelude::*;
use pyrotwin_core::Overrides;
use pyrotwin_core::command::{Readout, State};
use pyrotwin_core::dialect::grbl::override_step;

fn overrides(bench: &Bench) -> [u8; 3] {
    let Overrides { feed_percent, rapid_percent, power_percent } = bench.firmware.readout().overrides();
    [feed_percent, rapid_percent, power_percent]
}

/// The speed and the duty in the middle of a long move.
fn cruise(bytes: &[u8], line: &str) -> (f32, u16) {
    let mut bench = Bench::new();
    bench.write(bytes);
    bench.run(line);
    let sample = bench.between(2000..2100)[0];
    ((sample.speed_mm_s * 100.0).round() / 100.0, sample.duty)
}

#[test]
fn each_byte_takes_its_step_within_the_limits_until_a_reset() {
    let mut bench = Bench::new();
    for (bytes, expected) in [
        (&[0x91, 0x91, 0x94, 0x96, 0x9B, 0x9C][..], [119, 50, 91]),
        (&[0x92, 0x93, 0x97, 0x9A, 0x9D], [110, 25, 100]),
        (&[0x91; 30], [200, 25, 100]),
        (&[0x9B; 30], [200, 25, 10]),
        (&[0x90, 0x95, 0x99], [100; 3]),
        (&[0x92; 30], [10, 100, 100]),
        (&[0x9A, 0x96, 0x18], [100; 3]),
    ] {
        bench.write(bytes);
        assert_eq!(overrides(&bench), expected, "{bytes:x?}");
    }
}

#[test]
fn the_end_of_a_program_restores_them_once_its_moves_are_made() {
    for end in ["M2", "M30"] {
        assert_eq!(cruise(&[0x92; 5], &format!("G1 X40 F1200 {end}")).0, 10.0);
        let mut bench = Bench::new();
        bench.write([0x92, 0x96, 0x9B]);
        bench.run(end);
        assert_eq!(overrides(&bench), [100; 3]);
    }
}

#[test]
fn each_override_changes_only_its_own_kind_of_move() {
    let (half_feed, half_rapid) = ([0x92; 5], [0x96]);
    assert_eq!(cruise(&half_feed, "G1 X40 F1200").0, 10.0);
    assert_eq!(cruise(&half_feed, "G0 X40").0, 100.0);
    assert_eq!(cruise(&half_feed, "$J=X40 F1200").0, 20.0);
    assert_eq!(cruise(&half_rapid, "G1 X40 F1200").0, 20.0);
    assert_eq!(cruise(&half_rapid, "G0 X40").0, 50.0);
    assert_eq!(cruise(&[0x91; 10], "G1 X40 F4000").0, 100.0, "no faster than $110");
}

#[test]
fn under_m4_a_feed_override_keeps_the_dose_and_under_m3_the_power() {
    assert_eq!(cruise(&[0x92; 5], "M4 S400 G1 X40 F1200"), (10.0, 200));
    assert_eq!(cruise(&[0x91; 5], "M4 S400 G1 X40 F1200"), (30.0, 600));
    assert_eq!(cruise(&[0x91; 5], "M3 S400 G1 X40 F1200"), (30.0, 400));
    assert_eq!(cruise(&[0x9B; 5], "M3 S400 G1 X40 F1200"), (20.0, 200));
    assert_eq!(cruise(&[0x9A; 9], "M3 S600 G1 X40 F1200"), (20.0, 1000));
    assert_eq!(cruise(&[0x9A; 9], "M3 S600 G0 X40").1, 0);
}

#[test]
fn a_power_override_reaches_a_standing_beam_and_a_move_under_way() {
    let mut bench = Bench::new();
    bench.run("G1 F600 M3 S500");
    bench.write([0x9B]);
    bench.run_frames(1);
    assert_eq!(bench.duty(), 450);
    bench.ask("X50");
    bench.run_seconds(1.0);
    bench.write([0x9B, 0x92]);
    bench.run_seconds(0.07);
    assert_eq!((bench.duty(), bench.firmware.readout().speed_mm_s().round()), (400, 9.0));
}

#[test]
fn the_air_can_be_toggled_in_mid_move_but_not_when_locked() {
    let mut bench = Bench::new();
    bench.ask("G1 X50 F600");
    bench.write([0xA0]);
    bench.run_frames(1);
    assert!(bench.outputs.air_assist && bench.state() == State::Running);
    assert!(bench.ask("$G")[0].contains(" M8 "));
    bench.reset();
    bench.write([0xA1]);
    bench.run_frames(1);
    assert!(!bench.outputs.air_assist);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn steps_lead_from_any_overrides_to_any_others(
        goals in prop::collection::vec((10_u8..=200, prop::sample::select(&[25_u8, 50, 100][..]), 10_u8..=200), 3),
    ) {
        let mut bench = Bench::new();
        for (feed_percent, rapid_percent, power_percent) in goals {
            let goal = Overrides { feed_percent, rapid_percent, power_percent };
            while let Some((byte, next)) = override_step(bench.firmware.readout().overrides(), goal) {
                bench.write([byte]);
                prop_assert_eq!(bench.firmware.readout().overrides(), next);
            }
            prop_assert_eq!(bench.firmware.readout().overrides(), goal);
        }
    }

    /// Short blocks in a line, so that a slowing must run on through many of them.
    #[test]
    fn no_override_breaks_the_acceleration_limit_or_loses_a_step(
        changes in prop::collection::vec((1_usize..300, prop::sample::select(&[0x90_u8, 0x91, 0x92, 0x95, 0x97][..]), 1_usize..20), 12),
    ) {
        let mut bench = Bench::new();
        bench.write("G91 F3000\nG1X9\nX1\nX1\nX1\nG0X9\nX1\nX1\nG1X1\nX1\nX1\nX9\nX-9\nX-1\nG0X-9\n");
        for (frames, byte, times) in changes {
            bench.run_frames(frames);
            bench.write(vec![byte; times]);
        }
        bench.settle();
        prop_assert_eq!(bench.steps[0], 1600);
        // Speeds are the means of segments of up to 11 ms, so a window may seem that much longer.
        const WINDOW: usize = 80;
        let most_mm_s = 1000.0 * (WINDOW as f32 * FRAME_S as f32 + 0.011);
        for window in bench.trace.windows(WINDOW + 1) {
            prop_assert!((window[0].speed_mm_s - window[WINDOW].speed_mm_s).abs() <= most_mm_s);
        }
    }
}
