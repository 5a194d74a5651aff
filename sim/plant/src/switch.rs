//! A mechanical limit switch: it never closes in quite the same place, and it chatters.

use pyrotwin_catalog::machine::Switches;
use rand::RngExt;
use rand_pcg::Pcg64Mcg;

/// The longest bounce, in means. Measured switches reach 6.2 ms on a mean of 1.6 ms.
const LONGEST_BOUNCE: f64 = 3.9;

/// How often a noisy switch's wire picks up a spike, on average.
const SPIKES_PER_MS: f64 = 0.02;

/// How a limit switch misreads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SwitchFault {
    /// It always reads pressed.
    Stuck,
    /// It never does.
    Broken,
    /// It also reads pressed for single frames, about twenty times a second.
    Noisy,
}

pub(crate) struct Switch {
    figures: Switches,
    /// The edge of the bed that it guards, and which way is out: 1 or -1.
    edge_mm: f64,
    outwards: f64,
    /// How far out the next press will close it.
    closes_at_mm: f64,
    is_pressed: bool,
    bounce_frames: u32,
    frames_per_ms: f64,
    random: Pcg64Mcg,
    is_closed: bool,
    fault: Option<SwitchFault>,
    is_spiking: bool,
}

impl Switch {
    pub(crate) fn new(
        figures: &Switches,
        edge_mm: f64,
        outwards: f64,
        frame_ns: u32,
        random: Pcg64Mcg,
    ) -> Self {
        let mut switch = Self {
            figures: figures.clone(),
            edge_mm,
            outwards,
            closes_at_mm: 0.0,
            is_pressed: false,
            bounce_frames: 0,
            frames_per_ms: 1e6 / f64::from(frame_ns),
            random,
            is_closed: false,
            fault: None,
            is_spiking: false,
        };
        switch.scatter();
        switch
    }

    fn scatter(&mut self) {
        // Three even draws add up to a bell with a deviation of one half.
        let bell: f64 = (0..3).map(|_| self.random.random::<f64>() - 0.5).sum();
        self.closes_at_mm = self.figures.beyond_bed_mm + 2.0 * bell * self.figures.scatter_mm;
    }

    pub(crate) fn set_fault(&mut self, fault: Option<SwitchFault>) {
        self.fault = fault;
    }

    /// What the pin reads.
    #[inline]
    pub(crate) fn reading(&self) -> bool {
        match self.fault {
            None => self.is_closed,
            Some(SwitchFault::Stuck) => true,
            Some(SwitchFault::Broken) => false,
            Some(SwitchFault::Noisy) => self.is_closed || self.is_spiking,
        }
    }

    /// Whether its reading can change while the carriage stands still.
    pub(crate) fn is_restless(&self) -> bool {
        self.is_bouncing() || self.fault == Some(SwitchFault::Noisy)
    }

    /// Where the carriage will close it, if nothing about it can change until then.
    pub(crate) fn rests_until_mm(&self) -> Option<f64> {
        (!self.is_pressed && !self.is_restless()).then_some(self.edge_mm + self.closes_at_mm * self.outwards)
    }

    fn is_bouncing(&self) -> bool {
        self.bounce_frames > 0
    }

    #[inline]
    pub(crate) fn run_frame(&mut self, carriage_mm: f64) {
        let slack_mm = if self.is_pressed { self.figures.hysteresis_mm } else { 0.0 };
        let is_pressed = (carriage_mm - self.edge_mm) * self.outwards > self.closes_at_mm - slack_mm;
        if is_pressed != self.is_pressed {
            self.flip();
        } else if self.is_bouncing() {
            self.bounce_frames -= 1;
            self.is_closed = if self.is_bouncing() { self.random.random() } else { is_pressed };
        }
        if self.fault == Some(SwitchFault::Noisy) {
            self.is_spiking = self.random.random_bool(SPIKES_PER_MS / self.frames_per_ms);
        }
    }

    #[cold]
    fn flip(&mut self) {
        self.is_pressed = !self.is_pressed;
        self.is_closed = self.is_pressed;
        let means = (-libm::log(1.0 - self.random.random::<f64>())).min(LONGEST_BOUNCE);
        self.bounce_frames = (means * self.figures.bounce_ms * self.frames_per_ms).round() as u32;
        if !self.is_pressed {
            self.scatter();
        }
    }
}
