//! A program with its plaque and its place on the bed.

use crate::layout::{self, corner_on_bed_mm};
use crate::shades::{self, plain};
use crate::{DryRun, Input, JobError, Picture, Program, Size};
use pyrotwin_catalog::{Machine, Rect};

/// How a picture's greys become burns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The PLED's eight dwell times.
    #[default]
    Shades,
}

/// The user's choices. Each has a default that suits the input.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JobOptions {
    /// A picture's width. Its height follows.
    pub width_mm: Option<f64>,
    /// The plaque's size.
    pub plaque_mm: Option<[f64; 2]>,
    /// The job's lower left corner on the plaque.
    pub at_mm: Option<[f64; 2]>,
    /// How a picture is burned.
    pub mode: Mode,
}

/// Something ready to be checked and sent.
///
/// Rectangles are in the job's own coordinates: a G-code file's, or for a picture the plaque's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// What to send.
    pub program: Program,
    /// A picture's rectangle, or the bounds of what G-code means to burn.
    pub outline: Rect,
    /// Whether it was made from artwork.
    pub is_artwork: bool,
    /// The plaque.
    pub plaque: Rect,
    /// Where on the bed the job's zero lies.
    pub origin_on_bed_mm: [f64; 2],
    /// What was changed to make it fit, and what to expect.
    pub notes: Vec<String>,
    /// Where the head stands when the program begins.
    pub(crate) start_mm: [f64; 2],
    /// Where an operator who sends the exported file sets X0 Y0.
    pub(crate) operators_zero_mm: [f64; 2],
}

impl Job {
    /// Sizes and places an input for a machine.
    pub fn plan(input: Input, machine: &Machine, options: &JobOptions) -> Result<Self, JobError> {
        let mut lengths_mm = options.width_mm.into_iter().chain(options.plaque_mm.into_iter().flatten());
        if !lengths_mm.all(|length_mm| length_mm > 0.0) {
            return Err(JobError::BadOption("a width, and a plaque's sides, must be more than zero".into()));
        }
        if options.at_mm.into_iter().flatten().any(|at_mm| at_mm < 0.0) {
            return Err(JobError::BadOption(
                "--at counts from the plaque's corner, so it cannot be negative".into(),
            ));
        }
        if let Some(plaque_mm) = options.plaque_mm {
            layout::require_fit(
                "the plaque",
                plaque_mm,
                "the machine's largest plaque",
                machine.bed.largest_plaque_mm,
            )?;
        }
        match input {
            Input::Picture(picture) => Self::of_picture(&picture, machine, options),
            Input::Gcode(program) => Self::of_gcode(program, machine, options),
        }
    }

    /// Takes G-code as it is, with its zero at `origin_on_bed_mm` or else in the machine's corner.
    /// Nothing is checked or shifted, so this is for finding out what firmware does with a bad job.
    pub fn as_written(program: Program, machine: &Machine, origin_on_bed_mm: Option<[f64; 2]>) -> Self {
        let origin_on_bed_mm = origin_on_bed_mm.unwrap_or_else(|| corner_on_bed_mm(machine));
        let mut dry_run = DryRun::new(machine);
        program.lines().for_each(|line| _ = dry_run.run_line(&line));
        let bed = machine.bed.area().shifted(origin_on_bed_mm.map(|at_mm| -at_mm));
        let to_job_mm = machine.ready_on_bed_mm().map(|at_mm| -at_mm);
        let burn =
            dry_run.findings.burn.map_or(Rect::new([0.0; 2], [0.0; 2]), |burn| burn.shifted(to_job_mm));
        let [min_mm, max_mm] = [burn.min_mm, burn.max_mm]
            .map(|corner_mm| [0, 1].map(|axis| corner_mm[axis].max(bed.min_mm[axis]).min(bed.max_mm[axis])));
        let outline = Rect { min_mm, max_mm };
        Self {
            program,
            outline,
            is_artwork: false,
            plaque: outline.padded(layout::margin_mm(outline.size_mm())),
            origin_on_bed_mm,
            notes: Vec::new(),
            start_mm: [0.0; 2],
            operators_zero_mm: [0.0; 2],
        }
    }

    fn of_picture(picture: &Picture, machine: &Machine, options: &JobOptions) -> Result<Self, JobError> {
        let pixels = layout::picture_pixels(picture.size_pixels(), machine, options)?;
        let size_mm = pixels.map(|count| f64::from(count) * machine.pixel_mm);
        let around = layout::plaque_around(&Rect::new([0.0; 2], size_mm), machine, options)?;
        let outline = Rect::new(around.min_mm.map(|at_mm| -at_mm), size_mm);
        let was_shrunk = options.width_mm.is_none() && pixels != picture.size_pixels();
        let note =
            || format!("the picture was shrunk to {} to fit; choose its size with --width", Size(size_mm));
        let origin_on_bed_mm = layout::origin_on_bed_mm(corner_on_bed_mm(machine), &outline, machine);
        Ok(Self {
            program: match options.mode {
                Mode::Shades => shades::program(&picture.resampled(pixels), &outline, machine),
            },
            outline,
            is_artwork: true,
            plaque: Rect::new([0.0; 2], around.size_mm()),
            origin_on_bed_mm,
            notes: was_shrunk.then(note).into_iter().chain(shades::weakness(machine)).collect(),
            start_mm: layout::start_mm(origin_on_bed_mm, &outline, machine),
            operators_zero_mm: [0.0; 2],
        })
    }

    fn of_gcode(program: Program, machine: &Machine, options: &JobOptions) -> Result<Self, JobError> {
        if options.width_mm.is_some() {
            return Err(JobError::BadOption(
                "G-code has a size of its own, so --width does not apply".into(),
            ));
        }
        let mut dry_run = DryRun::new(machine);
        dry_run.run_program(&program)?;
        let in_job = |rect: Rect| rect.shifted(machine.ready_on_bed_mm().map(|at_mm| -at_mm));
        let travel = dry_run.findings.work_travel.map_or(Rect::new([0.0; 2], [0.0; 2]), in_job);
        let outline = dry_run.findings.burn.map_or(travel, in_job);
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
            origin_on_bed_mm,
            notes: Vec::new(),
            start_mm: layout::start_mm(origin_on_bed_mm, &travel, machine),
            operators_zero_mm,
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

        let shift_to = |holder: &str, [x_mm, y_mm]: [f64; 2]| {
            let [x_mm, y_mm] = [x_mm, y_mm].map(plain);
            ([x_mm, y_mm] != [0.0; 2]).then(|| {
                format!("the job was shifted by X {x_mm:+.1}, Y {y_mm:+.1} mm to fit on the {holder}")
            })
        };
        let on_plaque = shift_to("plaque", plaque.min_mm.map(|at_mm| -at_mm))
            .filter(|_| plaque_leads && options.at_mm.is_none());
        let on_bed = shift_to("bed", [0, 1].map(|axis| job.origin_on_bed_mm[axis] - wanted_mm[axis]));
        let on_bed = on_bed.map(|note| if plaque_leads { note + "; move the plaque as far" } else { note });
        job.notes = on_plaque.into_iter().chain(on_bed).collect();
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

    /// Whether a burn with these bounds, in bed coordinates, lies within the job's placed outline.
    pub fn burns_where_placed(&self, burn_on_bed: &Rect) -> bool {
        const ROUNDING_MM: f64 = 0.1;
        self.outline.shifted(self.origin_on_bed_mm).padded(ROUNDING_MM).contains(burn_on_bed)
    }
}
