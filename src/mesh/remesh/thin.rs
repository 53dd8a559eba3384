//! Finding where the wall has all but consumed what lies before it.

use std::collections::HashMap;
use std::ops::Range;

use super::Moved;
use crate::lanes::Real;
use crate::mesh::plane::{Point, cross, crossing, direction, distance, dot, left, shift, span};
use crate::mesh::{Beyond, CORNER_COSINE, Mesh, Role, Roles};
use crate::parallel;

/// What is left of a layer is removed when it is thinner than this share of the recession.
pub(super) const THIN_LAYER: f64 = 0.002;
/// The same for a lip, which is heated from both sides.
const THIN_LIP: f64 = 0.03;
/// A new mesh is due when something has this share of those thicknesses.
const DUE: f64 = 0.4;
/// The wall goes this share of [`THIN_LAYER`] beyond what it removes, so that no sliver is left.
pub(super) const OVERSHOOT: f64 = 0.2;
/// A ray follows a fixed line that leaves the wall at an angle whose sine is more than this.
const STEEP: f64 = 0.3;
/// Sides are passed over in runs of this many, if a whole run is far from a ray.
const RUN: usize = 8;

/// The way in from one end of a receding side.
pub(super) struct Ray {
    side: usize,
    end: usize,
    pub node: u32,
    /// If it slides along a fixed line, the next node on that, and the last before a corner.
    slides: Option<[u32; 2]>,
}

impl Ray {
    pub fn all(mesh: &Mesh, roles: &Roles) -> Vec<Self> {
        // The fixed sides by their region and their second node, and then by their first.
        let fixed = [1, 0].map(|end| -> HashMap<(usize, u32), usize> {
            let sides = (0..mesh.sides.len()).filter(|&side| roles.of(mesh, side) != Role::Recedes);
            sides.map(|side| ((mesh.region_of(side), mesh.sides[side].nodes[end]), side)).collect()
        });
        let ray = |side: usize, end: usize| {
            let far = |side: usize| mesh.sides[side].nodes[end];
            let next = |side: usize| fixed[end].get(&(mesh.region_of(side), far(side))).copied();
            let line = std::iter::successors(next(side), |&last| {
                next(last).filter(|&other| is_same_line(mesh, last, other))
            });
            let slides = next(side).zip(line.take(mesh.sides.len()).last());
            Self {
                side,
                end,
                node: far(side),
                slides: slides.map(|(first, last)| [far(first), far(last)]),
            }
        };
        roles.receding(mesh).flat_map(|side| [ray(side, 0), ray(side, 1)]).collect()
    }

    #[inline]
    fn start(&self, now: Moved) -> Point {
        now.nodes[self.node as usize]
    }

    pub fn heading(&self, now: Moved) -> Point {
        let ends = now.ends(self.side);
        let face = direction(ends[0], ends[1]);
        let along =
            self.slides.map(|[next, _]| direction(ends[self.end], now.nodes[next as usize]));
        along.filter(|&along| cross(face, along) > STEEP).unwrap_or(left(face))
    }

    pub fn recession(&self, now: Moved) -> f64 {
        (now.origin)(self.side).recessions[self.end]
    }

    /// Whether any of `rays` has so little before it that a new mesh is due.
    pub fn is_any_due(rays: &[Self], roles: &Roles, now: Moved) -> bool {
        let is_due = |ray: &Self, sides| ray.advance_among(sides, roles, now, DUE).is_some();
        let reach = THIN_LIP * DUE * rays.iter().map(|ray| ray.recession(now)).fold(0.0, f64::max);
        let count = now.mesh.sides.len();
        let meets_one = |run: Range<usize>, ray: &Self| {
            let (node, start) = (ray.node, ray.start(now));
            run.filter(|&side| !now.mesh.sides[side].nodes.contains(&node)).any(|side| {
                is_near(bounds(now.ends(side)), reach, start) && is_due(ray, side..side + 1)
            })
        };
        let among = |sides: Range<usize>| {
            sides.clone().step_by(RUN).map(|first| first..sides.end.min(first + RUN)).any(|run| {
                let around = bounds(run.clone().flat_map(|side| now.ends(side)));
                let mut near = rays.iter().filter(|ray| is_near(around, reach, ray.start(now)));
                near.any(|ray| meets_one(run.clone(), ray))
            })
        };
        rays.iter().any(|ray| ray.slides.is_some() && is_due(ray, 0..0))
            || parallel::reduce_by(2 * parallel::HEAVY_GRAIN, 0..count, &among, &|a, b| a || b)
    }

    /// The move that takes the node through what lies before it, or past the end of the line that
    /// it slides along, if that is nearer than `scale` times what is removed [m].
    pub fn advance(&self, roles: &Roles, now: Moved, scale: f64) -> Option<Point> {
        self.advance_among(0..now.mesh.sides.len(), roles, now, scale)
    }

    fn advance_among(
        &self,
        sides: Range<usize>,
        roles: &Roles,
        now: Moved,
        scale: f64,
    ) -> Option<Point> {
        let (node, heading) = (self.node, self.heading(now));
        let (start, unit) = (self.start(now), scale * self.recession(now));
        let reach = THIN_LIP * unit;
        let gap_to = |side: usize| {
            let [from, to] = now.ends(side);
            let is_own = now.mesh.sides[side].nodes.contains(&node);
            if is_own || !is_near(bounds([from, to]), reach, start) {
                return None;
            }
            let (gap, share) = crossing(start, heading, from, to);
            let thin = if roles.of(now.mesh, side) == Role::Stays { THIN_LAYER } else { THIN_LIP };
            let leaves = dot(left(span(from, to)), heading) < 0.0;
            (leaves && (-1e-3..1.001).contains(&share) && (0.0..thin * unit).contains(&gap))
                .then_some(gap)
        };
        let line_end = self.slides.map(|[_, last]| now.nodes[last as usize]);
        let (gap, heading) = match line_end.filter(|&end| distance(start, end) < THIN_LAYER * unit)
        {
            Some(end) => (distance(start, end), direction(start, end)),
            None => (sides.filter_map(gap_to).reduce(f64::max)?, heading),
        };
        Some(shift([0.0; 2], gap + OVERSHOOT * THIN_LAYER * unit, heading))
    }
}

/// The lowest and the highest corner of the box around some points.
#[inline]
fn bounds(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], [x, y]| {
        [[low[0].at_most(x), low[1].at_most(y)], [high[0].at_least(x), high[1].at_least(y)]]
    })
}

/// Whether `point` is within `reach` [m] of a box, in x and in y.
#[inline]
fn is_near([low, high]: [Point; 2], reach: f64, point: Point) -> bool {
    (0..2).all(|i| low[i] - reach <= point[i] && point[i] <= high[i] + reach)
}

/// Whether two sides in a row have the same beyond them, and no corner between them.
fn is_same_line(mesh: &Mesh, a: usize, b: usize) -> bool {
    let [a, b] = [a, b].map(|side| {
        let [from, to] = mesh.ends(mesh.sides[side].nodes);
        let beyond = match mesh.sides[side].beyond {
            Beyond::Interface { interface, .. } => Beyond::Interface { interface, twin: 0 },
            boundary => boundary,
        };
        (beyond, direction(from, to))
    });
    a.0 == b.0 && dot(a.1, b.1) >= CORNER_COSINE
}
