//! An order of the cells that suits an incomplete factorisation, and lets threads share it.
//!
//! Cells near a wall are thin, so they are coupled most strongly along its normal. Numbered in
//! lines along that normal, those couplings are factorised almost exactly.
//!
//! A large mesh is cut into two parts, each numbered towards the cut. That loses nothing, whereas
//! numbering away from a cut, as a third part would have to, can treble the iterations. More threads
//! share each part by tiles, as `solver/linear/tiling.rs` has it.

use serde::{Deserialize, Serialize};

use super::topology::{Beyond, Mesh};

/// A mesh of this many cells is cut in two.
const CUT_FROM: usize = 2000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ordering {
    pub cells: Vec<u32>,
    /// Bounds in `cells` of parts that share no node; the cells after the last separate them.
    pub parts: Vec<usize>,
}

impl Ordering {
    /// The lines start from the boundaries for which `is_wall` holds.
    pub fn new(mesh: &Mesh, is_wall: &[bool]) -> Self {
        let mut cells = in_lines(mesh, is_wall);
        let mut parts = vec![0, cells.len()];
        if cells.len() >= CUT_FROM {
            let nodes =
                |cell: &u32| mesh.cells[*cell as usize].nodes().iter().map(|&node| node as usize);
            let (first, second) = cells.split_at(cells.len() / 2);
            let mut in_second = vec![false; mesh.nodes.len()];
            second.iter().flat_map(nodes).for_each(|node| in_second[node] = true);
            let (between, first): (Vec<u32>, Vec<u32>) =
                first.iter().partition(|cell| nodes(cell).any(|node| in_second[node]));
            parts = vec![0, first.len(), first.len() + second.len()];
            parts.dedup();
            cells = first.iter().chain(second.iter().rev()).chain(&between).copied().collect();
        }
        Self { cells, parts }
    }

    /// The position of each of the mesh's cells in the order.
    pub(super) fn ranks(&self) -> Vec<u32> {
        let mut ranks = vec![0; self.cells.len()];
        (0..).zip(&self.cells).for_each(|(position, &cell)| ranks[cell as usize] = position);
        ranks
    }
}

/// Every cell joins the line of the wall side that reaches it in the fewest steps.
fn in_lines(mesh: &Mesh, is_wall: &[bool]) -> Vec<u32> {
    let mut neighbours = vec![[u32::MAX; 4]; mesh.cells.len()];
    let across = mesh.sides.iter().filter_map(|side| match side.beyond {
        Beyond::Interface { twin, .. } => Some([side.cell, mesh.sides[twin].cell]),
        Beyond::Boundary(_) => None,
    });
    let inner =
        mesh.inner_edges.iter().flat_map(|edge| [edge.cells, [edge.cells[1], edge.cells[0]]]);
    for [cell, neighbour] in inner.chain(across) {
        neighbours[cell as usize].rotate_right(1);
        neighbours[cell as usize][0] = neighbour;
    }
    let walls = mesh.curves.iter().filter(|curve| is_wall[curve.boundary]);
    let first_roots = walls.flat_map(|curve| &curve.sides).map(|&side| mesh.sides[side].cell);
    let mut line = vec![u32::MAX; mesh.cells.len()];
    let mut reached: Vec<u32> = Vec::with_capacity(line.len());
    let mut roots: Vec<u32> = first_roots.collect();
    // A piece of the body that no wall touches starts from any of its sides.
    let mut spare_roots = mesh.sides.iter().map(|side| side.cell);
    let mut next = 0;
    while next < line.len() {
        for root in roots.drain(..) {
            if line[root as usize] == u32::MAX {
                line[root as usize] = reached.len() as u32;
                reached.push(root);
            }
        }
        while let Some(&cell) = reached.get(next) {
            for &neighbour in neighbours[cell as usize].iter().take_while(|&&n| n != u32::MAX) {
                if line[neighbour as usize] == u32::MAX {
                    line[neighbour as usize] = line[cell as usize];
                    reached.push(neighbour);
                }
            }
            next += 1;
        }
        roots.extend(spare_roots.next());
    }
    reached.sort_by_key(|&cell| line[cell as usize]);
    reached
}
