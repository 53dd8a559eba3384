//! The nodes inside the body follow its outline: ∇·(s ∇u) = 0 for their displacement u from an
//! earlier position of the mesh, the anchor.
//!
//! At first the anchor is the mesh at rest, and the stiffness s is uniform. That is a harmonic map,
//! which carries and turns the thin cells of the wall with it, and cannot fold on a convex shape.
//! Where the wall turns concave it squeezes cells, so once any cell has lost a part of its size the
//! anchor is moved up to the present mesh, and each cell is made stiffer by what it has lost. The
//! matrix is factorised only then, and only then is memory allocated.

use std::array::from_fn;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Par, Side};
use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};

use super::Placement;
use super::substitution::{Place, Substitution};
use crate::lanes::{Batch, FourLanes, fastest};
use crate::mesh::plane::{Point, cross, dot, shift, span};
use crate::mesh::{Cell, Corners, Mesh};
use crate::parallel;

/// The anchor moves up when a cell has shrunk by this factor.
const SQUEEZE: f64 = 1.5;
/// faer's own constant leaves out a diagonal matrix, which takes no operations.
const ALWAYS_SUPERNODAL: SupernodalThreshold = SupernodalThreshold(-1.0);

pub(super) struct Interior {
    /// How many nodes are free, since they are on no side.
    count: usize,
    /// For each of the mesh's nodes that is free, its number among them, and where its displacement is found.
    rows: Vec<Option<u32>>,
    places: Vec<Option<Place>>,
    /// The pull on each free node of the displacement of each of the other nodes.
    pull: CsrMatrix<f64>,
    pattern: SymbolicCholesky<usize>,
    factor: Vec<f64>,
    substitution: Substitution,

    /// Which of the anchors the matrices belong to, and each cell's size in it.
    anchored: Option<u32>,
    sizes: Vec<f64>,
}

impl Interior {
    pub fn new(mesh: &Mesh) -> Result<Self, String> {
        let mut rows = vec![Some(0); mesh.nodes.len()];
        mesh.sides.iter().flat_map(|side| side.nodes).for_each(|node| rows[node as usize] = None);
        let free: Vec<u32> =
            (0..mesh.nodes.len() as u32).filter(|&node| rows[node as usize].is_some()).collect();
        (0..).zip(&free).for_each(|(row, &node)| rows[node as usize] = Some(row));

        let count = free.len();
        let (lower, pull, sizes) = assemble(mesh, &rows, count, &mesh.nodes);
        // Dense blocks of the factor are padded with few zeros, since it is the run's largest array.
        let supernodal_params =
            SymbolicSupernodalParams { relax: Some(&[(4, 1.0), (usize::MAX, 0.05)]) };
        let layout = CholeskySymbolicParams {
            supernodal_params,
            supernodal_flop_ratio_threshold: ALWAYS_SUPERNODAL,
            ..Default::default()
        };
        let pattern = factorize_symbolic_cholesky(
            view(&lower).symbolic(),
            Side::Lower,
            SymmetricOrdering::Amd,
            layout,
        )
        .map_err(|_| "there is not enough memory to move this mesh; make it coarser")?;
        let substitution = match pattern.raw() {
            SymbolicCholeskyRaw::Supernodal(supernodes) => Substitution::new(supernodes),
            // There are no free nodes.
            SymbolicCholeskyRaw::Simplicial(_) => Substitution::default(),
        };
        let mut places = vec![None; mesh.nodes.len()];
        for (row, place) in substitution.places() {
            places[free[unpermuted(&pattern, row)] as usize] = Some(place);
        }
        let factor = vec![0.0; pattern.len_val()];
        let mut interior = Self {
            count,
            rows,
            places,
            pull,
            pattern,
            factor,
            substitution,
            anchored: None,
            sizes,
        };
        interior.factorise(&lower, 0);
        Ok(interior)
    }

    /// Places the free nodes of `new`, given all its others. If the mesh is too distorted for that,
    /// they stay where they were.
    pub fn follow(&mut self, mesh: &Mesh, old: &Placement, new: &mut Placement) {
        if self.count == 0 || !self.anchor(mesh, old) {
            return;
        }
        let is_squeezed =
            |cells| fastest!(|lanes| is_squeezed(lanes, (mesh, &old.nodes), &self.sizes, cells));
        if parallel::any_batch(mesh.cells.len(), is_squeezed) {
            new.anchor.copy_from_slice(&old.nodes);
            new.anchors += 1;
            if !self.anchor(mesh, new) {
                return;
            }
        }
        let (starts, columns, springs) = self.pull.csr_data();
        self.substitution.solve(&self.factor, &|row| {
            let row = unpermuted(&self.pattern, row);
            (starts[row]..starts[row + 1]).fold([0.0; 2], |sum, entry| {
                let node = columns[entry];
                shift(sum, springs[entry], span(new.anchor[node], new.nodes[node]))
            })
        });
        let (substitution, places, anchor) =
            (&self.substitution, &self.places[..], &new.anchor[..]);
        parallel::for_each(&mut new.nodes, move |node, position| {
            if let Some(place) = places[node] {
                *position = shift(anchor[node], 1.0, substitution.value(place));
            }
        });
    }

    /// Makes the matrices those of `shape`'s anchor, and says whether they could be factorised.
    fn anchor(&mut self, mesh: &Mesh, shape: &Placement) -> bool {
        if self.anchored != Some(shape.anchors) {
            let lower;
            (lower, self.pull, self.sizes) = assemble(mesh, &self.rows, self.count, &shape.anchor);
            self.factorise(&lower, shape.anchors);
        }
        self.anchored.is_some()
    }

    fn factorise(&mut self, lower: &CscMatrix<f64>, anchors: u32) {
        let mut scratch = MemBuffer::new(
            self.pattern.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()),
        );
        let factorised = self.pattern.factorize_numeric_llt(
            &mut self.factor,
            view(lower),
            Side::Lower,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        self.anchored = factorised.is_ok().then_some(anchors);
    }
}

/// The lower triangle of the matrix of the `count` free nodes, the pull on them of the others, and
/// the cells' sizes, all with the nodes at `anchor`.
fn assemble(
    mesh: &Mesh,
    rows: &[Option<u32>],
    count: usize,
    anchor: &[Point],
) -> (CscMatrix<f64>, CsrMatrix<f64>, Vec<f64>) {
    let (mut lower, mut pull) = (CooMatrix::new(count, count), CooMatrix::new(count, rows.len()));
    let mut diagonal = vec![0.0; count];
    let sizes: Vec<f64> = mesh.cells.iter().map(|cell| size(anchor, cell)).collect();
    for (cell, anchored_size) in mesh.cells.iter().zip(&sizes) {
        let stiffness = (size(&mesh.nodes, cell) / anchored_size).powi(2);
        springs(anchor, cell, &mut |[a, b], spring| {
            let (spring, ends) =
                (stiffness * spring, [a, b].map(|node| rows[node].map(|row| row as usize)));
            ends.into_iter().flatten().for_each(|row| diagonal[row] += spring);
            match ends {
                [Some(i), Some(j)] => lower.push(i.max(j), i.min(j), -spring),
                [Some(i), None] => pull.push(i, b, spring),
                [None, Some(j)] => pull.push(j, a, spring),
                [None, None] => {}
            }
        });
    }
    diagonal.into_iter().enumerate().for_each(|(row, value)| lower.push(row, row, value));
    (CscMatrix::from(&lower), CsrMatrix::from(&pull), sizes)
}

/// The free node that has this `row` of the factor.
#[inline]
fn unpermuted(pattern: &SymbolicCholesky<usize>, row: usize) -> usize {
    pattern.perm().map_or(row, |permutation| permutation.arrays().0[row])
}

fn size(nodes: &[Point], cell: &Cell) -> f64 {
    Corners::of(nodes, cell).smallest_sector()
}

/// Whether any of some `cells` has shrunk too far from its size among the `anchored` ones.
#[inline(always)]
fn is_squeezed<R: FourLanes>(
    _: R,
    (mesh, nodes): (&Mesh, &[Point]),
    anchored: &[f64],
    cells: Batch,
) -> bool {
    let corners = Corners::<R>::new(nodes, |lane| &mesh.cells[cells.member(lane)]);
    (cells.of::<R>(anchored) - corners.smallest_sector() * SQUEEZE).is_anywhere_positive()
}

fn view(matrix: &CscMatrix<f64>) -> SparseColMatRef<'_, usize, f64> {
    let (starts, rows, values) = matrix.csc_data();
    SparseColMatRef::new(
        SymbolicSparseColMatRef::new_checked(matrix.nrows(), matrix.ncols(), starts, None, rows),
        values,
    )
}

/// Calls `add` with the springs between a cell's corners that make up the Laplacian of linear finite
/// elements. A quadrilateral takes the mean over its ways of being cut into two sound triangles.
fn springs(nodes: &[Point], cell: &Cell, add: &mut impl FnMut([usize; 2], f64)) {
    let corners = cell.corners().map(|node| node as usize);
    let points = corners.map(|node| nodes[node]);
    let ray = |from: usize, to: usize| span(points[from % 4], points[to % 4]);
    let areas: [f64; 4] = from_fn(|first| cross(ray(first, first + 1), ray(first, first + 2)));
    let thinner = [0, 1].map(|cut| areas[cut].min(areas[cut + 2]));
    let usable = |cut: usize| thinner[cut % 2] > 0.01 * thinner[(cut + 1) % 2];
    let count = cell.nodes().len();
    let cuts = if count == 3 { 1 } else { (0..2).filter(|&cut| usable(cut)).count() };
    let mut table = [[0.0; 4]; 4];
    for first in (0..count).filter(|&first| if count == 3 { first == 0 } else { usable(first) }) {
        for k in 0..3 {
            let [apex, a, b] = [k, k + 1, k + 2].map(|k| (first + k % 3) % 4);
            table[a.min(b)][a.max(b)] +=
                dot(ray(apex, a), ray(apex, b)) / (areas[first] * cuts as f64);
        }
    }
    for b in 0..count {
        (0..b).for_each(|a| add([corners[a], corners[b]], table[a][b]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::generate::{Nose, Outline};
    use crate::mesh::{Motion, Symmetry};

    /// Linear finite elements hold a linear field exactly. The finer mesh's factor has many branches.
    #[test]
    fn the_inside_follows_a_linear_map_of_the_outline() {
        let map = |[x, y]: Point| [0.9 * x + 0.05 * y + 0.3, 1.1 * y - 0.02 * x];
        for refine in [0.2, 2.0] {
            let outline = Outline::EllipseCylinder { radius: 1.0, cap_height: 0.5, length: 2.0 };
            let nose = Nose::new(outline, refine);
            let mesh = Mesh::new(nose.generate(100_000).unwrap(), Symmetry::Planar).unwrap();
            let old = Motion::rest(None, &mesh);
            let mut new = old.clone();
            for node in mesh.sides.iter().map(|side| side.nodes[0] as usize) {
                new.nodes[node] = map(mesh.nodes[node]);
            }
            Interior::new(&mesh).unwrap().follow(&mesh, &old, &mut new);
            for (&start, &found) in mesh.nodes.iter().zip(&new.nodes) {
                let miss = span(map(start), found);
                assert!(dot(miss, miss) < 1e-16, "{start:?} is at {found:?}");
            }
        }
    }
}
