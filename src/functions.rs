//! The logarithm and the exponential, for inner loops.
//!
//! Unlike the standard library's they are inlined. A call in the middle of a face's flux costs more
//! than the function itself.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use crate::lanes::Real;

/// From here on, a number's last bit is worth 1.
const WHOLE: f64 = (1_u64 << 52) as f64;

/// The natural logarithm of a positive, normal number, to 1e-12.
#[inline(always)]
pub(crate) fn logarithm<R: Real>(number: R) -> R {
    // number = 2ᵏ m with m between √½ and √2, and ln m = 2 artanh((m − 1)/(m + 1)).
    let raised = number.plus_bits(1_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = raised.shift_bits(0, 52).plus_bits(WHOLE.to_bits()) - (WHOLE + 1023.0);
    let mantissa = raised.and_bits((1 << 52) - 1).plus_bits(FRAC_1_SQRT_2.to_bits());
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let (s2, s4) = (s * s, s * s * (s * s));
    let (low, middle) = (s2 * (2.0 / 3.0) + 2.0, s2 * (2.0 / 7.0) + 2.0 / 5.0);
    let high = s2 * (2.0 / 11.0) + 2.0 / 9.0 + s4 * (2.0 / 13.0);
    exponent * LN_2 + s * (low + s4 * middle + s4 * s4 * high)
}

/// e to the `power`, to a relative 1e-12. Powers beyond ±700 count as that.
#[inline(always)]
pub(crate) fn exponential<R: Real>(power: R) -> R {
    // power = k ln 2 + r, with r no larger than half of ln 2. The sum leaves k in the lowest bits.
    let power = power.within(-700.0, 700.0);
    let shifted = power * LOG2_E + 1.5 * WHOLE;
    let r = power - (shifted - 1.5 * WHOLE) * LN_2;
    let (r2, r4) = (r * r, r * r * (r * r));
    let low = r + 1.0 + r2 * (r * (1.0 / 6.0) + 0.5);
    let middle = r * (1.0 / 120.0) + 1.0 / 24.0 + r2 * (r * (1.0 / 5040.0) + 1.0 / 720.0);
    let high = r * (1.0 / 362_880.0) + 1.0 / 40_320.0 + r2 * (1.0 / 3_628_800.0);
    (low + r4 * (middle + r4 * high)) * shifted.plus_bits(1023).shift_bits(52, 0)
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
