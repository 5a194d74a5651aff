//! Lengths as people type them, which are millimetres unless they carry a unit, and times as they read them.

/// An inch.
pub const MM_PER_INCH: f64 = 25.4;
const UNITS: [(&str, f64); 4] = [("mm", 1.0), ("cm", 10.0), ("in", MM_PER_INCH), ("\"", MM_PER_INCH)];
/// A kilometre: far beyond any machine, and far short of trouble with arithmetic.
const LONGEST_MM: f64 = 1e6;

/// A number, and the size of its unit if it has one.
fn split(text: &str) -> Result<(f64, Option<f64>), String> {
    let lower = text.trim().to_lowercase();
    let with_unit =
        UNITS.iter().find_map(|&(name, unit_mm)| Some((lower.strip_suffix(name)?, Some(unit_mm))));
    let (digits, unit_mm) = with_unit.unwrap_or((&lower, None));
    match digits.trim().parse::<f64>() {
        Ok(number) if number.abs() < LONGEST_MM => Ok((number, unit_mm)),
        Ok(number) if number.is_finite() => Err(format!("`{text}` is too large")),
        _ => Err(format!("`{text}` is not a length; write one like 120, 12.5mm, 12cm or 9in")),
    }
}

/// A unit after the second of two lengths also covers a bare first, as in `9x12in`.
fn pair(text: &str, separators: &[char], example: &str) -> Result<[f64; 2], String> {
    let (first, second) =
        text.split_once(separators).ok_or_else(|| format!("two lengths are needed, like {example}"))?;
    let ((first, first_unit_mm), (second, second_unit_mm)) = (split(first)?, split(second)?);
    Ok([first * first_unit_mm.or(second_unit_mm).unwrap_or(1.0), second * second_unit_mm.unwrap_or(1.0)])
}

/// Reads a length such as `9in`.
pub fn length(text: &str) -> Result<f64, String> {
    split(text).map(|(number, unit_mm)| number * unit_mm.unwrap_or(1.0))
}

/// Reads a size such as `9x12in`.
pub fn size(text: &str) -> Result<[f64; 2], String> {
    pair(text, &['x', 'X', '×'], "200x150 or 9x12in")
}

/// Reads a point such as `20,15`.
pub fn point(text: &str) -> Result<[f64; 2], String> {
    pair(text, &[','], "20,15")
}

/// A time in its two largest units.
pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..60 => format!("{seconds:.1} s"),
        60..3600 => format!("{} min {:02} s", whole / 60, whole % 60),
        _ => format!("{} h {:02} min", whole / 3600, whole / 60 % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::{length, point, size};

    #[test]
    fn units_are_understood() {
        assert_eq!(length("12.5"), Ok(12.5));
        assert_eq!(length("2 IN"), Ok(50.8));
        assert_eq!(size("1x2in"), Ok([25.4, 50.8]));
        assert_eq!(size("10cmX50mm"), Ok([100.0, 50.0]));
        assert_eq!(point("1in,5"), Ok([25.4, 5.0]));
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "in", "12,5", "nan", "inf", "1e99", "3ft"] {
            assert!(length(text).is_err(), "{text}");
        }
        assert!(size("100").is_err() && point("1,2,3").is_err());
    }
}
