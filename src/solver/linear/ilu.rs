//! Block LU factorisation without fill, in single precision.
//!
//! The parts of a [`Pattern`] do not depend on each other, and the rows that separate them come last.
//! Within a part, threads follow a [`Tiling`]. No coupling is dropped for their sake.

use std::ops::Range;

use super::block::{Packed, SharedVector, Single, sum_of_products};
use super::matrix::{Matrix, Pattern};
use super::tiling::Tiling;
use crate::lanes::{array, unrolled};
use crate::parallel;

/// L, with a unit diagonal that is not stored, and U, with its diagonal blocks inverted.
pub(super) struct Ilu<const N: usize> {
    /// Row by row, in the order of the tiling.
    blocks: Vec<Packed<N>>,
    plan: Plan,
}

/// Which blocks each elimination changes. Finding that takes longer than the arithmetic.
struct Plan {
    tiling: Tiling,
    /// In the order of the tiling.
    rows: Vec<Row>,
    /// Where each tile's blocks start, and where the last one's end.
    tile_starts: Vec<usize>,
    /// The block on the diagonal of each row of the pattern.
    diagonals: Vec<u32>,
    updates: Vec<Update>,
    /// For each of the pattern's entries to the left of the diagonal, how many updates it makes.
    counts: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Row {
    number: u32,
    /// Its first entry in the pattern, its first block, and its first update.
    entry: u32,
    block: u32,
    update: u32,
    /// How many blocks it has to the left of the diagonal, and to the right.
    lower: u8,
    upper: u8,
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
        let tiling = Tiling::new(pattern);
        let (mut rows, mut diagonals) =
            (Vec::with_capacity(pattern.rows()), vec![0; pattern.rows()]);
        let (mut updates, mut counts) = (Vec::new(), vec![0; pattern.columns.len()]);
        let (mut slots, mut block) = (vec![None; pattern.rows()], 0);
        for &number in &tiling.rows {
            let (entries, diagonal) =
                (pattern.entries(number as usize), pattern.diagonal(number as usize));
            let (lower, upper) =
                ((diagonal - entries.start) as u8, (entries.end - diagonal - 1) as u8);
            rows.push(Row {
                number,
                entry: entries.start as u32,
                block,
                update: updates.len() as u32,
                lower,
                upper,
            });
            diagonals[number as usize] = block + u32::from(lower);
            block += entries.len() as u32;

            let columns = &pattern.columns[entries.clone()];
            columns
                .iter()
                .enumerate()
                .for_each(|(slot, &column)| slots[column as usize] = Some(slot as u8));
            for (count, &pivot) in counts[entries.start..diagonal].iter_mut().zip(columns) {
                let (pivot, before) = (pivot as usize, updates.len());
                let uppers =
                    pattern.columns[pattern.diagonal(pivot)..pattern.start(pivot + 1)].iter();
                updates.extend(uppers.enumerate().skip(1).filter_map(|(upper, &column)| {
                    Some(Update { upper: upper as u8, target: slots[column as usize]? })
                }));
                *count = (updates.len() - before) as u8;
            }
            columns.iter().for_each(|&column| slots[column as usize] = None);
        }
        let start = |&row: &usize| rows.get(row).map_or(block, |row| row.block) as usize;
        let tile_starts = tiling.tiles.iter().map(start).collect();
        Self { tiling, rows, tile_starts, diagonals, updates, counts }
    }

    fn rows_of(&self, tile: usize) -> &[Row] {
        &self.rows[self.tiling.tiles[tile]..self.tiling.tiles[tile + 1]]
    }

    /// `blocks` starts at block `first`, and holds the part and all that it depends on.
    fn factorise_part<const N: usize>(
        &self,
        matrix: &Matrix<N>,
        part: usize,
        first: usize,
        blocks: &mut [Packed<N>],
    ) {
        for tiles in self.tiling.stages(part) {
            let (earlier, stage) = blocks.split_at_mut(self.tile_starts[tiles.start] - first);
            parallel::for_each_part(stage, tiles, &|tile| self.tile_starts[tile], &|tile, own| {
                self.factorise_tile(matrix, tile, (first, earlier), own);
            });
        }
    }

    /// `earlier` holds the blocks of the earlier stages, with the number of the first.
    fn factorise_tile<const N: usize>(
        &self,
        matrix: &Matrix<N>,
        tile: usize,
        earlier: (usize, &[Packed<N>]),
        blocks: &mut [Packed<N>],
    ) {
        let first = self.tile_starts[tile];
        for row in self.rows_of(tile) {
            let (done, own) = blocks.split_at_mut(row.block as usize - first);
            let (entry, lower) = (row.entry as usize, usize::from(row.lower));
            let given = &matrix.blocks[entry..][..lower + 1 + usize::from(row.upper)];
            own.iter_mut().zip(given).for_each(|(own, &given)| *own = given.into());
            let mut updates = &self.updates[row.update as usize..];
            let pivots = matrix.pattern.columns[entry..][..lower].iter().zip(&self.counts[entry..]);
            for (slot, (&pivot, &count)) in pivots.enumerate() {
                let diagonal = self.diagonals[pivot as usize] as usize;
                let pivot_row = if diagonal >= first {
                    &done[diagonal - first..]
                } else {
                    &earlier.1[diagonal - earlier.0..]
                };
                let multiplier = own[slot].product(&pivot_row[0]);
                own[slot] = multiplier;
                let these;
                (these, updates) = updates.split_at(count.into());
                for &Update { upper, target } in these {
                    own[usize::from(target)]
                        .subtract(multiplier.product(&pivot_row[usize::from(upper)]));
                }
            }
            own[lower] = own[lower].block().inverse().into();
        }
    }
}

impl<const N: usize> Ilu<N> {
    pub fn new(pattern: &Pattern) -> Self {
        Self { blocks: vec![Packed::ZERO; pattern.columns.len()], plan: Plan::new(pattern) }
    }

    pub fn factorise(&mut self, matrix: &Matrix<N>) {
        let (Self { blocks, plan }, pattern) = (self, &matrix.pattern);
        let (parts, start) =
            (plan.tiling.parts(), |part: usize| pattern.start(pattern.parts[part]));
        parallel::for_each_part(blocks, 0..parts, &start, &|part, blocks| {
            plan.factorise_part(matrix, part, start(part), blocks);
        });
        plan.factorise_part(matrix, parts, 0, blocks);
    }

    /// Overwrites `vector` with (LU)⁻¹ `vector`.
    pub fn solve(&self, pattern: &Pattern, vector: &SharedVector<N>) {
        let tiling = &self.plan.tiling;
        let forward = |part: usize| {
            for tiles in tiling.stages(part) {
                parallel::each(tiles, &|tile| self.forward(&pattern.columns, tile, vector));
            }
        };
        let backward = |part: usize| {
            for tiles in tiling.stages(part).rev() {
                parallel::each(tiles, &|tile| self.backward(&pattern.columns, tile, vector));
            }
        };
        parallel::each(0..tiling.parts(), &forward);
        forward(tiling.parts());
        backward(tiling.parts());
        parallel::each(0..tiling.parts(), &backward);
    }

    fn forward(&self, columns: &[u32], tile: usize, vector: &SharedVector<N>) {
        for row in self.plan.rows_of(tile) {
            vector.set(
                row.number as usize,
                self.remainder(columns, row, 0..row.lower.into(), vector),
            );
        }
    }

    fn backward(&self, columns: &[u32], tile: usize, vector: &SharedVector<N>) {
        for row in self.plan.rows_of(tile).iter().rev() {
            let diagonal = usize::from(row.lower);
            let remainder = self.remainder(
                columns,
                row,
                diagonal + 1..diagonal + 1 + usize::from(row.upper),
                vector,
            );
            vector.set(
                row.number as usize,
                self.blocks[row.block as usize + diagonal].times(remainder),
            );
        }
    }

    /// A row's own entry of `vector`, less the blocks in some of its `slots` times theirs.
    #[inline(always)]
    fn remainder(
        &self,
        columns: &[u32],
        row: &Row,
        slots: Range<usize>,
        vector: &SharedVector<N>,
    ) -> Single<N> {
        let count = slots.end - slots.start;
        let blocks = &self.blocks[row.block as usize + slots.start..][..count];
        let columns = &columns[row.entry as usize + slots.start..][..count];
        let sum = unrolled(
            4,
            count,
            #[inline(always)]
            |count| sum_of_products(count, |k| (&blocks[k], vector.get(columns[k] as usize))),
        );
        let own = vector.get(row.number as usize);
        array(0.0, |i| own[i] - sum[i])
    }
}
