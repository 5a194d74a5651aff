//! From light to samples for the wood.

use crate::contact::Lie;
use crate::focus::Focus;
use crate::numbers::larger;

/// Samples lie about this far apart, well under the width of a mark.
const SAMPLE_SPACING_MM: f64 = 0.035;
/// A slow beam is sampled this often, so that it meets the char that it has just made.
const LONGEST_SAMPLE_S: f64 = 0.005;

/// How much wider than the focused spot a parcel is spread, in steps that the wood can tabulate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blur(pub u8);

impl Blur {
    const STEP_MM: f64 = 0.01;

    pub fn of_deviation(deviation_mm: f64) -> Self {
        Self((deviation_mm / Self::STEP_MM + 0.5) as u8)
    }

    pub fn deviation_mm(self) -> f64 {
        f64::from(self.0) * Self::STEP_MM
    }
}

/// A parcel of light on the plaque, or a dot of ink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BeamSample {
    pub at_mm: [f32; 2],
    pub energy_j: f32,
    pub seconds: f32,
    pub blur: Blur,
    pub is_ink: bool,
}

impl BeamSample {
    /// A dot has no energy, and its blur is its radius.
    pub fn of_ink(at_mm: [f64; 2], radius: Blur) -> Self {
        Self {
            at_mm: at_mm.map(|at_mm| at_mm as f32),
            energy_j: 0.0,
            seconds: 0.0,
            blur: radius,
            is_ink: true,
        }
    }
}

/// Gathers frames into samples, each at the centre of its energy. It works in bed coordinates, so a sample
/// must be ended whenever the plaque moves.
pub(crate) struct Sampler {
    frame_s: f64,
    first_mm: [f64; 2],
    moment_j_mm: [f64; 2],
    energy_j: f64,
    seconds: f64,
    pub samples: Vec<BeamSample>,
}

#[inline(always)]
fn apart_mm(first_mm: [f64; 2], second_mm: [f64; 2]) -> f64 {
    larger((first_mm[0] - second_mm[0]).abs(), (first_mm[1] - second_mm[1]).abs())
}

impl Sampler {
    pub(crate) fn new(frame_ns: u32) -> Self {
        Self {
            frame_s: f64::from(frame_ns) * 1e-9,
            first_mm: [0.0; 2],
            moment_j_mm: [0.0; 2],
            energy_j: 0.0,
            seconds: 0.0,
            samples: Vec::new(),
        }
    }

    /// Adds a frame's light, spread evenly along a stretch of the bed.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        from_mm: [f64; 2],
        to_mm: [f64; 2],
        energy_j: f64,
        lie: &Lie,
        focus: &Focus,
    ) {
        let middle_mm = [0.5 * (from_mm[0] + to_mm[0]), 0.5 * (from_mm[1] + to_mm[1])];
        if self.can_take(middle_mm) {
            self.gather(middle_mm, energy_j, self.frame_s);
        } else {
            self.add_in_pieces(from_mm, to_mm, energy_j, lie, focus);
        }
    }

    #[inline(never)]
    fn add_in_pieces(&mut self, from_mm: [f64; 2], to_mm: [f64; 2], energy_j: f64, lie: &Lie, focus: &Focus) {
        let length_mm = apart_mm(from_mm, to_mm);
        let mut add_piece = |along: f64, share: f64| {
            let at_mm = [0, 1].map(|axis| from_mm[axis] + (to_mm[axis] - from_mm[axis]) * along);
            if !self.can_take(at_mm) {
                self.flush(lie, focus);
                self.first_mm = at_mm;
            }
            self.gather(at_mm, energy_j * share, self.frame_s * share);
        };
        if length_mm < SAMPLE_SPACING_MM {
            return add_piece(0.5, 1.0);
        }
        let pieces = 1 + (length_mm * (1.0 / SAMPLE_SPACING_MM)) as u32;
        let share = 1.0 / f64::from(pieces);
        (0..pieces).for_each(|piece| add_piece((f64::from(piece) + 0.5) * share, share));
    }

    #[inline(always)]
    fn can_take(&self, at_mm: [f64; 2]) -> bool {
        apart_mm(self.first_mm, at_mm) < SAMPLE_SPACING_MM && self.seconds < LONGEST_SAMPLE_S
    }

    #[inline(always)]
    fn gather(&mut self, at_mm: [f64; 2], energy_j: f64, seconds: f64) {
        self.moment_j_mm[0] += at_mm[0] * energy_j;
        self.moment_j_mm[1] += at_mm[1] * energy_j;
        self.energy_j += energy_j;
        self.seconds += seconds;
    }

    /// Ends the sample being gathered.
    #[inline(always)]
    pub(crate) fn flush(&mut self, lie: &Lie, focus: &Focus) {
        if self.energy_j > 0.0 {
            let at_mm =
                lie.on_plaque_mm([self.moment_j_mm[0] / self.energy_j, self.moment_j_mm[1] / self.energy_j]);
            self.samples.push(BeamSample {
                at_mm: [at_mm[0] as f32, at_mm[1] as f32],
                energy_j: self.energy_j as f32,
                seconds: self.seconds as f32,
                blur: focus.blur_at(at_mm[0]),
                is_ink: false,
            });
        }
        (self.moment_j_mm, self.energy_j, self.seconds) = ([0.0; 2], 0.0, 0.0);
    }
}
