//! Gathering the terms' derivatives into the matrix of Newton's method.
//!
//! Each row gathers for itself, so rows can be shared among threads without changing a bit.

use nalgebra_sparse::{CooMatrix, CsrMatrix};

use super::equations::Equations;
use super::sides::{side_stencils, side_terms};
use super::stencil::{ALONG, BOTH, SECOND};
use crate::lanes::unrolled;
use crate::mesh::Geometry;
use crate::parallel;
use crate::solver::domain::{Domain, Given};
use crate::solver::linear::{
    Block, Couplings, LinearSolver, Matrix, Packed, Pattern, off_diagonal,
};

/// The diagonal of a given value's row. It must not be 0, and must add nothing to the rows that
/// multigrid sums it with.
const GIVEN: f64 = 1e-30;

/// Where each contribution to each row goes.
pub struct Jacobian {
    /// Slots within rows, in the order of [`columns`].
    slots: Vec<u8>,
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Row {
    first_slot: u32,
    /// Whether any of its columns has a given value.
    meets_given: bool,
}

/// The site behind each contribution to a row, in the order in which it is gathered.
fn columns(domain: &Domain, row: usize, list: &mut Vec<u32>) {
    let (grid, site) = (&domain.grid, &domain.grid.sites[row]);
    let around = |vertex: &u32| grid.vertices[*vertex as usize].sites();
    match grid.side_of(site) {
        None => {
            for (&face, vertex) in site.faces().iter().zip(site.vertices()) {
                list.push(grid.faces[face as usize].across(row).0 as u32);
                list.extend(around(vertex));
            }
        }
        Some(side) => {
            for face in side_stencils(domain, side).map(|side| grid.side_face(side)) {
                list.extend(face.sites.iter().chain(face.vertices.iter().flat_map(around)));
            }
        }
    }
}

impl Jacobian {
    /// Also returns the solver that holds the matrix.
    pub fn new<const N: usize>(domain: &Domain) -> (Self, LinearSolver<N>) {
        let count = domain.grid.sites.len();
        let pattern =
            Pattern::new(count, domain.grid.parts.clone(), |row, list| columns(domain, row, list));
        let pieces = parallel::collect_pieces(count, &|rows| {
            let (mut slots, mut list) = (Vec::new(), Vec::new());
            let rows = rows.map(|row| {
                let first_slot = slots.len() as u32;
                columns(domain, row, &mut list);
                slots.extend(list.drain(..).map(|column| pattern.slot(row, column) as u8));
                let meets_given = pattern.columns[pattern.entries(row)]
                    .iter()
                    .any(|&c| domain.given[c as usize] != Given::default());
                Row { first_slot, meets_given }
            });
            (rows.collect::<Vec<Row>>(), slots)
        });
        let (mut slots, mut rows) = (Vec::new(), Vec::with_capacity(count));
        for (own_rows, own_slots) in pieces {
            let shifted = |row: Row| Row { first_slot: row.first_slot + slots.len() as u32, ..row };
            rows.extend(own_rows.into_iter().map(shifted));
            slots.extend(own_slots);
        }
        (Self { slots, rows }, LinearSolver::new(pattern, couplings(domain)))
    }

    pub fn gather<const N: usize>(
        &self,
        domain: &Domain,
        geometry: &Geometry,
        equations: &Equations<N>,
        Matrix { pattern, blocks, row_sums }: &mut Matrix<N>,
    ) {
        let start = |row: usize| pattern.start(row);
        parallel::for_each_row(row_sums, blocks, start, |site, sum, blocks| {
            let (row, entries) = (self.rows[site], pattern.entries(site));
            let slots = &self.slots[row.first_slot as usize..];
            unrolled(9, blocks.len(), |count| blocks[..count].fill(Packed::ZERO));
            let mut sink = Sink { domain, geometry, blocks, slots };
            let diagonal = pattern.diagonal(site) - entries.start;
            *sum = match domain.grid.side_of(&domain.grid.sites[site]) {
                Some(side) => sink.side(equations, side),
                None => sink.cell(equations, site, diagonal),
            };
            if row.meets_given {
                hold(domain, &pattern.columns[entries], diagonal, blocks, sum);
            }
        });
    }
}

/// Adds blocks to one row, in the order of [`columns`]. Its methods return the row's sum, which is its
/// derivative by a change of all sites alike.
struct Sink<'a, const N: usize> {
    domain: &'a Domain,
    geometry: &'a Geometry,
    blocks: &'a mut [Packed<N>],
    slots: &'a [u8],
}

impl<const N: usize> Sink<'_, N> {
    #[inline(always)]
    fn side(&mut self, equations: &Equations<N>, side: usize) -> Block<N> {
        let mut sum = Block::ZERO;
        for (from, term) in side_terms(self.domain, &equations.sides, side) {
            let [start, end] = self.domain.grid.side_face(from).vertices;
            self.site(term.slopes[BOTH] - term.slopes[SECOND]);
            self.site(term.slopes[SECOND]);
            self.vertex(start, term.slopes[ALONG] * -1.0);
            self.vertex(end, term.slopes[ALONG]);
            sum += term.slopes[BOTH].block();
        }
        sum
    }

    #[inline(always)]
    fn cell(&mut self, equations: &Equations<N>, index: usize, diagonal: usize) -> Block<N> {
        let site = &self.domain.grid.sites[index];
        let mut own = equations.storage[index].slopes;
        let mut sum = own.block();
        // Whichever way a face points, its vertices count as the cell's own corners run.
        let last = site.faces()[site.faces().len() - 1];
        let mut arriving = equations.faces[last as usize].slopes[ALONG];
        for (k, &vertex) in site.vertices().iter().enumerate() {
            let (face, outwards) = site.outward_face(k);
            let [both, second, leaving] = equations.faces[face].slopes;
            if outwards > 0.0 {
                (own, sum) = (own + (both - second), sum + both.block());
                self.site(second);
            } else {
                (own, sum) = (own - second, sum - both.block());
                self.site(second - both);
            }
            self.vertex(vertex, arriving - leaving);
            arriving = leaving;
        }
        self.blocks[diagonal] += own;
        sum
    }

    #[inline(always)]
    fn site(&mut self, block: Packed<N>) {
        self.blocks[usize::from(self.slots[0])] += block;
        self.slots = &self.slots[1..];
    }

    #[inline(always)]
    fn vertex(&mut self, vertex: u32, block: Packed<N>) {
        let weights = &self.geometry.weights[vertex as usize];
        unrolled(
            4,
            self.domain.grid.vertices[vertex as usize].sites().len(),
            #[inline(always)]
            |count| {
                let slots;
                (slots, self.slots) = self.slots.split_at(count);
                for k in 0..count {
                    self.blocks[usize::from(slots[k])] += block * weights[k] as f32;
                }
            },
        );
    }
}

/// A given value does not change, so nothing in the row depends on it.
fn hold<const N: usize>(
    domain: &Domain,
    columns: &[u32],
    diagonal: usize,
    row: &mut [Packed<N>],
    sum: &mut Block<N>,
) {
    let mut own = *sum - off_diagonal(row, diagonal);
    for (slot, (block, &column)) in row.iter_mut().zip(columns).enumerate() {
        for unknown in (0..N).filter(|&unknown| domain.given[column as usize].has(unknown)) {
            block.0[unknown] = [0.0; N];
            if slot == diagonal {
                own.0[unknown] = [0.0; N];
                own.0[unknown][unknown] = GIVEN;
            }
        }
    }
    (row[diagonal], *sum) = (own.into(), own + off_diagonal(row, diagonal));
}

/// Which cells are neighbours; each side goes with its cell. All faces count alike, since the
/// incomplete factorisation deals with thin cells. `None` for a mesh one cell wide, where that
/// factorisation is complete.
fn couplings(domain: &Domain) -> Option<Couplings> {
    let grid = &domain.grid;
    if grid.is_line {
        return None;
    }
    let mut group_of_cell = vec![0; domain.mesh.cells.len()];
    let cells = grid.sites.iter().filter(|site| site.is_cell());
    cells.enumerate().for_each(|(group, site)| group_of_cell[site.cell as usize] = group);
    let group: Vec<usize> =
        grid.sites.iter().map(|site| group_of_cell[site.cell as usize]).collect();
    let mut strength = CooMatrix::new(group_of_cell.len(), group_of_cell.len());
    for face in &grid.faces[..grid.inner_faces] {
        let [a, b] = face.sites.map(|site| group[site as usize]);
        strength.push(a, b, 1.0);
        strength.push(b, a, 1.0);
    }
    Some(Couplings { strength: CsrMatrix::from(&strength), group })
}
