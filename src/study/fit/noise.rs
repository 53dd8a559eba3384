//! What the residuals of one channel say about its errors.

use std::ops::Range;

/// A channel with fewer readings cannot tell its own variance.
const FEW_READINGS: usize = 10;
/// Errors are independent enough if no more than this many readings hold as much as one.
const SHORT_MEMORY: f64 = 4.0;

/// The residuals of one channel, which are in units of its uncertainty and in order of time.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub rows: Range<usize>,
    /// Whether the user gave the uncertainty.
    pub is_stated: bool,
    /// A further factor on its residuals.
    pub weight: f64,
}

/// Errors that are partly independent, and partly fade from one reading to the next: those k
/// readings apart have the correlation `neighbours` × `decay`^(k − 1).
#[derive(Clone, Copy, Debug)]
pub(super) struct Noise {
    variance: f64,
    neighbours: f64,
    decay: f64,
}

impl Noise {
    /// The noise with the mean square of `residuals`, their correlation between neighbours, and the
    /// sum of their correlations up to the first that is not positive. No mean is taken out, for a
    /// channel that is off throughout has one error and not many.
    pub fn of(residuals: &[f64]) -> Self {
        let product = |lag: usize| -> f64 {
            residuals.iter().zip(residuals.iter().skip(lag)).map(|(a, b)| a * b).sum()
        };
        let squares = product(0);
        let variance = squares / residuals.len().max(1) as f64;
        // Long lags are sampled, so that a long record takes n log n and not n² operations.
        let stride = |lag: usize| 1 + lag / 16;
        let lags = std::iter::successors(Some(1), |&lag| Some(lag + stride(lag)));
        let terms = lags.map(|lag| stride(lag) as f64 * product(lag) / squares);
        let terms: Vec<f64> = terms.take_while(|&term| term > 0.0).collect();
        let Some(&neighbours) = terms.first() else {
            return Self { variance, neighbours: 0.0, decay: 0.0 };
        };
        let decay = (1.0 - neighbours / terms.iter().sum::<f64>()).max(neighbours);
        Self { variance, neighbours, decay }
    }

    /// The noise of a `series` of `residuals` to which `leverage` keys have been fitted, and which are
    /// therefore smaller than the errors.
    pub fn after_fit(series: &Series, residuals: &[f64], leverage: f64) -> Self {
        let (noise, count) = (Self::of(residuals), residuals.len());
        let absorbed = (leverage * noise.memory() / count as f64).min(0.75);
        let variance = noise.variance / (1.0 - absorbed);
        let least = series.weight.powi(2);
        if variance >= least || !series.is_stated && count >= FEW_READINGS {
            return Self { variance, ..noise };
        }
        // What is missing from the uncertainty is taken as independent.
        Self { variance: least, neighbours: variance / least * noise.neighbours, ..noise }
    }

    /// How many readings hold as much as one independent reading.
    fn memory(self) -> f64 {
        1.0 + 2.0 * self.neighbours / (1.0 - self.decay)
    }

    /// The covariance matrix of the errors, times `vector`.
    pub fn covariance_times(self, vector: &[f64]) -> Vec<f64> {
        let mut product = vector.to_vec();
        let fade = |sum: f64, (product, value): (&mut f64, &f64)| {
            *product += self.neighbours * sum;
            self.decay * sum + value
        };
        product.iter_mut().zip(vector).fold(0.0, fade);
        product.iter_mut().zip(vector).rev().fold(0.0, fade);
        product.iter().map(|value| self.variance * value).collect()
    }
}

/// The variance of independent errors that would hide as much as `residuals` do. A change of one
/// standard error in a key changes the sum of squares by about this much.
pub(super) fn effective_variance(all: &[Series], residuals: &[f64]) -> f64 {
    let share = |series: &Series| {
        let noise = Noise::of(&residuals[series.rows.clone()]);
        let count = series.rows.len() as f64;
        noise.variance * noise.memory().min(count) * count
    };
    all.iter().map(share).sum::<f64>() / residuals.len() as f64
}

/// Whether `residuals` are mostly noise, so that each reading adds to what is known.
pub(super) fn are_independent(all: &[Series], residuals: &[f64]) -> bool {
    let mean_square =
        residuals.iter().map(|residual| residual * residual).sum::<f64>() / residuals.len() as f64;
    effective_variance(all, residuals) <= SHORT_MEMORY * mean_square
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::fit::tests::Gaussian;

    #[test]
    fn an_autoregression_has_the_memory_that_theory_gives() {
        for correlation in [0.0, 0.5, 0.9] {
            let noise = Noise::of(&Gaussian::new(2).autoregression(correlation, 50_000));
            let exact = (1.0 + correlation) / (1.0 - correlation);
            assert!((noise.memory() / exact - 1.0).abs() < 0.15, "{noise:?}");
            assert!((noise.variance - 1.0).abs() < 0.05, "{noise:?}");
        }
    }

    #[test]
    fn the_covariance_is_that_of_the_stated_correlations() {
        let noise = Noise { variance: 2.0, neighbours: 0.25, decay: 0.5 };
        assert_eq!(noise.covariance_times(&[0.0, 1.0, 0.0, 0.0]), [0.5, 2.0, 0.5, 0.25]);
    }

    #[test]
    fn noise_is_independent_but_not_on_top_of_an_offset() {
        let series = [Series { rows: 0..100, is_stated: false, weight: 1.0 }];
        let noise = Gaussian::new(5).autoregression(0.0, 100);
        assert!(are_independent(&series, &noise));
        assert!(!are_independent(&series, &Vec::from_iter(noise.iter().map(|error| error + 1.0))));
    }

    #[test]
    fn residuals_of_zero_are_no_noise() {
        let series = [Series { rows: 0..20, is_stated: false, weight: 1.0 }];
        assert_eq!(effective_variance(&series, &[0.0; 20]), 0.0);
    }
}
