//! From SVG text to a [`Drawing`].

use super::images::{self, Images};
use super::proofread::proofread;
use super::source::{self, DEEPEST_NESTING};
use super::{Drawing, Survey};
use crate::ArtworkError;
use crate::fonts::{Fonts, SERIF};
use kurbo::{Affine, Rect};
use pyrotwin_catalog::units::MM_PER_INCH;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use usvg::roxmltree::{Document, ParsingOptions};

/// What the CSS standard, browsers and today's Inkscape take an inch to be.
const USUAL_DPI: f64 = 96.0;
/// Programs that count otherwise: how each signs its files, its name, and its pixels to the inch.
const OTHER_DPIS: [(&str, &str, f64); 3] = [
    ("Generator: Adobe Illustrator", "Illustrator", 72.0),
    ("inkscape:version=\"0.4", "Inkscape before 0.92", 90.0),
    ("inkscape:version=\"0.91", "Inkscape before 0.92", 90.0),
];
/// Room for the deepest nesting, whatever thread calls.
const STACK_BYTES: usize = 64 << 20;

impl Drawing {
    /// Whether a file is XML, and so can only be meant as a drawing.
    pub fn is_recognised(bytes: &[u8]) -> bool {
        source::is_markup(bytes)
    }

    /// Reads an SVG file, compressed or not, at its true size.
    ///
    /// Pictures that it links to are looked for in `folder`. `dpi` is how many of its pixels make an
    /// inch, if not 96.
    pub fn decode(bytes: &[u8], folder: Option<&Path>, dpi: Option<f64>) -> Result<Self, ArtworkError> {
        let text = source::decode(bytes)?;
        source::check_extent(&text)?;
        let read = || {
            // An XML declaration must come first, but a blank line before it harms nobody.
            let mut text = match text.trim_start().starts_with("<?") {
                true => text.trim_start().to_owned(),
                false => text,
            };
            let proof = proofread(&xml(&text)?)?;
            proof.respellings.into_iter().for_each(|(range, right)| text.replace_range(range, right));
            let fonts = Fonts::default();
            let mut drawing = Self::of_svg(&text, &fonts, folder, dpi.unwrap_or(USUAL_DPI))?;
            let is_in_doubt = proof.is_sized_in_pixels && dpi.is_none();
            let maker =
                OTHER_DPIS.into_iter().find(|(signature, ..)| is_in_doubt && text.contains(signature));
            drawing.notes.extend(maker.map(|(_, maker, dpi)| {
                format!(
                    "the drawing is sized in pixels, taken as 96 an inch; {maker} made it, so try --dpi {dpi}"
                )
            }));
            drawing.notes.extend(proof.notes.into_iter().chain(fonts.notes()).chain(drawing.cautions()));
            Ok(drawing)
        };
        std::thread::scope(|scope| {
            let reader = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, read);
            let failed = |reason: String| ArtworkError::BadDrawing(reason);
            reader
                .map_err(|error| failed(error.to_string()))?
                .join()
                .map_err(|_| failed("the SVG reader failed".into()))?
        })
    }

    /// From SVG of our own making, whose unit is the millimetre. Its origin stays, and nothing is cut off.
    pub(crate) fn of_shapes(shapes: &str, fonts: &Fonts) -> Result<Self, ArtworkError> {
        let text = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1">{shapes}</svg>"#);
        let mut drawing = Self::of_svg(&text, fonts, None, MM_PER_INCH)?;
        drawing.to_mm = Affine::FLIP_Y;
        drawing.survey = Survey::of(drawing.tree.root(), drawing.to_mm)?;
        drawing.area = drawing.survey.bounds.unwrap_or_default();
        Ok(drawing)
    }

    fn of_svg(text: &str, fonts: &Fonts, folder: Option<&Path>, dpi: f64) -> Result<Self, ArtworkError> {
        let images = Mutex::new(Images::default());
        let options = usvg::Options {
            dpi: dpi as f32,
            font_family: SERIF.into(),
            font_size: 16.0,
            // A copy counts twice.
            max_depth: 2 * DEEPEST_NESTING as u32,
            ..usvg::Options::default()
        };
        let resolvers = usvg::Resolvers { image_href: images::resolver(&images, folder), font: fonts };
        let tree = usvg::Tree::from_str(text, &options, &resolvers).map_err(|error| match error {
            usvg::Error::InvalidSize => {
                ArtworkError::BadDrawing("its width and height must be more than zero".into())
            }
            usvg::Error::ElementsLimitReached
            | usvg::Error::ParsingFailed(usvg::roxmltree::Error::NodesLimitReached) => {
                source::too_intricate()
            }
            other => ArtworkError::BadDrawing(other.to_string()),
        })?;
        drop(resolvers);
        let Images { pictures, notes, linked_files } =
            images.into_inner().unwrap_or_else(PoisonError::into_inner);

        let [width, height] = [tree.size().width(), tree.size().height()].map(f64::from);
        let to_mm = Affine::FLIP_Y
            * Affine::scale(MM_PER_INCH / dpi)
            * Affine::translate((-0.5 * width, -0.5 * height));
        Ok(Self {
            survey: Survey::of(tree.root(), to_mm)?,
            area: to_mm.transform_rect_bbox(Rect::new(0.0, 0.0, width, height)),
            tree: Arc::new(tree),
            pictures: pictures.into(),
            to_mm,
            notes,
            linked_files,
        })
    }

    fn cautions(&self) -> Vec<String> {
        let is_off_page = self.survey.bounds.is_some_and(|bounds| !self.area.overlaps(bounds));
        let cautions = [
            (self.survey.has_filters, "the drawing's filters, such as blurs and shadows, are left out"),
            (is_off_page, "the drawing lies off its page, and only the page is burned"),
        ];
        cautions.into_iter().filter(|caution| caution.0).map(|caution| caution.1.into()).collect()
    }
}

fn xml(text: &str) -> Result<Document<'_>, ArtworkError> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| {
        // The reader ends its messages with the place, as `at 3:14`.
        let (at, message) = (error.pos(), pyrotwin_catalog::text::one_line(&error.to_string()));
        ArtworkError::BadDrawing(match message.strip_suffix(&format!(" at {at}")) {
            Some(cause) => format!("line {}, column {}: {cause}", at.row, at.col),
            None => message,
        })
    })
}
