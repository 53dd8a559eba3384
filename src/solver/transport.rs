//! Carrying the reacting solid across the faces of the moving mesh.
//!
//! The mesh may pass over several cells in one step, so this is implicit; but it is solved once,
//! ahead of Newton's method, at the predicted temperatures. Cells are taken downstream, each with
//! its own reactions, which needs no matrix. The faces then keep the solid so found for the whole
//! step, and each cell's reactions depend on its own temperature alone. That conserves mass
//! exactly, and differs from full coupling only by the error of the prediction.

use super::body::Body;
use super::linear::Pair;
use super::state::{State, Step};
use crate::mesh::plane::{dot, shift, span};
use crate::mesh::{Geometry, Moments, Point};
use crate::parallel;

/// Without some slack, round-off along a level direction would switch the limiter on.
const LIMITER_SLACK: f64 = 1e-6;

/// A cell that passes on less than this share of its solid in a step does not wait for those that
/// feed it: their predictions will do, and threads can share the work.
const SLOW: f64 = 0.1;

/// The solid at one face, for one step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FaceSolid {
    /// The rate at which the face sweeps volume towards its second site [m³/s].
    pub sweep: f64,
    /// τ of the solid that it sweeps.
    pub carried: f64,
    /// τ for the solid's properties.
    pub progress: f64,
}

/// How far the search for upstream cells has got with a site.
#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Waiting,
    Begun,
}

pub(super) struct Transport {
    pub faces: Vec<FaceSolid>,
    /// What would remain of each reaction in each cell, if none took place in this step. Until
    /// that is known, it is scratch space.
    pub unreacted: Vec<f64>,
    /// What remains of each reaction, at the predicted temperature.
    remaining: Vec<f64>,
    /// Its limited gradient [1/m].
    slopes: Vec<Point>,
    visits: Vec<Visit>,
    stack: Vec<u32>,
}

/// What one step of transport reads.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub body: &'a Body<'a>,
    pub geometry: &'a Geometry,
    pub state: &'a State,
    pub step: &'a Step,
}

impl Transport {
    pub fn new(body: &Body) -> Self {
        let (sites, numbers) = (body.grid.sites.len(), body.grid.sites.len() * body.reactions);
        Self {
            faces: vec![FaceSolid::default(); body.grid.faces.len()],
            unreacted: vec![1.0; numbers],
            remaining: vec![1.0; numbers],
            slopes: vec![[0.0; 2]; numbers],
            visits: vec![Visit::Waiting; sites],
            stack: Vec::with_capacity(sites),
        }
    }

    /// Settles the solid on every face, given the `predicted` temperatures.
    pub fn carry(&mut self, scene: Scene, predicted: &[Pair]) {
        let Scene { body, geometry, state, step } = scene;
        parallel::for_each(&mut self.faces, |face, solid| {
            solid.sweep = step.rate(geometry.faces[face].swept, state.swept[face]);
        });
        if body.reactions == 0 {
            return;
        }
        self.predict(scene);
        self.solve(scene, predicted);
        self.settle_faces(scene);
    }

    /// Extrapolates what remains of the reactions, and finds its slopes.
    fn predict(&mut self, scene: Scene) {
        let Scene { body, geometry, state, step } = scene;
        let (row, sites) = (|site: usize| site * body.reactions, &mut self.visits);
        parallel::for_each_row(sites, &mut self.remaining, row, |site, visit, remaining| {
            // Where the mesh passes over many cells in a step, slopes taken from the prediction would
            // feed its errors back, amplified; there they are taken from the last step.
            let swept: f64 = body.grid.sites[site]
                .faces()
                .iter()
                .map(|&face| self.faces[face as usize].sweep.abs())
                .sum();
            let courant = 0.5 * swept * step.length / geometry.sites[site].volume;
            *visit = if courant > SLOW && body.grid.sites[site].is_cell() {
                Visit::Waiting
            } else {
                Visit::Begun
            };
            let trust = if courant > 1.0 { courant.powi(-2) } else { 1.0 };
            for (number, left) in (row(site)..).zip(remaining) {
                let last = state.levels[0].remaining[number];
                *left = (last + trust * (state.predicted_remaining(step, number) - last))
                    .clamp(0.0, 1.0);
            }
        });
        parallel::for_each_row(sites, &mut self.slopes, row, |site, _, slopes| {
            limited_slopes(scene, &self.remaining, site, slopes);
        });
    }

    fn solve(&mut self, scene: Scene, predicted: &[Pair]) {
        let (body, row) = (scene.body, |site: usize| site * scene.body.reactions);
        let field = Field { scene, remaining: &self.remaining, slopes: &self.slopes };
        parallel::for_each_row(
            &mut self.visits,
            &mut self.unreacted,
            row,
            |site, visit, solved| {
                solved.copy_from_slice(body.of_site(field.remaining, site));
                if *visit == Visit::Begun && body.grid.sites[site].is_cell() {
                    field.solve_cell(&self.faces, site, predicted[site][0], solved);
                }
            },
        );
        std::mem::swap(&mut self.remaining, &mut self.unreacted);
        self.sweep_downstream(scene, predicted);
    }

    /// Fixes the solid on each face, and what that leaves in each cell.
    fn settle_faces(&mut self, scene: Scene) {
        let (body, row) = (scene.body, |site: usize| site * scene.body.reactions);

        let field = Field { scene, remaining: &self.remaining, slopes: &self.slopes };
        parallel::for_each(&mut self.faces, |face, solid| {
            let [first, second] = body.grid.faces[face].sites.map(|site| site as usize);
            let near = field.progress_at(first, face);
            let far =
                if face < body.grid.inner_faces { field.progress_at(second, face) } else { near };
            solid.carried = if solid.sweep > 0.0 { far } else { near };
            solid.progress = 0.5 * (near + far);
        });
        parallel::for_each_row(&mut self.visits, &mut self.unreacted, row, |site, _, unreacted| {
            if body.grid.sites[site].is_cell() {
                let exchanges = exchanges(scene, &self.faces, site);
                for (reaction, left) in unreacted.iter_mut().enumerate() {
                    *left = field.unreacted(&exchanges, site, reaction);
                }
            }
        });
    }

    /// Solves each cell after those that feed it. In a loop of cells, one makes do with predictions.
    fn sweep_downstream(&mut self, scene: Scene, predicted: &[Pair]) {
        let grid = &scene.body.grid;
        for root in (0..grid.sites.len()).rev() {
            if self.visits[root] == Visit::Begun {
                continue;
            }
            self.visits[root] = Visit::Begun;
            self.stack.push(root as u32);
            while let Some(site) = self.stack.last().map(|&site| site as usize) {
                let waiting = grid.sites[site].faces().iter().find_map(|&face| {
                    let feeder = upstream(scene.body, &self.faces, site, face as usize).0;
                    (self.visits[feeder] == Visit::Waiting).then_some(feeder)
                });
                if let Some(feeder) = waiting {
                    self.visits[feeder] = Visit::Begun;
                    self.stack.push(feeder as u32);
                } else {
                    self.stack.pop();
                    let field = Field { scene, remaining: &self.remaining, slopes: &self.slopes };
                    let numbers = site * scene.body.reactions..(site + 1) * scene.body.reactions;
                    let solved = &mut self.unreacted[numbers.clone()];
                    field.solve_cell(&self.faces, site, predicted[site][0], solved);
                    self.remaining[numbers].copy_from_slice(solved);
                }
            }
        }
    }
}

/// The cell whose solid crosses one of `site`'s faces, and the volume that `site` gains there [m³/s].
#[inline]
fn upstream(body: &Body, faces: &[FaceSolid], site: usize, face: usize) -> (usize, f64) {
    let (other, outwards) = body.grid.faces[face].across(site);
    let gain = outwards * faces[face].sweep;
    (if gain > 0.0 && face < body.grid.inner_faces { other } else { site }, gain)
}

/// The solid that crosses one of a cell's faces.
#[derive(Clone, Copy)]
struct Exchange {
    /// The cell that it comes from, and the face's middle as seen from that cell's centre.
    feeder: usize,
    offset: Point,
    /// [m³/s]
    gain: f64,
}

#[inline(always)]
fn exchanges(scene: Scene, faces: &[FaceSolid], site: usize) -> [Exchange; 4] {
    let mut all = [Exchange { feeder: site, offset: [0.0; 2], gain: 0.0 }; 4];
    for (exchange, &face) in all.iter_mut().zip(scene.body.grid.sites[site].faces()) {
        let (feeder, gain) = upstream(scene.body, faces, site, face as usize);
        let offset =
            span(scene.geometry.sites[feeder].centre, scene.geometry.faces[face as usize].middle);
        *exchange = Exchange { feeder, offset, gain };
    }
    all
}

/// What remains of the reactions, linear within each cell.
struct Field<'a> {
    scene: Scene<'a>,
    remaining: &'a [f64],
    slopes: &'a [Point],
}

impl Field<'_> {
    #[inline(always)]
    fn at(&self, site: usize, reaction: usize, offset: Point) -> f64 {
        let number = site * self.scene.body.reactions + reaction;
        (self.remaining[number] + dot(self.slopes[number], offset)).clamp(0.0, 1.0)
    }

    #[inline(always)]
    fn progress_at(&self, site: usize, face: usize) -> f64 {
        let Scene { body, geometry, .. } = self.scene;
        let offset = span(geometry.sites[site].centre, geometry.faces[face].middle);
        let kinetics = body.medium(site).kinetics.iter().enumerate();
        kinetics
            .map(|(reaction, kinetics)| kinetics.share * (1.0 - self.at(site, reaction, offset)))
            .sum()
    }

    /// What remains of each reaction in one cell, with its neighbours as they are.
    #[inline(always)]
    fn solve_cell(&self, faces: &[FaceSolid], site: usize, temperature: f64, solved: &mut [f64]) {
        let Scene { body, geometry, step, .. } = self.scene;
        let exchanges = exchanges(self.scene, faces, site);
        let leaving: f64 =
            exchanges.iter().map(|e| if e.feeder == site { -e.gain } else { 0.0 }).sum();
        let volume = geometry.sites[site].volume;
        // The time in which the cell's solid is renewed, by the step and by the flow together.
        let renewal = volume / (step.lead * volume + leaving);
        for (reaction, kinetics) in body.medium(site).kinetics.iter().enumerate() {
            let left = self.remaining[site * body.reactions + reaction];
            let start =
                left + (self.unreacted(&exchanges, site, reaction) - left) * step.lead * renewal;
            solved[reaction] = kinetics.advance(start, renewal, temperature)[0];
        }
    }

    /// The cell's balance of one reaction's solid, without the reaction. It is written in
    /// differences from the last value, which the volumes' own balance allows, so that a uniform
    /// solid stays exactly uniform.
    #[inline(always)]
    fn unreacted(&self, exchanges: &[Exchange; 4], site: usize, reaction: usize) -> f64 {
        let Scene { body, geometry, state, step } = self.scene;
        let number = site * body.reactions + reaction;
        let (last, earlier) =
            (state.levels[0].remaining[number], state.levels[1].remaining[number]);
        let gained =
            exchanges.iter().map(|e| e.gain * (self.at(e.feeder, reaction, e.offset) - last));
        let before = state.contents[1][site].volume * (last - earlier);
        last + (gained.sum::<f64>() + step.lag * before) / (step.lead * geometry.sites[site].volume)
    }
}

/// Least-squares gradients, cut back until no inner face has a value outside the range of the cell
/// and its neighbours (Barth and Jespersen).
#[inline]
fn limited_slopes(scene: Scene, remaining: &[f64], site: usize, slopes: &mut [Point]) {
    let Scene { body, geometry, .. } = scene;
    slopes.fill([0.0; 2]);
    let faces = body.grid.sites[site].faces().iter().map(|&face| face as usize);
    let neighbours = faces
        .filter(|&face| face < body.grid.inner_faces)
        .map(|face| (face, body.grid.faces[face].across(site).0));
    let own = body.of_site(remaining, site);
    if neighbours
        .clone()
        .all(|(_, other)| body.of_site(remaining, other).iter().zip(own).all(|(a, b)| a == b))
    {
        return;
    }
    let centre = geometry.sites[site].centre;
    let mut moments = Moments::default();
    // For each neighbour: its site, its weighted offset, and the offset of the face between.
    let mut stencil = [(site, [0.0; 2], [0.0; 2]); 4];
    for (slot, (face, other)) in stencil.iter_mut().zip(neighbours) {
        let offset = span(centre, geometry.sites[other].centre);
        let weight = 1.0 / dot(offset, offset);
        moments.add(weight, offset);
        *slot = (other, shift([0.0; 2], weight, offset), span(centre, geometry.faces[face].middle));
    }
    for (reaction, slope) in slopes.iter_mut().enumerate() {
        let (mut sum, mut lowest, mut highest) = ([0.0; 2], 0.0_f64, 0.0_f64);
        for (other, weighted, _) in stencil {
            let rise = remaining[other * body.reactions + reaction] - own[reaction];
            (sum, lowest, highest) =
                (shift(sum, rise, weighted), lowest.min(rise), highest.max(rise));
        }
        // A triangle's three neighbours do not bound even a linear field on its faces.
        if let triangle @ [_, _, _] = body.grid.sites[site].vertices() {
            let around =
                triangle.iter().flat_map(|&vertex| body.grid.vertices[vertex as usize].sites());
            for &other in around.filter(|&&other| body.grid.sites[other as usize].is_cell()) {
                let rise = remaining[other as usize * body.reactions + reaction] - own[reaction];
                (lowest, highest) = (lowest.min(rise), highest.max(rise));
            }
        }
        let gradient = moments.solve(sum);
        let limit =
            stencil.iter().fold(1.0_f64, |limit, &(_, _, to_face)| match dot(gradient, to_face) {
                rise if rise > highest + LIMITER_SLACK => {
                    limit.min((highest + LIMITER_SLACK) / rise)
                }
                fall if fall < lowest - LIMITER_SLACK => limit.min((lowest - LIMITER_SLACK) / fall),
                _ => limit,
            });
        *slope = shift([0.0; 2], limit, gradient);
    }
}
