//! A model of the TM4C123's peripherals, as far as the firmware uses them.
//!
//! It is strict. A register that is not modelled, a module with no clock, or a set-up that the model does not
//! know, is a complaint that ends the run. A pin that is not set up for its job does nothing.

mod eeprom;
mod map;
mod pins;
mod sensors;
mod system;
mod timers;
mod uart;

pub(crate) use eeprom::Eeprom;
use map::*;
pub(crate) use pins::Outputs;
pub(crate) use sensors::Senses;
pub(crate) use system::Reset;
pub(crate) use timers::Interrupt;
pub(crate) use uart::Line;

/// Time is counted in cycles of the 80 MHz clock.
pub(crate) const TICKS_PER_US: u64 = 80;
pub(crate) const TICKS_PER_MS: u64 = 1000 * TICKS_PER_US;

const PERIPHERALS: u32 = 0x4000_0000;
const PERIPHERAL_WORDS: usize = 0x10_0000 / 4;

/// What a reset clears.
#[derive(Default)]
struct Volatile {
    /// By word, from the first peripheral. `None` is no register that holds a value.
    registers: Vec<Option<u32>>,
    clock: system::Clock,
    interrupts: timers::Interrupts,
    timer: timers::Timer,
    /// When each watchdog will reset the chip.
    watchdog_ticks: [Option<u64>; 2],
    uarts: [uart::Uart; 2],
    sensors: sensors::Sensors,
}

#[derive(Default)]
pub(crate) struct Chip {
    pub now_ticks: u64,
    /// The CPU stops at this time, so that an interrupt can be taken.
    pub attention_ticks: u64,
    pub complaint: Option<String>,
    pub crystal_has_stopped: bool,
    /// Whether this is silicon of revision 6, and not 7.
    pub is_old_silicon: bool,
    pub senses: Senses,
    /// The far ends of UART0 and UART1.
    pub lines: [Line; 2],
    pub eeprom: Eeprom,
    /// Each change of the outputs, with its time, since they were last taken.
    pub changes: Vec<(u64, Outputs)>,
    /// Every reset, with its time.
    pub resets: Vec<(u64, Reset)>,
    outputs: Outputs,
    reset_causes: u32,
    state: Volatile,
}

impl Chip {
    fn slot(address: u32) -> usize {
        address.wrapping_sub(PERIPHERALS) as usize / 4
    }

    #[inline]
    fn held(&self, address: u32) -> u32 {
        self.state.registers[Self::slot(address)].unwrap_or(0)
    }

    fn has(&self, address: u32, bits: u32) -> bool {
        self.held(address) & bits == bits
    }

    fn hold(&mut self, address: u32, value: u32) {
        match self.state.registers.get_mut(Self::slot(address)) {
            Some(Some(held)) => *held = value,
            _ => self.require(false, || format!("a write to {address:#x}, which is not modelled")),
        }
    }

    fn recall(&mut self, address: u32) -> u32 {
        let held = self.state.registers.get(Self::slot(address)).copied().flatten();
        self.require(held.is_some(), || format!("a read of {address:#x}, which is not modelled"));
        held.unwrap_or(0)
    }

    fn require<T: Into<String>>(&mut self, is_so: bool, complaint: impl FnOnce() -> T) {
        if !is_so && self.complaint.is_none() {
            (self.complaint, self.attention_ticks) = (Some(complaint().into()), 0);
        }
    }

    /// Gives the module's address, and its number among those of its kind.
    fn module_of(&mut self, address: u32) -> (u32, usize) {
        let base = address & !0xFFF;
        let Some(&(_, gate, bit)) = MODULES.iter().find(|module| module.0 == base) else { return (base, 0) };
        self.require(self.has(RCGC + gate, 1 << bit), || format!("{address:#x} was used with no clock"));
        (base, bit as usize)
    }

    pub(crate) fn read(&mut self, address: u32) -> u32 {
        match self.module_of(address) {
            (SYSTEM, _) => self.read_system(address),
            (TIMER0, _) if address == GPTMTAV => self.timer_count(),
            (ADC0, _) => self.read_converter(address),
            (EEPROM, _) => self.read_eeprom(address),
            (base, port) if PORTS.contains(&base) && address - base <= GPIODATA => {
                self.read_pins(port, address - base)
            }
            (base, uart) if UARTS.contains(&base) => self.read_uart(uart, address - base),
            (base, axis) if ENCODERS.contains(&base) && address - base == QEIPOS => self.read_encoder(axis),
            // Watchdog 1 is always ready for another write.
            _ if address == WATCHDOGS[1] + WDTCTL => self.held(address) | 1 << 31,
            _ if address == SYSCTRL => u32::from(self.sleeps_on_exit()) << 1,
            _ if address == CPAC || address == APINT => 0,
            _ => self.recall(address),
        }
    }

    pub(crate) fn write(&mut self, address: u32, value: u32) {
        match self.module_of(address) {
            (SYSTEM, _) => self.write_system(address, value),
            (TIMER0, _) => self.write_timer(address, value),
            (ADC0, _) => self.write_converter(address, value),
            (EEPROM, _) => self.write_eeprom(address, value),
            (PWM0, _) => self.write_pwm(address, value),
            (base, port) if PORTS.contains(&base) => self.write_port(port, address - base, value),
            (base, uart) if UARTS.contains(&base) => self.write_uart(uart, address - base, value),
            (base, axis) if ENCODERS.contains(&base) => self.write_encoder(axis, address, value),
            (base, watchdog) if WATCHDOGS.contains(&base) => {
                self.write_watchdog(watchdog, address - base, value)
            }
            _ => self.write_core(address, value),
        }
    }

    pub(crate) fn reset(&mut self, cause: Reset) {
        self.resets.push((self.now_ticks, cause));
        self.reset_causes = cause.bits() | if cause == Reset::PowerOn { 0 } else { self.reset_causes };
        self.eeprom.cut(self.now_ticks);
        self.state = Volatile { registers: vec![None; PERIPHERAL_WORDS], ..Volatile::default() };
        for (address, value) in reset_values() {
            self.state.registers[Self::slot(address)] = Some(value);
        }
        self.note_outputs();
    }
}
