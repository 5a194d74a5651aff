//! JPEG in its colour models, and as cameras write it.

use crate::checks::*;
use crate::files::*;
use image::ImageFormat;

#[test]
fn jpeg_is_read_in_every_colour_model() {
    let adobe = |transform| segment(0xee, &[&b"Adobe\0\x64\0\0\0\0"[..], &[transform]].concat());
    for sampling in [1, 2] {
        assert_near(&greys(&flat_jpeg(&[76], sampling, &[])), &[76; 1024]);
        assert_near(&greys(&flat_jpeg(&[76, 85, 255], sampling, &[])), &[76; 1024]);
        assert_near(&greys(&flat_jpeg(&[255, 0, 0], sampling, &adobe(0))), &[76; 1024]);
        assert_near(&greys(&flat_jpeg(&[255, 0, 0, 128], sampling, &adobe(0))), &[38; 1024]);
        assert_near(&greys(&flat_jpeg(&[179, 171, 0, 128], sampling, &adobe(2))), &[38; 1024]);
    }
    for name in ["cmyk.jpg", "progressive.jpg"] {
        let colours = image::load_from_memory(&input(name)).unwrap().into_rgb8();
        assert_near(&greys(&input(name)), &greys(&encoded(colours, ImageFormat::Png)));
    }
}

#[test]
fn the_irregular_jpegs_of_cameras_are_read() {
    let file = encoded(busy_picture(), ImageFormat::Jpeg);
    let (tables, scan, end) = (position(&file, b"\xff\xc4"), position(&file, b"\xff\xda"), file.len() - 2);
    let irregular = [
        [&file[..], b"\0\0\0\x18ftypmp42\xff\xda\xff"].concat(),
        [&file[..], &flat_jpeg(&[0], 1, &[])].concat(),
        [&file[..2], &segment(0xe2, &flat_jpeg(&[0], 1, &[])), &file[2..]].concat(),
        [&file[..scan], b"stray bytes\xff\xff", &file[scan..]].concat(),
        [&file[..end], b"spare bytes", &file[end..]].concat(),
        [&file[..scan + 11], &[0; 3], &file[scan + 14..]].concat(),
        [&file[..tables], &file[scan..]].concat(),
        file[..end].to_vec(),
    ];
    for (number, irregular) in irregular.iter().enumerate() {
        assert_eq!(greys(irregular), greys(&file), "{number}");
    }
}

#[test]
fn jpeg_that_lacks_blocks_is_damaged_although_it_ends_properly() {
    let (baseline, restarting) =
        (encoded(busy_picture(), ImageFormat::Jpeg), flat_jpeg(&[76, 85, 255], 2, &[]));
    for file in [&baseline, &restarting] {
        for end in position(file, b"\xff\xda")..file.len() - 3 {
            assert_damaged(&[&file[..end], b"\xff\xd9"].concat());
        }
    }
    let progressive = input("progressive.jpg");
    assert_damaged(&[&progressive[..progressive.len() - 4], b"\xff\xd9"].concat());
    assert_damaged(&[&baseline[..baseline.len() - 400], &baseline[baseline.len() - 100..]].concat());
    let mut misnumbered = restarting.clone();
    misnumbered[position(&restarting, b"\xff\xd2") + 1] = 0xd3;
    assert_damaged(&misnumbered);
}
