//! Checks on the values in a file.

use std::ops::RangeInclusive;

/// A value that no real machine or material has.
#[derive(Debug, thiserror::Error)]
#[error("`{field}` {problem}")]
pub struct InvalidValue {
    /// The way to it, such as `x.belt.pitch_mm`.
    pub field: String,
    /// What is wrong with it.
    pub problem: String,
}

/// The outcome of a check.
pub type Checked = Result<(), InvalidValue>;

/// Blames `field` for `problem` unless something holds.
pub fn require(holds: bool, field: &str, problem: &str) -> Checked {
    if holds { Ok(()) } else { Err(InvalidValue { field: field.into(), problem: problem.into() }) }
}

/// Blames `field` unless its value is in range.
pub fn in_range(field: &str, value: f64, range: RangeInclusive<f64>) -> Checked {
    // Narrowed, so that a value kept as `f32` reads and compares as it was written.
    let [value, low, high] = [value, *range.start(), *range.end()].map(|number| number as f32);
    require((low..=high).contains(&value), field, &format!("is {value}, but must be from {low} to {high}"))
}

/// Puts a section's name before the field that failed in it.
pub fn section(name: &str, checked: Checked) -> Checked {
    checked.map_err(|invalid| InvalidValue { field: format!("{name}.{}", invalid.field), ..invalid })
}

/// [`in_range`], for each value that is given.
pub fn all_in_range<const N: usize>(values: [(&str, Option<f64>, RangeInclusive<f64>); N]) -> Checked {
    values
        .into_iter()
        .try_for_each(|(field, value, range)| value.map_or(Ok(()), |value| in_range(field, value, range)))
}

/// Checks each named field of `$owner` against its range. `each` marks an array or an option.
macro_rules! ranges {
    ($owner:expr => each $($field:ident).+: $range:expr, $($rest:tt)*) => {
        $owner.$($field).+.iter().try_for_each(|&value| {
            $crate::check::in_range(stringify!($($field).+), f64::from(value), $range)
        })?;
        ranges!($owner => $($rest)*)
    };
    ($owner:expr => $($field:ident).+: $range:expr, $($rest:tt)*) => {
        $crate::check::in_range(stringify!($($field).+), f64::from($owner.$($field).+), $range)?;
        ranges!($owner => $($rest)*)
    };
    ($owner:expr =>) => {};
}
pub(crate) use ranges;
