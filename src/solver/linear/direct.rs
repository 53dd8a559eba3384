//! Exact solutions by faer: of the coarsest problem, and of a whole system when iteration fails.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::lu::partial_pivoting::factor;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Mat, MatMut, Par};

use super::block::{Block, Vector};
use super::matrix::Matrix;

/// A dense factorisation that is refreshed and used without allocating.
pub(super) struct DenseLu<const N: usize> {
    factors: Mat<f64>,
    row_scales: Vec<Block<N>>,
    order: Vec<usize>,
    inverse_order: Vec<usize>,
    scratch: MemBuffer,
}

impl<const N: usize> DenseLu<N> {
    pub fn new(rows: usize) -> Self {
        let size = N * rows;
        let need: StackReq =
            factor::lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, Default::default());
        Self {
            factors: Mat::zeros(size, size),
            row_scales: vec![Block::ZERO; rows],
            order: vec![0; size],
            inverse_order: vec![0; size],
            scratch: MemBuffer::new(need),
        }
    }

    pub fn factorise(&mut self, matrix: &Matrix<N>) {
        self.factors.fill(0.0);
        matrix.for_each_number(&mut |row, column, value| self.factors[(row, column)] = value);
        self.row_scales
            .iter_mut()
            .enumerate()
            .for_each(|(row, scale)| *scale = matrix.row_scale(row));
        let (factors, stack) = (self.factors.as_mut(), MemStack::new(&mut self.scratch));
        factor::lu_in_place(
            factors,
            &mut self.order,
            &mut self.inverse_order,
            Par::Seq,
            stack,
            Default::default(),
        );
    }

    /// Plain substitution: at this size, a call to a blocked kernel costs more than the sums.
    pub fn solve(&self, right: &[Vector<N>], solution: &mut [Vector<N>]) {
        let solution = solution.as_flattened_mut();
        for (value, &row) in solution.iter_mut().zip(&self.order) {
            *value = (self.row_scales[row / N] * right[row / N])[row % N];
        }
        for pivot in 0..solution.len() {
            let (known, column) = (solution[pivot], &self.factors.col_as_slice(pivot)[pivot + 1..]);
            solution[pivot + 1..]
                .iter_mut()
                .zip(column)
                .for_each(|(value, lower)| *value -= lower * known);
        }
        for pivot in (0..solution.len()).rev() {
            let column = self.factors.col_as_slice(pivot);
            let known = solution[pivot] / column[pivot];
            solution[pivot] = known;
            solution[..pivot]
                .iter_mut()
                .zip(column)
                .for_each(|(value, upper)| *value -= upper * known);
        }
    }
}

/// Solves by a sparse LU factorisation, and says whether that worked. It is slow, and allocates.
pub(super) fn solve_sparse<const N: usize>(
    matrix: &Matrix<N>,
    right: &[Vector<N>],
    solution: &mut [Vector<N>],
) -> bool {
    let size = N * right.len();
    let mut triplets = Vec::new();
    matrix
        .for_each_number(&mut |row, column, value| triplets.push(Triplet::new(row, column, value)));
    if triplets.iter().any(|triplet| !triplet.val.is_finite()) {
        return false;
    }
    let sparse = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &triplets);
    let Some(factors) = sparse.ok().and_then(|sparse| sparse.sp_lu().ok()) else { return false };
    solution
        .iter_mut()
        .enumerate()
        .for_each(|(row, value)| *value = matrix.row_scale(row) * right[row]);
    factors.solve_in_place(MatMut::from_column_major_slice_mut(
        solution.as_flattened_mut(),
        size,
        1,
    ));
    solution.as_flattened().iter().all(|value| value.is_finite())
}
