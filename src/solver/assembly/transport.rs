//! Carrying the reacting solid across the faces of the moving mesh.
//!
//! The mesh may pass over several cells in one step, so this is implicit; but it is solved once,
//! ahead of Newton's method, at the predicted temperatures. Cells are taken downstream, each with
//! its own reactions, which needs no matrix. The faces then keep the solid so found for the whole
//! step, and each cell's reactions depend on its own temperature alone. That conserves mass
//! exactly, and differs from full coupling only by the error of the prediction.

use super::solid_field::{Rises, SolidField, limited_rises};
use super::trial::StepContext;
use crate::lanes::{Lanes, Real};
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::physics::solid::FaceSolid;
use crate::solver::solution::Level;

/// A cell that passes on less than this share of its solid in a step does not wait for those that
/// feed it: their predictions will do, and threads can share the work.
const SLOW: f64 = 0.1;

/// How far the search for upstream cells has got with a site.
#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Waiting,
    Begun,
}

pub struct Transport {
    pub faces: Vec<FaceSolid>,
    /// What would remain of each reaction in each cell, if none took place in this step. Until
    /// that is known, it is scratch space.
    pub unreacted: Vec<f64>,
    /// What remains of each reaction, at the predicted temperature.
    remaining: Vec<f64>,
    rises: Vec<Rises>,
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
            rises: vec![[0.0; 4]; numbers],
            visits: vec![Visit::Begun; sites],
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
        self.guess(context, predicted);
        let lists = (&mut self.visits[..], &mut self.rises[..]);
        parallel::for_each_batch(
            &domain.grid.cell_batches,
            lists,
            domain.reactions,
            |cells, _, rises| {
                limited_rises(context, &self.remaining, cells, rises);
            },
        );
        self.solve(context, predicted);
        self.sweep_downstream(context, predicted);
        self.settle_faces(context);
    }

    /// Starts from what is predicted to remain of the reactions, and finds the cells that must wait.
    fn guess(&mut self, context: &StepContext, predicted: &Level) {
        let &StepContext { domain, geometry, past, .. } = context;
        let (grid, stride) = (&domain.grid, domain.reactions);
        let lists = (&mut self.visits[..], &mut self.remaining[..]);
        parallel::for_each_batch(&grid.cell_batches, lists, stride, |cells, visits, remaining| {
            let (sites, mut swept) =
                (Lanes::each(|lane| &grid.sites[cells.member(lane)]), Lanes::NIL);
            for k in 0..4 {
                let faces = Lanes::each(|lane| sites[lane].outward_face(k));
                swept += Lanes::of(|lane| faces[lane].1 * self.faces[faces[lane].0].sweep).size();
            }
            let courant = swept * (0.5 * context.length)
                / Lanes::of(|lane| geometry.sites[cells.member(lane)].volume);
            cells.put(visits, 1, 0, |lane| {
                if courant.lane(lane) > SLOW { Visit::Waiting } else { Visit::Begun }
            });
            // Where the mesh passes over many cells in a step, slopes taken from the prediction would
            // feed its errors back, amplified; there they are taken from the last step.
            let trust = (courant * courant).at_least(Lanes::ONE).inverse();
            for reaction in 0..domain.medium(cells.member(0)).kinetics.len() {
                let of = |level: &Level| {
                    Lanes::of(|lane| level.remaining[cells.member(lane) * stride + reaction])
                };
                let last = of(&past.levels[0]);
                let left = (last + trust * (of(predicted) - last)).within(0.0, 1.0);
                cells.put(remaining, stride, reaction, |lane| left.lane(lane));
            }
        });
    }

    /// Solves every cell, with its neighbours as they were guessed.
    fn solve(&mut self, context: &StepContext, predicted: &Level) {
        let (grid, stride) = (&context.domain.grid, context.domain.reactions);
        let field = SolidField { context, remaining: &self.remaining, rises: &self.rises };
        let lists = (&mut self.visits[..], &mut self.unreacted[..]);
        parallel::for_each_batch(&grid.cell_batches, lists, stride, |cells, _, solved| {
            let exchanges = field.exchanges::<Lanes>(&self.faces, |lane| cells.member(lane));
            exchanges.solve(cells.of(&predicted.temperature), |reaction, left| {
                cells.put(solved, stride, reaction, |lane| left.lane(lane));
            });
        });
        std::mem::swap(&mut self.remaining, &mut self.unreacted);
    }

    /// Solves each waiting cell again, after those that feed it. In a loop of cells, one cannot wait.
    fn sweep_downstream(&mut self, context: &StepContext, predicted: &Level) {
        let (grid, stride) = (&context.domain.grid, context.domain.reactions);
        for root in (0..grid.sites.len()).rev() {
            if self.visits[root] == Visit::Begun {
                continue;
            }
            self.visits[root] = Visit::Begun;
            self.stack.push(root as u32);
            while let Some(site) = self.stack.last().map(|&site| site as usize) {
                let waiting = (0..4).find_map(|k| {
                    let ((face, outwards), (other, _)) =
                        (grid.sites[site].outward_face(k), grid.sites[site].neighbour(k));
                    (self.visits[other] == Visit::Waiting
                        && outwards * self.faces[face].sweep > 0.0)
                        .then_some(other)
                });
                if let Some(feeder) = waiting {
                    self.visits[feeder] = Visit::Begun;
                    self.stack.push(feeder as u32);
                    continue;
                }
                self.stack.pop();
                let field = SolidField { context, remaining: &self.remaining, rises: &self.rises };
                let (exchanges, solved) =
                    (field.exchanges::<f64>(&self.faces, |_| site), &mut self.unreacted);
                exchanges
                    .solve(predicted.temperature[site], |reaction, left| solved[reaction] = left);
                self.remaining[site * stride..][..stride].copy_from_slice(&solved[..stride]);
            }
        }
    }

    /// Fixes the solid on each face, and what that leaves in each cell.
    fn settle_faces(&mut self, context: &StepContext) {
        let (domain, grid) = (context.domain, &context.domain.grid);
        let field = SolidField { context, remaining: &self.remaining, rises: &self.rises };
        parallel::for_each(&mut self.faces, |index, solid| {
            let face = &grid.faces[index];
            let near = field.charring_at(face, 0);
            let far = if index < grid.inner_faces { field.charring_at(face, 1) } else { near };
            solid.swept = if solid.sweep > 0.0 { far } else { near };
            solid.progress = 0.5 * (near.progress + far.progress);
        });
        let lists = (&mut self.visits[..], &mut self.unreacted[..]);
        parallel::for_each_batch(
            &grid.cell_batches,
            lists,
            domain.reactions,
            |cells, _, unreacted| {
                let exchanges = field.exchanges::<Lanes>(&self.faces, |lane| cells.member(lane));
                for reaction in 0..domain.medium(cells.member(0)).kinetics.len() {
                    let left = exchanges.unreacted(reaction);
                    cells.put(unreacted, domain.reactions, reaction, |lane| left.lane(lane));
                }
            },
        );
    }
}
