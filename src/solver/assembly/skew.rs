//! Keeping skewed faces from making new extrema.
//!
//! A face's flow has a part from the difference between its two sites, which always runs downhill,
//! and a part from the difference along it, which may not. Ahead of a steep front that second part
//! can drain a site that is already the lowest in the body. So it is cut back until a site loses no
//! more than a multiple of its height above the lowest, and gains no more than that of its depth below
//! the highest. A smooth field meets that everywhere but at its very extremes, where its gradient
//! vanishes, so the scheme keeps its order.

use std::array::from_fn;

use super::trial::StepContext;
use crate::dual::plain;
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::linear::Vector;

/// That multiple, in units of the face's own conductance.
const ALLOWANCE: f64 = 4.0;
/// Differences below this share of a value are round-off.
const ROUND_OFF: f64 = 1e-9;

pub struct SkewLimits {
    /// For each face, and for T and p, the share of the difference along the face that counts. They are
    /// settled at the predicted solution, and then kept.
    pub shares: Vec<[f32; 2]>,
    /// For each region, how readily heat and gas pass in each of the material's two directions.
    tensors: Vec<[[f64; 2]; 2]>,
}

impl SkewLimits {
    pub fn new(domain: &Domain) -> Self {
        let (temperature, pressure) =
            (plain(domain.problem.initial_temperature), plain(domain.problem.initial_pressure));
        // Extrema are at risk ahead of a front, where the material is still as it started.
        let tensors = domain.media.iter().map(|medium| {
            let solid = &medium.material.solid;
            [
                solid.at(temperature, pressure).conductivity(0.0).map(|k| k.value),
                solid.permeability(0.0),
            ]
        });
        Self { shares: vec![[1.0; 2]; domain.grid.faces.len()], tensors: tensors.collect() }
    }

    pub fn settle<const N: usize>(
        &mut self,
        context: &StepContext,
        values: &[Vector<N>],
        vertex_values: &[Vector<N>],
    ) {
        let (grid, geometry) = (&context.domain.grid, context.geometry);
        let [lowest, highest] = range(context.domain, values);
        parallel::for_each(&mut self.shares, |index, shares| {
            let (face, [one, other]) = (&grid.faces[index], geometry.faces[index].gradient);
            let [first, second] = face.sites.map(|site| &values[site as usize]);
            let [from, to] = face.vertices.map(|vertex| &vertex_values[vertex as usize]);
            *shares = from_fn(|i| {
                let [k1, k2] = self.tensors[face.region as usize][i];
                let (across, along) = (k1 * one[0] + k2 * other[0], k1 * one[1] + k2 * other[1]);
                // The two parts of the flow from the first site to the second.
                let (direct, skew) = (across * (first[i] - second[i]), along * (from[i] - to[i]));
                let (giver, taker) =
                    if skew > 0.0 { (first[i], second[i]) } else { (second[i], first[i]) };
                let room = lesser(giver - lowest[i], highest[i] - taker) + ROUND_OFF * giver.abs();
                let allowed = ALLOWANCE * (across + along.abs()) * room - direct * skew.signum();
                if skew.abs() > allowed { (allowed / skew.abs()).max(0.0) as f32 } else { 1.0 }
            });
        });
    }
}

/// The least and the greatest T and p that a site may be taken to.
///
/// Where a boundary drives a field away from its start, the range reaches as far again beyond that
/// boundary. Cells beside it follow it at once, and a limit that acted there would chatter from step
/// to step. The undershoots are on the other side, in material that the front has not yet reached.
fn range<const N: usize>(domain: &Domain, values: &[Vector<N>]) -> [[f64; 2]; 2] {
    let start = [domain.problem.initial_temperature, domain.problem.initial_pressure];
    let widen = |[low, high]: [[f64; 2]; 2], value: [f64; 2]| {
        [from_fn(|i| lesser(low[i], value[i])), from_fn(|i| -lesser(-high[i], -value[i]))]
    };
    let open = (0..domain.rules.len())
        .filter(|&side| !domain.grid.closed[side] && domain.condition(side).is_some());
    let beyond =
        open.map(|side| from_fn(|i| values[domain.grid.side_site(side)][i].powi(2) / start[i]));
    values.iter().map(|value| [value[0], value[1]]).fold(beyond.fold([start; 2], widen), widen)
}

#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
