//! The error of a step, and how long the next may be.

use std::ops::Range;

use super::bdf::TimeStep;
use crate::lanes::{LANES, Lanes, Real, fastest};
use crate::mesh::plane::distance;
use crate::parallel;
use crate::solver::assembly::{StepContext, Transport, Trial};
use crate::solver::domain::Domain;
use crate::solver::observe::recession_rate;
use crate::solver::solution::Level;

/// Steps aim at this share of the length that would just meet the tolerance.
const SAFETY: f64 = 0.85;
/// The tolerance bounds the root mean square over the cells; any one may err by this many times it.
const WORST_CELL: f64 = 10.0;
/// Pressure, the reactions and the gas's composition follow the temperature, and their errors soon die away, so they may
/// err by this many times as much.
pub(super) const FOLLOWERS: f64 = 5.0;
/// Errors in temperature are relative to the temperature, but to no more than this many times the
/// body's greatest change of it (plus a kelvin), so that gentle heating is followed closely too.
const GENTLE_HEATING: f64 = 3.0;

/// An error in a cell's temperature, a step's or Newton's, is also relative to this many times the rise to
/// its neighbours. Where a front is only a cell or two wide, the mesh errs far more than a step that
/// misplaces it by a hundredth of a cell.
const STEEP_FRONTS: f64 = 5.0;

/// What is to become of a step that has been solved.
pub enum Judgement {
    /// The next may be this many times as long.
    Accurate { growth: f64 },
    /// It must be tried again at this share of its length. The error was greatest at `site`.
    Inaccurate { shorten: f64, site: usize },
}

/// How far some sites are from where they should be.
#[derive(Clone, Copy, Default)]
pub(super) struct Misses {
    sum_of_squares: f64,
    worst_square: f64,
}

impl Misses {
    /// Of `count` sites. `squares` puts the square of each one's miss into a list, for some sites at a time.
    pub fn of(count: usize, squares: &(dyn Fn(Range<usize>, &mut [f64]) + Sync)) -> Self {
        let of_sites = |sites: Range<usize>| {
            let mut list = [0.0; parallel::GRAIN];
            squares(sites.clone(), &mut list[..sites.len()]);
            let (mut sums, mut worst) = (Lanes::NIL, Lanes::NIL);
            for &four in list[..sites.len().next_multiple_of(LANES)].as_chunks().0 {
                (sums, worst) = (sums + Lanes::new(four), worst.at_least(four.into()));
            }
            let worst_square = worst.to_array().into_iter().fold(0.0, f64::max);
            Self { sum_of_squares: sums.reduce_add(), worst_square }
        };
        parallel::reduce(0..count, &of_sites, &Self::join)
    }

    /// The first of those sites whose miss is the worst, or is not a number.
    pub fn worst_site(count: usize, squares: &(dyn Fn(Range<usize>, &mut [f64]) + Sync)) -> usize {
        let square = |site: usize| {
            let mut list = [0.0];
            squares(site..site + 1, &mut list);
            list[0]
        };
        parallel::largest(count, square).0
    }

    /// The one number that a tolerance bounds, where the mean is over `count` sites. It may be NaN.
    pub fn size(&self, count: usize) -> f64 {
        (self.worst_square / WORST_CELL.powi(2)).at_least(self.sum_of_squares / count as f64).sqrt()
    }

    fn join(self, other: Self) -> Self {
        Self {
            sum_of_squares: self.sum_of_squares + other.sum_of_squares,
            worst_square: self.worst_square.max(other.worst_square),
        }
    }
}

/// The error is a known share of the distance from the prediction to the solution (Milne's device):
/// 2/11 for BDF2 after a quadratic prediction. Without three levels to predict from, or if the step
/// starts `at_corner` of a load, half of the distance stands in for it.
pub fn judge(
    context: &StepContext,
    transport: &Transport,
    step: &TimeStep,
    trial: &Trial,
    at_corner: bool,
) -> Judgement {
    let &StepContext { domain, past, .. } = context;
    let (grid, scale) = (&domain.grid, temperature_scale(domain, &trial.level));
    let squares = |sites: Range<usize>, squares: &mut [f64]| {
        fastest!(|_| cell_misses(context, step, (trial, scale), sites.clone(), squares));
        // A side holds nothing, and its values may jump with its loads; only its motion counts.
        for (site, miss) in grid.sites[sites].iter().zip(squares) {
            let of_side = |side| recession_miss(context, transport, step, trial, side);
            *miss = grid.side_of(site).map_or(*miss, of_side).powi(2);
        }
    };
    let misses = Misses::of(grid.sites.len(), &squares);
    let share = if past.usable == 3 && !at_corner { 2.0 / 11.0 } else { 0.5 };
    let error = share * misses.size(domain.mesh.cells.len()) / domain.problem.tolerance;
    let growth = SAFETY * error.powf(-1.0 / past.usable as f64);
    if error <= 1.0 {
        return Judgement::Accurate { growth };
    }
    // Past a corner of a load the error falls more slowly with the step than its order says.
    let shorten = (SAFETY / if at_corner { error } else { error.sqrt() }).min(growth).max(0.05);
    Judgement::Inaccurate { shorten, site: Misses::worst_site(grid.sites.len(), &squares) }
}

/// The most that an error in temperature is relative to [K].
pub(super) fn temperature_scale(domain: &Domain, level: &Level) -> f64 {
    let start = domain.problem.initial_temperature;
    let [coldest, hottest] = parallel::range(&level.temperature);
    GENTLE_HEATING * ((hottest - start).max(start - coldest) + 1.0)
}

/// Finds what the steepness of the predicted temperature adds to each site's scale for errors.
pub fn allow_for_fronts(domain: &Domain, Trial { level, steepness, .. }: &mut Trial) {
    let (sites, temperature) = (&domain.grid.sites[..], &level.temperature[..]);
    parallel::for_each(steepness, move |site, steepness| {
        let rise = |k: usize| (temperature[sites[site].neighbour(k).0] - temperature[site]).abs();
        *steepness = STEEP_FRONTS * rise(0).at_least(rise(1)).at_least(rise(2).at_least(rise(3)));
    });
}

/// How far each of some `sites` is from its prediction: relatively in T and p, and absolutely in τ and the
/// gas's fractions. Errors in temperature are relative to no more than the `scale` [K].
#[inline(always)]
fn cell_misses(
    &StepContext { domain, past, .. }: &StepContext,
    step: &TimeStep,
    (Trial { level, steepness, .. }, scale): (&Trial, f64),
    sites: Range<usize>,
    misses: &mut [f64],
) {
    let of_sites = |stride: usize| sites.start * stride..sites.end * stride;
    let mut progress =
        step.misses(past, level, |level| &level.remaining, of_sites(domain.reactions));
    let mut fractions =
        step.misses(past, level, |level| &level.fractions, of_sites(domain.fractions));
    for (site, miss) in domain.grid.sites[sites.clone()].iter().zip(&mut *misses) {
        let kinetics = &domain.media[site.region as usize].kinetics;
        let mut sum = 0.0;
        for (reaction, (_, miss)) in (0..domain.reactions).zip(&mut progress) {
            sum += kinetics.get(reaction).map_or(0.0, |kinetics| kinetics.share * miss);
        }
        for (_, miss) in fractions.by_ref().take(domain.fractions) {
            sum = miss.at_least(sum);
        }
        *miss = sum;
    }
    let pressures = step.misses(past, level, |level| &level.pressure, sites.clone());
    for (miss, (pressure, in_pressure)) in misses.iter_mut().zip(pressures) {
        *miss = (in_pressure / pressure).at_least(*miss) * (1.0 / FOLLOWERS);
    }
    let scales = misses.iter_mut().zip(&steepness[sites.clone()]);
    let temperatures = step.misses(past, level, |level| &level.temperature, sites);
    for ((miss, steepness), (temperature, in_temperature)) in scales.zip(temperatures) {
        *miss = miss.at_least(in_temperature / (temperature.at_most(scale) + steepness));
    }
}

/// The mesh moved at the speed that the past pointed to. This is how far from there the solved
/// speed would have taken a side, relative to its recession and the thickness of its cell.
fn recession_miss(
    &StepContext { domain, geometry, past, .. }: &StepContext,
    transport: &Transport,
    step: &TimeStep,
    trial: &Trial,
    side: usize,
) -> f64 {
    if !domain.condition(side).is_some_and(|condition| condition.recedes()) {
        return 0.0;
    }
    let last = &past.wall[side];
    let change = last.recession_rate - past.earlier_speeds[side];
    let trend = step.last_length.map_or(0.0, |length| change / length);
    let predicted = (last.recession_rate + trend * step.length).max(0.0);
    let miss = recession_rate(domain, transport, trial, side) - predicted;
    let [cell, own] =
        domain.grid.side_face(side).sites.map(|site| geometry.sites[site as usize].centre);
    step.length * miss.abs() / (last.recession + 2.0 * distance(cell, own))
}
