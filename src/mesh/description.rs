//! A mesh as a generator or a file gives it, before its topology is known.

use serde::{Deserialize, Serialize};

use super::Point;

/// Nodes, cells and named boundaries. Indices count from 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MeshDescription {
    /// [m] Nodes that no cell uses are dropped.
    pub nodes: Vec<Point>,
    pub cells: Vec<Cell>,
    /// Every edge on the outside must be here. Those inside the body are ignored.
    pub boundary_edges: Vec<BoundaryEdge>,
    pub region_names: Vec<String>,
    pub boundary_names: Vec<String>,
}

/// A triangle or a quadrilateral, with its nodes in order around it, either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Cell {
    nodes: [u32; 4],
    count: u8,
    /// Index into the region names.
    pub region: u32,
}

/// An edge of a named boundary, with its nodes in either order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BoundaryEdge {
    pub nodes: [u32; 2],
    /// Index into the boundary names.
    pub boundary: u32,
}

impl Cell {
    pub fn triangle([a, b, c]: [u32; 3], region: u32) -> Self {
        Self { nodes: [a, b, c, c], count: 3, region }
    }

    pub fn quadrilateral(nodes: [u32; 4], region: u32) -> Self {
        Self { nodes, count: 4, region }
    }

    /// Of its nodes.
    #[inline]
    pub fn count(&self) -> u8 {
        self.count
    }

    #[inline]
    pub fn nodes(&self) -> &[u32] {
        &self.nodes[..usize::from(self.count)]
    }

    /// The nodes, with a triangle's last one twice.
    #[inline]
    pub fn corners(&self) -> [u32; 4] {
        let [a, b, c, d] = self.nodes;
        [a, b, c, if self.count == 4 { d } else { c }]
    }

    pub fn nodes_mut(&mut self) -> &mut [u32] {
        &mut self.nodes[..usize::from(self.count)]
    }

    /// The edges in order around the cell.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        let nodes = self.nodes();
        (0..nodes.len()).map(|i| [nodes[i], nodes[(i + 1) % nodes.len()]])
    }
}
