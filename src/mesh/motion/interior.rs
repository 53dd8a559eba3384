//! The nodes inside the body follow its outline: ∇·(s ∇u) = 0 for their displacement u, on the
//! mesh at rest. The stiffness s is high in a thin layer under the wall, which so travels with it.
//!
//! A harmonic map onto a convex shape cannot fold, and this one depends on the outline alone, so it
//! does not drift. Its matrix is factorised once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};

use crate::mesh::plane::{Point, cross, distance, dot, span};
use crate::mesh::{Cell, Mesh};
use crate::parallel;

/// How much stiffer than the core the wall's own cells are.
const WALL_STIFFNESS: f64 = 4.0;
/// The stiff layer's thickness, as a share of the greatest depth in the body.
const LAYER: f64 = 0.01;

/// The stiffness of each node, by its distance along edges from the nearest of `wall`.
pub(super) fn stiffness<'a>(mesh: &Mesh, wall: impl Iterator<Item = &'a u32>) -> Vec<f64> {
    let edges = mesh
        .inner_edges
        .iter()
        .map(|edge| edge.nodes)
        .chain(mesh.sides.iter().map(|side| side.nodes));
    let mut links: Vec<[u32; 2]> = edges.flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    links.sort_unstable();
    let mut depths = vec![f64::INFINITY; mesh.nodes.len()];
    // Numbers that are not negative sort as their bits do.
    let mut queue: BinaryHeap<_> = wall.map(|&node| Reverse((0u64, node))).collect();
    let mut deepest = 0.0;
    while let Some(Reverse((bits, node))) = queue.pop() {
        if depths[node as usize].is_finite() {
            continue;
        }
        deepest = f64::from_bits(bits);
        depths[node as usize] = deepest;
        let first = links.partition_point(|link| link[0] < node);
        for &link in links[first..].iter().take_while(|link| link[0] == node) {
            if depths[link[1] as usize].is_infinite() {
                let [from, to] = mesh.ends(link);
                queue.push(Reverse(((deepest + distance(from, to)).to_bits(), link[1])));
            }
        }
    }
    let layer = (crate::solver::knob("LAYER", LAYER) * deepest).max(f64::MIN_POSITIVE);
    depths
        .iter()
        .map(|depth| {
            1.0 + (crate::solver::knob("STIFF", WALL_STIFFNESS) - 1.0) * (-depth / layer).exp()
        })
        .collect()
}

pub(super) struct Interior {
    /// The nodes that are on no side.
    free: Vec<u32>,
    /// The pull on each free node of the displacement of each of the mesh's other nodes.
    pull: CsrMatrix<f64>,
    pattern: SymbolicCholesky<usize>,
    factor: Vec<f64>,
    /// The displacements in x and in y, each with its own scratch space.
    components: [(Vec<f64>, MemBuffer); 2],
}

impl Interior {
    pub fn new(mesh: &Mesh, stiffness: &[f64]) -> Result<Self, String> {
        let mut row = vec![Some(0); mesh.nodes.len()];
        mesh.sides.iter().flat_map(|side| side.nodes).for_each(|node| row[node as usize] = None);
        let free: Vec<u32> =
            (0..mesh.nodes.len() as u32).filter(|&node| row[node as usize].is_some()).collect();
        free.iter().enumerate().for_each(|(index, &node)| row[node as usize] = Some(index));

        let count = free.len();
        let (mut lower, mut pull) =
            (CooMatrix::new(count, count), CooMatrix::new(count, mesh.nodes.len()));
        let mut diagonal = vec![0.0; count];
        for cell in &mesh.cells {
            let corners = cell.nodes();
            let scale = corners.iter().map(|&node| stiffness[node as usize]).sum::<f64>()
                / corners.len() as f64;
            for ([a, b], spring) in springs(&mesh.nodes, cell) {
                let spring = scale * spring;
                row[a].into_iter().chain(row[b]).for_each(|row| diagonal[row] += spring);
                match (row[a], row[b]) {
                    (Some(i), Some(j)) => lower.push(i.max(j), i.min(j), -spring),
                    (Some(i), None) => pull.push(i, b, spring),
                    (None, Some(j)) => pull.push(j, a, spring),
                    (None, None) => {}
                }
            }
        }
        diagonal.into_iter().enumerate().for_each(|(row, value)| lower.push(row, row, value));
        let matrix = CscMatrix::from(&lower);
        drop(lower);
        let (pattern, factor) =
            factorise(&matrix).ok_or("the mesh is too distorted to be moved")?;
        let scratch = pattern.solve_in_place_scratch::<f64>(1, Par::Seq);
        let components = [(); 2].map(|()| (vec![0.0; count], MemBuffer::new(scratch)));
        Ok(Self { free, pull: CsrMatrix::from(&pull), pattern, factor, components })
    }

    /// Places the free nodes, given all the others.
    pub fn follow(&mut self, rest: &[Point], nodes: &mut [Point]) {
        let (count, placed) = (self.free.len(), &*nodes);
        if count == 0 {
            return;
        }
        let (starts, columns, springs) = self.pull.csr_data();
        let factor = LltRef::new(&self.pattern, &self.factor);
        let solve = |axis: usize, (values, scratch): &mut (Vec<f64>, MemBuffer)| {
            for (value, row) in values.iter_mut().zip(starts.windows(2)) {
                let moved =
                    |entry: usize| placed[columns[entry]][axis] - rest[columns[entry]][axis];
                *value = (row[0]..row[1]).map(|entry| springs[entry] * moved(entry)).sum();
            }
            let values = MatMut::from_column_major_slice_mut(values, count, 1);
            factor.solve_in_place_with_conj(Conj::No, values, Par::Seq, MemStack::new(scratch));
        };
        let [x, y] = &mut self.components;
        parallel::both(count, || solve(0, x), || solve(1, y));
        for ((&node, dx), dy) in self.free.iter().zip(&x.0).zip(&y.0) {
            let [x, y] = rest[node as usize];
            nodes[node as usize] = [x + dx, y + dy];
        }
    }
}

/// The springs between a cell's corners that make up the Laplacian of linear finite elements. A
/// quadrilateral takes the mean over its ways of being cut into two sound triangles.
fn springs(nodes: &[Point], cell: &Cell) -> impl Iterator<Item = ([usize; 2], f64)> + use<> {
    let count = cell.nodes().len();
    let corners: [usize; 4] = std::array::from_fn(|i| cell.nodes()[i % count] as usize);
    let ray =
        |from: usize, to: usize| span(nodes[corners[from % count]], nodes[corners[to % count]]);
    let area = |first: usize| cross(ray(first, first + 1), ray(first, first + 2));
    let thinner = |cut: usize| area(cut).min(area(cut + 2));
    let usable = |cut: usize| thinner(cut) > 0.01 * thinner(cut + 1);
    let cuts = if count == 3 { 1 } else { (0..2).filter(|&cut| usable(cut)).count() };
    let mut table = [[0.0; 4]; 4];
    for first in (0..count).filter(|&first| if count == 3 { first == 0 } else { usable(first) }) {
        for k in 0..3 {
            let [apex, a, b] = [k, k + 1, k + 2].map(|k| (first + k % 3) % count);
            table[a.min(b)][a.max(b)] +=
                dot(ray(apex, a), ray(apex, b)) / (area(first) * cuts as f64);
        }
    }
    (0..count).flat_map(move |b| (0..b).map(move |a| ([corners[a], corners[b]], table[a][b])))
}

fn factorise(lower: &CscMatrix<f64>) -> Option<(SymbolicCholesky<usize>, Vec<f64>)> {
    let (starts, rows, values) = lower.csc_data();
    let shape =
        SymbolicSparseColMatRef::new_checked(lower.nrows(), lower.ncols(), starts, None, rows);
    let pattern =
        factorize_symbolic_cholesky(shape, Side::Lower, SymmetricOrdering::Amd, Default::default())
            .ok()?;
    let mut factor = vec![0.0; pattern.len_val()];
    let mut scratch =
        MemBuffer::new(pattern.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
    let (matrix, stack) = (SparseColMatRef::new(shape, values), MemStack::new(&mut scratch));
    pattern
        .factorize_numeric_llt(
            &mut factor,
            matrix,
            Side::Lower,
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        )
        .ok()?;
    Some((pattern, factor))
}
