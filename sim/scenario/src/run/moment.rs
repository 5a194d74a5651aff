//! One frame, as an onlooker sees it.

use super::overhearing::Overhearing;
use pyrotwin_catalog::Machine;
use pyrotwin_core::Settings;
use pyrotwin_core::command::{Alarm, Readout, State};
use pyrotwin_core::dialect::grbl::RESET;
use pyrotwin_core::pins::{InputPins, OutputFrame};
use pyrotwin_plant::Obstacle;
use pyrotwin_twin::{ChipState, Processor, Twin};

/// With its pin off, a laser counts as dark once its light has faded below this share of full power.
const AFTERGLOW: f64 = 0.01;

pub(crate) struct Moment<'a> {
    pub start_ns: u64,
    pub end_ns: u64,
    /// The sensors as the frame began. The firmware sees them later.
    pub sensors: InputPins,
    pub outputs: &'a OutputFrame,
    /// The bytes that reached the firmware, or in another dialect what Grbl's for them would be.
    pub delivered: &'a [u8],
    pub chip: ChipState,
    pub is_lit: bool,
    pub power_w: f64,
    /// Where the head truly is, on the bed.
    pub head_mm: [f64; 2],
    pub touching: Option<Obstacle>,
    pub firmware: Belief<'a>,
}

/// What the firmware says of itself as the frame ends.
pub(crate) struct Belief<'a> {
    pub state: State,
    pub alarm: Option<Alarm>,
    pub has_work: bool,
    pub line: u32,
    pub position_mm: [f64; 2],
    pub settings: &'a Settings,
}

impl<'a> Moment<'a> {
    /// Runs a frame, and looks at it.
    pub(crate) fn of_next_frame(
        twin: &'a mut Twin<impl Processor>,
        machine: &Machine,
        overhearing: &'a mut Overhearing,
    ) -> Self {
        let (start_ns, sensors) = (twin.elapsed().as_nanos() as u64, twin.plant().pins());
        // A chip that starts as the frame ends has not run in it.
        let chip = twin.chip_state();
        let was_lit = twin.outputs().final_duty_counts() > 0;
        twin.run_frame();
        let (plant, firmware, outputs) = (twin.plant(), twin.firmware(), twin.outputs());
        let power_w = plant.emitted_j() * 1e9 / f64::from(plant.frame_ns());
        let [x_mm, y_mm, _] = firmware.position_mm().map(f64::from);
        Self {
            start_ns,
            end_ns: start_ns + u64::from(plant.frame_ns()),
            sensors,
            outputs,
            delivered: overhearing.translate(twin.delivered(), start_ns, was_lit, firmware),
            chip,
            is_lit: outputs.highest_duty_counts() > 0 || power_w > AFTERGLOW * machine.laser.power_w,
            power_w,
            head_mm: plant.head_mm(),
            touching: plant.touching(),
            firmware: Belief {
                state: firmware.state(),
                alarm: firmware.alarm(),
                has_work: firmware.has_work(),
                line: firmware.line(),
                position_mm: [x_mm, y_mm],
                settings: firmware.settings(),
            },
        }
    }

    pub(crate) fn is_running(&self) -> bool {
        self.chip == ChipState::Running
    }

    /// Whether a homing that was under way has ended well. One that is reset may be unlocked at once.
    pub(crate) fn ends_homing_well(&self) -> bool {
        !matches!(self.firmware.state, State::Homing | State::Locked) && !self.delivered.contains(&RESET)
    }

    /// Whether X or Y was stepped.
    pub(crate) fn has_pulses(&self) -> bool {
        self.outputs.steps[..2].iter().any(|edges| !edges.is_empty())
    }

    /// The head's true place less its commanded one.
    pub(crate) fn offset_mm(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.head_mm[axis] - self.firmware.position_mm[axis])
    }
}
