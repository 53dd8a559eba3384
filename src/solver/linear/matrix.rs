//! A sparse matrix of blocks, by rows.

use std::ops::Range;

use super::block::{Block, Vector, add_scaled};
use crate::lanes::unrolled;

/// The most blocks in a row, so that a slot in one fits a byte. A cell's row has at most 33.
pub(super) const LONGEST_ROW: usize = 256;

/// Which blocks a matrix has.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// Where each row's entries start, and after them where the last row's end.
    starts: Vec<u32>,
    /// Ascending within each row.
    pub columns: Vec<u32>,
    /// The entry on each row's diagonal.
    diagonals: Vec<u32>,
    /// Bounds of runs of rows that are not coupled to each other, but only to the rows after them all.
    pub parts: Vec<usize>,
}

impl Pattern {
    /// `columns_of` lists a row's columns, in any order and as often as it likes.
    pub fn new(
        rows: usize,
        parts: Vec<usize>,
        mut columns_of: impl FnMut(usize, &mut Vec<u32>),
    ) -> Self {
        let mut pattern = Self {
            starts: vec![0],
            columns: Vec::new(),
            diagonals: Vec::with_capacity(rows),
            parts,
        };
        let mut columns = Vec::new();
        for row in 0..rows as u32 {
            columns.push(row);
            columns_of(row as usize, &mut columns);
            columns.sort_unstable();
            columns.dedup();
            pattern
                .diagonals
                .push((pattern.columns.len() + columns.partition_point(|&c| c < row)) as u32);
            pattern.columns.append(&mut columns);
            pattern.starts.push(pattern.columns.len() as u32);
        }
        pattern.columns.shrink_to_fit();
        pattern
    }

    #[inline]
    pub fn rows(&self) -> usize {
        self.diagonals.len()
    }

    #[inline]
    pub fn start(&self, row: usize) -> usize {
        self.starts[row] as usize
    }

    #[inline]
    pub fn diagonal(&self, row: usize) -> usize {
        self.diagonals[row] as usize
    }

    #[inline]
    pub fn entries(&self, row: usize) -> Range<usize> {
        self.start(row)..self.start(row + 1)
    }

    pub fn longest_row(&self) -> usize {
        (0..self.rows()).map(|row| self.entries(row).len()).max().unwrap_or(0)
    }

    /// Where `column` stands within its row.
    pub fn slot(&self, row: usize, column: u32) -> usize {
        self.columns[self.entries(row)].partition_point(|&other| other < column)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Matrix<const N: usize> {
    pub pattern: Pattern,
    pub blocks: Vec<Block<N>>,
}

impl<const N: usize> Matrix<N> {
    pub fn new(pattern: Pattern) -> Self {
        Self { blocks: vec![Block::ZERO; pattern.columns.len()], pattern }
    }

    /// One row times `vector`.
    #[inline(always)]
    pub fn row_times(&self, row: usize, vector: &[Vector<N>]) -> Vector<N> {
        let entries = self.pattern.entries(row);
        let (blocks, columns) = (&self.blocks[entries.clone()], &self.pattern.columns[entries]);
        unrolled(
            9,
            blocks.len(),
            #[inline(always)]
            |count| {
                let mut sum = [-0.0; N];
                for k in 0..count {
                    sum = add_scaled(sum, 1.0, blocks[k] * vector[columns[k] as usize]);
                }
                sum
            },
        )
    }

    /// Every number of the matrix, with its row and column.
    pub fn numbers(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let entries = (0..self.pattern.rows())
            .flat_map(|row| self.pattern.entries(row).map(move |entry| (row, entry)));
        entries.flat_map(|(row, entry)| {
            // Rows differ in size by many powers of ten, which would mislead pivoting.
            let block = self.row_scale(row) * self.blocks[entry];
            let column = self.pattern.columns[entry] as usize;
            let places = (0..N * N).map(|place| (place / N, place % N));
            places.map(move |(i, j)| (N * row + i, N * column + j, block.0[j][i]))
        })
    }

    /// What [`Self::numbers`] multiplies a row by: the inverse of its diagonal block.
    pub fn row_scale(&self, row: usize) -> Block<N> {
        self.blocks[self.pattern.diagonal(row)].inverse()
    }
}
