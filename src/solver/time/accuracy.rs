//! The error of a step, and how long the next may be.

use std::ops::Range;

use super::bdf::TimeStep;
use crate::lanes::Real;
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
    pub worst_site: usize,
}

impl Misses {
    /// Of `count` sites, from the `square` of each one's miss.
    pub fn of(count: usize, square: impl Fn(usize) -> f64 + Sync) -> Self {
        let of_site = |site: usize| {
            let square = square(site);
            Self { sum_of_squares: square, worst_square: square, worst_site: site }
        };
        let of_sites = |sites: Range<usize>| sites.map(of_site).fold(Self::default(), Self::join);
        parallel::reduce(0..count, &of_sites, &Self::join)
    }

    /// The one number that a tolerance bounds, where the mean is over `count` sites. It may be NaN.
    pub fn size(&self, count: usize) -> f64 {
        (self.worst_square / WORST_CELL.powi(2)).at_least(self.sum_of_squares / count as f64).sqrt()
    }

    #[inline]
    fn join(self, other: Self) -> Self {
        let worse = if other.worst_square > self.worst_square { other } else { self };
        Self { sum_of_squares: self.sum_of_squares + other.sum_of_squares, ..worse }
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
    let (grid, cell_miss) = (&domain.grid, cell_miss(context, step, trial));
    // A side holds nothing, and its values may jump with its loads; only its motion counts.
    let misses = Misses::of(grid.sites.len(), |site| match grid.side_of(&grid.sites[site]) {
        None => cell_miss(site).powi(2),
        Some(side) => recession_miss(context, transport, step, trial, side).powi(2),
    });
    let share = if past.usable == 3 && !at_corner { 2.0 / 11.0 } else { 0.5 };
    let error = share * misses.size(domain.mesh.cells.len()) / domain.problem.tolerance;
    let growth = SAFETY * error.powf(-1.0 / past.usable as f64);
    if error <= 1.0 {
        return Judgement::Accurate { growth };
    }
    // Past a corner of a load the error falls more slowly with the step than its order says.
    let shorten = (SAFETY / error.sqrt()).min(growth).max(0.05);
    Judgement::Inaccurate { shorten, site: misses.worst_site }
}

/// The most that an error in temperature is relative to [K].
pub(super) fn temperature_scale(domain: &Domain, level: &Level) -> f64 {
    let change = |site: usize| (level.temperature[site] - domain.problem.initial_temperature).abs();
    GENTLE_HEATING * (parallel::largest(level.temperature.len(), change).1 + 1.0)
}

/// How far each cell is from its prediction: relatively in T and p, and absolutely in τ and the gas's fractions.
fn cell_miss<'a>(
    &StepContext { domain, past, .. }: &'a StepContext,
    step: &TimeStep,
    Trial { level, .. }: &'a Trial,
) -> impl Fn(usize) -> f64 + Sync + 'a {
    let scale = temperature_scale(domain, level);
    let temperature = step.extrapolation(past, |level| &level.temperature);
    let pressure = step.extrapolation(past, |level| &level.pressure);
    let remaining = step.extrapolation(past, |level| &level.remaining);
    let fractions = step.extrapolation(past, |level| &level.fractions);
    move |site| {
        let in_temperature = (level.temperature[site] - temperature(site)).abs()
            / level.temperature[site].at_most(scale);
        let in_pressure = (level.pressure[site] - pressure(site)).abs() / level.pressure[site];
        let reactions = (site * domain.reactions..).zip(&domain.medium(site).kinetics);
        let in_progress: f64 = reactions
            .map(|(number, kinetics)| {
                kinetics.share * (level.remaining[number] - remaining(number)).abs()
            })
            .sum();
        let in_fractions = (site * domain.fractions..(site + 1) * domain.fractions)
            .fold(0.0, |most, number| {
                (level.fractions[number] - fractions(number)).abs().at_least(most)
            });
        let followers = in_pressure.at_least(in_progress).at_least(in_fractions);
        (followers * (1.0 / FOLLOWERS)).at_least(in_temperature)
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
