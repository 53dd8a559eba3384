//! A fixed piece of outline or interface, along which nodes slide as the wall consumes its ends.

use super::track_nodes;
use crate::mesh::plane::{Point, arc_lengths, between, direction, locate};
use crate::mesh::{Beyond, Mesh};

pub(super) struct Rail {
    pub beyond: Beyond,
    /// The line, which is where the nodes started.
    pub points: Vec<Point>,
    nodes: Vec<u32>,
    distances: Vec<f64>,
    /// How readily each edge shortens.
    compliance: Vec<f64>,
}

impl Rail {
    /// `stiffness` is that of each of the mesh's nodes.
    pub fn new(mesh: &Mesh, sides: &[usize], stiffness: &[f64]) -> Self {
        let (nodes, points) = track_nodes(mesh, sides);
        let compliance = nodes
            .windows(2)
            .map(|ends| 2.0 / (stiffness[ends[0] as usize] + stiffness[ends[1] as usize]));
        Self {
            beyond: mesh.sides[sides[0]].beyond,
            distances: arc_lengths(points.iter().copied()).collect(),
            compliance: compliance.collect(),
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

    /// Spreads the nodes between two distances along the rail. An edge of length l and compliance c
    /// shrinks to l/(1 + λc), which no load λ can invert.
    pub fn spread(&self, [from, to]: [f64; 2], nodes: &mut [Point]) {
        let edges = || self.distances.windows(2).map(|d| d[1] - d[0]).zip(&self.compliance);
        let mut load = 0.0;
        // The reciprocal of the length is almost linear in the load, so Newton needs few steps.
        for _ in 0..30 {
            let (length, slope) =
                edges().fold((0.0, 0.0), |(length, slope), (rest, compliance)| {
                    let shrink = 1.0 / (1.0 + load * compliance);
                    (length + rest * shrink, slope + rest * compliance * shrink * shrink)
                });
            let excess = length / (to - from) - 1.0;
            load += excess * length / slope;
            if excess.abs() < 1e-9 {
                break;
            }
        }
        let mut distance = from;
        for (&node, (rest, compliance)) in self.nodes.iter().zip(edges()) {
            nodes[node as usize] = self.point(distance);
            distance += rest / (1.0 + load * compliance);
        }
        nodes[self.ends()[1] as usize] = self.point(to);
    }
}
