//! Plain decimal numbers. There are no exponents: `E` would be the next word.

use super::LineError;

/// More than an `f32` can tell apart.
const KEPT_DIGITS: u32 = 8;

/// Reads a number from the start of `text`, and gives it with the rest of the text.
pub(crate) fn read_number(text: &[u8]) -> Result<(f32, &[u8]), LineError> {
    let (sign, mut rest) = match text {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] => (1.0, rest),
        _ => (1.0, text),
    };
    let (mut mantissa, mut digits, mut decimals, mut dropped_tens) = (0_u32, 0_u32, 0_u32, 0_u32);
    let mut after_point = false;
    while let [byte, tail @ ..] = rest {
        match byte {
            b'0'..=b'9' if digits < KEPT_DIGITS => {
                mantissa = mantissa * 10 + u32::from(byte - b'0');
                digits += 1;
                decimals += u32::from(after_point);
            }
            b'0'..=b'9' => dropped_tens += u32::from(!after_point),
            b'.' if !after_point => after_point = true,
            _ => break,
        }
        rest = tail;
    }

    // Scaling by hundreds rounds as Grbl does, so both give one verdict on an arc that only just closes.
    let mut value = (0..decimals / 2).fold(mantissa as f32, |value, _| value / 100.0);
    if decimals % 2 == 1 {
        value /= 10.0;
    }
    value = (0..dropped_tens).fold(value, |value, _| value * 10.0);
    if digits == 0 || !value.is_finite() {
        return Err(LineError::BadNumber);
    }
    Ok((sign * value, rest))
}
