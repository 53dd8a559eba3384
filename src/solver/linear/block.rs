//! The 2 × 2 blocks that couple the two balances of one site to the two unknowns of another.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// Temperature and pressure, or the balances of energy and of gas.
pub(crate) type Pair = [f64; 2];

/// A 2 × 2 matrix, by columns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Block(pub [Pair; 2]);

impl Block {
    pub const ZERO: Self = Self([[0.0; 2]; 2]);

    #[inline(always)]
    pub fn from_rows([a, b]: Pair, [c, d]: Pair) -> Self {
        Self([[a, c], [b, d]])
    }

    #[inline(always)]
    pub fn inverse(self) -> Self {
        let [[a, c], [b, d]] = self.0;
        Self([[d, -c], [-b, a]]) * (1.0 / (a * d - b * c))
    }

    #[inline(always)]
    fn zip(self, other: Self, with: impl Fn(f64, f64) -> f64) -> Self {
        let ([a, b], [c, d]) = (self.0, other.0);
        Self([[with(a[0], c[0]), with(a[1], c[1])], [with(b[0], d[0]), with(b[1], d[1])]])
    }
}

/// A block in single precision: half the memory, where seven digits are plenty.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Packed([f32; 4]);

impl From<Block> for Packed {
    #[inline(always)]
    fn from(Block([[a, b], [c, d]]): Block) -> Self {
        Self([a as f32, b as f32, c as f32, d as f32])
    }
}

impl Packed {
    #[inline(always)]
    pub fn block(self) -> Block {
        let [a, b, c, d] = self.0;
        Block([[a.into(), b.into()], [c.into(), d.into()]])
    }
}

/// `sum` + `factor` · `pair`
#[inline(always)]
pub(crate) fn add_scaled(sum: Pair, factor: f64, pair: Pair) -> Pair {
    [sum[0] + factor * pair[0], sum[1] + factor * pair[1]]
}

impl Add for Block {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl Sub for Block {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

impl AddAssign for Block {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Block {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Mul<f64> for Block {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.zip(self, |a, _| a * factor)
    }
}

impl Mul<Pair> for Block {
    type Output = Pair;
    #[inline(always)]
    fn mul(self, [x, y]: Pair) -> Pair {
        let [a, b] = self.0;
        [a[0] * x + b[0] * y, a[1] * x + b[1] * y]
    }
}

impl Mul for Block {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self([self * other.0[0], self * other.0[1]])
    }
}
