//! What a controller has said of itself.

use crate::link::Lent;
use crate::{Host, HostError, Link, Tracker, Unattended};
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_core::command::{Command, Feed};
use pyrotwin_core::gcode::{LaserMode, Modes};
use pyrotwin_job::{Bearings, LineFault, Program, Reader};
use std::collections::BTreeMap;
use std::fmt;

/// Without spaces and comments.
const LONGEST_STOCK_LINE_BYTES: usize = 79;
/// Stock Grbl's, on the chip for which that line is the limit.
const STOCK_RECEIVE_BUFFER_BYTES: usize = 128;
/// Above this, each firmware numbers its settings in its own way.
pub(crate) const LAST_SHARED_SETTING: u16 = 132;
/// The deepest planner that any of them can be given.
const MOST_PLANNER_BLOCKS: usize = 1000;

/// The firmwares that speak Grbl 1.1, and all the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Grbl itself, and whatever passes for it.
    Grbl,
    /// grblHAL.
    GrblHal,
    /// FluidNC.
    FluidNc,
    /// This project's.
    Pyrotwin,
    /// One that speaks another dialect, and tells of no settings.
    Other(DialectName),
}

/// The outcome of a [survey](crate::survey).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Controller {
    /// Its firmware.
    pub family: Family,
    /// That firmware's version.
    pub version: String,
    /// The letters of its build options.
    pub options: String,
    /// The depth of its planner, if it tells.
    pub planner_blocks: Option<usize>,
    /// The size of its receive buffer, likewise.
    pub receive_buffer_bytes: Option<usize>,
    /// Its answer to `$$`.
    pub settings: BTreeMap<u16, f32>,
    /// Where the head is, which is where it is ready unless it can home.
    pub bearings: Bearings,
    /// Whether it must be homed or unlocked before it moves.
    pub is_locked: bool,
}

impl fmt::Display for Controller {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name = match self.family {
            Family::Grbl => "Grbl",
            Family::GrblHal => "grblHAL",
            Family::FluidNc => "FluidNC",
            Family::Pyrotwin => "pyrotwin",
            Family::Other(_) if !self.version.is_empty() => return out.write_str(&self.version),
            Family::Other(dialect) => return write!(out, "a device that speaks `{}`", dialect.word()),
        };
        write!(out, "{}", format!("{name} {}", self.version).trim_end())
    }
}

impl Controller {
    /// Finds the controller of a machine whose dialect is not Grbl, as far as it can be asked. Nothing moves.
    pub fn greet(link: &mut impl Link, machine: &Machine) -> Result<Self, HostError> {
        Ok(Self {
            family: Family::Other(machine.dialect),
            version: Host::new(Lent(link), machine, Unattended(|_, _| {})).greet()?,
            options: String::new(),
            planner_blocks: None,
            receive_buffer_bytes: None,
            settings: BTreeMap::new(),
            bearings: Bearings::of(machine),
            is_locked: false,
        })
    }

    /// The most moves that its planner may hold.
    pub fn most_planner_blocks(&self) -> usize {
        self.planner_blocks.unwrap_or(MOST_PLANNER_BLOCKS).min(MOST_PLANNER_BLOCKS)
    }

    /// What [follows](Host::follow) a job on it from the start, once it is ready.
    pub fn tracker(&self, machine: &Machine, bearings: &Bearings) -> Tracker {
        Tracker::new(Reader::new(machine, bearings), self.most_planner_blocks())
    }

    /// Its bearings once it is ready, as far as they can be told before it homes.
    pub fn expected_bearings(&self, machine: &Machine) -> Bearings {
        let position_mm =
            if machine.settings.homing { machine.ready_position_mm() } else { self.bearings.position_mm };
        Bearings { position_mm, ..self.bearings }
    }

    /// Finds the first line that the twin would take, but that this controller would not.
    pub fn check(&self, program: &Program, machine: &Machine) -> Result<(), LineFault> {
        if matches!(self.family, Family::Pyrotwin | Family::Other(_)) {
            return Ok(());
        }
        let mut reader = Reader::new(machine, &self.expected_bearings(machine));
        for line in program.lines() {
            let before = reader.interpreter.modes;
            reader.read(&line)?;
            if let Some(reason) = self.objection(&reader, before) {
                return Err(LineFault::new(&line, reason));
            }
        }
        Ok(())
    }

    fn objection(&self, reader: &Reader, before: Modes) -> Option<String> {
        let (text, is_stock) = (reader.bare_line(), self.family == Family::Grbl);
        let is_small = self.receive_buffer_bytes.is_none_or(|bytes| bytes <= STOCK_RECEIVE_BUFFER_BYTES);
        let opens_air = reader.outcome.commands.iter().any(|command| *command == Command::SetAirAssist(true));
        let setting = || str::from_utf8(text).ok()?.strip_prefix('$')?.split_once('=')?.0.parse::<u16>().ok();
        if is_stock && is_small && text.len() > LONGEST_STOCK_LINE_BYTES {
            Some(format!("{self} takes no line of over {LONGEST_STOCK_LINE_BYTES} characters (error 11)"))
        } else if is_stock && opens_air && reader.interpreter.modes.mist && !self.options.contains('M') {
            Some(format!("{self} was built without M7 (error 20); M8 opens the air assist"))
        } else if parks_lit(reader, before) {
            Some(format!("{self} would burn all the way to the park; put an M5 before this line"))
        } else {
            let is_foreign =
                |number: &u16| *number > LAST_SHARED_SETTING || !self.settings.contains_key(number);
            setting()
                .filter(is_foreign)
                .map(|number| format!("{self} lacks `${number}`, or means another thing by it"))
        }
    }
}

/// Whether the last line is a G28 or G30 that Grbl would fire, as it does any move in these modes.
fn parks_lit(reader: &Reader, before: Modes) -> bool {
    let Modes { laser, motion, s_value, .. } =
        if reader.outcome.ends_program { before } else { reader.interpreter.modes };
    let fires = laser != LaserMode::Off && s_value > 0.0 && (motion.feeds() || !reader.settings.laser_mode);
    let travels_dark = reader.outcome.commands.iter().any(|command| {
        matches!(command, Command::Move(way) if way.feed == Feed::Rapid && way.beam.power_at(1.0) == 0.0 && way.path.from_mm != way.path.to_mm)
    });
    fires && travels_dark && reader.outcome.ignores_offsets
}
