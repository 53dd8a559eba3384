//! The latest solution, with what is needed to read it anywhere.

use crate::mesh::{Geometry, Point};
use crate::solver::domain::Domain;
use crate::solver::solution::Level;

#[derive(Clone, Copy)]
pub struct SolutionView<'a> {
    pub domain: &'a Domain,
    pub geometry: &'a Geometry,
    pub level: &'a Level,
    /// Where the mesh's nodes are.
    pub nodes: &'a [Point],
}

impl SolutionView<'_> {
    /// τ in a cell, or in the cell behind a side.
    #[inline]
    pub fn progress(&self, site: usize) -> f64 {
        let grid = &self.domain.grid;
        let cell = grid.site_of_cell[grid.sites[site].cell as usize];
        self.domain.progress(&self.level.remaining, cell as usize)
    }

    pub fn vertex_position(&self, vertex: u32) -> Point {
        self.nodes[self.domain.grid.vertices[vertex as usize].node as usize]
    }
}
