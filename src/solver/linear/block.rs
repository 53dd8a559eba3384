//! The square blocks that couple the balances of one site to the unknowns of another.

use std::ops::{Add, AddAssign, Mul, Sub};

use wide::f32x4;

use crate::lanes::array;

/// One number for each of a site's `N` unknowns, or for each of its balances.
pub(crate) type Vector<const N: usize> = [f64; N];

/// `sum` + `factor` · `vector`
#[inline(always)]
pub(crate) fn add_scaled<const N: usize>(
    sum: Vector<N>,
    factor: f64,
    vector: Vector<N>,
) -> Vector<N> {
    array(0.0, |i| sum[i] + factor * vector[i])
}

/// An `N` × `N` matrix, by columns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(16))]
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
#[repr(align(16))]
pub(crate) struct Packed<const N: usize>(pub [[f32; N]; N]);

impl<const N: usize> From<Block<N>> for Packed<N> {
    #[inline(always)]
    fn from(Block(columns): Block<N>) -> Self {
        Self(array(
            [0.0; N],
            #[inline(always)]
            |j| array(0.0, |i| columns[j][i] as f32),
        ))
    }
}

impl<const N: usize> Packed<N> {
    pub const ZERO: Self = Self([[0.0; N]; N]);
    pub const IDENTITY: Self = {
        let (mut columns, mut i) = ([[0.0; N]; N], 0);
        while i < N {
            columns[i][i] = 1.0;
            i += 1;
        }
        Self(columns)
    };

    #[inline(always)]
    pub fn block(self) -> Block<N> {
        Block(array(
            [0.0; N],
            #[inline(always)]
            |j| array(0.0, |i| self.0[j][i].into()),
        ))
    }

    #[inline(always)]
    pub fn times(&self, vector: Single<N>) -> Single<N> {
        sum_of_products(1, |_| (self, vector))
    }

    /// This block times `other`.
    #[inline(always)]
    pub fn product(&self, other: &Self) -> Self {
        let mut product = Self::ZERO;
        for (chunk, entries) in
            product.0.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate()
        {
            // In a block of 2 × 2 each row starts its sum at its own column, which spares a shuffle.
            let term = |turn: usize| {
                let (row, column) = (|lane| (4 * chunk + lane) % N, |lane| (4 * chunk + lane) / N);
                let k = |lane| if N == 2 { (row(lane) + turn) % N } else { turn };
                f32x4::new(array(0.0, |lane| self.0[k(lane)][row(lane)]))
                    * f32x4::new(array(0.0, |lane| other.0[column(lane)][k(lane)]))
            };
            let mut sum = f32x4::splat(-0.0);
            for k in 0..N {
                sum += term(k);
            }
            *entries = sum.to_array();
        }
        product
    }

    /// `of` each four entries of this block and of `other`.
    #[inline(always)]
    fn zip(mut self, other: Self, of: impl Fn(f32x4, f32x4) -> f32x4) -> Self {
        let others = other.0.as_flattened().as_chunks().0;
        for (own, other) in self.0.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(others) {
            *own = of(f32x4::new(*own), f32x4::new(*other)).to_array();
        }
        self
    }
}

impl<const N: usize> Add for Packed<N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl<const N: usize> AddAssign for Packed<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const N: usize> Sub for Packed<N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

impl<const N: usize> Mul<f32> for Packed<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self.zip(self, |a, _| a * factor)
    }
}

/// A [`Vector`] in single precision.
pub(crate) type Single<const N: usize> = [f32; N];

/// Σ block · vector over `count` terms. The columns are summed apart until the end, which suits vector instructions.
#[inline(always)]
pub(crate) fn sum_of_products<'a, const N: usize>(
    count: usize,
    term: impl Fn(usize) -> (&'a Packed<N>, Single<N>),
) -> Single<N> {
    const { assert!(N.is_multiple_of(2) && N * N <= 4 * REGISTERS) };
    const REGISTERS: usize = 16;
    // Adding to −0 changes no number, so the compiler leaves it out.
    let mut sums = [f32x4::splat(-0.0); REGISTERS];
    for index in 0..count {
        let (block, vector) = term(index);
        for (k, entries) in block.0.as_flattened().as_chunks().0.iter().enumerate() {
            sums[k] +=
                f32x4::new(*entries) * f32x4::new(array(0.0, |lane| vector[(4 * k + lane) / N]));
        }
    }
    let entry = |place: usize| sums[place / 4].to_array()[place % 4];
    array(0.0, |i| (1..N).fold(entry(i), |sum, j| sum + entry(j * N + i)))
}

impl<const N: usize> Add for Block<N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(array(
            [0.0; N],
            #[inline(always)]
            |j| add_scaled(self.0[j], 1.0, other.0[j]),
        ))
    }
}

impl<const N: usize> Sub for Block<N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(array(
            [0.0; N],
            #[inline(always)]
            |j| add_scaled(self.0[j], -1.0, other.0[j]),
        ))
    }
}

impl<const N: usize> AddAssign for Block<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const N: usize> Mul<f64> for Block<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(array(
            [0.0; N],
            #[inline(always)]
            |j| array(0.0, |i| self.0[j][i] * factor),
        ))
    }
}

impl<const N: usize> Mul<Vector<N>> for Block<N> {
    type Output = Vector<N>;
    #[inline(always)]
    fn mul(self, vector: Vector<N>) -> Vector<N> {
        let mut sum = [-0.0; N];
        for (column, factor) in self.0.iter().zip(&vector) {
            sum = add_scaled(sum, *factor, *column);
        }
        sum
    }
}

impl<const N: usize> Mul for Block<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(array(
            [0.0; N],
            #[inline(always)]
            |j| self * other.0[j],
        ))
    }
}
