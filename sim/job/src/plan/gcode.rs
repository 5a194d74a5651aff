//! Placing a program that someone else wrote.

use super::shift_note;
use crate::formats::spydercam;
use crate::layout::{self, corner_on_bed_mm};
use crate::toolpath::Bench;
use crate::{DryRun, Job, JobError, JobOptions, LineFault, Program, Tool, advice};
use pyrotwin_catalog::{Machine, Rect};

impl Job {
    pub(crate) fn of_gcode(program: Program, bench: &Bench, options: &JobOptions) -> Result<Self, JobError> {
        options.refuse_those_for_artwork("G-code")?;
        let machine = bench.machine;
        if let Some(lifted) = spydercam::lift(&program, machine) {
            return Self::of_spydercam(lifted?, bench, options);
        }
        let program = match options.s_max {
            Some(s_max) => rescaled(&program, s_max, machine)?,
            None => program,
        };
        Self::of_program(program, None, bench, options)
    }

    /// `covered` is its outline, if that is more than what it burns.
    pub(super) fn of_program(
        program: Program,
        covered: Option<Rect>,
        bench: &Bench,
        options: &JobOptions,
    ) -> Result<Self, JobError> {
        let machine = bench.machine;
        let mut dry_run = DryRun::new(machine);
        dry_run.run_program(&program)?;
        let in_job = |rect: Rect| rect.seen_from(machine.ready_on_bed_mm());
        let travel = dry_run.findings.work_travel.map_or(Rect::new([0.0; 2], [0.0; 2]), in_job);
        let outline = covered.unwrap_or(dry_run.findings.burn.map_or(travel, in_job));
        let travel = covered.map_or(travel, |covered| travel.joined(&covered));
        layout::require_fit("the job", travel.size_mm(), "the bed", machine.reach().size_mm())?;

        let own_plaque = options.plaque_mm.map(|size_mm| Rect::new([0.0; 2], size_mm));
        let plaque = match own_plaque {
            Some(plaque) if options.at_mm.is_none() && plaque.contains(&outline) => plaque,
            _ => layout::plaque_around(&outline, machine, options)?,
        };
        // A plaque that nobody asked for is laid wherever the job burns.
        let plaque_leads = options.plaque_mm.is_some() || options.at_mm.is_some();
        let corner_mm = corner_on_bed_mm(machine);
        let operators_zero_mm = if plaque_leads { plaque.min_mm } else { [0.0; 2] };
        let wanted_mm = [0, 1].map(|axis| corner_mm[axis] - operators_zero_mm[axis]);
        let origin_on_bed_mm = layout::origin_on_bed_mm(wanted_mm, &travel, machine);

        let mut job = Self {
            program,
            outline,
            is_artwork: false,
            plaque,
            grain: bench.grain,
            thickness_mm: bench.thickness_mm,
            tool: bench.tool,
            origin_on_bed_mm,
            notes: Vec::new(),
            start_mm: layout::start_mm(origin_on_bed_mm, &travel, machine),
            operators_zero_mm,
            lifted_from: None,
            native: None,
        };
        if job.needs_to_start_at_zero(machine) {
            let from_zero = travel.including([0.0; 2]);
            layout::require_fit("the job", from_zero.size_mm(), "the bed", machine.reach().size_mm())?;
            job.origin_on_bed_mm = layout::origin_on_bed_mm(wanted_mm, &from_zero, machine);
            job.start_mm = [0.0; 2];
        }
        if !plaque_leads {
            job.operators_zero_mm = [0, 1].map(|axis| corner_mm[axis] - job.origin_on_bed_mm[axis]);
        }

        let on_plaque = shift_note("plaque", plaque.min_mm.map(|at_mm| -at_mm))
            .filter(|_| plaque_leads && options.at_mm.is_none());
        let on_bed = shift_note("bed", [0, 1].map(|axis| job.origin_on_bed_mm[axis] - wanted_mm[axis]));
        let on_bed = on_bed.map(|note| if plaque_leads { note + "; move the plaque as far" } else { note });
        let advice =
            (bench.tool == Tool::Laser).then(|| advice::on_gcode(bench, &dry_run.findings)).flatten();
        job.notes = on_plaque.into_iter().chain(on_bed).chain(advice).collect();
        Ok(job)
    }

    /// Whether starting away from the job's zero moves the burn, as it does for a file in G91.
    fn needs_to_start_at_zero(&self, machine: &Machine) -> bool {
        let mut dry_run = DryRun::new(machine);
        let mut lines = self.placing_lines(machine).into_iter().chain(self.program.lines());
        self.start_mm != [0.0; 2]
            && lines.all(|line| dry_run.run_line(&line).is_ok())
            && dry_run.findings.burn.is_some_and(|burn| !self.burns_where_placed(&burn))
    }
}

/// From a file in which `s_max` is full power to the machine's scale.
fn rescaled(program: &Program, s_max: f64, machine: &Machine) -> Result<Program, JobError> {
    // Rescaled twice, it could burn many times harder than it was meant to.
    let mut dry_run = DryRun::new(machine);
    for line in program.lines().filter(|line| line.is_system_command()) {
        if dry_run.run_line(&line).is_ok() && dry_run.reader.settings.s_max != machine.settings.s_max {
            return Err(LineFault::new(&line, "the file sets its own scale, so leave out --s-max").into());
        }
    }
    let [low, high] = [machine.settings.s_min, machine.settings.s_max].map(f64::from);
    Ok(program
        .with_s_values(|s_value| if s_value > 0.0 { low + s_value / s_max * (high - low) } else { 0.0 }))
}
