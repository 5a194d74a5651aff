//! The rest of a job, planned for the controller as it is now.

use super::ResumeError;
use super::lead_in::LeadIn;
use super::reached::Reached;
use crate::journal::{Journal, JournalError, Mark, Stage, Subject};
use crate::tracker::tolerance_mm;
use crate::{Place, Tracker};
use pyrotwin_catalog::Machine;
use pyrotwin_core::{Overrides, Point};
use pyrotwin_job::{Bearings, DryRun, Job, Line, LineFault, Reader};
use std::array::from_fn;

/// What to send to finish a job.
pub struct Resumption {
    /// Where the burn begins again.
    pub place: Place,
    /// The overrides that were in force.
    pub(crate) overrides: Overrides,
    shift_mm: Point,
    /// The controller before the first line.
    pub(crate) start: Reader,
    lead_in: LeadIn,
}

impl Resumption {
    /// For a ready controller that has `machine`'s settings and the bearings `now`.
    pub fn plan(
        subject: &Subject,
        mark: &Mark,
        machine: &Machine,
        now: &Bearings,
        shift_mm: Point,
    ) -> Result<Self, ResumeError> {
        let mut place = mark.place;
        // The place of a head at rest is exact but for rounding, which must not leave a hairline.
        if matches!(mark.stage, Stage::Stopped { .. }) {
            place.along_mm = (place.along_mm - tolerance_mm(&machine.settings)[0]).max(0.0);
        }
        let reached = Reached::at(subject, place)?;
        let attempt = |needed_systems: &[usize]| {
            let start = Reader::new(machine, now);
            let lead_in = LeadIn::write(start.clone(), subject, &reached, shift_mm, needed_systems)?;
            let resumption = Self { place, overrides: mark.overrides, shift_mm, start, lead_in };
            resumption.check_bed(subject, machine, now).map(|()| resumption)
        };
        // Work origins that the job never set are the user's, and are left alone unless the job needs them.
        Ok(attempt(&[]).or_else(|_| attempt(&reached.systems_ahead(&subject.job)))?)
    }

    /// Notes in the journal that the head is about to move, and gives the tracker to follow it with.
    pub fn begin(&self, journal: &mut Journal, planner_blocks: usize) -> Result<Tracker, JournalError> {
        journal.write(self.first_mark(journal.mark()))?;
        Ok(self.tracker(planner_blocks))
    }

    /// What becomes of a job's last mark as the head is about to move.
    pub fn first_mark(&self, last: Mark) -> Mark {
        Mark {
            place: self.place,
            // The approach may run along the job's path, so a hold in it must not pass for progress.
            last_line_sent: 0,
            stage: Stage::Running,
            shift_mm: self.shift_mm,
            ..last
        }
    }

    /// The tracker to follow it with.
    pub fn tracker(&self, planner_blocks: usize) -> Tracker {
        Tracker::new(self.start.clone(), planner_blocks).starting_at(self.place)
    }

    /// The lines to send first, which take the head to the place.
    pub(crate) fn approach(&self) -> impl Iterator<Item = Line<'_>> {
        self.lead_in.approach.iter().cloned()
    }

    /// The lines to send once it is there.
    pub(crate) fn lines<'a>(&'a self, job: &'a Job) -> impl Iterator<Item = Line<'a>> {
        self.lead_in
            .rest
            .iter()
            .cloned()
            .chain(job.program.lines().skip_while(|line| line.number < self.lead_in.next_line))
    }

    fn check_bed(&self, subject: &Subject, machine: &Machine, now: &Bearings) -> Result<(), LineFault> {
        let position_mm = from_fn(|axis| subject.bearings.position_mm[axis] + self.shift_mm[axis]);
        let mut dry_run = DryRun::with_bearings(machine, &Bearings { position_mm, ..*now });
        // Going back along a line, or rounding its ends, must not be what leaves the bed.
        let bed = machine.bed.area().padded(0.05);
        self.approach().chain(self.lines(&subject.job)).try_for_each(|line| {
            dry_run.run_line(&line)?;
            let leaves = dry_run.findings.travel.is_some_and(|travel| !bed.contains(&travel));
            if leaves {
                Err(LineFault::new(&line, "from the controller's new zero, this move leaves the bed"))
            } else {
                Ok(())
            }
        })
    }
}
