//! The solution in every cell.

use std::ops::Range;
use std::sync::Arc;

use super::view::SolutionView;
use crate::chemistry::gas::WarmStart;
use crate::dual::plain;
use crate::lanes::{Batch, FourLanes, fastest, in_lane};
use crate::mesh::Point;
use crate::mesh::plane::{cross, dot, left, shift, span};
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::results::{COMPOSITION, Fields, WallFace};

/// What the fields say of one cell.
#[derive(Clone, Copy, Default)]
struct CellValues {
    pressure: f64,
    solid_density: f64,
    progress: f64,
    gas_density: f64,
    gas_velocity: Point,
}

/// The whole body, with this heated `wall`.
pub fn fields(view: SolutionView, wall: Vec<WallFace>) -> Fields {
    let (Domain { grid, mesh, fractions, .. }, level) = (view.domain, view.level);
    let sites = || grid.site_of_cell.iter().map(|&site| site as usize);
    let mut vertex_pressures = vec![0.0; grid.vertices.len()];
    let mut cells = vec![CellValues::default(); grid.sites.len()];
    let mut mixtures = vec![[0.0; COMPOSITION.len()]; if *fractions > 0 { cells.len() } else { 0 }];
    parallel::shared(mesh.cells.len(), || {
        parallel::for_each(&mut vertex_pressures, |vertex, pressure| {
            [*pressure] = view.geometry.at_vertex(grid, vertex, |site| [level.pressure[site]]);
        });
        let lists = (&mut cells[..], &mut [(); 0][..]);
        parallel::for_each_batch(&grid.cell_batches, lists, 0, |batch, cells, _| {
            let batch = grid.cell_batches[batch];
            fastest!(|lanes| find_values(lanes, view, &vertex_pressures, batch, cells));
        });
        if *fractions > 0 {
            parallel::for_each_piece(&mut cells, &|sites, cells| mix_gases(view, sites, cells));
        }
        parallel::for_each(&mut mixtures, |site, mixture| *mixture = view.composition(site));
    });
    let array = |(i, name): (usize, _)| (name, sites().map(|site| mixtures[site][i]).collect());
    let names = COMPOSITION.into_iter().filter(|_| *fractions > 0);
    Fields {
        mesh: Arc::clone(mesh),
        nodes: view.nodes.to_vec(),
        temperature: sites().map(|site| level.temperature[site]).collect(),
        pressure: sites().map(|site| cells[site].pressure).collect(),
        solid_density: sites().map(|site| cells[site].solid_density).collect(),
        pyrolysis_progress: sites().map(|site| cells[site].progress).collect(),
        gas_density: sites().map(|site| cells[site].gas_density).collect(),
        gas_velocity: sites().map(|site| cells[site].gas_velocity).collect(),
        wall,
        composition: names.enumerate().map(array).collect(),
    }
}

/// Of one `batch`, with its material's own gas, into a list of `cells` that starts at its first site.
#[inline(always)]
fn find_values<R: FourLanes>(
    _: R,
    view: SolutionView,
    vertex_pressures: &[f64],
    batch: Batch,
    cells: &mut [CellValues],
) {
    let (domain, level, first) = (view.domain, view.level, batch.member(0));
    let (medium, solid) = (domain.medium(first), &domain.material(first).solid);
    let charring = medium.charring(
        #[inline(always)]
        |reaction| batch.every::<R>(domain.reactions, &level.remaining[reaction..]),
    );
    let progress = charring.progress.within(0.0, 1.0);
    let solid_density = solid.density(progress);
    let (mut pressure, mut gas_density, mut gas_velocity) = (R::NIL, R::NIL, [R::NIL; 2]);
    if let Some(table) = &medium.material.gas {
        pressure = batch.of(&level.pressure);
        let temperature = plain(batch.of(&level.temperature));
        let gas = table.at(temperature, plain(pressure));
        gas_density = gas.density(temperature, plain(pressure)).value;
        // In the pores, the velocity is −K∇p/(ε μ).
        let [x, y] = view.geometry.direction(domain.grid.sites[first].region as usize);
        let (along, permeability) = ([R::from(x), R::from(y)], solid.permeability(progress));
        let scale = -(gas.viscosity.value * solid.porosity(progress)).inverse();
        let gradient = pressure_gradient(view, vertex_pressures, batch, pressure);
        for (e, permeability) in [(along, permeability[0]), (left(along), permeability[1])] {
            gas_velocity = shift(gas_velocity, scale * permeability * dot(e, gradient), e);
        }
    }
    batch.put(
        cells,
        1,
        0,
        #[inline(always)]
        |lane| CellValues {
            pressure: pressure.lane(lane),
            solid_density: solid_density.lane(lane),
            progress: progress.lane(lane),
            gas_density: gas_density.lane(lane),
            gas_velocity: in_lane(&gas_velocity, lane),
        },
    );
}

/// Gives the `cells` at some `sites` the density of their transported gas.
fn mix_gases(view: SolutionView, sites: Range<usize>, cells: &mut [CellValues]) {
    let (level, mut start) = (view.level, WarmStart::default());
    for (site, cell) in sites.zip(cells).filter(|(site, _)| view.domain.grid.sites[*site].is_cell())
    {
        if let Some(gas) = level.gas(view.domain, site, &mut start) {
            cell.gas_density =
                gas.density(plain(level.temperature[site]), plain(cell.pressure)).value;
        }
    }
}

/// By Gauss's theorem, from the vertices of a `batch` of cells that have this `pressure` [Pa/m].
#[inline(always)]
fn pressure_gradient<R: FourLanes>(
    view: SolutionView,
    vertex_pressures: &[f64],
    batch: Batch,
    pressure: R,
) -> [R; 2] {
    let cells = R::each(|lane| view.domain.grid.sites[batch.member(lane)].vertices());
    let centre = R::gather(|lane| view.geometry.sites[batch.member(lane)].centre);
    let (mut offsets, mut rises) = ([[R::NIL; 2]; 4], [R::NIL; 4]);
    for k in 0..4 {
        // A triangle repeats its last vertex, which adds an edge of no length.
        let vertices = R::each(|lane| cells[lane][k.min(cells[lane].len() - 1)]);
        offsets[k] = span(centre, R::gather(|lane| view.vertex_position(vertices[lane])));
        rises[k] = R::of(|lane| vertex_pressures[vertices[lane] as usize]) - pressure;
    }
    let (mut sum, mut doubled_area) = ([R::NIL; 2], R::NIL);
    for (from, to) in [(3, 0), (0, 1), (1, 2), (2, 3)] {
        sum = shift(sum, rises[from] + rises[to], left(span(offsets[to], offsets[from])));
        doubled_area = doubled_area + cross(offsets[from], offsets[to]);
    }
    shift([R::NIL; 2], doubled_area.inverse(), sum)
}
