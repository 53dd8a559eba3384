//! Keeping skewed faces from draining a site below the rest of the body.
//!
//! A face's flow has a part from the difference between its two sites, which always runs downhill,
//! and a part from the difference along it, which may not. Ahead of a steep front that second part
//! can drain a site that is already the lowest in the body. So it is cut back until a site loses no
//! more than a multiple of its height above the lowest. A smooth field meets that everywhere but at
//! its very lowest, where its gradient vanishes, so the scheme keeps its order.
//!
//! The limit is part of the equations that Newton's method solves. Taken from a prediction instead,
//! it would feed that prediction's error back, and a small cell would swing from step to step.

use std::array::from_fn;

use wide::f32x4;

use super::stencil::Stencil;
use super::trial::StepContext;
use crate::dual::{Dual, plain};
use crate::inner_loop::{greater, lesser};
use crate::mesh::FaceShape;
use crate::solver::domain::Domain;
use crate::solver::linear::Vector;

/// That multiple, in units of the face's own conductance.
const ALLOWANCE: f64 = 4.0;
/// However high it stands above the lowest, no site is drained below this share of the neighbour that gains.
const OF_NEIGHBOUR: f64 = 0.7;
/// The lowest value lies this share below the start, or the limit would act all over the untouched body.
const SLACK: f64 = 1e-3;
/// Differences below this share of a value are round-off.
const ROUND_OFF: f64 = 1e-9;

pub struct SkewLimit {
    /// The T and p that no site is drained below, in this step.
    lowest: [f64; 2],
    /// For each region, how readily heat and gas pass in each of the material's two directions.
    tensors: Vec<[[f64; 2]; 2]>,
}

impl SkewLimit {
    pub fn new(domain: &Domain) -> Self {
        let (temperature, pressure) =
            (plain(domain.problem.initial_temperature), plain(domain.problem.initial_pressure));
        // Undershoots come ahead of a front, where the material is still as it started.
        let tensors = domain.media.iter().map(|medium| {
            let solid = &medium.material.solid;
            [
                solid.at(temperature, pressure).conductivity(0.0).map(|k| k.value),
                solid.permeability(0.0),
            ]
        });
        Self { lowest: [0.0; 2], tensors: tensors.collect() }
    }

    /// Finds the lowest values: those of the start, of the last step, and of the boundaries in the
    /// `predicted` solution. A boundary that is below the start counts as far below again, since the
    /// cells beside it follow it at once.
    pub fn start<const N: usize>(&mut self, context: &StepContext, predicted: &[Vector<N>]) {
        let (domain, last) = (context.domain, &context.past.levels[0]);
        let start = [domain.problem.initial_temperature, domain.problem.initial_pressure];
        self.lowest = from_fn(|i| {
            let open = (0..domain.rules.len())
                .filter(|&side| !domain.grid.closed[side] && domain.condition(side).is_some());
            let beyond =
                open.map(|side| predicted[domain.grid.side_site(side)][i].powi(2) / start[i]);
            let all = beyond.chain([&last.temperature, &last.pressure][i].iter().copied());
            all.fold(start[i] * (1.0 - SLACK), lesser) * (1.0 - ROUND_OFF)
        });
    }

    /// Cuts back the differences of T and p along a face of this `region` and `shape`.
    #[inline(always)]
    pub fn apply<const N: usize>(&self, region: u32, shape: &FaceShape, stencil: &mut Stencil<N>) {
        let [one, other] = shape.gradient;
        for (i, [k1, k2]) in self.tensors[region as usize].into_iter().enumerate() {
            let (across, along) = (k1 * one[0] + k2 * other[0], k1 * one[1] + k2 * other[1]);
            let (first, second) = (stencil.first[i], stencil.second[i]);
            // The skew part of the flow runs from the giver to the taker.
            let skew = -along * stencil.along[i].value;
            let (giver, taker) = if skew > 0.0 { (first, second) } else { (second, first) };
            let allowance = ALLOWANCE * (across + along.abs());
            let floor = greater(OF_NEIGHBOUR * taker, self.lowest[i]);
            let most = allowance * (giver - floor) - across * (giver - taker);
            if skew.abs() > greater(0.5 * most, 0.0) {
                let by_giver = allowance - across;
                let by_taker =
                    across - if floor > self.lowest[i] { OF_NEIGHBOUR * allowance } else { 0.0 };
                let by_second = if skew > 0.0 { by_taker } else { by_giver };
                let slopes = f32x4::new([(by_giver + by_taker) as f32, by_second as f32, 0.0, 0.0]);
                let per_difference = -along * skew.signum();
                let flow = saturate(stencil.along[i] * per_difference, Dual { value: most, slopes });
                stencil.along[i] = flow * (1.0 / per_difference);
            }
        }
    }
}

/// What is let through of a `flow` above half of the `most`. The curve leaves that half without a
/// kink, which would stall Newton's method, and never reaches the most.
#[inline(always)]
fn saturate(flow: Dual<f32x4>, most: Dual<f32x4>) -> Dual<f32x4> {
    if most.value > 0.0 { most - most * (most / flow) * 0.25 } else { Dual::ZERO }
}
