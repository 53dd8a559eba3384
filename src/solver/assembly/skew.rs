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

use super::stencil::{OnFaces, Stencil};
use super::trial::StepContext;
use crate::dual::{Dual, plain};
use crate::lanes::Real;
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::linear::Vector;
use crate::solver::physics::PRESSURE;
use crate::surface::Condition;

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
            // Gas that is drawn in through a classical wall takes the wall's temperature, so any fall
            // there would feed itself.
            let drives = |condition: &Condition| {
                !condition.is_closed() && (i == PRESSURE || condition.ablation().is_none())
            };
            let open =
                (0..domain.rules.len()).filter(|&side| domain.condition(side).is_some_and(drives));
            let beyond =
                open.map(|side| predicted[domain.grid.side_site(side)][i].powi(2) / start[i]);
            let all = beyond.chain([parallel::range([&last.temperature, &last.pressure][i])[0]]);
            all.fold(start[i] * (1.0 - SLACK), f64::at_most) * (1.0 - ROUND_OFF)
        });
    }

    /// Cuts back the differences of T and p along a face of this `region`, whose `gradient` is its shape's.
    #[inline(always)]
    pub fn apply<const N: usize, R: OnFaces>(
        &self,
        region: usize,
        [one, other]: [[R; 2]; 2],
        stencil: &mut Stencil<N, R>,
    ) {
        for (i, lowest) in self.lowest.into_iter().enumerate() {
            let (first, second, lowest) = (stencil.first[i], stencil.second[i], R::from(lowest));
            let difference = stencil.along[i].value;
            // Most faces are too far from the limit to need a closer look.
            let headroom =
                first.at_most(second) - (first.at_least(second) * OF_NEIGHBOUR).at_least(lowest);
            if !(difference.size() - headroom * (0.5 * ALLOWANCE)).is_anywhere_positive() {
                continue;
            }
            let [k1, k2] = self.tensors[region][i];
            let (across, along) = (one[0] * k1 + other[0] * k2, one[1] * k1 + other[1] * k2);
            // The skew part of the flow runs from the giver to the taker.
            let skew = -along * difference;
            let (giver, taker) = (skew.if_positive(first, second), skew.if_positive(second, first));
            let allowance = (across + along.size()) * ALLOWANCE;
            let floor = (taker * OF_NEIGHBOUR).at_least(lowest);
            let most = allowance * (giver - floor) - across * (giver - taker);
            let by_giver = allowance - across;
            let by_taker = across - (floor - lowest).if_positive(allowance * OF_NEIGHBOUR, R::NIL);

            // With r = most/|skew|, the share r − r²/4 passes. It leaves 1 at r = 2 without a kink,
            // which would stall Newton's method, and the flow never reaches the most.
            let per_skew = (skew.size() + 1e-200).inverse();
            let ratio = (most * per_skew).within(0.0, 2.0);
            let by_difference = ratio * ratio * 0.25;
            let by_most = ratio.if_positive((ratio * -0.5 + 1.0) * difference * per_skew, R::NIL);
            let by_second = skew.if_positive(by_taker, by_giver);
            stencil.along[i] = Dual {
                value: difference * (ratio - by_difference),
                slopes: R::ways([
                    by_most * (by_giver + by_taker),
                    by_most * by_second,
                    by_difference,
                ]),
            };
        }
    }
}
