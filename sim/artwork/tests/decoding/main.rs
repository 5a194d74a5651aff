//! Picture files of every kind, whole and damaged.

mod checks;
mod files;
mod jpeg;
mod pixels;
mod png_bmp_gif;
mod refusals;
mod tiff;
