//! Arithmetic for the code that runs in every frame, or for every cell.
//!
//! The standard `min`, `max`, `clamp` and `as` spend several instructions each on not-a-number and on
//! overflow, which cannot arise here. These take one or two, and give the same bits on every platform.

/// Adding 1.5 x 2^52 leaves a number no bits for its fraction.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

#[inline(always)]
pub(crate) fn larger<T: PartialOrd>(first: T, second: T) -> T {
    if first > second { first } else { second }
}

#[inline(always)]
pub(crate) fn smaller<T: PartialOrd>(first: T, second: T) -> T {
    if first < second { first } else { second }
}

#[inline(always)]
pub(crate) fn within<T: PartialOrd>(value: T, least: T, most: T) -> T {
    smaller(larger(value, least), most)
}

/// The value that lies `share` of the way from one to another.
#[inline(always)]
pub(crate) fn between(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// The nearest whole number.
#[inline(always)]
pub(crate) fn nearest(value: f64) -> f64 {
    (value + ROUNDER) - ROUNDER
}

/// The same as a counter holds it, which wraps.
#[inline(always)]
pub(crate) fn nearest_count(value: f64) -> i32 {
    (value + ROUNDER).to_bits() as i32
}

/// The whole number below a value of up to a million either way, as its low bits, and the share beyond it.
/// A value that is itself whole may come out as all of the number before.
#[inline(always)]
pub(crate) fn whole_and_share(value: f32) -> (u32, f32) {
    const ROUNDER: f32 = 12_582_912.0;
    let rounded = (value - 0.5) + ROUNDER;
    (rounded.to_bits().wrapping_sub(ROUNDER.to_bits()), value - (rounded - ROUNDER))
}

#[cfg(test)]
mod tests {
    #[test]
    fn rounding_is_to_the_nearest_either_side_of_zero() {
        for value in (-4000..4000).map(|step| f64::from(step) * 77.013 + 0.0001) {
            assert_eq!(super::nearest(value), value.round());
            assert_eq!(super::nearest_count(value), value.round() as i32);
            let single = value as f32 * 0.01;
            let (whole, share) = super::whole_and_share(single);
            assert!((0.0..=1.0).contains(&share) && (whole as i32 as f32 + share - single).abs() < 1e-6);
        }
    }
}
