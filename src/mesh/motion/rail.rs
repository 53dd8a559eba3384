//! A fixed piece of outline or interface, along which nodes slide as the wall consumes its ends.

use super::track_nodes;
use crate::mesh::plane::{Point, arc_lengths, between, direction, distance_to_segment, locate};
use crate::mesh::{Beyond, Mesh};

pub(super) struct Rail {
    pub beyond: Beyond,
    /// The line, which is where the nodes started.
    points: Vec<Point>,
    nodes: Vec<u32>,
    distances: Vec<f64>,
}

impl Rail {
    pub fn new(mesh: &Mesh, sides: &[usize]) -> Self {
        let (nodes, points) = track_nodes(mesh, sides);
        Self {
            beyond: mesh.sides[sides[0]].beyond,
            distances: arc_lengths(points.iter().copied()).collect(),
            points,
            nodes,
        }
    }

    pub fn ends(&self) -> [u32; 2] {
        [self.nodes[0], self.nodes[self.nodes.len() - 1]]
    }

    /// At rest [m].
    pub fn length(&self) -> f64 {
        self.distances[self.nodes.len() - 1]
    }

    pub fn point(&self, distance: f64) -> Point {
        let (edge, share) = locate(&self.distances, distance);
        between(self.points[edge], self.points[edge + 1], share)
    }

    pub fn tangent(&self, distance: f64) -> Point {
        let (edge, _) = locate(&self.distances, distance);
        direction(self.points[edge], self.points[edge + 1])
    }

    /// Where it comes nearer than `gap` [m] to the start of a `face`, or has a node that near to any of
    /// it: the place, and its own direction there.
    pub fn contacts(&self, gap: f64, face: [Point; 2]) -> impl Iterator<Item = (Point, Point)> {
        let reach = gap + (face[1][0] - face[0][0]).abs();
        let edges = self.points.windows(2).zip(self.distances.windows(2));
        let near = edges.filter(move |(ends, along)| {
            (face[0][0] - ends[0][0]).abs() < reach + along[1] - along[0]
        });
        near.filter_map(move |(ends, _)| {
            let touches = |end: &Point| distance_to_segment(*end, face[0], face[1]) < gap;
            let at_start =
                (distance_to_segment(face[0], ends[0], ends[1]) < gap).then_some(face[0]);
            let place = at_start.or_else(|| ends.iter().copied().find(touches))?;
            Some((place, direction(ends[0], ends[1])))
        })
    }

    /// Spreads the nodes between two distances along the rail, in their original proportions.
    pub fn spread(&self, [from, to]: [f64; 2], nodes: &mut [Point]) {
        for (&node, distance) in self.nodes.iter().zip(&self.distances) {
            nodes[node as usize] = self.point(from + (to - from) * distance / self.length());
        }
    }
}
