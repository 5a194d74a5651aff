//! `pyrotwin machines`, `materials`, `templates`, `fonts` and `completions`.

use crate::arguments::{Arguments, blame};
use crate::failure::Failure;
use crate::output;
use clap::CommandFactory;
use pyrotwin_catalog::text::one_line;
use pyrotwin_catalog::{Entry, Home, Machine, Material, ron_file};
use pyrotwin_job::Size;
use pyrotwin_job::artwork::font_families;
use pyrotwin_job::project::{Project, TEMPLATES};
use std::path::Path;

pub(crate) fn machines(name: Option<&str>) -> Result<(), Failure> {
    let row = |name: &str, machine: &Machine| {
        format!(
            "{name:<13} {:<16} {:<7} {}",
            Size(machine.bed.size_mm).to_string(),
            if machine.has_laser() { format!("{} W", machine.laser.power_w) } else { "no beam".into() },
            machine.description
        )
    };
    show(
        name,
        row,
        "To start from your controller's settings: `pyrotwin machines --port PORT -o mine.ron`.\n",
    )
}

pub(crate) fn materials(name: Option<&str>) -> Result<(), Failure> {
    let row = |name: &str, material: &Material| format!("{name:<18} {}", material.description);
    show(
        name,
        row,
        "Their figures are estimates: starting points until `pyrotwin calibrate` fits them to a real burn.\n",
    )
}

pub(crate) fn templates(name: Option<&str>) -> Result<(), Failure> {
    if let Some(name) = name {
        let found = TEMPLATES.iter().find(|template| template.0.eq_ignore_ascii_case(name));
        let names = TEMPLATES.iter().map(|template| template.0).collect::<Vec<_>>().join(", ");
        let unknown = || Failure::Usage(format!("no template is named `{name}`; they are {names}"));
        output::print(found.ok_or_else(unknown)?.1);
        return Ok(());
    }
    for (name, text) in TEMPLATES {
        let project = Project::parse(text).map_err(blame(Some(Path::new(name))))?;
        output::print(&format!("{name:<11} {:<13} {}\n", Size(project.plaque_mm).to_string(), project.title));
    }
    output::print(
        "\nFor your own: `pyrotwin templates NAME > mine.ron`, edit it, and `pyrotwin preview mine.ron`.\n",
    );
    Ok(())
}

pub(crate) fn fonts() -> Result<(), Failure> {
    let [_, system] = font_families();
    output::print("Serif         Caladea, built in (default)\nSans          Carlito, built in\n");
    output::print("SingleStroke  written as lines, built in\n");
    system.iter().for_each(|family| output::print(&format!("System({family:?})\n")));
    output::print(
        "\nIn a project: `font: Sans`, or `font: File(\"mine.ttf\")` for one that can travel with it.\n",
    );
    Ok(())
}

pub(crate) fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "pyrotwin", &mut script);
    output::print(&String::from_utf8_lossy(&script));
    Ok(())
}

/// Prints the folder for the user's own, which is made so that a script can write to it at once.
pub(crate) fn folder<E: Entry>() -> Result<(), Failure> {
    let homeless = || Failure::Usage(format!("you have no data folder; set {} to one", Home::VARIABLE));
    let path = Home::usual().folder_for::<E>().ok_or_else(homeless)?;
    std::fs::create_dir_all(&path).map_err(|source| Failure::Output { path: path.clone(), source })?;
    output::print(&format!("{}\n", path.display()));
    Ok(())
}

/// Prints one entry's file, or a row for each entry.
fn show<E: Entry>(
    name: Option<&str>,
    row: impl Fn(&str, &E) -> String,
    caution: &str,
) -> Result<(), Failure> {
    let (home, kind) = (Home::usual(), E::KIND);
    if let Some(name) = name {
        match home.find::<E>(name)? {
            Some(path) => output::print(&(ron_file::read(&path)? + "\n")),
            None => output::print(E::built_in_text(name)?),
        }
        return Ok(());
    }
    let print_row = |name: &str, entry: &E, mark: &str| {
        output::print(&format!("{}{mark}\n", one_line(row(name, entry).trim_end())))
    };
    for (index, (name, text)) in E::BUILT_IN.iter().enumerate() {
        print_row(name, &E::parse(text, name)?, if index == 0 { " (default)" } else { "" });
    }
    let warn = |fault: &dyn ToString| output::tell("warning", &fault.to_string());
    for own in &home.list::<E>().inspect_err(|fault| warn(fault)).unwrap_or_default() {
        match &own.entry {
            Ok(entry) => print_row(&own.name, entry, " (yours)"),
            Err(fault) => warn(fault),
        }
    }
    output::print(&format!(
        "\n{caution}For your own: `pyrotwin {kind}s NAME > mine.ron`, edit it, and use `--{kind} mine.ron`.\n"
    ));
    if let Some(folder) = home.folder_for::<E>() {
        output::print(&format!(
            "Keep it in {}, and `--{kind} mine` finds it from anywhere.\n",
            folder.display()
        ));
    }
    Ok(())
}
