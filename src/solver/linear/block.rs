//! The square blocks that couple the balances of one site to the unknowns of another.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// One number for each of a site's `N` unknowns, or for each of its balances.
pub(crate) type Vector<const N: usize> = [f64; N];

/// `sum` + `factor` · `vector`
#[inline(always)]
pub(crate) fn add_scaled<const N: usize>(
    sum: Vector<N>,
    factor: f64,
    vector: Vector<N>,
) -> Vector<N> {
    from_fn(|i| sum[i] + factor * vector[i])
}

/// An `N` × `N` matrix, by columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Block<const N: usize>(pub [Vector<N>; N]);

impl<const N: usize> Block<N> {
    pub const ZERO: Self = Self([[0.0; N]; N]);

    /// By Gauss–Jordan elimination. It does not pivot: the rows have different units, so their
    /// sizes say nothing, and each balance depends on its own unknown.
    #[inline(always)]
    pub fn inverse(self) -> Self {
        let mut columns = self.0;
        if N == 2 {
            // One division, where elimination would wait for two.
            let [a, c, b, d] = [columns[0][0], columns[0][1], columns[1][0], columns[1][1]];
            [columns[0][0], columns[0][1], columns[1][0], columns[1][1]] = [d, -c, -b, a];
            return Self(columns) * (1.0 / (a * d - b * c));
        }
        for pivot in 0..N {
            let reciprocal = 1.0 / std::mem::replace(&mut columns[pivot][pivot], 1.0);
            let scaled = columns[pivot].map(|value| value * reciprocal);
            for column in &mut columns {
                let factor = std::mem::take(&mut column[pivot]);
                *column = add_scaled(*column, -factor, scaled);
            }
            columns[pivot] = scaled;
        }
        Self(columns)
    }
}

/// A block in single precision: half the memory, where seven digits are plenty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<const N: usize>(pub [[f32; N]; N]);

impl<const N: usize> From<Block<N>> for Packed<N> {
    #[inline(always)]
    fn from(Block(columns): Block<N>) -> Self {
        Self(from_fn(|j| from_fn(|i| columns[j][i] as f32)))
    }
}

impl<const N: usize> Packed<N> {
    pub const ZERO: Self = Self([[0.0; N]; N]);

    #[inline(always)]
    pub fn block(self) -> Block<N> {
        Block(from_fn(|j| from_fn(|i| self.0[j][i].into())))
    }
}

impl<const N: usize> Add for Block<N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|j| add_scaled(self.0[j], 1.0, other.0[j])))
    }
}

impl<const N: usize> Sub for Block<N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|j| add_scaled(self.0[j], -1.0, other.0[j])))
    }
}

impl<const N: usize> AddAssign for Block<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const N: usize> SubAssign for Block<N> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<const N: usize> Mul<f64> for Block<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(from_fn(|j| from_fn(|i| self.0[j][i] * factor)))
    }
}

impl<const N: usize> Mul<Vector<N>> for Block<N> {
    type Output = Vector<N>;
    #[inline(always)]
    fn mul(self, vector: Vector<N>) -> Vector<N> {
        let first = from_fn(|i| self.0[0][i] * vector[0]);
        (1..N).fold(first, |sum, j| add_scaled(sum, vector[j], self.0[j]))
    }
}

impl<const N: usize> Mul for Block<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|j| self * other.0[j]))
    }
}
