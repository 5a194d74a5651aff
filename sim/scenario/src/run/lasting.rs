//! The disturbances in force, so that ending one does not end another that overlaps it.

use pyrotwin_plant::Fault;
use pyrotwin_twin::{Disturbance, Processor, Twin};

#[derive(Default)]
pub(super) struct Lasting(Vec<Disturbance>);

impl Lasting {
    pub(crate) fn begin(&mut self, disturbance: Disturbance, twin: &mut Twin<impl Processor>) {
        twin.begin(&disturbance);
        self.0.extend(Some(disturbance).filter(Disturbance::can_be_ended));
    }

    /// Ends one event's share in a disturbance.
    pub(crate) fn run_out(&mut self, disturbance: &Disturbance, twin: &mut Twin<impl Processor>) {
        if let Some(index) = self.0.iter().position(|other| other == disturbance) {
            self.0.remove(index);
        }
        if !self.0.contains(disturbance) {
            self.end(disturbance, twin);
        }
    }

    /// Ends it, however many events began it.
    pub(crate) fn end(&mut self, disturbance: &Disturbance, twin: &mut Twin<impl Processor>) {
        self.0.retain(|other| other != disturbance);
        twin.end(disturbance);
        // Another amount of the same fault has just been mended too. A flame would only catch anew.
        let needs_renewing = |other: &&Disturbance| **other != Disturbance::Physical(Fault::Flame);
        self.0.iter().filter(needs_renewing).for_each(|other| twin.begin(other));
    }
}
