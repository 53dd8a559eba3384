//! The latest solution, with what is needed to read it anywhere.

use crate::material::StreamKind;
use crate::mesh::{Geometry, Point};
use crate::solver::domain::Domain;
use crate::solver::results::COMPOSITION;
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

    /// The fractions of [`COMPOSITION`] at a site; all 0 unless it has a transported gas.
    pub fn composition(&self, site: usize) -> [f64; COMPOSITION.len()] {
        let pores =
            self.domain.problem.pores.as_ref().filter(|_| !self.domain.given[site].fractions);
        let Some(streams) = pores.map(|pores| &pores.streams) else { return Default::default() };
        let fractions = self.level.streams(self.domain, site).map(|part| part.clamp(0.0, 1.0));
        let [edge, char, pyrolysis] =
            [StreamKind::Edge, StreamKind::CharCarbon, StreamKind::Pyrolysis]
                .map(|kind| streams.share(kind, &fractions));
        let [hydrogen, oxygen, nitrogen, argon, carbon] = streams.elements(&fractions);
        [edge, char, pyrolysis, hydrogen, oxygen, nitrogen, argon, carbon]
    }

    #[inline(always)]
    pub fn vertex_position(&self, vertex: u32) -> Point {
        self.nodes[self.domain.grid.vertices[vertex as usize].node as usize]
    }
}
