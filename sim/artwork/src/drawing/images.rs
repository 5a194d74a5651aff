//! The pictures inside a drawing, which are read as any other picture is.

use crate::Picture;
use pyrotwin_catalog::text::{self, one_line};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use usvg::{ImageHrefResolver, ImageKind};

const LARGEST_LINKED_MB: u64 = 256;
const MOST_PIXELS_IN_ALL: u64 = 300_000_000;
/// How a PNG file begins, up to its width and height.
const PNG_OPENING: &[u8; 16] = b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR";

#[derive(Default)]
pub(super) struct Images {
    pub pictures: Vec<Picture>,
    pub notes: Vec<String>,
    pub linked_files: Vec<PathBuf>,
}

/// Links are followed from `folder`, and without one not at all.
pub(super) fn resolver<'a>(images: &'a Mutex<Images>, folder: Option<&'a Path>) -> ImageHrefResolver<'a> {
    let lock = || images.lock().unwrap_or_else(PoisonError::into_inner);
    ImageHrefResolver {
        resolve_data: Box::new(move |kind, bytes, _, _| match kind {
            "image/svg+xml" => lock().add("inside it", Err("it is another drawing; ungroup it there".into())),
            _ => lock().add("inside it", Picture::decode(&bytes).map_err(|error| error.to_string())),
        }),
        resolve_string: Box::new(move |link, _, _| {
            let (mut images, name) = (lock(), link.trim_start_matches("file://").replace("%20", " "));
            let path = folder.map(|folder| folder.join(name)).filter(|path| path.is_file());
            images.linked_files.extend(path.clone());
            images.add(&format!("`{}`", one_line(link)), read_linked(path))
        }),
    }
}

fn read_linked(path: Option<PathBuf>) -> Result<Picture, String> {
    let path = path.ok_or("there is no such file; embed it in the drawing")?;
    let bytes = text::read_limited(&path, LARGEST_LINKED_MB).map_err(|error| error.to_string())?;
    Picture::decode(&bytes).map_err(|error| error.to_string())
}

impl Images {
    /// usvg reads only a picture's size, so it is given a bare PNG header, followed by the picture's number.
    fn add(&mut self, name: &str, picture: Result<Picture, String>) -> Option<ImageKind> {
        let pixels = |picture: &Picture| picture.size_pixels().map(u64::from).iter().product::<u64>();
        let picture = picture.and_then(|picture| {
            let is_too_much =
                self.pictures.iter().chain([&picture]).map(pixels).sum::<u64>() > MOST_PIXELS_IN_ALL;
            if is_too_much {
                Err("the drawing's pictures have too many pixels in all".into())
            } else {
                Ok(picture)
            }
        });
        match picture {
            Ok(picture) => {
                let [columns, rows] = picture.size_pixels();
                let numbers = [columns, rows, self.pictures.len() as u32].map(u32::to_be_bytes);
                self.pictures.push(picture);
                Some(ImageKind::PNG(Arc::new([PNG_OPENING, numbers.as_flattened()].concat())))
            }
            Err(reason) => {
                let note = format!("the drawing's picture {name} is skipped: {reason}");
                self.notes.extend(Some(note).filter(|note| !self.notes.contains(note)));
                None
            }
        }
    }
}

pub(super) fn picture_of<'a>(image: &usvg::Image, pictures: &'a [Picture]) -> Option<&'a Picture> {
    let ImageKind::PNG(header) = image.kind() else { return None };
    pictures.get(u32::from_be_bytes(*header.last_chunk()?) as usize)
}
