//! Least squares in the unit cube, by the method of Levenberg and Marquardt in a trust region.
//!
//! A general optimiser takes one fixed function. Here the function is renewed between iterations, as
//! the time steps and the weight of the smoothing follow the keys, and a trial may have no value at all.

use nalgebra_sparse::na::{DMatrix, DVector};
use serde::Serialize;

use super::linear::{Linearisation, damped};
use super::noise::{Series, effective_variance};
use super::quadratic::least_in_cube;
use super::smoothing::Smoothing;

/// The first step moves no key by more than this share of its range.
const FIRST_RADIUS: f64 = 0.3;
/// The search has converged when the best step would gain less than this many effective variances.
/// It is then a fifth of a standard error long.
const NEGLIGIBLE_GAIN: f64 = 0.04;
/// It has also converged if no step gains anything, and the best should have gained less than this.
const SMALL_GAIN: f64 = 1.0;
/// Residuals below a thousandth of their uncertainty are as good as none.
const LEAST_VARIANCE: f64 = 1e-6;
/// The least damping, in effective variances. It keeps keys that the data cannot determine in place.
const LEAST_DAMPING: f64 = 0.1;
/// Trials from one point, each at most a third as far as the last.
const MOST_TRIALS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Differences {
    Forward,
    Central,
}

/// Residuals that depend on a point of the unit cube.
pub(super) trait Model {
    /// What ends the search at once.
    type Halt;

    fn series(&self) -> &[Series];

    fn linearise(
        &mut self,
        point: &DVector<f64>,
        differences: Differences,
    ) -> Result<Linearisation, Self::Halt>;

    /// The residuals at `point`, to be compared with those of the last linearisation, which has
    /// `expected` them. `None` if there are none, as when a run burns through.
    fn trial(
        &mut self,
        point: &DVector<f64>,
        expected: &DVector<f64>,
    ) -> Result<Option<DVector<f64>>, Self::Halt>;

    /// The search moves to the point of the last trial.
    fn accept(&mut self) {}
}

/// How a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FitStatus {
    /// No step would improve the fit by more than the noise.
    Converged,
    /// The slopes promise a better fit, but every run in that direction is worse or fails.
    Stalled,
    /// It was still improving after the most iterations allowed.
    IterationLimit,
}

pub(super) struct Search {
    pub point: DVector<f64>,
    pub smoothing: Smoothing,
    pub iterations: usize,
    most_iterations: usize,
    /// No key moves further in one step.
    radius: f64,
}

/// The cost near the search's point: the sum of the squared residuals and the smoothing's penalty.
struct Local<'a> {
    linear: &'a Linearisation,
    curvature: DMatrix<f64>,
    gradient: DVector<f64>,
    cost: f64,
    variance: f64,
}

/// A point to try.
struct Proposal {
    point: DVector<f64>,
    /// The greatest change in a key.
    length: f64,
    residuals: DVector<f64>,
    /// The fall in the cost that the slopes promise.
    gain: f64,
}

impl Search {
    pub fn new(point: DVector<f64>, smoothing: Smoothing, most_iterations: usize) -> Self {
        Self { point, smoothing, iterations: 0, most_iterations, radius: FIRST_RADIUS }
    }

    /// Goes downhill, and gives the slopes where it ends.
    ///
    /// Forward differences get near at half the cost. Central ones finish, since keys that nearly make
    /// up for one another magnify the error of the slopes, in the answer and in its standard errors.
    pub fn run<M: Model>(&mut self, model: &mut M) -> Result<(FitStatus, Linearisation), M::Halt> {
        self.descend(model, Differences::Forward)?;
        self.radius = FIRST_RADIUS;
        self.descend(model, Differences::Central)
    }

    fn descend<M: Model>(
        &mut self,
        model: &mut M,
        differences: Differences,
    ) -> Result<(FitStatus, Linearisation), M::Halt> {
        loop {
            let linear = model.linearise(&self.point, differences)?;
            // Near the end the smoothing stays as it is, so that the search can settle.
            if self.iterations == 0
                || self.promise(&self.local(&linear, model.series())) > SMALL_GAIN
            {
                self.smoothing.adapt(&linear, &self.point);
            }
            let local = self.local(&linear, model.series());
            let promise = self.promise(&local);
            let status = if promise < NEGLIGIBLE_GAIN {
                FitStatus::Converged
            } else if self.iterations >= self.most_iterations {
                FitStatus::IterationLimit
            } else if self.step(model, &local)? {
                continue;
            } else if promise < SMALL_GAIN {
                FitStatus::Converged
            } else {
                FitStatus::Stalled
            };
            return Ok((status, linear));
        }
    }

    /// Tries ever shorter steps, and takes the first that lowers the cost. Says whether that was worth it.
    fn step<M: Model>(&mut self, model: &mut M, local: &Local) -> Result<bool, M::Halt> {
        let negligible = 0.25 * NEGLIGIBLE_GAIN * local.variance;
        for attempt in 0..MOST_TRIALS {
            let proposal = self.propose(local, self.radius);
            if attempt > 0 && proposal.gain < negligible {
                break;
            }
            let residuals = model.trial(&proposal.point, &proposal.residuals)?;
            let cost = residuals.map_or(f64::INFINITY, |found| self.cost(&proposal.point, &found));
            let success = (local.cost - cost) / proposal.gain;
            self.radius = match success {
                0.7.. => self.radius.max(2.0 * proposal.length).min(1.0),
                0.25.. => self.radius,
                _ => proposal.length / 3.0,
            };
            if cost < local.cost {
                model.accept();
                self.point = proposal.point;
                self.iterations += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn cost(&self, point: &DVector<f64>, residuals: &DVector<f64>) -> f64 {
        residuals.norm_squared() + self.smoothing.penalty(point)
    }

    fn local<'a>(&self, linear: &'a Linearisation, series: &[Series]) -> Local<'a> {
        let bending = self.smoothing.curvature();
        Local {
            linear,
            gradient: linear.gradient() + &bending * &self.point,
            curvature: linear.curvature() + bending,
            cost: self.cost(&self.point, &linear.residuals),
            variance: effective_variance(series, linear.residuals.as_slice()).max(LEAST_VARIANCE),
        }
    }

    /// What the best step would gain, in effective variances.
    fn promise(&self, local: &Local) -> f64 {
        self.propose(local, 1.0).gain / local.variance
    }

    /// The least damped step that stays within `radius`.
    fn propose(&self, local: &Local, radius: f64) -> Proposal {
        let mut damping = LEAST_DAMPING * local.variance;
        loop {
            let point =
                least_in_cube(&damped(&local.curvature, damping), &local.gradient, &self.point);
            let step = &point - &self.point;
            if step.amax() <= radius || !damping.is_finite() {
                let residuals = local.linear.after(&step);
                let gain = local.cost - self.cost(&point, &residuals);
                return Proposal { point, length: step.amax(), residuals, gain };
            }
            damping *= 1.5;
        }
    }
}
