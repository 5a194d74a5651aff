//! From light to samples for the wood.

use crate::contact::Lie;
use crate::focus::Focus;
use crate::numbers::larger;
use wide::f64x2;

/// Samples lie about this far apart, well under the width of a mark.
const SAMPLE_SPACING_MM: f64 = 0.035;
/// A slow beam is sampled this often, so that it meets the char that it has just made.
const LONGEST_SAMPLE_S: f64 = 0.005;

/// How much wider than the focused spot a parcel is spread, in steps that the wood can tabulate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blur(pub u8);

impl Blur {
    const STEP_MM: f64 = 0.01;

    pub(crate) fn of_deviation(deviation_mm: f64) -> Self {
        Self((deviation_mm / Self::STEP_MM + 0.5) as u8)
    }

    pub(crate) fn deviation_mm(self) -> f64 {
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
    pub(crate) fn of_ink(at_mm: [f64; 2], radius: Blur) -> Self {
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
    first_mm: f64x2,
    moment_j_mm: f64x2,
    /// The joules and the seconds.
    totals: f64x2,
    pub samples: Vec<BeamSample>,
}

impl Sampler {
    pub(crate) fn new(frame_ns: u32) -> Self {
        let (frame_s, zero) = (f64::from(frame_ns) * 1e-9, f64x2::ZERO);
        Self { frame_s, first_mm: zero, moment_j_mm: zero, totals: zero, samples: Vec::new() }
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
        let (from_mm, to_mm) = (f64x2::from_array(from_mm), f64x2::from_array(to_mm));
        let middle_mm = (from_mm + to_mm) * 0.5;
        if self.can_take(middle_mm) {
            self.gather(middle_mm, energy_j, self.frame_s);
        } else {
            self.add_in_pieces(from_mm, to_mm - from_mm, energy_j, lie, focus);
        }
    }

    #[inline(never)]
    fn add_in_pieces(&mut self, from_mm: f64x2, way_mm: f64x2, energy_j: f64, lie: &Lie, focus: &Focus) {
        let [across_mm, up_mm] = way_mm.abs().to_array();
        let length_mm = larger(across_mm, up_mm);
        let (mut pieces, mut share) = (1, 1.0);
        if length_mm >= SAMPLE_SPACING_MM {
            pieces += (length_mm * (1.0 / SAMPLE_SPACING_MM)) as u32;
            share /= f64::from(pieces);
        }
        for piece in 0..pieces {
            let at_mm = from_mm + way_mm * ((f64::from(piece) + 0.5) * share);
            if !self.can_take(at_mm) {
                self.flush(lie, focus);
                self.first_mm = at_mm;
            }
            self.gather(at_mm, energy_j * share, self.frame_s * share);
        }
    }

    #[inline(always)]
    fn can_take(&self, at_mm: f64x2) -> bool {
        let is_near = (at_mm - self.first_mm).abs().simd_lt(f64x2::splat(SAMPLE_SPACING_MM)).all();
        is_near && self.totals.to_array()[1] < LONGEST_SAMPLE_S
    }

    #[inline(always)]
    fn gather(&mut self, at_mm: f64x2, energy_j: f64, seconds: f64) {
        self.moment_j_mm += at_mm * energy_j;
        self.totals += f64x2::from_array([energy_j, seconds]);
    }

    /// Ends the sample being gathered.
    #[inline(always)]
    pub(crate) fn flush(&mut self, lie: &Lie, focus: &Focus) {
        let [energy_j, seconds] = self.totals.to_array();
        if energy_j > 0.0 {
            let at_mm = lie.on_plaque_mm((self.moment_j_mm / energy_j).to_array());
            self.samples.push(BeamSample {
                at_mm: [at_mm[0] as f32, at_mm[1] as f32],
                energy_j: energy_j as f32,
                seconds: seconds as f32,
                blur: focus.blur_at(at_mm[0]),
                is_ink: false,
            });
        }
        (self.moment_j_mm, self.totals) = (f64x2::ZERO, f64x2::ZERO);
    }
}
