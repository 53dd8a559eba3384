//! Four blocks of one row, and the vector that they multiply.
//!
//! The preconditioner's inner loops run over flat lists of these. Most rows have four blocks on either
//! side of the diagonal, so the loops have a fixed length and need no bookkeeping.

use std::sync::atomic::{AtomicU64, Ordering};

use super::block::{Packed, Single, sum_of_products};
use crate::lanes::array;

#[derive(Clone, Copy)]
pub(super) struct Quad<const N: usize> {
    pub row: u32,
    /// Where the row has fewer, the first is repeated with a block of 0.
    pub columns: [u32; 4],
    pub blocks: [Packed<N>; 4],
}

impl<const N: usize> Quad<N> {
    /// As many as a `row` needs for its `columns`.
    pub fn all(row: u32, columns: &[u32]) -> impl Iterator<Item = Self> {
        columns.chunks(4).map(move |some| Self::new(row, some))
    }

    /// With blocks of 0. Without any of these `columns`, it has the row's own.
    pub fn new(row: u32, columns: &[u32]) -> Self {
        let spare = *columns.first().unwrap_or(&row);
        let columns = array(0, |k| *columns.get(k).unwrap_or(&spare));
        Self { row, columns, blocks: [Packed::ZERO; 4] }
    }

    /// The row's entry of `own`, less the blocks times their entries of `others`.
    #[inline(always)]
    pub fn remainder(&self, own: Shared<N>, others: Shared<N>) -> Single<N> {
        let sum = sum_of_products(4, |k| (&self.blocks[k], others.get(self.columns[k] as usize)));
        let own = own.get(self.row as usize);
        array(0.0, |i| own[i] - sum[i])
    }
}

/// A [`Single`] for each row, in pairs of numbers.
pub(super) struct SharedVector<const N: usize>(Vec<AtomicU64>);

impl<const N: usize> SharedVector<N> {
    pub fn new(rows: usize) -> Self {
        Self((0..rows * N / 2).map(|_| AtomicU64::new(0)).collect())
    }

    #[inline(always)]
    pub fn share(&self) -> Shared<'_, N> {
        Shared(&self.0)
    }
}

/// A vector that threads read and write side by side. They must agree who writes which row, and meet
/// before one reads what another has written.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a, const N: usize>(&'a [AtomicU64]);

impl<const N: usize> Shared<'_, N> {
    #[inline(always)]
    pub fn get(self, row: usize) -> Single<N> {
        let mut values = [0.0; N];
        for (k, pair) in values.as_chunks_mut().0.iter_mut().enumerate() {
            *pair =
                bytemuck::cast::<_, [f32; 2]>(self.0[row * (N / 2) + k].load(Ordering::Relaxed));
        }
        values
    }

    #[inline(always)]
    pub fn set(self, row: usize, values: Single<N>) {
        for (k, &pair) in values.as_chunks::<2>().0.iter().enumerate() {
            self.0[row * (N / 2) + k].store(bytemuck::cast(pair), Ordering::Relaxed);
        }
    }
}
