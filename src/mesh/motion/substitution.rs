//! Solving with a Cholesky factor, for the displacements in x and y together.
//!
//! faer's own solve takes one thread, and is slow on blocks as small as most of these. Here the
//! factor's elimination tree is cut into branches, which threads share, and the trunk that they join.
//! The cuts depend on the factor alone.

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use wide::f64x2;

use crate::lanes::fastest;
use crate::mesh::plane::Point;
use crate::parallel;

/// A branch holds at most this share of the factor's numbers.
const BRANCH_SHARE: f64 = 0.1;
/// But one of this many numbers is not worth cutting.
const SMALL_BRANCH: usize = 20_000;

#[derive(Default)]
pub(super) struct Substitution {
    trunk: Part,
    branches: Vec<Part>,
}

/// One of the values of the trunk, which is part 0, or of a branch.
#[derive(Clone, Copy)]
pub(super) struct Place {
    part: u32,
    value: u32,
}

/// Some supernodes, with a copy of all the rows that they touch.
#[derive(Default)]
struct Part {
    supernodes: Vec<Supernode>,
    /// For each supernode, the rows below its own, as places among the values.
    below: Vec<u32>,
    /// Its own rows, and then those of the trunk that it touches.
    values: Vec<f64x2>,
    own_rows: Vec<u32>,
    trunk_places: Vec<u32>,
    /// One supernode's rows, side by side.
    scratch: Vec<f64x2>,
}

/// Neighbouring columns of the factor that have the same rows, stored as one dense block.
struct Supernode {
    first_number: usize,
    first_place: u32,
    first_below: u32,
    width: u32,
    height: u32,
}

impl Substitution {
    pub fn new(factor: &SymbolicSupernodalCholesky<usize>) -> Self {
        let owners = owners(factor);
        let mut parts: Vec<Part> = Vec::new();
        parts.resize_with(owners.iter().max().map_or(1, |last| last + 1), Part::default);
        let (mut places, mut last) = (vec![0; factor.nrows()], vec![0; parts.len()]);
        let columns = |index: usize| factor.supernode_begin()[index]..factor.supernode_end()[index];
        for (index, &owner) in owners.iter().enumerate() {
            for row in columns(index) {
                places[row] = parts[owner].own_rows.len() as u32;
                parts[owner].own_rows.push(row as u32);
            }
            last[owner] = index;
        }
        for (index, &owner) in owners.iter().enumerate() {
            // All the trunk's rows that a branch touches lie below its root.
            let (part, below) = (&mut parts[owner], factor.supernode(index).pattern());
            let (end, outside) =
                (columns(last[owner]).end, factor.supernode(last[owner]).pattern());
            part.supernodes.push(Supernode {
                first_number: factor.col_ptr_for_val()[index],
                first_place: places[columns(index).start],
                first_below: part.below.len() as u32,
                width: columns(index).len() as u32,
                height: (columns(index).len() + below.len()) as u32,
            });
            part.below.extend(below.iter().map(|&row| match row < end {
                true => places[row],
                false => {
                    (part.own_rows.len() + outside.partition_point(|&other| other < row)) as u32
                }
            }));
            if index == last[owner] {
                part.trunk_places = outside.iter().map(|&row| places[row]).collect();
                part.values = vec![f64x2::ZERO; part.own_rows.len() + outside.len()];
                let tallest = part.supernodes.iter().map(|supernode| supernode.height).max();
                part.scratch = vec![f64x2::ZERO; tallest.unwrap_or(0) as usize];
            }
        }
        Self { trunk: parts.remove(0), branches: parts }
    }

    /// Solves L Lᵀ x = `right`, where L has these `numbers`.
    pub fn solve(&mut self, numbers: &[f64], right: &(dyn Fn(usize) -> Point + Sync)) {
        let Self { trunk, branches } = self;
        parallel::for_each_job(branches, &|branch| {
            branch.fill(right);
            fastest!(|_| branch.forward(numbers));
        });
        trunk.fill(right);
        for branch in &*branches {
            let changes = branch.trunk_places.iter().zip(&branch.values[branch.own_rows.len()..]);
            changes.for_each(|(&place, &change)| trunk.values[place as usize] += change);
        }
        fastest!(|_| {
            trunk.forward(numbers);
            trunk.backward(numbers);
        });
        parallel::for_each_job(branches, &|branch| {
            let copies =
                branch.values[branch.own_rows.len()..].iter_mut().zip(&branch.trunk_places);
            copies.for_each(|(copy, &place)| *copy = trunk.values[place as usize]);
            fastest!(|_| branch.backward(numbers));
        });
    }

    /// Where each row has its value.
    pub fn places(&self) -> impl Iterator<Item = (usize, Place)> {
        (0..).zip([&self.trunk].into_iter().chain(&self.branches)).flat_map(|(part, own)| {
            (0..).zip(&own.own_rows).map(move |(value, &row)| (row as usize, Place { part, value }))
        })
    }

    /// In the last solution.
    #[inline]
    pub fn value(&self, Place { part, value }: Place) -> Point {
        let part =
            part.checked_sub(1).map_or(&self.trunk, |branch| &self.branches[branch as usize]);
        part.values[value as usize].to_array()
    }
}

/// For each supernode, the number of its branch from 1, or 0 in the trunk.
fn owners(factor: &SymbolicSupernodalCholesky<usize>) -> Vec<usize> {
    let (count, starts) = (factor.n_supernodes(), factor.col_ptr_for_val());
    let parent = |index: usize| {
        let &row = factor.supernode(index).pattern().first()?;
        Some(factor.supernode_end().partition_point(|&end| end <= row))
    };
    let mut sizes = vec![0; count];
    for index in 0..count {
        sizes[index] += starts[index + 1] - starts[index];
        parent(index).into_iter().for_each(|parent| sizes[parent] += sizes[index]);
    }
    let most = SMALL_BRANCH.max((BRANCH_SHARE * factor.len_val() as f64) as usize);
    let (mut owners, mut branches) = (vec![0; count], 0);
    for index in (0..count).rev().filter(|&index| sizes[index] <= most) {
        owners[index] = parent(index).map_or(0, |parent| owners[parent]);
        if owners[index] == 0 {
            branches += 1;
            owners[index] = branches;
        }
    }
    owners
}

impl Part {
    fn fill(&mut self, right: &dyn Fn(usize) -> Point) {
        let (own, copies) = self.values.split_at_mut(self.own_rows.len());
        own.iter_mut()
            .zip(&self.own_rows)
            .for_each(|(value, &row)| *value = right(row as usize).into());
        copies.fill(f64x2::ZERO);
    }

    #[inline(always)]
    fn forward(&mut self, numbers: &[f64]) {
        for supernode in &self.supernodes {
            let (block, below) = supernode.of(numbers, &self.below);
            let first = supernode.first_place as usize;
            let own = &mut self.values[first..first + supernode.width as usize];
            let sums = &mut self.scratch[..supernode.height as usize];
            sums.fill(f64x2::ZERO);
            for (j, (value, column)) in own.iter_mut().zip(block).enumerate() {
                let known = (*value - sums[j]) / column[j];
                *value = known;
                sums[j + 1..]
                    .iter_mut()
                    .zip(&column[j + 1..])
                    .for_each(|(sum, &l)| *sum += known * l);
            }
            for (&place, &sum) in below.iter().zip(&sums[supernode.width as usize..]) {
                self.values[place as usize] -= sum;
            }
        }
    }

    #[inline(always)]
    fn backward(&mut self, numbers: &[f64]) {
        for supernode in self.supernodes.iter().rev() {
            let (block, below) = supernode.of(numbers, &self.below);
            let (first, width) = (supernode.first_place as usize, supernode.width as usize);
            let known = &mut self.scratch[..supernode.height as usize];
            for (value, &place) in known[width..].iter_mut().zip(below) {
                *value = self.values[place as usize];
            }
            let own = &mut self.values[first..first + width];
            for (j, (value, column)) in own.iter_mut().zip(block).enumerate().rev() {
                *value = (*value - inner_product(&column[j + 1..], &known[j + 1..])) / column[j];
                known[j] = *value;
            }
        }
    }
}

impl Supernode {
    /// Its columns among the factor's `numbers`, and its rows among those `below`.
    #[inline(always)]
    fn of<'a>(
        &self,
        numbers: &'a [f64],
        below: &'a [u32],
    ) -> (impl ExactSizeIterator<Item = &'a [f64]> + DoubleEndedIterator + use<'a>, &'a [u32]) {
        let (first, width, height) = (self.first_number, self.width as usize, self.height as usize);
        let columns = (0..width).map(move |j| &numbers[first + j * height..][..height]);
        (columns, &below[self.first_below as usize..][..height - width])
    }
}

/// In two sums, so that one addition need not wait for the last.
#[inline(always)]
fn inner_product(column: &[f64], values: &[f64x2]) -> f64x2 {
    let ((pairs, last), (value_pairs, last_value)) =
        (column.as_chunks::<2>(), values.as_chunks::<2>());
    let mut sums =
        [last.first().zip(last_value.first()).map_or(f64x2::ZERO, |(&l, &x)| x * l), f64x2::ZERO];
    for (l, x) in pairs.iter().zip(value_pairs) {
        sums = [sums[0] + x[0] * l[0], sums[1] + x[1] * l[1]];
    }
    sums[0] + sums[1]
}
