//! A copy of the light that falls on the plaque, with which an onlooker can burn a plaque of its own.

use crate::beam::BeamSample;

/// The light and the ink of some span of time. [`Surface::take`](crate::Surface::take) burns it.
#[derive(Clone, Debug, Default)]
pub struct Light(pub(crate) Vec<BeamSample>);

impl Light {
    /// Adds the light that came next.
    pub fn append(&mut self, later: &Self) {
        self.0.extend(&later.0);
    }

    /// Where each parcel of it fell, from the plaque's lower left corner.
    pub fn points_mm(&self) -> impl ExactSizeIterator<Item = [f32; 2]> {
        self.0.iter().map(|sample| sample.at_mm)
    }
}

/// Copies each sample once, without making the batches end anywhere else.
#[derive(Default)]
pub(crate) struct Copier {
    copy: Vec<BeamSample>,
    /// How much of the present batch has been copied.
    copied: usize,
}

impl Copier {
    pub(crate) fn end_batch(&mut self, batch: &[BeamSample]) {
        self.copy.extend(&batch[std::mem::take(&mut self.copied)..]);
    }

    pub(crate) fn take(&mut self, batch: &[BeamSample]) -> Light {
        self.end_batch(batch);
        self.copied = batch.len();
        Light(std::mem::take(&mut self.copy))
    }
}
