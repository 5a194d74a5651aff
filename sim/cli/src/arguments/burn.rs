//! The options that say how artwork is burned: for all of it, or for one colour.

use clap::{CommandFactory, FromArgMatches, Parser, ValueEnum};
use pyrotwin_catalog::units;
use pyrotwin_job::{ColourRule, Mode, Settings, ToneBy, Trace};

#[derive(Parser)]
pub(crate) struct BurnArguments {
    /// How greys become burns [default: grey; shades in the pled dialect]
    #[arg(long, value_enum, ignore_case = true)]
    mode: Option<ModeName>,
    /// What sets a tone [default: speed, or power if --speed is given]
    #[arg(long, value_enum, ignore_case = true)]
    tone_by: Option<ToneByName>,
    /// How far black goes from bare wood towards its darkest char [default: 100]
    #[arg(long, value_name = "PERCENT")]
    darkness: Option<f64>,
    /// For --mode threshold: greys less light than this burn [default: 50]
    #[arg(long, value_name = "PERCENT")]
    threshold: Option<f64>,
    /// A fixed speed. With --power too, black burns at exactly these two
    #[arg(long, value_name = "MM/MIN")]
    speed: Option<f64>,
    /// The most of the laser's power to use [default: 100]
    #[arg(long, value_name = "PERCENT")]
    power: Option<f64>,
    /// From one row to the next [default: the machine's pitch or pixel, or the pen's width]
    #[arg(long, value_name = "MM", value_parser = units::length)]
    pitch: Option<f64>,
    /// The way that the rows run, anticlockwise from X [default: 0]
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    scan_angle: Option<f64>,
    /// Burn every row in the same direction
    #[arg(long)]
    one_way: bool,
    /// The unlit run before and after each row [default: enough to reach its speed]
    #[arg(long, value_name = "MM", value_parser = units::length)]
    overscan: Option<f64>,
    /// Move each row this far in its direction of travel [default: the machine's]
    #[arg(long, value_name = "MM", value_parser = units::length, allow_hyphen_values = true)]
    scan_offset: Option<f64>,
    /// How many times it is all burned [default: 1]
    #[arg(long, value_name = "N")]
    passes: Option<u32>,
    /// Burn black for this long on each of the machine's pixels, at full power, in place of a matched dose
    #[arg(long, value_name = "MS")]
    burn_time: Option<u32>,
    /// Give greys their shares of the burn time, which is 5 ms unless it is given
    #[arg(long)]
    half_tones: bool,
    /// The order of burning [default: zig-zag]
    #[arg(long, value_enum, ignore_case = true)]
    trace: Option<TraceName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum TraceName {
    /// Every row forwards, from the top
    Plain,
    /// Rows forwards and backwards in turn
    #[value(alias = "zigzag")]
    ZigZag,
    /// In pieces of three pixels, the nearest always next
    Shortest,
    /// Shuffled by --seed, which spreads the heat
    Random,
}

#[derive(Clone, Copy, ValueEnum)]
enum ModeName {
    /// Tones matched to the wood
    #[value(alias = "gray")]
    Grey,
    /// The PLED's eight dwell times
    Shades,
    /// Black or bare
    Threshold,
    /// Dots in a regular pattern
    #[value(alias = "bayer")]
    Ordered,
    /// Scattered dots
    #[value(alias = "dither")]
    FloydSteinberg,
    /// Scattered dots, coarser and smoother
    Jarvis,
    /// Like jarvis, and a little sharper
    Stucki,
    /// Clustered dots, and crisp detail
    Atkinson,
}

#[derive(Clone, Copy, ValueEnum)]
enum ToneByName {
    /// At full power, which is fastest
    Speed,
    /// At one speed
    Power,
}

impl BurnArguments {
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.mode = self.mode.map(|mode| match mode {
            ModeName::Grey => Mode::Grey,
            ModeName::Shades => Mode::Shades,
            ModeName::Threshold => Mode::Threshold,
            ModeName::Ordered => Mode::Ordered,
            ModeName::FloydSteinberg => Mode::FloydSteinberg,
            ModeName::Jarvis => Mode::Jarvis,
            ModeName::Stucki => Mode::Stucki,
            ModeName::Atkinson => Mode::Atkinson,
        });
        settings.tone_by = self.tone_by.map(|tone_by| match tone_by {
            ToneByName::Speed => ToneBy::Speed,
            ToneByName::Power => ToneBy::Power,
        });
        (settings.darkness_percent, settings.threshold_percent) = (self.darkness, self.threshold);
        (settings.speed_mm_min, settings.power_percent) = (self.speed, self.power);
        (settings.pitch_mm, settings.scan_angle_deg) = (self.pitch, self.scan_angle);
        (settings.overscan_mm, settings.scan_offset_mm) = (self.overscan, self.scan_offset);
        (settings.one_way, settings.passes) = (self.one_way.then_some(true), self.passes);
        (settings.burn_time_ms, settings.half_tones) = (self.burn_time, self.half_tones.then_some(true));
        settings.trace = self.trace.map(|trace| match trace {
            TraceName::Plain => Trace::Plain,
            TraceName::ZigZag => Trace::ZigZag,
            TraceName::Shortest => Trace::Shortest,
            TraceName::Random => Trace::Random,
        });
        settings
    }
}

/// `red:speed=300,passes=2`. The settings are the flags, without their dashes.
pub(crate) fn colour_rule(text: &str) -> Result<ColourRule, String> {
    let (colour, settings) = text.split_once(':').unwrap_or((text, ""));
    let mut rule = ColourRule::new(colour.trim().parse()?);
    rule.skip = settings.trim().eq_ignore_ascii_case("skip");
    let words = settings.split(',').map(str::trim).filter(|word| !word.is_empty() && !rule.skip);
    // Set on the type, these would hold for every command that it is part of.
    let command = BurnArguments::command().no_binary_name(true).disable_help_flag(true);
    let matches = command.try_get_matches_from(words.map(|word| format!("--{word}")));
    let parsed = matches.and_then(|matches| BurnArguments::from_arg_matches(&matches)).map_err(|error| {
        let message = error.to_string();
        let cause =
            message.lines().next().unwrap_or_default().trim_start_matches("error: ").replace("'--", "'");
        format!("{cause}; write `skip`, or settings like speed=300,power=80,passes=2")
    })?;
    rule.burn = parsed.settings();
    Ok(rule)
}
