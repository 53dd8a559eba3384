//! Newton's method for the unknowns at the end of one step.

use super::limits::{approach, within_reach};
use super::relaxation::settle;
use crate::parallel;
use crate::solver::assembly::{Depth, Equations, Jacobian, StepContext, Transport, Trial};
use crate::solver::domain::Domain;
use crate::solver::linear::{LinearSolver, Vector};
use crate::solver::observe::Ledger;
use crate::solver::physics::{FIRST_FRACTION, TEMPERATURE};
use crate::solver::results::{Effort, Phase};
use crate::surface::Condition;

/// After this many iterations, one that does not gain ends the attempt: a shorter step is cheaper.
const FIRST_ITERATIONS: usize = 4;
/// A wall holds no heat, so when its load jumps no step is short enough to help, and it may need
/// this many iterations to get to its new temperature.
const MOST_ITERATIONS: usize = 40;
/// The error left in the unknowns, as a share of the error that a time step may make.
const ACCURACY: f64 = 0.05;
/// How far a linear solve reduces its error: the first of a step, after which the equations' own
/// curvature leaves more than that, and the later ones.
const LINEAR_REDUCTION: [f64; 2] = [0.03, 0.01];
/// The matrix is made anew if a correction is larger than this, or a tenth of the last.
const REFRESH: f64 = 3e-3;
/// Below this relative correction, all that is left of the residuals is round-off.
const ROUND_OFF: f64 = 1e-13;

/// How hard an attempt tries.
#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    /// It keeps the matrix while convergence is fast, and gives up as soon as it stalls.
    Quick,
    /// Each iteration first settles every wall face on its own, and has a new matrix.
    Thorough,
}

/// The equations of one mesh with the means to solve them, whatever the number of unknowns at a site.
pub trait System: Send + Sync {
    /// Takes `trial` from the prediction to the solution, or returns the site at which it failed.
    fn solve(
        &mut self,
        context: &StepContext,
        transport: &Transport,
        ledger: &Ledger,
        strategy: Strategy,
        trial: &mut Trial,
        effort: &mut Effort,
    ) -> Result<(), usize>;
}

/// The system of a `domain`, for the number of unknowns that its sites have.
pub fn system(domain: &Domain) -> Box<dyn System> {
    match domain.fractions {
        0 => Box::new(Newton::<2>::new(domain)),
        2 => Box::new(Newton::<4>::new(domain)),
        _ => Box::new(Newton::<6>::new(domain)),
    }
}

pub struct Newton<const N: usize> {
    pub equations: Equations<N>,
    pub linear: LinearSolver<N>,
    jacobian: Jacobian,
    /// 1/T², 1/p², and 1 for each fraction: the squares of the scales that corrections are measured by.
    weights: Vec<Vector<N>>,
}

/// The relative size of the next correction, and the site at which it is largest.
#[derive(Clone, Copy)]
struct Correction {
    size: f64,
    site: usize,
}

/// What an iteration has achieved.
enum Convergence {
    Reached,
    /// Another with the same matrix will do.
    Fast,
    Slow,
    Lost,
}

impl Convergence {
    /// After this many `iterations`, which left a correction of this `size` and before it of `last`.
    fn of(iterations: usize, [last, size]: [f64; 2], is_close: bool, strategy: Strategy) -> Self {
        let has_stalled =
            strategy == Strategy::Quick && iterations > FIRST_ITERATIONS && size > 0.9 * last;
        if is_close || size <= ROUND_OFF {
            Self::Reached
        } else if has_stalled || size.is_infinite() || iterations == MOST_ITERATIONS {
            Self::Lost
        } else if strategy == Strategy::Quick && size <= REFRESH.min(0.1 * last) {
            Self::Fast
        } else {
            Self::Slow
        }
    }
}

impl<const N: usize> System for Newton<N> {
    fn solve(
        &mut self,
        context: &StepContext,
        transport: &Transport,
        ledger: &Ledger,
        strategy: Strategy,
        trial: &mut Trial,
        effort: &mut Effort,
    ) -> Result<(), usize> {
        let accuracy = ACCURACY * context.domain.problem.tolerance.min(1e-2);
        self.start(context, trial);
        self.evaluate(context, transport, strategy, trial, Depth::Upwinding, effort);
        self.linearise(context, effort);
        let mut last = Correction { size: f64::INFINITY, site: 0 };
        for iteration in 1.. {
            let reduction = LINEAR_REDUCTION[usize::from(iteration > 1)];
            self.correct(context.domain, trial, reduction, effort).ok_or(last.site)?;
            self.evaluate(context, transport, strategy, trial, Depth::Residual, effort);
            let next = self.estimate(effort);
            let is_close = next.size <= accuracy
                && ledger.tolerates(
                    context.length,
                    &self.equations.outflows(),
                    &self.equations.imbalance(context),
                );
            match Convergence::of(iteration, [last.size, next.size], is_close, strategy) {
                Convergence::Reached => break,
                Convergence::Lost => return Err(next.site),
                Convergence::Fast => {}
                Convergence::Slow => {
                    self.equations.evaluate(context, transport, trial, Depth::Derivatives);
                    self.linearise(context, effort);
                }
            }
            last = next;
        }
        self.equations.finish(context, trial);
        Ok(())
    }
}

impl<const N: usize> Newton<N> {
    pub fn new(domain: &Domain) -> Self {
        let (jacobian, linear) = Jacobian::new(domain);
        let weights = vec![[0.0; N]; domain.grid.sites.len()];
        Self { equations: Equations::new(domain), jacobian, linear, weights }
    }

    pub fn start(&mut self, context: &StepContext, trial: &mut Trial) {
        self.equations.start(context, trial);
        let values = &self.equations.values;
        parallel::for_each(&mut self.weights, |site, weights| {
            *weights = values[site].map(|value| 1.0 / (value * value));
            weights[FIRST_FRACTION..].fill(1.0);
        });
    }

    fn evaluate(
        &mut self,
        context: &StepContext,
        transport: &Transport,
        strategy: Strategy,
        trial: &mut Trial,
        depth: Depth,
        effort: &mut Effort,
    ) {
        if strategy == Strategy::Thorough {
            self.settle_walls(context, transport, trial);
        }
        self.equations.evaluate(context, transport, trial, depth);
        effort.lap(Phase::Assembly);
    }

    /// Brings each heated side whose temperature is free into balance, with all else held.
    fn settle_walls(&mut self, context: &StepContext, transport: &Transport, trial: &mut Trial) {
        let (domain, equations) = (context.domain, &mut self.equations);
        equations.interpolate(context);
        equations.find_gases(domain, &mut trial.equilibria);
        for (side, state) in trial.sides.iter().enumerate() {
            let site = domain.grid.side_site(side);
            if domain.condition(side).is_some_and(Condition::is_heated)
                && !domain.given[site].temperature
            {
                let (start, ceiling) =
                    (equations.values[site][TEMPERATURE], state.exposure.sublimation_temperature);
                let settled = settle(start, ceiling, equations.heat_loss(context, transport, side));
                equations.values[site][TEMPERATURE] = settled.unwrap_or(start);
            }
        }
    }

    /// Makes the matrix from the last derivatives.
    pub fn gather(&mut self, &StepContext { domain, geometry, .. }: &StepContext) {
        self.jacobian.gather(domain, geometry, &self.equations, &mut self.linear.matrix);
    }

    /// Makes the matrix and its preconditioner, and gets ready to solve with them.
    fn linearise(&mut self, context: &StepContext, effort: &mut Effort) {
        self.gather(context);
        effort.lap(Phase::Assembly);
        self.linear.factorise();
        effort.lap(Phase::Factorisation);
        self.linear.estimate(&self.equations.residual);
    }

    /// The preconditioner's estimate of the next correction, which is the test of convergence.
    fn estimate(&mut self, effort: &mut Effort) -> Correction {
        let (correction, weights) = (self.linear.estimate(&self.equations.residual), &self.weights);
        let squared =
            |site: usize| (0..N).map(|i| correction[site][i].powi(2) * weights[site][i]).sum();
        let (site, size) = parallel::largest(correction.len(), squared);
        effort.lap(Phase::Krylov);
        Correction { size: size.sqrt(), site }
    }

    /// Solves for the correction and applies it. `None` if the matrix is singular.
    fn correct(
        &mut self,
        domain: &Domain,
        trial: &Trial,
        reduction: f64,
        effort: &mut Effort,
    ) -> Option<()> {
        effort.newton_iterations += 1;
        effort.linear_iterations +=
            self.linear.solve(&self.equations.residual, &self.weights, reduction)?;
        let (values, correction) = (&mut self.equations.values, &mut self.linear.solution);
        for (side, state) in trial.sides.iter().enumerate().filter(|side| side.1.exposure.recession)
        {
            let site = domain.grid.side_site(side);
            let temperature = values[site][TEMPERATURE];
            let least = temperature - approach(temperature, state.exposure.sublimation_temperature);
            correction[site][TEMPERATURE] = correction[site][TEMPERATURE].max(least);
        }
        parallel::for_each(values, |site, values| {
            for (unknown, value) in values.iter_mut().enumerate() {
                if !domain.given[site].has(unknown) {
                    *value = within_reach(unknown, *value, *value - correction[site][unknown]);
                }
            }
        });
        effort.lap(Phase::Krylov);
        Some(())
    }
}
