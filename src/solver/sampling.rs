//! Reading the solution inside the body: at probes, along the line under the history's point, and
//! in every cell.

use super::Solver;
use super::body::Body;
use super::results::Fields;
use super::wall::Followed;
use crate::mesh::plane::{between, cross, direction, dot, left, shift, span};
use crate::mesh::{Point, holds};
use crate::surface::Heating;

/// τ at the char front and at the virgin front, as the Ablation Workshop defines them.
const FRONTS: [f64; 2] = [0.98, 0.02];

/// The line into the body from where the history's point started.
pub(super) struct Plumb {
    origin: Point,
    direction: Point,
    /// The depth [m] and τ of each cell that the line passes through.
    samples: Vec<[f64; 2]>,
}

impl Plumb {
    pub fn new(body: &Body, followed: Followed) -> Self {
        let (mesh, curve) = (body.mesh, &body.mesh.curves[followed.curve]);
        let edge = curve.distances[1..curve.sides.len()]
            .partition_point(|&distance| distance < followed.distance);
        let nodes = mesh.sides[curve.sides[edge]].nodes;
        let [from, to] = nodes.map(|node| mesh.nodes[node as usize]);
        // At a stagnation point the line runs along the line of symmetry.
        let mirror = mesh.sides.iter().enumerate().find_map(|(side, edge)| {
            let shared = edge.nodes.iter().position(|node| nodes.contains(node))?;
            let [near, far] = [shared, 1 - shared].map(|end| mesh.nodes[edge.nodes[end] as usize]);
            matches!(body.condition(side)?.heating, Heating::Symmetry).then(|| direction(near, far))
        });
        let direction = mirror.unwrap_or_else(|| left(direction(from, to)));
        Self {
            origin: between(from, to, 0.5),
            direction,
            samples: Vec::with_capacity(mesh.cells.len()),
        }
    }
}

impl Solver<'_> {
    pub(super) fn observe_probes(&mut self) {
        let (mesh, nodes) = (self.body.mesh, &self.state.shape.nodes);
        for (index, probe) in self.body.problem.probes.iter().enumerate() {
            let holds = |cell: &u32| {
                holds(nodes, &mesh.cells[*cell as usize], probe.position, self.round_off)
            };
            let last = self.state.probe_cells[index];
            let cell = last.and_then(|last| {
                std::iter::once(last).chain(0..mesh.cells.len() as u32).find(holds)
            });
            self.state.probe_cells[index] = cell;
            self.state.readings.probes[index] =
                cell.map(|cell| self.temperature_at(cell as usize, probe.position));
        }
    }

    /// Linear over the triangle of the cell's centre and the one of its faces that holds `point`;
    /// beside a region's side, over the half of it that ends at the side's own value.
    fn temperature_at(&self, cell: usize, point: Point) -> f64 {
        let (grid, values) = (&self.body.grid, &self.state.levels[0].values);
        let site = grid.site_of_cell[cell] as usize;
        let centre = self.geometry.sites[site].centre;
        let corner = |vertex: u32| {
            let position = self.state.shape.nodes[grid.vertices[vertex as usize].node as usize];
            (position, self.geometry.at_vertex(grid, vertex as usize, |site| values[site])[0])
        };
        // How far inside a triangle the point is, and the value there.
        let sample = |(a, at_a): (Point, f64), (b, at_b): (Point, f64)| {
            let [a, b, offset] = [a, b, point].map(|point| span(centre, point));
            let (to_a, to_b) = (cross(offset, b) / cross(a, b), cross(a, offset) / cross(a, b));
            (
                to_a.min(to_b),
                values[site][0] + to_a * (at_a - values[site][0]) + to_b * (at_b - values[site][0]),
            )
        };
        let triangles = grid.sites[site].faces().iter().flat_map(|&index| {
            let face = &grid.faces[index as usize];
            let ([from, to], beyond) = (face.vertices.map(corner), face.sites[1] as usize);
            let at_middle = if grid.sites[beyond].is_cell() || grid.is_closed(index as usize) {
                0.5 * (from.1 + to.1)
            } else {
                values[beyond][0]
            };
            let middle = (between(from.0, to.0, 0.5), at_middle);
            [sample(from, middle), sample(middle, to)]
        });
        triangles.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(values[site][0], |(_, value)| value)
    }

    /// A front that the wall has overtaken, or that has not formed yet, is at the wall.
    pub(super) fn observe_fronts(&mut self) {
        let (body, state) = (&self.body, &mut self.state);
        let (Some(plumb), Some(wall)) = (&mut self.plumb, state.readings.history) else { return };
        let Plumb { origin, direction, samples } = plumb;
        samples.clear();
        for (cell, &site) in body.mesh.cells.iter().zip(&body.grid.site_of_cell) {
            let on_left = |&node: &u32| {
                cross(*direction, span(*origin, state.shape.nodes[node as usize])) > 0.0
            };
            let first = on_left(&cell.nodes()[0]);
            if cell.nodes()[1..].iter().any(|node| on_left(node) != first) {
                let (site, medium) = (site as usize, body.medium(site as usize));
                let depth = dot(*direction, span(*origin, self.geometry.sites[site].centre));
                samples
                    .push([depth, medium.progress(body.of_site(&state.levels[0].remaining, site))]);
            }
        }
        samples.retain(|sample| sample[0] > 0.0);
        samples.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        [state.readings.char_depth, state.readings.virgin_depth] = FRONTS.map(|front| {
            let depth = match samples.iter().position(|sample| sample[1] < front) {
                Some(0) => 0.0,
                Some(past) => {
                    let ([shallow, above], [deep, below]) = (samples[past - 1], samples[past]);
                    shallow
                        + (deep - shallow) * (logit(above) - logit(front))
                            / (logit(above) - logit(below))
                }
                None => samples.last().map_or(0.0, |sample| sample[0]),
            };
            depth.max(wall.recession)
        });
    }

    /// The whole body now.
    pub fn fields(&self) -> Fields {
        let (body, level) = (&self.body, &self.state.levels[0]);
        let mut fields = Fields {
            mesh: self.shared_mesh.get_or_init(|| body.mesh.clone().into()).clone(),
            nodes: self.state.shape.nodes.clone(),
            temperature: Vec::new(),
            pressure: Vec::new(),
            solid_density: Vec::new(),
            pyrolysis_progress: Vec::new(),
            gas_density: Vec::new(),
            gas_velocity: Vec::new(),
            composition: Vec::new(),
            wall: self.wall_faces(),
        };
        for site in body.grid.site_of_cell.iter().map(|&site| site as usize) {
            let (medium, [temperature, pressure]) = (body.medium(site), level.values[site]);
            let progress = medium.progress(body.of_site(&level.remaining, site)).clamp(0.0, 1.0);
            let solid = &medium.material.solid;
            let gas = medium.material.gas.as_ref().map(|gas| gas.at(temperature, pressure));
            fields.temperature.push(temperature);
            fields.pressure.push(if gas.is_some() { pressure } else { 0.0 });
            fields.solid_density.push(solid.density(progress));
            fields.pyrolysis_progress.push(progress);
            fields.gas_density.push(gas.map_or(0.0, |gas| gas.density[0]));
            fields.gas_velocity.push(gas.map_or([0.0; 2], |gas| {
                let first = self.geometry.direction(body.grid.sites[site].region as usize);
                let scale = -gas.mobility[0] / (gas.density[0] * solid.porosity(progress));
                let gradient = self.pressure_gradient(site);
                let along = [first, left(first)].into_iter().zip(solid.permeability(progress));
                along.fold([0.0; 2], |sum, (e, permeability)| {
                    shift(sum, scale * permeability * dot(e, gradient), e)
                })
            }));
        }
        fields
    }

    /// By Gauss's theorem, from the cell's vertices [Pa/m].
    fn pressure_gradient(&self, site: usize) -> Point {
        let (grid, values) = (&self.body.grid, &self.state.levels[0].values);
        let vertices = grid.sites[site].vertices();
        let offset = |i: usize| {
            let node = grid.vertices[vertices[i % vertices.len()] as usize].node;
            span(self.geometry.sites[site].centre, self.state.shape.nodes[node as usize])
        };
        let (mut sum, mut doubled_area) = ([0.0; 2], 0.0);
        for i in 0..vertices.len() {
            let pressure =
                self.geometry.at_vertex(grid, vertices[i] as usize, |site| values[site])[1];
            sum = shift(
                sum,
                pressure - values[site][1],
                left(span(offset(i + 1), offset(i + vertices.len() - 1))),
            );
            doubled_area += cross(offset(i), offset(i + 1));
        }
        shift([0.0; 2], 1.0 / doubled_area, sum)
    }
}

/// τ nears 0 and 1 about exponentially with depth, so this is far closer to linear than τ is.
fn logit(progress: f64) -> f64 {
    let progress = progress.clamp(1e-4, 1.0 - 1e-4);
    (progress / (1.0 - progress)).ln()
}
