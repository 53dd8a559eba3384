//! A smooth piece of receding wall.
//!
//! In each step its nodes first follow their normals, and are then spread along the new line in
//! their original proportions, so they never cross. What they know of their past is spread with
//! them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::filter::Filter;
use super::{Pace, track_nodes};
use crate::mesh::plane::{
    Point, arc_lengths, between, cross, direction, distance, dot, left, minmod, shift, span, unit,
};
use crate::mesh::{Beyond, CORNER_COSINE, Mesh};

/// A line that turns by less than 15° at a node is taken for a smooth curve.
const SMOOTH_COSINE: f64 = 0.966;

/// A step makes up this share of a node's lag, and changes its recession by no more than this share for
/// that. All of it at once would halve the longest step that is stable where the shape sets the loads.
const CATCHING_UP: f64 = 0.5;

/// The past of the wall point that a node is at.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Mark {
    /// Where it started, along its curve [m].
    pub distance: f64,
    /// [m]
    pub recession: f64,
    /// At the start of the last step [m/s].
    speed: f64,
    /// How much further it should have receded by now, had it kept that speed in that step. It waits while
    /// the wall stands still, and is dropped at a switch and on a new mesh [m].
    #[serde(default)]
    lag: f64,
}

impl Mark {
    /// The mark `share` of the way from this one to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let blend = |own: f64, other: f64| own + share * (other - own);
        Self {
            distance: blend(self.distance, other.distance),
            recession: blend(self.recession, other.recession),
            speed: blend(self.speed, other.speed),
            lag: blend(self.lag, other.lag),
        }
    }
}

pub(super) struct Front {
    pub beyond: Beyond,
    pub nodes: Vec<u32>,
    pub sides: Vec<usize>,
    first_mark: usize,
    /// The distance of each node from the first, at rest [m].
    rest: Vec<f64>,
    /// How far each node recedes in this step [m].
    pub depths: Vec<f64>,
    /// Distances and marks of the nodes after they have receded, before they are spread.
    arcs: Vec<f64>,
    receded: Vec<Mark>,
    filter: Filter,
}

/// How much further than its faces a node must recede to stay on both, where the line turns
/// outwards through an angle of this `cosine`. On a smooth curve it is the node that is exact.
pub(super) fn mitre(cosine: f64) -> f64 {
    let sharpness = ((SMOOTH_COSINE - cosine) / (SMOOTH_COSINE - CORNER_COSINE)).clamp(0.0, 1.0);
    1.0 + sharpness * ((2.0 / (1.0 + cosine).max(1e-4)).sqrt() - 1.0)
}

impl Front {
    pub fn new(mesh: &Mesh, sides: Vec<usize>, first_mark: usize) -> Self {
        let (nodes, points) = track_nodes(mesh, &sides);
        Self {
            beyond: mesh.sides[sides[0]].beyond,
            rest: arc_lengths(points).collect(),
            depths: vec![0.0; nodes.len()],
            arcs: vec![0.0; nodes.len()],
            receded: vec![Mark::default(); nodes.len()],
            filter: Filter::new(nodes.len()),
            nodes,
            sides,
            first_mark,
        }
    }

    /// The front's place in lists that run over all fronts' nodes.
    pub fn marks(&self) -> Range<usize> {
        self.first_mark..self.first_mark + self.nodes.len()
    }

    /// At rest [m].
    pub fn length(&self) -> f64 {
        self.rest[self.sides.len()]
    }

    pub fn marks_at_rest(&self, mesh: &Mesh) -> impl Iterator<Item = Mark> {
        let ends =
            std::iter::once((self.sides[0], 0)).chain(self.sides.iter().map(|&side| (side, 1)));
        ends.map(|(side, end)| {
            let origin = &mesh.origins[side];
            let (distance, recession) = (origin.distances[end], origin.recessions[end]);
            Mark { distance, recession, ..Mark::default() }
        })
    }

    /// Sets how far each node recedes, and says whether any does.
    ///
    /// That is the Adams–Bashforth rule, and a share of what it has so far fallen behind the
    /// trapezoidal rule, whose error is a fifth of its own.
    pub fn plan(
        &mut self,
        marks: &mut [Mark],
        nodes: &[Point],
        pace: impl Fn(usize) -> Pace,
        step: f64,
        last_step: Option<f64>,
    ) -> bool {
        let marks = &mut marks[self.marks()];
        let size = |edge: usize| {
            distance(nodes[self.nodes[edge] as usize], nodes[self.nodes[edge + 1] as usize])
        };
        let (speeds, last) = (&mut self.depths, self.sides.len() - 1);
        for (i, speed) in speeds.iter_mut().enumerate() {
            let (before, after) = (i.max(1) - 1, i.min(last));
            let (a, b) = (pace(self.sides[before]).speed, pace(self.sides[after]).speed);
            *speed = a + (b - a) * size(before) / (size(before) + size(after));
        }
        self.filter.apply(speeds, size, |edge| pace(self.sides[edge]).smoothing);
        for (mark, depth) in marks.iter_mut().zip(speeds) {
            let now = depth.max(0.0);
            let (mut planned, mut lag, mut share) = (step * now, 0.0, 0.0);
            if let Some(last) = last_step {
                let gain = 0.5 * (now - mark.speed);
                planned = (planned + gain * step * step / last).max(0.0);
                (lag, share) = (mark.lag + gain * last, CATCHING_UP * (step / last).min(1.0));
            }
            *depth = planned + (share * lag).min(CATCHING_UP * planned).max(-CATCHING_UP * planned);
            mark.lag = lag + step * now - *depth;
            mark.speed = now;
            mark.recession += *depth;
        }
        self.depths.iter().any(|&depth| depth > 0.0)
    }

    pub fn gather(&self, nodes: &[Point], points: &mut [Point]) {
        for (point, &node) in points[self.marks()].iter_mut().zip(&self.nodes) {
            *point = nodes[node as usize];
        }
    }

    /// Moves all but the end nodes by `share` of their depths, along the normals of `guide`.
    pub fn recede(&self, start: &[Point], guide: &[Point], share: f64, moved: &mut [Point]) {
        let (guide, moved) = (&guide[self.marks()], &mut moved[self.marks()]);
        for i in 1..self.sides.len() {
            let (before, after) = (span(guide[i - 1], guide[i]), span(guide[i], guide[i + 1]));
            // The tangent of the circle through the three nodes.
            let tangent = unit(shift(before, dot(before, before) / dot(after, after), after));
            let convex = cross(before, after) > 0.0;
            let reach = if convex { mitre(dot(unit(before), unit(after))) } else { 1.0 };
            moved[i] =
                shift(start[self.nodes[i] as usize], share * reach * self.depths[i], left(tangent));
        }
    }

    /// The greatest change of an edge in receding, relative to its length.
    pub fn strain(&self, start: &[Point], moved: &[Point]) -> f64 {
        let edges = self.nodes.windows(2).zip(moved[self.marks()].windows(2));
        let strains = edges.map(|(nodes, moved)| {
            let old = span(start[nodes[0] as usize], start[nodes[1] as usize]);
            distance(old, span(moved[0], moved[1])) / dot(old, old).sqrt()
        });
        strains.fold(0.0, f64::max)
    }

    /// Spreads the nodes along the line through `moved`.
    pub fn spread(&mut self, moved: &[Point], marks: &mut [Mark], nodes: &mut [Point]) {
        let (moved, marks) = (&moved[self.marks()], &mut marks[self.marks()]);
        let last = self.sides.len();
        self.arcs
            .iter_mut()
            .zip(arc_lengths(moved.iter().copied()))
            .for_each(|(slot, arc)| *slot = arc);
        self.receded.copy_from_slice(marks);
        let (arcs, receded) = (&self.arcs, &self.receded);
        let size = |edge: usize| arcs[edge + 1] - arcs[edge];
        let mut edge = 0;
        for i in 1..last {
            let target = self.rest[i] / self.length() * arcs[last];
            while edge + 1 < last && arcs[edge + 1] < target {
                edge += 1;
            }
            let share = (target - arcs[edge]) / size(edge);
            // A parabola's departure from its chord, with the gentler of the bends at the edge's
            // two ends: third order on a smooth line, and no overshoot at a kink.
            let sag = |turn: &dyn Fn(usize) -> f64| {
                let bend = |node: usize| turn(node) / (size(node - 1) + size(node));
                -share
                    * (1.0 - share)
                    * size(edge).powi(2)
                    * minmod(bend(edge.max(1)), bend((edge + 1).min(last - 1)))
            };
            let tangent = |edge: usize| direction(moved[edge], moved[edge + 1]);
            let offset = sag(&|node| cross(tangent(node - 1), tangent(node)));
            let on_chord = between(moved[edge], moved[edge + 1], share);
            nodes[self.nodes[i] as usize] = shift(on_chord, offset, left(tangent(edge)));
            let carry = |value: fn(&Mark) -> f64| {
                let slope =
                    |edge: usize| (value(&receded[edge + 1]) - value(&receded[edge])) / size(edge);
                value(&receded[edge])
                    + share * size(edge) * slope(edge)
                    + sag(&|node| slope(node) - slope(node - 1))
            };
            marks[i] = Mark {
                distance: carry(|mark| mark.distance),
                recession: carry(|mark| mark.recession).max(0.0),
                speed: carry(|mark| mark.speed).max(0.0),
                lag: receded[edge].towards(receded[edge + 1], share).lag,
            };
        }
        for end in [0, last] {
            nodes[self.nodes[end] as usize] = moved[end];
        }
    }
}
