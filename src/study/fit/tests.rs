//! The search and the statistics, on functions whose answers are known.

use std::convert::Infallible;

use nalgebra_sparse::na::{DMatrix, DVector};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::FitStatus;
use super::linear::Linearisation;
use super::noise::Series;
use super::search::{Differences, Model, Search};
use super::smoothing::{Knot, Smoothing};
use super::statistics::Statistics;

/// Seeded numbers from the standard normal distribution.
pub(super) struct Gaussian(ChaCha8Rng);

impl Gaussian {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn draw(&mut self) -> f64 {
        let [a, b] = [0; 2].map(|_| (f64::from(self.0.next_u32()) + 0.5) / 2f64.powi(32));
        (-2.0 * a.ln()).sqrt() * (std::f64::consts::TAU * b).cos()
    }

    /// A series of variance 1, whose neighbours have this `correlation`.
    pub fn autoregression(&mut self, correlation: f64, count: usize) -> Vec<f64> {
        let (first, fresh) = (self.draw(), (1.0 - correlation * correlation).sqrt());
        let next = |last: &f64| Some(correlation * last + fresh * self.draw());
        std::iter::successors(Some(first), next).take(count).collect()
    }
}

/// Residuals in closed form, in equal channels. A point where one is NaN has failed.
struct Formula<F> {
    residuals: F,
    series: Vec<Series>,
}

impl<F: Fn(&[f64]) -> Vec<f64>> Model for Formula<F> {
    type Halt = Infallible;

    fn series(&self) -> &[Series] {
        &self.series
    }

    fn linearise(
        &mut self,
        at: &DVector<f64>,
        _: Differences,
    ) -> Result<Linearisation, Infallible> {
        let residuals = DVector::from_vec((self.residuals)(at.as_slice()));
        let column = |key: usize| {
            let mut moved = at.clone();
            moved[key] -= 1e-7;
            (&residuals - DVector::from_vec((self.residuals)(moved.as_slice()))) / 1e-7
        };
        let jacobian = DMatrix::from_columns(&Vec::from_iter((0..at.len()).map(column)));
        Ok(Linearisation { residuals, jacobian })
    }

    fn trial(
        &mut self,
        point: &DVector<f64>,
        _: &DVector<f64>,
    ) -> Result<Option<DVector<f64>>, Infallible> {
        let residuals = DVector::from_vec((self.residuals)(point.as_slice()));
        Ok(Some(residuals).filter(|residuals| residuals.sum().is_finite()))
    }
}

fn solve(
    start: &[f64],
    channels: usize,
    tables: &[Vec<Knot>],
    residuals: impl Fn(&[f64]) -> Vec<f64>,
) -> (FitStatus, DVector<f64>, Statistics) {
    let count = residuals(start).len() / channels;
    let series = (0..channels).map(|n| Series {
        rows: n * count..(n + 1) * count,
        is_stated: false,
        weight: 1.0,
    });
    let mut model = Formula { residuals, series: series.collect() };
    let smoothing = Smoothing::new(tables, start.len(), None);
    let mut search = Search::new(DVector::from_row_slice(start), smoothing, 100);
    let Ok((status, linear)) = search.run(&mut model);
    let statistics = Statistics::new(&linear, &model.series, &search.smoothing.curvature());
    (status, search.point, statistics)
}

fn rosenbrock([x, y]: [f64; 2]) -> Vec<f64> {
    vec![1e3 * (y - x * x), 1e2 * (1.0 - x)]
}

#[test]
fn the_search_follows_rosenbrocks_valley_to_its_end() {
    let (status, point, _) =
        solve(&[0.2, 0.75], 1, &[], |u| rosenbrock([4.0 * u[0] - 2.0, 4.0 * u[1] - 2.0]));
    assert_eq!(status, FitStatus::Converged);
    assert!(point.iter().all(|u| (u - 0.75).abs() < 1e-5), "{point}");
}

#[test]
fn a_bound_holds_one_key_while_the_other_finds_its_best() {
    let (status, point, _) = solve(&[0.1, 0.9], 1, &[], |u| rosenbrock([0.5 * u[0], u[1]]));
    assert_eq!((status, point[0]), (FitStatus::Converged, 1.0));
    assert!((point[1] - 0.25).abs() < 0.01, "{point}");
}

#[test]
fn a_failed_trial_shortens_the_step() {
    // From 0.3 the tangent leads far beyond the root, and all beyond 0.45 fails.
    let steep = |u: &[f64]| vec![if u[0] > 0.45 { f64::NAN } else { (u[0] / 0.44).powi(8) - 1.0 }];
    let (status, point, _) = solve(&[0.3], 1, &[], steep);
    assert_eq!(status, FitStatus::Converged);
    assert!((point[0] - 0.44).abs() < 1e-4, "{point}");
}

#[test]
fn a_search_that_ends_against_failures_says_that_it_stalled() {
    let cut = |u: &[f64]| vec![if u[0] > 0.5 { f64::NAN } else { 100.0 * (u[0] - 0.8) }; 60];
    let (status, point, _) = solve(&[0.1], 3, &[], cut);
    assert_eq!(status, FitStatus::Stalled);
    assert!((0.49..=0.5).contains(&point[0]), "{point}");
}

/// The share of 95% intervals that hold the truth, for four channels that rise exponentially.
fn coverage(noise: impl Fn(&mut Gaussian, usize) -> Vec<f64>) -> f64 {
    const TRUTH: [f64; 2] = [0.6, 0.4];
    let curves = |u: &[f64]| -> Vec<f64> {
        let value = |n: usize| {
            let (channel, time) = ((1 + n / 150) as f64, (n % 150) as f64 / 30.0);
            200.0 * u[0] * (1.0 - (-u[1] * channel * time).exp())
        };
        (0..600).map(value).collect()
    };
    let held = (0..300).map(|seed| {
        let mut random = Gaussian::new(seed);
        let errors = (0..4).flat_map(|channel| noise(&mut random, channel));
        let data: Vec<f64> = curves(&TRUTH).iter().zip(errors).map(|(a, b)| a + b).collect();
        let residuals = |u: &[f64]| curves(u).iter().zip(&data).map(|(a, b)| a - b).collect();
        let (_, point, statistics) = solve(&[0.5, 0.5], 4, &[], residuals);
        (0..2)
            .filter(|&i| (point[i] - TRUTH[i]).abs() < 1.96 * statistics.standard_error(i))
            .count()
    });
    held.sum::<usize>() as f64 / 600.0
}

#[test]
fn intervals_hold_the_truth_as_often_as_they_claim() {
    let independent = coverage(|random, _| random.autoregression(0.0, 150));
    let correlated = coverage(|random, _| random.autoregression(0.9, 150));
    let unequal = coverage(|random, channel| {
        (0..150).map(|_| random.draw() * 3f64.powi(channel as i32 - 2)).collect()
    });
    let mixed = coverage(|random, _| {
        random.autoregression(0.9, 150).iter().map(|slow| slow + random.draw()).collect()
    });
    let shares = [independent, correlated, unequal, mixed];
    println!("{shares:?}");
    assert!(shares.iter().all(|share| (0.91..0.98).contains(share)), "{shares:?}");
}

#[test]
fn keys_without_effect_or_that_act_only_together_are_undetermined() {
    let noise = Gaussian::new(3).autoregression(0.0, 100);
    let residuals = |u: &[f64]| {
        let line = |time: f64| (u[0] + u[2] - 0.9) * time + 100.0 * (u[1] - 0.3);
        (0..100).map(|n| line(n as f64) + noise[n]).collect()
    };
    let (_, point, statistics) = solve(&[0.5; 4], 1, &[], residuals);
    assert_eq!(statistics.undetermined, [vec![0, 2], vec![3]]);
    assert!(statistics.correlation(0, 2) < -0.999);
    assert_eq!(point[3], 0.5);
}

#[test]
fn smoothing_finds_a_curve_under_noise_as_large_as_itself() {
    let truth = |n: usize| 0.5 + 0.1 * (n as f64 / 10.0).sin();
    let noise = Gaussian::new(4).autoregression(0.0, 60);
    let residuals = |u: &[f64]| (0..60).map(|n| (u[n] - truth(n)) / 0.07 + noise[n]).collect();
    let knots = (0..60).map(|key| Knot { key, position: key as f64 }).collect();
    let (_, point, _) = solve(&[0.5; 60], 1, &[knots], residuals);
    let error = ((0..60).map(|n| (point[n] - truth(n)).powi(2)).sum::<f64>() / 60.0).sqrt();
    assert!(error < 0.4 * 0.07, "{error}");
}
