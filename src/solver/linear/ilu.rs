//! Block LU factorisation without fill.
//!
//! The parts of a [`Pattern`] do not depend on each other, so threads take one each, and the rows
//! that separate them come last. No coupling is dropped for the threads' sake.

use std::ops::Range;

use super::block::{Block, Packed, Vector, add_scaled};
use super::matrix::{LONGEST_ROW, Matrix, Pattern};
use crate::parallel;

/// L, with a unit diagonal that is not stored, and U, with its diagonal blocks inverted.
pub(super) struct Ilu<const N: usize> {
    blocks: Vec<Packed<N>>,
}

impl<const N: usize> Ilu<N> {
    pub fn new(pattern: &Pattern) -> Self {
        Self { blocks: vec![Packed::ZERO; pattern.columns.len()] }
    }

    pub fn factorise(&mut self, matrix: &Matrix<N>) {
        let pattern = &matrix.pattern;
        let (parts, separators) = (&pattern.parts, separators(pattern));
        let in_parts = &mut self.blocks[..pattern.start(separators.start)];
        parallel::for_each_part(
            in_parts,
            0..parts.len() - 1,
            &|part| pattern.start(parts[part]),
            &|part, blocks| {
                factorise_rows(
                    matrix,
                    parts[part]..parts[part + 1],
                    pattern.start(parts[part]),
                    blocks,
                );
            },
        );
        factorise_rows(matrix, separators, 0, &mut self.blocks);
    }

    /// Overwrites `vector` with (LU)⁻¹ `vector`.
    pub fn solve(&self, pattern: &Pattern, vector: &mut [Vector<N>]) {
        let (parts, separators) = (&pattern.parts, separators(pattern));
        let (all, rows) = (0..parts.len() - 1, |part: usize| parts[part]..parts[part + 1]);
        parallel::for_each_part(
            &mut vector[..separators.start],
            all.clone(),
            &|part| parts[part],
            &|part, own| {
                self.forward(pattern, rows(part), parts[part], own);
            },
        );
        self.forward(pattern, separators.clone(), 0, vector);
        let (in_parts, last) = vector.split_at_mut(separators.start);
        self.backward(pattern, separators.clone(), last, (0, &[]));
        parallel::for_each_part(in_parts, all, &|part| parts[part], &|part, own| {
            self.backward(pattern, rows(part), own, (separators.start, last));
        });
    }

    /// `vector` starts at row `first`.
    fn forward(
        &self,
        pattern: &Pattern,
        rows: Range<usize>,
        first: usize,
        vector: &mut [Vector<N>],
    ) {
        for row in rows {
            let entries = pattern.start(row)..pattern.diagonal(row);
            let mut sum = vector[row - first];
            for (&block, &column) in
                self.blocks[entries.clone()].iter().zip(&pattern.columns[entries])
            {
                sum = add_scaled(sum, -1.0, block.block() * vector[column as usize - first]);
            }
            vector[row - first] = sum;
        }
    }

    /// `own` holds just these rows, and `later` the solved separators with the number of the first.
    fn backward(
        &self,
        pattern: &Pattern,
        rows: Range<usize>,
        own: &mut [Vector<N>],
        later: (usize, &[Vector<N>]),
    ) {
        let first = rows.start;
        for row in rows.rev() {
            let entries = pattern.diagonal(row) + 1..pattern.start(row + 1);
            let mut sum = own[row - first];
            // The nearest column was solved last, so it is needed last.
            for (&block, &column) in
                self.blocks[entries.clone()].iter().zip(&pattern.columns[entries]).rev()
            {
                let known = own
                    .get(column as usize - first)
                    .unwrap_or_else(|| &later.1[column as usize - later.0]);
                sum = add_scaled(sum, -1.0, block.block() * *known);
            }
            own[row - first] = self.blocks[pattern.diagonal(row)].block() * sum;
        }
    }
}

fn separators(pattern: &Pattern) -> Range<usize> {
    pattern.parts[pattern.parts.len() - 1]..pattern.rows()
}

/// `blocks` starts at entry `first`, and holds the earlier rows that these depend on.
fn factorise_rows<const N: usize>(
    matrix: &Matrix<N>,
    rows: Range<usize>,
    first: usize,
    blocks: &mut [Packed<N>],
) {
    let pattern = &matrix.pattern;
    let mut workspace = [Block::ZERO; LONGEST_ROW];
    for row in rows {
        let (start, diagonal) = (pattern.start(row), pattern.diagonal(row) - pattern.start(row));
        let (done, rest) = blocks.split_at_mut(start - first);
        let columns = &pattern.columns[pattern.entries(row)];
        let own = &mut workspace[..columns.len()];
        own.copy_from_slice(&matrix.blocks[pattern.entries(row)]);
        for (slot, &pivot_row) in columns[..diagonal].iter().enumerate() {
            let (pivot, end) =
                (pattern.diagonal(pivot_row as usize), pattern.start(pivot_row as usize + 1));
            let multiplier = own[slot] * done[pivot - first].block();
            own[slot] = multiplier;
            let mut target = slot + 1;
            for (&upper, &column) in
                done[pivot + 1 - first..end - first].iter().zip(&pattern.columns[pivot + 1..end])
            {
                while target < columns.len() && columns[target] < column {
                    target += 1;
                }
                if columns.get(target) == Some(&column) {
                    own[target] -= multiplier * upper.block();
                }
            }
        }
        own[diagonal] = own[diagonal].inverse();
        rest.iter_mut().zip(own).for_each(|(packed, block)| *packed = (*block).into());
    }
}
