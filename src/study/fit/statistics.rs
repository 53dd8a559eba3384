//! How well the data determine the keys. All is in shares of each key's range.

use nalgebra_sparse::na::DMatrix;

use super::linear::{Linearisation, damped};
use super::noise::{Noise, Series, effective_variance};

/// In judging what can be determined, residuals count as no less than a tenth of their uncertainty.
/// Otherwise data made by the model itself would seem to determine even what has no effect.
const LEAST_VARIANCE: f64 = 0.01;
/// A key is undetermined if it owes more than this share of its variance to the bounds. For a key on
/// its own, the 95% interval is then as wide as the range.
const SHARE_OF_BOUNDS: f64 = 1.0 / 16.0;
/// Unless its standard error is below this: the error of the slopes alone ties every key a little to
/// those that are undetermined.
const SMALL_ERROR: f64 = 0.02;
/// Undetermined keys that are correlated more than this make up for one another.
const LINKED: f64 = 0.3;

pub(super) struct Statistics {
    covariance: DMatrix<f64>,
    /// The keys that the data do not determine, in groups that make up for one another.
    pub undetermined: Vec<Vec<usize>>,
}

impl Statistics {
    /// At the least of the cost, where the smoothing's penalty has the matrix `bending`, P.
    ///
    /// With Ω the covariance of the errors and s² their effective variance, that of the keys is
    ///
    /// A⁻¹ (JᵀΩJ + s² P + s⁴ I) A⁻¹, where A = JᵀJ + P + s² I.
    ///
    /// The terms in I say that a key is known to within its range, which keeps every result finite.
    pub fn new(linear: &Linearisation, series: &[Series], bending: &DMatrix<f64>) -> Self {
        let variance = effective_variance(series, linear.residuals.as_slice());
        let curvature = linear.curvature() + bending;
        let bounds = variance.max(LEAST_VARIANCE);
        let factors = damped(&curvature, bounds).cholesky();
        let inverse = factors.expect("damping makes the matrix positive definite").inverse();

        let scatter = series.iter().map(|series| scatter(linear, series, &inverse));
        let scatter = scatter.fold(bending * variance, |sum, term| sum + term);
        let from_bounds = &inverse * &inverse * bounds.powi(2);
        let covariance = &inverse * scatter * &inverse + &from_bounds;

        let is_undetermined = |&key: &usize| {
            let whole = bounds * inverse[(key, key)];
            from_bounds[(key, key)] > SHARE_OF_BOUNDS * whole && whole.sqrt() > SMALL_ERROR
        };
        let undetermined = (0..inverse.nrows()).filter(is_undetermined);
        let undetermined = groups(undetermined, |a, b| correlation(&inverse, a, b).abs() > LINKED);
        Self { covariance, undetermined }
    }

    pub fn standard_error(&self, key: usize) -> f64 {
        self.covariance[(key, key)].max(0.0).sqrt()
    }

    pub fn correlation(&self, first: usize, second: usize) -> f64 {
        correlation(&self.covariance, first, second)
    }

    pub fn covariance(&self, first: usize, second: usize) -> f64 {
        self.covariance[(first, second)]
    }
}

/// One channel's part of JᵀΩJ.
fn scatter(linear: &Linearisation, series: &Series, inverse: &DMatrix<f64>) -> DMatrix<f64> {
    let slopes = linear.jacobian.rows_range(series.rows.clone()).into_owned();
    let leverage = slopes.tr_mul(&slopes).dot(inverse);
    let residuals = &linear.residuals.as_slice()[series.rows.clone()];
    let noise = Noise::after_fit(series, residuals, leverage);
    let columns = slopes.as_slice().chunks(residuals.len());
    let spread = columns.flat_map(|column| noise.covariance_times(column)).collect();
    slopes.tr_mul(&DMatrix::from_vec(slopes.nrows(), slopes.ncols(), spread))
}

fn correlation(covariance: &DMatrix<f64>, first: usize, second: usize) -> f64 {
    let [first, second] = [first.min(second), first.max(second)];
    let scale = (covariance[(first, first)] * covariance[(second, second)]).sqrt();
    if scale > 0.0 { (covariance[(first, second)] / scale).clamp(-1.0, 1.0) } else { 0.0 }
}

/// `keys` in groups, within which a chain of links joins any two.
fn groups(
    keys: impl Iterator<Item = usize>,
    are_linked: impl Fn(usize, usize) -> bool,
) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for key in keys {
        let linked = groups.extract_if(.., |group| group.iter().any(|&own| are_linked(own, key)));
        let mut joined: Vec<usize> = linked.flatten().chain([key]).collect();
        joined.sort_unstable();
        groups.push(joined);
    }
    groups
}
