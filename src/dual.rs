//! Numbers that carry their own derivatives.
//!
//! A formula that is written once for `Dual<S>` gives its value alone with `S = ()`, at no extra
//! cost, and its exact derivatives with any other [`Slopes`].

use std::ops::{Add, Div, Mul, Neg, Sub};

use wide::f32x4;

/// The derivatives of one number: none, one, or any nesting of arrays and pairs of them.
pub(crate) trait Slopes: Copy {
    const ZERO: Self;
    fn times(self, factor: f64) -> Self;
    fn plus(self, other: Self) -> Self;
}

impl Slopes for () {
    const ZERO: Self = ();
    #[inline(always)]
    fn times(self, _: f64) {}
    #[inline(always)]
    fn plus(self, (): Self) {}
}

impl Slopes for f64 {
    const ZERO: Self = 0.0;
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        self * factor
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
}

/// Seven digits are plenty for a Jacobian, and four such numbers take one instruction.
impl Slopes for f32x4 {
    const ZERO: Self = f32x4::ZERO;
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        self * f32x4::splat(factor as f32)
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
}

#[expect(clippy::needless_range_loop, reason = "plain loops are unrolled at the least cost")]
impl<S: Slopes, const N: usize> Slopes for [S; N] {
    const ZERO: Self = [S::ZERO; N];
    #[inline(always)]
    fn times(mut self, factor: f64) -> Self {
        for i in 0..N {
            self[i] = self[i].times(factor);
        }
        self
    }
    #[inline(always)]
    fn plus(mut self, other: Self) -> Self {
        for i in 0..N {
            self[i] = self[i].plus(other[i]);
        }
        self
    }
}

impl<A: Slopes, B: Slopes> Slopes for (A, B) {
    const ZERO: Self = (A::ZERO, B::ZERO);
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        (self.0.times(factor), self.1.times(factor))
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        (self.0.plus(other.0), self.1.plus(other.1))
    }
}

/// A value, and its derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dual<S> {
    pub value: f64,
    pub slopes: S,
}

/// A value whose derivatives are not wanted.
#[inline(always)]
pub(crate) fn plain(value: f64) -> Dual<()> {
    Dual::constant(value)
}

impl<S: Slopes> Dual<S> {
    pub const ZERO: Self = Self::constant(0.0);

    #[inline(always)]
    pub const fn constant(value: f64) -> Self {
        Self { value, slopes: S::ZERO }
    }

    /// A function of this number, given the function's value and derivative there.
    #[inline(always)]
    pub fn chain(self, [value, slope]: [f64; 2]) -> Self {
        Self { value, slopes: self.slopes.times(slope) }
    }

    /// The nearest number from `low` to `high`.
    #[inline(always)]
    pub fn clamp(self, low: f64, high: f64) -> Self {
        match self.value {
            value if value < low => Self::constant(low),
            value if value > high => Self::constant(high),
            _ => self,
        }
    }

    /// The same value, which also changes with `other` at this `slope`.
    #[inline(always)]
    pub fn varying_with(self, other: Self, slope: f64) -> Self {
        Self { slopes: self.slopes.plus(other.slopes.times(slope)), ..self }
    }
}

impl<S: Slopes> Default for Dual<S> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<S: Slopes> Add for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slopes: self.slopes.plus(other.slopes) }
    }
}

impl<S: Slopes> Neg for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<S: Slopes> Sub for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<S: Slopes> Mul for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        (self * other.value).varying_with(other, self.value)
    }
}

impl<S: Slopes> Div for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let reciprocal = 1.0 / other.value;
        let quotient = self * reciprocal;
        quotient.varying_with(other, -quotient.value * reciprocal)
    }
}

impl<S: Slopes> Add<f64> for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, constant: f64) -> Self {
        Self { value: self.value + constant, ..self }
    }
}

impl<S: Slopes> Sub<f64> for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, constant: f64) -> Self {
        Self { value: self.value - constant, ..self }
    }
}

impl<S: Slopes> Mul<f64> for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.chain([self.value * factor, factor])
    }
}
