//! The path that a job commands, as lines to draw.

use pyrotwin_catalog::Machine;
use pyrotwin_core::Point;
use pyrotwin_core::command::{Command, Feed};
use pyrotwin_job::{Bearings, Job, Reader};

/// More of one kind would only fill the screen, and slow it.
const MOST_LINES: usize = 250_000;
const ARC_TOLERANCE_MM: f32 = 0.02;

type Segment = [[f32; 2]; 2];

/// Straight pieces of the commanded path, measured from the plaque's lower left corner.
#[derive(Clone, Debug, Default)]
pub struct Moves {
    /// Those that are lit.
    pub burns: Vec<Segment>,
    /// Those that are not.
    pub travels: Vec<Segment>,
    /// Whether the job has more than are kept.
    pub is_cut_short: bool,
    /// How long they would take if the head never had to speed up or slow down.
    pub least_seconds: f64,
}

impl Moves {
    /// Lines that the firmware would refuse are passed over.
    pub(crate) fn of(job: &Job, machine: &Machine) -> Self {
        let (mut moves, mut reader) = (Self::default(), Reader::new(machine, &Bearings::of(machine)));
        let (to_bed_mm, corner_mm) =
            (machine.machine_to_bed_mm(), job.plaque.shifted(job.origin_on_bed_mm).min_mm);
        let on_plaque =
            |point_mm: Point| [0, 1].map(|axis| point_mm[axis] + (to_bed_mm[axis] - corner_mm[axis]) as f32);
        job.placing_lines(machine).iter().for_each(|line| _ = reader.read(line));
        for line in job.program.lines() {
            let _ = reader.read(&line);
            for command in &reader.outcome.commands {
                let Command::Move(motion) = command else { continue };
                let top_mm_min = reader.settings.max_speed_mm_min[0];
                let speed_mm_min = if let Feed::MmPerMinute(asked) = motion.feed {
                    asked.min(top_mm_min)
                } else {
                    top_mm_min
                };
                let mut from_mm = on_plaque(motion.path.from_mm);
                for to_mm in motion.path.chords(ARC_TOLERANCE_MM, f32::INFINITY).map(on_plaque) {
                    let length_mm = (to_mm[0] - from_mm[0]).hypot(to_mm[1] - from_mm[1]);
                    moves.least_seconds += f64::from(60.0 * length_mm / speed_mm_min.max(1.0));
                    moves.add([from_mm, to_mm], motion.beam.power_at(1.0) > 0.0);
                    from_mm = to_mm;
                }
            }
        }
        moves
    }

    /// A piece that carries straight on from the last of its kind only lengthens that.
    fn add(&mut self, [from, to]: Segment, is_lit: bool) {
        let lines = if is_lit { &mut self.burns } else { &mut self.travels };
        let is_full = lines.len() == MOST_LINES;
        match lines.last_mut() {
            _ if from == to => {}
            Some([start, end]) if *end == from && goes_straight(*start, from, to) => *end = to,
            _ if is_full => self.is_cut_short = true,
            _ => lines.push([from, to]),
        }
    }
}

fn goes_straight(start: [f32; 2], middle: [f32; 2], end: [f32; 2]) -> bool {
    let [first, second] =
        [(start, middle), (middle, end)].map(|(from, to)| [to[0] - from[0], to[1] - from[1]]);
    (first[0] * second[1] - first[1] * second[0]).abs() < 1e-3 * (first[0] * second[0] + first[1] * second[1])
}
