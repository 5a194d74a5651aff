//! Laying out pictures, drawings and projects on the plaque.

use super::shift_note;
use crate::layout::{self, corner_on_bed_mm};
use crate::options::refuse;
use crate::piece::{Artwork, Piece, bounds_of, pose};
use crate::project::Composition;
use crate::toolpath::{self, Bench};
use crate::{Job, JobError, JobOptions, Mode, Picture, Size, advice};
use pyrotwin_artwork::{Affine, Drawing};
use pyrotwin_catalog::Rect;

const LARGEST_PLAQUE: &str = "the machine's largest plaque";
const CROP_IS_FOR_PICTURES: &str = "--crop is for a picture on its own";

/// Pieces in their places on a plaque.
struct Layout {
    title: String,
    pieces: Vec<Piece>,
    plaque_mm: [f64; 2],
    notes: Vec<String>,
}

impl Job {
    pub(crate) fn of_picture(
        picture: Picture,
        bench: &Bench,
        options: &JobOptions,
    ) -> Result<Self, JobError> {
        options.refuse_those_for_drawings()?;
        let (machine, pitch_mm) = (bench.machine, bench.pitch_mm(&options.burn));
        let picture = match options.crop {
            Some(crop) => picture.cropped(crop)?,
            None => picture,
        };
        let artwork = Artwork::Picture(picture);
        let own_mm = turned(artwork.area(), options).size_mm().map(|pixels| pixels * machine.pixel_mm);
        let mut size_mm = layout::picture_size_mm(own_mm, machine, options);
        if options.width_mm.is_some_and(|width_mm| width_mm < 0.5 * pitch_mm) {
            let reason =
                format!("a width of {} mm is less than one pixel, {pitch_mm} mm", crate::plain(size_mm[0]));
            return Err(JobError::BadOption(reason));
        }
        let was_shrunk = options.width_mm.is_none() && size_mm != own_mm;
        if bench.has_whole_pixels(&options.burn) {
            size_mm = layout::in_whole_pixels(size_mm, machine.pixel_mm, machine, options);
        } else if options.burn.mode == Some(Mode::Shades) {
            size_mm = layout::in_whole_pixels(size_mm, pitch_mm, machine, options);
        }
        layout::require_fit("the picture", size_mm, LARGEST_PLAQUE, layout::largest_mm(machine))?;
        let note =
            || format!("the picture was shrunk to {} to fit; choose its size with --width", Size(size_mm));
        Self::of_lone(artwork, size_mm, was_shrunk.then(note).into_iter().collect(), bench, options)
    }

    pub(crate) fn of_drawing(
        drawing: Drawing,
        bench: &Bench,
        options: &JobOptions,
    ) -> Result<Self, JobError> {
        refuse(options.crop.is_some(), CROP_IS_FOR_PICTURES)?;
        let (mut notes, largest_mm) = (drawing.notes().to_vec(), layout::largest_mm(bench.machine));
        let page_mm = turned(drawing.area(), options).size_mm();
        let room_mm = options.plaque_mm.unwrap_or(largest_mm);
        let is_too_large =
            options.width_mm.is_none() && layout::require_fit("", page_mm, "", room_mm).is_err();
        let drawing = if options.trim || is_too_large { drawing.trimmed()? } else { drawing };
        let size_mm = scaled(turned(drawing.area(), options).size_mm(), options);
        layout::require_fit("the drawing", size_mm, LARGEST_PLAQUE, largest_mm)?;
        if is_too_large && !options.trim {
            notes.push(format!(
                "the page, {}, is too large, so it was trimmed to what is on it",
                Size(page_mm)
            ));
        }
        Self::of_lone(Artwork::Drawing(Box::new(drawing)), size_mm, notes, bench, options)
    }

    pub(crate) fn of_project(
        project: Composition,
        bench: &Bench,
        options: &JobOptions,
    ) -> Result<Self, JobError> {
        refuse(options.crop.is_some(), CROP_IS_FOR_PICTURES)?;
        refuse(options.trim, "--trim is for a drawing on its own")?;
        let page = Rect::new([0.0; 2], project.plaque_mm);
        let size_mm = scaled(turned(page, options).size_mm(), options);
        layout::require_fit("the project", size_mm, LARGEST_PLAQUE, bench.machine.bed.largest_plaque_mm)?;
        let at_mm = options.at_mm.unwrap_or_default();
        let plaque_mm = options.plaque_mm.unwrap_or([0, 1].map(|axis| at_mm[axis] + size_mm[axis]));
        let options = JobOptions { plaque_mm: Some(plaque_mm), ..options.clone() };
        let (placement, _) = place(page, size_mm, bench, &options)?;
        let placed = |piece: Piece| Piece { placement: placement * piece.placement, ..piece };
        let pieces = project.pieces.into_iter().map(placed).collect();
        Self::of_layout(
            Layout { title: project.title, pieces, plaque_mm, notes: project.notes },
            bench,
            &options,
        )
    }

    fn of_lone(
        artwork: Artwork,
        size_mm: [f64; 2],
        notes: Vec<String>,
        bench: &Bench,
        options: &JobOptions,
    ) -> Result<Self, JobError> {
        let (placement, plaque_mm) = place(artwork.area(), size_mm, bench, options)?;
        let pieces = vec![Piece::new(artwork, placement)];
        Self::of_layout(Layout { title: String::new(), pieces, plaque_mm, notes }, bench, options)
    }

    fn of_layout(layout: Layout, bench: &Bench, options: &JobOptions) -> Result<Self, JobError> {
        let (Layout { title, pieces, plaque_mm, mut notes }, machine) = (layout, bench.machine);
        let pieces: Vec<Piece> = pieces.into_iter().map(|piece| piece.overridden(options)).collect();
        notes.extend(advice::on_colours(&pieces));
        let outline = pieces
            .iter()
            .map(Piece::bounds)
            .reduce(|all, one| all.joined(&one))
            .unwrap_or(Rect::new([0.0; 2], plaque_mm));
        let outline = Rect { min_mm: outline.min_mm.map(tidy), max_mm: outline.max_mm.map(tidy) };
        let toolpath = toolpath::write(&pieces, bench, &title, &outline)?;
        notes.extend(toolpath.notes);

        let travel = toolpath.travel.map_or(outline, |travel| travel.joined(&outline));
        layout::require_fit(
            "the job with its overscan",
            travel.size_mm(),
            "the bed",
            machine.reach().size_mm(),
        )?;
        let corner_mm = corner_on_bed_mm(machine);
        let origin_on_bed_mm = layout::origin_on_bed_mm(corner_mm, &travel, machine);
        let shift = shift_note("bed", [0, 1].map(|axis| origin_on_bed_mm[axis] - corner_mm[axis]));
        notes.extend(shift.map(|note| note + ", overscan and all; move the plaque as far"));
        Ok(Self {
            program: toolpath.program,
            outline,
            is_artwork: true,
            plaque: Rect::new([0.0; 2], plaque_mm),
            grain: bench.grain,
            thickness_mm: bench.thickness_mm,
            tool: bench.tool,
            origin_on_bed_mm,
            notes,
            start_mm: layout::start_mm(origin_on_bed_mm, &outline, machine),
            operators_zero_mm: [0.0; 2],
            lifted_from: None,
            native: None,
        })
    }
}

fn turned(area: Rect, options: &JobOptions) -> Rect {
    bounds_of(area, pose(options.mirror, options.rotate_deg))
}

fn scaled(size_mm: [f64; 2], options: &JobOptions) -> [f64; 2] {
    options
        .width_mm
        .filter(|_| size_mm[0] > 0.0)
        .map_or(size_mm, |width_mm| [width_mm, width_mm * size_mm[1] / size_mm[0]])
}

/// What turns `area`, brings it to a size and puts it on the plaque; and that plaque's size.
fn place(
    area: Rect,
    size_mm: [f64; 2],
    bench: &Bench,
    options: &JobOptions,
) -> Result<(Affine, [f64; 2]), JobError> {
    let plaque = layout::plaque_around(&Rect::new([0.0; 2], size_mm), bench.machine, options)?;
    let turned = turned(area, options);
    // A trimmed drawing may be one straight line, with no width or no height.
    let [across, up] =
        [0, 1].map(|axis| Some(size_mm[axis] / turned.size_mm()[axis]).filter(|scale| scale.is_normal()));
    let scale = Affine::scale_non_uniform(across.or(up).unwrap_or(1.0), up.or(across).unwrap_or(1.0));
    let back = |[x_mm, y_mm]: [f64; 2]| Affine::translate((-x_mm, -y_mm));
    let placement =
        back(plaque.min_mm) * scale * back(turned.min_mm) * pose(options.mirror, options.rotate_deg);
    Ok((placement, plaque.size_mm()))
}

/// Takes off the last bits' worth of rounding, so that 30 is not 29.999999999999996.
fn tidy(length_mm: f64) -> f64 {
    (length_mm * 1e9).round() / 1e9 + 0.0
}
