//! Putting a project's files inside it, so that it can travel alone.

use super::source::{self, locate};
use super::{Content, Drawing, Embedded, Font, Picture, Project, Source, Text};
use crate::JobError;
use crate::piece::Artwork;
use pyrotwin_catalog::text::one_line;
use pyrotwin_catalog::{Entry, Material};
use std::path::Path;

impl Project {
    /// The project with its pictures, drawings and font files inside it; and what another computer will
    /// still need. Its paths count from `folder`.
    pub fn packed(&self, folder: &Path) -> Result<(Self, Vec<String>), JobError> {
        let (mut packed, mut notes, composition) = (self.clone(), Vec::new(), self.compose(folder)?);
        let embed = |name: &str| {
            let path = locate(folder, name);
            // The folders in a path are nobody else's business.
            Ok::<_, JobError>(Embedded::new(
                path.file_name().unwrap_or_default().to_string_lossy(),
                &source::read(&path)?,
            ))
        };
        for (index, (item, piece)) in packed.items.iter_mut().zip(&composition.pieces).enumerate() {
            let name = item.name(index);
            if matches!(&piece.artwork, Artwork::Drawing(drawing) if !drawing.linked_files().is_empty()) {
                let reason = "it links to pictures, which would be lost; embed them in the drawing first";
                return Err(JobError::Item {
                    item: name,
                    source: Box::new(JobError::BadProject(reason.into())),
                });
            }
            match &mut item.content {
                Content::Picture(Picture { source, .. }) | Content::Drawing(Drawing { source, .. }) => {
                    if let Source::File(name) = source {
                        *source = Source::Embedded(embed(name)?);
                    }
                }
                Content::Text(Text { font, .. }) => match font {
                    Font::File(name) => *font = Font::Embedded(embed(name)?),
                    Font::System(family) => notes.push(format!(
                        "{name}: another computer needs the font `{}`; a font given as File(\"…\") is packed",
                        one_line(family)
                    )),
                    _ => {}
                },
                Content::Frame(_) => {}
            }
        }
        let own_material = self.material.as_deref().filter(|name| Material::built_in_text(name).is_err());
        notes.extend(own_material.map(|name| {
            format!(
                "the material `{}` is not packed, since it suits one laser; elsewhere give --material",
                one_line(name)
            )
        }));
        Ok((packed, notes))
    }
}
