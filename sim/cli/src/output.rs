//! Everything that the command writes. A file appears whole or not at all.

use crate::failure::Failure;
use pyrotwin_catalog::files::{Staged, place_of, temporary_beside};
use pyrotwin_twin::Report;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Prints results. A reader that has gone away, such as `head`, is no reason to fail.
pub(crate) fn print(text: &str) {
    let _ = io::stdout().write_all(text.as_bytes());
}

/// Prints what is no result, such as a question.
pub(crate) fn print_aside(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Prints a warning or an error.
pub(crate) fn tell(kind: &str, message: &str) {
    // A message may quote a user's file, whose escape codes must not steer the terminal.
    let message = message.replace(|character: char| character.is_control() && character != '\n', " ");
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// Prints each as a warning.
pub(crate) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

/// A number and its noun.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Makes the folder that a file is to be written in.
pub(crate) fn make_folder_for(file: &Path) -> Result<(), Failure> {
    file.parent().map_or(Ok(()), fs::create_dir_all).map_err(cannot_write(file))
}

/// Writes one file.
pub(crate) fn write(
    target: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), Failure> {
    Staged::new(target, fill).and_then(Staged::commit).map_err(cannot_write(target))
}

/// Writes files, and any folders that they need.
pub(crate) fn write_all(files: Vec<(PathBuf, Vec<u8>)>) -> Result<(), Failure> {
    let mut outputs = Outputs::default();
    for (path, bytes) in files {
        make_folder_for(&path)?;
        outputs.add(&path, |out| out.write_all(&bytes))?;
    }
    outputs.commit()
}

pub(crate) fn require_png(path: &Path) -> Result<(), Failure> {
    match path.extension() {
        Some(extension) if !extension.eq_ignore_ascii_case("png") => Err(Failure::Usage(format!(
            "pictures are written as PNG, so {} should end in .png",
            path.display()
        ))),
        _ => Ok(()),
    }
}

/// Finds out before a long run whether its outputs can be written, and would destroy nothing else.
pub(crate) fn check_targets(targets: &[&Path], sources: &[impl AsRef<Path>]) -> Result<(), Failure> {
    let mut taken: Vec<PathBuf> =
        sources.iter().filter_map(|source| source.as_ref().canonicalize().ok()).collect();
    for &target in targets {
        let Some(place) = place_of(target).map_err(cannot_write(target))? else { continue };
        if taken.contains(&place) {
            return Err(Failure::Usage(format!(
                "{} is already an input or another output",
                target.display()
            )));
        }
        temporary_beside(&place).map_err(cannot_write(target))?;
        taken.push(place);
    }
    Ok(())
}

/// Files that are written under other names, and then all put in place together.
#[derive(Default)]
pub(crate) struct Outputs(Vec<(Staged, PathBuf)>);

impl Outputs {
    pub(crate) fn add(
        &mut self,
        target: &Path,
        write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<(), Failure> {
        self.0.push((Staged::new(target, write).map_err(cannot_write(target))?, target.into()));
        Ok(())
    }

    pub(crate) fn add_json(&mut self, target: &Path, report: &Report) -> Result<(), Failure> {
        self.add(target, |out| {
            serde_json::to_writer_pretty(&mut *out, report)?;
            writeln!(out)
        })
    }

    pub(crate) fn commit(self) -> Result<(), Failure> {
        self.0.into_iter().try_for_each(|(staged, target)| staged.commit().map_err(cannot_write(&target)))
    }
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |source| Failure::Output { path: path.into(), source }
}
