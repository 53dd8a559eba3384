//! The residuals near one point.

use nalgebra_sparse::na::{DMatrix, DVector};

/// Added to a matrix's diagonal, as a share of its trace, so that round-off leaves it positive definite.
const ROUND_OFF: f64 = 1e-14;

/// Residuals r, and their slopes J: a row for each reading, and a column for each key.
#[derive(Clone, Debug)]
pub(super) struct Linearisation {
    pub residuals: DVector<f64>,
    pub jacobian: DMatrix<f64>,
}

impl Linearisation {
    /// JᵀJ
    pub fn curvature(&self) -> DMatrix<f64> {
        self.jacobian.tr_mul(&self.jacobian)
    }

    /// Jᵀr
    pub fn gradient(&self) -> DVector<f64> {
        self.jacobian.tr_mul(&self.residuals)
    }

    /// The residuals to expect after a `step`.
    pub fn after(&self, step: &DVector<f64>) -> DVector<f64> {
        &self.residuals + &self.jacobian * step
    }
}

/// `curvature` with `damping` added to its diagonal.
pub(super) fn damped(curvature: &DMatrix<f64>, damping: f64) -> DMatrix<f64> {
    let size = curvature.nrows();
    curvature + DMatrix::identity(size, size) * damping.max(ROUND_OFF * curvature.trace())
}
