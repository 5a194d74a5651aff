//! `pyrotwin machines` and `pyrotwin materials`.

use crate::failure::Failure;
use crate::output;
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_job::Size;

pub fn machines(name: Option<&str>) -> Result<(), Failure> {
    let row = |machine: &Machine| {
        format!(
            "{:<6} {}, {} W  {}",
            machine.name,
            Size(machine.bed.size_mm),
            machine.laser.power_w,
            machine.description
        )
    };
    show(
        name,
        row,
        "To start from your controller's settings: `pyrotwin machines --port PORT -o mine.ron`.\n",
    )
}

pub fn materials(name: Option<&str>) -> Result<(), Failure> {
    let row = |material: &Material| format!("{:<9} {}", material.name, material.description);
    show(name, row, "Their figures are estimates: starting points until calibrated against a real burn.\n")
}

/// Prints one entry's file, or a row for each entry.
fn show<E: Entry>(name: Option<&str>, row: impl Fn(&E) -> String, caution: &str) -> Result<(), Failure> {
    if let Some(name) = name {
        output::print(E::built_in_text(name)?);
        return Ok(());
    }
    for (index, (name, text)) in E::BUILT_IN.iter().enumerate() {
        output::print(&format!(
            "{}{}\n",
            row(&E::parse(text, name)?),
            if index == 0 { " (default)" } else { "" }
        ));
    }
    let kind = E::KIND;
    output::print(&format!(
        "\n{caution}For your own: `pyrotwin {kind}s NAME > mine.ron`, edit it, and use `--{kind} mine.ron`.\n"
    ));
    Ok(())
}
