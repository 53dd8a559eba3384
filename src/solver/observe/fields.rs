//! The solution in every cell.

use std::sync::Arc;

use super::view::SolutionView;
use crate::chemistry::gas::WarmStart;
use crate::dual::plain;
use crate::mesh::Point;
use crate::mesh::plane::{cross, dot, left, shift, span};
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::results::{COMPOSITION, Fields, WallFace};

/// What the fields say of one cell.
#[derive(Clone, Copy, Default)]
struct CellValues {
    temperature: f64,
    pressure: f64,
    solid_density: f64,
    progress: f64,
    gas_density: f64,
    gas_velocity: Point,
}

/// The whole body, with this heated `wall`.
pub fn fields(view: SolutionView, wall: Vec<WallFace>) -> Fields {
    let (Domain { grid, mesh, fractions, .. }, level) = (view.domain, view.level);
    let site = |cell: usize| grid.site_of_cell[cell] as usize;
    let mut vertex_pressures = vec![0.0; grid.vertices.len()];
    let mut cells = vec![CellValues::default(); mesh.cells.len()];
    let mut mixtures = vec![[0.0; COMPOSITION.len()]; if *fractions > 0 { cells.len() } else { 0 }];
    parallel::shared(cells.len(), || {
        parallel::for_each(&mut vertex_pressures, |vertex, pressure| {
            [*pressure] = view.geometry.at_vertex(grid, vertex, |site| [level.pressure[site]]);
        });
        parallel::for_each_piece(&mut cells, &|numbers, cells| {
            let mut start = WarmStart::default();
            for (cell, values) in numbers.zip(cells) {
                *values = values_at(view, &vertex_pressures, site(cell), &mut start);
            }
        });
        parallel::for_each(&mut mixtures, |cell, mixture| *mixture = view.composition(site(cell)));
    });
    let array = |(i, name)| (name, mixtures.iter().map(|mixture| mixture[i]).collect());
    let names = COMPOSITION.into_iter().filter(|_| *fractions > 0);
    Fields {
        mesh: Arc::clone(mesh),
        nodes: view.nodes.to_vec(),
        temperature: cells.iter().map(|cell| cell.temperature).collect(),
        pressure: cells.iter().map(|cell| cell.pressure).collect(),
        solid_density: cells.iter().map(|cell| cell.solid_density).collect(),
        pyrolysis_progress: cells.iter().map(|cell| cell.progress).collect(),
        gas_density: cells.iter().map(|cell| cell.gas_density).collect(),
        gas_velocity: cells.iter().map(|cell| cell.gas_velocity).collect(),
        wall,
        composition: names.enumerate().map(array).collect(),
    }
}

/// `start` is any nearby equilibrium.
fn values_at(
    view: SolutionView,
    vertex_pressures: &[f64],
    site: usize,
    start: &mut WarmStart,
) -> CellValues {
    let (domain, level) = (view.domain, view.level);
    let (temperature, pressure) = (level.temperature[site], level.pressure[site]);
    let (solid, progress) = (&domain.material(site).solid, view.progress(site).clamp(0.0, 1.0));
    let solid_density = solid.density(progress);
    let without_gas = CellValues { temperature, solid_density, progress, ..CellValues::default() };
    let Some(gas) = level.gas(domain, site, start) else { return without_gas };
    // In the pores, the velocity is −K∇p/(ε μ).
    let first = view.geometry.direction(domain.grid.sites[site].region as usize);
    let scale = -1.0 / (gas.viscosity.value * solid.porosity(progress));
    let gradient = pressure_gradient(view, vertex_pressures, site);
    let along = [first, left(first)].into_iter().zip(solid.permeability(progress));
    let gas_velocity = along.fold([0.0; 2], |sum, (e, permeability)| {
        shift(sum, scale * permeability * dot(e, gradient), e)
    });
    let gas_density = gas.density(plain(temperature), plain(pressure)).value;
    CellValues { pressure, gas_density, gas_velocity, ..without_gas }
}

/// By Gauss's theorem, from the cell's vertices [Pa/m].
fn pressure_gradient(view: SolutionView, vertex_pressures: &[f64], site: usize) -> Point {
    let (vertices, centre) =
        (view.domain.grid.sites[site].vertices(), view.geometry.sites[site].centre);
    let offset = |vertex: u32| span(centre, view.vertex_position(vertex));
    let rise = |vertex: u32| vertex_pressures[vertex as usize] - view.level.pressure[site];
    let (mut sum, mut doubled_area) = ([0.0; 2], 0.0);
    let last = vertices[vertices.len() - 1];
    let (mut from, mut rise_from) = (offset(last), rise(last));
    for &vertex in vertices {
        let (to, rise_to) = (offset(vertex), rise(vertex));
        sum = shift(sum, rise_from + rise_to, left(span(to, from)));
        doubled_area += cross(from, to);
        (from, rise_from) = (to, rise_to);
    }
    shift([0.0; 2], 1.0 / doubled_area, sum)
}
