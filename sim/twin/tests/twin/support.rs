use image::{GrayImage, Luma};
use pyrotwin_catalog::material::{lightness_of, luminance_of};
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_job::{Input, Job, JobOptions, Mode, Picture, Program};
use pyrotwin_plant::{CELL_MM, Cell, Setup, Surface};
use pyrotwin_twin::{Preview, Report};

pub(crate) fn machine(name: &str) -> Machine {
    Machine::load(name).unwrap()
}

pub(crate) fn gcode(text: &str) -> Input {
    Input::Gcode(Program::new(text))
}

pub(crate) fn picture(columns: u32, rows: u32, luma: impl Fn(u32, u32) -> u8) -> Input {
    Input::Picture(Picture::from_lumas(GrayImage::from_fn(columns, rows, |x, y| Luma([luma(x, y)]))).unwrap())
}

pub(crate) struct Burned {
    pub job: Job,
    pub report: Report,
    pub surface: Surface,
}

pub(crate) fn burn(machine: &Machine, input: Input) -> Burned {
    burn_with(machine, input, |_| {})
}

pub(crate) fn burn_with(machine: &Machine, input: Input, change: impl FnOnce(&mut Setup)) -> Burned {
    burn_on(machine, &Material::load("poplar").unwrap(), input, &in_shades(), change)
}

/// The PLED's published figures are for its fixed table.
pub(crate) fn in_shades() -> JobOptions {
    let mut options = JobOptions::default();
    options.burn.mode = Some(Mode::Shades);
    options
}

pub(crate) fn burn_on(
    machine: &Machine,
    material: &Material,
    input: Input,
    options: &JobOptions,
    change: impl FnOnce(&mut Setup),
) -> Burned {
    machine.validate().unwrap();
    let job = Job::plan(input, machine, material, options).unwrap();
    let mut preview = Preview::new(&job, machine, material).unwrap();
    change(&mut preview.setup);
    let (report, surface) = preview.run(|_, _| {});
    Burned { job, report, surface }
}

impl Burned {
    /// The L* of a rectangle given in the job's coordinates, as seen from afar.
    pub(crate) fn lightness(&self, x_mm: [f64; 2], y_mm: [f64; 2]) -> f64 {
        lightness_of(self.mean(x_mm, y_mm, |cell| luminance_of(cell.colour)))
    }

    pub(crate) fn mean(&self, x_mm: [f64; 2], y_mm: [f64; 2], of: impl Fn(&Cell) -> f32) -> f64 {
        let cells = |[from_mm, to_mm]: [f64; 2], axis: usize| {
            let cell = |at_mm: f64| ((at_mm - self.job.plaque.min_mm[axis]) / CELL_MM).round() as usize;
            cell(from_mm)..cell(to_mm)
        };
        let patch = self.surface.read(cells(x_mm, 0), cells(y_mm, 1));
        let total: f64 = patch.cells().iter().map(|cell| f64::from(of(cell))).sum();
        total / patch.cells().len() as f64
    }

    pub(crate) fn warns_of(&self, words: &str) -> bool {
        self.report.warnings.iter().any(|warning| warning.contains(words))
    }
}
