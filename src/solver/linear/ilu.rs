//! Block LU factorisation without fill, in single precision.
//!
//! The parts of a [`Pattern`] do not depend on each other, and the rows that separate them come last.
//! Within a part, threads follow a [`Tiling`]. No coupling is dropped for their sake.

use std::ops::Range;

use super::block::Packed;
use super::matrix::{Matrix, Pattern};
use super::quad::{Quad, Shared};
use super::tiling::Tiling;
use crate::lanes::{array, fastest, unrolled};
use crate::parallel;

/// A slot that no row has.
const NO_SLOT: u8 = u8::MAX;
/// A site counts as at a hub if this many more rows depend on it than it depends on.
const HUB: usize = 8;

/// L, and U with a unit diagonal that is not stored. Both are in the order of the tiling.
pub(super) struct Ilu<const N: usize> {
    lower: Vec<Lower<N>>,
    upper: Vec<Quad<N>>,
    plan: Plan,
}

#[derive(Clone, Copy)]
struct Lower<const N: usize> {
    quad: Quad<N>,
    /// In a row's last quad the inverse of its diagonal block, and in any other the identity.
    scale: Packed<N>,
}

/// Which blocks each elimination changes. Finding that takes longer than the arithmetic.
struct Plan {
    tiling: Tiling,
    /// For each row in the order of the tiling, and for the end.
    starts: Vec<Starts>,
    eliminations: Vec<Elimination>,
}

#[derive(Clone, Copy)]
struct Starts {
    lower: u32,
    upper: u32,
    elimination: u32,
}

/// Takes the block in one `slot` of a row, times a `quad` of U, from the row's `targets`.
#[derive(Clone, Copy)]
struct Elimination {
    quad: u32,
    slot: u8,
    targets: [u8; 4],
}

impl<const N: usize> Ilu<N> {
    pub fn new(pattern: &Pattern) -> Self {
        let (tiling, rows) = (Tiling::new(pattern), pattern.rows());
        let (mut lower, mut upper) = (Vec::with_capacity(rows), Vec::with_capacity(rows));
        let (mut starts, mut eliminations) = (Vec::with_capacity(rows + 1), Vec::new());
        let (mut first_quads, mut slots) = (vec![0; rows], vec![NO_SLOT; rows]);
        let right_of =
            |row: usize| &pattern.columns[pattern.diagonal(row) + 1..pattern.start(row + 1)];
        let is_at_hub = at_hubs(pattern);
        starts.push(Starts { lower: 0, upper: 0, elimination: 0 });
        for &number in &tiling.rows {
            let row = number as usize;
            let columns = &pattern.columns[pattern.entries(row)];
            let pivots = &columns[..pattern.diagonal(row) - pattern.start(row)];
            (0..NO_SLOT).zip(columns).for_each(|(slot, &column)| slots[column as usize] = slot);
            for (slot, &pivot) in (0..NO_SLOT).zip(pivots) {
                let spare = if is_at_hub[pivot as usize] { pivots.len() as u8 } else { NO_SLOT };
                let target = |&column: &u32| match slots[column as usize] {
                    NO_SLOT => spare,
                    slot => slot,
                };
                let quads = (first_quads[pivot as usize]..).zip(right_of(pivot as usize).chunks(4));
                for (quad, columns) in quads {
                    let targets = array(0, |k| columns.get(k).map_or(NO_SLOT, target));
                    eliminations.push(Elimination { quad, slot, targets });
                }
            }
            columns.iter().for_each(|&column| slots[column as usize] = NO_SLOT);

            let quads =
                Quad::all(number, pivots).chain(pivots.is_empty().then(|| Quad::new(number, &[])));
            lower.extend(quads.map(|quad| Lower { quad, scale: Packed::IDENTITY }));
            first_quads[row] = upper.len() as u32;
            upper.extend(Quad::all(number, right_of(row)));
            starts.push(Starts {
                lower: lower.len() as u32,
                upper: upper.len() as u32,
                elimination: eliminations.len() as u32,
            });
        }
        Self { lower, upper, plan: Plan { tiling, starts, eliminations } }
    }

    pub fn factorise(&mut self, matrix: &Matrix<N>) {
        let Self { lower, upper, plan } = self;
        let (parts, start) = (plan.tiling.parts(), |part| plan.start(matrix.pattern.parts[part]));
        parallel::in_pieces(0..parts, 1, (lower, upper), &start, &|parts, lower, upper| {
            parts.for_each(|part| plan.factorise_part(matrix, part, start(part), lower, upper));
        });
        plan.factorise_part(matrix, parts, [0; 2], lower, upper);
    }

    /// Overwrites `vector` with (LU)⁻¹ `vector`.
    pub fn solve(&self, vector: Shared<N>) {
        let (tiling, start) = (&self.plan.tiling, |tile| self.plan.tile_start(tile));
        let forward = |part: usize| {
            for tiles in tiling.stages(part) {
                parallel::each(tiles, &|t| {
                    let lower = &self.lower[start(t)[0]..start(t + 1)[0]];
                    fastest!(|_| forward(lower, vector));
                });
            }
        };
        let backward = |part: usize| {
            for tiles in tiling.stages(part).rev() {
                parallel::each(tiles, &|t| {
                    let upper = &self.upper[start(t)[1]..start(t + 1)[1]];
                    fastest!(|_| backward(upper, vector));
                });
            }
        };
        parallel::each(0..tiling.parts(), &forward);
        forward(tiling.parts());
        backward(tiling.parts());
        parallel::each(0..tiling.parts(), &backward);
    }
}

/// Which rows are those of the few sites that give the hub of a fan its value.
///
/// All the fan's slivers depend on them, and are far more strongly coupled to each other than to the rest.
/// The fill from such a pivot would outweigh all that holds the level of their common value. If it were
/// dropped, an error in that level could stay unseen and grow from step to step. So it goes to the diagonal.
fn at_hubs(pattern: &Pattern) -> Vec<bool> {
    let mut dependants = vec![0; pattern.rows()];
    pattern.columns.iter().for_each(|&column| dependants[column as usize] += 1);
    let is_at_hub = |(row, count): (usize, usize)| count >= pattern.entries(row).len() + HUB;
    dependants.into_iter().enumerate().map(is_at_hub).collect()
}

#[inline(always)]
fn forward<const N: usize>(lower: &[Lower<N>], vector: Shared<N>) {
    for Lower { quad, scale } in lower {
        vector.set(quad.row as usize, scale.times(quad.remainder(vector, vector)));
    }
}

#[inline(always)]
fn backward<const N: usize>(upper: &[Quad<N>], vector: Shared<N>) {
    for quad in upper.iter().rev() {
        vector.set(quad.row as usize, quad.remainder(vector, vector));
    }
}

impl Plan {
    /// Where the row in this `place` of the tiling starts, in L and in U.
    fn start(&self, place: usize) -> [usize; 2] {
        [self.starts[place].lower as usize, self.starts[place].upper as usize]
    }

    fn tile_start(&self, tile: usize) -> [usize; 2] {
        self.start(self.tiling.tiles[tile])
    }

    /// `lower` and `upper` start at `origin`, and hold the part and all that it depends on.
    fn factorise_part<const N: usize>(
        &self,
        matrix: &Matrix<N>,
        part: usize,
        origin: [usize; 2],
        lower: &mut [Lower<N>],
        upper: &mut [Quad<N>],
    ) {
        for tiles in self.tiling.stages(part) {
            let first = self.tile_start(tiles.start);
            let (earlier, upper) = upper.split_at_mut(first[1] - origin[1]);
            let lists = (&mut lower[first[0] - origin[0]..], upper);
            parallel::in_pieces(
                tiles,
                1,
                lists,
                &|tile| self.tile_start(tile),
                &|tiles, lower, upper| {
                    let places = self.tiling.tiles[tiles.start]..self.tiling.tiles[tiles.end];
                    fastest!(|_| self.factorise_rows(
                        matrix,
                        places,
                        (origin[1], earlier),
                        lower,
                        upper
                    ));
                },
            );
        }
    }

    /// `earlier` holds U's quads of the earlier stages, with the number of the first.
    #[inline(always)]
    fn factorise_rows<const N: usize>(
        &self,
        Matrix { pattern, blocks, .. }: &Matrix<N>,
        places: Range<usize>,
        earlier: (usize, &[Quad<N>]),
        lower: &mut [Lower<N>],
        upper: &mut [Quad<N>],
    ) {
        let [first_lower, first_upper] = self.start(places.start);
        let bounds = self.starts[places.start..].windows(2);
        let mut row = [Packed::ZERO; NO_SLOT as usize + 1];
        for (&number, bounds) in self.tiling.rows[places].iter().zip(bounds) {
            let (from, to, entries) = (bounds[0], bounds[1], pattern.entries(number as usize));
            let (count, diagonal) =
                (entries.len(), pattern.diagonal(number as usize) - entries.start);
            let blocks = &blocks[entries];
            unrolled(
                9,
                count,
                #[inline(always)]
                |count| row[..count].copy_from_slice(&blocks[..count]),
            );
            for step in &self.eliminations[from.elimination as usize..to.elimination as usize] {
                let pivot = match upper.get((step.quad as usize).wrapping_sub(first_upper)) {
                    Some(own) => own,
                    None => &earlier.1[step.quad as usize - earlier.0],
                };
                let multiplier = row[usize::from(step.slot)];
                for (block, &target) in pivot.blocks.iter().zip(&step.targets) {
                    if target != NO_SLOT {
                        let target = &mut row[usize::from(target)];
                        *target = *target - multiplier.product(block);
                    }
                }
            }

            let lower =
                &mut lower[from.lower as usize - first_lower..to.lower as usize - first_lower];
            let upper =
                &mut upper[from.upper as usize - first_upper..to.upper as usize - first_upper];
            // Compiled apart for the usual row, with four blocks on either side of its diagonal.
            if (diagonal, count) == (4, 9) {
                store(&row[..9], 4, &mut lower[..1], &mut upper[..1]);
            } else {
                store(&row[..count], diagonal, lower, upper);
            }
        }
    }
}

/// Puts a `row` that has been through its eliminations into its quads of L and U.
#[inline(always)]
fn store<const N: usize>(
    row: &[Packed<N>],
    diagonal: usize,
    lower: &mut [Lower<N>],
    upper: &mut [Quad<N>],
) {
    let scale = Packed::from(row[diagonal].block().inverse());
    for (slot, &block) in row[..diagonal].iter().enumerate() {
        lower[slot / 4].quad.blocks[slot % 4] = block;
    }
    lower[lower.len() - 1].scale = scale;
    for (slot, block) in row[diagonal + 1..].iter().enumerate() {
        upper[slot / 4].blocks[slot % 4] = scale.product(block);
    }
}
