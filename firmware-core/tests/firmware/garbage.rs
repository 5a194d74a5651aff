//! Nothing that arrives on the wire may panic the firmware, or outlive a reset.

use crate::bench::{Bench, seeded};
use proptest::prelude::*;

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
                    |\\$(11|12|100|110|120)=(0\\.0{0,6}1|[1-9]0{0,38}))\n[!~?]?";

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
