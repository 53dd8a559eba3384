//! Joining strongly coupled rows into the unknowns of a coarser problem.

use nalgebra_sparse::{CooMatrix, CsrMatrix};

use super::block::{Block, Packed, Vector, add_scaled};
use super::matrix::{Matrix, Pattern, off_diagonal};
use super::quad::{Quad, Shared};
use super::strips::Strips;
use crate::lanes::{array, fastest, unrolled};
use crate::parallel;

/// Threads gain nothing from fewer aggregates than this.
const FEW_AGGREGATES: usize = 100;

/// How strongly rows are coupled, and which must stay together.
pub(crate) struct Couplings {
    /// Symmetric and positive, between groups.
    pub strength: CsrMatrix<f64>,
    /// Each row's group. The groups are numbered line by line through the mesh.
    pub group: Vec<usize>,
}

/// A map from rows onto aggregates of about four groups, and the sums that go with it.
pub(super) struct Aggregation<const N: usize> {
    pub aggregate: Vec<u32>,
    /// The rows of each aggregate.
    members: Vec<u32>,
    member_starts: Vec<u32>,
    /// The fine matrix with its columns summed over each aggregate, member by member. A row meets far
    /// fewer aggregates than it has columns.
    column_sums: Vec<Quad<N>>,
    /// Where each aggregate's start.
    sum_starts: Vec<u32>,
    /// The slot of each of the fine matrix's entries among its row's sums.
    fine_slots: Vec<u8>,
    /// For each quad of sums, its index in its own row, and its slots in the coarse matrix's.
    coarse_slots: Vec<(u8, [u8; 4])>,
}

impl<const N: usize> Aggregation<N> {
    /// Also returns the coarse problem's pattern and couplings.
    pub fn new(fine: &Pattern, couplings: Couplings) -> (Self, Pattern, Couplings) {
        let Couplings { mut strength, mut group } = couplings;
        for _ in 0..2 {
            let pair = pair_up(&strength);
            strength = coarsen(&strength, &pair);
            group.iter_mut().for_each(|group| *group = pair[*group]);
        }
        let count = strength.nrows();
        let Strips { order, places, parts } = Strips::new(fine, &group, count);
        let aggregate: Vec<u32> = group.iter().map(|&group| places[group]).collect();
        let mut members: Vec<u32> = (0..fine.rows() as u32).collect();
        members.sort_by_key(|&row| aggregate[row as usize]);
        let start = |of: u32| members.partition_point(|&row| aggregate[row as usize] < of) as u32;
        let member_starts = (0..=count as u32).map(start).collect();
        let mut this = Self {
            aggregate,
            members,
            member_starts,
            column_sums: Vec::with_capacity(fine.rows()),
            sum_starts: vec![0; count + 1],
            fine_slots: vec![0; fine.columns.len()],
            coarse_slots: Vec::with_capacity(fine.rows()),
        };

        let coarse_columns = |row: usize| {
            fine.columns[fine.entries(row)].iter().map(|&c| this.aggregate[c as usize])
        };
        let coarse = Pattern::new(count, parts, |row, columns| {
            columns.extend(this.members(row).flat_map(coarse_columns));
        });
        let mut met = Vec::new();
        for row in this.members.iter().map(|&row| row as usize) {
            let own = this.aggregate[row] as usize;
            met.clear();
            for (slot, column) in
                this.fine_slots[fine.entries(row)].iter_mut().zip(coarse_columns(row))
            {
                let known = met.iter().position(|&met| met == column);
                *slot = known.unwrap_or(met.len()) as u8;
                met.extend(known.is_none().then_some(column));
            }
            for (index, quad) in (0..).zip(Quad::all(row as u32, &met)) {
                let slots = quad.columns.map(|column| coarse.slot(own, column) as u8);
                this.coarse_slots.push((index, slots));
                this.column_sums.push(quad);
            }
            this.sum_starts[own + 1] = this.column_sums.len() as u32;
        }
        (this, coarse, Couplings { strength, group: order })
    }

    #[inline(always)]
    fn members(&self, aggregate: usize) -> impl Iterator<Item = usize> + '_ {
        let places =
            self.member_starts[aggregate] as usize..self.member_starts[aggregate + 1] as usize;
        self.members[places].iter().map(|&row| row as usize)
    }

    /// Sums `fine` over each aggregate, and makes a `copy` of it.
    pub fn restrict(&self, fine: &[Vector<N>], coarse: &mut [Vector<N>], copy: Shared<N>) {
        parallel::for_each(coarse, move |aggregate, sum| {
            let mut total = [0.0; N];
            for row in self.members(aggregate) {
                let value = fine[row];
                copy.set(row, array(0.0, |i| value[i] as f32));
                total = add_scaled(total, 1.0, value);
            }
            *sum = total;
        });
    }

    /// Sums the columns of `fine` over each aggregate, and its rows too for the `coarse` matrix.
    pub fn restrict_matrix(&mut self, fine: &Matrix<N>, coarse: &mut Matrix<N>) {
        let mut column_sums = std::mem::take(&mut self.column_sums);
        let Matrix { pattern, blocks, row_sums } = coarse;
        parallel::for_each(row_sums, |aggregate, sum| {
            *sum = self.members(aggregate).fold(Block::ZERO, |sum, row| sum + fine.row_sums[row]);
        });
        let starts =
            |aggregate: usize| [pattern.start(aggregate), self.sum_starts[aggregate] as usize];
        let (aggregates, lists) = (0..pattern.rows(), (&mut blocks[..], &mut column_sums[..]));
        parallel::in_pieces(
            aggregates,
            FEW_AGGREGATES,
            lists,
            &starts,
            &|aggregates, blocks, quads| {
                blocks.fill(Packed::ZERO);
                let origin = starts(aggregates.start);
                for aggregate in aggregates {
                    let ([first, first_sum], [end, end_sum]) =
                        (starts(aggregate), starts(aggregate + 1));
                    let row = &mut blocks[first - origin[0]..end - origin[0]];
                    let quads = &mut quads[first_sum - origin[1]..end_sum - origin[1]];
                    for (quad, &(index, slots)) in
                        quads.iter_mut().zip(&self.coarse_slots[first_sum..])
                    {
                        self.sum_columns(fine, index.into(), quad);
                        for (&block, slot) in quad.blocks.iter().zip(slots) {
                            row[usize::from(slot)] += block;
                        }
                    }
                    let diagonal = pattern.diagonal(aggregate) - first;
                    row[diagonal] = (row_sums[aggregate] - off_diagonal(row, diagonal)).into();
                }
            },
        );
        self.column_sums = column_sums;
    }

    /// Fills the `quad` that has this `index` in its row.
    #[inline(always)]
    fn sum_columns(&self, fine: &Matrix<N>, index: usize, quad: &mut Quad<N>) {
        let entries = fine.pattern.entries(quad.row as usize);
        let (blocks, slots) = (&fine.blocks[entries.clone()], &self.fine_slots[entries]);
        quad.blocks = [Packed::ZERO; 4];
        unrolled(
            9,
            blocks.len(),
            #[inline(always)]
            |count| {
                for k in 0..count {
                    if let Some(sum) =
                        quad.blocks.get_mut(usize::from(slots[k]).wrapping_sub(4 * index))
                    {
                        *sum += blocks[k];
                    }
                }
            },
        );
    }

    /// Takes from `vector` the fine matrix times a `correction` that is constant over each aggregate.
    pub fn subtract_product(&self, correction: Shared<N>, vector: Shared<N>) {
        parallel::for_each_range(0..self.member_starts.len() - 1, FEW_AGGREGATES, &|aggregates| {
            let [first, end] =
                [aggregates.start, aggregates.end].map(|at| self.sum_starts[at] as usize);
            fastest!(|_| subtract(&self.column_sums[first..end], correction, vector));
        });
    }
}

#[inline(always)]
fn subtract<const N: usize>(quads: &[Quad<N>], correction: Shared<N>, vector: Shared<N>) {
    for quad in quads {
        vector.set(quad.row as usize, quad.remainder(vector, correction));
    }
}

/// Gives each row the number of its pair: itself and its strongest free neighbour.
fn pair_up(strength: &CsrMatrix<f64>) -> Vec<usize> {
    let mut pair = vec![usize::MAX; strength.nrows()];
    let mut count = 0;
    for (row, links) in strength.row_iter().enumerate() {
        if pair[row] != usize::MAX {
            continue;
        }
        let neighbours = || {
            let all = links.col_indices().iter().copied().zip(links.values().iter().copied());
            all.filter(|&(other, _)| other != row)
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
