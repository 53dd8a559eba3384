//! The backward differentiation formula of second order, with uneven steps.

use std::ops::Range;

use super::limits::within_reach;
use crate::lanes::fastest;
use crate::mesh::Geometry;
use crate::parallel;
use crate::solver::assembly::StepContext;
use crate::solver::domain::Domain;
use crate::solver::physics::{PRESSURE, TEMPERATURE, TimeDerivative};
use crate::solver::solution::{Level, Solution};

/// One step. With a single usable level behind it, it is the backward Euler step.
#[derive(Clone, Copy, Debug)]
pub struct TimeStep {
    /// When it ends [s].
    pub time: f64,
    /// [s]
    pub length: f64,
    /// That of the step before, if it is usable [s].
    pub last_length: Option<f64>,
    pub derivative: TimeDerivative,
    /// The weights of the levels in the polynomial through them, at the step's end.
    weights: [f64; 3],
}

impl TimeStep {
    pub fn new(past: &Solution, time: f64) -> Self {
        let times = past.levels.each_ref().map(|level| level.time);
        let length = time - times[0];
        let last_length = (past.usable > 1).then(|| times[0] - times[1]);
        let ratio = last_length.map_or(0.0, |last| length / last);
        let lagrange = |i: usize| {
            let others = (0..past.usable).filter(|&j| j != i);
            others.map(|j| (time - times[j]) / (times[i] - times[j])).product()
        };
        Self {
            time,
            length,
            last_length,
            derivative: TimeDerivative {
                lead: (1.0 + 2.0 * ratio) / ((1.0 + ratio) * length),
                lag: ratio * ratio / ((1.0 + ratio) * length),
            },
            weights: [0, 1, 2].map(|i| if i < past.usable { lagrange(i) } else { 0.0 }),
        }
    }

    /// What the step is solved in, once the mesh has this `geometry`.
    pub fn context<'a>(
        &self,
        domain: &'a Domain,
        geometry: &'a Geometry,
        past: &'a Solution,
    ) -> StepContext<'a> {
        StepContext { domain, geometry, past, derivative: self.derivative, length: self.length }
    }

    /// Some `numbers` of one `field` of the `level` at the step's end, each with its distance from what the
    /// past levels point to.
    #[inline(always)]
    pub fn misses<'a>(
        &self,
        past: &'a Solution,
        level: &'a Level,
        field: fn(&Level) -> &[f64],
        numbers: Range<usize>,
    ) -> impl Iterator<Item = (f64, f64)> + use<'a> {
        let weights = self.weights;
        let now = field(level)[numbers.clone()].iter();
        now.zip(in_past(past, field, numbers))
            .map(move |(&now, past)| (now, (now - extrapolate(weights, past)).abs()))
    }

    /// Makes `level` the first guess at the step's end.
    pub fn predict(&self, past: &Solution, level: &mut Level) {
        level.time = self.time;
        let (weights, has_three) = (self.weights, past.usable == 3);
        // A value that swings from step to step gets the middle of its swing. Extrapolation would make
        // the swing seven times as large, and the upwinding that is settled there would keep it going.
        let steadied = move |unknown: usize, values @ [latest, middle, oldest]: [f64; 3]| {
            let (last, before) = (latest - middle, middle - oldest);
            let swings = has_three & ((last + before).abs() < 0.5 * last.abs());
            let guess = if swings { latest - 0.5 * last } else { extrapolate(weights, values) };
            within_reach(unknown, latest, guess)
        };
        fill(
            past,
            |level| &level.temperature,
            &mut level.temperature,
            move |values| steadied(TEMPERATURE, values),
        );
        fill(
            past,
            |level| &level.pressure,
            &mut level.pressure,
            move |values| steadied(PRESSURE, values),
        );
        fill(
            past,
            |level| &level.fractions,
            &mut level.fractions,
            move |values| extrapolate(weights, values).clamp(0.0, 1.0),
        );
        fill(
            past,
            |level| &level.remaining,
            &mut level.remaining,
            move |values| extrapolate(weights, values),
        );
    }
}

#[inline(always)]
fn extrapolate(weights: [f64; 3], [latest, middle, oldest]: [f64; 3]) -> f64 {
    latest + weights[1] * (middle - latest) + weights[2] * (oldest - latest)
}

/// Makes each of `values` a function `of` what the `past` levels have in its place of one `field`.
#[inline(always)]
fn fill(
    past: &Solution,
    field: fn(&Level) -> &[f64],
    values: &mut [f64],
    of: impl Fn([f64; 3]) -> f64 + Sync,
) {
    parallel::for_each_piece(values, &|numbers, values| {
        let pairs = values.iter_mut().zip(in_past(past, field, numbers));
        fastest!(|_| for (value, past) in pairs {
            *value = of(past);
        });
    });
}

/// Some `numbers` of one `field`, at each of the `past` levels.
#[inline(always)]
fn in_past(
    past: &Solution,
    field: fn(&Level) -> &[f64],
    numbers: Range<usize>,
) -> impl Iterator<Item = [f64; 3]> {
    let of = |level: usize| field(&past.levels[level])[numbers.clone()].iter();
    of(0).zip(of(1)).zip(of(2)).map(|((&latest, &middle), &oldest)| [latest, middle, oldest])
}
