//! The error of a step, and how long the next may be.

use std::ops::Range;

use super::Solver;
use super::state::Step;
use super::stepping::{Cause, Setback};
use crate::mesh::plane::distance;
use crate::parallel;

/// Steps aim at this share of the length that would just meet the tolerance.
const SAFETY: f64 = 0.85;
/// The tolerance bounds the root mean square over the cells; any one may err by this many times it.
const WORST_CELL: f64 = 10.0;
/// Pressure and the reactions follow the temperature, and their errors soon die away, so they may
/// err by this many times as much.
const FOLLOWERS: f64 = 5.0;

/// Errors in temperature are relative to the temperature, but to no more than this many times the
/// body's greatest change of it (plus a kelvin), so that gentle heating is followed closely too.
const GENTLE_HEATING: f64 = 3.0;

/// The misses of some sites.
#[derive(Clone, Copy, Default)]
struct Misses {
    sum_of_squares: f64,
    worst: f64,
    worst_site: usize,
}

impl Misses {
    #[inline]
    fn join(self, other: Self) -> Self {
        let worse = if other.worst > self.worst { other } else { self };
        Self { sum_of_squares: self.sum_of_squares + other.sum_of_squares, ..worse }
    }
}

impl Solver<'_> {
    /// The factor by which the next step may be longer, unless this one must be done again.
    ///
    /// The error is a known share of the distance from the prediction to the solution (Milne's
    /// device): 2/11 for BDF2 after a quadratic prediction. Without three levels of smooth past to predict
    /// from, half of the distance stands in for it.
    pub(super) fn judge(&self, step: &Step) -> Result<f64, Setback> {
        let grid = &self.body.grid;
        let start = self.body.problem.initial_temperature;
        let (_, rise) =
            parallel::largest(grid.sites.len(), |site| (self.trial.values[site][0] - start).abs());
        let of_site = |site: usize| {
            // A side holds nothing, and its values may jump with its loads; only its motion counts.
            let miss = match grid.side_of(&grid.sites[site]) {
                None => self.cell_miss(step, site, GENTLE_HEATING * (rise + 1.0)),
                Some(side) => self.recession_miss(step, side),
            };
            Misses { sum_of_squares: miss * miss, worst: miss, worst_site: site }
        };
        let of_sites =
            |sites: Range<usize>| sites.map(of_site).fold(Misses::default(), Misses::join);
        let misses = parallel::reduce(0..grid.sites.len(), &of_sites, &Misses::join);
        let mean = (misses.sum_of_squares / self.body.mesh.cells.len() as f64).sqrt();
        let smooth = self.state.usable == 3 && !self.schedule.is_corner(self.time());
        let share = if smooth { 2.0 / 11.0 } else { 0.5 };
        let error = share * mean.max(misses.worst / WORST_CELL) / self.body.problem.tolerance;
        let allowed = SAFETY * error.powf(-1.0 / self.state.usable as f64);
        if error <= 1.0 {
            return Ok(allowed);
        }
        // Past a corner of a load the error falls more slowly with the step than its order says.
        let shorten = (SAFETY / error.sqrt()).min(allowed).max(0.05);
        Err(Setback { site: misses.worst_site, cause: Cause::Inaccurate, shorten })
    }

    /// How far a cell is from its prediction: relatively in T and p, and absolutely in τ. No
    /// temperature counts as higher than `scale` [K].
    #[inline]
    fn cell_miss(&self, step: &Step, site: usize, scale: f64) -> f64 {
        let (body, values) = (&self.body, self.trial.values[site]);
        let predicted = self.state.predicted_values(step, site);
        let miss =
            |i: usize| (values[i] - predicted[i]).abs() / [values[0].min(scale), values[1]][i];
        let reactions =
            (site * body.reactions..).zip(&body.medium(site).kinetics).map(|(number, kinetics)| {
                kinetics.share
                    * (self.trial.remaining[number] - self.state.predicted_remaining(step, number))
                        .abs()
            });
        miss(0).max(miss(1).max(reactions.sum()) * (1.0 / FOLLOWERS))
    }

    /// The mesh moved at the speed that the past pointed to. This is how far from there the solved
    /// speed would have taken a side, relative to its recession and the thickness of its cell.
    fn recession_miss(&self, step: &Step, side: usize) -> f64 {
        if !self.body.condition(side).is_some_and(|condition| condition.recedes()) {
            return 0.0;
        }
        let last = &self.state.wall[side];
        let change = last.recession_rate - self.state.earlier_speeds[side];
        let trend = step.last_length.map_or(0.0, |length| change / length);
        let miss = self.recession_rate(side) - (last.recession_rate + trend * step.length).max(0.0);
        let [cell, own] = self
            .body
            .grid
            .side_face(side)
            .sites
            .map(|site| self.geometry.sites[site as usize].centre);
        step.length * miss.abs() / (last.recession + 2.0 * distance(cell, own))
    }
}
