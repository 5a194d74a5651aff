//! Telling a picture's format from its first bytes.

#[derive(Clone, Copy)]
pub(super) enum Format {
    Png,
    Jpeg,
    Tiff,
    Bmp,
    Gif,
    WebP,
    /// Known well enough to be refused by this name.
    Unreadable(&'static str),
}

impl Format {
    /// Signatures that a text could begin with count only together with what must follow them.
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        let has = |offset: usize, mark: &[u8]| bytes.get(offset..).is_some_and(|rest| rest.starts_with(mark));
        let is_binary = bytes.iter().take(64).any(|byte| matches!(byte, 0..=8 | 14..=25));
        Some(match bytes {
            _ if has(0, b"\x89PNG") && has(12, b"CgBI") => Self::Unreadable("Apple's CgBI"),
            _ if has(0, b"\x89PNG") => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            _ if has(0, b"II*\0") && has(8, b"CR\x02") => Self::Unreadable("camera raw"),
            _ if has(0, b"IIRO\x08\0") || has(0, b"IIU\0") || has(0, b"FUJIFILMCCD-RAW") => {
                Self::Unreadable("camera raw")
            }
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'B', b'M', ..] if is_binary => Self::Bmp,
            _ if (has(0, b"GIF87a") || has(0, b"GIF89a")) && is_binary => Self::Gif,
            _ if has(0, b"RIFF") && has(8, b"WEBP") && is_binary => Self::WebP,
            [0, 0, ..] if has(4, b"ftyp") => Self::Unreadable(media_brand(bytes)?),
            _ if has(0, b"\xff\x0a") || has(0, b"\0\0\0\x0cJXL ") => Self::Unreadable("JPEG XL"),
            _ if has(0, b"\xff\x4f\xff\x51") || has(0, b"\0\0\0\x0cjP  ") => Self::Unreadable("JPEG 2000"),
            _ if has(0, b"II\xbc\x01") => Self::Unreadable("JPEG XR"),
            _ if has(0, b"8BPS\0") => Self::Unreadable("Photoshop (PSD)"),
            _ if has(0, b"gimp xcf ") && is_binary => Self::Unreadable("GIMP (XCF)"),
            _ if has(0, b"\0\0\x01\0") => Self::Unreadable("ICO"),
            _ if has(0, b"v/1\x01") => Self::Unreadable("OpenEXR"),
            _ if has(0, b"#?RADIANCE\n") => Self::Unreadable("Radiance HDR"),
            _ if has(0, b"DDS |\0") => Self::Unreadable("DDS"),
            _ if has(0, b"qoif\0") => Self::Unreadable("QOI"),
            _ if has(0, b"P7\nWIDTH ") => Self::Unreadable("Netpbm"),
            [b'P', b'1'..=b'6', rest @ ..] if begins_with_size(rest) => Self::Unreadable("Netpbm"),
            _ => return None,
        })
    }
}

/// Films use the same container, and are no pictures.
fn media_brand(bytes: &[u8]) -> Option<&'static str> {
    let box_bytes = usize::from(u16::from_be_bytes([bytes[2], bytes[3]]));
    let brands = bytes.get(8..box_bytes.min(bytes.len()))?.as_chunks::<4>().0;
    let named = brands.iter().find_map(|brand| match brand {
        b"avif" | b"avis" => Some("AVIF"),
        b"heic" | b"heix" | b"heim" | b"heis" | b"hevc" | b"hevx" => Some("HEIC"),
        b"crx " => Some("camera raw"),
        _ => None,
    });
    named.or(brands.iter().any(|brand| matches!(brand, b"mif1" | b"msf1")).then_some("HEIF"))
}

/// Whether two bare numbers come first, as they do in Netpbm and in no G-code.
fn begins_with_size(header: &[u8]) -> bool {
    let words = header[..header.len().min(1024)]
        .split(|&byte| byte == b'\n')
        .flat_map(|line| line.split(|&byte| byte == b'#').take(1))
        .flat_map(|line| line.split(u8::is_ascii_whitespace))
        .filter(|word| !word.is_empty());
    header.first().is_some_and(u8::is_ascii_whitespace)
        && words.take(2).filter(|word| word.iter().all(u8::is_ascii_digit)).count() == 2
}
