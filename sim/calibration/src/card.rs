//! The calibration card: what is burned where.
//!
//! It depends on the machine alone, so that a photograph and the machine's file are all that a fit needs.

use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::{Machine, Material, Rect};
use pyrotwin_job::artwork::{Align, FrameStyle};
use pyrotwin_job::project::{Content, Font, Frame, Item, Project, Text};
use pyrotwin_job::{Input, Job, JobError, JobOptions, Mode, Settings, plain};
use std::path::Path;

/// Anticlockwise from the lower left.
pub(crate) const MARKS_MM: [[f64; 2]; 4] = [[10.0, 10.0], [120.0, 10.0], [120.0, 90.0], [10.0, 90.0]];
/// A mark is a dot in a ring. These are the dot's radius, and the ring's inner and outer.
pub(crate) const MARK_RADII_MM: [f64; 3] = [1.75, 3.5, 5.0];
pub(crate) const CELL_MM: [f64; 2] = [7.0, 6.0];
/// From one cell's middle to the next. The bare wood between them is what each is judged against.
pub(crate) const CELL_SPACING_MM: [f64; 2] = [11.0, 9.0];
const FIRST_CELL_MM: [f64; 2] = [28.0, 73.0];

/// A row of squares tells which way up the card is, and then which machine it is for.
pub(crate) const CODE_BITS: u32 = 24;
pub(crate) const CHECK_BITS: u32 = 16;
pub(crate) const CODE_OPENING: u32 = 0b1110_0101;
pub(crate) const SQUARE_MM: f64 = 2.6;

/// The cells run from below any wood's first browning to char on all of them.
const MOST_J_MM2: f64 = 5.0;
const SPEEDS: i32 = 8;
const SPEED_STEP: f64 = 1.5;
const POWER_SHARES: [f64; 5] = [1.0, 0.8, 0.6, 0.4, 0.2];
const MARKS_J_MM2: f64 = 2.5;
/// Light enough to leave sharp edges.
const BARS_J_MM2: f64 = 1.2;
const LABELS_J_MM: f64 = 0.3;
const OFFSET_STEP_MM: f64 = 0.05;
const OFFSET_STEPS: i32 = 5;

/// A grid of powers and speeds between four marks, with a pattern that shows the scan offset.
#[derive(Clone, Debug)]
pub struct Card {
    pub(crate) machine: Machine,
    /// Strongest first.
    powers_percent: [f64; 5],
    /// Fastest first.
    speeds_mm_min: Vec<f64>,
}

/// One cell of the grid.
pub(crate) struct Cell {
    pub middle_mm: [f64; 2],
    pub power_percent: f64,
    pub speed_mm_min: f64,
}

impl Card {
    /// The wood that it needs.
    pub const SIZE_MM: [f64; 2] = [130.0, 100.0];

    /// The card for a machine. A laser too strong for its speed is turned down.
    pub fn new(machine: &Machine) -> Self {
        let span = libm::pow(SPEED_STEP, f64::from(SPEEDS - 1));
        let slowest_mm_min = 60.0 * machine.laser.power_w / (MOST_J_MM2 * machine.row_pitch_mm());
        let share = (f64::from(machine.settings.max_speed_mm_min[0]) / (span * slowest_mm_min)).min(1.0);
        let speed =
            |step: i32| two_figures(share * slowest_mm_min * libm::pow(SPEED_STEP, step.into())).max(1.0);
        Self {
            machine: machine.clone(),
            powers_percent: POWER_SHARES.map(|part| two_figures(100.0 * share * part).max(0.1)),
            speeds_mm_min: (0..SPEEDS).rev().map(speed).collect(),
        }
    }

    /// The job that burns it. The material only decides what advice comes with it.
    pub fn job(&self, material: &Material) -> Result<Job, JobError> {
        let refuse = |reason: &str| Err(JobError::BadOption(format!("{} {reason}", self.machine.name)));
        if !self.machine.has_laser() {
            return refuse("has no laser to calibrate");
        }
        if matches!(self.machine.dialect, DialectName::PledRows | DialectName::ByteCode) {
            return refuse(
                "cannot burn a grid of powers and speeds this fine in its dialect; \
                 burn patches of your own, and fit a table of them",
            );
        }
        let mut material = material.clone();
        // The weakest cells are meant not to mark.
        material.heat.threshold_w = 0.0;
        let composition = self.project().compose(Path::new(""))?;
        Job::plan(Input::Project(Box::new(composition)), &self.machine, &material, &JobOptions::default())
    }

    /// A table of its cells, with a column to fill with their measured L*.
    pub fn blank_table(&self) -> String {
        let rows = self.cells().map(|cell| format!("{},{},\n", cell.power_percent, cell.speed_mm_min));
        let heading = "# The row with no power is for bare wood.\npower_percent,speed_mm_min,L*\n0,0,\n";
        std::iter::once(heading.to_owned()).chain(rows).collect()
    }

    /// In reading order.
    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> {
        self.powers_percent.iter().zip(0..).flat_map(move |(&power_percent, row)| {
            self.speeds_mm_min.iter().zip(0..).map(move |(&speed_mm_min, column)| Cell {
                middle_mm: [
                    FIRST_CELL_MM[0] + f64::from(column) * CELL_SPACING_MM[0],
                    FIRST_CELL_MM[1] - f64::from(row) * CELL_SPACING_MM[1],
                ],
                power_percent,
                speed_mm_min,
            })
        })
    }

    /// What its row of squares says, first square in the highest bit.
    pub(crate) fn code(&self) -> u32 {
        let figures = [self.machine.laser.power_w, self.machine.row_pitch_mm()];
        let figures = figures.iter().chain(&self.powers_percent).chain(&self.speeds_mm_min);
        let words: Vec<String> = figures.map(|figure| format!("{figure:.3}")).collect();
        CODE_OPENING << CHECK_BITS | crc32fast::hash(words.join(" ").as_bytes()) >> (32 - CHECK_BITS)
    }

    /// Where the square for a bit lies.
    pub(crate) fn square_mm(bit: u32) -> [f64; 2] {
        [24.75 + 3.5 * f64::from(CODE_BITS - 1 - bit), 9.0]
    }

    fn project(&self) -> Project {
        let mut project = Project::new(Self::SIZE_MM);
        project.title = "calibration card".into();
        (project.burn.mode, project.burn.power_percent) =
            (Some(Mode::Threshold), Some(self.powers_percent[0]));
        let marks = self.giving(MARKS_J_MM2 * self.machine.row_pitch_mm());
        let [dot_mm, inner_mm, outer_mm] = MARK_RADII_MM;
        for middle_mm in MARKS_MM {
            for (radius_mm, band_mm) in [(dot_mm, dot_mm), (outer_mm, outer_mm - inner_mm)] {
                project.items.push(shape(FrameStyle::Oval, middle_mm, [2.0 * radius_mm; 2], band_mm, marks));
            }
        }
        let lit_bits = (0..CODE_BITS).rev().filter(|bit| self.code() >> bit & 1 == 1);
        project.items.extend(lit_bits.map(|bit| block(Self::square_mm(bit), [SQUARE_MM; 2], marks)));
        project.items.extend(self.offset_pattern());
        project.items.extend(self.cells().map(|cell| {
            let mut burn = Settings::default();
            (burn.power_percent, burn.speed_mm_min) = (Some(cell.power_percent), Some(cell.speed_mm_min));
            block(cell.middle_mm, CELL_MM, burn)
        }));
        project.items.extend(self.headings());
        project
    }

    /// Pairs of bars: the upper burned from the left, the lower from the right. They meet at the right offset.
    fn offset_pattern(&self) -> impl Iterator<Item = Item> {
        (-OFFSET_STEPS..=OFFSET_STEPS).flat_map(|step| {
            let (x_mm, offset_mm) = (65.0 + 9.5 * f64::from(step), plain(OFFSET_STEP_MM * f64::from(step)));
            let [upper, lower] = [(27.0, 0.0), (23.4, 180.0)].map(|(y_mm, angle_deg)| {
                let mut burn = self.giving(BARS_J_MM2 * self.machine.row_pitch_mm());
                (burn.scan_angle_deg, burn.scan_offset_mm) = (Some(angle_deg), Some(offset_mm));
                (burn.one_way, burn.overscan_mm) = (Some(true), Some(2.0));
                block([x_mm, y_mm], [0.6, 3.6], burn)
            });
            [upper, lower, self.label(&offset_mm.to_string(), [x_mm, 18.5], Align::Centre)]
        })
    }

    fn headings(&self) -> Vec<Item> {
        let watts = plain(self.machine.laser.power_w);
        let title = format!("pyrotwin   {watts} W   mm/min across, power down, scan offset below");
        let mut labels = vec![self.label(&title, [65.0, 90.0], Align::Centre)];
        for Cell { middle_mm: [x_mm, y_mm], power_percent, speed_mm_min } in self.cells() {
            if y_mm == FIRST_CELL_MM[1] {
                labels.push(self.label(&speed_mm_min.to_string(), [x_mm, y_mm + 8.0], Align::Centre));
            }
            if x_mm == FIRST_CELL_MM[0] {
                labels.push(self.label(&format!("{power_percent}%"), [x_mm - 8.5, y_mm], Align::Right));
            }
        }
        labels
    }

    fn label(&self, words: &str, at_mm: [f64; 2], align: Align) -> Item {
        let mut text = Text::new(words, 2.2);
        (text.font, text.align) = (Font::SingleStroke, align);
        let mut item = Item::new(Content::Text(text));
        (item.at_mm, item.burn) = (Some(at_mm), self.giving(LABELS_J_MM));
        item
    }

    /// The speed at which the card's strongest power gives this much to each millimetre.
    fn giving(&self, line_j_mm: f64) -> Settings {
        let mut burn = Settings::default();
        let speed_mm_min = 0.6 * self.powers_percent[0] * self.machine.laser.power_w / line_j_mm;
        burn.speed_mm_min = Some(speed_mm_min.round().clamp(1.0, self.speeds_mm_min[0]));
        burn
    }
}

impl Cell {
    pub(crate) fn area(&self) -> Rect {
        area_round(self.middle_mm, CELL_MM)
    }
}

pub(crate) fn area_round(middle_mm: [f64; 2], size_mm: [f64; 2]) -> Rect {
    Rect::new([0, 1].map(|axis| middle_mm[axis] - 0.5 * size_mm[axis]), size_mm)
}

fn block(middle_mm: [f64; 2], size_mm: [f64; 2], burn: Settings) -> Item {
    shape(FrameStyle::Plain, middle_mm, size_mm, size_mm[0], burn)
}

fn shape(style: FrameStyle, middle_mm: [f64; 2], size_mm: [f64; 2], band_mm: f64, burn: Settings) -> Item {
    let mut frame = Frame::default();
    (frame.style, frame.size_mm, frame.band_mm) = (style, Some(size_mm), band_mm);
    let mut item = Item::new(Content::Frame(frame));
    (item.at_mm, item.burn) = (Some(middle_mm), burn);
    item
}

/// Rounded down, so that no speed passes the machine's.
fn two_figures(value: f64) -> f64 {
    let unit = libm::exp10(libm::log10(value).floor() - 1.0);
    plain((value / unit + 1e-6).floor() * unit)
}
