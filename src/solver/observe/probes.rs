//! The solution at points that are fixed in the material.

use super::view::SolutionView;
use crate::mesh::plane::{between, cross, least_by, span};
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
        // Cells that are near each other mostly have near numbers.
        let around = |last: u32| {
            (0..all.len() as u32).flat_map(move |away| [last + away, last.wrapping_sub(away + 1)])
        };
        *cell = cell.and_then(|last| around(last.min(all.len() as u32 - 1)).find(holds));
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
    // A point's shares of the way from the centre to the two other corners of a triangle.
    let shares = |corners: [Point; 2]| {
        let (a, b, offset) =
            (span(centre, corners[0]), span(centre, corners[1]), span(centre, point));
        [cross(offset, b) / cross(a, b), cross(a, offset) / cross(a, b)]
    };
    let halves = grid.sites[site].faces().iter().flat_map(|&index| {
        let [from, to] = grid.faces[index as usize].vertices.map(|end| view.vertex_position(end));
        let middle = between(from, to, 0.5);
        [(index as usize, 0, shares([from, middle])), (index as usize, 1, shares([to, middle]))]
    });
    let Some((index, end, [to_end, to_middle])) = least_by(halves, |(.., [a, b])| -a.min(*b))
    else {
        return own;
    };
    let (face, beyond) = (&grid.faces[index], grid.faces[index].sites[1] as usize);
    let at_ends = face.vertices.map(|end| view.geometry.at_vertex(grid, end as usize, &field));
    let at_middle = if grid.sites[beyond].is_cell() || grid.is_closed(index) {
        add_scaled(at_ends[0], 1.0, at_ends[1]).map(|sum| 0.5 * sum)
    } else {
        field(beyond)
    };
    let value = add_scaled(own, to_end, add_scaled(at_ends[end], -1.0, own));
    add_scaled(value, to_middle, add_scaled(at_middle, -1.0, own))
}
