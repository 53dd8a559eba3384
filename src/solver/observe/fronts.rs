//! How deep the char and the virgin material lie under the history's point.

use super::view::SolutionView;
use super::wall::HistoryPoint;
use crate::lanes::array;
use crate::mesh::plane::{between, cross, direction, dot, left, span};
use crate::mesh::{Beyond, Point};
use crate::parallel;
use crate::solver::problem::Problem;
use crate::surface::Heating;

/// τ at the char front and at the virgin front, as the Ablation Workshop defines them.
const FRONTS: [f64; 2] = [0.98, 0.02];

/// The line into the body from where the history's point started.
pub struct DepthLine {
    origin: Point,
    direction: Point,
    /// For each cell, whether the line passes through it.
    is_crossed: Vec<bool>,
    /// The depth [m] and τ of each that it does.
    samples: Vec<[f64; 2]>,
}

impl DepthLine {
    pub fn new(problem: &Problem, point: HistoryPoint) -> Self {
        let (mesh, curve) = (&problem.mesh, &problem.mesh.curves[point.curve]);
        let edge = curve.distances[1..curve.sides.len()]
            .partition_point(|&distance| distance < point.distance);
        let nodes = mesh.sides[curve.sides[edge]].nodes;
        let [from, to] = nodes.map(|node| mesh.nodes[node as usize]);
        // At a stagnation point the line runs along the line of symmetry.
        let mirror = mesh.sides.iter().find_map(|side| {
            let shared = side.nodes.iter().position(|node| nodes.contains(node))?;
            let [near, far] = [shared, 1 - shared].map(|end| mesh.nodes[side.nodes[end] as usize]);
            let Beyond::Boundary(boundary) = side.beyond else { return None };
            matches!(problem.conditions[boundary].heating, Heating::Symmetry)
                .then(|| direction(near, far))
        });
        Self {
            origin: between(from, to, 0.5),
            direction: mirror.unwrap_or_else(|| left(direction(from, to))),
            is_crossed: Vec::with_capacity(mesh.cells.len()),
            samples: Vec::with_capacity(mesh.cells.len()),
        }
    }

    /// The depths of the char front and the virgin front [m]; 0 for one that has not formed.
    pub fn fronts(&mut self, view: SolutionView) -> [f64; 2] {
        let Self { origin, direction, is_crossed, samples } = self;
        let cells = &view.domain.mesh.cells;
        is_crossed.resize(cells.len(), false);
        parallel::for_each(is_crossed, |cell, is_crossed| {
            let corners = cells[cell].corners();
            let [a, b, c, d] = array(false, |k| {
                cross(*direction, span(*origin, view.nodes[corners[k] as usize])) > 0.0
            });
            *is_crossed = (a != b) | (a != c) | (a != d);
        });
        samples.clear();
        // A whole run is searched in one go, which is quicker than asking of each cell.
        let runs = is_crossed.chunks(64).zip(view.domain.grid.site_of_cell.chunks(64));
        for (flags, sites) in runs.filter(|(flags, _)| flags.iter().fold(false, |a, b| a | b)) {
            for (_, &site) in flags.iter().zip(sites).filter(|(is_crossed, _)| **is_crossed) {
                let centre = view.geometry.sites[site as usize].centre;
                samples
                    .push([dot(*direction, span(*origin, centre)), view.progress(site as usize)]);
            }
        }
        samples.retain(|sample| sample[0] > 0.0);
        samples.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        FRONTS.map(|front| match samples.iter().position(|sample| sample[1] < front) {
            Some(0) => 0.0,
            Some(past) => {
                let ([shallow, above], [deep, below]) = (samples[past - 1], samples[past]);
                let share = (logit(above) - logit(front)) / (logit(above) - logit(below));
                shallow + (deep - shallow) * share
            }
            None => samples.last().map_or(0.0, |sample| sample[0]),
        })
    }
}

/// τ nears 0 and 1 about exponentially with depth, so this is far closer to linear than τ is.
fn logit(progress: f64) -> f64 {
    let progress = progress.clamp(1e-4, 1.0 - 1e-4);
    (progress / (1.0 - progress)).ln()
}
