//! Sorts a line's words, and finds the mistakes that need no knowledge of the machine.

use super::{LaserMode, LineError, Modes, MotionMode, read_number};
use crate::path::Plane;

/// A command that lasts one line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OneShot {
    Dwell,
    SetSystem,
    /// G28 is park 0 and G30 is park 1.
    GoToPark(usize),
    StorePark(usize),
    MachineCoordinates,
    SetShift,
    ClearShift,
}

/// The command that has claimed the line's axis words.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum AxisUse {
    Motion,
    OneShot,
    SetToolOffset,
    ClearToolOffset,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    Pause,
    End,
}

/// A line may hold one command of each group.
#[derive(Clone, Copy)]
enum Group {
    OneShot,
    Motion,
    Plane,
    Distance,
    ArcDistance,
    FeedMode,
    Units,
    CutterRadius,
    ToolOffset,
    System,
    PathControl,
    Stop,
    Laser,
    Air,
}

/// The words that carry values. Commands take the ones they use, so that leftovers show.
#[derive(Default)]
pub(super) struct Values {
    values: [f32; 26],
    /// A bit for each letter that has one.
    present: u32,
}

/// A bit for each of some capital letters.
const fn bits_of(letters: &[u8]) -> u32 {
    match letters {
        [] => 0,
        [letter, rest @ ..] => 1 << (*letter - b'A') | bits_of(rest),
    }
}

impl Values {
    pub(crate) fn get(&self, letter: u8) -> Option<f32> {
        (self.present & 1 << (letter - b'A') != 0).then(|| self.values[usize::from(letter - b'A')])
    }

    pub(crate) fn take(&mut self, letter: u8) -> Option<f32> {
        let value = self.get(letter);
        self.present &= !(1 << (letter - b'A'));
        value
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.present == 0
    }

    fn add(&mut self, letter: u8, value: f32) -> Result<(), LineError> {
        let bit = 1 << (letter - b'A');
        if bit & const { bits_of(b"FIJKLNPRSTXYZ") } == 0 {
            Err(LineError::Unsupported)
        } else if letter == b'T' && value > 255.0 {
            Err(LineError::ToolNumber)
        } else if self.present & bit != 0 {
            Err(LineError::RepeatedWord)
        } else if value < 0.0 && bit & const { bits_of(b"FNPST") } != 0 {
            Err(LineError::NegativeValue)
        } else {
            (self.values[usize::from(letter - b'A')], self.present) = (value, self.present | bit);
            Ok(())
        }
    }
}

pub(super) struct Words {
    /// The modes as this line's G and M words leave them.
    pub modes: Modes,
    pub values: Values,
    pub one_shot: Option<OneShot>,
    pub axis_use: Option<AxisUse>,
    pub stop: Option<Stop>,
    groups_seen: u16,
}

impl Words {
    /// Reads from left to right; the first mistake decides the error.
    #[inline(always)]
    pub(crate) fn parse(mut line: &[u8], modes: Modes) -> Result<Self, LineError> {
        let mut words = Self {
            modes,
            values: Values::default(),
            one_shot: None,
            axis_use: None,
            stop: None,
            groups_seen: 0,
        };
        while let [letter, rest @ ..] = line {
            if !letter.is_ascii_uppercase() {
                return Err(LineError::ExpectedLetter);
            }
            let value;
            (value, line) = read_number(rest)?;
            match letter {
                b'G' | b'M' => words.add_command(*letter, value)?,
                _ => words.values.add(*letter, value)?,
            }
        }
        Ok(words)
    }

    /// Whether its only commands choose units and coordinates.
    pub(crate) fn suits_a_jog(&self) -> bool {
        let allowed = 1 << Group::Units as u16 | 1 << Group::Distance as u16 | 1 << Group::OneShot as u16;
        self.groups_seen & !allowed == 0 && matches!(self.one_shot, None | Some(OneShot::MachineCoordinates))
    }

    fn add_command(&mut self, letter: u8, value: f32) -> Result<(), LineError> {
        if value < 0.0 {
            return Err(LineError::Unsupported);
        }
        let number = value as u32;
        let hundredths = libm::roundf((value - libm::truncf(value)) * 100.0) as u32;
        let group = match letter {
            b'G' => self.add_g(number, hundredths)?,
            _ if hundredths != 0 => return Err(LineError::NotAnInteger),
            _ => self.add_m(number)?,
        };
        let bit = 1 << group as u16;
        if self.groups_seen & bit != 0 {
            return Err(LineError::ModalConflict);
        }
        self.groups_seen |= bit;
        Ok(())
    }

    fn add_g(&mut self, number: u32, hundredths: u32) -> Result<Group, LineError> {
        let claim = match (number, hundredths) {
            (0..=3, _) => Some(AxisUse::Motion),
            (10 | 28 | 30 | 92, 0) => Some(AxisUse::OneShot),
            (43, _) => Some(AxisUse::SetToolOffset),
            (49, _) => Some(AxisUse::ClearToolOffset),
            _ => None,
        };
        if let Some(claim) = claim
            && self.axis_use.replace(claim).is_some()
        {
            return Err(LineError::AxisConflict);
        }

        let (modes, one_shot) = (&mut self.modes, &mut self.one_shot);
        let park = usize::from(number == 30);
        Ok(match (number, hundredths) {
            (0, 0) => set(&mut modes.motion, MotionMode::Rapid, Group::Motion),
            (1, 0) => set(&mut modes.motion, MotionMode::Line, Group::Motion),
            (2, 0) => set(&mut modes.motion, MotionMode::Clockwise, Group::Motion),
            (3, 0) => set(&mut modes.motion, MotionMode::CounterClockwise, Group::Motion),
            (80, 0) => set(&mut modes.motion, MotionMode::Cancelled, Group::Motion),
            (4, 0) => set(one_shot, Some(OneShot::Dwell), Group::OneShot),
            (10, 0) => set(one_shot, Some(OneShot::SetSystem), Group::OneShot),
            (28 | 30, 0) => set(one_shot, Some(OneShot::GoToPark(park)), Group::OneShot),
            (28 | 30, 10) => set(one_shot, Some(OneShot::StorePark(park)), Group::OneShot),
            (53, 0) => set(one_shot, Some(OneShot::MachineCoordinates), Group::OneShot),
            (92, 0) => set(one_shot, Some(OneShot::SetShift), Group::OneShot),
            (92, 10) => set(one_shot, Some(OneShot::ClearShift), Group::OneShot),
            (17, 0) => set(&mut modes.plane, Plane::Xy, Group::Plane),
            (18, 0) => set(&mut modes.plane, Plane::Zx, Group::Plane),
            (19, 0) => set(&mut modes.plane, Plane::Yz, Group::Plane),
            (20 | 21, 0) => set(&mut modes.inches, number == 20, Group::Units),
            (54..=59, 0) => set(&mut modes.system, number as usize - 54, Group::System),
            (90 | 91, 0) => set(&mut modes.relative, number == 91, Group::Distance),
            (93 | 94, 0) => set(&mut modes.inverse_time, number == 93, Group::FeedMode),
            (43, 10) | (49, _) => Group::ToolOffset,
            // These name the only choice there is.
            (40, 0) => Group::CutterRadius,
            (61, 0) => Group::PathControl,
            (91, 10) => Group::ArcDistance,
            (0..=4 | 10 | 17..=21 | 40 | 53..=59 | 80 | 93 | 94, _) => return Err(LineError::NotAnInteger),
            _ => return Err(LineError::Unsupported),
        })
    }

    fn add_m(&mut self, number: u32) -> Result<Group, LineError> {
        let modes = &mut self.modes;
        Ok(match number {
            0 => set(&mut self.stop, Some(Stop::Pause), Group::Stop),
            // The optional stop, which no switch turns on.
            1 => Group::Stop,
            2 | 30 => set(&mut self.stop, Some(Stop::End), Group::Stop),
            3 => set(&mut modes.laser, LaserMode::Constant, Group::Laser),
            4 => set(&mut modes.laser, LaserMode::Dynamic, Group::Laser),
            5 => set(&mut modes.laser, LaserMode::Off, Group::Laser),
            7 => set(&mut modes.mist, true, Group::Air),
            8 => set(&mut modes.flood, true, Group::Air),
            9 => {
                (modes.mist, modes.flood) = (false, false);
                Group::Air
            }
            _ => return Err(LineError::Unsupported),
        })
    }
}

fn set<T>(place: &mut T, value: T, group: Group) -> Group {
    *place = value;
    group
}
