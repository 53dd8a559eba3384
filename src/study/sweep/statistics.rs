//! Percentiles of samples, and how much each input drives them.

use nalgebra_sparse::na::{DMatrix, DVector};

/// The value below which a `share` of the rising `sorted` values lies, linear between neighbours.
pub(super) fn percentile(sorted: &[f64], share: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let place = share * last as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

/// A least-squares fit of the ranks of a result to the ranks of the inputs.
pub(super) struct Ranking {
    /// For each input, the standardised rank regression coefficient. Its square is about the share
    /// of the result's variance that the input causes. Unlike a plain rank correlation, it is not
    /// misled by inputs that happen to correlate in a small sample.
    pub coefficients: Vec<f64>,
    /// R²: well below 1 if the result is not monotonic in the inputs.
    pub explained: f64,
}

impl Ranking {
    /// `None` if the samples are too few to tell, or the result never changes.
    pub fn new(inputs: &[Vec<f64>], result: &[f64]) -> Option<Self> {
        if result.len() < inputs.len() + 3 {
            return None;
        }
        let result = standard_ranks(result)?;
        let inputs: Vec<_> = inputs.iter().map(|i| standard_ranks(i)).collect::<Option<_>>()?;
        let count = inputs.len();
        let among_inputs = DMatrix::from_fn(count, count, |i, j| inputs[i].dot(&inputs[j]));
        let with_result = DVector::from_fn(count, |i, _| inputs[i].dot(&result));
        let coefficients = among_inputs.cholesky()?.solve(&with_result);
        let explained = coefficients.dot(&with_result);
        Some(Self { coefficients: coefficients.as_slice().to_vec(), explained })
    }
}

/// The ranks of `values`, with a mean of 0 and a length of 1. Equal values share their ranks.
fn standard_ranks(values: &[f64]) -> Option<DVector<f64>> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |value: f64| {
        let below = sorted.partition_point(|&other| other < value);
        let above = sorted.len() - sorted.partition_point(|&other| other <= value);
        below as f64 - above as f64
    };
    DVector::from_fn(values.len(), |i, _| rank(values[i])).try_normalize(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_linear_between_the_samples() {
        let sorted = [10.0, 20.0, 40.0, 80.0, 160.0];
        let found = [0.0, 0.125, 0.5, 0.875, 1.0].map(|share| percentile(&sorted, share));
        assert_eq!(found, [10.0, 15.0, 40.0, 120.0, 160.0]);
        assert!(percentile(&[], 0.5).is_nan());
    }

    #[test]
    fn one_input_has_spearmans_coefficient() {
        // 1 − 6 Σd²/(n³ − n), with Σd² = 4 and n = 5.
        let ranking = Ranking::new(&[vec![1.0, 2.0, 3.0, 4.0, 5.0]], &[0.2, 0.1, 9.0, 7.0, 1e6]);
        assert!((ranking.unwrap().coefficients[0] - 0.8).abs() < 1e-14);
    }

    #[test]
    fn an_idle_input_gets_no_credit_for_resembling_the_one_that_matters() {
        let (cause, idle) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [2.0, 1.0, 3.0, 4.0, 6.0, 5.0]);
        let result = cause.map(|value: f64| (-value).exp());
        let Ranking { coefficients, explained } =
            Ranking::new(&[idle.into(), cause.into()], &result).unwrap();
        assert!(coefficients[0].abs() < 1e-12 && (coefficients[1] + 1.0).abs() < 1e-12);
        assert!((explained - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_constant_result_has_no_ranking() {
        assert!(Ranking::new(&[vec![1.0, 2.0, 3.0, 4.0, 5.0]], &[300.0; 5]).is_none());
    }
}
