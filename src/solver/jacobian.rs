//! Gathering the terms' derivatives into the matrix of Newton's method.
//!
//! Each row gathers for itself, so rows can be shared among threads without changing a bit.

use nalgebra_sparse::{CooMatrix, CsrMatrix};

use super::body::Body;
use super::equations::{Equations, side_stencils, side_terms};
use super::linear::{Block, Couplings, LinearSolver, Matrix, Pattern};
use crate::mesh::Geometry;
use crate::parallel;

/// The diagonal of a given value's row. It must not be 0, and must add nothing to the rows that
/// multigrid sums it with.
const PINNED: f64 = 1e-30;

/// Where each contribution to each row goes.
pub(super) struct Jacobian {
    /// Slots within rows, in the order of [`columns`].
    slots: Vec<u8>,
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Row {
    first_slot: u32,
    /// Whether any of its columns has a given value.
    meets_pinned: bool,
}

/// The site behind each contribution to a row, in the order in which it is gathered.
fn columns(body: &Body, row: usize, list: &mut Vec<u32>) {
    let (grid, site) = (&body.grid, &body.grid.sites[row]);
    let around = |vertex: &u32| grid.vertices[*vertex as usize].sites();
    match grid.side_of(site) {
        None => {
            for (&face, vertex) in site.faces().iter().zip(site.vertices()) {
                list.push(grid.faces[face as usize].across(row).0 as u32);
                list.extend(around(vertex));
            }
        }
        Some(side) => {
            for face in side_stencils(body, side).map(|side| grid.side_face(side)) {
                list.extend(face.sites.iter().chain(face.vertices.iter().flat_map(around)));
            }
        }
    }
}

impl Jacobian {
    /// Also returns the solver that holds the matrix.
    pub fn new(body: &Body) -> (Self, LinearSolver) {
        let count = body.grid.sites.len();
        let pattern =
            Pattern::new(count, body.grid.parts.clone(), |row, list| columns(body, row, list));
        let (mut slots, mut list) = (Vec::new(), Vec::new());
        let rows = (0..count).map(|row| {
            let first_slot = slots.len() as u32;
            columns(body, row, &mut list);
            slots.extend(list.drain(..).map(|column| pattern.slot(row, column) as u8));
            let meets_pinned = pattern.columns[pattern.entries(row)]
                .iter()
                .any(|&c| body.pinned[c as usize] != [false; 2]);
            Row { first_slot, meets_pinned }
        });
        let rows = rows.collect();
        (Self { slots, rows }, LinearSolver::new(pattern, couplings(body)))
    }

    pub fn gather(
        &mut self,
        body: &Body,
        geometry: &Geometry,
        equations: &Equations,
        matrix: &mut Matrix,
    ) {
        let (grid, Matrix { pattern, blocks }) = (&body.grid, matrix);
        parallel::for_each_row(
            &mut self.rows,
            blocks,
            |row| pattern.start(row),
            |index, row, blocks| {
                blocks.fill(Block::ZERO);
                let mut sink =
                    Sink { body, geometry, blocks, slots: &self.slots[row.first_slot as usize..] };
                let (site, diagonal) =
                    (&grid.sites[index], pattern.diagonal(index) - pattern.start(index));
                if let Some(side) = grid.side_of(site) {
                    for (from, term) in side_terms(body, &equations.sides, side) {
                        let [start, end] = grid.side_face(from).vertices;
                        sink.site(term.by_both - term.by_second);
                        sink.site(term.by_second);
                        sink.vertex(start, term.by_along * -1.0);
                        sink.vertex(end, term.by_along);
                    }
                } else {
                    let term = |face: u32| &equations.faces[face as usize];
                    let mut own = equations.storage[index].slopes.block();
                    // Whichever way a face points, its vertices count as the cell's own corners run.
                    let mut arriving = term(site.faces()[site.faces().len() - 1]).by_along.block();
                    for (&face, &vertex) in site.faces().iter().zip(site.vertices()) {
                        let (term, outwards) =
                            (term(face), grid.faces[face as usize].across(index).1);
                        let (both, second, leaving) =
                            (term.by_both.block(), term.by_second.block(), term.by_along.block());
                        let other = if outwards > 0.0 { second } else { second - both };
                        own += both * outwards - other;
                        sink.site(other);
                        sink.vertex(vertex, arriving - leaving);
                        arriving = leaving;
                    }
                    blocks[diagonal] += own;
                }
                if row.meets_pinned {
                    pin(body, &pattern.columns[pattern.entries(index)], diagonal, blocks);
                }
            },
        );
    }
}

/// Adds blocks to one row, in the order of [`columns`].
struct Sink<'a> {
    body: &'a Body<'a>,
    geometry: &'a Geometry,
    blocks: &'a mut [Block],
    slots: &'a [u8],
}

impl Sink<'_> {
    #[inline(always)]
    fn site(&mut self, block: Block) {
        self.blocks[usize::from(self.slots[0])] += block;
        self.slots = &self.slots[1..];
    }

    #[inline(always)]
    fn vertex(&mut self, vertex: u32, block: Block) {
        let (slots, rest) =
            self.slots.split_at(self.body.grid.vertices[vertex as usize].sites().len());
        for (&slot, &weight) in slots.iter().zip(&self.geometry.weights[vertex as usize]) {
            self.blocks[usize::from(slot)] += block * weight;
        }
        self.slots = rest;
    }
}

/// A given value does not change, so nothing in the row depends on it.
fn pin(body: &Body, columns: &[u32], diagonal: usize, blocks: &mut [Block]) {
    for (slot, (block, &column)) in blocks.iter_mut().zip(columns).enumerate() {
        for unknown in (0..2).filter(|&unknown| body.pinned[column as usize][unknown]) {
            block.0[unknown] = [0.0; 2];
            if slot == diagonal {
                block.0[unknown][unknown] = PINNED;
            }
        }
    }
}

/// Which cells are neighbours; each side goes with its cell. All faces count alike, since the
/// incomplete factorisation deals with thin cells. `None` for a mesh one cell wide, where that
/// factorisation is complete.
fn couplings(body: &Body) -> Option<Couplings> {
    let grid = &body.grid;
    if grid.is_line {
        return None;
    }
    let mut group_of_cell = vec![0; body.mesh.cells.len()];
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
