//! `pyrotwin-studio`.

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use pyrotwin_catalog::{Entry, Home, Machine, Material};
use pyrotwin_studio::window::{self, Graphics, Options};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  pyrotwin-studio
  pyrotwin-studio photo.jpg --machine grbl --material cherry
  pyrotwin-studio award.ron --screenshot studio.png --size 1920x1080
  pyrotwin-studio --completions bash > ~/.local/share/bash-completion/completions/pyrotwin-studio";

/// Design a plaque, and watch a laser engraver or its twin burn it.
#[derive(Parser)]
#[command(name = "pyrotwin-studio", version, after_help = EXAMPLES)]
struct Arguments {
    /// A picture, SVG drawing, G-code file, project or scenario. Without one, the sample.
    file: Option<PathBuf>,
    /// The name of a machine, built in or your own, or a file. Otherwise the last one used.
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<String>,
    /// The name of a wood, built in or your own, or a file. Otherwise the project's own, or the last one used.
    #[arg(long, value_name = "NAME|FILE")]
    material: Option<String>,
    /// Burn the job on the twin, save the window as a picture, and exit. No settings are read or kept.
    #[arg(long, value_name = "FILE.png", value_parser = png_path)]
    screenshot: Option<PathBuf>,
    /// The window's size in pixels.
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = window_size)]
    size: [u32; 2],
    /// How finely the scene is drawn.
    #[arg(long, value_enum, default_value = "auto")]
    graphics: Graphics,
    /// The folder for settings, autosaves, the journal, records, and your own machines, woods and lessons.
    /// Otherwise $PYROTWIN_HOME, or the one among your data.
    #[arg(long, value_name = "FOLDER")]
    home: Option<PathBuf>,
    /// Print a script with which that shell completes these options, and exit.
    #[arg(long, value_name = "SHELL", value_enum, ignore_case = true, exclusive = true)]
    completions: Option<clap_complete::Shell>,
}

fn png_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_png = text.to_lowercase().ends_with(".png");
    is_png.then(|| text.into()).ok_or("pictures are written as PNG, so the name should end in .png")
}

fn window_size(text: &str) -> Result<[u32; 2], String> {
    let [least, most] = [window::SMALLEST, [8192; 2]];
    let size = text
        .split_once(['x', 'X'])
        .and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    size.filter(|size| (0..2).all(|axis| (least[axis]..=most[axis]).contains(&size[axis])))
        .ok_or_else(|| format!("write one from {}x{} to {}x{}", least[0], least[1], most[0], most[1]))
}

/// Turns the name of one of the user's own into its file. One that is unknown or ambiguous is bad usage.
fn located<E: Entry>(home: &Home, name: String) -> String {
    match home.find::<E>(&name) {
        Ok(own) => own.map_or(name, |path| path.to_string_lossy().into_owned()),
        Err(error) => clap::Error::raw(ErrorKind::InvalidValue, format!("{error}\n")).exit(),
    }
}

fn main() -> ExitCode {
    let Arguments { file, machine, material, screenshot, size, graphics, home, completions } =
        Arguments::parse();
    if let Some(shell) = completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "pyrotwin-studio", &mut script);
        // A reader that has gone away, such as `head`, is no reason to fail.
        let _ = std::io::stdout().write_all(&script);
        return ExitCode::SUCCESS;
    }
    let own = home.map_or_else(Home::usual, Home::at);
    let machine = machine.map(|name| located::<Machine>(&own, name));
    let material = material.map(|name| located::<Material>(&own, name));
    let home = own.folder().filter(|_| screenshot.is_none()).map(PathBuf::from);
    window::run(Options { file, machine, material, home, own, screenshot, size, graphics })
}

#[cfg(test)]
mod tests {
    use super::{Arguments, EXAMPLES};
    use clap::Parser;

    #[test]
    fn each_example_parses() {
        for example in EXAMPLES.lines().skip(1) {
            let words = example.split_whitespace().take_while(|&word| word != ">");
            Arguments::try_parse_from(words).unwrap_or_else(|error| panic!("{example}: {error}"));
        }
    }
}
