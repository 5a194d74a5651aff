//! Opening a project's files, setting its text, and putting everything in its place.

use super::content::SIZES_MM;
use super::source::{self, locate};
use super::{Content, Drawing, Font, Frame, Item, Picture, Project, Source, Text};
use crate::piece::{Artwork, Piece, pose};
use crate::{JobError, Size};
use pyrotwin_artwork::{self as artwork, Affine, Crop, Lettering};
use pyrotwin_catalog::check::{all_in_range, in_range, require};
use pyrotwin_catalog::material::GrainAxis;
use pyrotwin_catalog::{Entry, Material, Rect, is_name};
use std::path::{Path, PathBuf};

const MOST_ITEMS: usize = 10_000;

/// A project with all its artwork read and placed.
#[derive(Clone, Debug)]
pub struct Composition {
    pub(crate) title: String,
    pub(crate) plaque_mm: [f64; 2],
    pub(crate) thickness_mm: Option<f64>,
    pub(crate) material: Option<String>,
    pub(crate) grain: GrainAxis,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) notes: Vec<String>,
}

impl Project {
    /// Checks it and reads its files, whose paths count from `folder`.
    pub fn compose(&self, folder: &Path) -> Result<Composition, JobError> {
        in_range("version", self.version.into(), 1.0..=Self::VERSION.into())?;
        self.plaque_mm.into_iter().try_for_each(|side_mm| in_range("plaque_mm", side_mm, SIZES_MM))?;
        all_in_range([("thickness_mm", self.thickness_mm, 0.1..=1000.0)])?;
        require(
            self.items.len() <= MOST_ITEMS,
            "items",
            &format!("are more than the limit of {MOST_ITEMS}"),
        )?;
        self.burn.validate()?;

        let mut composer = Composer::new(folder, self.plaque_mm);
        let (mut pieces, mut notes) = (Vec::new(), Vec::new());
        for (index, item) in self.items.iter().enumerate() {
            let name = item.name(index);
            let blame = |error| JobError::Item { item: name.clone(), source: Box::new(error) };
            let piece = composer.place(item).map_err(blame)?;
            if let Artwork::Drawing(drawing) = &piece.artwork {
                notes.extend(drawing.notes().iter().map(|note| format!("{name}: {note}")));
            }
            pieces.push(Piece { name: Some(name), burn: item.burn.over(self.burn), ..piece });
        }
        let material = self.material.as_ref().map(|name| {
            let path = locate(folder, name);
            let is_file = Material::built_in_text(name).is_err() && (path.is_file() || !is_name(name));
            composer.files.extend(is_file.then(|| path.clone()));
            if is_file { path.to_string_lossy().into_owned() } else { name.clone() }
        });
        let Self { plaque_mm, thickness_mm, grain, .. } = *self;
        let (title, files) = (self.title.clone(), composer.files);
        Ok(Composition { title, plaque_mm, thickness_mm, material, grain, pieces, files, notes })
    }
}

pub(super) struct Composer<'a> {
    folder: &'a Path,
    plaque_mm: [f64; 2],
    /// Those that have been read.
    files: Vec<PathBuf>,
}

impl<'a> Composer<'a> {
    pub(crate) fn new(folder: &'a Path, plaque_mm: [f64; 2]) -> Self {
        Self { folder, plaque_mm, files: Vec::new() }
    }

    /// At its size, round the origin.
    pub(crate) fn piece(&mut self, content: &Content) -> Result<Piece, JobError> {
        content.validate()?;
        match content {
            Content::Picture(picture) => self.picture(picture),
            Content::Drawing(drawing) => self.drawing(drawing),
            Content::Text(text) => self.text(text),
            Content::Frame(frame) => self.frame(frame),
        }
    }

    fn place(&mut self, item: &Item) -> Result<Piece, JobError> {
        let at_mm = item.at_mm.unwrap_or(self.plaque_mm.map(|side_mm| 0.5 * side_mm));
        at_mm.into_iter().try_for_each(|at_mm| in_range("at_mm", at_mm, -10_000.0..=10_000.0))?;
        in_range("rotate_deg", item.rotate_deg, -360.0..=360.0)?;
        item.burn.validate()?;
        let mut piece = self.piece(&item.content)?;
        piece.placement =
            Affine::translate((at_mm[0], at_mm[1])) * pose(item.mirror, item.rotate_deg) * piece.placement;
        let bounds = piece.bounds();
        if !Rect::new([0.0; 2], self.plaque_mm).contains(&bounds) {
            let [left_mm, bottom_mm] = bounds.min_mm;
            return Err(JobError::BadProject(format!(
                "it is {} from X {left_mm:.1}, Y {bottom_mm:.1}, and runs off the plaque, which is {}",
                Size(bounds.size_mm()),
                Size(self.plaque_mm)
            )));
        }
        Ok(piece)
    }

    fn read_file(&mut self, name: &str) -> Result<Vec<u8>, JobError> {
        self.files.push(locate(self.folder, name));
        source::read(&locate(self.folder, name))
    }

    fn read(&mut self, source: &Source) -> Result<Vec<u8>, JobError> {
        match source {
            Source::File(name) => self.read_file(name),
            Source::Embedded(file) => file.bytes(),
            Source::Placeholder => Ok(pyrotwin_assets::PLACEHOLDER_JPEG.to_vec()),
        }
    }

    fn picture(&mut self, wanted: &Picture) -> Result<Piece, JobError> {
        let bytes = self.read(&wanted.source)?;
        if artwork::Drawing::is_recognised(&bytes) {
            return Err(JobError::BadProject("it is a drawing, so write `Drawing` for `Picture`".into()));
        }
        let mut picture = artwork::Picture::decode(&bytes)?;
        if let Some(crop) = wanted.crop {
            picture = picture.cropped(crop)?;
        }
        if let Some((width_mm, height_mm)) = wanted.width_mm.zip(wanted.height_mm).filter(|_| wanted.cover) {
            let [columns, rows] = picture.size_pixels();
            let width = ((f64::from(rows) * width_mm / height_mm).round() as u32).clamp(1, columns);
            let height = ((f64::from(columns) * height_mm / width_mm).round() as u32).clamp(1, rows);
            picture = picture.cropped(Crop {
                left: (columns - width) / 2,
                top: (rows - height) / 2,
                width,
                height,
            })?;
        }
        Ok(Piece {
            adjust: wanted.adjust,
            ..fitted(Artwork::Picture(picture), [wanted.width_mm, wanted.height_mm])
        })
    }

    fn drawing(&mut self, wanted: &Drawing) -> Result<Piece, JobError> {
        let bytes = self.read(&wanted.source)?;
        if artwork::Picture::is_recognised(&bytes) {
            return Err(JobError::BadProject("it is a picture, so write `Picture` for `Drawing`".into()));
        }
        let path =
            if let Source::File(name) = &wanted.source { Some(locate(self.folder, name)) } else { None };
        let drawing = artwork::Drawing::decode(&bytes, path.as_deref().and_then(Path::parent), wanted.dpi)?;
        self.files.extend_from_slice(drawing.linked_files());
        let drawing = if wanted.trim { drawing.trimmed()? } else { drawing };
        let piece = fitted(Artwork::Drawing(Box::new(drawing)), [wanted.width_mm, wanted.height_mm]);
        Ok(Piece { adjust: wanted.adjust, strokes: wanted.strokes, colours: wanted.colours.clone(), ..piece })
    }

    fn text(&mut self, wanted: &Text) -> Result<Piece, JobError> {
        let mut lettering = Lettering::new(&wanted.text, wanted.height_mm);
        (lettering.bold, lettering.italic, lettering.align) = (wanted.bold, wanted.italic, wanted.align);
        lettering.line_spacing = wanted.line_spacing.unwrap_or(Lettering::LINE_SPACING);
        lettering.letter_spacing = wanted.letter_spacing;
        lettering.font = match &wanted.font {
            Font::Serif => artwork::Font::Serif,
            Font::Sans => artwork::Font::Sans,
            Font::SingleStroke => artwork::Font::SingleStroke,
            Font::System(family) => artwork::Font::System(family.clone()),
            Font::File(name) => artwork::Font::File(self.read_file(name)?.into()),
            Font::Embedded(file) => artwork::Font::File(file.bytes()?.into()),
        };
        let drawing = lettering.draw()?;
        let scale =
            wanted.widest_mm.map_or(1.0, |widest_mm| (widest_mm / drawing.area().size_mm()[0]).min(1.0));
        Ok(Piece::new(Artwork::Drawing(Box::new(drawing)), Affine::scale(scale)))
    }

    fn frame(&self, wanted: &Frame) -> Result<Piece, JobError> {
        let mut frame = artwork::Frame::default();
        let inset_mm = wanted.inset_mm.unwrap_or(0.0);
        frame.size_mm = wanted.size_mm.unwrap_or(self.plaque_mm.map(|side_mm| side_mm - 2.0 * inset_mm));
        require(
            wanted.size_mm.is_some() || frame.size_mm.iter().all(|&side_mm| side_mm > 0.1),
            "inset_mm",
            "leaves no frame",
        )?;
        frame.size_mm.into_iter().try_for_each(|side_mm| in_range("size_mm", side_mm, SIZES_MM))?;
        (frame.style, frame.corner_mm, frame.band_mm) = (wanted.style, wanted.corner_mm, wanted.band_mm);
        Ok(Piece::new(Artwork::Drawing(Box::new(frame.draw()?)), Affine::IDENTITY))
    }
}

/// Centred on the origin, and as large as fits whichever of a width and a height are given.
fn fitted(artwork: Artwork, room_mm: [Option<f64>; 2]) -> Piece {
    let area = artwork.area();
    let scales = [0, 1].map(|axis| room_mm[axis].map(|room_mm| room_mm / area.size_mm()[axis]));
    let scale =
        scales.into_iter().flatten().filter(|scale| scale.is_finite()).reduce(f64::min).unwrap_or(1.0);
    let [x, y] = area.centre_mm();
    Piece::new(artwork, Affine::scale(scale) * Affine::translate((-x, -y)))
}
