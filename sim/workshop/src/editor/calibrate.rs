//! Fitting a wood to a photograph of the calibration card.

use super::files::FileNews;
use super::{Editor, Levels, News};
use crate::worker::{guarded, write_file};
use pyrotwin_calibration::{Card, Fit, Photograph};
use pyrotwin_catalog::{Entry, Machine, Material, text};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A wood that has been fitted, and has yet to be saved.
pub struct Calibration {
    /// The fit, its residual and its notes.
    pub fit: Fit,
    /// The photograph beside the twin's prediction.
    pub picture: Levels,
    machine: Machine,
    base: Material,
}

impl Calibration {
    fn of(photograph: &Path, machine: Machine, wood: &str) -> Result<Self, Box<dyn std::error::Error>> {
        let (card, base) = (Card::new(&machine), Material::load(wood)?);
        let photograph = Photograph::decode(&text::read_limited(photograph, pyrotwin_job::LARGEST_FILE_MB)?)?;
        let fit = Fit::of(&photograph.read(&card)?, &base)?;
        Ok(Self { picture: Levels::new(fit.beside_photograph(&photograph, &card)?), fit, machine, base })
    }
}

impl Editor {
    /// Starts to fit the design's wood to a photograph of its machine's card.
    pub fn calibrate(&mut self, photograph: PathBuf) {
        (self.calibration, self.is_calibrating) = (None, true);
        let brief = self.brief();
        self.fitter.run(move |post| {
            let blame = |error| format!("{}: {error}", photograph.display());
            let fit =
                || Calibration::of(&photograph, brief.machine()?, &brief.design.material).map_err(blame);
            post.send(News::Calibrated(Box::new(guarded(fit))));
            Ok(())
        });
    }

    /// Whether that is under way.
    pub fn is_calibrating(&self) -> bool {
        self.is_calibrating
    }

    /// What came of it.
    pub fn calibration(&self) -> Option<&Result<Arc<Calibration>, String>> {
        self.calibration.as_ref()
    }

    /// Saves the fitted wood, and makes it the design's.
    pub fn save_calibration(&mut self, path: PathBuf) {
        let Some(Ok(calibration)) = self.calibration.clone() else { return };
        self.clerk.run(move |post| {
            let mut fit = calibration.fit.clone();
            fit.name(
                &path.file_stem().unwrap_or_default().to_string_lossy(),
                &calibration.machine,
                &calibration.base,
            );
            write_file(&path, |out| fit.write_material(out))?;
            post.send(News::File(FileNews::Material(path)));
            Ok(())
        });
    }
}
