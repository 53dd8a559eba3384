//! Joining strongly coupled rows into the unknowns of a coarser problem.

use std::ops::Range;

use nalgebra_sparse::{CooMatrix, CsrMatrix};

use super::block::{Block, Packed, SharedVector, Single, Vector, add_scaled, sum_of_products};
use super::matrix::{Matrix, Pattern};
use crate::lanes::{array, unrolled};
use crate::parallel;

/// With fewer rows than this in a part, threads gain nothing.
const SMALLEST_PART: usize = 300;

/// How strongly rows are coupled, and which must stay together.
pub(crate) struct Couplings {
    /// Symmetric and positive, between groups.
    pub strength: CsrMatrix<f64>,
    /// Each row's group, numbered in the order of the rows.
    pub group: Vec<usize>,
}

/// A map from rows onto aggregates of about four groups, and the sums that go with it.
pub(super) struct Aggregation {
    pub aggregate: Vec<u32>,
    /// The rows of each aggregate.
    members: Vec<u32>,
    member_starts: Vec<u32>,
    /// For each of those members, the aggregates that its row meets: far fewer than its columns.
    met: Vec<u32>,
    met_starts: Vec<u32>,
    /// For each entry of the fine matrix, its slot in its row of the coarse one, and among those met.
    slots: Vec<[u8; 2]>,
}

impl Aggregation {
    /// Also returns the coarse problem's pattern and couplings.
    pub fn new(fine: &Pattern, couplings: Couplings) -> (Self, Pattern, Couplings) {
        let Couplings { mut strength, mut group } = couplings;
        let keep_parts = fine.parts.len() > 2 && fine.parts[1] >= 4 * SMALLEST_PART;
        let bounds = if keep_parts { &fine.parts[..] } else { &[0, fine.rows()][..] };
        let group_bounds = |group: &[usize], count: usize| -> Vec<usize> {
            bounds.iter().map(|&row| group[row..].iter().copied().min().unwrap_or(count)).collect()
        };
        for _ in 0..2 {
            let pair = pair_up(&strength, &group_bounds(&group, strength.nrows()));
            strength = coarsen(&strength, &pair);
            group.iter_mut().for_each(|group| *group = pair[*group]);
        }
        let count = strength.nrows();
        let aggregate: Vec<u32> = group.iter().map(|&group| group as u32).collect();
        let mut members: Vec<u32> = (0..fine.rows() as u32).collect();
        members.sort_by_key(|&row| aggregate[row as usize]);
        let start = |of: u32| members.partition_point(|&row| aggregate[row as usize] < of) as u32;
        let member_starts = (0..=count as u32).map(start).collect();
        let mut this = Self {
            aggregate,
            members,
            member_starts,
            met: Vec::new(),
            met_starts: vec![0],
            slots: Vec::new(),
        };

        let coarse_columns = |row: usize| {
            fine.columns[fine.entries(row)].iter().map(|&c| this.aggregate[c as usize])
        };
        let coarse = Pattern::new(count, group_bounds(&group, count), |row, columns| {
            columns.extend(this.members(row).flat_map(coarse_columns));
        });
        this.slots = vec![[0; 2]; fine.columns.len()];
        for row in this.members.iter().map(|&row| row as usize) {
            let first = this.met.len();
            for (slots, column) in this.slots[fine.entries(row)].iter_mut().zip(coarse_columns(row))
            {
                let known = this.met[first..].iter().position(|&met| met == column);
                *slots = [coarse.slot(group[row], column), known.unwrap_or(this.met.len() - first)]
                    .map(|slot| slot as u8);
                this.met.extend(known.is_none().then_some(column));
            }
            this.met_starts.push(this.met.len() as u32);
        }
        (this, coarse, Couplings { strength, group: (0..count).collect() })
    }

    /// How many blocks the fine matrix has once its columns are summed over each aggregate.
    pub fn column_sums(&self) -> usize {
        self.met.len()
    }

    #[inline(always)]
    fn places(&self, aggregate: usize) -> Range<usize> {
        self.member_starts[aggregate] as usize..self.member_starts[aggregate + 1] as usize
    }

    #[inline]
    fn members(&self, aggregate: usize) -> impl Iterator<Item = usize> + '_ {
        self.members[self.places(aggregate)].iter().map(|&row| row as usize)
    }

    /// Sums `fine` over each aggregate.
    pub fn restrict<const N: usize>(&self, fine: &[Vector<N>], coarse: &mut [Vector<N>]) {
        parallel::for_each(coarse, |aggregate, sum| {
            *sum =
                self.members(aggregate).fold([0.0; N], |sum, row| add_scaled(sum, 1.0, fine[row]));
        });
    }

    /// Sums the columns of `fine` over each aggregate, and its rows too for the `coarse` matrix.
    pub fn restrict_matrix<const N: usize>(
        &self,
        fine: &Matrix<N>,
        column_sums: &mut [Packed<N>],
        coarse: &mut Matrix<N>,
    ) {
        let Matrix { pattern, blocks } = coarse;
        let first_met =
            |aggregate: usize| self.met_starts[self.member_starts[aggregate] as usize] as usize;
        let starts = |aggregate: usize| [pattern.start(aggregate), first_met(aggregate)];
        let (aggregates, lists) = (0..pattern.rows(), (&mut blocks[..], column_sums));
        parallel::in_pieces(aggregates, 100, lists, &starts, &|aggregates, sums, column_sums| {
            sums.fill(Block::ZERO);
            column_sums.fill(Packed::ZERO);
            let origin = starts(aggregates.start);
            for aggregate in aggregates {
                let sums = &mut sums[pattern.start(aggregate) - origin[0]..];
                for place in self.places(aggregate) {
                    let entries = fine.pattern.entries(self.members[place] as usize);
                    let own = &mut column_sums[self.met_starts[place] as usize - origin[1]..];
                    for (&block, &[slot, met]) in
                        fine.blocks[entries.clone()].iter().zip(&self.slots[entries])
                    {
                        sums[usize::from(slot)] += block;
                        own[usize::from(met)].add(block.into());
                    }
                }
            }
        });
    }

    /// What is left of `right` after a `correction` that is constant over each aggregate.
    pub fn remainder<const N: usize>(
        &self,
        right: &[Vector<N>],
        column_sums: &[Packed<N>],
        correction: &[Single<N>],
        remainder: &SharedVector<N>,
    ) {
        parallel::for_each(&mut vec![(); self.members.len()], |place, ()| {
            let entries = self.met_starts[place] as usize..self.met_starts[place + 1] as usize;
            let (blocks, met, row) =
                (&column_sums[entries.clone()], &self.met[entries], self.members[place] as usize);
            let sum = unrolled(
                4,
                met.len(),
                #[inline(always)]
                |count| sum_of_products(count, |k| (&blocks[k], correction[met[k] as usize])),
            );
            remainder.set(row, array(0.0, |i| right[row][i] as f32 - sum[i]));
        });
    }
}

/// Gives each row the number of its pair: itself and its strongest free neighbour in its own part.
fn pair_up(strength: &CsrMatrix<f64>, bounds: &[usize]) -> Vec<usize> {
    let part = |row: usize| bounds.partition_point(|&bound| bound <= row);
    let mut pair = vec![usize::MAX; strength.nrows()];
    let mut count = 0;
    for (row, links) in strength.row_iter().enumerate() {
        if pair[row] != usize::MAX {
            continue;
        }
        let neighbours = || {
            let all = links.col_indices().iter().copied().zip(links.values().iter().copied());
            all.filter(|&(other, _)| other != row && part(other) == part(row))
        };
        let strongest = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
        let best = neighbours().max_by(strongest);
        let free = neighbours().filter(|&(other, _)| pair[other] == usize::MAX).max_by(strongest);
        match (free, best) {
            (Some(free), Some(best)) if free.1 >= 0.25 * best.1 => pair[free.0] = count,
            // A weak partner would spoil the pair, so the row joins its strong neighbour's.
            (_, Some(best)) => {
                pair[row] = pair[best.0];
                continue;
            }
            (_, None) => {}
        }
        pair[row] = count;
        count += 1;
    }
    pair
}

/// Pᵀ S P, where P gives each row the value of its pair.
fn coarsen(strength: &CsrMatrix<f64>, pair: &[usize]) -> CsrMatrix<f64> {
    let count = pair.iter().max().map_or(0, |last| last + 1);
    let mut coarse = CooMatrix::new(count, count);
    for (row, column, &value) in
        strength.triplet_iter().filter(|&(row, column, _)| pair[row] != pair[column])
    {
        coarse.push(pair[row], pair[column], value);
    }
    CsrMatrix::from(&coarse)
}
