//! Nothing that arrives on the wire may panic the firmware, or outlive a reset.

use crate::bench::{Bench, seeded};
use proptest::prelude::*;
use pyrotwin_core::Settings;
use pyrotwin_core::gcode::{Interpreter, LineBuffer, Outcome};

fn survives(chunks: &[Vec<u8>]) -> bool {
    let mut bench = Bench::new();
    for chunk in chunks {
        bench.write(chunk);
        bench.run_frames(40);
    }
    bench.write([0x18]);
    bench.run_frames(1);
    bench.outputs.laser_duty_counts == 0 && bench.outputs.step_count() == 0
}

const LINE: &str = "((G(0|1|2|3|4|10|18|20|28|53|91|92|93)|M[0-59]|[XYZIJKRFSPL]-?[0-9]{1,2}(\\.[0-9]{1,4})?|[XYIRFP][1-9]0{0,38}){1,5}\
                    |\\$(11|12|100|110|120|160|170|J)=(X1F)?(0\\.0{0,6}1|[1-9]0{0,38}))\n[!~?]?";

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn the_parser_takes_a_line_whole_or_not_at_all(
        start in LINE,
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 0..6),
    ) {
        let mut bytes = start.into_bytes();
        bytes.retain(|byte| !b"!~?".contains(byte));
        damage.into_iter().for_each(|(place, byte)| bytes.insert(place.index(bytes.len()), byte));
        let (mut buffer, mut interpreter, mut outcome) = (LineBuffer::default(), Interpreter::default(), Outcome::default());
        bytes.into_iter().for_each(|byte| buffer.push(byte));
        if buffer.line().and_then(|line| interpreter.run_line(line, &Settings::default(), &mut outcome)).is_err() {
            prop_assert!(interpreter == Interpreter::default() && outcome.commands.is_empty());
        }
        prop_assert!(interpreter.position_mm.iter().all(|at_mm| at_mm.is_finite()));
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn arbitrary_bytes(chunks in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..60), 1..20)) {
        prop_assert!(survives(&chunks));
    }

    #[test]
    fn plausible_lines_with_wild_numbers(chunks in prop::collection::vec(LINE.prop_map(String::into_bytes), 1..30)) {
        prop_assert!(survives(&chunks));
    }
}
