//! Sizes and places: the picture on the plaque, and the plaque on the bed.

use crate::{JobError, JobOptions, Size};
use pyrotwin_catalog::machine::Threads;
use pyrotwin_catalog::{Machine, Rect};

/// The bare border of a plaque, as a share of its artwork's longer side, and its limits.
const MARGIN_SHARE: f64 = 0.07;
const MARGIN_RANGE_MM: (f64, f64) = (6.0, 14.0);

/// The bare border that suits artwork of this size.
pub fn margin_mm(size_mm: [f64; 2]) -> f64 {
    (MARGIN_SHARE * size_mm[0].max(size_mm[1])).clamp(MARGIN_RANGE_MM.0, MARGIN_RANGE_MM.1)
}

pub(crate) fn require_fit(
    what: &'static str,
    size_mm: [f64; 2],
    holder: &'static str,
    room_mm: [f64; 2],
) -> Result<(), JobError> {
    if Rect::new([0.0; 2], room_mm).contains(&Rect::new([0.0; 2], size_mm)) {
        Ok(())
    } else {
        Err(JobError::TooLarge { what, size: Size(size_mm), holder, room: Size(room_mm) })
    }
}

/// The largest artwork that a machine takes.
pub(crate) fn largest_mm(machine: &Machine) -> [f64; 2] {
    [0, 1].map(|axis| machine.bed.largest_plaque_mm[axis].min(machine.reach().size_mm()[axis]))
}

/// A picture's size. Without a width it keeps its own, or shrinks to fit.
pub(crate) fn picture_size_mm(own_mm: [f64; 2], machine: &Machine, options: &JobOptions) -> [f64; 2] {
    let (plaque_mm, at_mm) =
        (options.plaque_mm.unwrap_or(largest_mm(machine)), options.at_mm.unwrap_or_default());
    let scale = options.width_mm.map(|width_mm| width_mm / own_mm[0]).unwrap_or_else(|| {
        let fits = (0..2).all(|axis| at_mm[axis] + own_mm[axis] <= plaque_mm[axis]);
        let border_mm = margin_mm(plaque_mm).min(0.15 * plaque_mm[0].min(plaque_mm[1]));
        let room_mm =
            |axis: usize| plaque_mm[axis] - border_mm - options.at_mm.map_or(border_mm, |at_mm| at_mm[axis]);
        // With no room at all it keeps its size, and is refused as running off the plaque.
        let shrink = (room_mm(0) / own_mm[0]).min(room_mm(1) / own_mm[1]);
        if fits || room_mm(0).min(room_mm(1)) < machine.pixel_mm { 1.0 } else { shrink }
    });
    let size_mm = own_mm.map(|side_mm| side_mm * scale);
    match &machine.threads {
        Some(threads) if options.width_mm.is_none() => within_reach(size_mm, threads, machine, options),
        _ => size_mm,
    }
}

/// The size, shrunk until threads can hold the head at all its corners. If no size will do, it is kept.
fn within_reach(size_mm: [f64; 2], threads: &Threads, machine: &Machine, options: &JobOptions) -> [f64; 2] {
    /// Nearer the edge than this, a thread is all but slack.
    const CLEARANCE_MM: f64 = 10.0;
    let is_held = |size_mm: &[f64; 2]| {
        let outline = Rect::new([0.0; 2], *size_mm);
        plaque_around(&outline, machine, options).is_ok_and(|plaque| {
            let on_plaque = outline.seen_from(plaque.min_mm);
            let Rect { min_mm, max_mm } = on_plaque.shifted(corner_on_bed_mm(machine));
            let corners_mm = [min_mm, max_mm, [min_mm[0], max_mm[1]], [max_mm[0], min_mm[1]]];
            corners_mm.into_iter().all(|corner_mm| threads.inside_reach_mm(corner_mm) >= CLEARANCE_MM)
        })
    };
    let shrunk = |percent: u8| size_mm.map(|side_mm| side_mm * (f64::from(percent) / 100.0));
    (10..=100).rev().map(shrunk).find(is_held).unwrap_or(size_mm)
}

/// The nearest size in whole pixels. The rounding is never what makes it too large.
pub(crate) fn in_whole_pixels(
    size_mm: [f64; 2],
    pixel_mm: f64,
    machine: &Machine,
    options: &JobOptions,
) -> [f64; 2] {
    let (plaque_mm, at_mm) =
        (options.plaque_mm.unwrap_or(largest_mm(machine)), options.at_mm.unwrap_or_default());
    let whole = |axis: usize, side_mm: f64| {
        let pixels = side_mm / pixel_mm;
        let fits = at_mm[axis] + pixels.round() * pixel_mm <= plaque_mm[axis] + 1e-6;
        pixel_mm * if fits { pixels.round() } else { pixels.floor() }.max(1.0)
    };
    let width_mm = whole(0, size_mm[0]);
    [width_mm, whole(1, width_mm * size_mm[1] / size_mm[0])]
}

/// The plaque for a job with this outline, in the outline's coordinates: centred unless `at_mm` says
/// otherwise, and cut to suit unless `plaque_mm` does.
pub(crate) fn plaque_around(
    outline: &Rect,
    machine: &Machine,
    options: &JobOptions,
) -> Result<Rect, JobError> {
    let size_mm = outline.size_mm();
    let plaque_mm = options.plaque_mm.unwrap_or_else(|| {
        [0, 1].map(|axis| {
            let left_mm = options.at_mm.map_or(margin_mm(size_mm), |at_mm| at_mm[axis]);
            // The margins give way before the machine's limit does.
            (left_mm + size_mm[axis] + margin_mm(size_mm))
                .min(machine.bed.largest_plaque_mm[axis])
                .max(size_mm[axis])
        })
    });
    require_fit("the job", size_mm, "the plaque", plaque_mm)?;
    let at_mm = options.at_mm.unwrap_or([0, 1].map(|axis| 0.5 * (plaque_mm[axis] - size_mm[axis])));
    let plaque = Rect::new([0, 1].map(|axis| outline.min_mm[axis] - at_mm[axis]), plaque_mm);
    if plaque.contains(outline) {
        Ok(plaque)
    } else {
        Err(JobError::OffPlaque { at_mm, size: Size(size_mm), plaque: Size(plaque_mm) })
    }
}

/// Where an operator would put a plaque's corner: at the bed's, or under a head that cannot home.
pub fn corner_on_bed_mm(machine: &Machine) -> [f64; 2] {
    if machine.settings.homing { machine.reach().min_mm } else { machine.ready_on_bed_mm() }
}

/// Where on the bed the job's zero goes: at `wanted_mm` if its travel then fits, and otherwise so that
/// the travel starts from the corner. The travel must be no larger than the bed.
pub(crate) fn origin_on_bed_mm(wanted_mm: [f64; 2], travel: &Rect, machine: &Machine) -> [f64; 2] {
    const ROUNDING_MM: f64 = 0.0005;
    let reach = machine.reach();
    [0, 1].map(|axis| {
        let (least_mm, most_mm) =
            (reach.min_mm[axis] - travel.min_mm[axis], reach.max_mm[axis] - travel.max_mm[axis]);
        if (least_mm - ROUNDING_MM..=most_mm + ROUNDING_MM).contains(&wanted_mm[axis]) {
            wanted_mm[axis]
        } else {
            (corner_on_bed_mm(machine)[axis] - travel.min_mm[axis]).min(most_mm)
        }
    })
}

/// Where the head should start, in the job's coordinates: at its zero, or else at the nearest of its
/// travel. It is never sent behind the corner or up to a hard stop, unless the job itself goes there.
pub(crate) fn start_mm(origin_on_bed_mm: [f64; 2], travel: &Rect, machine: &Machine) -> [f64; 2] {
    const CLEAR_OF_STOP_MM: f64 = 1.0;
    let (corner_mm, reach) = (corner_on_bed_mm(machine), machine.reach());
    [0, 1].map(|axis| {
        let is_clear =
            (corner_mm[axis]..reach.max_mm[axis] - CLEAR_OF_STOP_MM).contains(&origin_on_bed_mm[axis]);
        if is_clear { 0.0 } else { travel.min_mm[axis].max(0.0).min(travel.max_mm[axis]) }
    })
}
