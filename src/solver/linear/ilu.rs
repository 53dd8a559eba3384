//! Block LU factorisation without fill, in single precision.
//!
//! The parts of a [`Pattern`] do not depend on each other, so threads take one each, and the rows
//! that separate them come last. No coupling is dropped for the threads' sake.

use std::array::from_fn;
use std::ops::Range;

use super::block::{Packed, Single, sum_of_products};
use super::matrix::Pattern;
use crate::parallel;

/// L, with a unit diagonal that is not stored, and U, with its diagonal blocks inverted.
pub(super) struct Ilu<const N: usize> {
    blocks: Vec<Packed<N>>,
    plan: Plan,
}

/// Which blocks each elimination changes. Finding that takes longer than the arithmetic.
struct Plan {
    updates: Vec<Update>,
    /// For each row, where its updates start.
    starts: Vec<u32>,
    /// For each entry to the left of the diagonal, how many updates it makes.
    counts: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Update {
    /// How far to the right of its diagonal a block of the pivot's row lies.
    upper: u8,
    /// The slot of its column in the row that is being eliminated.
    target: u8,
}

impl Plan {
    fn new(pattern: &Pattern) -> Self {
        let mut plan = Self {
            updates: Vec::new(),
            starts: Vec::new(),
            counts: vec![0; pattern.columns.len()],
        };
        let mut slots = vec![None; pattern.rows()];
        for row in 0..pattern.rows() {
            plan.starts.push(plan.updates.len() as u32);
            let columns = &pattern.columns[pattern.entries(row)];
            columns
                .iter()
                .enumerate()
                .for_each(|(slot, &column)| slots[column as usize] = Some(slot as u8));
            for entry in pattern.start(row)..pattern.diagonal(row) {
                let (pivot, before) = (pattern.columns[entry] as usize, plan.updates.len());
                let uppers =
                    pattern.columns[pattern.diagonal(pivot)..pattern.start(pivot + 1)].iter();
                plan.updates.extend(uppers.enumerate().skip(1).filter_map(|(upper, &column)| {
                    Some(Update { upper: upper as u8, target: slots[column as usize]? })
                }));
                plan.counts[entry] = (plan.updates.len() - before) as u8;
            }
            columns.iter().for_each(|&column| slots[column as usize] = None);
        }
        plan
    }
}

impl<const N: usize> Ilu<N> {
    pub fn new(pattern: &Pattern) -> Self {
        Self { blocks: vec![Packed::ZERO; pattern.columns.len()], plan: Plan::new(pattern) }
    }

    pub fn factorise(&mut self, pattern: &Pattern, matrix: &[Packed<N>]) {
        self.blocks.copy_from_slice(matrix);
        let (parts, separators) = (&pattern.parts, separators(pattern));
        let in_parts = &mut self.blocks[..pattern.start(separators.start)];
        parallel::for_each_part(
            in_parts,
            0..parts.len() - 1,
            &|part| pattern.start(parts[part]),
            &|part, blocks| {
                factorise_rows(
                    pattern,
                    &self.plan,
                    parts[part]..parts[part + 1],
                    pattern.start(parts[part]),
                    blocks,
                );
            },
        );
        factorise_rows(pattern, &self.plan, separators, 0, &mut self.blocks);
    }

    /// Overwrites `vector` with (LU)⁻¹ `vector`.
    pub fn solve(&self, pattern: &Pattern, vector: &mut [Single<N>]) {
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
        vector: &mut [Single<N>],
    ) {
        for row in rows {
            let entries = pattern.start(row)..pattern.diagonal(row);
            let terms = self.blocks[entries.clone()].iter().zip(&pattern.columns[entries]);
            let sum = sum_of_products(
                terms.map(|(block, &column)| (block, vector[column as usize - first])),
            );
            vector[row - first] = from_fn(|i| vector[row - first][i] - sum[i]);
        }
    }

    /// `own` holds just these rows, and `later` the solved separators with the number of the first.
    fn backward(
        &self,
        pattern: &Pattern,
        rows: Range<usize>,
        own: &mut [Single<N>],
        later: (usize, &[Single<N>]),
    ) {
        let first = rows.start;
        for row in rows.rev() {
            let entries = pattern.diagonal(row)..pattern.start(row + 1);
            let (blocks, columns) = (&self.blocks[entries.clone()], &pattern.columns[entries]);
            let known = |column: u32| {
                *own.get(column as usize - first)
                    .unwrap_or_else(|| &later.1[column as usize - later.0])
            };
            // The nearest column was solved last, so it is needed last.
            let terms = blocks[1..].iter().zip(&columns[1..]).rev();
            let sum = sum_of_products(terms.map(|(block, &column)| (block, known(column))));
            own[row - first] = blocks[0].times(from_fn(|i| own[row - first][i] - sum[i]));
        }
    }
}

fn separators(pattern: &Pattern) -> Range<usize> {
    pattern.parts[pattern.parts.len() - 1]..pattern.rows()
}

/// In place. `blocks` starts at entry `first`, and holds the earlier rows that these depend on.
fn factorise_rows<const N: usize>(
    pattern: &Pattern,
    plan: &Plan,
    rows: Range<usize>,
    first: usize,
    blocks: &mut [Packed<N>],
) {
    for row in rows {
        let lower = pattern.start(row)..pattern.diagonal(row);
        let (done, own) = blocks.split_at_mut(lower.start - first);
        let (diagonal, mut updates) = (lower.len(), &plan.updates[plan.starts[row] as usize..]);
        let pivots = pattern.columns[lower.clone()].iter().zip(&plan.counts[lower]);
        for (slot, (&pivot, &count)) in pivots.enumerate() {
            let pivot_row = &done[pattern.diagonal(pivot as usize) - first..];
            let multiplier = own[slot].product(&pivot_row[0]);
            own[slot] = multiplier;
            let these;
            (these, updates) = updates.split_at(count.into());
            for &Update { upper, target } in these {
                own[usize::from(target)]
                    .subtract(multiplier.product(&pivot_row[usize::from(upper)]));
            }
        }
        own[diagonal] = own[diagonal].block().inverse().into();
    }
}
