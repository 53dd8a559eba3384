//! Newton's method for the unknowns at the end of one step.

use std::array::from_fn;
use std::ops::Range;

use super::accuracy::{FOLLOWERS, Misses, temperature_scale};
use super::limits::{approach, within_reach};
use super::relaxation::settle;
use crate::lanes::Real;
use crate::parallel;
use crate::solver::assembly::{Depth, Equations, Jacobian, StepContext, Transport, Trial};
use crate::solver::domain::Domain;
use crate::solver::linear::{Aim, LinearSolver, Vector, add_scaled};
use crate::solver::observe::Ledger;
use crate::solver::physics::{ENERGY, PRESSURE, TEMPERATURE};
use crate::solver::problem::DEFAULT_TOLERANCE;
use crate::solver::results::{Effort, Phase};
use crate::surface::Condition;

/// After this many iterations, one that does not gain ends the attempt: a shorter step is cheaper.
const FIRST_ITERATIONS: usize = 4;
/// A wall holds no heat, so when its load jumps no step is short enough to help, and it may need
/// this many iterations to get to its new temperature.
const MOST_ITERATIONS: usize = 40;
/// After this many, it may be circling around a kink, so it takes only half of each correction.
const UNDAMPED_ITERATIONS: usize = 12;
/// Even a perfect linear solve leaves about this many times the square of its correction. Where it
/// leaves far more, the balances cannot be closed, and the iterations go on.
const CURVATURE: f64 = 10.0;
/// The error left in the unknowns, as a share of the error that a time step may make, at the default
/// tolerance. A looser tolerance does not loosen it.
const ACCURACY: f64 = 0.25;
/// A tighter one is for studies of convergence, which should show the steps' error alone. So the share
/// falls steeply with it, as its cube, down to this.
const TIGHT_ACCURACY: f64 = 0.05;
/// A wall's temperature is what users read first, and the char flux is steep in it. So an error at an
/// open side counts this many times as much as one in a cell.
const OPEN_SIDES: f64 = 3.0;
/// Under gentle heating, errors in temperature are relative to less than it, but to this share at least.
const LEAST_SCALE: f64 = 0.2;
/// Balances that are out by more than this many times their allowance call for another iteration.
const MOST_TO_CLOSE: f64 = 1e3;
/// A linear solve aims at half of the accuracy that is wanted, but reduces its error by no more and no
/// less than this. After the first of a step, the equations' own curvature leaves more anyway.
const FIRST_REDUCTION: [f64; 2] = [0.03, 0.1];
const LATER_REDUCTION: [f64; 2] = [0.01, 0.4];
/// Where slivers conduct this many times as much in a step as they hold, as at the hub of a fine fan, the
/// preconditioner sees only a small part of some errors. What a solve leaves unseen, each prediction
/// multiplies by up to seven. So beyond it the reductions fall with its square.
const STIFF: f64 = 3000.0;
/// They fall no further than to this share.
const DEEPEST: f64 = 0.003;
/// The matrix is kept while a correction is no larger than this.
const SMALL_CORRECTION: f64 = 0.003;
/// It must also be no more than this share of the last.
const FAST_CONTRACTION: f64 = 0.15;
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

impl Strategy {
    /// The size of a correction at which it gives up.
    fn runaway(self) -> f64 {
        match self {
            Self::Quick => 20.0,
            Self::Thorough => 1e4,
        }
    }

    /// The most sites for which a direct factorisation takes over from GMRES. It takes some 14 kB a site,
    /// and beyond these a shorter step is the cheaper cure.
    fn direct_limit(self) -> usize {
        match self {
            Self::Quick => 3000,
            Self::Thorough => 50_000,
        }
    }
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
    /// The squares of the factors that make a correction's parts comparable with the tolerance.
    weights: Vec<Vector<N>>,
    /// How far each unknown has been corrected in this step, in either direction.
    moved: Vec<Vector<N>>,
}

/// The size of a `correction` once each unknown's part is `scaled`, measured as a step's error is.
fn size<const N: usize>(weights: &[Vector<N>], correction: &[Vector<N>], scaled: Vector<N>) -> f64 {
    let size = Misses::of(weights.len(), &squares(weights, correction, scaled)).size(weights.len());
    if size.is_nan() { f64::INFINITY } else { size }
}

fn squares<const N: usize>(
    weights: &[Vector<N>],
    correction: &[Vector<N>],
    scaled: Vector<N>,
) -> impl Fn(Range<usize>, &mut [f64]) + Sync {
    move |sites, squares| {
        let terms = weights[sites.clone()].iter().zip(&correction[sites]);
        for (square, (weights, parts)) in squares.iter_mut().zip(terms) {
            *square = (0..N).map(|i| (scaled[i] * parts[i]).powi(2) * weights[i]).sum();
        }
    }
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
        } else if has_stalled || size > strategy.runaway() || iterations == MOST_ITERATIONS {
            Self::Lost
        } else if strategy == Strategy::Quick
            && size <= SMALL_CORRECTION.min(FAST_CONTRACTION * last)
        {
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
        let tolerance = context.domain.problem.tolerance.min(DEFAULT_TOLERANCE);
        let share = ACCURACY * (tolerance / DEFAULT_TOLERANCE).powi(3);
        let accuracy = tolerance * share.max(TIGHT_ACCURACY);
        self.start(context, trial);
        self.evaluate(context, transport, strategy, trial, Depth::Upwinding, effort);
        let first = self.linearise(context, effort);
        let depth = (STIFF / self.stiffness(context)).powi(2).within(DEEPEST, 1.0);
        let direct_limit = strategy.direct_limit();
        let aim = |next: f64, [most, least]: [f64; 2]| (0.5 * accuracy / next).clamp(most, least);
        let (mut last, mut reduction) = (f64::INFINITY, aim(first, FIRST_REDUCTION));
        for iteration in 1.. {
            let share = if iteration > UNDAMPED_ITERATIONS { 0.5 } else { 1.0 };
            let applied = self.correct(
                context.domain,
                trial,
                Aim { reduction, depth, direct_limit },
                share,
                effort,
            );
            let applied = applied.ok_or_else(|| self.worst_site())?;
            // What is left is smaller again by about as much as this correction was.
            let contraction = if iteration > 1 {
                (applied / last).max(reduction)
            } else {
                reduction + CURVATURE * applied
            };
            let is_accurate =
                share == 1.0 && contraction < 0.5 && contraction * applied <= accuracy;
            if is_accurate
                && self.close_balances(context, transport, ledger, trial, accuracy, effort)
            {
                break;
            }
            self.evaluate(context, transport, strategy, trial, Depth::Residual, effort);
            let mut next = self.estimate(effort);
            let is_close = next <= accuracy && self.balances(context, ledger, trial).is_ok();
            match Convergence::of(iteration, [applied, next], is_close, strategy) {
                Convergence::Reached => break,
                Convergence::Lost => return Err(self.worst_site()),
                Convergence::Fast => {}
                Convergence::Slow => {
                    self.equations.evaluate(context, transport, trial, Depth::Derivatives);
                    next = self.linearise(context, effort);
                }
            }
            (last, reduction) = (applied, aim(next, LATER_REDUCTION));
        }
        self.equations.finish(context, trial);
        Ok(())
    }
}

impl<const N: usize> Newton<N> {
    pub fn new(domain: &Domain) -> Self {
        let (jacobian, linear) = Jacobian::new(domain);
        let weights = vec![[0.0; N]; domain.grid.sites.len()];
        Self {
            equations: Equations::new(domain),
            jacobian,
            linear,
            moved: weights.clone(),
            weights,
        }
    }

    pub fn start(&mut self, context: &StepContext, trial: &mut Trial) {
        self.equations.start(context, trial);
        let (grid, values) = (&context.domain.grid, &self.equations.values);
        let gentle = temperature_scale(context.domain, &trial.level);
        parallel::for_each_pair(&mut self.weights, &mut self.moved, |site, weights, moved| {
            *moved = [0.0; N];
            let is_open = grid.side_of(&grid.sites[site]).is_some_and(|side| !grid.closed[side]);
            let (emphasis, temperature) =
                (if is_open { OPEN_SIDES } else { 1.0 }, values[site][TEMPERATURE]);
            *weights = from_fn(|unknown| match unknown {
                TEMPERATURE => {
                    let scale = gentle.within(LEAST_SCALE * temperature, temperature);
                    (emphasis / (scale + trial.steepness[site])).powi(2)
                }
                PRESSURE => (1.0 / (FOLLOWERS * values[site][PRESSURE])).powi(2),
                _ => FOLLOWERS.powi(-2),
            });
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
        equations.settle_sides(context, transport, &|side, start, heat_loss| {
            let is_free = domain.condition(side).is_some_and(Condition::is_heated)
                && !domain.given[domain.grid.side_site(side)].temperature;
            let ceiling = trial.sides[side].exposure.sublimation_temperature;
            is_free.then(|| settle(start, ceiling, heat_loss))?
        });
    }

    /// Makes the matrix from the last derivatives.
    pub fn gather(&mut self, &StepContext { domain, geometry, .. }: &StepContext) {
        self.jacobian.gather(domain, geometry, &self.equations, &mut self.linear.matrix);
    }

    /// Makes the matrix and its preconditioner, and gets ready to solve with them.
    fn linearise(&mut self, context: &StepContext, effort: &mut Effort) -> f64 {
        self.gather(context);
        effort.lap(Phase::Assembly);
        self.linear.factorise();
        effort.lap(Phase::Factorisation);
        self.estimate(effort)
    }

    /// The size of the preconditioner's estimate of the next correction, which is the test of convergence.
    fn estimate(&mut self, effort: &mut Effort) -> f64 {
        let correction = self.linear.estimate(&self.equations.residual);
        let next = size(&self.weights, correction, [1.0; N]);
        effort.lap(Phase::Krylov);
        next
    }

    /// The most that a triangle's energy balance changes with its temperature, over what its content alone
    /// does. Only those count whose history bends by more than Newton's accuracy, as it does if an error grows.
    fn stiffness(&self, &StepContext { domain, past, length, .. }: &StepContext) -> f64 {
        let (sites, matrix) = (&domain.grid.sites, &self.linear.matrix);
        let least = ACCURACY * domain.problem.tolerance.min(DEFAULT_TOLERANCE);
        let [last, before, _] = &past.levels;
        let reach = if past.usable > 1 { length / (last.time - before.time) } else { 0.0 };
        let bends = |site: usize| {
            let (last, before) = (last.temperature[site], before.temperature[site]);
            let straight = last + reach * (last - before);
            (self.equations.values[site][TEMPERATURE] - straight).abs() > least * last
        };
        let of_site = |site: usize| {
            if sites[site].faces().len() != 3 || !bends(site) {
                return 1.0;
            }
            let diagonal = matrix.blocks[matrix.pattern.diagonal(site)].0[TEMPERATURE][ENERGY];
            f64::from(diagonal / self.equations.heat_capacity_rate(site)).abs()
        };
        parallel::largest(sites.len(), of_site).1
    }

    /// Where the next correction would be largest.
    fn worst_site(&mut self) -> usize {
        let correction = self.linear.estimate(&self.equations.residual);
        Misses::worst_site(correction.len(), &squares(&self.weights, correction, [1.0; N]))
    }

    /// The rates by which the whole body's balances are out, if the ledger does not allow them.
    fn balances(
        &self,
        context: &StepContext,
        ledger: &Ledger,
        trial: &Trial,
    ) -> Result<(), Vector<N>> {
        let imbalance = self.equations.imbalance(context, trial);
        let is_allowed = ledger.tolerates(context.length, &self.equations.outflows(), &imbalance);
        if is_allowed { Ok(()) } else { Err(imbalance) }
    }

    /// Ends a step whose unknowns are accurate, and says whether its balances could be closed.
    ///
    /// That needs no inner face and no linear solve. While the balances are out, each unknown is moved
    /// once more, in proportion to how far it has moved already, and by no more than the `accuracy`.
    fn close_balances(
        &mut self,
        context: &StepContext,
        transport: &Transport,
        ledger: &Ledger,
        trial: &mut Trial,
        accuracy: f64,
        effort: &mut Effort,
    ) -> bool {
        // The terms are still those from before the last correction.
        let corrected = self.equations.imbalance_slopes(context, &self.linear.solution) * [1.0; N];
        let mut imbalance = add_scaled(self.equations.imbalance(context, trial), -1.0, corrected);
        let small = imbalance.map(|rate| rate / MOST_TO_CLOSE);
        if !ledger.tolerates(context.length, &self.equations.outflows(), &small) {
            return false;
        }
        let mut slopes = self.equations.imbalance_slopes(context, &self.moved);
        // An unknown that has moved nowhere stays as it is.
        (0..N).for_each(|i| slopes.0[i][i] += f64::from(slopes.0[i][i] == 0.0));
        for _ in 0..2 {
            let shares = slopes.inverse() * imbalance;
            let correction = |site: usize| from_fn(|i| shares[i] * self.moved[site][i]);
            if size(&self.weights, &self.moved, shares) > accuracy {
                return false;
            }
            parallel::for_each(&mut self.equations.values, |site, values| {
                *values = add_scaled(*values, -1.0, correction(site));
            });
            self.evaluate(context, transport, Strategy::Quick, trial, Depth::Totals, effort);
            let Err(left) = self.balances(context, ledger, trial) else { return true };
            imbalance = left;
        }
        false
    }

    /// Solves for the correction and applies this `share` of it. Returns its size, unless the matrix is singular.
    fn correct(
        &mut self,
        domain: &Domain,
        trial: &Trial,
        aim: Aim,
        share: f64,
        effort: &mut Effort,
    ) -> Option<f64> {
        effort.newton_iterations += 1;
        effort.linear_iterations +=
            self.linear.solve(&self.equations.residual, &self.weights, aim)?;
        let found = size(&self.weights, &self.linear.solution, [1.0; N]);
        let (values, correction) = (&mut self.equations.values, &mut self.linear.solution);
        for (side, state) in trial.sides.iter().enumerate().filter(|side| side.1.exposure.recession)
        {
            let site = domain.grid.side_site(side);
            let temperature = values[site][TEMPERATURE];
            let least = temperature - approach(temperature, state.exposure.sublimation_temperature);
            correction[site][TEMPERATURE] = correction[site][TEMPERATURE].max(least);
        }
        parallel::for_each_pair(values, &mut self.moved, |site, values, moved| {
            for (unknown, value) in values.iter_mut().enumerate() {
                if !domain.given[site].has(unknown) {
                    moved[unknown] += correction[site][unknown].abs();
                    *value =
                        within_reach(unknown, *value, *value - share * correction[site][unknown]);
                }
            }
        });
        effort.lap(Phase::Krylov);
        Some(found)
    }
}
