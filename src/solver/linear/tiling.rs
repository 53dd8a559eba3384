//! An order in which to take the rows of a factorisation, so that many can be worked on at once.
//!
//! A row needs only the earlier rows that it is coupled to, so every order that keeps to that gives
//! the same result. A row's *wave* is the length of the longest chain of such rows before it. Rows of
//! one wave are independent, and taking them one after another keeps a processor from waiting.
//!
//! The rows of a large part are also cut into chunks by their numbers, and into bands by their
//! waves. Neither falls along a chain, so the *tiles* whose chunk and band have the same sum are
//! independent. They make a *stage*, which threads share. The cuts depend on the matrix alone.

use std::ops::Range;

use super::matrix::Pattern;

/// A chunk that is not cut into bands has this many rows, which stay in the cache.
const CHUNK: usize = 1024;
/// Otherwise it has one line of cells for each so many cells of a line, which gives a stage four tiles.
const CELLS_FOR_A_LINE: usize = 24;
/// With fewer lines than the first of these a tile is not worth handing over. The second is the most.
const LINES: [usize; 2] = [4, 8];

pub(super) struct Tiling {
    /// Each part's rows take the same places here as in the pattern.
    pub rows: Vec<u32>,
    /// The bounds of the tiles among the rows, of the stages among the tiles, and of the parts among
    /// the stages. The separators are the last part.
    pub tiles: Vec<usize>,
    stages: Vec<usize>,
    parts: Vec<usize>,
}

impl Tiling {
    pub fn new(pattern: &Pattern) -> Self {
        let mut tiling = Self { rows: Vec::new(), tiles: vec![0], stages: vec![0], parts: vec![0] };
        let ends = pattern.parts[1..].iter().copied().chain([pattern.rows()]);
        for (&start, end) in pattern.parts.iter().zip(ends) {
            tiling.add_part(pattern, start..end);
        }
        tiling
    }

    /// How many parts there are, without the separators.
    pub fn parts(&self) -> usize {
        self.parts.len() - 2
    }

    /// The tiles of each of a part's stages.
    pub fn stages(&self, part: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
        (self.parts[part]..self.parts[part + 1])
            .map(|stage| self.stages[stage]..self.stages[stage + 1])
    }

    fn add_part(&mut self, pattern: &Pattern, rows: Range<usize>) {
        // A row reaches back by about the cells of one line.
        let reach =
            |row: usize| row - (pattern.columns[pattern.start(row)] as usize).max(rows.start);
        let line = rows.clone().map(reach).sum::<usize>() / rows.len().max(1);
        let (chunk, band) = match (line / CELLS_FOR_A_LINE).min(LINES[1]) {
            lines if lines < LINES[0] => (CHUNK as u32, u32::MAX),
            lines => ((lines * line) as u32, 4 * lines as u32),
        };
        let key =
            |(wave, place): (u32, u32)| [place / chunk + wave / band, place / chunk, wave, place];
        let mut keys: Vec<_> = waves(pattern, rows.clone()).into_iter().zip(0..).map(key).collect();
        keys.sort_unstable();
        for stage in keys.chunk_by(|a, b| a[0] == b[0]) {
            for tile in stage.chunk_by(|a, b| a[1] == b[1]) {
                self.rows.extend(tile.iter().map(|&[.., place]| rows.start as u32 + place));
                self.tiles.push(self.rows.len());
            }
            self.stages.push(self.tiles.len() - 1);
        }
        self.parts.push(self.stages.len() - 1);
    }
}

/// A coupling counts whichever of its two rows holds it.
fn waves(pattern: &Pattern, rows: Range<usize>) -> Vec<u32> {
    let mut waves = vec![0; rows.len()];
    for (place, row) in rows.clone().enumerate() {
        let places = |entries: Range<usize>| {
            let columns = pattern.columns[entries].iter().map(|&column| column as usize);
            columns.filter(|column| rows.contains(column)).map(|column| column - rows.start)
        };
        for earlier in places(pattern.start(row)..pattern.diagonal(row)) {
            waves[place] = waves[place].max(waves[earlier] + 1);
        }
        for later in places(pattern.diagonal(row) + 1..pattern.start(row + 1)) {
            waves[later] = waves[later].max(waves[place] + 1);
        }
    }
    waves
}
