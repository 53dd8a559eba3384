//! An order of the cells that suits an incomplete factorisation, and lets threads share it.
//!
//! Cells near a wall are thin, so they are coupled most strongly along its normal. Numbered in
//! lines along that normal, those couplings are factorised almost exactly.

use super::topology::{Beyond, Mesh};

/// A mesh is cut into parts of at least this many cells.
const PART_CELLS: usize = 1000;
/// More parts would leave too many cells in the separators, which one thread handles alone.
const MOST_PARTS: usize = 16;

pub(super) struct Ordering {
    pub cells: Vec<u32>,
    /// The position of each of the mesh's cells in `cells`.
    pub rank: Vec<u32>,
    /// Bounds in `cells` of parts that share no node; the cells after the last separate them.
    pub parts: Vec<usize>,
}

impl Ordering {
    pub fn new(mesh: &Mesh, is_wall: &[bool]) -> Self {
        let lines = in_lines(mesh, is_wall);
        // A separator is about √cells long, so their share falls as the mesh grows.
        let affordable = ((lines.len() as f64).sqrt() / 60.0).max(2.0) as usize;
        let count = 1 << (lines.len() / PART_CELLS).min(affordable).clamp(1, MOST_PARTS).ilog2();
        let part_at = |position: usize| position * count / lines.len();
        let nodes = |cell: u32| mesh.cells[cell as usize].nodes().iter().map(|&node| node as usize);
        let mut last_part = vec![0; mesh.nodes.len()];
        for (position, &cell) in lines.iter().enumerate() {
            nodes(cell).for_each(|node| last_part[node] = part_at(position));
        }
        let mut placed: Vec<(usize, u32)> = (lines.iter().enumerate())
            .map(|(position, &cell)| {
                let separates = nodes(cell).any(|node| last_part[node] > part_at(position));
                (if separates { count } else { part_at(position) }, cell)
            })
            .collect();
        placed.sort_by_key(|&(part, _)| part);
        let mut parts: Vec<usize> =
            (0..=count).map(|part| placed.partition_point(|p| p.0 < part)).collect();
        parts.dedup();
        let cells: Vec<u32> = placed.into_iter().map(|(_, cell)| cell).collect();
        let mut rank = vec![0; cells.len()];
        (0..).zip(&cells).for_each(|(position, &cell)| rank[cell as usize] = position);
        Self { cells, rank, parts }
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
