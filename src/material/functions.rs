//! The logarithm and the exponential, for inner loops.
//!
//! Unlike the standard library's they are inlined. A call in the middle of a face's flux costs more
//! than the function itself.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// The natural logarithm of a positive, normal number, to 1e-12.
#[inline(always)]
pub(super) fn logarithm(number: f64) -> f64 {
    // number = 2ᵏ m with m between √½ and √2, and ln m = 2 artanh((m − 1)/(m + 1)).
    let exponent = (number.to_bits() as i64).wrapping_sub(FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let mantissa = f64::from_bits(number.to_bits().wrapping_sub((exponent << 52) as u64));
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let (s2, s4) = (s * s, s * s * (s * s));
    let tail = 2.0 / 9.0 + s2 * (2.0 / 11.0) + s4 * (2.0 / 13.0);
    exponent as f64 * LN_2
        + s * (2.0 + s2 * (2.0 / 3.0) + s4 * (2.0 / 5.0 + s2 * (2.0 / 7.0)) + s4 * s4 * tail)
}

/// e to the `power`, to a relative 1e-12. Powers beyond ±700 count as that.
#[inline(always)]
pub(super) fn exponential(power: f64) -> f64 {
    /// Added to a number, this leaves the nearest whole one in the lowest bits.
    const ROUNDING: f64 = 6_755_399_441_055_744.0;
    // power = k ln 2 + r, with r no larger than half of ln 2.
    let power = power.clamp(-700.0, 700.0);
    let shifted = power * LOG2_E + ROUNDING;
    let r = power - (shifted - ROUNDING) * LN_2;
    let (r2, r4) = (r * r, r * r * (r * r));
    let low = 1.0 + r + r2 * (1.0 / 2.0 + r * (1.0 / 6.0));
    let middle = 1.0 / 24.0 + r * (1.0 / 120.0) + r2 * (1.0 / 720.0 + r * (1.0 / 5040.0));
    let high = 1.0 / 40_320.0 + r * (1.0 / 362_880.0) + r2 * (1.0 / 3_628_800.0);
    (low + r4 * (middle + r4 * high)) * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_functions_are_the_standard_ones() {
        for number in (-3000..3000).map(|power| 1.01_f64.powi(power)) {
            assert!((super::logarithm(number) - number.ln()).abs() < 1e-12);
        }
        for power in (-50_000..50_000).map(|step| 0.0139 * f64::from(step)) {
            assert!((super::exponential(power) / power.exp() - 1.0).abs() < 1e-12);
        }
    }
}
