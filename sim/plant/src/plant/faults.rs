//! Things that can be made to go wrong. Each changes a cause, and the physics finds its effect.

use super::Plant;
use crate::SwitchFault;
use crate::drive::Drive;
use crate::encoder::Encoder;
use pyrotwin_catalog::machine::AxisName;
use pyrotwin_core::pins::End;

/// A physical fault. One that needs a part which the machine lacks does nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's description covers its fields")]
pub enum Fault {
    /// The belt jumps, and within milliseconds the head is `mm` further towards the axis's high end.
    BeltSlip { axis: AxisName, mm: f64 },
    /// The belt's tension falls to this.
    SlackBelt { axis: AxisName, pretension_n: f64 },
    /// The belt pulls nothing, and the carriage coasts.
    BrokenBelt { axis: AxisName },
    /// The carriage cannot move.
    Jam { axis: AxisName },
    /// The carriage drags by this much more. On a rod that is the most, and it comes and goes.
    Friction { axis: AxisName, newtons: f64 },
    /// The encoder counts nothing. What it misses is lost.
    EncoderDropout { axis: AxisName },
    /// Each reading is wrong by up to this much.
    EncoderNoise { axis: AxisName, counts: u16 },
    /// The encoder counts the wrong way.
    EncoderReversal { axis: AxisName },
    /// A limit switch misreads.
    Switch { axis: AxisName, end: End, fault: SwitchFault },
    /// The plaque comes loose with a knock that would slide and turn it this far on an empty bed.
    LoosePlaque { slide_mm: [f64; 2], turn_deg: f64 },
    /// The plaque's middle rises above its left and right edges, out of focus and perhaps into the nozzle.
    WarpedPlaque { rise_mm: f64 },
    /// The focus is this far above the plaque.
    Defocus { mm: f64 },
    /// The laser gives this share of its light, and as much heat as ever.
    WeakDiode { share: f64 },
    /// The extraction fan moves no air.
    FailedFan,
    /// The laser's own fan stops.
    FailedCooling,
    /// The wood catches fire under the head.
    Flame,
    /// The laser's key is turned off. Once it is turned on again, its delay starts afresh.
    KeyOff,
    /// The laser's shutter is closed.
    ClosedShutter,
    /// Below a tenth of full power the laser's PWM couples into the step lines, and the motors creep.
    Interference,
    /// A thread, counted from 0, pulls nothing.
    SnappedThread { thread: usize },
    /// A thread slips on its spool, and is `mm` longer.
    ThreadSlip { thread: usize, mm: f64 },
}

impl Fault {
    /// Whether [`Plant::mend`] can undo it. A slip, a knock and a warp are done for good.
    pub fn can_be_mended(&self) -> bool {
        !matches!(
            self,
            Self::BeltSlip { .. }
                | Self::ThreadSlip { .. }
                | Self::LoosePlaque { .. }
                | Self::WarpedPlaque { .. }
        )
    }
}

impl Plant {
    /// Makes something go wrong, from the next frame on.
    pub fn inject(&mut self, fault: Fault) {
        self.set_fault(fault, true);
    }

    /// Ends a fault, if it [can be](Fault::can_be_mended). Its harm remains.
    pub fn mend(&mut self, fault: Fault) {
        if fault.can_be_mended() {
            self.set_fault(fault, false);
        }
    }

    fn has_part_for(&self, fault: Fault) -> bool {
        let has_rails = self.payload.is_none();
        match fault {
            Fault::BeltSlip { axis, .. } | Fault::SlackBelt { axis, .. } | Fault::BrokenBelt { axis } => {
                has_rails && self.drives[axis as usize].rod_pitch_mm.is_none()
            }
            Fault::Jam { .. } | Fault::Friction { .. } | Fault::LoosePlaque { .. } => has_rails,
            Fault::SnappedThread { thread } => thread < 3,
            Fault::ThreadSlip { thread, mm } => thread < 3 && mm.is_finite(),
            Fault::Interference => self.seconds_per_j > 0.0,
            _ => true,
        }
    }

    fn set_fault(&mut self, fault: Fault, is_present: bool) {
        if !self.has_part_for(fault) {
            return;
        }
        let amount = |amount: f64| if is_present { amount } else { 0.0 };
        match fault {
            Fault::BeltSlip { axis, mm } => self.drives[axis as usize].slip(mm),
            Fault::SlackBelt { axis, pretension_n } => {
                self.drives[axis as usize].set_pretension(is_present.then_some(pretension_n))
            }
            Fault::BrokenBelt { axis } => self.drives[axis as usize].set_belt_broken(is_present),
            Fault::Jam { axis } => self.drives[axis as usize].set_jammed(is_present),
            Fault::Friction { axis, newtons } => {
                self.drives[axis as usize].set_extra_friction(amount(newtons))
            }
            Fault::EncoderDropout { axis } => self.with_encoder(axis, |encoder| encoder.is_dead = is_present),
            Fault::EncoderNoise { axis, counts } => {
                self.with_encoder(axis, |encoder| encoder.noise_counts = amount(counts.into()) as i32)
            }
            Fault::EncoderReversal { axis } => {
                self.with_encoder(axis, |encoder| encoder.is_reversed = is_present)
            }
            Fault::Switch { axis, end, fault } => {
                if let Some(switch) = &mut self.switches[axis as usize][end as usize] {
                    switch.set_fault(is_present.then_some(fault));
                }
            }
            Fault::LoosePlaque { slide_mm, turn_deg } => {
                self.contacts.knock_plaque(slide_mm, turn_deg.to_radians())
            }
            Fault::WarpedPlaque { rise_mm } => {
                self.focus.bow_mm = rise_mm;
                if let Some(half_width_mm) = self.focus.half_ridge_mm(self.nozzle_gap_mm) {
                    self.contacts.raise_ridge(half_width_mm);
                }
            }
            Fault::Defocus { mm } => self.focus.offset_mm = amount(mm),
            Fault::WeakDiode { share } => self.light_share = if is_present { share } else { 1.0 },
            Fault::FailedFan => self.fan_has_failed = is_present,
            Fault::FailedCooling => {
                self.heatsink.iter_mut().for_each(|sink| sink.fan_has_failed = is_present)
            }
            Fault::Flame => {
                if is_present {
                    self.flame.at_mm = self.on_plaque_mm(self.head_mm());
                }
                self.flame.is_burning = is_present;
            }
            Fault::KeyOff => self.safeguards.set_key_off(is_present),
            Fault::ClosedShutter => self.safeguards.set_shutter_closed(is_present),
            Fault::Interference => self.interference.is_present = is_present,
            Fault::SnappedThread { thread } => {
                self.payload.iter_mut().for_each(|payload| payload.set_snapped(thread, is_present))
            }
            Fault::ThreadSlip { thread, mm } => {
                if let Some(payload) = &mut self.payload {
                    payload.winches[thread].slipping_mm += mm;
                    payload.is_at_rest = false;
                }
            }
        }
        self.take_stock();
    }

    #[cold]
    pub(super) fn take_stray_pulse(&mut self) {
        match &mut self.payload {
            Some(payload) => payload.winches.iter_mut().for_each(|winch| winch.driver.take_stray_pulse()),
            None => self.drives.iter_mut().for_each(Drive::take_stray_pulse),
        }
    }

    fn with_encoder(&mut self, axis: AxisName, change: impl FnOnce(&mut Encoder)) {
        if let Some(encoder) = &mut self.encoders[axis as usize] {
            change(encoder);
        }
    }
}
