//! TIFF in its colour models, layouts and compressions.

use crate::checks::*;
use crate::files::*;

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
