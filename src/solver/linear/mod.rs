//! The linear systems of Newton's method: GMRES, preconditioned from the left.
//!
//! From the left, what GMRES minimises is an estimate of the error in the unknowns
//! themselves. That has a scale of its own, which the residuals of the balances do not.
//! Where the preconditioner has shown itself good, that estimate is added at the end, which gains
//! almost as much as another iteration and costs nothing.

mod aggregation;
mod block;
mod direct;
mod ilu;
mod matrix;
mod multigrid;
mod quad;
mod strips;
#[cfg(test)]
mod tests;
mod tiling;

pub(crate) use aggregation::Couplings;
pub(crate) use block::{Block, Packed, Vector, add_scaled};
pub(crate) use matrix::{Matrix, Pattern, off_diagonal};

use crate::lanes::fastest;
use crate::parallel;
use multigrid::Multigrid;

/// GMRES restarts after this many iterations.
const BASIS: usize = 8;
/// After this many restarts a direct factorisation takes over.
const RESTARTS: usize = 10;
/// So it does after a cycle that leaves this share of its error.
const STAGNATION: f64 = 0.95;
/// An error that iterations have left shrinks this many times more slowly than those before it.
const CAUTION: f64 = 2.0;

/// How far a solve goes.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    /// The share of the error that may be left.
    pub reduction: f64,
    /// The first two cycles aim at this share of that, which is never worth a direct factorisation.
    pub depth: f64,
    /// The most rows for which such a factorisation is tried, if iteration fails.
    pub direct_limit: usize,
}

pub(crate) struct LinearSolver<const N: usize> {
    pub matrix: Matrix<N>,
    pub solution: Vec<Vector<N>>,
    preconditioner: Multigrid<N>,
    /// The Krylov vectors. They are not normalised, which spares a pass over each.
    basis: Vec<Vec<Vector<N>>>,
    product: Vec<Vector<N>>,
    /// The share of an error that is left once the preconditioner's estimate of it is taken away, as
    /// far as iterations with this matrix have shown; at most 1.
    contraction: f64,
}

impl<const N: usize> LinearSolver<N> {
    pub fn new(pattern: Pattern, couplings: Option<Couplings>) -> Self {
        let zeros = || vec![[0.0; N]; pattern.rows()];
        Self {
            solution: zeros(),
            basis: (0..=BASIS).map(|_| zeros()).collect(),
            product: zeros(),
            contraction: 1.0,
            preconditioner: Multigrid::new(&pattern, couplings),
            matrix: Matrix::new(pattern),
        }
    }

    /// Brings the preconditioner up to date with the matrix.
    pub fn factorise(&mut self) {
        self.preconditioner.factorise(&self.matrix);
        self.contraction = 1.0;
    }

    /// The preconditioner's estimate of the solution, with which [`Self::solve`] starts.
    pub fn estimate(&mut self, right: &[Vector<N>]) -> &[Vector<N>] {
        self.preconditioner.apply(right, &mut self.basis[0]);
        &self.basis[0]
    }

    /// Solves for the `right`-hand side of the last estimate, until the error, in the norm whose
    /// squared `weights` are given, has fallen far enough. Returns the number of iterations.
    pub fn solve(
        &mut self,
        right: &[Vector<N>],
        weights: &[Vector<N>],
        Aim { reduction, depth, direct_limit }: Aim,
    ) -> Option<u64> {
        let (mut iterations, mut target) = (0, None);
        for restart in 0..RESTARTS {
            if restart > 0 {
                self.matrix.subtract(right, &self.solution, &mut self.product);
                self.preconditioner.apply(&self.product, &mut self.basis[0]);
            }
            let size = inner_products(&self.basis[0], &self.basis[..1], weights)[0].sqrt();
            let target = *target.get_or_insert(reduction * size);
            let aim = if restart < 2 { depth * target } else { target };
            let (count, error) = self.cycle(weights, size, aim, restart > 0);
            iterations += count as u64;
            if error <= if restart == 0 { aim } else { target } {
                return Some(iterations);
            }
            if !error.is_finite() || error > STAGNATION * size {
                break;
            }
        }
        let solved = right.len() <= direct_limit
            && direct::solve_sparse(&self.matrix, right, &mut self.solution);
        solved.then_some(iterations)
    }

    /// One cycle of GMRES from a first vector of this `size`: its iterations, and the error left.
    fn cycle(&mut self, weights: &[Vector<N>], size: f64, target: f64, add: bool) -> (usize, f64) {
        let mut sizes = [size; BASIS + 1];
        let mut least_squares = LeastSquares::new(size);
        let mut count = 0;
        while count < BASIS && self.contraction * least_squares.error(count) > target {
            let (known, rest) = self.basis.split_at_mut(count + 1);
            let next = &mut rest[0];
            self.matrix.multiply(&known[count], &mut self.product);
            self.preconditioner.apply(&self.product, next);
            let mut column = inner_products(next, known, weights);
            let shares: [f64; BASIS + 1] =
                std::array::from_fn(|i| -column[i] / (sizes[i] * sizes[i]));
            add_combination(next, true, known, &shares);
            sizes[count + 1] = inner_products(&rest[0], &rest[..1], weights)[0].sqrt();
            (0..=count).for_each(|i| column[i] /= sizes[i] * sizes[count]);
            column[count + 1] = sizes[count + 1] / sizes[count];
            // What the estimate leaves of this vector is the column, less the vector itself.
            let left =
                column.iter().enumerate().map(|(i, part)| (part - f64::from(i == count)).powi(2));
            self.contraction = (CAUTION * left.sum::<f64>().sqrt()).min(1.0);
            least_squares.push(count, column);
            count += 1;
        }
        let (mut shares, error) = (least_squares.solve(count), least_squares.error(count));
        let adds_estimate = self.contraction < 1.0 && error > 0.0;
        if adds_estimate {
            shares = add_scaled(shares, 1.0, least_squares.remainder(count));
        }
        shares.iter_mut().zip(sizes).for_each(|(share, size)| *share /= size);
        let used = &self.basis[..count + usize::from(adds_estimate)];
        add_combination(&mut self.solution, add, used, &shares);
        (count, self.contraction * error)
    }
}

/// The weighted inner product of `vector` with each of `others`.
fn inner_products<const N: usize>(
    vector: &[Vector<N>],
    others: &[Vec<Vector<N>>],
    weights: &[Vector<N>],
) -> [f64; BASIS + 1] {
    let part = |rows: std::ops::Range<usize>| {
        let mut products = [0.0; BASIS + 1];
        for (product, other) in products.iter_mut().zip(others) {
            let terms =
                vector[rows.clone()].iter().zip(&other[rows.clone()]).zip(&weights[rows.clone()]);
            let sum = terms.fold([0.0; N], |s, ((a, b), w)| {
                std::array::from_fn(|i| s[i] + a[i] * b[i] * w[i])
            });
            *product = sum.iter().sum();
        }
        products
    };
    parallel::reduce(0..vector.len(), &part, &|a, b| std::array::from_fn(|i| a[i] + b[i]))
}

/// Σ `shares` · `vectors`, added to `sum` or put in its place.
fn add_combination<const N: usize>(
    sum: &mut [Vector<N>],
    add: bool,
    vectors: &[Vec<Vector<N>>],
    shares: &[f64],
) {
    parallel::for_each_piece(sum, &|rows, sum| {
        let sum = sum.as_flattened_mut();
        if !add {
            sum.fill(0.0);
        }
        for (vector, share) in vectors.iter().zip(shares) {
            let terms = sum.iter_mut().zip(vector[rows.clone()].as_flattened());
            fastest!(|_| terms.for_each(|(sum, value)| *sum += share * value));
        }
    });
}

/// The small least-squares problem of GMRES, kept triangular by Givens rotations.
struct LeastSquares {
    columns: [[f64; BASIS + 1]; BASIS],
    rotations: [[f64; 2]; BASIS],
    right: [f64; BASIS + 1],
}

impl LeastSquares {
    fn new(size: f64) -> Self {
        let mut right = [0.0; BASIS + 1];
        right[0] = size;
        Self { columns: [[0.0; BASIS + 1]; BASIS], rotations: [[0.0; 2]; BASIS], right }
    }

    fn error(&self, count: usize) -> f64 {
        self.right[count].abs()
    }

    fn push(&mut self, index: usize, mut column: [f64; BASIS + 1]) {
        let rotate = |values: &mut [f64; BASIS + 1], i: usize, [cos, sin]: [f64; 2]| {
            (values[i], values[i + 1]) =
                (cos * values[i] + sin * values[i + 1], cos * values[i + 1] - sin * values[i]);
        };
        (0..index).for_each(|i| rotate(&mut column, i, self.rotations[i]));
        let size = column[index].hypot(column[index + 1]);
        self.rotations[index] = [column[index] / size, column[index + 1] / size];
        rotate(&mut column, index, self.rotations[index]);
        rotate(&mut self.right, index, self.rotations[index]);
        self.columns[index] = column;
    }

    /// What the solution leaves of the first vector, as shares of the normalised basis.
    fn remainder(&self, count: usize) -> [f64; BASIS + 1] {
        let mut shares = [0.0; BASIS + 1];
        shares[count] = self.right[count];
        for (i, [cos, sin]) in self.rotations[..count].iter().enumerate().rev() {
            (shares[i], shares[i + 1]) = (-sin * shares[i + 1], cos * shares[i + 1]);
        }
        shares
    }

    fn solve(&self, count: usize) -> [f64; BASIS + 1] {
        let mut shares = self.right;
        shares[count] = 0.0;
        for i in (0..count).rev() {
            shares[i] /= self.columns[i][i];
            (0..i).for_each(|k| shares[k] -= self.columns[i][k] * shares[i]);
        }
        shares
    }
}
