//! How thick cells should be, by their depth below a heated boundary.

use crate::mesh::plane::{area_and_centroid, cross, distance, least_by, span};
use crate::mesh::topology::Side;
use crate::mesh::{Beyond, Cell, Mesh, THICKEST_FIRST_CELL};

/// The growth where the first mesh shows none to go by, and the most that is copied from it.
const USUAL_GROWTH: f64 = 1.15;
const MOST_GROWTH: f64 = 1.3;
/// Cells that grow more slowly than this are taken to be even.
const LEAST_GROWTH: f64 = 1.005;
/// Even cells along a wall are replaced by ones that start up to this many times thinner.
const THINNING: f64 = 10.0;

/// Cells that grow in a geometric series from the wall, up to a limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizing {
    /// [m]
    pub first: f64,
    /// The ratio of each cell to the one before it; at least 1.
    pub growth: f64,
    /// [m]
    pub largest: f64,
}

impl Sizing {
    /// The thickness of a cell that starts at `depth` [m].
    pub fn at(self, depth: f64) -> f64 {
        (self.first + (self.growth - 1.0) * depth).min(self.largest)
    }

    /// The sizing that `mesh` has under its `heated` boundaries, at its thinnest cell there. So a
    /// later mesh is as fine as the user made the first, whether by a case's keys or in Gmsh.
    pub fn of(mesh: &Mesh, heated: &[bool]) -> Self {
        let is_heated =
            |side: &&Side| matches!(side.beyond, Beyond::Boundary(boundary) if heated[boundary]);
        let under = |side: &Side| thickness(mesh, &mesh.cells[side.cell as usize], side.nodes);
        let width = |cell: &Cell| area_and_centroid(&mesh.nodes, cell.nodes()).0.sqrt();
        let largest = mesh.cells.iter().map(width).fold(0.0, f64::max);
        let Some(side) = least_by(mesh.sides.iter().filter(is_heated), |side| under(side)) else {
            return Self { first: largest, growth: USUAL_GROWTH, largest };
        };
        let first = under(side);
        let far_edge = mesh.inner_edges.iter().find(|edge| {
            edge.cells.contains(&side.cell) && !edge.nodes.iter().any(|n| side.nodes.contains(n))
        });
        let growth = far_edge.map(|edge| {
            let next = edge.cells[usize::from(edge.cells[0] == side.cell)];
            thickness(mesh, &mesh.cells[next as usize], edge.nodes) / first
        });
        match growth.filter(|&growth| growth > LEAST_GROWTH) {
            Some(growth) => Self { first, growth: growth.min(MOST_GROWTH), largest },
            None => {
                let first = THICKEST_FIRST_CELL.clamp(first / THINNING, first);
                Self { first, growth: USUAL_GROWTH, largest }
            }
        }
    }
}

/// How far a cell's other nodes are from one of its edges, on average [m].
fn thickness(mesh: &Mesh, cell: &Cell, edge: [u32; 2]) -> f64 {
    let [from, to] = mesh.ends(edge);
    let height = |&node: &u32| cross(span(from, to), span(from, mesh.nodes[node as usize])).abs();
    let others = (cell.nodes().len() - 2) as f64;
    cell.nodes().iter().map(height).sum::<f64>() / (others * distance(from, to))
}
