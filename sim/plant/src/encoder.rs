//! A quadrature encoder and its counter, sound or not.

use crate::numbers::nearest_count;
use rand::RngExt;
use rand_pcg::Pcg64Mcg;

pub(crate) struct Encoder {
    counts_per_mm: f64,
    /// Where the carriage stood at power-on.
    zero_mm: f64,
    /// The edges that have truly passed.
    edges: i32,
    counts: i32,
    /// While set, no edge is counted, and none is made up afterwards.
    pub is_dead: bool,
    pub is_reversed: bool,
    /// Each reading is wrong by up to this much, either way.
    pub noise_counts: i32,
    random: Pcg64Mcg,
    /// What the firmware reads.
    pub reading: i32,
}

impl Encoder {
    pub(crate) fn new(counts_per_mm: f64, zero_mm: f64, random: Pcg64Mcg) -> Self {
        Self {
            counts_per_mm,
            zero_mm,
            edges: 0,
            counts: 0,
            is_dead: false,
            is_reversed: false,
            noise_counts: 0,
            random,
            reading: 0,
        }
    }

    /// Whether its reading can change while the carriage stands still.
    pub(crate) fn is_restless(&self) -> bool {
        self.noise_counts > 0 || self.reading != self.counts
    }

    pub(crate) fn is_sound(&self) -> bool {
        !self.is_dead && !self.is_reversed && !self.is_restless()
    }

    /// `IS_SOUND` may be set only if it [is](Self::is_sound).
    #[inline(always)]
    pub(crate) fn run_frame<const IS_SOUND: bool>(&mut self, carriage_mm: f64) {
        // The encoder starts half-way between two edges, so this rounds to the nearest.
        let edges = nearest_count((carriage_mm - self.zero_mm) * self.counts_per_mm);
        let passed = edges.wrapping_sub(std::mem::replace(&mut self.edges, edges));
        if IS_SOUND || !self.is_dead {
            self.counts += if !IS_SOUND && self.is_reversed { -passed } else { passed };
        }
        self.reading = self.counts;
        if !IS_SOUND && self.noise_counts > 0 {
            self.reading += self.random.random_range(-self.noise_counts..=self.noise_counts);
        }
    }
}
