//! A stack of flat layers, one cell wide.

use super::{Grading, THICKEST_FIRST_CELL, check_size, refined};
use crate::mesh::{BoundaryEdge, Cell, MeshDescription, MeshError};

/// The default first cell, as a share of the whole thickness.
const FIRST_CELL: f64 = 1.0 / 1500.0;
/// The default ratio of each cell to the one before it.
const GROWTH: f64 = 1.05;
/// Even a film of glue gets this many cells.
const FEWEST_CELLS: f64 = 4.0;

/// A slab with its `wall` at x = 0, its `back` at the full thickness, and two `sides`, at y = 0 and
/// at [`Slab::width`]. Each layer is a region.
#[derive(Clone, Debug)]
pub(crate) struct Slab {
    /// From the wall inwards; at least one.
    pub layers: Vec<Layer>,
    /// The thickness of the cell at the wall, before refinement [m].
    pub first_cell: Option<f64>,
    pub refine: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub name: String,
    /// [m]
    pub thickness: f64,
    /// Before refinement.
    pub cells: Option<usize>,
}

impl Slab {
    fn thickness(&self) -> f64 {
        self.layers.iter().map(|layer| layer.thickness).sum()
    }

    /// [m] It changes no result, and is chosen to look well in a picture.
    pub fn width(&self) -> f64 {
        0.2 * self.thickness()
    }

    /// The mesh, unless it would have more cells than `limit`.
    pub fn generate(&self, limit: usize) -> Result<MeshDescription, MeshError> {
        let first_cell =
            self.first_cell.unwrap_or((FIRST_CELL * self.thickness()).min(THICKEST_FIRST_CELL));
        let mut mesh = MeshDescription {
            nodes: vec![[0.0, 0.0], [0.0, self.width()]],
            region_names: self.layers.iter().map(|layer| layer.name.clone()).collect(),
            boundary_names: ["wall", "back", "sides"].map(String::from).into(),
            ..MeshDescription::default()
        };
        let mut depth = 0.0;
        for (region, layer) in (0..).zip(&self.layers) {
            let first = first_cell + (GROWTH - 1.0) * depth;
            let usual = Grading::count(layer.thickness, first, GROWTH).max(FEWEST_CELLS);
            let base = layer.cells.map_or(usual, |cells| cells as f64);
            let count = refined(base, self.refine);
            check_size(mesh.cells.len() as f64 + count, limit)?;
            let grading = Grading::with_first(first / layer.thickness, base);
            for cell in 1..=count as u32 {
                let x = depth + layer.thickness * grading.at(f64::from(cell) / count);
                let node = mesh.nodes.len() as u32;
                mesh.nodes.extend([[x, 0.0], [x, self.width()]]);
                mesh.cells.push(Cell::quadrilateral([node - 2, node, node + 1, node - 1], region));
                let sides = [[node - 2, node], [node - 1, node + 1]];
                mesh.boundary_edges.extend(sides.map(|nodes| BoundaryEdge { nodes, boundary: 2 }));
            }
            depth += layer.thickness;
        }
        let last = mesh.nodes.len() as u32 - 1;
        mesh.boundary_edges.push(BoundaryEdge { nodes: [0, 1], boundary: 0 });
        mesh.boundary_edges.push(BoundaryEdge { nodes: [last - 1, last], boundary: 1 });
        Ok(mesh)
    }
}
