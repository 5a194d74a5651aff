//! The less usual forms of PNG, BMP and GIF.

use crate::checks::*;
use crate::files::*;

#[test]
fn png_of_few_bits_has_its_clear_colour() {
    for (depth, row) in [(png::BitDepth::Two, &[0b0001_1000][..]), (png::BitDepth::Four, &[0x05, 0xa0])] {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 3, 1);
        encoder.set_depth(depth);
        encoder.set_trns(vec![0, 0]);
        encoder.write_header().unwrap().write_image_data(row).unwrap();
        assert_eq!(greys(&file), [255, 85, 170]);

        let transparency = position(&file, b"tRNS");
        file[transparency + 5] ^= 1;
        assert_damaged(&file);
    }
}

#[test]
fn interlaced_png_is_put_in_order() {
    let mut info = png::Info::with_size(2, 2);
    info.interlaced = true;
    let mut file = Vec::new();
    let mut writer = png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &deflated(&[0, 10, 0, 20, 0, 30, 40])).unwrap();
    drop(writer);
    assert_eq!(greys(&file), [10, 20, 30, 40]);
}

#[test]
fn bmp_is_read_in_its_several_forms() {
    assert_eq!(greys(&bmp([2, 2], 1, 0, &[9, 200], &[0x80, 0, 0, 0, 0x40, 0, 0, 0])), [9, 200, 200, 9]);
    assert_eq!(greys(&bmp([2, -2], 4, 0, &[9, 200], &[0x10, 0, 0, 0, 0x01, 0, 0, 0])), [200, 9, 9, 200]);
    assert_eq!(greys(&bmp([3, 1], 8, 1, &[9, 200], &[2, 1, 1, 0, 0, 1])), [200, 200, 9]);
    assert_eq!(greys(&bmp([2, 1], 32, 3, &[], &[9, 9, 9, 0, 50, 50, 50, 0])), [9, 50]);
    assert_eq!(greys(&bmp([2, 1], 32, 3, &[], &[9, 9, 9, 0, 50, 50, 50, 255])), [255, 50]);
}

#[test]
fn gif_is_clear_around_a_small_frame() {
    assert_eq!(greys(&gif(5, 1, &[0, 1, 0])), [255, 0, 255, 0, 255]);
}
