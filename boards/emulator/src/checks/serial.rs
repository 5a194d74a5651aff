//! Flow control both ways, and what comes of a byte that is lost.

use super::Workshop;
use crate::chip::{Chip, Line};
use crate::{Outcome, ensure};

pub(crate) fn loses_nothing_unnoticed(workshop: &Workshop) -> Outcome<String> {
    let flood = format!("$X\nG4 P0.2\nG91\n{}G4 P0\n", "G1 X0.1 F3000\n".repeat(150));
    let mut bench = workshop.switch_on(Chip::default())?;
    bench.line().heeds_rts = true;
    bench.order(&flood)?;
    bench.say("?");
    bench.wait_for("<Idle|MPos:15.000,0.000")?;
    let waited_bytes = bench.line().waited_bytes;
    ensure!(waited_bytes > 0, "RTS never dropped");

    bench.wait_for(">\r\n")?;
    bench.line().is_full = true;
    bench.say("$$\n");
    bench.run_for_ms(100)?;
    ensure!(bench.heard().is_empty(), "it sent against CTS");
    bench.line().is_full = false;
    bench.wait_for("$170=")?;
    ensure!(bench.heard().starts_with("$0=30\r\n"), "CTS lost the start of {:?}", bench.heard());
    workshop.note_stack(&bench)?;

    for is_flooded in [true, false] {
        let mut bench = workshop.burning()?;
        if is_flooded {
            bench.say(&flood);
        } else {
            bench.line().unsent.push_back(u16::from(b'5') | Line::FRAMING_ERROR);
        }
        bench.run_for_ms(400)?;
        bench.say("~?");
        bench.wait_for("<Hold:0")?;
        bench.run_for_ms(20)?;
        ensure!(!bench.cpu.chip().outputs().is_lit(), "the beam is lit after a lost byte");
    }
    Ok(format!(
        "{} bytes at full speed all arrive, with RTS holding the sender for {waited_bytes} bytes' time; CTS is heeded\n\
         a sender that ignores RTS, or a damaged byte, holds the machine dark",
        flood.len()
    ))
}
