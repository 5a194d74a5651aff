//! Picture files of every kind, whole and damaged.

use image::codecs::{jpeg::JpegEncoder, png::PngEncoder, webp::WebPEncoder};
use image::{DynamicImage, ExtendedColorType, ImageEncoder, ImageFormat, Rgb, RgbImage, RgbaImage};
use pyrotwin_artwork::{ArtworkError, Picture};
use std::io::{Cursor, Write};
use std::path::Path;

#[track_caller]
fn greys(bytes: &[u8]) -> Vec<u8> {
    Picture::decode(bytes).unwrap().on_white().into_raw()
}

#[track_caller]
fn assert_near(found: &[u8], expected: &[u8]) {
    let is_near = found.iter().zip(expected).all(|(found, expected)| found.abs_diff(*expected) <= 2);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

#[track_caller]
fn assert_damaged(bytes: &[u8]) {
    let result = Picture::decode(bytes).map(|picture| picture.size_pixels());
    assert!(matches!(result, Err(ArtworkError::Damaged(_))), "{result:?}");
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    assert!(Picture::is_recognised(bytes), "{cause}");
    let result = Picture::decode(bytes);
    let is_helpful = |message: &str| message.contains(cause) && message.contains("as PNG");
    assert!(matches!(&result, Err(ArtworkError::Unsupported(message)) if is_helpful(message)), "{result:?}");
}

fn input(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/inputs/pictures").join(name))
        .unwrap()
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn busy_picture() -> RgbImage {
    RgbImage::from_fn(40, 24, |x, y| Rgb([x * 37 + y * y, x * y, y * 11].map(|level| level as u8)))
}

fn position(bytes: &[u8], mark: &[u8]) -> usize {
    bytes.windows(mark.len()).position(|window| window == mark).unwrap()
}

/// Bytes from ones and zeros, padded with zeros.
fn bits(digits: &str) -> Vec<u8> {
    let digits: Vec<u8> = digits.bytes().filter(|&digit| digit != b' ').collect();
    digits
        .chunks(8)
        .map(|byte| (0..).zip(byte).map(|(place, digit)| (digit - b'0') << (7 - place)).sum())
        .collect()
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

const DEPTH: u16 = 258;
const COMPRESSION: u16 = 259;
const MODEL: u16 = 262;
const FILL_ORDER: u16 = 266;
const ORIENTATION: u16 = 274;
const CHANNELS: u16 = 277;
const PLANAR: u16 = 284;
const FAX_OPTIONS: u16 = 292;
const PREDICTOR: u16 = 317;
const PALETTE: u16 = 320;
const TILE_COLUMNS: u16 = 322;
const TILE_ROWS: u16 = 323;
const EXTRAS: u16 = 338;
const NUMBER_KIND: u16 = 339;
const SUBSAMPLING: u16 = 530;
const PROFILE: u16 = 34675;

/// A big-endian TIFF, which is 8-bit grey but for the tags given.
fn tiff([columns, rows]: [u16; 2], given: &[(u16, &[u16])], pieces: &[&[u8]]) -> Vec<u8> {
    let mut file = b"MM\0*\0\0\0\0".to_vec();
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for piece in pieces {
        offsets.push(file.len() as u16);
        lengths.push(piece.len() as u16);
        file.extend(*piece);
    }
    let places = if given.iter().any(|tag| tag.0 == TILE_COLUMNS) { [324, 325] } else { [273, 279] };
    let mut tags = std::collections::BTreeMap::from([
        (256, vec![columns]),
        (257, vec![rows]),
        (DEPTH, vec![8]),
        (MODEL, vec![1]),
    ]);
    tags.extend(places.into_iter().zip([offsets, lengths]));
    tags.extend(given.iter().map(|&(tag, values)| (tag, values.to_vec())));
    let mut directory = (tags.len() as u16).to_be_bytes().to_vec();
    for (tag, values) in tags {
        directory.extend(
            [tag, if tag == PROFILE { 7 } else { 3 }, 0, values.len() as u16].map(u16::to_be_bytes).concat(),
        );
        let mut stored: Vec<u8> = values
            .iter()
            .flat_map(|value| value.to_be_bytes().into_iter().skip(usize::from(tag == PROFILE)))
            .collect();
        if stored.len() > 4 {
            directory.extend((file.len() as u32).to_be_bytes());
            file.extend(stored);
        } else {
            stored.resize(4, 0);
            directory.extend(stored);
        }
    }
    let directory_offset = file.len() as u32;
    file[4..8].copy_from_slice(&directory_offset.to_be_bytes());
    [file, directory, vec![0; 4]].concat()
}

fn segment(marker: u8, content: &[u8]) -> Vec<u8> {
    [&[0xff, marker], &(content.len() as u16 + 2).to_be_bytes(), content].concat()
}

/// A JPEG of one colour and 32 x 32 pixels, with a scan for each component and a restart marker
/// after each block. The first component has `sampling` times the resolution of the others.
fn flat_jpeg(levels: &[u8], sampling: u8, notes: &[u8]) -> Vec<u8> {
    let mut frame = vec![8, 0, 32, 0, 32, levels.len() as u8];
    let mut scans = Vec::new();
    for (number, &level) in (1..).zip(levels) {
        frame.extend([number, if number == 1 { sampling * 0x11 } else { 0x11 }, 0]);
        scans.extend(segment(0xda, &[1, number, 0, 0, 63, 0]));
        let mean = i32::from(level) - 128;
        let size = (32 - mean.unsigned_abs().leading_zeros()) as usize;
        let value = format!("{:032b}", mean - i32::from(mean < 0));
        let block = bits(&format!("{:1<16}", format!("{size:04b}{}0", &value[32 - size..])));
        for restarts in 0..if number == 1 { 16 } else { 16 / sampling / sampling } {
            scans.extend(restarts.checked_sub(1).into_iter().flat_map(|count| [0xff, 0xd0 + count % 8]));
            scans.extend(&block[..(size + 5).div_ceil(8)]);
        }
    }
    let mean_table = [&[0, 0, 0, 0, 9][..], &[0; 12], &[0, 1, 2, 3, 4, 5, 6, 7, 8]].concat();
    let detail_table = [&[0x10, 1][..], &[0; 16]].concat();
    let headers = [
        segment(0xdb, &[&[0][..], &[8; 64]].concat()),
        segment(0xc0, &frame),
        segment(0xc4, &[mean_table, detail_table].concat()),
        segment(0xdd, &[0, 1]),
    ];
    [b"\xff\xd8", notes, &headers.concat(), &scans, b"\xff\xd9"].concat()
}

/// With the fourth version of the header, whose masks are for 32 bits with alpha.
fn bmp(
    [columns, rows]: [i32; 2],
    depth_bits: i32,
    compression: i32,
    palette: &[u8],
    pixels: &[u8],
) -> Vec<u8> {
    let (colours, offset) = (palette.len() as i32, 122 + 4 * palette.len() as i32);
    let mut header =
        vec![offset + pixels.len() as i32, 0, offset, 108, columns, rows, depth_bits << 16 | 1, compression];
    header.extend([0, 0, 0, colours, 0, 0xff << 16, 0xff << 8, 0xff, 0xff << 24]);
    header.resize(30, 0);
    let palette = palette.iter().flat_map(|&grey| [grey, grey, grey, 0]);
    b"BM"
        .iter()
        .copied()
        .chain(header.into_iter().flat_map(i32::to_le_bytes))
        .chain(palette)
        .chain(pixels.iter().copied())
        .collect()
}

/// One row of black and clear pixels.
fn gif(screen_columns: u16, left: u8, indices: &[u8]) -> Vec<u8> {
    let codes = weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 2).encode(indices).unwrap();
    let screen = [&screen_columns.to_le_bytes()[..], &[1, 0, 0x80, 0, 0], &[0; 6]].concat();
    let frame = [b',', left, 0, 0, 0, indices.len() as u8, 0, 1, 0, 0, 2, codes.len() as u8];
    [&b"GIF89a"[..], &screen, b"!\xf9\x04\x01\0\0\x01\0", &frame, &codes, b"\0;"].concat()
}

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

#[test]
fn tiff_is_read_in_every_colour_model() {
    let row = |tags: &[(u16, &[u16])], samples: &[u8]| greys(&tiff([2, 1], tags, &[samples]));
    assert_eq!(row(&[(DEPTH, &[1]), (MODEL, &[0])], &[0x80]), [0, 255]);
    assert_eq!(row(&[(DEPTH, &[2])], &[0x60]), [85, 170]);
    assert_eq!(row(&[(DEPTH, &[12])], &[0x33, 0x3f, 0xff]), [51, 255]);
    assert_eq!(
        row(&[(DEPTH, &[1]), (MODEL, &[3]), (PALETTE, &[65535, 0, 0, 65535, 0, 0])], &[0x40]),
        [76, 150]
    );
    assert_eq!(row(&[(DEPTH, &[1]), (MODEL, &[3]), (PALETTE, &[255, 0, 0, 255, 0, 0])], &[0x40]), [76, 150]);
    assert_eq!(row(&[(MODEL, &[5]), (CHANNELS, &[4])], &[0, 255, 255, 0, 0, 0, 0, 55]), [76, 200]);
    assert_near(&row(&[(MODEL, &[8]), (CHANNELS, &[3])], &[138, 81, 70, 128, 0, 0]), &[76, 119]);
    assert_near(&row(&[(MODEL, &[9]), (CHANNELS, &[3])], &[138, 209, 198, 128, 128, 128]), &[76, 119]);
    assert_near(
        &row(&[(MODEL, &[6]), (CHANNELS, &[3]), (SUBSAMPLING, &[2, 1])], &[90, 200, 120, 140]),
        &[90, 200],
    );
}

#[test]
fn an_extra_tiff_channel_is_alpha_only_if_it_says_so() {
    let pixel = |usage| greys(&tiff([1, 1], &[(CHANNELS, &[2]), (EXTRAS, &[usage])], &[&[20, 51]]));
    assert_eq!([0, 1, 2].map(pixel), [[20], [224], [208]]);
}

#[test]
fn wide_tiff_samples_are_scaled_to_the_white_they_use() {
    let row = |kind, words: [[u8; 4]; 2]| {
        greys(&tiff([2, 1], &[(DEPTH, &[32]), (NUMBER_KIND, &[kind])], &[&words.concat()]))
    };
    for floats in [[0.2, 1.0], [0.2, 3.0], [51.0, 255.0], [13_107.0, 65_535.0], [0.2, f32::NAN]] {
        assert_eq!(row(3, floats.map(f32::to_be_bytes)), [51, 255], "{floats:?}");
    }
    for integers in [[51, 255], [13_107, 65_535], [i32::MAX / 5, i32::MAX], [i32::MIN / 5 * 3, i32::MAX]] {
        assert_eq!(row(2, integers.map(i32::to_be_bytes)), [51, 255], "{integers:?}");
    }
    assert_eq!(row(1, [u32::MAX / 5, u32::MAX].map(u32::to_be_bytes)), [51, 255]);
}

#[test]
fn tiff_with_a_linear_profile_is_encoded_as_srgb() {
    let profile = [&[0; 128][..], b"\0\0\0\x01kTRC\0\0\0\x90\0\0\0\x0ecurv\0\0\0\0\0\0\0\x01\x01\0"].concat();
    let profile: Vec<u16> = profile.into_iter().map(u16::from).collect();
    let tags: [(u16, &[u16]); 3] = [(DEPTH, &[32]), (NUMBER_KIND, &[3]), (PROFILE, &profile)];
    assert_eq!(greys(&tiff([1, 1], &tags, &[&0.18f32.to_be_bytes()])), [118]);
}

#[test]
fn tiff_tiles_and_planes_are_put_together() {
    let tiles: [&[u8]; 4] = [&[1, 2, 4, 5], &[3, 0, 6, 0], &[7, 8, 0, 0], &[9, 0, 0, 0]];
    assert_eq!(
        greys(&tiff([3, 3], &[(TILE_COLUMNS, &[2]), (TILE_ROWS, &[2])], &tiles)),
        [1, 2, 3, 4, 5, 6, 7, 8, 9]
    );
    let planes: [&[u8]; 3] = [&[255, 0], &[0, 0], &[0, 255]];
    assert_eq!(greys(&tiff([2, 1], &[(MODEL, &[2]), (CHANNELS, &[3]), (PLANAR, &[2])], &planes)), [76, 28]);
}

#[test]
fn tiff_is_decompressed() {
    let row = |method, piece: &[u8]| tiff([4, 1], &[(COMPRESSION, &[method]), (PREDICTOR, &[2])], &[piece]);
    let differences = [10, 0, 0, 251];
    let lzw =
        weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(&differences).unwrap();
    let old_lzw = weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 8).encode(&differences).unwrap();
    let mut deflate = deflated(&differences);
    for (method, piece) in [(5, &lzw), (5, &old_lzw), (8, &deflate), (32773, &vec![254, 10, 128, 0, 5])] {
        assert_eq!(greys(&row(method, piece)), [10, 10, 10, 5], "{method}");
        assert_damaged(&row(method, &piece[..3]));
    }
    deflate[8] ^= 1;
    assert_damaged(&row(8, &deflate));

    let halves: [(u16, &[u16]); 4] =
        [(DEPTH, &[16]), (NUMBER_KIND, &[3]), (COMPRESSION, &[8]), (PREDICTOR, &[3])];
    assert_eq!(greys(&tiff([2, 1], &halves, &[&deflated(&[0x34, 0x08, 0xc4, 0])])), [64, 255]);

    let jpeg = flat_jpeg(&[76, 85, 255], 2, &[]);
    let tags: [(u16, &[u16]); 3] = [(COMPRESSION, &[7]), (MODEL, &[6]), (CHANNELS, &[3])];
    assert_near(&greys(&tiff([32, 32], &tags, &[&jpeg])), &[76; 1024]);
    assert_near(&greys(&tiff([32, 32], &[(COMPRESSION, &[6]), (513, &[8])], &[&jpeg])), &[76; 1024]);
}

#[test]
fn lzw_codes_may_span_rows() {
    for (columns, rows, period) in
        (1..12).flat_map(|columns| (1..40).map(move |rows| (columns, rows, rows % 5 + 1)))
    {
        let samples: Vec<u8> = (0..columns * rows).map(|index| (index / 3 % period) as u8).collect();
        let piece =
            weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(&samples).unwrap();
        assert_eq!(greys(&tiff([columns, rows], &[(COMPRESSION, &[5])], &[&piece])), samples);
    }
}

#[test]
fn faxes_are_read_in_all_four_codings() {
    const END: &str = "000000000001";
    // Runs of 2, 3 and 3; then the first change moves right; then the black run is passed over.
    let codings = [
        (2, 0, "0111 10 1000 000000 1000 11 1000 000000 10011".to_string()),
        (3, 0, format!("{END} 0111 10 1000 000{END} 1000 11 1000 {END} 10011")),
        (3, 1, format!("{END}1 0111 10 1000 {END}0 011 1 1 {END}0 0001 1")),
        (4, 0, "001 0111 10 1  011 1 1  0001 1".to_string()),
    ];
    let expected: Vec<u8> =
        "..###......##...........".bytes().map(|mark| if mark == b'#' { 0 } else { 255 }).collect();
    for (method, options, codes) in codings {
        let fax = |size_pixels, order, piece: &[u8]| {
            let tags: [(u16, &[u16]); 5] = [
                (DEPTH, &[1]),
                (MODEL, &[0]),
                (COMPRESSION, &[method]),
                (FAX_OPTIONS, &[options]),
                (FILL_ORDER, &[order]),
            ];
            tiff(size_pixels, &tags, &[piece])
        };
        let piece = bits(&codes);
        let reversed: Vec<u8> = piece.iter().map(|byte| byte.reverse_bits()).collect();
        assert_eq!(greys(&fax([8, 3], 1, &piece)), expected, "{codes}");
        assert_eq!(greys(&fax([8, 3], 2, &reversed)), expected, "{codes}");
        assert_damaged(&fax([8, 4], 1, &piece));
        assert_damaged(&fax([4, 3], 1, &piece));
    }
}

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
