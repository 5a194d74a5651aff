//! The examples at the end of each command's help. A test parses every line that begins with `pyrotwin`.

pub(crate) const TOP: &str = "\
Examples:
  pyrotwin preview                                      # burn the sample, and write plaque.png
  pyrotwin preview photo.jpg --width 4in --material cherry
  pyrotwin send photo.jpg --width 4in --port /dev/ttyUSB0
  pyrotwin help preview                                 # each command has examples of its own

Lengths are millimetres, and accept a unit: 12cm, 9in, 9x12in.
Your own machines, materials and lessons are in your data folder, or in $PYROTWIN_HOME.
Exit status: 0 done; 1 the job, scenario or link failed; 2 bad usage or input.";

pub(crate) const PREVIEW: &str = "\
Examples:
  pyrotwin preview
  pyrotwin preview photo.jpg --width 100 --mode shades -o photo-plaque.png
  pyrotwin preview logo.svg --plaque 5x7in --material walnut --colour red:speed=300,passes=2
  pyrotwin preview job.nc --machine grbl --report job.json";

pub(crate) const EXPORT: &str = "\
Examples:
  pyrotwin export photo.jpg --width 100 --machine grbl -o photo.nc
  pyrotwin export logo.png --machine fp -o logo.mcp";

pub(crate) const DISASSEMBLE: &str = "\
Examples:
  pyrotwin disassemble job.bin";

pub(crate) const SERVE: &str = "\
Examples:
  pyrotwin serve --tcp 2323 --machine grbl
  pyrotwin serve --pty laser --speed 10 -o served.png   # a serial port, on Linux and macOS";

pub(crate) const SEND: &str = "\
Examples:
  pyrotwin send job.nc --port /dev/ttyUSB0 --frame      # trace its outline, unlit
  pyrotwin send photo.jpg --width 100 --machine mine --port COM3
  pyrotwin send job.nc --port localhost:2323            # practise on `pyrotwin serve --tcp 2323`";

pub(crate) const RESUME: &str = "\
Examples:
  pyrotwin resume --port /dev/ttyUSB0
  pyrotwin resume award.journal --port COM3 --origin unmoved";

pub(crate) const OPERATE: &str = "\
Examples:
  pyrotwin operate quick-test --machine fp --port /dev/ttyUSB0
  pyrotwin operate pen-up --machine xy-plotter --port COM3";

pub(crate) const SCAN: &str = "\
Examples:
  pyrotwin scan --pitch 20 --tag 100,140,7              # on the twin
  pyrotwin scan --machine cable-plotter --port /dev/ttyUSB0";

pub(crate) const PORTS: &str = "\
Examples:
  pyrotwin ports";

pub(crate) const TEST: &str = "\
Examples:
  pyrotwin test                                         # all that are in ./scenarios
  pyrotwin test scenarios --filter lid --junit results.xml
  pyrotwin fuzz --seeds 0 --print > first.ron           # a scenario to start from
  pyrotwin test first.ron";

pub(crate) const FUZZ: &str = "\
Examples:
  pyrotwin fuzz --seeds 0..100
  pyrotwin fuzz --seeds 42 --print > seed-42.ron";

pub(crate) const TRAIN: &str = "\
Examples:
  pyrotwin train
  pyrotwin train --print fire > my-fire.ron
  pyrotwin train --check my-fire.ron
  pyrotwin train --csv records.csv";

pub(crate) const MACHINES: &str = "\
Examples:
  pyrotwin machines
  pyrotwin machines grbl > \"$(pyrotwin machines --folder)/mine.ron\"
  pyrotwin preview --machine mine
  pyrotwin machines --port /dev/ttyUSB0 -o engraver.ron";

pub(crate) const MATERIALS: &str = "\
Examples:
  pyrotwin materials
  pyrotwin materials oak > \"$(pyrotwin materials --folder)/my-oak.ron\"
  pyrotwin preview --material my-oak";

pub(crate) const CALIBRATE: &str = "\
Examples:
  pyrotwin calibrate card --machine grbl
  pyrotwin send card.nc --machine grbl --port /dev/ttyUSB0
  pyrotwin calibrate fit card.jpg --machine grbl -o my-birch.ron";

pub(crate) const CARD: &str = "\
Examples:
  pyrotwin calibrate card --machine grbl
  pyrotwin calibrate card -o card.nc --table readings.csv";

pub(crate) const FIT: &str = "\
Examples:
  pyrotwin calibrate fit card.jpg --machine grbl --material birch -o my-birch.ron
  pyrotwin calibrate fit readings.csv --watts 5.5 --bare 82";

pub(crate) const TEMPLATES: &str = "\
Examples:
  pyrotwin templates
  pyrotwin templates name-plate > door.ron
  pyrotwin preview door.ron";

pub(crate) const PACK: &str = "\
Examples:
  pyrotwin pack award.ron -o award-packed.ron";

pub(crate) const FONTS: &str = "\
Examples:
  pyrotwin fonts";

pub(crate) const COMPLETIONS: &str = "\
Examples:
  pyrotwin completions bash > ~/.local/share/bash-completion/completions/pyrotwin
  pyrotwin completions fish > ~/.config/fish/completions/pyrotwin.fish";

#[cfg(test)]
mod tests {
    use crate::arguments::Arguments;
    use clap::error::ErrorKind;
    use clap::{Command, CommandFactory, Parser};

    fn check(command: &Command, path: &str) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples: Vec<&str> =
            help.lines().map(str::trim).filter(|line| line.starts_with("pyrotwin")).collect();
        assert!(examples.iter().any(|example| example.starts_with(path)), "`{path}` has no example");
        for example in examples {
            let words = example.split_whitespace().take_while(|word| ![">", "#"].contains(word));
            if let Err(error) = Arguments::try_parse_from(words) {
                assert_eq!(error.kind(), ErrorKind::DisplayHelp, "{example}: {error}");
            }
        }
        for flag in ["--help", "-h"] {
            let asked = Arguments::try_parse_from(path.split(' ').chain([flag])).map(drop);
            assert_eq!(asked.map_err(|error| error.kind()), Err(ErrorKind::DisplayHelp), "{path} {flag}");
        }
        command.get_subcommands().for_each(|inner| check(inner, &format!("{path} {}", inner.get_name())));
    }

    #[test]
    fn every_command_has_examples_and_each_parses() {
        Arguments::command().debug_assert();
        check(&Arguments::command(), "pyrotwin");
    }
}
