//! `pyrotwin disassemble`.

use crate::arguments::{DisassembleArguments, blame, choose_machine};
use crate::failure::Failure;
use crate::output;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_job::formats::Native;
use pyrotwin_job::{Input, JobError};

pub(crate) fn run(arguments: &DisassembleArguments) -> Result<(), Failure> {
    let blame = blame(Some(&arguments.file));
    let native = if let Input::Native(native) = Input::load(&arguments.file).map_err(&blame)? {
        Some(*native)
    } else {
        None
    };
    let Some(Native::ByteCode(code)) = native else {
        let reason = "it is no EPROM image or Data I/O file; `export --format listing` compiles other inputs";
        return Err(blame(JobError::BadOption(reason.into())));
    };
    let machine = choose_machine(arguments.machine.as_deref(), Some(DialectName::ByteCode))?;
    output::print(&code.listing(&machine));
    Ok(())
}
