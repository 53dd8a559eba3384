//! A sparse matrix of blocks, by rows.

use std::ops::Range;

use super::block::{Block, Packed, Vector, add_scaled};
use crate::lanes::{fastest, unrolled};
use crate::parallel;

/// The most blocks in a row, so that a slot in one fits a byte. A cell's row has at most 33.
pub(super) const LONGEST_ROW: usize = 255;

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
        columns_of: impl Fn(usize, &mut Vec<u32>) + Sync,
    ) -> Self {
        let pieces = parallel::collect_pieces(rows, &|rows| {
            let (mut lengths, mut all, mut columns) = (Vec::new(), Vec::new(), Vec::new());
            for row in rows {
                columns.push(row as u32);
                columns_of(row, &mut columns);
                columns.sort_unstable();
                columns.dedup();
                lengths.push([columns.partition_point(|&c| c < row as u32), columns.len()]);
                all.append(&mut columns);
            }
            (lengths, all)
        });
        let (mut starts, mut diagonals) = (Vec::with_capacity(rows + 1), Vec::with_capacity(rows));
        let mut columns = Vec::with_capacity(pieces.iter().map(|piece| piece.1.len()).sum());
        for (lengths, own) in pieces {
            let mut start = columns.len();
            for [left, length] in lengths {
                starts.push(start as u32);
                diagonals.push((start + left) as u32);
                start += length;
            }
            columns.extend(own);
        }
        starts.push(columns.len() as u32);
        Self { starts, columns, diagonals, parts }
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

/// Single precision is plenty for each block, but not for their sum: in a sealed body, the level of the
/// pressure rests on a tiny sum of large terms. So each row's sum is kept apart, and defines its diagonal:
///
/// ```text
/// (A x)_i = sum_i x_i + Σ A_ij (x_j − x_i)
/// ```
#[derive(Clone, Debug)]
pub(crate) struct Matrix<const N: usize> {
    pub pattern: Pattern,
    /// Those on the diagonal are rounded, and serve only the preconditioner.
    pub blocks: Vec<Packed<N>>,
    pub row_sums: Vec<Block<N>>,
}

impl<const N: usize> Matrix<N> {
    pub fn new(pattern: Pattern) -> Self {
        let blocks = vec![Packed::ZERO; pattern.columns.len()];
        Self { blocks, row_sums: vec![Block::ZERO; pattern.rows()], pattern }
    }

    pub fn multiply(&self, vector: &[Vector<N>], product: &mut [Vector<N>]) {
        parallel::for_each_piece(product, &|rows, product| {
            fastest!(|_| for (row, value) in rows.zip(product) {
                *value = self.row_times(row, vector);
            });
        });
    }

    /// What a `solution` leaves of the `right`-hand side.
    pub fn subtract(&self, right: &[Vector<N>], solution: &[Vector<N>], left: &mut [Vector<N>]) {
        parallel::for_each_piece(left, &|rows, left| {
            fastest!(|_| for (row, value) in rows.zip(left) {
                *value = add_scaled(right[row], -1.0, self.row_times(row, solution));
            });
        });
    }

    /// One row times `vector`.
    #[inline(always)]
    pub fn row_times(&self, row: usize, vector: &[Vector<N>]) -> Vector<N> {
        let (entries, own) = (self.pattern.entries(row), vector[row]);
        let (blocks, columns) = (&self.blocks[entries.clone()], &self.pattern.columns[entries]);
        unrolled(
            9,
            blocks.len(),
            #[inline(always)]
            |count| {
                let mut sum = self.row_sums[row] * own;
                for k in 0..count {
                    let difference = add_scaled(vector[columns[k] as usize], -1.0, own);
                    sum = add_scaled(sum, 1.0, blocks[k].block() * difference);
                }
                sum
            },
        )
    }

    /// Calls `take` with the row, the column and the value of every number.
    pub fn for_each_number(&self, take: &mut dyn FnMut(usize, usize, f64)) {
        for row in 0..self.pattern.rows() {
            // Rows differ in size by many powers of ten, which would mislead pivoting.
            let (diagonal, scale) = (self.diagonal(row), self.row_scale(row));
            for entry in self.pattern.entries(row) {
                let column = self.pattern.columns[entry] as usize;
                let block =
                    scale * if column == row { diagonal } else { self.blocks[entry].block() };
                for (i, j) in (0..N * N).map(|place| (place / N, place % N)) {
                    take(N * row + i, N * column + j, block.0[j][i]);
                }
            }
        }
    }

    /// What [`Self::for_each_number`] multiplies a row by: the inverse of its diagonal block.
    pub fn row_scale(&self, row: usize) -> Block<N> {
        self.blocks[self.pattern.diagonal(row)].block().inverse()
    }

    fn diagonal(&self, row: usize) -> Block<N> {
        let slot = self.pattern.diagonal(row) - self.pattern.start(row);
        self.row_sums[row] - off_diagonal(&self.blocks[self.pattern.entries(row)], slot)
    }
}

/// The sum of a `row`'s blocks, but for that in the slot of its `diagonal`.
#[inline(always)]
pub(crate) fn off_diagonal<const N: usize>(row: &[Packed<N>], diagonal: usize) -> Block<N> {
    let add = |sum: Block<N>, block: &Packed<N>| sum + block.block();
    row[diagonal + 1..].iter().fold(row[..diagonal].iter().fold(Block::ZERO, add), add)
}
