//! A firmware image, as a programmer would put it in the flash.

use crate::Outcome;
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{LittleEndian, Object, ObjectSymbol};
use std::path::Path;

pub(crate) struct Image {
    pub flash: Vec<u8>,
    symbols: Vec<(String, u32)>,
}

impl Image {
    pub(crate) fn load(path: &Path) -> Outcome<Self> {
        let blame = |error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
        let bytes = std::fs::read(path).map_err(|error| blame(&error))?;
        let file = ElfFile32::<LittleEndian>::parse(&*bytes).map_err(|error| blame(&error))?;
        let mut flash = Vec::new();
        for segment in file.elf_program_headers() {
            let data = segment.data(LittleEndian, &*bytes).map_err(|()| blame(&"a segment is cut short"))?;
            if segment.p_type(LittleEndian) == object::elf::PT_LOAD && !data.is_empty() {
                let start = segment.p_paddr(LittleEndian) as usize;
                if start + data.len() > crate::cpu::FLASH_BYTES {
                    return Err(blame(&"it does not lie in the chip's flash").into());
                }
                flash.resize(flash.len().max(start + data.len()), 0xFF);
                flash[start..start + data.len()].copy_from_slice(data);
            }
        }
        let symbols =
            file.symbols().filter_map(|symbol| Some((symbol.name().ok()?.into(), symbol.address() as u32)));
        Ok(Self { flash, symbols: symbols.collect() })
    }

    /// The address of the first symbol whose mangled name holds `name`.
    pub(crate) fn address_of(&self, name: &str) -> Outcome<u32> {
        let found = self.symbols.iter().find(|(symbol, _)| symbol.contains(name));
        Ok(found.ok_or(format!("the image has no symbol {name}"))?.1)
    }
}
