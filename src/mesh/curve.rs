//! The connected pieces of the boundaries, and positions along them.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::plane::{Point, arc_lengths, between, direction, locate};
use super::topology::Mesh;

/// A point of a boundary, as the mesh was made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    /// Along the boundary from its leading point, which is that of least x, and then of least |y| [m].
    pub arc_length: f64,
    pub position: Point,
    /// Between the outward normal and the −x direction, 0 to π [rad].
    pub angle: f64,
}

/// A run of sides of one boundary, anticlockwise around the body.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub boundary: usize,
    pub sides: Vec<usize>,
    /// The distance from the curve's start to each of its nodes [m].
    pub distances: Vec<f64>,
    /// That of the leading point [m].
    pub lead: f64,
    points: Vec<Point>,
    closed: bool,
}

impl Curve {
    pub(super) fn all(mesh: &Mesh) -> Vec<Self> {
        let boundary = |side: usize| mesh.boundary_of(side);
        let outer: Vec<usize> = (0..mesh.sides.len()).filter(|&s| boundary(s).is_some()).collect();
        let slack = mesh.round_off();
        let mut curves: Vec<Self> = chains(mesh, &outer, |a, b| boundary(a) == boundary(b))
            .into_iter()
            .filter_map(|sides| Some(Self::new(mesh, boundary(sides[0])?, sides, slack)))
            .collect();
        curves.sort_by_key(|curve| curve.boundary);
        curves
    }

    fn new(mesh: &Mesh, boundary: usize, mut sides: Vec<usize>, slack: f64) -> Self {
        let points_of = |sides: &[usize]| -> Vec<Point> {
            nodes_along(mesh, sides).map(|node| mesh.nodes[node as usize]).collect()
        };
        let mut points = points_of(&sides);
        let closed = points[0] == points[sides.len()];
        let least_x = points.iter().map(|point| point[0]).fold(f64::INFINITY, f64::min);
        let mut lead = (0..points.len())
            .filter(|&node| points[node][0] <= least_x + slack)
            .min_by(|&a, &b| points[a][1].abs().total_cmp(&points[b][1].abs()))
            .unwrap_or(0);
        if closed {
            sides.rotate_left(std::mem::take(&mut lead));
            points = points_of(&sides);
        }
        let distances: Vec<f64> = arc_lengths(points.iter().copied()).collect();
        Self { boundary, sides, lead: distances[lead], distances, points, closed }
    }

    /// [m]
    pub fn length(&self) -> f64 {
        self.distances[self.sides.len()]
    }

    /// That of the side at `distance` from the curve's start [m].
    pub fn face_length(&self, distance: f64) -> f64 {
        let (edge, _) = locate(&self.distances, distance);
        self.distances[edge + 1] - self.distances[edge]
    }

    /// The distance from the curve's start to the middle of its `edge`th side [m].
    pub fn middle(&self, edge: usize) -> f64 {
        0.5 * (self.distances[edge] + self.distances[edge + 1])
    }

    /// Whether its leading point is nearer to its end than to its start.
    pub fn leads_with_its_end(&self) -> bool {
        self.lead > 0.5 * self.distances[self.sides.len()]
    }

    /// Its sides, from the end that is nearer to its leading point.
    pub fn sides_from_lead(&self) -> impl Iterator<Item = &usize> {
        let (last, backwards) = (self.sides.len() - 1, self.leads_with_its_end());
        (0..=last).map(move |edge| &self.sides[if backwards { last - edge } else { edge }])
    }

    /// The side at `distance` [m] from the curve's start, the next nearest, and the share of the way
    /// from the middle of the one to that of the other. Beyond the last middle both are the same.
    pub fn between_middles(&self, distance: f64) -> ([usize; 2], f64) {
        let (edge, share) = locate(&self.distances, distance);
        let other =
            if share < 0.5 { edge.max(1) - 1 } else { (edge + 1).min(self.sides.len() - 1) };
        let run = self.middle(other) - self.middle(edge);
        ([edge, other], if other == edge { 0.0 } else { (distance - self.middle(edge)) / run })
    }

    /// The point at `distance` [m] from the curve's start.
    pub fn place(&self, distance: f64) -> Place {
        let (edge, share) = locate(&self.distances, distance);
        let angle = |edge: usize| {
            let tangent = direction(self.points[edge], self.points[edge + 1]);
            tangent[0].abs().atan2(-tangent[1])
        };
        let ([near, far], towards) = self.between_middles(distance);
        let the_other_way = self.distances[self.sides.len()] - distance;
        Place {
            arc_length: if self.closed {
                distance.min(the_other_way)
            } else {
                (distance - self.lead).abs()
            },
            position: between(self.points[edge], self.points[edge + 1], share),
            angle: angle(near) + towards * (angle(far) - angle(near)),
        }
    }
}

impl Mesh {
    /// The runs of the outer sides that are `wanted`, whatever their boundaries. One that goes right
    /// round starts at its greatest x.
    pub fn outlines(&self, wanted: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let outer = (0..self.sides.len()).filter(|&side| self.boundary_of(side).is_some());
        let mut outer: Vec<usize> = outer.filter(|&side| wanted(side)).collect();
        let x = |side: usize| self.ends(self.sides[side].nodes)[0][0];
        outer.sort_by(|&a, &b| x(b).total_cmp(&x(a)));
        chains(self, &outer, |_, _| true)
    }

    /// The middle of every side of one boundary: where its loads are needed.
    pub fn stations(&self, boundary: usize) -> Vec<Place> {
        let curves = self.curves.iter().filter(|curve| curve.boundary == boundary);
        curves.flat_map(|c| (0..c.sides.len()).map(|edge| c.place(c.middle(edge)))).collect()
    }
}

/// The nodes of a run of sides, from first to last.
pub(super) fn nodes_along<'a>(
    mesh: &'a Mesh,
    sides: &'a [usize],
) -> impl Iterator<Item = u32> + 'a {
    let ends = sides.iter().map(|&side| mesh.sides[side].nodes[1]);
    std::iter::once(mesh.sides[sides[0]].nodes[0]).chain(ends)
}

/// Sorts `sides` into runs in which each starts where the last ended, and `continues` it.
pub(super) fn chains(
    mesh: &Mesh,
    sides: &[usize],
    continues: impl Fn(usize, usize) -> bool,
) -> Vec<Vec<usize>> {
    let starting: HashMap<u32, usize> =
        sides.iter().map(|&s| (mesh.sides[s].nodes[0], s)).collect();
    let next = |side: usize| {
        starting.get(&mesh.sides[side].nodes[1]).copied().filter(|&next| continues(side, next))
    };
    let mut follows = vec![false; mesh.sides.len()];
    sides.iter().filter_map(|&side| next(side)).for_each(|side| follows[side] = true);
    let mut taken = vec![false; mesh.sides.len()];
    let mut all = Vec::new();
    // Open runs first, from their heads; what is then left is loops.
    for &head in sides.iter().filter(|&&side| !follows[side]).chain(sides) {
        let run: Vec<usize> = std::iter::successors(Some(head), |&side| next(side))
            .take_while(|&side| !std::mem::replace(&mut taken[side], true))
            .collect();
        if !run.is_empty() {
            all.push(run);
        }
    }
    all
}
