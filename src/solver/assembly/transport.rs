//! Carrying the reacting solid across the faces of the moving mesh.
//!
//! The mesh may pass over several cells in one step, so this is implicit; but it is solved once,
//! ahead of Newton's method, at the predicted temperatures. Cells are taken downstream, each with
//! its own reactions, which needs no matrix. The faces then keep the solid so found for the whole
//! step, and each cell's reactions depend on its own temperature alone. That conserves mass
//! exactly, and differs from full coupling only by the error of the prediction.

use super::downstream::{Downstream, SLOW, Solved};
use super::solid_field::{ByFace, ByLane, Cells, Reacting, stored};
use super::trial::StepContext;
use crate::lanes::{FourLanes, LANES, fastest};
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::physics::solid::{Charring, FaceSolid, PastSolid};
use crate::solver::solution::Level;

pub struct Transport {
    pub faces: Vec<FaceSolid>,
    /// For each reaction of each batch, what would remain of it if none took place in this step. Until
    /// that is known, it holds the guess of what remains.
    unreacted: Vec<ByLane>,
    reacting: Vec<Reacting>,
    /// What remains on each cell's faces. It may lie a little outside 0 to 1.
    on_faces: Vec<ByFace<ByLane>>,
    cells: Vec<Cells>,
    /// The batch and the lane of each site that is a cell.
    places: Vec<(u32, u8)>,
    downstream: Downstream,
}

impl Transport {
    pub fn new(domain: &Domain) -> Self {
        let (grid, batches) = (&domain.grid, &domain.grid.cell_batches);
        let mut places = vec![(0, 0); grid.sites.len()];
        for (number, batch) in (0..).zip(batches) {
            (0..LANES).rev().for_each(|lane| places[batch.member(lane)] = (number, lane as u8));
        }
        let reacting = batches.iter().filter(|_| domain.reactions > 0);
        let count = batches.len() * domain.reactions;
        Self {
            faces: vec![FaceSolid::default(); grid.faces.len()],
            unreacted: vec![[1.0; LANES]; count],
            reacting: vec![Reacting::default(); count],
            on_faces: vec![[[1.0; LANES]; 4]; count],
            cells: reacting.map(|&batch| Cells::new(domain, batch, &places)).collect(),
            places,
            downstream: Downstream::new(domain),
        }
    }

    /// What would remain of each reaction in the cells of one `batch`, if none took place in this step.
    #[inline(always)]
    pub fn unreacted(&self, domain: &Domain, batch: usize) -> &[ByLane] {
        &self.unreacted[batch * domain.reactions..]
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
        let Self { faces, unreacted: guesses, reacting, on_faces, cells, places, .. } = self;
        for_each_batch(domain, cells, guesses, |_, cells, guesses| {
            fastest!(|lanes| guess(lanes, context, (predicted, faces), cells, guesses));
        });
        for_each_batch(domain, cells, on_faces, |first, cells, on_faces| {
            let guesses = (&guesses[first..], &guesses[..]);
            fastest!(|lanes| cells.reconstruct(lanes, context, places, guesses, on_faces));
        });
        for_each_batch(domain, cells, reacting, |first, cells, reacting| {
            let (guesses, on_faces) = (&guesses[first..], (&on_faces[first..], &on_faces[..]));
            fastest!(|lanes| solve(
                lanes,
                context,
                (predicted, guesses, on_faces),
                cells,
                reacting
            ));
        });
        for_each_batch(domain, cells, on_faces, |first, _, on_faces| {
            for (number, on_faces) in (first..).zip(on_faces) {
                let (solved, guess) = (reacting[number].solved, guesses[number]);
                for values in on_faces {
                    (0..LANES).for_each(|lane| values[lane] += solved[lane] - guess[lane]);
                }
            }
        });
        let solved = Solved { context, predicted, cells, places, reacting, on_faces };
        if self.downstream.solve(&solved) {
            for_each_batch(domain, cells, on_faces, |first, cells, on_faces| {
                if cells.is_waiting != [false; LANES] {
                    self.downstream.add_changes(first, on_faces);
                }
            });
        }
        self.settle_faces(context);
    }

    /// Fixes the solid on each face, and what that leaves in each cell.
    fn settle_faces(&mut self, context: &StepContext) {
        let Self { faces, unreacted, reacting, on_faces, cells, places, .. } = self;
        for_each_batch(context.domain, cells, unreacted, |first, cells, unreacted| {
            let (reacting, on_faces) = (&reacting[first..], (&on_faces[first..], &on_faces[..]));
            fastest!(|lanes| settle(lanes, context, (reacting, on_faces), cells, unreacted));
        });
        let (grid, cells, places) = (&context.domain.grid, &cells[..], &places[..]);
        parallel::for_each(faces, move |index, solid| {
            let face = &grid.faces[index];
            let at = |end: usize| {
                let (batch, lane) = places[face.sites[end] as usize];
                let all = &cells[batch as usize].charring[usize::from(face.numbers[end] % 4)];
                let lane = usize::from(lane) % LANES;
                Charring { progress: all.progress[lane], excess_energy: all.excess_energy[lane] }
            };
            let near = at(0);
            let far = if index < grid.inner_faces { at(1) } else { near };
            solid.swept = if solid.sweep > 0.0 { far } else { near };
            solid.progress = 0.5 * (near.progress + far.progress);
        });
    }
}

/// Calls `work` with each batch of `cells` that react, its `items` for those reactions, and the index of
/// the first of them.
#[inline(always)]
fn for_each_batch<T: Send>(
    domain: &Domain,
    cells: &mut [Cells],
    items: &mut [T],
    work: impl Fn(usize, &mut Cells, &mut [T]) + Sync,
) {
    let first = |batch: usize| batch * domain.reactions;
    parallel::for_each_row(cells, items, first, |batch, cells, items| {
        let count = domain.medium(cells.batch.member(0)).kinetics.len();
        if count > 0 {
            work(first(batch), cells, &mut items[..count]);
        }
    });
}

/// What is on the faces of one batch, and on those of all.
type OnFaces<'a> = (&'a [ByFace<ByLane>], &'a [ByFace<ByLane>]);

/// Starts from what is `predicted` to remain of the reactions, and finds the cells that must wait.
#[inline(always)]
fn guess<R: FourLanes>(
    _: R,
    context: &StepContext,
    (predicted, faces): (&Level, &[FaceSolid]),
    cells: &mut Cells,
    guesses: &mut [ByLane],
) {
    let (&StepContext { domain, past, length, .. }, batch) = (context, cells.batch);
    cells.start::<R>(context, |face| faces[face].sweep);
    let mut swept = R::NIL;
    for &gain in &cells.gains {
        swept = swept + R::from_lanes(gain).size();
    }
    let courant = swept * (0.5 * length) / R::from_lanes(cells.volume);
    cells.is_waiting = R::each(|lane| courant.lane(lane) > SLOW && !batch.repeats(lane));
    // Where the mesh passes over many cells in a step, slopes taken from the prediction would
    // feed its errors back, amplified; there they are taken from the last step.
    let trust = (courant * courant).at_least(1.0.into()).inverse();
    for (reaction, guess) in guesses.iter_mut().enumerate() {
        let last: R = batch.every(domain.reactions, &past.levels[0].remaining[reaction..]);
        let next: R = batch.every(domain.reactions, &predicted.remaining[reaction..]);
        *guess = stored((last + trust * (next - last)).within(0.0, 1.0));
    }
}

/// Solves each cell, with its neighbours as they were guessed.
#[inline(always)]
fn solve<R: FourLanes>(
    _: R,
    context: &StepContext,
    (predicted, guesses, (own, on_faces)): (&Level, &[ByLane], OnFaces),
    cells: &Cells,
    reacting: &mut [Reacting],
) {
    let (&StepContext { domain, past, derivative, .. }, batch) = (context, cells.batch);
    let (temperature, earlier_volume): (R, R) =
        (batch.of(&predicted.temperature), batch.of(&past.contents[1].volume));
    let kinetics = &domain.medium(batch.member(0)).kinetics;
    for (reaction, (reacting, kinetics)) in reacting.iter_mut().zip(kinetics).enumerate() {
        let last = batch.every(domain.reactions, &past.levels[0].remaining[reaction..]);
        let earlier = batch.every(domain.reactions, &past.levels[1].remaining[reaction..]);
        let PastSolid { last, gain } = PastSolid::new(derivative, last, earlier, earlier_volume);
        reacting.past = PastSolid { last: stored(last), gain: stored(gain) };
        let on_faces = &on_faces[reaction..];
        let beyond = |k, lane| cells.facing(on_faces, k, lane);
        let unreacted = cells.unreacted(0, context, &reacting.past, &own[reaction], beyond);
        let guess = R::from_lanes(guesses[reaction]);
        reacting.solved =
            stored(cells.react(0, context, kinetics, [guess, unreacted, temperature]));
    }
}

/// From what remains on the faces, finds how far they have charred, and what they leave `unreacted`.
#[inline(always)]
fn settle<R: FourLanes>(
    _: R,
    context: &StepContext,
    (reacting, (own, on_faces)): (&[Reacting], OnFaces),
    cells: &mut Cells,
    unreacted: &mut [ByLane],
) {
    for (reaction, left) in unreacted.iter_mut().enumerate() {
        let (past, on_faces) = (&reacting[reaction].past, &on_faces[reaction..]);
        let beyond = |k, lane| cells.facing(on_faces, k, lane);
        *left = stored::<R>(cells.unreacted(0, context, past, &own[reaction], beyond));
    }
    let medium = context.domain.medium(cells.batch.member(0));
    for (k, charring) in cells.charring.iter_mut().enumerate() {
        let Charring { progress, excess_energy } = medium.charring(
            #[inline(always)]
            |reaction| R::from_lanes(own[reaction][k]).within(0.0, 1.0),
        );
        *charring = Charring { progress: stored(progress), excess_energy: stored(excess_energy) };
    }
}
