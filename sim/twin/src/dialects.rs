//! A profile's dialect and kinematics, chosen as the program runs. A board is built for one of each.

use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::{DialectName, PenLift};
use pyrotwin_core::command::{Command, Event, Readout, Urgent};
use pyrotwin_core::dialect::Port;
use pyrotwin_core::dialect::byte_code::ByteCode;
use pyrotwin_core::dialect::fp_frames::FpFrames;
use pyrotwin_core::dialect::mdraw::{Mdraw, Setup};
use pyrotwin_core::dialect::pled_rows::PledRows;
use pyrotwin_core::dialect::spydercam::Spydercam;
use pyrotwin_core::pins::{Accessories, InputPins};
use pyrotwin_core::{AXES, Dialect, Grbl, Kinematics, Point, Settings, ThreeThreads};

/// Those that hold a whole row or program are boxed. Grbl, which previews must be fastest on, is not.
#[allow(clippy::large_enum_variant, reason = "see above")]
#[repr(u8)]
pub(crate) enum AnyDialect {
    Grbl(Grbl),
    PledRows(Box<PledRows>),
    FpFrames(Box<FpFrames>),
    Mdraw(Box<Mdraw>),
    ByteCode(Box<ByteCode>),
    Spydercam(Box<Spydercam>),
}

macro_rules! with_dialect {
    ($any:expr, $dialect:ident => $call:expr) => {
        match $any {
            AnyDialect::Grbl($dialect) => $call,
            AnyDialect::PledRows($dialect) => $call,
            AnyDialect::FpFrames($dialect) => $call,
            AnyDialect::Mdraw($dialect) => $call,
            AnyDialect::ByteCode($dialect) => $call,
            AnyDialect::Spydercam($dialect) => $call,
        }
    };
}

impl AnyDialect {
    /// As at its first power-on.
    pub(crate) fn of(machine: &Machine) -> Self {
        let pixel_mm = machine.pixel_mm as f32;
        match machine.dialect {
            DialectName::PledRows => Self::PledRows(Box::new(PledRows::new(pixel_mm))),
            DialectName::FpFrames => Self::FpFrames(Box::new(FpFrames::new(pixel_mm))),
            DialectName::Mdraw => {
                let mut setup = Setup::new(machine.bed.size_mm.map(|side_mm| side_mm as u16));
                if let Some(PenLift::Servo { down_deg, up_deg, .. }) =
                    machine.pen.as_ref().map(|pen| pen.lift)
                {
                    (setup.down_deg, setup.up_deg) = (down_deg, up_deg);
                }
                Self::Mdraw(Box::new(Mdraw::new(setup)))
            }
            DialectName::ByteCode => Self::ByteCode(Box::default()),
            DialectName::Spydercam => Self::Spydercam(Box::new(Spydercam::new(machine.scanner.is_some()))),
            _ => Self::Grbl(Grbl::new()),
        }
    }

    /// As at a later one, with what it stores. That may bear on the `settings`.
    pub(crate) fn restarted(&self, machine: &Machine, settings: &mut Settings) -> Self {
        match self {
            Self::Grbl(grbl) => Self::Grbl(Grbl::with_memory(grbl.memory())),
            Self::Mdraw(mdraw) => {
                settings.direction_invert_mask =
                    machine.settings.direction_invert_mask ^ mdraw.setup().reversed_mask();
                Self::Mdraw(Box::new(Mdraw::new(mdraw.setup())))
            }
            _ => Self::of(machine),
        }
    }

    pub(crate) fn grbl(&self) -> Option<&Grbl> {
        if let Self::Grbl(grbl) = self { Some(grbl) } else { None }
    }

    /// Where the operator has just said that the head is.
    pub(crate) fn given_position_mm(&self) -> Option<Point> {
        if let Self::Spydercam(dialect) = self { dialect.given_position_mm() } else { None }
    }

    /// The ends of the straight line that the host has asked for, if the firmware may follow a curve instead.
    #[inline]
    pub(crate) fn line_mm(&self) -> Option<[Point; 2]> {
        if let Self::Spydercam(dialect) = self { dialect.line_mm() } else { None }
    }
}

impl Dialect for AnyDialect {
    #[inline]
    fn handle_byte(&mut self, byte: u8, machine: &impl Readout, port: &mut Port) -> Option<Urgent> {
        with_dialect!(self, dialect => dialect.handle_byte(byte, machine, port))
    }

    #[inline]
    fn handle_frame(
        &mut self,
        now_ns: u64,
        inputs: &InputPins,
        machine: &impl Readout,
        port: &mut Port,
    ) -> Option<Urgent> {
        with_dialect!(self, dialect => dialect.handle_frame(now_ns, inputs, machine, port))
    }

    #[inline]
    fn needs_every_frame(&self) -> bool {
        with_dialect!(self, dialect => dialect.needs_every_frame())
    }

    fn wakes_ns(&self) -> u64 {
        with_dialect!(self, dialect => dialect.wakes_ns())
    }

    #[inline]
    fn accessories(&self) -> Accessories {
        with_dialect!(self, dialect => dialect.accessories())
    }

    #[inline]
    fn poll_command(&mut self, machine: &impl Readout, port: &mut Port) -> Option<Command> {
        with_dialect!(self, dialect => dialect.poll_command(machine, port))
    }

    #[inline]
    fn line(&self) -> u32 {
        with_dialect!(self, dialect => dialect.line())
    }

    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port) {
        with_dialect!(self, dialect => dialect.handle_event(event, machine, port))
    }

    #[inline]
    fn is_idle(&self, port: &Port) -> bool {
        with_dialect!(self, dialect => dialect.is_idle(port))
    }
}

/// Cartesian, unless there are threads.
pub(crate) struct AnyKinematics(Option<ThreeThreads>);

impl AnyKinematics {
    pub(crate) fn of(machine: &Machine) -> Self {
        Self(machine.threads.as_ref().map(|threads| threads.kinematics()))
    }
}

impl Kinematics for AnyKinematics {
    #[inline]
    fn motors_mm(&self, position_mm: Point) -> [f32; AXES] {
        self.0.as_ref().map_or(position_mm, |threads| threads.motors_mm(position_mm))
    }

    #[inline]
    fn position_mm(&self, motors_mm: [f32; AXES]) -> Point {
        self.0.as_ref().map_or(motors_mm, |threads| threads.position_mm(motors_mm))
    }

    fn longest_chord_mm(&self) -> f32 {
        self.0.as_ref().map_or(f32::INFINITY, Kinematics::longest_chord_mm)
    }
}
