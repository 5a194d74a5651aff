//! Walks the codes of a JPEG scan, without making pixels, to see that it holds every block.

use super::bits::{Bits, HuffmanTable};
use super::frame::Frame;

/// The four tables for the mean of a block, then the four for its other coefficients.
pub(super) type Tables = [Option<HuffmanTable>; 8];

pub(super) struct Scan<'a> {
    /// Each block of a unit, as its component and its two tables.
    blocks: Vec<(usize, [Option<&'a HuffmanTable>; 2])>,
    pub(super) units: usize,
    /// The first and last coefficient that it holds.
    band: [u32; 2],
    is_refinement: bool,
}

impl<'a> Scan<'a> {
    /// From its header, if that makes sense. Notes in the frame what the scan will add.
    pub(super) fn new(header: &[u8], frame: &mut Frame, tables: &'a Tables) -> Option<Self> {
        let [count @ 1..=4, list @ .., first, last, precision] = header else { return None };
        // Some phones write nonsense here in pictures that are not progressive.
        let [first, last, precision] =
            if frame.is_progressive { [*first, *last, *precision] } else { [0, 63, 0] };
        let is_band_allowed = if first == 0 { last == 0 } else { *count == 1 && (first..64).contains(&last) };
        if list.len() != 2 * usize::from(*count) || (frame.is_progressive && !is_band_allowed) {
            return None;
        }
        let (band, is_refinement) = ([first, last].map(u32::from), precision >> 4 != 0);
        let coefficients = between(band[0], band[1]);
        let (mut indices, mut blocks) = (Vec::new(), Vec::new());
        for &[identifier, choice] in list.as_chunks().0 {
            let (index, component) = (frame.components.iter_mut().enumerate())
                .find(|(index, component)| component.identifier == identifier && !indices.contains(index))?;
            let expected = if is_refinement { coefficients } else { 0 };
            if component.begun & coefficients != expected || component.finished & coefficients != 0 {
                return None;
            }
            component.begun |= coefficients;
            component.finished |= if precision & 15 == 0 { coefficients } else { 0 };
            let chosen =
                [choice >> 4 & 3, 4 + (choice & 3)].map(|number| tables[usize::from(number)].as_ref());
            let repeats = if *count == 1 { 1 } else { component.sampling[0] * component.sampling[1] };
            blocks.extend((0..repeats).map(|_| (index, chosen)));
            indices.push(index);
        }
        let units = frame.units(&indices);
        if first > 0 {
            frame.components[indices[0]].nonzero.resize(units, 0);
        }
        Some(Self { blocks, units, band, is_refinement })
    }

    /// Walks the units between two restart markers, and gives how many of the bytes they take.
    pub(super) fn walk(
        &self,
        bytes: &[u8],
        units: std::ops::Range<usize>,
        frame: &mut Frame,
    ) -> Option<usize> {
        let mut bits = Bits::new(bytes);
        let mut ended_blocks = 0;
        for unit in units {
            for &(index, [mean_table, detail_table]) in &self.blocks {
                if self.band[0] > 0 {
                    let nonzero = &mut frame.components[index].nonzero[unit];
                    if self.is_refinement {
                        refine_band(&mut bits, detail_table?, self.band, nonzero, &mut ended_blocks)?;
                    } else {
                        begin_band(&mut bits, detail_table?, self.band, nonzero, &mut ended_blocks)?;
                    }
                } else if self.is_refinement {
                    bits.take(1)?;
                } else {
                    let size_bits = bits.symbol(mean_table?).filter(|&size_bits| size_bits < 16)?;
                    bits.take(size_bits.into())?;
                    if !frame.is_progressive {
                        whole_block(&mut bits, detail_table?)?;
                    }
                }
            }
        }
        Some(bytes.len().saturating_sub(bits.spare_bytes()?))
    }
}

/// A bit for each coefficient from the first to the last.
fn between(first: u32, last: u32) -> u64 {
    u64::MAX.unbounded_shl(first) & u64::MAX >> (63 - last)
}

/// How many zeros come before a coefficient, and how many bits it has.
#[inline]
fn zeros_and_size(bits: &mut Bits, table: &HuffmanTable) -> Option<[u32; 2]> {
    bits.symbol(table).map(|symbol| [symbol >> 4, symbol & 15].map(u32::from))
}

fn whole_block(bits: &mut Bits, table: &HuffmanTable) -> Option<()> {
    let mut next = 1;
    while next < 64 {
        let [zeros, size_bits] = zeros_and_size(bits, table)?;
        if size_bits == 0 && (zeros < 15 || next + zeros >= 64) {
            return Some(());
        }
        bits.take(size_bits)?;
        next += zeros + 1;
    }
    (next == 64).then_some(())
}

/// One code can end many blocks, and `ended_blocks` counts those still to come.
fn begin_band(
    bits: &mut Bits,
    table: &HuffmanTable,
    [mut next, last]: [u32; 2],
    nonzero: &mut u64,
    ended_blocks: &mut u32,
) -> Option<()> {
    while *ended_blocks == 0 && next <= last {
        match zeros_and_size(bits, table)? {
            [zeros @ 0..15, 0] => *ended_blocks = (1 << zeros) + bits.take(zeros)?,
            [zeros, _] if next + zeros > last => return None,
            [zeros, size_bits] => {
                bits.take(size_bits)?;
                *nonzero |= u64::from(size_bits > 0) << (next + zeros);
                next += zeros + 1;
            }
        }
    }
    *ended_blocks = ended_blocks.saturating_sub(1);
    Some(())
}

/// Each coefficient that was not zero before gets one more bit as it is passed.
fn refine_band(
    bits: &mut Bits,
    table: &HuffmanTable,
    [mut next, last]: [u32; 2],
    nonzero: &mut u64,
    ended_blocks: &mut u32,
) -> Option<()> {
    let pass = |bits: &mut Bits, coefficients: u64| {
        let count = coefficients.count_ones();
        bits.take(count / 2).and(bits.take(count - count / 2))
    };
    while *ended_blocks == 0 && next <= last {
        match zeros_and_size(bits, table)? {
            [zeros @ 0..15, 0] => *ended_blocks = (1 << zeros) + bits.take(zeros)?,
            [zeros, sign_bits @ (0 | 1)] => {
                bits.take(sign_bits)?;
                let ahead = (0..zeros)
                    .fold(!*nonzero & between(next, last), |ahead, _| ahead & ahead.wrapping_sub(1));
                let reached = ahead.checked_sub(1).map(|_| ahead.trailing_zeros())?;
                pass(bits, *nonzero & between(next, reached))?;
                *nonzero |= u64::from(sign_bits) << reached;
                next = reached + 1;
            }
            _ => return None,
        }
    }
    if *ended_blocks > 0 {
        pass(bits, *nonzero & between(next, last))?;
        *ended_blocks -= 1;
    }
    Some(())
}
