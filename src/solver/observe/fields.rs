//! The solution in every cell.

use std::sync::Arc;

use super::view::SolutionView;
use crate::chemistry::gas::WarmStart;
use crate::dual::plain;
use crate::mesh::Point;
use crate::mesh::plane::{cross, dot, left, shift, span};
use crate::solver::results::{COMPOSITION, Fields, WallFace};

/// The whole body, with this heated `wall`.
pub fn fields(view: SolutionView, wall: Vec<WallFace>) -> Fields {
    let (domain, level) = (view.domain, view.level);
    let mesh = Arc::clone(&domain.mesh);
    let mut fields = Fields { nodes: view.nodes.to_vec(), wall, ..Fields::empty(mesh) };
    let vertex_pressures: Vec<f64> = (0..domain.grid.vertices.len())
        .map(|vertex| {
            view.geometry.at_vertex(&domain.grid, vertex, |site| [level.pressure[site]])[0]
        })
        .collect();
    let mut start = WarmStart::default();
    for site in domain.grid.site_of_cell.iter().map(|&site| site as usize) {
        let (temperature, pressure) = (plain(level.temperature[site]), plain(level.pressure[site]));
        let (material, progress) = (domain.material(site), view.progress(site).clamp(0.0, 1.0));
        let gas = level.gas(domain, site, &mut start);
        fields.temperature.push(temperature.value);
        fields.pressure.push(if gas.is_some() { pressure.value } else { 0.0 });
        fields.solid_density.push(material.solid.density(progress));
        fields.pyrolysis_progress.push(progress);
        fields.gas_density.push(gas.map_or(0.0, |gas| gas.density(temperature, pressure).value));
        // In the pores, the velocity is −K∇p/(ε μ).
        fields.gas_velocity.push(gas.map_or([0.0; 2], |gas| {
            let first = view.geometry.direction(domain.grid.sites[site].region as usize);
            let scale = -1.0 / (gas.viscosity.value * material.solid.porosity(progress));
            let gradient = pressure_gradient(view, &vertex_pressures, site);
            let along = [first, left(first)].into_iter().zip(material.solid.permeability(progress));
            along.fold([0.0; 2], |sum, (e, permeability)| {
                shift(sum, scale * permeability * dot(e, gradient), e)
            })
        }));
    }
    if domain.fractions > 0 {
        let cells: Vec<_> =
            domain.grid.site_of_cell.iter().map(|&site| view.composition(site as usize)).collect();
        let array = |(i, name)| (name, cells.iter().map(|cell: &[f64; _]| cell[i]).collect());
        fields.composition = COMPOSITION.into_iter().enumerate().map(array).collect();
    }
    fields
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
