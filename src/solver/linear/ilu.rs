//! Block LU factorisation without fill, in single precision.
//!
//! The parts of a [`Pattern`] do not depend on each other, so threads take one each, and the rows
//! that separate them come last. No coupling is dropped for the threads' sake.
//!
//! Each row depends on the one before it, so in their own order the processor would mostly wait.
//! They are taken in waves instead, whose rows do not depend on each other. The result is the same.

use std::array::from_fn;
use std::ops::Range;

use super::block::{Packed, Single, sum_of_products};
use super::matrix::{Matrix, Pattern};
use crate::lanes::{unrolled};
use crate::parallel;

/// Waves run through this many rows at a time, which stay in the cache.
const WINDOW: usize = 1024;

/// L, with a unit diagonal that is not stored, and U, with its diagonal blocks inverted.
pub(super) struct Ilu<const N: usize> {
    blocks: Vec<Packed<N>>,
    plan: Plan,
    /// Those of each part, and then the separators, in the order in which they are taken.
    rows: Vec<Row>,
}

/// A row, and the numbers of its entries.
#[derive(Clone, Copy)]
struct Row {
    number: u32,
    start: u32,
    diagonal: u32,
    end: u32,
}

impl Row {
    #[inline(always)]
    fn lower(self) -> Range<usize> {
        self.start as usize..self.diagonal as usize
    }

    #[inline(always)]
    fn upper(self) -> Range<usize> {
        self.diagonal as usize + 1..self.end as usize
    }
}

/// The rows, each after all the earlier ones that it is coupled to.
fn in_waves(pattern: &Pattern) -> Vec<Row> {
    let row = |number: usize| Row {
        number: number as u32,
        start: pattern.start(number) as u32,
        diagonal: pattern.diagonal(number) as u32,
        end: pattern.start(number + 1) as u32,
    };
    let mut rows: Vec<Row> = (0..pattern.rows()).map(row).collect();
    let same_part = |_: &Row, b: &Row| !pattern.parts.contains(&(b.number as usize));
    for window in rows.chunk_by_mut(same_part).flat_map(|part| part.chunks_mut(WINDOW)) {
        let (first, mut waves) = (window[0].number, vec![0_u16; window.len()]);
        let inside = |entries: Range<usize>| {
            let places = pattern.columns[entries].iter().map(|column| column.wrapping_sub(first) as usize);
            places.filter(|&place| place < window.len())
        };
        for (place, row) in window.iter().enumerate() {
            let wave = inside(row.lower()).map(|other| waves[other] + 1).fold(waves[place], u16::max);
            waves[place] = wave;
            inside(row.upper()).for_each(|other| waves[other] = waves[other].max(wave + 1));
        }
        window.sort_by_key(|row| waves[(row.number - first) as usize]);
    }
    rows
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
        let blocks = vec![Packed::ZERO; pattern.columns.len()];
        Self { blocks, plan: Plan::new(pattern), rows: in_waves(pattern) }
    }

    pub fn factorise(&mut self, matrix: &Matrix<N>) {
        let (pattern, Self { blocks, plan, rows }) = (&matrix.pattern, self);
        let (parts, separators) = (&pattern.parts, separators(pattern));
        let start = |part: usize| pattern.start(parts[part]);
        let in_parts = &mut blocks[..pattern.start(separators.start)];
        parallel::for_each_part(in_parts, 0..parts.len() - 1, &start, &|part, blocks| {
            factorise_rows(matrix, plan, &rows[parts[part]..parts[part + 1]], start(part), blocks);
        });
        factorise_rows(matrix, plan, &rows[separators], 0, blocks);
    }

    /// Overwrites `vector` with (LU)⁻¹ `vector`.
    pub fn solve(&self, pattern: &Pattern, vector: &mut [Single<N>]) {
        let (parts, separators) = (&pattern.parts, separators(pattern));
        let (all, start) = (0..parts.len() - 1, |part: usize| parts[part]);
        let rows = |part: usize| parts[part]..parts[part + 1];
        let in_parts = &mut vector[..separators.start];
        parallel::for_each_part(in_parts, all.clone(), &start, &|part, own| {
            self.forward(pattern, rows(part), parts[part], own);
        });
        self.forward(pattern, separators.clone(), 0, vector);
        let (in_parts, last) = vector.split_at_mut(separators.start);
        self.backward(pattern, separators.clone(), last, (0, &[]));
        parallel::for_each_part(in_parts, all, &start, &|part, own| {
            self.backward(pattern, rows(part), own, (separators.start, last));
        });
    }

    /// `vector` starts at row `first`.
    fn forward(&self, pattern: &Pattern, rows: Range<usize>, first: usize, vector: &mut [Single<N>]) {
        for row in &self.rows[rows] {
            let sum = self.times(pattern, row.lower(), |column| vector[column - first]);
            let value = &mut vector[row.number as usize - first];
            *value = from_fn(|i| value[i] - sum[i]);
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
        for row in self.rows[rows].iter().rev() {
            let known =
                |column: usize| *own.get(column - first).unwrap_or_else(|| &later.1[column - later.0]);
            let sum = self.times(pattern, row.upper(), known);
            let value = &mut own[row.number as usize - first];
            *value = self.blocks[row.diagonal as usize].times(from_fn(|i| value[i] - sum[i]));
        }
    }

    /// Σ block · `value(column)` over some `entries`.
    #[inline(always)]
    fn times(
        &self,
        pattern: &Pattern,
        entries: Range<usize>,
        value: impl Fn(usize) -> Single<N>,
    ) -> Single<N> {
        let (blocks, columns) = (&self.blocks[entries.clone()], &pattern.columns[entries]);
        unrolled(
            4,
            blocks.len(),
            #[inline(always)]
            |count| sum_of_products(count, |k| (&blocks[k], value(columns[k] as usize))),
        )
    }
}

fn separators(pattern: &Pattern) -> Range<usize> {
    pattern.parts[pattern.parts.len() - 1]..pattern.rows()
}

/// `blocks` starts at entry `first`, and holds the earlier rows that these depend on.
fn factorise_rows<const N: usize>(
    matrix: &Matrix<N>,
    plan: &Plan,
    rows: &[Row],
    first: usize,
    blocks: &mut [Packed<N>],
) {
    let pattern = &matrix.pattern;
    for row in rows {
        let (done, own) = blocks.split_at_mut(row.start as usize - first);
        let given = &matrix.blocks[row.start as usize..row.end as usize];
        own.iter_mut().zip(given).for_each(|(own, &given)| *own = given.into());
        let mut updates = &plan.updates[plan.starts[row.number as usize] as usize..];
        let pivots = pattern.columns[row.lower()].iter().zip(&plan.counts[row.lower()]);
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
        let diagonal = &mut own[row.lower().len()];
        *diagonal = diagonal.block().inverse().into();
    }
}
