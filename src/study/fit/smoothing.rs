//! A penalty on the curvature of tables whose values are fitted, and the choice of its weight.

use nalgebra_sparse::na::{Cholesky, DMatrix, DVector, Dyn};

use super::linear::{Linearisation, damped};

/// Weights are tried in half decades, over these about the one at which the penalty and the data are
/// equally stiff.
const TRIED: std::ops::RangeInclusive<i32> = -20..=8;
/// Rounds in which the weight and the corners are found in turn.
const ROUNDS: usize = 8;
/// The straightest part of a table is at most this many times as stiff as an average one.
const MOST_STIFFNESS: f64 = 100.0;

/// A row of a table whose value is a key of the fit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub key: usize,
    /// The row's time, or its place along the table's other axis.
    pub position: f64,
}

/// The penalty `weight` × Σ `stiffness` × bend², where a bend is a second difference along a table.
#[derive(Clone, Debug)]
pub(super) struct Smoothing {
    /// Gives the bends from the keys.
    differences: DMatrix<f64>,
    stiffness: DVector<f64>,
    pub weight: f64,
    is_automatic: bool,
}

impl Smoothing {
    /// For `tables` among so many `keys`. Without a `weight`, it is chosen from the data.
    pub fn new(tables: &[Vec<Knot>], keys: usize, weight: Option<f64>) -> Self {
        let triples = tables.iter().flat_map(|knots| {
            let length = knots[knots.len() - 1].position - knots[0].position;
            knots.windows(3).map(move |triple| (triple, length / (knots.len() - 1) as f64))
        });
        let mut differences = DMatrix::zeros(triples.clone().count(), keys);
        for (row, (triple, spacing)) in triples.enumerate() {
            // The change of slope, scaled so that the squares add up to the integral of the curvature's.
            let [before, after] =
                [0, 1].map(|i| (triple[i + 1].position - triple[i].position) / spacing);
            let factors = [1.0 / before, -1.0 / before - 1.0 / after, 1.0 / after];
            for (knot, factor) in triple.iter().zip(factors) {
                differences[(row, knot.key)] = factor / (0.5 * (before + after)).sqrt();
            }
        }
        let stiffness = DVector::repeat(differences.nrows(), 1.0);
        Self {
            differences,
            stiffness,
            weight: weight.unwrap_or(0.0),
            is_automatic: weight.is_none(),
        }
    }

    /// Whether there is anything to smooth.
    pub fn acts(&self) -> bool {
        self.differences.nrows() > 0
    }

    pub fn penalty(&self, point: &DVector<f64>) -> f64 {
        self.weight * (&self.differences * point).map(|bend| bend * bend).dot(&self.stiffness)
    }

    /// The matrix of the penalty as a quadratic form.
    pub fn curvature(&self) -> DMatrix<f64> {
        self.bending() * self.weight
    }

    fn bending(&self) -> DMatrix<f64> {
        self.differences.tr_mul(&(DMatrix::from_diagonal(&self.stiffness) * &self.differences))
    }

    /// Suits the penalty to the data. Where they call for a bend, as at the start or the peak of a
    /// pulse, it gives way: each stiffness is the inverse of the square that its bend is expected to have.
    pub fn adapt(&mut self, linear: &Linearisation, point: &DVector<f64>) {
        if !self.acts() || !self.is_automatic && self.weight == 0.0 {
            return;
        }
        let (curvature, gradient) = (linear.curvature(), linear.gradient());
        self.stiffness.fill(1.0);
        for round in 1..=ROUNDS {
            let bending = self.bending();
            let even = curvature.trace() / bending.trace();
            let weights = match self.is_automatic {
                true => TRIED.map(|n| even * 10f64.powf(f64::from(n) / 2.0)).collect(),
                false => vec![self.weight],
            };
            let estimates = weights.into_iter().filter_map(|weight| {
                let factors = damped(&(&curvature + &bending * weight), 0.0).cholesky()?;
                let step = -factors.solve(&(&gradient + &bending * point * weight));
                let bends = &self.differences * (point + &step);
                let penalty = weight * bends.map(|bend| bend * bend).dot(&self.stiffness);
                let freedom = (linear.residuals.len() + bends.len())
                    .saturating_sub(point.len())
                    .max(1) as f64;
                let variance = (linear.after(&step).norm_squared() + penalty) / freedom;
                let deviance = freedom * variance.ln() + factors.ln_determinant()
                    - bends.len() as f64 * weight.ln();
                deviance.is_finite().then_some(Estimate {
                    weight,
                    factors,
                    bends,
                    variance,
                    deviance,
                })
            });
            let Some(best) = estimates.min_by(|a, b| a.deviance.total_cmp(&b.deviance)) else {
                return;
            };
            self.weight = best.weight;
            if round < ROUNDS {
                self.stiffness = best.stiffness(&self.differences);
            }
        }
    }
}

/// The tables that the linearised residuals give with one weight.
struct Estimate {
    weight: f64,
    /// Of the cost's curvature.
    factors: Cholesky<f64, Dyn>,
    bends: DVector<f64>,
    /// Of a residual.
    variance: f64,
    /// −2 ln of the likelihood of the data, if bends and errors are both drawn from normal
    /// distributions. Its least is the restricted maximum likelihood.
    deviance: f64,
}

impl Estimate {
    fn stiffness(&self, differences: &DMatrix<f64>) -> DVector<f64> {
        let spread = (differences * self.factors.solve(&differences.transpose())).diagonal();
        let squares = self.bends.map(|bend| bend * bend) + spread * self.variance;
        squares.map(|square| (square / squares.mean() + MOST_STIFFNESS.recip()).recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_line_costs_nothing_however_its_rows_are_spaced() {
        let positions = [0.0, 0.1, 2.0, 3.0, 7.0];
        let knots = (0..).zip(positions).map(|(key, position)| Knot { key, position });
        let smoothing = Smoothing::new(&[knots.collect()], 5, Some(1.0));
        let curve = |shape: fn(f64) -> f64| DVector::from_row_slice(&positions.map(shape));
        assert!(smoothing.penalty(&curve(|x| 3.0 - 2.0 * x)) < 1e-20);
        assert!(smoothing.penalty(&curve(|x| x * x)) > 1.0);
    }
}
