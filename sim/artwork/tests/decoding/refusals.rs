//! Files that are damaged, too large, or of another kind.

use crate::checks::*;
use crate::files::*;
use image::ImageFormat;
use pyrotwin_artwork::{ArtworkError, Picture};

#[test]
fn a_file_cut_anywhere_is_damaged_unless_every_pixel_is_there() {
    let formats = [
        ImageFormat::Png,
        ImageFormat::Jpeg,
        ImageFormat::Bmp,
        ImageFormat::Gif,
        ImageFormat::Tiff,
        ImageFormat::WebP,
    ];
    let files = formats.map(|format| encoded(busy_picture(), format));
    for file in files.into_iter().chain(["progressive.jpg", "cmyk.jpg"].map(input)) {
        let whole = greys(&file);
        for length in 0..file.len() {
            match Picture::decode(&file[..length]) {
                Ok(picture) => assert_eq!(picture.on_white().into_raw(), whole, "{length} bytes"),
                Err(error) => assert!(matches!(error, ArtworkError::Damaged(_)), "{length} bytes: {error}"),
            }
        }
    }
}

#[test]
fn too_many_pixels_are_refused_from_the_header() {
    let mut png = Vec::new();
    drop(png::Encoder::new(&mut png, 15_000, 10_001).write_header().unwrap());
    let jpeg = [&b"\xff\xd8"[..], &segment(0xc2, &[8, 0xff, 0, 0xff, 0, 1, 1, 0x11, 0])].concat();
    let mut gif = gif(60_000, 0, &[0]);
    gif[9] = 0xff;
    let webp = b"RIFF\x12\0\0\0WEBPVP8L\x06\0\0\0\x2f\xf0\x3f\xfc\x0f\0".to_vec();
    for file in
        [png, jpeg, gif, webp, tiff([60_000; 2], &[], &[&[0]]), bmp([100_000, -100_000], 24, 0, &[], &[])]
    {
        let result = Picture::decode(&file);
        assert!(matches!(result, Err(ArtworkError::PictureTooLarge(_))), "{result:?}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    assert_refused(b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC");
    assert_refused(b"\0\0\0\x18ftypmif1\0\0\0\0mif1avif", "AVIF");
    assert_refused(b"\xff\x0a\xfa\x7f", "JPEG XL");
    assert_refused(b"\0\0\0\x0cJXL \r\n\x87\n", "JPEG XL");
    assert_refused(b"8BPS\0\x01", "PSD");
    assert_refused(b"P2\n# a note\n1 1\n255\n0\n", "Netpbm");
    assert_refused(&tiff([1, 1], &[(50706, &[1])], &[&[0]]), "camera raw");
    assert_refused(&tiff([1, 1], &[(COMPRESSION, &[50000])], &[&[0]]), "Zstandard");
    assert_refused(&bmp([1, 1], 24, 4, &[], &[]), "JPEG");
    for (marker, depth_bits, cause) in [(0xc9, 8, "arithmetic"), (0xc3, 8, "lossless"), (0xc1, 12, "12-bit")]
    {
        assert_refused(
            &[&b"\xff\xd8"[..], &segment(marker, &[depth_bits, 0, 8, 0, 8, 1, 1, 0x11, 0])].concat(),
            cause,
        );
    }
}

#[test]
fn texts_and_films_are_not_taken_for_pictures() {
    let files = [
        "",
        "BM",
        "BMW badge\r\nG0 X1 Y1\r\nM3 S100\r\n",
        "BMark(width_mm: 10)",
        "P1\nG0 X10 Y10\n",
        "P4 G4\n",
        "P100 200",
        "P7 (pen)\n",
        "GIF89a traced\n<svg/>",
        "DDS plate\nG21\n",
        "\0\0\0\x14ftypisom\0\0\0\0mp42",
    ];
    for file in files {
        assert!(!Picture::is_recognised(file.as_bytes()), "{file:?}");
    }
}
