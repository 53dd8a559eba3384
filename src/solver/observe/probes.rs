//! The solution at points that are fixed in the material.

use super::view::SolutionView;
use crate::mesh::plane::{between, cross, span};
use crate::mesh::{Point, holds};
use crate::solver::linear::{Vector, add_scaled};
use crate::solver::results::{ProbeState, Readings};

/// Finds each probe's cell, starting from the last one in `cells`, and reads the solution there. A
/// probe within `round_off` [m] of a cell is in it.
pub fn read_probes(
    view: SolutionView,
    round_off: f64,
    cells: &mut [Option<u32>],
    readings: &mut Readings,
) {
    let (domain, level) = (view.domain, view.level);
    readings.probes.resize(cells.len(), None);
    readings.probe_states.resize(cells.len(), None);
    for (index, (probe, cell)) in domain.problem.probes.iter().zip(cells).enumerate() {
        let all = &domain.mesh.cells;
        let holds = |cell: &u32| {
            let cell = all.get(*cell as usize);
            cell.is_some_and(|cell| holds(view.nodes, cell, probe.position, round_off))
        };
        *cell = cell.and_then(|last| std::iter::once(last).chain(0..all.len() as u32).find(holds));
        let found = cell.map(|cell| {
            let site = domain.grid.site_of_cell[cell as usize] as usize;
            let [temperature, pressure, progress] = sample(view, site, probe.position, |site| {
                [level.temperature[site], level.pressure[site], view.progress(site)]
            });
            let material = domain.material(site);
            let composition = (domain.fractions > 0)
                .then(|| sample(view, site, probe.position, |site| view.composition(site)));
            let state = ProbeState {
                composition: composition.unwrap_or_default().map(|part| part.clamp(0.0, 1.0)),
                density: material.solid.density(progress.clamp(0.0, 1.0)),
                pressure: if material.gas.is_some() { pressure } else { 0.0 },
            };
            (temperature, state)
        });
        (readings.probes[index], readings.probe_states[index]) = found.unzip();
    }
}

/// A field's value at a `point` of the cell at `site`.
///
/// It is linear over the triangle of the cell's centre and the one of its faces that holds the
/// point; beside a region's side, over the half of it that ends at the side's own value.
fn sample<const N: usize>(
    view: SolutionView,
    site: usize,
    point: Point,
    field: impl Fn(usize) -> Vector<N>,
) -> Vector<N> {
    let (grid, centre, own) = (&view.domain.grid, view.geometry.sites[site].centre, field(site));
    let corner = |vertex: u32| {
        (view.vertex_position(vertex), view.geometry.at_vertex(grid, vertex as usize, &field))
    };
    // How far inside a triangle the point is, and the value there.
    let within = |(a, at_a): (Point, Vector<N>), (b, at_b): (Point, Vector<N>)| {
        let [a, b, offset] = [a, b, point].map(|point| span(centre, point));
        let (to_a, to_b) = (cross(offset, b) / cross(a, b), cross(a, offset) / cross(a, b));
        let value = add_scaled(own, to_a, add_scaled(at_a, -1.0, own));
        (to_a.min(to_b), add_scaled(value, to_b, add_scaled(at_b, -1.0, own)))
    };
    let triangles = grid.sites[site].faces().iter().flat_map(|&index| {
        let face = &grid.faces[index as usize];
        let ([from, to], beyond) = (face.vertices.map(corner), face.sites[1] as usize);
        let at_middle = if grid.sites[beyond].is_cell() || grid.is_closed(index as usize) {
            add_scaled(from.1, 1.0, to.1).map(|sum| 0.5 * sum)
        } else {
            field(beyond)
        };
        let middle = (between(from.0, to.0, 0.5), at_middle);
        [within(from, middle), within(middle, to)]
    });
    triangles.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(own, |(_, value)| value)
}
