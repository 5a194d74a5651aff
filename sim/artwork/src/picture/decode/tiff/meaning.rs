//! From a TIFF's samples to lumas and opacity.

use super::Tags;
use super::layout::Layout;
use super::samples::Kind;
use crate::ArtworkError;
use crate::picture::decode::canvas::Canvas;
use crate::picture::decode::colour::{level, luma, rgb_from_cmyk, rgb_from_lab, rgb_from_ycbcr};
use crate::picture::decode::{damaged, unsupported};
use pyrotwin_catalog::material::level_of;
use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

enum Model {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    /// With the luma of each entry.
    Palette(Vec<u8>),
    Cmyk,
    /// With the levels that stand for none and for all of each component.
    YCbCr([[f32; 2]; 3]),
    /// The two colour axes are signed, or else offset by half their range.
    Lab {
        is_signed: bool,
    },
}

pub(super) struct Meaning {
    model: Model,
    channels: usize,
    alpha_channel: Option<usize>,
    is_premultiplied: bool,
    /// Whether samples measure light, and have yet to be encoded as sRGB.
    is_linear: bool,
    /// The samples that stand for none and for all.
    range: [f32; 2],
}

impl Meaning {
    pub(super) fn new(tags: &mut Tags, layout: &Layout) -> Result<Self, ArtworkError> {
        const INK_SET: Tag = Tag::Unknown(332);
        let channels = layout.channels;
        let extras: Vec<u16> = tags.numbers(Tag::ExtraSamples)?;
        let (model, colours) =
            match (tags.number(Tag::PhotometricInterpretation, 1)?, channels.saturating_sub(extras.len())) {
                (0, 1..) => (Model::WhiteIsZero, 1),
                (1 | 4, 1..) | (6 | 8 | 9, 1) => (Model::BlackIsZero, 1),
                (2, 3..) => (Model::Rgb, 3),
                (3, 1..) => (Model::Palette(palette(tags, layout.packing.depth_bits)?), 1),
                (5, 4) if tags.number(INK_SET, 1)? == 1 => (Model::Cmyk, 4),
                (5, _) => return Err(unsupported("a TIFF with other inks than CMYK")),
                (6, 3..) => (Model::YCbCr(ycbcr_ranges(tags, layout.packing.depth_bits)), 3),
                (number @ (8 | 9), 3..) => (Model::Lab { is_signed: number == 8 }, 3),
                (10, _) => return Err(unsupported("a colour fax in ITU Lab")),
                _ => return Err(damaged("it has too few channels for its colours")),
            };
        // An extra channel of no stated use is a saved selection, but one not listed at all is alpha.
        let alpha = extras.iter().position(|usage| matches!(usage, 1 | 2));
        let unlisted = (extras.is_empty() && channels == colours + 1).then_some(colours);
        let profile: Vec<u8> = if layout.packing.depth_bits > 8 {
            tags.numbers(Tag::IccProfile).unwrap_or_default()
        } else {
            Vec::new()
        };
        Ok(Self {
            model,
            channels,
            alpha_channel: alpha.map(|extra| channels - extras.len() + extra).or(unlisted),
            is_premultiplied: alpha.is_some_and(|extra| extras[extra] == 1),
            is_linear: is_linear(&profile).unwrap_or(false),
            range: range(layout)?,
        })
    }

    pub(super) fn paint(&self, canvas: &mut Canvas, first: usize, samples: &[f32]) {
        let [none, all] = self.range;
        let scale = 1.0 / (all - none);
        let pixels = samples.chunks_exact(self.channels).map(|pixel| {
            let share = |channel: usize| (pixel[channel] - none) * scale;
            let alpha = self.alpha_channel.map_or(1.0, share);
            let straight = |channel| {
                if self.is_premultiplied && alpha > 0.0 { share(channel) / alpha } else { share(channel) }
            };
            let light = |channel| {
                if self.is_linear { level_of(straight(channel)) } else { level(straight(channel)) }
            };
            let luma = match &self.model {
                // A gap in the measurements is nothing to burn.
                _ if pixel[0].is_nan() => return [255, 0],
                Model::WhiteIsZero => 255 - level(straight(0)),
                Model::BlackIsZero => light(0),
                Model::Rgb => luma([light(0), light(1), light(2)]),
                Model::Palette(lumas) => lumas.get(pixel[0] as usize).copied().unwrap_or(255),
                Model::Cmyk => luma(rgb_from_cmyk(std::array::from_fn(|ink| level(straight(ink))))),
                Model::YCbCr(ranges) => luma(rgb_from_ycbcr(std::array::from_fn(|channel| {
                    let [none, all] = ranges[channel];
                    let part = (share(channel) * 255.0 - none) / (all - none);
                    level(if channel == 0 { part } else { (128.0 + 127.0 * part) / 255.0 })
                }))),
                Model::Lab { is_signed } => {
                    let axis = |channel: usize| match pixel[channel] * 256.0 / (all + 1.0) {
                        value if !is_signed => value - 128.0,
                        value if value >= 128.0 => value - 256.0,
                        value => value,
                    };
                    luma(rgb_from_lab([100.0 * share(0), axis(1), axis(2)]))
                }
            };
            [luma, level(alpha)]
        });
        canvas.paint(first, pixels);
    }
}

/// Programs disagree on what white is in signed, wide and floating-point samples, so there it is the
/// least of the usual values that the picture keeps to.
fn range(layout: &Layout) -> Result<[f32; 2], ArtworkError> {
    /// Floating-point highlights may be this many times brighter than white.
    const HEADROOM: f32 = 16.0;
    let (kind, depth_bits) = (layout.packing.kind, layout.packing.depth_bits);
    let highest = (u64::MAX >> (64 - depth_bits) >> u32::from(kind == Kind::Signed)) as f32;
    if kind == Kind::Unsigned && depth_bits <= 16 {
        return Ok([0.0, highest]);
    }
    let (mut least, mut most) = (0f32, 0f32);
    layout.each_row(|_, samples| {
        for &sample in samples.iter().filter(|sample| sample.is_finite()) {
            (least, most) = (least.min(sample), most.max(sample));
        }
    })?;
    let usual = [255.0, 65_535.0].into_iter().find(|&white| most <= white);
    Ok(match kind {
        Kind::Float if most <= HEADROOM => [0.0, 1.0],
        // Resampling overshoots a little.
        Kind::Float => {
            [0.0, [255.0, 65_535.0].into_iter().find(|&white| most <= 1.5 * white).unwrap_or(most)]
        }
        Kind::Signed if least < -highest / 256.0 => [-highest - 1.0, highest],
        _ => [0.0, usual.unwrap_or(highest).min(highest)],
    })
}

fn palette(tags: &mut Tags, depth_bits: u32) -> Result<Vec<u8>, ArtworkError> {
    let map: Vec<u16> = tags.numbers(Tag::ColorMap)?;
    let entries = map.len() / 3;
    if depth_bits > 16 || entries < 1 << depth_bits {
        return Err(damaged("its palette is incomplete"));
    }
    // Some programs write 8-bit colours where 16-bit ones belong.
    let shift = if map.iter().all(|&value| value < 256) { 0 } else { 8 };
    Ok((0..entries)
        .map(|entry| luma([0, 1, 2].map(|colour| (map[colour * entries + entry] >> shift) as u8)))
        .collect())
}

/// Video keeps to a narrower range than JPEG does.
fn ycbcr_ranges(tags: &mut Tags, depth_bits: u32) -> [[f32; 2]; 3] {
    const REFERENCE_BLACK_WHITE: Tag = Tag::Unknown(532);
    let mut ranges = [[0.0, 255.0], [128.0, 255.0], [128.0, 255.0]];
    if let (8, Ok(Value::List(values))) = (depth_bits, tags.0.get_tag(REFERENCE_BLACK_WHITE)) {
        for (limit, value) in ranges.as_flattened_mut().iter_mut().zip(values) {
            if let Value::Rational(numerator, denominator @ 1..) = value {
                *limit = numerator as f32 / denominator as f32;
            }
        }
    }
    ranges
}

/// Whether an ICC profile's tone curve is a straight line, as for the 32-bit pictures of editors.
fn is_linear(profile: &[u8]) -> Option<bool> {
    let count = u32::from_be_bytes(*profile.get(128..)?.first_chunk()?);
    let mut entries = profile[132..].as_chunks::<12>().0.iter().take(count as usize);
    let entry = entries.find(|entry| matches!(&entry[..4], b"gTRC" | b"kTRC"))?;
    let curve = profile.get(u32::from_be_bytes(*entry[4..].first_chunk()?) as usize..)?;
    // No points, or an exponent of one in either of two forms.
    let straight: [&[u8]; 3] =
        [b"curv\0\0\0\0\0\0\0\0", b"curv\0\0\0\0\0\0\0\x01\x01\0", b"para\0\0\0\0\0\0\0\0\0\x01\0\0"];
    Some(straight.iter().any(|start| curve.starts_with(start)))
}
