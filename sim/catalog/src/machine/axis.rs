//! The hardware of one axis.

use serde::{Deserialize, Serialize};

/// One of the two axes that have motors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum AxisName {
    /// Left to right.
    X = 0,
    /// Front to back.
    Y = 1,
}

/// A stepper motor that pulls a carriage by a toothed belt.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Axis {
    /// The motor and its driver.
    pub motor: Motor,
    /// The belt and its pulley.
    pub belt: Belt,
    /// What the belt pulls.
    pub carriage: Carriage,
    /// An encoder on the idler pulley, which sees both lost steps and jumped teeth.
    #[serde(default)]
    pub encoder_counts_per_mm: Option<f64>,
    /// A limit switch at each end.
    #[serde(default)]
    pub switches: Option<Switches>,
}

impl Axis {
    /// The belt that one turn of the motor moves.
    pub fn mm_per_turn(&self) -> f64 {
        self.belt.pitch_mm * f64::from(self.belt.pulley_teeth)
    }

    /// The true steps a millimetre, whatever the firmware believes.
    pub fn steps_per_mm(&self) -> f64 {
        f64::from(self.motor.full_steps_per_turn) * f64::from(self.motor.microsteps) / self.mm_per_turn()
    }
}

/// A two-phase stepper motor and its driver.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Motor {
    /// The most torque that it has, at rest.
    pub holding_torque_nm: f64,
    /// 200 for a motor of 1.8 degrees.
    pub full_steps_per_turn: u16,
    /// Step pulses for each full step.
    pub microsteps: u16,
    /// Of rotor and pulley together.
    pub inertia_kg_m2: f64,
    /// Bearings and detent.
    pub friction_torque_nm: f64,
    /// Above this speed the torque falls in a straight line.
    pub full_torque_to_rpm: f64,
    /// The speed at which that line reaches zero.
    pub no_torque_at_rpm: f64,
    /// The driver misses a pulse that follows another sooner than this.
    pub shortest_step_us: f64,
}

/// A toothed belt.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Belt {
    /// From tooth to tooth.
    pub pitch_mm: f64,
    /// Of the motor's pulley.
    pub pulley_teeth: u16,
    /// Force for each unit of strain (EA).
    pub stiffness_n: f64,
    /// Its tension at rest. A load of twice this makes it jump a tooth.
    pub pretension_n: f64,
    /// Free play on reversing.
    pub backlash_mm: f64,
}

/// The moving mass.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Carriage {
    /// Everything that this axis moves.
    pub mass_kg: f64,
    /// Coefficient of friction on its rails.
    pub friction: f64,
    /// Mounts and gantry, as a spring in series with the belt.
    pub frame_stiffness_n_mm: f64,
    /// How fast its ringing dies away.
    pub damping_ratio: f64,
}

/// A pair of limit switches.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Switches {
    /// How far outside the work area each closes.
    pub beyond_bed_mm: f64,
    /// The standard deviation of that spot from one press to the next.
    pub scatter_mm: f64,
    /// How far the carriage must back away for it to open.
    pub hysteresis_mm: f64,
    /// The mean time for which the contact chatters.
    pub bounce_ms: f64,
}
