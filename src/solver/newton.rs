//! Newton's method for the temperatures and pressures at the end of one step.

use super::body::Body;
use super::equations::{Depth, Equations};
use super::jacobian::Jacobian;

use super::ledger::Traffic;
use super::linear::{LinearSolver, Pair};
use super::results::{Statistics, Timings, timed};
use super::state::Level;
use super::transport::Scene;

use crate::parallel;
use crate::surface::SUBLIMATION_MARGIN;

/// After this many iterations, one that does not gain ends the attempt: a shorter step is cheaper.
const FIRST_ITERATIONS: usize = 4;
/// A wall holds no heat, so when its load jumps no step is short enough to help, and it may need
/// this many iterations to get to its new temperature.
const MOST_ITERATIONS: usize = 40;
/// The error left in T and p, as a share of the error that a time step may make.
const ACCURACY: f64 = 0.05;
/// How far a linear solve reduces its error: the first of a step, after which the equations' own
/// curvature leaves more than that, and the later ones.
const LINEAR_REDUCTION: [f64; 2] = [0.03, 0.01];
/// The matrix is made anew if a correction is larger than this, or a tenth of the last.
const REFRESH: f64 = 3e-3;
/// Below this relative correction, all that is left of the residuals is round-off.
const ROUND_OFF: f64 = 1e-13;
/// In one iteration, a temperature or pressure may fall or rise by at most these factors.
const CHANGE_LIMITS: [[f64; 2]; 2] = [[0.7, 1.5], [0.25, 10.0]];

/// The site at which Newton's method failed.
pub(super) struct Divergence {
    pub site: usize,
}

pub(super) struct Newton {
    pub jacobian: Jacobian,
    pub linear: LinearSolver,
    /// 1/T² and 1/p²: corrections are measured relative to the values.
    weights: Vec<Pair>,
}

impl Newton {
    pub fn new(body: &Body) -> Self {
        let (jacobian, linear) = Jacobian::new(body);
        Self { jacobian, linear, weights: vec![[0.0; 2]; body.grid.sites.len()] }
    }

    /// Takes `trial` from the prediction to the solution, and leaves `equations` evaluated there.
    ///
    /// The matrix is kept while convergence is fast, and the preconditioner's estimate of the next
    /// correction is the test of convergence. If `patient`, each iteration first settles every wall
    /// face on its own; if not, it gives up as soon as it stalls.
    pub fn solve(
        &mut self,
        scene: Scene,
        equations: &mut Equations,
        trial: &mut Level,
        patient: bool,
        (statistics, timings): (&mut Statistics, &mut Timings),
    ) -> Result<Traffic, Divergence> {
        let Scene { body, geometry, state, step } = scene;
        let accuracy = ACCURACY * body.problem.tolerance.min(1e-2);
        parallel::for_each(&mut self.weights, |site, weights| {
            *weights = trial.values[site].map(|value| value.powi(-2))
        });
        let (mut site, mut last_size) = (0, f64::INFINITY);
        for iteration in 0..=MOST_ITERATIONS {
            timed(&mut timings.assembly, || {
                if patient {
                    equations.settle_walls(scene, &mut trial.values);
                }
                equations.evaluate(
                    scene,
                    trial,
                    if iteration == 0 { Depth::Upwinding } else { Depth::Residual },
                );
            });
            let mut refresh = iteration == 0;
            if iteration > 0 {
                let size;
                (site, size) = timed(&mut timings.krylov, || self.estimate(&equations.residual));
                let (traffic, imbalance) = equations.audit(scene);
                if size <= ROUND_OFF
                    || (size <= accuracy && state.ledger.tolerates(step, traffic, imbalance))
                {
                    return Ok(traffic);
                }
                let stalled = !patient && iteration > FIRST_ITERATIONS && size > 0.9 * last_size;
                if stalled || size.is_infinite() || iteration == MOST_ITERATIONS {
                    break;
                }
                (refresh, last_size) = (patient || size > REFRESH.min(0.1 * last_size), size);
            }
            if refresh {
                timed(&mut timings.assembly, || {
                    if iteration > 0 {
                        equations.evaluate(scene, trial, Depth::Derivatives);
                    }
                    self.jacobian.gather(body, geometry, equations, &mut self.linear.matrix)
                });
                timed(&mut timings.factorisation, || self.linear.factorise());
                timed(&mut timings.krylov, || self.linear.estimate(&equations.residual));
            }
            statistics.newton_iterations += 1;
            let solved = timed(&mut timings.krylov, || {
                self.linear.solve(
                    &equations.residual,
                    &self.weights,
                    LINEAR_REDUCTION[iteration.min(1)],
                )
            });
            statistics.linear_iterations += solved.ok_or(Divergence { site })?;
            self.update(body, equations, &mut trial.values);
        }
        Err(Divergence { site })
    }

    /// Where the next correction would be largest, and its relative size there.
    fn estimate(&mut self, residual: &[Pair]) -> (usize, f64) {
        let (correction, weights) = (self.linear.estimate(residual), &self.weights);
        let squared =
            |site: usize| (0..2).map(|i| correction[site][i].powi(2) * weights[site][i]).sum();
        let (site, size) = parallel::largest(correction.len(), squared);
        (site, size.sqrt())
    }

    fn update(&mut self, body: &Body, equations: &Equations, values: &mut [Pair]) {
        let correction = &mut self.linear.solution;
        for (side, state) in
            equations.sides.iter().enumerate().filter(|side| side.1.exposure.recession)
        {
            let site = body.grid.side_site(side);
            let ceiling = approach(values[site][0], state.exposure.sublimation_temperature);
            correction[site][0] = correction[site][0].max(values[site][0] - ceiling);
        }
        parallel::for_each(values, |site, values| {
            for unknown in (0..2).filter(|&unknown| !body.pinned[site][unknown]) {
                values[unknown] = within_reach(
                    values[unknown],
                    values[unknown] - correction[site][unknown],
                    unknown,
                );
            }
        });
    }
}

/// `target`, or as near to it as one iteration may take an `unknown` from `value`.
#[inline]
pub(super) fn within_reach(value: f64, target: f64, unknown: usize) -> f64 {
    let [low, high] = CHANGE_LIMITS[unknown].map(|factor| factor * value);
    if target < low {
        low
    } else if target > high {
        high
    } else {
        target
    }
}

/// The highest temperature that a wall may try next. The char flux has a pole at the sublimation
/// temperature, and Newton's method is slow to come back from near it.
pub(super) fn approach(temperature: f64, sublimation_temperature: f64) -> f64 {
    match sublimation_temperature - temperature {
        gap if gap > 4.0 * SUBLIMATION_MARGIN => temperature + 0.75 * gap,
        _ => sublimation_temperature,
    }
}
