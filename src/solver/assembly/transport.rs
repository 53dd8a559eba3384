//! Carrying the reacting solid across the faces of the moving mesh.
//!
//! The mesh may pass over several cells in one step, so this is implicit; but it is solved once,
//! ahead of Newton's method, at the predicted temperatures. Cells are taken downstream, each with
//! its own reactions, which needs no matrix. The faces then keep the solid so found for the whole
//! step, and each cell's reactions depend on its own temperature alone. That conserves mass
//! exactly, and differs from full coupling only by the error of the prediction.

use super::trial::StepContext;
use crate::dual::plain;
use crate::inner_loop::{greater, lesser};
use crate::mesh::plane::{dot, shift, span};
use crate::mesh::{Moments, Point};
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::physics::solid::{self, Charring, FaceSolid, PastSolid};
use crate::solver::solution::Level;

/// Without some slack, round-off along a level direction would switch the limiter on.
const LIMITER_SLACK: f64 = 1e-6;

/// A cell that passes on less than this share of its solid in a step does not wait for those that
/// feed it: their predictions will do, and threads can share the work.
const SLOW: f64 = 0.1;

/// How far the search for upstream cells has got with a site.
#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Waiting,
    Begun,
    /// It and its neighbours are virgin, and it is too cold to react: there is nothing to solve.
    Virgin,
}

pub struct Transport {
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

impl Transport {
    pub fn new(domain: &Domain) -> Self {
        let (sites, numbers) =
            (domain.grid.sites.len(), domain.grid.sites.len() * domain.reactions);
        Self {
            faces: vec![FaceSolid::default(); domain.grid.faces.len()],
            unreacted: vec![1.0; numbers],
            remaining: vec![1.0; numbers],
            slopes: vec![[0.0; 2]; numbers],
            visits: vec![Visit::Waiting; sites],
            stack: Vec::with_capacity(sites),
        }
    }

    /// Gives each face the solid of its first cell at `level`, as a body that is at rest has it.
    pub fn rest(&mut self, domain: &Domain, level: &Level) {
        for (solid, face) in self.faces.iter_mut().zip(&domain.grid.faces) {
            solid.progress = domain.progress(&level.remaining, face.sites[0] as usize);
        }
    }

    /// Settles the solid on every face, given the `predicted` solution.
    pub fn carry(&mut self, context: &StepContext, predicted: &Level) {
        let &StepContext { domain, geometry, past, derivative, .. } = context;
        parallel::for_each(&mut self.faces, |face, solid| {
            solid.sweep = derivative.rate(geometry.faces[face].swept, past.swept[face]);
        });
        if domain.reactions == 0 {
            return;
        }
        self.find_slopes(context, predicted);
        self.solve(context, predicted);
        self.settle_faces(context);
    }

    /// Starts from what is predicted to remain of the reactions, and finds its slopes.
    fn find_slopes(&mut self, context: &StepContext, predicted: &Level) {
        let &StepContext { domain, geometry, past, .. } = context;
        let (row, sites) = (|site: usize| site * domain.reactions, &mut self.visits);
        parallel::for_each_row(sites, &mut self.remaining, row, |site, visit, remaining| {
            // Where the mesh passes over many cells in a step, slopes taken from the prediction would
            // feed its errors back, amplified; there they are taken from the last step.
            let swept: f64 = domain.grid.sites[site]
                .faces()
                .iter()
                .map(|&face| self.faces[face as usize].sweep.abs())
                .sum();
            let courant = 0.5 * swept * context.length / geometry.sites[site].volume;
            *visit = if courant > SLOW && domain.grid.sites[site].is_cell() {
                Visit::Waiting
            } else {
                Visit::Begun
            };
            let trust = if courant > 1.0 { courant.powi(-2) } else { 1.0 };
            for (number, left) in (row(site)..).zip(remaining) {
                let last = past.levels[0].remaining[number];
                *left = (last + trust * (predicted.remaining[number] - last)).clamp(0.0, 1.0);
            }
        });
        parallel::for_each_row(sites, &mut self.slopes, row, |site, visit, slopes| {
            slopes.fill([0.0; 2]);
            if !domain.grid.sites[site].is_cell() {
                return;
            }
            if !is_virgin(domain, &self.remaining, site) {
                return limited_slopes(context, &self.remaining, site, slopes);
            }
            let temperature = predicted.temperature[site];
            if *visit == Visit::Begun
                && !domain.medium(site).kinetics.iter().any(|k| k.runs_at(temperature))
                && past.levels[..2].iter().all(|level| is_virgin(domain, &level.remaining, site))
                && has_virgin_neighbours(domain, &self.remaining, site)
            {
                *visit = Visit::Virgin;
            }
        });
    }

    fn solve(&mut self, context: &StepContext, predicted: &Level) {
        let (domain, row) = (context.domain, |site: usize| site * context.domain.reactions);
        let field = SolidField { context, remaining: &self.remaining, slopes: &self.slopes };
        parallel::for_each_row(
            &mut self.visits,
            &mut self.unreacted,
            row,
            |site, visit, solved| {
                for (solved, &left) in solved.iter_mut().zip(domain.of_site(field.remaining, site)) {
                    *solved = left;
                }
                if *visit == Visit::Begun && domain.grid.sites[site].is_cell() {
                    field.solve_cell(&self.faces, site, predicted.temperature[site], solved);
                }
            },
        );
        std::mem::swap(&mut self.remaining, &mut self.unreacted);
        self.sweep_downstream(context, predicted);
    }

    /// Fixes the solid on each face, and what that leaves in each cell.
    fn settle_faces(&mut self, context: &StepContext) {
        let (domain, row) = (context.domain, |site: usize| site * context.domain.reactions);

        let field = SolidField { context, remaining: &self.remaining, slopes: &self.slopes };
        parallel::for_each(&mut self.faces, |face, solid| {
            let [first, second] = domain.grid.faces[face].sites.map(|site| site as usize);
            let near = field.charring_at(first, face);
            let far =
                if face < domain.grid.inner_faces { field.charring_at(second, face) } else { near };
            solid.swept = if solid.sweep > 0.0 { far } else { near };
            solid.progress = 0.5 * (near.progress + far.progress);
        });
        parallel::for_each_row(&mut self.visits, &mut self.unreacted, row, |site, visit, unreacted| {
            if *visit == Visit::Virgin && has_virgin_neighbours(domain, field.remaining, site) {
                unreacted.iter_mut().for_each(|left| *left = 1.0);
            } else if domain.grid.sites[site].is_cell() {
                let exchanges = exchanges(context, &self.faces, site);
                for (reaction, left) in unreacted.iter_mut().enumerate() {
                    *left = field.unreacted(&exchanges, site, reaction);
                }
            }
        });
    }

    /// Solves each cell after those that feed it. In a loop of cells, one makes do with predictions.
    fn sweep_downstream(&mut self, context: &StepContext, predicted: &Level) {
        let grid = &context.domain.grid;
        for root in (0..grid.sites.len()).rev() {
            if self.visits[root] != Visit::Waiting {
                continue;
            }
            self.visits[root] = Visit::Begun;
            self.stack.push(root as u32);
            while let Some(site) = self.stack.last().map(|&site| site as usize) {
                let waiting = grid.sites[site].faces().iter().find_map(|&face| {
                    let feeder = upstream(context.domain, &self.faces, site, face as usize).0;
                    (self.visits[feeder] == Visit::Waiting).then_some(feeder)
                });
                if let Some(feeder) = waiting {
                    self.visits[feeder] = Visit::Begun;
                    self.stack.push(feeder as u32);
                } else {
                    self.stack.pop();
                    let field =
                        SolidField { context, remaining: &self.remaining, slopes: &self.slopes };
                    let numbers =
                        site * context.domain.reactions..(site + 1) * context.domain.reactions;
                    let solved = &mut self.unreacted[numbers.clone()];
                    field.solve_cell(&self.faces, site, predicted.temperature[site], solved);
                    self.remaining[numbers].copy_from_slice(solved);
                }
            }
        }
    }
}

#[inline(always)]
fn is_virgin(domain: &Domain, remaining: &[f64], site: usize) -> bool {
    domain.of_site(remaining, site).iter().all(|&left| left == 1.0)
}

#[inline(always)]
fn has_virgin_neighbours(domain: &Domain, remaining: &[f64], site: usize) -> bool {
    let neighbour = |&face: &u32| domain.grid.faces[face as usize].across(site).0;
    domain.grid.sites[site].faces().iter().all(|face| is_virgin(domain, remaining, neighbour(face)))
}

/// The cell whose solid crosses one of `site`'s faces, and the volume that `site` gains there [m³/s].
#[inline]
fn upstream(domain: &Domain, faces: &[FaceSolid], site: usize, face: usize) -> (usize, f64) {
    let (other, outwards) = domain.grid.faces[face].across(site);
    let gain = outwards * faces[face].sweep;
    (if gain > 0.0 && face < domain.grid.inner_faces { other } else { site }, gain)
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
fn exchanges(context: &StepContext, faces: &[FaceSolid], site: usize) -> [Exchange; 4] {
    let mut all = [Exchange { feeder: site, offset: [0.0; 2], gain: 0.0 }; 4];
    for (exchange, &face) in all.iter_mut().zip(context.domain.grid.sites[site].faces()) {
        let (feeder, gain) = upstream(context.domain, faces, site, face as usize);
        let offset = span(
            context.geometry.sites[feeder].centre,
            context.geometry.faces[face as usize].middle,
        );
        *exchange = Exchange { feeder, offset, gain };
    }
    all
}

/// What remains of the reactions, linear within each cell.
struct SolidField<'a> {
    context: &'a StepContext<'a>,
    remaining: &'a [f64],
    slopes: &'a [Point],
}

impl SolidField<'_> {
    #[inline(always)]
    fn at(&self, site: usize, reaction: usize, offset: Point) -> f64 {
        let number = site * self.context.domain.reactions + reaction;
        (self.remaining[number] + dot(self.slopes[number], offset)).clamp(0.0, 1.0)
    }

    #[inline(always)]
    fn charring_at(&self, site: usize, face: usize) -> Charring {
        let &StepContext { domain, geometry, .. } = self.context;
        let offset = span(geometry.sites[site].centre, geometry.faces[face].middle);
        domain.medium(site).charring(|reaction| self.at(site, reaction, offset))
    }

    /// What remains of each reaction in one cell, with its neighbours as they are.
    #[inline(always)]
    fn solve_cell(&self, faces: &[FaceSolid], site: usize, temperature: f64, solved: &mut [f64]) {
        let &StepContext { domain, geometry, derivative, .. } = self.context;
        let exchanges = exchanges(self.context, faces, site);
        let leaving: f64 =
            exchanges.iter().map(|e| if e.feeder == site { -e.gain } else { 0.0 }).sum();
        let volume = geometry.sites[site].volume;
        // The time in which the cell's solid is renewed, by the step and by the flow together.
        let renewal = volume / (derivative.lead * volume + leaving);
        for (reaction, kinetics) in domain.medium(site).kinetics.iter().enumerate() {
            let left = self.remaining[site * domain.reactions + reaction];
            let start = left
                + (self.unreacted(&exchanges, site, reaction) - left) * derivative.lead * renewal;
            solved[reaction] = kinetics.advance(start, renewal, plain(temperature)).value;
        }
    }

    /// The cell's balance of one reaction's solid, without the reaction.
    #[inline(always)]
    fn unreacted(&self, exchanges: &[Exchange; 4], site: usize, reaction: usize) -> f64 {
        let &StepContext { domain, geometry, past, derivative, .. } = self.context;
        let number = site * domain.reactions + reaction;
        let past = PastSolid {
            last: past.levels[0].remaining[number],
            earlier: past.levels[1].remaining[number],
            earlier_volume: past.contents[1].volume[site],
        };
        let mut sweeps = [(0.0, 0.0); 4];
        for (sweep, exchange) in sweeps.iter_mut().zip(exchanges) {
            *sweep = (exchange.gain, self.at(exchange.feeder, reaction, exchange.offset));
        }
        solid::unreacted(derivative, geometry.sites[site].volume, past, sweeps)
    }
}

/// Least-squares gradients, cut back until no inner face has a value outside the range of the cell
/// and its neighbours (Barth and Jespersen).
#[inline]
fn limited_slopes(context: &StepContext, remaining: &[f64], site: usize, slopes: &mut [Point]) {
    let &StepContext { domain, geometry, .. } = context;
    let faces = domain.grid.sites[site].faces().iter().map(|&face| face as usize);
    let neighbours = faces
        .filter(|&face| face < domain.grid.inner_faces)
        .map(|face| (face, domain.grid.faces[face].across(site).0));
    let own = domain.of_site(remaining, site);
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
            let rise = remaining[other * domain.reactions + reaction] - own[reaction];
            (sum, lowest, highest) =
                (shift(sum, rise, weighted), lesser(lowest, rise), greater(highest, rise));
        }
        // A triangle's three neighbours do not bound even a linear field on its faces.
        if let triangle @ [_, _, _] = domain.grid.sites[site].vertices() {
            let around =
                triangle.iter().flat_map(|&vertex| domain.grid.vertices[vertex as usize].sites());
            for &other in around.filter(|&&other| domain.grid.sites[other as usize].is_cell()) {
                let rise = remaining[other as usize * domain.reactions + reaction] - own[reaction];
                (lowest, highest) = (lesser(lowest, rise), greater(highest, rise));
            }
        }
        let gradient = moments.solve(sum);
        let limit =
            stencil.iter().fold(1.0_f64, |limit, &(_, _, to_face)| match dot(gradient, to_face) {
                rise if rise > highest + LIMITER_SLACK => {
                    lesser(limit, (highest + LIMITER_SLACK) / rise)
                }
                fall if fall < lowest - LIMITER_SLACK => lesser(limit, (lowest - LIMITER_SLACK) / fall),
                _ => limit,
            });
        *slope = shift([0.0; 2], limit, gradient);
    }
}
