//! Files as people really have them.

use image::{ImageFormat, Rgb, RgbImage};
use pyrotwin_catalog::{Entry, Machine};
use pyrotwin_job::{Input, Job, JobError, JobOptions};
use std::io::Cursor;
use std::path::{Path, PathBuf};

fn inputs(kind: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/inputs").join(kind)
}

fn plan(input: Input) -> Job {
    Job::plan(input, &Machine::load("pled").unwrap(), &JobOptions::default()).unwrap()
}

/// Milliseconds of burning in each row of a picture's job, and where their middle is.
fn rows(job: &Job) -> Vec<(f64, f64)> {
    let (mut rows, mut x_mm) = (Vec::<(f64, f64)>::new(), 0.0);
    for line in job.program.lines().filter(|line| line.text.contains('X')) {
        let word = |letter| {
            line.text
                .split_once(letter)
                .map(|(_, rest)| rest.split(char::is_alphabetic).next().unwrap().parse::<f64>().unwrap())
        };
        let from_mm = std::mem::replace(&mut x_mm, word('X').unwrap());
        if word('Y').is_some() {
            rows.push((0.0, 0.0));
        } else if let (Some(feed), Some(row)) = (word('F'), rows.last_mut()) {
            let burn_ms = (x_mm - from_mm).abs() / feed * 60_000.0;
            *row = (row.0 + burn_ms, row.1 + burn_ms * 0.5 * (x_mm + from_mm));
        }
    }
    rows.into_iter().map(|(burn_ms, moment)| (burn_ms, moment / burn_ms)).collect()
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
                matches!(Input::from_bytes(&bytes[..kept]), Err(JobError::Damaged(_))),
                "{format:?} {kept}"
            );
        }
    }
}

#[test]
fn a_header_that_promises_too_many_pixels_is_refused_unread() {
    let mut bytes = encoded(&RgbImage::new(1, 1), ImageFormat::Bmp);
    bytes[18..26].copy_from_slice([30_000_u32.to_le_bytes(); 2].as_flattened());
    assert!(matches!(Input::from_bytes(&bytes), Err(JobError::PictureTooLarge(_))));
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
fn other_files_are_told_for_what_they_are() {
    assert!(matches!(Input::from_bytes(b""), Err(JobError::Empty)));
    assert!(matches!(Input::from_bytes(b"; nothing\n%\n"), Err(JobError::Empty)));
    for bytes in [&b"<svg/>"[..], b"%PDF-1.7", b"\x7fELF\x02\x01\x01\0\0\x03"] {
        assert!(matches!(Input::from_bytes(bytes), Err(JobError::Unsupported(_))));
    }
}
