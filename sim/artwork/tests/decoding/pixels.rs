//! Luma, opacity and orientation, in any format.

use crate::checks::*;
use crate::files::*;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::codecs::webp::WebPEncoder;
use image::{DynamicImage, ExtendedColorType, ImageEncoder, ImageFormat, RgbaImage};
use pyrotwin_artwork::Picture;

#[test]
fn colours_are_weighted_and_opacity_is_applied_once() {
    let pixels = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [0, 0, 0, 128], [0, 0, 0, 0]];
    let image = RgbaImage::from_raw(5, 1, pixels.concat()).unwrap();
    let deep = DynamicImage::from(image.clone()).into_rgba16();
    for format in [ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Tiff, ImageFormat::WebP] {
        assert_eq!(greys(&encoded(image.clone(), format)), [76, 150, 28, 127, 255], "{format:?}");
    }
    for format in [ImageFormat::Png, ImageFormat::Tiff] {
        assert_eq!(greys(&encoded(deep.clone(), format)), [76, 150, 28, 127, 255], "{format:?}");
    }
}

#[test]
fn clear_pixels_keep_their_luma_and_opaque_pictures_have_no_opacity() {
    let described = |pixel: [u8; 4]| {
        let file = encoded(RgbaImage::from_pixel(1, 1, pixel.into()), ImageFormat::Png);
        format!("{:?}", Picture::decode(&file).unwrap())
    };
    assert!(described([77, 77, 77, 255]).contains("opacity: None"));
    assert!(described([77, 77, 77, 0]).contains("[77]"));
}

#[test]
fn both_planes_are_turned_upright_in_all_eight_orientations() {
    fn with_exif(mut encoder: impl ImageEncoder, exif: &[u8], samples: &[u8], kind: ExtendedColorType) {
        encoder.set_exif_metadata(exif.to_vec()).unwrap();
        encoder.write_image(samples, 3, 2, kind).unwrap();
    }
    let shown = [0, 40, 80, 120, 160, 255];
    let stored = [0, 255, 40, 255, 80, 255, 120, 255, 160, 255, 0, 0];
    let orders = ["012345", "210543", "543210", "345012", "031425", "304152", "524130", "251403"];
    for (orientation, order) in (1..).zip(orders) {
        let tiff =
            tiff([3, 2], &[(ORIENTATION, &[orientation]), (CHANNELS, &[2]), (EXTRAS, &[2])], &[&stored]);
        let [mut png, mut webp, mut prefixed, mut jpeg] = [const { Vec::new() }; 4];
        with_exif(PngEncoder::new(&mut png), &tiff, &stored, ExtendedColorType::La8);
        with_exif(WebPEncoder::new_lossless(&mut webp), &tiff, &stored, ExtendedColorType::La8);
        with_exif(
            WebPEncoder::new_lossless(&mut prefixed),
            &[b"Exif\0\0", &tiff[..]].concat(),
            &stored,
            ExtendedColorType::La8,
        );
        with_exif(JpegEncoder::new_with_quality(&mut jpeg, 100), &tiff, &shown, ExtendedColorType::L8);
        let (exif, pixels, end) = (position(&png, b"eXIf") - 4, position(&png, b"IDAT") - 4, png.len() - 12);
        let exif_last = [&png[..exif], &png[pixels..end], &png[exif..pixels], &png[end..]].concat();

        let expected: Vec<u8> = order.bytes().map(|digit| shown[usize::from(digit - b'0')]).collect();
        for file in [tiff, png, exif_last, webp, prefixed, jpeg] {
            assert_eq!(
                Picture::decode(&file).unwrap().size_pixels(),
                if orientation < 5 { [3, 2] } else { [2, 3] }
            );
            assert_near(&greys(&file), &expected);
        }
    }
}
