//! The settings in the EEPROM, with the power cut during each write.

use super::Workshop;
use crate::bench::Bench;
use crate::chip::{Chip, Reset};
use crate::{Outcome, ensure};

/// Cuts the power, and gives the start-up messages and the settings that the board then has.
fn after_a_cut(bench: &mut Bench) -> Outcome<String> {
    bench.cpu.reset(Reset::PowerOn)?;
    bench.say("");
    bench.wait_for("to unlock]")?;
    let greeting = bench.heard();
    bench.order("$$\n$#\n$N\n")?;
    Ok(greeting + &bench.heard())
}

pub(crate) fn survive_a_cut(workshop: &Workshop) -> Outcome<String> {
    let mut bench = workshop.switch_on(Chip::default())?;
    bench.order("$X\n$110=1111\nG10 L2 P2 X12.5\n$N0=G21\n")?;
    bench.run_for_ms(400)?;
    let old = after_a_cut(&mut bench)?;
    ensure!(
        ["$110=1111.000", "[G55:12.500", "$N0=G21"].iter().all(|text| old.contains(text)),
        "it forgot: {old}"
    );
    workshop.note_stack(&bench)?;
    let (eeprom, new) = (bench.cpu.chip().eeprom.clone(), old.replace("$110=1111", "$110=2222"));

    for cuts in 1.. {
        let mut chip = Chip::default();
        chip.eeprom.words.clone_from(&eeprom.words);
        let mut bench = workshop.switch_on(chip)?;
        bench.say("$110=2222\n");
        let deadline_ticks = bench.now_ticks() + 400 * crate::chip::TICKS_PER_MS;
        // In steps far shorter than a write, so that the cut falls inside one.
        while bench.cpu.chip().eeprom.writes < cuts && bench.now_ticks() < deadline_ticks {
            bench.cpu.run_until(bench.now_ticks() + 2000)?;
        }
        let was_cut = bench.cpu.chip().eeprom.writes == cuts;
        let found = after_a_cut(&mut bench)?;
        ensure!(found == if was_cut { &old } else { &new }.as_str(), "after a cut in write {cuts}: {found}");
        if !was_cut {
            ensure!(cuts > 2, "only {} words were written", cuts - 1);
            let mut chip = Chip::default();
            chip.is_old_silicon = true;
            let mut bench = workshop.switch_on(chip)?;
            ensure!(bench.heard().contains("EEPROM is unusable"), "old silicon is not told of");
            bench.order("$110=2222\n")?;
            bench.run_for_ms(50)?;
            ensure!(bench.cpu.chip().eeprom.writes == 0, "old silicon was written to");
            return Ok(format!(
                "a cut in each of a change's {} writes leaves the old settings, and one after them the new",
                cuts - 1
            ));
        }
    }
    Err("the writes never end".into())
}
