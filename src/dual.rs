//! Numbers that carry their own derivatives.
//!
//! A formula that is written once for `Dual<S>` gives its value alone with `S = ()`, at no extra
//! cost, and its exact derivatives with any other [`Slopes`]. Written for `Dual<S, R>`, it also serves
//! several points at once.

use std::ops::{Add, Div, Mul, Neg, Sub};

use wide::f32x4;

use crate::lanes::Real;

/// The derivatives of one number: none, one, or any nesting of arrays and pairs of them.
pub(crate) trait Slopes<R = f64>: Copy {
    const ZERO: Self;
    fn times(self, factor: R) -> Self;
    fn plus(self, other: Self) -> Self;
}

impl<R> Slopes<R> for () {
    const ZERO: Self = ();
    #[inline(always)]
    fn times(self, _: R) {}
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

/// One derivative, in full precision.
#[derive(Clone, Copy)]
pub(crate) struct Slope<R>(pub R);

impl<R: Real> Slopes<R> for Slope<R> {
    const ZERO: Self = Self(R::NIL);
    #[inline(always)]
    fn times(self, factor: R) -> Self {
        Self(self.0 * factor)
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

/// Seven digits are plenty for a Jacobian, and four such numbers take one instruction.
impl<R: Real> Slopes<R> for f32x4 {
    const ZERO: Self = f32x4::ZERO;
    #[inline(always)]
    fn times(self, factor: R) -> Self {
        self * factor.single()
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
}

/// `None` is 0. Once a formula is inlined, the compiler knows which are `None` and spends nothing on
/// them, whereas it would have to multiply a 0.
impl<R, S: Slopes<R>> Slopes<R> for Option<S> {
    const ZERO: Self = None;
    #[inline(always)]
    fn times(self, factor: R) -> Self {
        Some(self?.times(factor))
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Some(own), Some(other)) => Some(own.plus(other)),
            (None, either) | (either, None) => either,
        }
    }
}

#[inline(always)]
pub(crate) fn or_zero<S: Slopes>(slopes: Option<S>) -> S {
    if let Some(slopes) = slopes { slopes } else { S::ZERO }
}

#[expect(clippy::needless_range_loop, reason = "plain loops are unrolled at the least cost")]
impl<R: Copy, S: Slopes<R>, const N: usize> Slopes<R> for [S; N] {
    const ZERO: Self = [S::ZERO; N];
    #[inline(always)]
    fn times(mut self, factor: R) -> Self {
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
pub(crate) struct Dual<S, R = f64> {
    pub value: R,
    pub slopes: S,
}

/// A value whose derivatives are not wanted.
#[inline(always)]
pub(crate) fn plain<R: Real>(value: R) -> Dual<(), R> {
    Dual::constant(value)
}

impl<R: Real, S: Slopes<R>> Dual<S, R> {
    pub const ZERO: Self = Self::constant(R::NIL);

    #[inline(always)]
    pub const fn constant(value: R) -> Self {
        Self { value, slopes: S::ZERO }
    }

    /// A function of this number, given the function's value and derivative there.
    #[inline(always)]
    pub fn chain(self, [value, slope]: [R; 2]) -> Self {
        Self { value, slopes: self.slopes.times(slope) }
    }

    /// The same value, which also changes with `other` at this `slope`.
    #[inline(always)]
    pub fn varying_with(self, other: Self, slope: R) -> Self {
        Self { slopes: self.slopes.plus(other.slopes.times(slope)), ..self }
    }
}

impl<S: Slopes> Dual<S> {
    /// The nearest number from `low` to `high`.
    #[inline(always)]
    pub fn clamp(self, low: f64, high: f64) -> Self {
        match self.value {
            value if value < low => Self::constant(low),
            value if value > high => Self::constant(high),
            _ => self,
        }
    }
}

impl<R: Real, S: Slopes<R>> Default for Dual<S, R> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<R: Real, S: Slopes<R>> Add for Dual<S, R> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slopes: self.slopes.plus(other.slopes) }
    }
}

impl<R: Real, S: Slopes<R>> Neg for Dual<S, R> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { value: -self.value, slopes: self.slopes.times(R::from(-1.0)) }
    }
}

impl<R: Real, S: Slopes<R>> Sub for Dual<S, R> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<R: Real, S: Slopes<R>> Mul for Dual<S, R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        (self * other.value).varying_with(other, self.value)
    }
}

impl<R: Real, S: Slopes<R>> Div for Dual<S, R> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let reciprocal = other.value.inverse();
        let quotient = self * reciprocal;
        quotient.varying_with(other, -quotient.value * reciprocal)
    }
}

impl<R: Real, S: Slopes<R>> Add<R> for Dual<S, R> {
    type Output = Self;
    #[inline(always)]
    fn add(self, constant: R) -> Self {
        Self { value: self.value + constant, ..self }
    }
}

impl<R: Real, S: Slopes<R>> Sub<R> for Dual<S, R> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, constant: R) -> Self {
        Self { value: self.value - constant, ..self }
    }
}

impl<R: Real, S: Slopes<R>> Mul<R> for Dual<S, R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: R) -> Self {
        self.chain([self.value * factor, factor])
    }
}
