//! A mesh one cell wide stands for an endless plate, so its successor must be one cell wide too.

use std::collections::HashMap;
use std::ops::Range;

use super::thin::THIN_LAYER;
use super::{Moved, Remesher, middle};
use crate::mesh::plane::{Point, arc_lengths, between, locate};
use crate::mesh::{BoundaryEdge, Cell, MeshDescription, Role, Roles};

/// A row of quadrilaterals from a receding face to the back.
pub(super) struct Strip<'a> {
    old: Moved<'a>,
    /// The edges across it, from the first face to the last, and the distance of each [m].
    edges: Vec<[Point; 2]>,
    distances: Vec<f64>,
    /// For each cell: its region, and the boundaries beside it.
    cells: Vec<(u32, [u32; 2])>,
    /// The mesh's sides at its two ends.
    ends: [usize; 2],
}

impl<'a> Strip<'a> {
    /// `None` unless the mesh is one such row, and recedes only at its ends.
    pub fn of(old: Moved<'a>, roles: &Roles) -> Option<Self> {
        let mesh = old.mesh;
        let front =
            roles.receding(mesh).next().filter(|_| mesh.sides.len() > 2 * mesh.cells.len())?;
        let outer = (0..mesh.sides.len()).filter(|&side| mesh.boundary_of(side).is_some());
        let outer: HashMap<[u32; 2], usize> = outer.map(|s| (mesh.sides[s].nodes, s)).collect();
        let behind: HashMap<[u32; 2], &Cell> =
            mesh.cells.iter().flat_map(|cell| cell.edges().map(move |edge| (edge, cell))).collect();
        let (mut edges, mut cells) = (vec![mesh.sides[front].nodes], Vec::new());
        while let Some(cell) = behind.get(&edges[cells.len()]) {
            let mut nodes: [u32; 4] = cell.nodes().try_into().ok()?;
            let first = nodes.iter().position(|&node| node == edges[cells.len()][0])?;
            nodes.rotate_left(first);
            let [a, b, c, d] = nodes;
            let [left, right] = [[d, a], [b, c]].map(|edge| {
                let side = outer.get(&edge).filter(|&&side| roles.of(mesh, side) != Role::Recedes);
                mesh.boundary_of(*side?).map(|boundary| boundary as u32)
            });
            cells.push((cell.region, [left?, right?]));
            edges.push([d, c]);
        }
        let [d, c] = edges[cells.len()];
        let ends = [front, *outer.get(&[c, d]).filter(|_| cells.len() == mesh.cells.len())?];
        let edges: Vec<[Point; 2]> =
            edges.iter().map(|edge| edge.map(|node| old.nodes[node as usize])).collect();
        let distances = arc_lengths(edges.iter().copied().map(middle)).collect();
        Some(Self { old, edges, distances, cells, ends })
    }

    /// The strip without a layer that is all but gone, and graded towards its receding ends.
    pub fn divide(&self, remesher: &Remesher, coarseness: f64) -> MeshDescription {
        let layers = self.layers(remesher.roles, coarseness);
        let recedes = self.ends.map(|side| remesher.roles.of(self.old.mesh, side) == Role::Recedes);
        let span = [layers[0].start, layers[layers.len() - 1].end].map(|edge| self.distances[edge]);
        let size = |distance: f64| {
            let from_back = if recedes[1] { span[1] - distance } else { f64::INFINITY };
            let cell = locate(&self.distances, distance).0;
            let own = self.distances[cell + 1] - self.distances[cell];
            remesher.sizing.at((distance - span[0]).min(from_back)).min(own)
        };
        let mut mesh = MeshDescription::default();
        mesh.nodes.extend(self.edges[layers[0].start]);
        let mut last = span[0];
        for distance in layers.iter().flat_map(|layer| self.divide_layer(layer, size)) {
            let (cell, share) = locate(&self.distances, distance);
            let [near, far] = [self.edges[cell], self.edges[cell + 1]];
            let node = mesh.nodes.len() as u32;
            mesh.nodes.extend([0, 1].map(|end| between(near[end], far[end], share)));
            let (region, beside) = self.cells[locate(&self.distances, 0.5 * (last + distance)).0];
            mesh.cells.push(Cell::quadrilateral([node - 2, node - 1, node + 1, node], region));
            let side =
                |end: u32, boundary| BoundaryEdge { nodes: [node + end - 2, node + end], boundary };
            mesh.boundary_edges.extend([side(0, beside[0]), side(1, beside[1])]);
            last = distance;
        }
        for (side, node) in self.ends.into_iter().zip([0, mesh.nodes.len() as u32 - 2]) {
            let edge =
                |boundary| BoundaryEdge { nodes: [node, node + 1], boundary: boundary as u32 };
            mesh.boundary_edges.extend(self.old.mesh.boundary_of(side).map(edge));
        }
        mesh
    }

    /// The cells of each layer that is kept.
    fn layers(&self, roles: &Roles, coarseness: f64) -> Vec<Range<usize>> {
        let mut layers: Vec<Range<usize>> = Vec::new();
        for cells in self.cells.chunk_by(|a, b| a.0 == b.0) {
            let start = layers.last().map_or(0, |layer| layer.end);
            layers.push(start..start + cells.len());
        }
        for side in self.ends {
            let thinnest = THIN_LAYER * coarseness * (self.old.origin)(side).recession();
            if let [outer, next, ..] = &layers[..]
                && self.distances[outer.end] - self.distances[outer.start] < thinnest
                && roles.ablators[self.cells[next.start].0 as usize]
            {
                layers.remove(0);
            }
            layers.reverse();
        }
        layers
    }

    /// The distance to the far edge of each of a layer's new cells [m].
    fn divide_layer(&self, layer: &Range<usize>, size: impl Fn(f64) -> f64) -> Vec<f64> {
        /// Points to a cell, in the sum that counts the cells.
        const SAMPLES: f64 = 16.0;
        let [start, end] = [layer.start, layer.end].map(|edge| self.distances[edge]);
        let next = |&at: &f64| (at < end).then(|| at + size(at) / SAMPLES);
        let samples: Vec<f64> = std::iter::successors(Some(start), next).collect();
        let (whole, part) = locate(&samples, end);
        let total = whole as f64 + part;
        let count = (total / SAMPLES).round().max(1.0) as u32;
        let edge = |cell: u32| {
            let sample = total * f64::from(cell) / f64::from(count);
            let (below, above) = (samples[sample as usize], samples[sample as usize + 1]);
            below + sample.fract() * (above - below)
        };
        (1..count).map(edge).chain([end]).collect()
    }
}
