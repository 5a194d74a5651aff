//! Files as people really have them.

use crate::support::{self, burns, inputs};
use image::{ImageFormat, Rgb, RgbImage};
use pyrotwin_job::artwork::ArtworkError;
use pyrotwin_job::{Input, Job, JobError, Mode};
use std::io::Cursor;

fn plan(input: Input) -> Job {
    support::plan(input, "pled", |options| options.burn.mode = Some(Mode::Shades)).unwrap()
}

/// Milliseconds of burning in each row of a picture's job, and where their middle is.
fn rows(job: &Job) -> Vec<(f64, f64)> {
    let row = |burns: &[support::Move]| {
        let burn_ms = |burn: &support::Move| burn.length_mm() / burn.feed * 60_000.0;
        let moment: f64 = burns.iter().map(|burn| burn_ms(burn) * 0.5 * (burn.from[0] + burn.to[0])).sum();
        let row_ms: f64 = burns.iter().map(burn_ms).sum();
        (row_ms, moment / row_ms)
    };
    burns(job).chunk_by(|left, right| left.to[1] == right.to[1]).map(row).collect()
}

fn encoded(image: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[test]
fn every_kind_of_picture_burns_like_the_clean_one() {
    let load = |name: &str| plan(Input::load(&inputs("pictures").join(name)).unwrap());
    let clean = load("clean.png");
    for name in [
        "transparent.png",
        "palette.gif",
        "grey16.png",
        "really-a-png.jpg",
        "UPPER CASE.BMP",
        "cmyk.jpg",
        "progressive.jpg",
        "exif-rotated.jpg",
    ] {
        let job = load(name);
        assert_eq!((job.outline, rows(&job).len()), (clean.outline, rows(&clean).len()), "{name}");
        for (found, expected) in rows(&job).into_iter().zip(rows(&clean)) {
            assert!(
                (found.0 / expected.0 - 1.0).abs() < 0.05 && (found.1 - expected.1).abs() < 0.2,
                "{name}"
            );
        }
    }
}

#[test]
fn clear_pixels_never_burn_in_any_mode_even_inverted() {
    // The left half is clear, over black and over white. The right is opaque black, and then white.
    let pixel = |x: u32, y: u32| image::LumaA([if y < 8 { 0 } else { 255 }, if x < 8 { 0 } else { 255 }]);
    let mut png = Cursor::new(Vec::new());
    image::GrayAlphaImage::from_fn(16, 16, pixel).write_to(&mut png, ImageFormat::Png).unwrap();
    for mode in [Mode::Grey, Mode::Shades, Mode::Threshold, Mode::Ordered, Mode::Jarvis] {
        for (invert, bounds) in [(false, [1.8, 1.9125, 3.6, 3.4875]), (true, [1.8, 0.1125, 3.6, 1.6875])] {
            let job = support::cornered(Input::from_bytes(png.get_ref()).unwrap(), |options| {
                (options.burn.mode, options.adjust.invert) = (Some(mode), Some(invert));
            });
            support::assert_near(support::burn_bounds(&job), bounds, 0.001);
        }
    }
}

#[test]
fn colour_is_weighted_as_the_pled_weighs_it() {
    let burn_ms = |colour| {
        let png = encoded(&RgbImage::from_pixel(1, 1, Rgb(colour)), ImageFormat::Png);
        rows(&plan(Input::from_bytes(&png).unwrap()))[0].0.round()
    };
    assert_eq!([[255, 0, 0], [0, 255, 0], [0, 0, 255], [32; 3]].map(burn_ms), [32.0, 18.0, 60.0, 41.0]);
}

#[test]
fn a_picture_that_is_cut_short_is_damaged_in_every_format() {
    let image = RgbImage::from_fn(64, 64, |x, y| Rgb([(x * y) as u8, (x * 4) as u8, (y * 4) as u8]));
    for format in [
        ImageFormat::Png,
        ImageFormat::Jpeg,
        ImageFormat::Bmp,
        ImageFormat::Gif,
        ImageFormat::Tiff,
        ImageFormat::WebP,
    ] {
        let bytes = encoded(&image, format);
        assert!(Input::from_bytes(&bytes).is_ok(), "{format:?}");
        for kept in [20, bytes.len() / 2, bytes.len() * 9 / 10] {
            assert!(
                matches!(Input::from_bytes(&bytes[..kept]), Err(JobError::Artwork(ArtworkError::Damaged(_)))),
                "{format:?} {kept}"
            );
        }
    }
}

#[test]
fn a_header_that_promises_too_many_pixels_is_refused_unread() {
    let mut bytes = encoded(&RgbImage::new(1, 1), ImageFormat::Bmp);
    bytes[18..26].copy_from_slice([30_000_u32.to_le_bytes(); 2].as_flattened());
    assert!(matches!(Input::from_bytes(&bytes), Err(JobError::Artwork(ArtworkError::PictureTooLarge(_)))));
}

#[test]
fn every_way_of_saving_gcode_burns_like_the_clean_one() {
    let load = |name: &str| plan(Input::load(&inputs("gcode").join(name)).unwrap());
    let clean = load("clean.nc");
    for name in ["bom-crlf.nc", "cr-only.nc", "latin1.nc", "utf16.nc"] {
        assert!(load(name).program.lines().eq(clean.program.lines()), "{name}");
    }
    assert_eq!(load("percent-numbered.nc").outline, clean.outline);
}

#[test]
fn gcode_pasted_from_a_page_or_saved_under_any_name_is_the_same() {
    let (folder, clean) =
        (tempfile::tempdir().unwrap(), std::fs::read_to_string(inputs("gcode/clean.nc")).unwrap());
    let big_endian: Vec<u8> = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for (name, bytes) in [
        ("tabs.gc", clean.replace(' ', "\t").into_bytes()),
        ("pasted.ngc", clean.replace(' ', "\u{a0}").into_bytes()),
        ("OLD.TXT", format!("{clean}\x1a").into_bytes()),
        ("no-ending", big_endian),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let job = plan(Input::load(&folder.path().join(name)).unwrap());
        assert!(job.program.lines().eq(plan(support::gcode(&clean)).program.lines()), "{name}");
    }
}

#[test]
fn other_files_are_told_for_what_they_are() {
    assert!(matches!(Input::from_bytes(b""), Err(JobError::Empty)));
    assert!(matches!(Input::from_bytes(b"; nothing\n%\n"), Err(JobError::Empty)));
    for bytes in [&b"%PDF-1.7"[..], b"\x7fELF\x02\x01\x01\0\0\x03"] {
        assert!(matches!(Input::from_bytes(bytes), Err(JobError::Unsupported(_))));
    }
}
