//! The checks. Each gives what it measured, or why it failed. Their limits are written here, and not taken
//! from the firmware.

mod in_the_loop;
mod load;
mod picture;
mod serial;
mod settings;
mod stops;

use crate::bench::Bench;
use crate::chip::{Chip, TICKS_PER_US};
use crate::cpu::RAM_START;
use crate::image::Image;
use crate::{Outcome, ensure};
use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_plant::Setup;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

type Check = fn(&Workshop) -> Outcome<String>;

/// The slowest first.
pub(crate) const ALL: [(&str, Check); 9] = [
    ("picture", picture::burns_as_the_host_does),
    ("load", load::keeps_up),
    ("in-the-loop", in_the_loop::steps_as_the_host_does),
    ("stops", stops::cut_the_beam),
    ("hangs", stops::hangs_trip_the_watchdog),
    ("settings", settings::survive_a_cut),
    ("serial", serial::loses_nothing_unnoticed),
    ("sensors", stops::sensors_are_heeded),
    ("boot", stops::boots_dark),
];

const FLASH_BUDGET_BYTES: usize = 128 * 1024;
const RAM_BUDGET_BYTES: usize = 28 * 1024;
/// Both interrupts, nested, may not have come at the deepest moment of any run.
const INTERRUPTS_STACK_BYTES: usize = 512;
/// Near the switches, so that homing is soon over.
const HEAD_MM: [f64; 2] = [4.0, 3.0];

pub(crate) struct Workshop {
    engraver: Image,
    in_the_loop: Image,
    machine: Machine,
    material: Material,
    output: PathBuf,
    deepest_stack_bytes: AtomicUsize,
}

fn microseconds(ticks: u64) -> f64 {
    ticks as f64 / TICKS_PER_US as f64
}

impl Workshop {
    pub(crate) fn new(images: &Path, output: &Path) -> Outcome<Self> {
        std::fs::create_dir_all(output)?;
        Ok(Self {
            engraver: Image::load(&images.join("engraver"))?,
            in_the_loop: Image::load(&images.join("in-the-loop"))?,
            machine: Machine::load("pled")?,
            material: Material::load("poplar")?,
            output: output.into(),
            deepest_stack_bytes: AtomicUsize::new(0),
        })
    }

    fn switch_on(&self, chip: Chip) -> Outcome<Bench> {
        let mut setup = Setup::new(Rect { min_mm: [0.0; 2], max_mm: [50.0; 2] });
        setup.head_mm = Some(HEAD_MM);
        let mut bench = Bench::new(&self.engraver, chip, &self.machine, &self.material, &setup)?;
        bench.wait_for("to unlock]")?;
        Ok(bench)
    }

    /// A machine that is a little way into a long line at full power.
    fn burning(&self) -> Outcome<Bench> {
        let mut bench = self.switch_on(Chip::default())?;
        bench.order("$X\nM3 S1000\nG1 X300 F600\n")?;
        bench.run_for_ms(20)?;
        ensure!(bench.cpu.chip().outputs().laser_duty == Some(1.0), "the beam is not lit");
        Ok(bench)
    }

    fn note_stack(&self, bench: &Bench) -> Outcome<()> {
        let bytes = bench.cpu.deepest_stack_bytes(self.engraver.address_of("_stack_start")?)?;
        self.deepest_stack_bytes.fetch_max(bytes, Ordering::Relaxed);
        Ok(())
    }
}

pub(crate) fn memory(workshop: &Workshop) -> Outcome<String> {
    let image = &workshop.engraver;
    let (flash_bytes, stack_top) = (image.flash.len(), image.address_of("_stack_start")?);
    let (static_bytes, room_bytes) =
        ((image.address_of("__sheap")? - stack_top) as usize, (stack_top - RAM_START) as usize);
    let stack_bytes = workshop.deepest_stack_bytes.load(Ordering::Relaxed);
    let ram_bytes = static_bytes + stack_bytes + INTERRUPTS_STACK_BYTES;
    let figures = format!(
        "flash: {flash_bytes} of {FLASH_BUDGET_BYTES} bytes\nRAM: {ram_bytes} of {RAM_BUDGET_BYTES} bytes: {static_bytes} static, \
         {stack_bytes} of measured stack, and {INTERRUPTS_STACK_BYTES} allowed for nested interrupts"
    );
    ensure!(flash_bytes <= FLASH_BUDGET_BYTES && ram_bytes <= RAM_BUDGET_BYTES, "{figures}");
    ensure!(
        stack_bytes + INTERRUPTS_STACK_BYTES <= room_bytes,
        "the stack has only {room_bytes} bytes; {figures}"
    );
    Ok(figures)
}
