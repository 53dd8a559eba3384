//! The preconditioner: a correction from coarser problems, and then an incomplete factorisation.
//!
//! The factorisation is nearly exact along the wall's normal, but is slow to carry pressure, which
//! is almost elliptic, along the wall. Aggregation multigrid does that, at a cost in proportion to
//! the number of cells.

use super::aggregation::{Aggregation, Couplings};
use super::block::{Vector, add_scaled};
use super::direct::DenseLu;
use super::ilu::Ilu;
use super::matrix::{LONGEST_ROW, Matrix, Pattern};
use super::quad::SharedVector;
use crate::lanes::array;
use crate::parallel;

/// A problem of at most this many rows is solved exactly.
const COARSEST: usize = 20;
/// A problem of at most this many rows gains too little from a second cycle: on the first coarse level, on
/// the second, and on any below. Those would be visited very often, and are too small for many threads.
const ONE_CYCLE: [usize; 3] = [300, 300, 1000];
/// A correction that is constant over each aggregate is too stiff, by a factor of up to 2.
const OVER_CORRECTION: f64 = 1.5;

/// An approximate inverse of one matrix.
pub(super) struct Multigrid<const N: usize> {
    ilu: Ilu<N>,
    coarse: Option<Box<Coarse<N>>>,
    /// What the coarse correction leaves of the right-hand side.
    remainder: SharedVector<N>,
}

struct Coarse<const N: usize> {
    aggregation: Aggregation<N>,
    matrix: Matrix<N>,
    solver: CoarseSolver<N>,
    right: Vec<Vector<N>>,
    solution: Vec<Vector<N>>,
    /// The solution in single precision. Once it is found, both are multiplied by [`OVER_CORRECTION`].
    correction: SharedVector<N>,
}

enum CoarseSolver<const N: usize> {
    Exact(DenseLu<N>),
    /// One cycle, or two with room for the second's right-hand side and result.
    Cycles(Multigrid<N>, Option<[Vec<Vector<N>>; 2]>),
}

impl<const N: usize> Multigrid<N> {
    /// Without `couplings` there is no coarse correction.
    pub fn new(pattern: &Pattern, couplings: Option<Couplings>) -> Self {
        Self::at_level(0, pattern, couplings)
    }

    /// The finest `level` is 0.
    fn at_level(level: usize, pattern: &Pattern, couplings: Option<Couplings>) -> Self {
        let zeros = |rows: usize| vec![[0.0; N]; rows];
        let coarse = couplings.map(|couplings| Aggregation::new(pattern, couplings));
        // Around the hub of a vast fan, one aggregate may touch too many others.
        let coarse = coarse.filter(|(_, coarse, _)| coarse.longest_row() <= LONGEST_ROW);
        let coarse = coarse.map(|(aggregation, coarse, couplings)| {
            let rows = coarse.rows();
            let solver = if rows <= COARSEST {
                CoarseSolver::Exact(DenseLu::new(rows))
            } else {
                // Only a body in many separate pieces stops getting coarser.
                let couplings = (2 * rows <= pattern.rows()).then_some(couplings);
                let second = (rows > ONE_CYCLE[level.min(2)]).then(|| [zeros(rows), zeros(rows)]);
                CoarseSolver::Cycles(Self::at_level(level + 1, &coarse, couplings), second)
            };
            Box::new(Coarse {
                correction: SharedVector::new(rows),
                aggregation,
                matrix: Matrix::new(coarse),
                solver,
                right: zeros(rows),
                solution: zeros(rows),
            })
        });
        Self { ilu: Ilu::new(pattern), coarse, remainder: SharedVector::new(pattern.rows()) }
    }

    pub fn factorise(&mut self, matrix: &Matrix<N>) {
        self.ilu.factorise(matrix);
        if let Some(coarse) = &mut self.coarse {
            coarse.aggregation.restrict_matrix(matrix, &mut coarse.matrix);
            match &mut coarse.solver {
                CoarseSolver::Exact(lu) => lu.factorise(&coarse.matrix),
                CoarseSolver::Cycles(multigrid, _) => multigrid.factorise(&coarse.matrix),
            }
        }
    }

    /// `solution` ≈ the matrix's inverse times `right`.
    pub fn apply(&mut self, right: &[Vector<N>], solution: &mut [Vector<N>]) {
        let remainder = self.remainder.share();
        let Some(coarse) = &mut self.coarse else {
            parallel::for_each_range(0..right.len(), parallel::GRAIN, &|rows| {
                rows.for_each(|row| remainder.set(row, array(0.0, |i| right[row][i] as f32)));
            });
            self.ilu.solve(remainder);
            return parallel::for_each(solution, move |row, value| {
                *value = remainder.get(row).map(f64::from)
            });
        };
        coarse.aggregation.restrict(right, &mut coarse.right, remainder);
        coarse.solve();
        let correction = coarse.correction.share();
        parallel::for_each(&mut coarse.solution, move |row, value| {
            *value = array(0.0, |i| OVER_CORRECTION * value[i]);
            correction.set(row, array(0.0, |i| value[i] as f32));
        });
        coarse.aggregation.subtract_product(correction, remainder);
        self.ilu.solve(remainder);
        let (aggregate, correction) = (&coarse.aggregation.aggregate[..], &coarse.solution[..]);
        parallel::for_each(solution, move |row, value| {
            let (own, shared) = (remainder.get(row), correction[aggregate[row] as usize]);
            *value = array(0.0, |i| f64::from(own[i]) + shared[i]);
        });
    }
}

impl<const N: usize> Coarse<N> {
    fn solve(&mut self) {
        let Self { matrix, solver, right, solution, .. } = self;
        match solver {
            CoarseSolver::Exact(lu) => lu.solve(right, solution),
            CoarseSolver::Cycles(multigrid, second) => {
                multigrid.apply(right, solution);
                let Some([remainder, correction]) = second else { return };
                matrix.subtract(right, solution, remainder);
                multigrid.apply(remainder, correction);
                parallel::for_each(solution, |row, value| {
                    *value = add_scaled(*value, 1.0, correction[row])
                });
            }
        }
    }
}
