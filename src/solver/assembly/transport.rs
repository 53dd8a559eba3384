//! Carrying the reacting solid across the faces of the moving mesh.
//!
//! The mesh may pass over several cells in one step, so this is implicit; but it is solved once,
//! ahead of Newton's method, at the predicted temperatures. Cells are taken downstream, each with
//! its own reactions, which needs no matrix. The faces then keep the solid so found for the whole
//! step, and each cell's reactions depend on its own temperature alone. That conserves mass
//! exactly, and differs from full coupling only by the error of the prediction.

use super::solid_field::{Exchange, FaceValues, SolidField, reconstruct};
use super::trial::StepContext;
use crate::dual::plain;
use crate::lanes::{Batch, FourLanes, Kernel, Lanes, Real};
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::physics::solid::FaceSolid;
use crate::solver::solution::Level;

/// A cell that passes on less than this share of its solid in a step does not wait for those that
/// feed it: their predictions will do, and threads can share the work.
const SLOW: f64 = 0.1;

#[derive(Clone, Copy, Default)]
struct Cell {
    exchange: Exchange,
    /// Whether it is still to be solved after those that feed it.
    is_waiting: bool,
    /// The time that its solid has to react [s].
    renewal: f64,
}

pub struct Transport {
    pub faces: Vec<FaceSolid>,
    /// What would remain of each reaction in each cell, if none took place in this step. Until
    /// that is known, it is scratch space.
    pub unreacted: Vec<f64>,
    /// What remains of each reaction at the predicted temperature, before any cell has waited for others.
    remaining: Vec<f64>,
    /// The same on each cell's faces, which do follow a cell that is solved again.
    on_faces: Vec<FaceValues>,
    /// For each site.
    cells: Vec<Cell>,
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
            on_faces: vec![[1.0; 4]; numbers],
            cells: vec![Cell::default(); sites],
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
        let (shapes, earlier) = (&geometry.faces[..], &past.swept[..]);
        parallel::for_each(&mut self.faces, move |face, solid| {
            solid.sweep = derivative.rate(shapes[face].swept, earlier[face]);
        });
        if domain.reactions == 0 {
            return;
        }
        self.guess(context, predicted);
        for_each_cell(domain, &mut self.cells, &mut self.on_faces, |site, _, on_faces| {
            reconstruct(context, &self.remaining, site, on_faces);
        });
        self.solve(context, predicted);
        self.sweep_downstream(context, predicted);
        self.settle_faces(context);
    }

    /// Starts from what is predicted to remain of the reactions, and finds the cells that must wait.
    fn guess(&mut self, context: &StepContext, predicted: &Level) {
        let &StepContext { domain, geometry, past, .. } = context;
        for_each_cell(domain, &mut self.cells, &mut self.remaining, |site, cell, remaining| {
            let exchange =
                Exchange::new(&domain.grid, domain.reactions, site, |face| self.faces[face].sweep);
            let swept = Lanes::from(exchange.gains).size().reduce_add();
            let courant = swept * (0.5 * context.length) / geometry.sites[site].volume;
            *cell = Cell { exchange, is_waiting: courant > SLOW, renewal: 0.0 };
            // Where the mesh passes over many cells in a step, slopes taken from the prediction would
            // feed its errors back, amplified; there they are taken from the last step.
            let trust = (courant * courant).at_least(1.0).inverse();
            let first = site * domain.reactions;
            for (number, left) in (first..).zip(remaining) {
                let last = past.levels[0].remaining[number];
                *left = (last + trust * (predicted.remaining[number] - last)).within(0.0, 1.0);
            }
        });
    }

    /// Solves every cell, with its neighbours as they were guessed.
    fn solve(&mut self, context: &StepContext, predicted: &Level) {
        let Self { cells, unreacted: guesses, remaining, on_faces, .. } = self;
        let field = SolidField { context, on_faces };
        guesses.copy_from_slice(remaining);
        for_each_cell(context.domain, cells, remaining, |site, cell, remaining| {
            cell.renewal = field.renew(site, &cell.exchange, remaining);
        });
        let (domain, temperature) = (context.domain, &predicted.temperature[..]);
        let lists = (&mut cells[..], &mut remaining[..]);
        parallel::for_each_batch(
            &domain.grid.cell_batches,
            lists,
            domain.reactions,
            |batch, cells, remaining| {
                ReactionKernel { domain, temperature, batch, cells, remaining }.run_fastest();
            },
        );
        let (solved, guesses) = (&remaining[..], &guesses[..]);
        parallel::for_each(on_faces, move |number, values| {
            raise(values, solved[number] - guesses[number])
        });
    }

    /// Solves each waiting cell again, after those that feed it. In a loop of cells, one cannot wait.
    fn sweep_downstream(&mut self, context: &StepContext, predicted: &Level) {
        let (grid, stride) = (&context.domain.grid, context.domain.reactions);
        for root in (0..grid.sites.len()).rev() {
            if std::mem::take(&mut self.cells[root].is_waiting) {
                self.stack.push(root as u32);
            }
            while let Some(site) = self.stack.last().map(|&site| site as usize) {
                let feeders = (0..4).filter(|&k| self.cells[site].exchange.gains[k] > 0.0);
                let mut feeders = feeders.map(|k| grid.sites[site].neighbour(k).0);
                if let Some(feeder) = feeders.find(|&feeder| self.cells[feeder].is_waiting) {
                    self.cells[feeder].is_waiting = false;
                    self.stack.push(feeder as u32);
                    continue;
                }
                self.stack.pop();
                let kinetics = &context.domain.medium(site).kinetics;
                let (numbers, renewed) = (site * stride.., &mut self.unreacted[..kinetics.len()]);
                renewed.copy_from_slice(&self.remaining[numbers.clone()][..kinetics.len()]);
                let field = SolidField { context, on_faces: &self.on_faces };
                let renewal = field.renew(site, &self.cells[site].exchange, renewed);
                for ((number, kinetics), &start) in numbers.zip(kinetics).zip(&*renewed) {
                    let left = kinetics.advance(start, renewal, plain(predicted.temperature[site]));
                    raise(&mut self.on_faces[number], left.value - self.remaining[number]);
                }
            }
        }
    }

    /// Fixes the solid on each face, and what that leaves in each cell.
    fn settle_faces(&mut self, context: &StepContext) {
        let (domain, grid) = (context.domain, &context.domain.grid);
        let field = SolidField { context, on_faces: &self.on_faces };
        parallel::for_each(&mut self.faces, move |index, solid| {
            let ends = [0, usize::from(index < grid.inner_faces)];
            let [near, far] = field.charring_at(&grid.faces[index], ends);
            solid.swept = if solid.sweep > 0.0 { far } else { near };
            solid.progress = 0.5 * (near.progress + far.progress);
        });
        for_each_cell(domain, &mut self.cells, &mut self.unreacted, |site, cell, unreacted| {
            for (reaction, left) in unreacted.iter_mut().enumerate() {
                *left = field.unreacted(site, &cell.exchange, reaction);
            }
        });
    }
}

/// Lets a `batch` of cells react. `cells` and what is `remaining` of their reactions start at its first site.
struct ReactionKernel<'a> {
    domain: &'a Domain,
    /// At every site [K].
    temperature: &'a [f64],
    batch: &'a Batch,
    cells: &'a [Cell],
    remaining: &'a mut [f64],
}

impl Kernel for ReactionKernel<'_> {
    #[inline(always)]
    fn run<R: FourLanes>(self) {
        let Self { domain, temperature, batch, cells, remaining } = self;
        let places = R::each(|lane| batch.member(lane) - batch.member(0));
        let (temperature, renewal) =
            (plain(batch.of(temperature)), R::of(|lane| cells[places[lane]].renewal));
        for (reaction, kinetics) in domain.medium(batch.member(0)).kinetics.iter().enumerate() {
            let start = R::of(|lane| remaining[places[lane] * domain.reactions + reaction]);
            let left = kinetics.advance(start, renewal, temperature).value;
            batch.put(remaining, domain.reactions, reaction, |lane| left.lane(lane));
        }
    }
}

#[inline(always)]
fn raise(values: &mut FaceValues, change: f64) {
    *values = (Lanes::from(*values) + change).to_array();
}

/// Calls `work` with each site that is a cell, and with its share of `items`: one for each of its reactions.
#[inline(always)]
fn for_each_cell<T: Send>(
    domain: &Domain,
    cells: &mut [Cell],
    items: &mut [T],
    work: impl Fn(usize, &mut Cell, &mut [T]) + Sync,
) {
    let (sites, stride) = (&domain.grid.sites[..], domain.reactions);
    let starts = |site| [site, site * stride];
    parallel::in_pieces(
        0..cells.len(),
        parallel::GRAIN,
        (cells, items),
        &starts,
        &|range, cells, items| {
            let own = sites[range.clone()].iter().zip(cells).zip(items.chunks_exact_mut(stride));
            for (index, ((site, cell), items)) in range.zip(own) {
                let count = domain.media[site.region as usize].kinetics.len();
                if site.is_cell() && count > 0 {
                    work(index, cell, &mut items[..count]);
                }
            }
        },
    );
}
