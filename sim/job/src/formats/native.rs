//! A job file in a dialect's own format, as an input.

use super::byte_code::ByteCode;
use super::rows::PixelRows;
use super::spans::Span;
use super::{filled_lines, spans_file};
use crate::{JobError, Program};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::{CatalogError, Entry, Machine, Rect};
use std::path::Path;

/// What a job file holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Native {
    /// The PLED's pixels, and the file's lines, which also hold dwells that no device heeds.
    Rows(PixelRows, String),
    /// The FP LaserEngraver's spans.
    Spans(Vec<Span>),
    /// An EPROM's program.
    ByteCode(ByteCode),
}

impl Native {
    /// Reads a file if it is an EPROM's image.
    pub(crate) fn of_image(bytes: &[u8], path: Option<&Path>) -> Result<Option<Self>, JobError> {
        Ok(if ByteCode::is_image(bytes, path) {
            Some(Self::ByteCode(ByteCode::from_image(bytes)?))
        } else {
            None
        })
    }

    /// Reads a file if it is in any other native format. It is given as text, or else as its bytes.
    pub(crate) fn of_text(
        text: Result<&str, &[u8]>,
        has_returns: bool,
        path: Option<&Path>,
    ) -> Result<Option<Self>, JobError> {
        // A paper tape's leader of zeros keeps a file from being decoded as text.
        let tape = text.or_else(str::from_utf8).ok();
        if let Some(tape) = tape.filter(|tape| ByteCode::is_data_io(tape)) {
            return Ok(Some(Self::ByteCode(ByteCode::from_data_io(tape)?)));
        }
        let Some(text) = text.ok().filter(|text| !text.trim().is_empty()) else { return Ok(None) };
        let is_named = path.and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case("mcp"));
        Ok(if PixelRows::is_file(text) {
            let end = if has_returns { "\r\n" } else { "\n" };
            let rows = PixelRows::from_file(text)?;
            Some(Self::Rows(rows, filled_lines(text).map(|line| line.text.into_owned() + end).collect()))
        } else if spans_file::is_file(text) || is_named && text.trim_start().starts_with(char::is_numeric) {
            Some(Self::Spans(spans_file::from_file(text)?))
        } else {
            None
        })
    }

    /// The dialect that it is a job of.
    pub fn dialect(&self) -> DialectName {
        match self {
            Self::Rows(..) => DialectName::PledRows,
            Self::Spans(_) => DialectName::FpFrames,
            Self::ByteCode(_) => DialectName::ByteCode,
        }
    }

    /// G-code for a machine, and the rectangle that the file covers if that is more than what it burns.
    ///
    /// A machine that speaks another dialect gets the sizes of the format's usual machine, and no more than
    /// that one's watts.
    pub(crate) fn lift(&self, machine: &Machine) -> Result<(Program, Option<Rect>), JobError> {
        let mut scale = machine.clone();
        if machine.dialect != self.dialect() {
            scale = usual_machine(self.dialect()).map_err(|error| JobError::BadOption(error.to_string()))?;
            let share = (scale.laser.power_w / machine.laser.power_w).min(1.0) as f32;
            let (low, high) = (machine.settings.s_min, machine.settings.s_max);
            (scale.settings.s_min, scale.settings.s_max) = (low, low + share * (high - low));
        }
        Ok(match self {
            Self::Rows(rows, _) => {
                let (program, covered) = rows.lift(&scale);
                (program, Some(covered))
            }
            Self::Spans(spans) => (spans_file::lift(spans, &scale), None),
            Self::ByteCode(code) => (code.to_program(&scale), None),
        })
    }
}

/// The first built-in machine that speaks a dialect, or else the default machine speaking it.
pub fn usual_machine(dialect: DialectName) -> Result<Machine, CatalogError> {
    for (name, _) in Machine::BUILT_IN {
        let machine = Machine::load(name)?;
        if machine.dialect == dialect {
            return Ok(machine);
        }
    }
    let name = Machine::BUILT_IN[0].0;
    Machine::load(name)?
        .speaking(dialect)
        .map_err(|source| CatalogError::Invalid { file: name.into(), source })
}
