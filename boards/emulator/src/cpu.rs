//! The Cortex-M4F. Unicorn runs its instructions; counting them, sleep and exceptions are done here.

use crate::Outcome;
use crate::chip::{Chip, Interrupt, Reset};
use crate::image::Image;
use crate::timing::{self, EXCEPTION_CYCLES, JUMP_CYCLES};
use unicorn_engine::{Arch, ArmCpuModel, Context, Mode, Prot, RegisterARM, Unicorn};

pub(crate) const FLASH_BYTES: usize = 256 * 1024;
pub(crate) const RAM_START: u32 = 0x2000_0000;
const RAM_BYTES: usize = 32 * 1024;
/// RAM starts as this, so that its use shows, and so that nothing can count on zeros.
const PAINT: u8 = 0xA5;
/// What an exception stacks, with the floating-point registers.
const EXCEPTION_FRAME_BYTES: u64 = 104;

/// A page that the chip does not have, for the emulator's own instructions.
const SCRATCH: u32 = 0x1FFF_0000;
const RETURN: u32 = SCRATCH;
/// An endless loop, one with interrupts masked, and an undefined instruction.
pub(crate) const HANG: u32 = SCRATCH + 4;
pub(crate) const MASKED_HANG: u32 = SCRATCH + 2;
pub(crate) const UNDEFINED: u32 = SCRATCH + 6;
const SCRATCH_CODE: [u16; 4] = [0xE7FE, 0xB672, 0xE7FE, 0xDE00];
const WAIT_FOR_INTERRUPT: u16 = 0xBF30;
const HARD_FAULT_VECTOR: u32 = 3;

/// What the hooks can reach.
struct Inside {
    chip: Chip,
    code: Vec<u16>,
    instructions: u64,
    /// The instructions of an IT block are all counted at its start, and it is never left half-way.
    conditional: std::ops::Range<u32>,
    /// Any other is reached by a jump.
    next_address: u32,
}

impl Inside {
    fn halfword(&self, address: u32) -> u16 {
        self.code.get(address as usize / 2).copied().unwrap_or(0)
    }

    /// Gives whether the instruction may run now.
    #[inline]
    fn count(&mut self, address: u32) -> bool {
        if self.conditional.contains(&address) {
            return true;
        }
        let (first, mut count) = (self.halfword(address), 1);
        self.conditional = 0..0;
        if self.chip.now_ticks >= self.chip.attention_ticks
            || address == RETURN
            || first == WAIT_FOR_INTERRUPT
        {
            return false;
        }
        if first >> 8 == 0xBF && first & 0xF != 0 {
            count += 4 - u64::from(first.trailing_zeros());
        }
        let (mut cycles, mut end) = (if address == self.next_address { 0 } else { JUMP_CYCLES }, address);
        for _ in 0..count {
            cycles += u64::from(timing::cycles(self.halfword(end), self.halfword(end + 2)));
            end += timing::length_bytes(self.halfword(end));
        }
        (self.conditional, self.next_address) = (address + 2..end, end);
        self.instructions += count;
        self.chip.pass_cycles(cycles);
        true
    }
}

/// A handler that has been entered.
struct Active {
    /// None for a fault, which nothing interrupts.
    interrupt: Option<Interrupt>,
    interrupted: Context,
    /// All that was spent before it began, and what has since been another handler's.
    others: Cost,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost {
    pub ticks: u64,
    pub instructions: u64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub asleep_ticks: u64,
    pub instructions: u64,
    /// By [`Interrupt`].
    pub worst_interrupts: [Cost; 2],
    /// The longest that the main loop has gone without sleep.
    pub longest_awake_ticks: u64,
    pub faults: u32,
}

pub(crate) struct Cpu {
    engine: Unicorn<'static, Inside>,
    after_reset: Context,
    active: Vec<Active>,
    is_asleep: bool,
    slept_ticks: u64,
    usage: Usage,
}

impl Cpu {
    pub(crate) fn new(image: &Image, chip: Chip) -> Outcome<Self> {
        let code = image.flash.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
        let inside = Inside { chip, code, instructions: 0, conditional: 0..0, next_address: 0 };
        let mut engine = Unicorn::new_with_data(Arch::ARM, Mode::THUMB, inside)?;
        engine.ctl_set_cpu_model(ArmCpuModel::CORTEX_M4.into())?;
        engine.ctl_exits_enable()?;
        engine.mem_map(0, FLASH_BYTES as u64, Prot::READ | Prot::EXEC)?;
        engine.mem_write(0, &image.flash)?;
        engine.mem_map(SCRATCH.into(), 0x1000, Prot::READ | Prot::EXEC)?;
        engine.mem_write(SCRATCH.into(), SCRATCH_CODE.map(u16::to_le_bytes).as_flattened())?;
        engine.mem_map(RAM_START.into(), RAM_BYTES as u64, Prot::READ | Prot::WRITE)?;
        engine.mem_write(RAM_START.into(), &[PAINT; RAM_BYTES])?;
        for (base, bytes) in [(0x4000_0000_u32, 0x10_0000), (0xE000_E000, 0x1000)] {
            let read = move |engine: &mut Unicorn<Inside>, offset: u64, _| {
                engine.get_data_mut().chip.read(base + offset as u32).into()
            };
            let write = move |engine: &mut Unicorn<Inside>, offset: u64, _, value: u64| {
                engine.get_data_mut().chip.write(base + offset as u32, value as u32);
            };
            engine.mmio_map(base.into(), bytes, Some(read), Some(write))?;
        }
        engine.add_code_hook(1, 0, |engine, address, _| {
            if !engine.get_data_mut().count(address as u32) {
                let _ = engine.emu_stop();
            }
        })?;
        let after_reset = engine.context_init()?;
        let mut cpu = Self {
            engine,
            after_reset,
            active: Vec::new(),
            is_asleep: false,
            slept_ticks: 0,
            usage: Usage::default(),
        };
        cpu.reset(Reset::PowerOn)?;
        Ok(cpu)
    }

    pub(crate) fn chip(&self) -> &Chip {
        &self.engine.get_data().chip
    }

    pub(crate) fn chip_mut(&mut self) -> &mut Chip {
        &mut self.engine.get_data_mut().chip
    }

    /// The figures since they were last taken.
    pub(crate) fn take_usage(&mut self) -> Usage {
        std::mem::take(&mut self.usage)
    }

    /// How far below `top` the stack has ever been written.
    pub(crate) fn deepest_stack_bytes(&self, top: u32) -> Outcome<usize> {
        let stack = self.engine.mem_read_as_vec(RAM_START.into(), (top - RAM_START) as usize)?;
        Ok(stack.iter().skip_while(|&&byte| byte == PAINT).count())
    }

    pub(crate) fn reset(&mut self, cause: Reset) -> Outcome<()> {
        self.chip_mut().reset(cause);
        self.engine.context_restore(&self.after_reset)?;
        (self.active, self.is_asleep) = (Vec::new(), false);
        self.engine.reg_write(RegisterARM::SP, self.vector(0).into())?;
        self.jump(self.vector(1))
    }

    /// Sends whatever is running to `address`, as a wild jump would.
    pub(crate) fn jump(&mut self, address: u32) -> Outcome<()> {
        self.is_asleep = false;
        Ok(self.engine.reg_write(RegisterARM::PC, u64::from(address | 1))?)
    }

    /// The same for the main loop, the next time that it sleeps. It finds interrupts unmasked.
    pub(crate) fn divert_main_loop(&mut self, address: u32) -> Outcome<()> {
        while !self.is_asleep {
            self.run_until(self.chip().now_ticks + 100)?;
        }
        self.engine.reg_write(RegisterARM::PRIMASK, 0)?;
        self.jump(address)
    }

    /// Leaves no room on the stack.
    pub(crate) fn exhaust_stack(&mut self) -> Outcome<()> {
        Ok(self.engine.reg_write(RegisterARM::SP, RAM_START.into())?)
    }

    fn vector(&self, number: u32) -> u32 {
        let [low, high] =
            [0, 2].map(|offset| u32::from(self.engine.get_data().halfword(4 * number + offset)));
        high << 16 | low
    }

    pub(crate) fn run_until(&mut self, end_ticks: u64) -> Outcome<()> {
        while self.chip().now_ticks < end_ticks {
            if let Some(cause) = self.chip_mut().catch_up() {
                self.reset(cause)?;
            }
            let chip = &mut self.engine.get_data_mut().chip;
            let (now_ticks, next_ticks) = (chip.now_ticks, chip.next_event_ticks().min(end_ticks));
            let urgent = chip.most_urgent().filter(|&interrupt| match self.active.last() {
                Some(active) => {
                    active.interrupt.is_some_and(|other| chip.priority(interrupt) < chip.priority(other))
                }
                None => true,
            });
            if chip.crystal_has_stopped || (self.is_asleep && urgent.is_none()) {
                self.usage.asleep_ticks += next_ticks - now_ticks;
                (chip.now_ticks, self.slept_ticks) = (next_ticks, next_ticks);
                continue;
            }
            self.is_asleep = false;
            // While a pending interrupt is masked, any instruction may be the one that lets it in.
            chip.attention_ticks = if urgent.is_some() { now_ticks + 1 } else { next_ticks };
            match urgent {
                Some(interrupt) if self.engine.reg_read(RegisterARM::PRIMASK)? == 0 => {
                    self.enter(Some(interrupt))?
                }
                _ => self.execute()?,
            }
            if let Some(complaint) = self.chip_mut().complaint.take() {
                return Err(format!("{complaint}, near {:#x}", self.engine.pc_read()?).into());
            }
        }
        Ok(())
    }

    fn execute(&mut self) -> Outcome<()> {
        let before = self.engine.get_data().instructions;
        let ending = self.engine.emu_start(self.engine.pc_read()? | 1, 0, 0, 0);
        let (address, inside) = (self.engine.pc_read()? as u32, self.engine.get_data());
        self.usage.instructions += inside.instructions - before;
        if ending.is_err() {
            return self.enter(None);
        }
        if address == RETURN {
            return self.leave();
        }
        if inside.halfword(address) == WAIT_FOR_INTERRUPT {
            let awake_ticks = inside.chip.now_ticks - self.slept_ticks;
            self.usage.longest_awake_ticks = self.usage.longest_awake_ticks.max(awake_ticks);
            self.jump(address + 2)?;
            self.is_asleep = true;
        }
        Ok(())
    }

    fn enter(&mut self, mut interrupt: Option<Interrupt>) -> Outcome<()> {
        if self.active.last().is_some_and(|active| active.interrupt.is_none()) {
            return Err("the fault handler faulted, which locks the CPU up".into());
        }
        let stack = (self.engine.reg_read(RegisterARM::SP)? - EXCEPTION_FRAME_BYTES) & !7;
        if self.engine.mem_write(stack, &[0; 4]).is_err() {
            interrupt = None;
        }
        match interrupt {
            Some(interrupt) => self.chip_mut().acknowledge(interrupt),
            None => self.usage.faults += 1,
        }
        let others = Cost { ticks: self.chip().now_ticks, instructions: self.engine.get_data().instructions };
        self.active.push(Active { interrupt, interrupted: self.engine.context_init()?, others });
        self.chip_mut().pass_cycles(EXCEPTION_CYCLES);
        self.engine.reg_write(RegisterARM::SP, stack)?;
        self.engine.reg_write(RegisterARM::LR, u64::from(RETURN | 1))?;
        self.jump(self.vector(interrupt.map_or(HARD_FAULT_VECTOR, Interrupt::vector)))
    }

    fn leave(&mut self) -> Outcome<()> {
        let Some(Active { interrupt: Some(interrupt), interrupted, others }) = self.active.pop() else {
            return Err("a fault handler or the main loop returned".into());
        };
        self.chip_mut().pass_cycles(EXCEPTION_CYCLES);
        let instructions = self.engine.get_data().instructions - others.instructions;
        let own = Cost { ticks: self.chip().now_ticks - others.ticks, instructions };
        for Active { others, .. } in &mut self.active {
            (others.ticks, others.instructions) =
                (others.ticks + own.ticks, others.instructions + instructions);
        }
        let worst = &mut self.usage.worst_interrupts[interrupt as usize];
        *worst = own.max(*worst);
        self.is_asleep = self.active.is_empty() && self.chip().sleeps_on_exit();
        Ok(self.engine.context_restore(&interrupted)?)
    }
}
