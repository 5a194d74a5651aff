//! Fax compression. The `fax` crate gives the codes, but its own decoders know only two of the four
//! codings, and let rows of the wrong length pass.

use fax::maps::{Mode, black, mode, white};
use fax::{BitReader, ByteReader};
use std::convert::Infallible;

#[derive(Clone, Copy)]
pub(super) enum Coding {
    /// Each row is run lengths, and begins on a new byte.
    Runs,
    /// Each row is run lengths, after an end-of-line code.
    Group3,
    /// As `Group3`, but a row may be coded as in `Group4`.
    Group3Mixed,
    /// Each row is coded by how it differs from the one above.
    Group4,
}

/// Rows of one bit a pixel, in which black runs are ones.
pub(super) fn decode(piece: &[u8], coding: Coding, [columns, rows]: [usize; 2]) -> Option<Vec<u8>> {
    // The tables look further ahead than the last code reaches.
    let mut bits = ByteReader::new(piece.iter().copied().chain([0; 2]).map(Ok::<_, Infallible>)).ok()?;
    let mut packed = Vec::new();
    // A row is the columns at which its colour changes, beginning with white.
    let mut above = Vec::new();
    for _ in 0..rows {
        let is_runs = match coding {
            Coding::Runs => bits.consume(bits.bits_to_byte_boundary()).is_ok(),
            Coding::Group3 => skip_end_of_line(&mut bits).map(|()| true)?,
            Coding::Group3Mixed => skip_end_of_line(&mut bits).and_then(|()| take_bit(&mut bits))?,
            Coding::Group4 => false,
        };
        above =
            if is_runs { row_of_runs(&mut bits, columns)? } else { row_below(&mut bits, columns, &above)? };
        let start = packed.len();
        packed.resize(start + columns.div_ceil(8), 0);
        for column in above.as_chunks().0.iter().flat_map(|&[first, end]| first..end) {
            packed[start + column / 8] |= 0x80 >> (column % 8);
        }
    }
    // Unless the added bytes are still there, the last code was made up from them.
    bits.peek(16).map(|_| packed)
}

fn take_bit(bits: &mut impl BitReader) -> Option<bool> {
    let bit = bits.peek(1)?;
    bits.consume(1).ok().map(|()| bit == 1)
}

/// The code is eleven or more zeros and a one. Some programs leave it out.
fn skip_end_of_line(bits: &mut impl BitReader) -> Option<()> {
    if bits.peek(11)? == 0 {
        while !take_bit(bits)? {}
    }
    Some(())
}

/// Adds the change that ends the next run, which begins at `column`, and gives its column.
fn add_run(bits: &mut impl BitReader, changes: &mut Vec<usize>, mut column: usize) -> Option<usize> {
    loop {
        let pixels = if changes.len().is_multiple_of(2) { white::decode(bits) } else { black::decode(bits) }?;
        column += usize::from(pixels);
        if pixels < 64 {
            changes.push(column);
            return Some(column);
        }
    }
}

fn row_of_runs(bits: &mut impl BitReader, columns: usize) -> Option<Vec<usize>> {
    let (mut changes, mut column) = (Vec::new(), 0);
    while column < columns {
        column = add_run(bits, &mut changes, column)?;
    }
    (column == columns).then_some(changes)
}

fn row_below(bits: &mut impl BitReader, columns: usize, above: &[usize]) -> Option<Vec<usize>> {
    let (mut changes, mut column) = (Vec::new(), 0);
    // How many changes above are not to the right of the column. At the start, none.
    let mut passed = 0;
    while column < columns {
        let guide = passed + (passed + changes.len()) % 2;
        let change_above = |index: usize| above.get(index).copied().unwrap_or(columns);
        column = match mode::decode(bits)? {
            Mode::Pass => change_above(guide + 1),
            Mode::Horizontal => {
                let middle = add_run(bits, &mut changes, column)?;
                add_run(bits, &mut changes, middle)?
            }
            Mode::Vertical(shift) => {
                let change = change_above(guide)
                    .checked_add_signed(shift.into())
                    .filter(|&change| change >= column)?;
                changes.push(change);
                change
            }
            Mode::Extension | Mode::EOF => return None,
        };
        passed += above[passed..].iter().take_while(|&&change| change <= column).count();
    }
    changes.push(columns);
    (column == columns).then_some(changes)
}
