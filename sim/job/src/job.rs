//! A program with its plaque and its place on the bed.

use crate::formats::{Native, spydercam};
use crate::layout::{self, corner_on_bed_mm};
use crate::toolpath::Bench;
use crate::{DryRun, Input, JobError, JobOptions, Program, Tool, advice};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::material::GrainAxis;
use pyrotwin_catalog::{Machine, Material, Rect};
use std::sync::Arc;

/// Something ready to be checked and sent.
///
/// Rectangles are in the job's own coordinates: a G-code file's, or for artwork the plaque's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// What to send.
    pub program: Program,
    /// The artwork's rectangle, or the bounds of what G-code means to burn.
    pub outline: Rect,
    /// Whether it was made from artwork.
    pub is_artwork: bool,
    /// The plaque.
    pub plaque: Rect,
    /// The way that its grain runs.
    pub grain: GrainAxis,
    /// Its thickness, if that was given.
    pub thickness_mm: Option<f64>,
    /// What makes its marks.
    pub tool: Tool,
    /// Where on the bed the job's zero lies.
    pub origin_on_bed_mm: [f64; 2],
    /// What was changed to make it fit, and advice on what to expect.
    pub notes: Vec<String>,
    /// Where the head stands when the program begins.
    pub(crate) start_mm: [f64; 2],
    /// Where an operator who sends the exported file sets X0 Y0.
    pub(crate) operators_zero_mm: [f64; 2],
    /// The dialect of the file that its program stands for, if that was not G-code of Grbl's kind.
    pub lifted_from: Option<DialectName>,
    pub(crate) native: Option<Arc<Native>>,
}

impl Job {
    /// Sizes and places an input for a machine, and matches its tones to a material.
    pub fn plan(
        input: Input,
        machine: &Machine,
        material: &Material,
        options: &JobOptions,
    ) -> Result<Self, JobError> {
        options.validate(machine)?;
        let project = if let Input::Project(project) = &input { Some(project) } else { None };
        let thickness_mm = options.thickness_mm.or(project.and_then(|project| project.thickness_mm));
        let bench = Bench {
            machine,
            material: &material.under(&machine.laser).with_thickness(thickness_mm),
            tool: options.tool.unwrap_or(Tool::usual(machine, material.takes_ink)),
            seed: options.seed,
            grain: options.grain.unwrap_or(input.grain()),
            thickness_mm,
        };
        // A small plaque in the corner of the bed would lie where threads cannot hold the head.
        let is_artwork = !matches!(input, Input::Gcode(_) | Input::Native(_));
        let sheet_mm = (is_artwork && machine.threads.is_some()).then_some(machine.bed.largest_plaque_mm);
        let options = &JobOptions { plaque_mm: options.plaque_mm.or(sheet_mm), ..options.clone() };
        let mut job = match input {
            Input::Gcode(program) => Self::of_gcode(program, &bench, options),
            Input::Native(native) => Self::of_native(*native, &bench, options),
            Input::Picture(picture) => Self::of_picture(picture, &bench, options),
            Input::Drawing(drawing) => Self::of_drawing(*drawing, &bench, options),
            Input::Project(project) => Self::of_project(*project, &bench, options),
        }?;
        job.notes.splice(..0, advice::on_material(&bench, material.calibrated));
        Ok(job)
    }

    /// Takes G-code as it is, with its zero at `origin_on_bed_mm` or else in the machine's corner.
    /// Nothing is checked or shifted, so this is for finding out what firmware does with a bad job.
    pub fn as_written(program: Program, machine: &Machine, origin_on_bed_mm: Option<[f64; 2]>) -> Self {
        let (program, lifted_from) = match spydercam::lift(&program, machine) {
            Some(Ok(lifted)) => (lifted, Some(DialectName::Spydercam)),
            _ => (program, None),
        };
        let origin_on_bed_mm = origin_on_bed_mm.unwrap_or_else(|| corner_on_bed_mm(machine));
        let mut dry_run = DryRun::new(machine);
        program.lines().for_each(|line| _ = dry_run.run_line(&line));
        let bed = machine.bed.area().seen_from(origin_on_bed_mm);
        let burn = dry_run
            .findings
            .burn
            .map_or(Rect::new([0.0; 2], [0.0; 2]), |burn| burn.seen_from(machine.ready_on_bed_mm()));
        let [min_mm, max_mm] = [burn.min_mm, burn.max_mm]
            .map(|corner_mm| [0, 1].map(|axis| corner_mm[axis].max(bed.min_mm[axis]).min(bed.max_mm[axis])));
        let outline = Rect { min_mm, max_mm };
        Self {
            program,
            outline,
            is_artwork: false,
            plaque: outline.padded(layout::margin_mm(outline.size_mm())),
            grain: GrainAxis::default(),
            thickness_mm: None,
            tool: Tool::usual(machine, false),
            lifted_from,
            native: None,
            origin_on_bed_mm,
            notes: Vec::new(),
            start_mm: [0.0; 2],
            operators_zero_mm: [0.0; 2],
        }
    }

    /// Whether a burn with these bounds, in bed coordinates, lies within the job's placed outline.
    pub fn burns_where_placed(&self, burn_on_bed: &Rect) -> bool {
        const ROUNDING_MM: f64 = 0.1;
        self.outline.shifted(self.origin_on_bed_mm).padded(ROUNDING_MM).contains(burn_on_bed)
    }
}
