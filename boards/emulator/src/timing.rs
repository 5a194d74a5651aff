//! The cycles that an instruction is assumed to take. They are estimates, from the Cortex-M4's usual timings with
//! no credit for pipelined loads, buffered stores, folded ITs or skipped instructions.

/// For every jump: two to refill the pipeline, and one to wait for the flash, which runs at half of 80 MHz.
pub(crate) const JUMP_CYCLES: u64 = 3;
/// For entering an interrupt, and again for leaving it. With no waits it would be 12.
pub(crate) const EXCEPTION_CYCLES: u64 = 20;

/// The length of the Thumb instruction that begins with this halfword.
pub(crate) fn length_bytes(first: u16) -> u32 {
    if first >= 0xE800 { 4 } else { 2 }
}

/// The cycles of the instruction that begins with these halfwords, besides any jump.
pub(crate) fn cycles(first: u16, second: u16) -> u8 {
    let moving = |registers: u16| 1 + registers.count_ones() as u8;
    match first {
        // A load from the flash, and other single loads and stores.
        0x4800..0x5000 | 0xF85F | 0xF8DF => 3,
        0x5000..0xA000 | 0xF800..0xFA00 => 2,
        // Of several registers, and of two or with a table or a lock.
        0xB400..0xB600 | 0xBC00..0xBE00 => moving(first & 0x1FF),
        0xC000..0xD000 => moving(first & 0xFF),
        0xE800..0xEA00 if first & 0x40 == 0 => moving(second),
        0xE800..0xEA00 => 3,
        // The same for floating point.
        0xED00..0xEE00 if first & 0x20 == 0 => 2 + (second >> 8 & 1) as u8,
        0xEC40..0xEC60 => 2,
        0xEC00..0xEE00 => 1 + (second as u8).min(32),
        // Division, square root and multiply-add in floating point.
        0xEE80..0xEE90 | 0xEEC0..0xEED0 if second & 0x10 == 0 => 14,
        0xEEB1 | 0xEEF1 if second & 0xD0 == 0xC0 => 14,
        0xEE00..0xEF00 if second & 0x10 == 0 && matches!(first & 0xB0, 0x00 | 0x10 | 0x90 | 0xA0) => 3,
        // The slowest integer division, and barriers and special registers.
        0xFB90..0xFBA0 | 0xFBB0..0xFBC0 => 12,
        0xF380..0xF400 if second & 0xD000 == 0x8000 => 2,
        _ => 1,
    }
}
