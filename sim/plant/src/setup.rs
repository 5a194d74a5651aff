//! What stands on the bed, and how the simulation runs.

use crate::Print;
use pyrotwin_catalog::Rect;
use pyrotwin_catalog::material::GrainAxis;
use pyrotwin_core::pins::FRAME_NS;
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

/// The state of the world at power-on. Rectangles are in bed coordinates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// Where the plaque lies.
    pub plaque: Rect,
    /// Which way its grain runs.
    pub grain: GrainAxis,
    /// Its thickness, if it is a sheet and that is not its material's usual one.
    pub thickness_mm: Option<f64>,
    /// Whether only friction holds the plaque, so that a push makes it slide and turn.
    pub plaque_is_loose: bool,
    /// Parts of the plaque that stand high enough for the nozzle to hit, such as a warped corner.
    pub raised: Vec<Rect>,
    /// Clamps. They are fixed to the bed, and stop both the nozzle and a loose plaque.
    pub clamps: Vec<Rect>,
    /// What is printed on the plaque, for a light sensor to read.
    pub print: Option<Print>,
    /// RFID tags: where each lies on the bed, and its number.
    pub tags: Vec<([f64; 2], u8)>,
    /// Where the head stands, if not where the machine's profile puts it.
    pub head_mm: Option<[f64; 2]>,
    /// Chooses the grain, the switches' scatter and the head's place.
    pub seed: u64,
    /// The length of a frame, at most [`FRAME_NS`].
    pub frame_ns: u32,
    /// Whether the wood burns on a thread of its own. The result is the same either way.
    pub burn_thread: bool,
    /// Whether its light is kept for [`Plant::take_light`](crate::Plant::take_light).
    pub copies_light: bool,
    /// Whether a beam that lingers sets the wood alight. When a real one would is not known well enough for a preview.
    pub catches_fire: bool,
}

/// Each use of chance has its own stream, so that adding one changes no other.
#[derive(Clone, Copy)]
pub(crate) enum Chance {
    Grain,
    PowerOn,
    Switch { axis: usize, end: usize },
    Encoder { axis: usize },
}

impl Setup {
    /// A fixed plaque on an otherwise empty bed.
    pub fn new(plaque: Rect) -> Self {
        Self {
            plaque,
            thickness_mm: None,
            grain: GrainAxis::X,
            plaque_is_loose: false,
            raised: Vec::new(),
            clamps: Vec::new(),
            print: None,
            tags: Vec::new(),
            head_mm: None,
            seed: 0,
            frame_ns: FRAME_NS,
            burn_thread: true,
            copies_light: false,
            catches_fire: false,
        }
    }

    pub(crate) fn random(&self, chance: Chance) -> Pcg64Mcg {
        let stream = match chance {
            Chance::Grain => 0,
            Chance::PowerOn => 1,
            Chance::Switch { axis, end } => 2 + 2 * axis as u64 + end as u64,
            Chance::Encoder { axis } => 6 + axis as u64,
        };
        Pcg64Mcg::seed_from_u64(self.seed ^ stream.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }
}
