//! Where the mesh moves fast, each cell's solid is solved again after that of the cells that feed it.
//!
//! A large mesh is cut into pieces, by its size alone, which threads take side by side. A piece sees only the
//! first solutions of the others. So the few cells that draw on those are solved a third time, at the end.

use std::ops::Range;

use super::solid_field::{ByFace, ByLane, Cells, Reacting};
use super::trial::StepContext;
use crate::lanes::{LANES, array};
use crate::parallel;
use crate::solver::domain::Domain;
use crate::solver::solution::Level;

/// A cell that passes on less than this share of its solid in a step does not wait for those that
/// feed it: their first solutions will do.
pub const SLOW: f64 = 0.1;
/// Nor is a cell solved a third time for less than this share of its solid. Twice as much leaves streaks
/// of 4e-4 in τ along the cuts.
const LATE: f32 = 0.05;
/// A piece of this many batches is not cut again.
const SMALL_PIECE: usize = 512;
/// Nor is one of so many, since each cut leaves a few lines of cells for the end.
const MOST_PIECES: usize = 32;

/// A cell's batch and lane.
type Place = (u32, u8);

/// All the cells, each solved once with its neighbours as they were guessed.
pub struct Solved<'a> {
    pub context: &'a StepContext<'a>,
    pub predicted: &'a Level,
    pub cells: &'a [Cells],
    /// Of each site that is a cell.
    pub places: &'a [Place],
    pub reacting: &'a [Reacting],
    pub on_faces: &'a [ByFace<ByLane>],
}

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Waiting,
    /// Its feeders are being solved, and the cell that it feeds in turn, if any, comes after it.
    Begun {
        feeds: Option<Place>,
    },
    /// It is solved, but this share of its solid comes from cells of another piece that were still waiting.
    Provisional {
        late: f32,
    },
    Done,
}

pub struct Downstream {
    /// For each batch.
    turns: Vec<ByLane<Turn>>,
    /// For each reaction of each batch, by how much what remains of it differs from the first solution.
    changes: Vec<ByLane>,
}

impl Downstream {
    pub fn new(domain: &Domain) -> Self {
        let batches = if domain.reactions > 0 { domain.grid.cell_batches.len() } else { 0 };
        Self {
            turns: vec![[Turn::Done; LANES]; batches],
            changes: vec![[0.0; LANES]; batches * domain.reactions],
        }
    }

    /// Finds the changes, and says whether any cell was waiting.
    pub fn solve(&mut self, solved: &Solved) -> bool {
        let (all, reactions) = (0..self.turns.len(), solved.context.domain.reactions);
        let is_waiting = |batches: Range<usize>| {
            solved.cells[batches].iter().any(|cells| cells.is_waiting != [false; LANES])
        };
        if !parallel::reduce(all.clone(), &is_waiting, &|a, b| a || b) {
            return false;
        }
        let Self { turns, changes } = self;
        let grain = SMALL_PIECE.max(all.len().div_ceil(MOST_PIECES));
        let starts = |batch: usize| [batch, batch * reactions];
        let piece = |batches: Range<usize>, turns: &mut [ByLane<Turn>], changes: &mut [ByLane]| {
            changes.fill([0.0; LANES]);
            for (turns, cells) in turns.iter_mut().zip(&solved.cells[batches.clone()]) {
                let turn = |lane| if cells.is_waiting[lane] { Turn::Waiting } else { Turn::Done };
                *turns = array(Turn::Done, turn);
            }
            Piece { solved, batches, turns, changes, is_last: false }.solve();
        };
        parallel::in_pieces(all.clone(), grain, (turns, changes), &starts, &piece);
        if all.len() > grain {
            Piece { solved, batches: all, turns, changes, is_last: true }.solve();
        }
        true
    }

    /// Adds the changes to what is `on_faces` of some reactions, from the one that is `first` among all.
    #[inline]
    pub fn add_changes(&self, first: usize, on_faces: &mut [ByFace<ByLane>]) {
        for (on_faces, changes) in on_faces.iter_mut().zip(&self.changes[first..]) {
            for values in on_faces {
                (0..LANES).for_each(|lane| values[lane] += changes[lane]);
            }
        }
    }
}

/// Some batches, with their own turns and changes.
struct Piece<'a> {
    solved: &'a Solved<'a>,
    batches: Range<usize>,
    turns: &'a mut [ByLane<Turn>],
    changes: &'a mut [ByLane],
    /// Whether it is the whole mesh, after its pieces.
    is_last: bool,
}

impl Piece<'_> {
    /// In a loop of cells, one cannot wait.
    fn solve(&mut self) {
        for batch in self.batches.clone().rev() {
            if self.turns[batch - self.batches.start] == [Turn::Done; LANES] {
                continue;
            }
            for lane in (0..LANES as u8).rev() {
                let mut next = self.begin((batch as u32, lane), None);
                while let Some(place) = next {
                    next = self.advance(place);
                }
            }
        }
    }

    /// `None` in another piece.
    fn turn(&mut self, (batch, lane): Place) -> Option<&mut Turn> {
        let turns = self.turns.get_mut((batch as usize).wrapping_sub(self.batches.start))?;
        Some(&mut turns[usize::from(lane) % LANES])
    }

    /// Takes up the cell in this `place`, if it is due.
    fn begin(&mut self, place: Place, feeds: Option<Place>) -> Option<Place> {
        let (is_last, turn) = (self.is_last, self.turn(place)?);
        match turn {
            Turn::Waiting => {}
            Turn::Provisional { .. } if is_last => {}
            _ => return None,
        }
        *turn = Turn::Begun { feeds };
        Some(place)
    }

    /// Takes up one of a cell's feeders or, if none is due, ends its own turn. Returns the cell to go on with.
    fn advance(&mut self, place: Place) -> Option<Place> {
        let Solved { context, cells, places, .. } = self.solved;
        let (cells, lane) = (&cells[place.0 as usize], usize::from(place.1) % LANES);
        let site = &context.domain.grid.sites[cells.batch.member(lane)];
        let neighbours: ByFace<Place> = array(place, |k| places[site.neighbour(k).0]);
        let mut late = 0.0;
        for k in (0..4).filter(|&k| cells.gains[k][lane] > 0.0) {
            let feeder @ (batch, its_lane) = neighbours[k];
            if self.begin(feeder, Some(place)).is_some() {
                return Some(feeder);
            }
            let its_late = match self.turn(feeder) {
                Some(&mut Turn::Provisional { late }) => late,
                Some(_) => continue,
                None => self.solved.cells[batch as usize].is_waiting[usize::from(its_lane)].into(),
            };
            late += its_late * cells.share_from(lane, k) as f32;
        }
        self.solve_again(place, neighbours);
        let is_late = late > LATE && !self.is_last;
        let outcome = if is_late { Turn::Provisional { late } } else { Turn::Done };
        match std::mem::replace(self.turn(place)?, outcome) {
            Turn::Begun { feeds } => feeds,
            _ => None,
        }
    }

    fn solve_again(&mut self, (batch, lane): Place, neighbours: ByFace<Place>) {
        let &Solved { context, predicted, cells, reacting, on_faces, .. } = self.solved;
        let (domain, cells, lane) =
            (context.domain, &cells[batch as usize], usize::from(lane) % LANES);
        let site = cells.batch.member(lane);
        // That of another piece's batch is beyond the list.
        let first = |batch: u32| {
            (batch as usize).wrapping_sub(self.batches.start).wrapping_mul(domain.reactions)
        };
        for (reaction, kinetics) in domain.medium(site).kinetics.iter().enumerate() {
            let number = batch as usize * domain.reactions + reaction;
            let Reacting { past, solved } = &reacting[number];
            let beyond = |k: usize, lane: usize| {
                let (batch, its_lane) = neighbours[k];
                let changes = self.changes.get(first(batch).wrapping_add(reaction));
                let change = changes.map_or(0.0, |changes| changes[usize::from(its_lane) % LANES]);
                cells.facing(&on_faces[reaction..], k, lane) + change
            };
            let unreacted = cells.unreacted(lane, context, past, &on_faces[number], beyond);
            let state = [solved[lane], unreacted, predicted.temperature[site]];
            let left = cells.react(lane, context, kinetics, state);
            self.changes[first(batch) + reaction][lane] = left - solved[lane];
        }
    }
}
