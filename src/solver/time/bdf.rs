//! The backward differentiation formula of second order, with uneven steps.

use super::limits::within_reach;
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

    /// The values at the step's end that one `field` of the past levels points to, by index.
    #[inline(always)]
    pub fn extrapolation<'a>(
        &self,
        past: &'a Solution,
        field: impl Fn(&'a Level) -> &'a [f64],
    ) -> impl Fn(usize) -> f64 + Copy + Sync + 'a {
        let ([latest, middle, oldest], weights) = (past.levels.each_ref().map(field), self.weights);
        move |i| {
            latest[i] + weights[1] * (middle[i] - latest[i]) + weights[2] * (oldest[i] - latest[i])
        }
    }

    /// The same, but for a value that swings from step to step, which gets the middle of its swing.
    ///
    /// Extrapolation would make the swing seven times as large. The upwinding is settled at the
    /// prediction, and would so keep the swing going.
    #[inline(always)]
    fn steadied<'a>(
        &self,
        past: &'a Solution,
        field: impl Fn(&'a Level) -> &'a [f64] + Copy,
    ) -> impl Fn(usize) -> f64 + Sync + 'a {
        let (extrapolation, has_three) = (self.extrapolation(past, field), past.usable == 3);
        let [latest, middle, oldest] = past.levels.each_ref().map(field);
        move |i| {
            let (last, before) = (latest[i] - middle[i], middle[i] - oldest[i]);
            let swings = has_three && (last + before).abs() < 0.5 * last.abs();
            if swings { latest[i] - 0.5 * last } else { extrapolation(i) }
        }
    }

    /// Makes `level` the first guess at the step's end.
    pub fn predict(&self, past: &Solution, level: &mut Level) {
        let last = &past.levels[0];
        level.time = self.time;
        let temperature = self.steadied(past, |level| &level.temperature);
        parallel::for_each(&mut level.temperature, |site, value| {
            *value = within_reach(TEMPERATURE, last.temperature[site], temperature(site));
        });
        let pressure = self.steadied(past, |level| &level.pressure);
        parallel::for_each(&mut level.pressure, |site, value| {
            *value = within_reach(PRESSURE, last.pressure[site], pressure(site));
        });
        let fractions = self.extrapolation(past, |level| &level.fractions);
        parallel::for_each(&mut level.fractions, |number, value| {
            *value = fractions(number).clamp(0.0, 1.0)
        });
        let remaining = self.extrapolation(past, |level| &level.remaining);
        parallel::for_each(&mut level.remaining, |number, value| *value = remaining(number));
    }
}
