//! PATO's tables: a stream of numbers, in blocks of one pressure and rising temperature.

use super::tokens::{self, Token};
use crate::input::{InputError, Source};

/// The columns that every table starts with.
pub(super) const PRESSURE: usize = 0;
pub(super) const TEMPERATURE: usize = 1;

/// The rows of one pressure, in rising temperature.
#[derive(Clone, Debug)]
pub(super) struct Block(pub Vec<Vec<f64>>);

impl Block {
    /// [Pa]
    pub fn pressure(&self) -> f64 {
        self.0[0][PRESSURE]
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |row| row[column])
    }

    /// The row at `temperature` [K]: linear between rows, and the end row beyond them.
    pub fn at(&self, temperature: f64) -> Vec<f64> {
        let above = self.0.partition_point(|row| row[TEMPERATURE] <= temperature);
        let (low, high) = (&self.0[above.saturating_sub(1)], &self.0[above.min(self.0.len() - 1)]);
        let span = high[TEMPERATURE] - low[TEMPERATURE];
        let share = if span > 0.0 { (temperature - low[TEMPERATURE]) / span } else { 0.0 };
        let mut row = mix(low, high, share);
        row[TEMPERATURE] = temperature;
        row
    }

    /// The block at a `pressure` [Pa] between this one's and a `higher`, linear in p as in PATO.
    pub fn towards(&self, higher: &Self, pressure: f64) -> Self {
        let share = (pressure - self.pressure()) / (higher.pressure() - self.pressure());
        let mut temperatures: Vec<_> =
            self.column(TEMPERATURE).chain(higher.column(TEMPERATURE)).collect();
        temperatures.sort_by(f64::total_cmp);
        temperatures.dedup();
        Self(temperatures.iter().map(|&at| mix(&self.at(at), &higher.at(at), share)).collect())
    }

    /// Whether the two differ in nothing but their pressure.
    pub fn repeats(&self, other: &Self) -> bool {
        self.0.iter().map(|row| &row[1..]).eq(other.0.iter().map(|row| &row[1..]))
    }
}

fn mix(first: &[f64], second: &[f64], share: f64) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| a + share * (b - a)).collect()
}

/// The block of a table at `pressure` [Pa].
pub(super) fn at_pressure(blocks: &[Block], pressure: f64) -> Block {
    match blocks.partition_point(|block| block.pressure() <= pressure) {
        0 => blocks[0].clone(),
        above if above == blocks.len() => blocks[above - 1].clone(),
        above => blocks[above - 1].towards(&blocks[above], pressure),
    }
}

/// The blocks of a table, in rising pressure; one, if all are the same. Line ends mean nothing to
/// PATO, so the table has the first of the `widths` that makes blocks of its numbers.
pub(super) fn read(source: &Source, widths: &[usize]) -> Result<Vec<Block>, InputError> {
    let tokens = tokens::split(source)?;
    let numbers: Vec<_> =
        tokens.iter().map(|token| token.number(source)).collect::<Result<_, _>>()?;
    if numbers.is_empty() {
        return Err(InputError::new("the table has no numbers").in_file(&source.name));
    }
    let stream = Stream { source, tokens, numbers };
    let usual = stream.blocks(widths[0]);
    usual.or_else(|error| widths[1..].iter().find_map(|&n| stream.blocks(n).ok()).ok_or(error))
}

struct Stream<'a> {
    source: &'a Source,
    tokens: Vec<Token<'a>>,
    numbers: Vec<f64>,
}

impl Stream<'_> {
    fn blocks(&self, width: usize) -> Result<Vec<Block>, InputError> {
        let error = |index: usize, message: &str| {
            let cure = format!("each row has {width} numbers, of which the first are p and T");
            self.source.error(self.tokens[index].span(), message).with_cure(cure)
        };
        if !self.numbers.len().is_multiple_of(width) {
            let message = format!("the table's numbers do not make rows of {width}");
            return Err(error(self.first_odd_line(width), &message));
        }
        let rows: Vec<_> = self.numbers.chunks(width).collect();
        let continues =
            |a: &&[f64], b: &&[f64]| a[PRESSURE] == b[PRESSURE] && a[TEMPERATURE] < b[TEMPERATURE];
        let (mut blocks, mut start) = (Vec::new(), 0);
        for chunk in rows.chunk_by(continues) {
            if chunk[0][PRESSURE] <= 0.0 || chunk[0][TEMPERATURE] < 0.0 {
                return Err(error(
                    start,
                    "a pressure must be above 0, and a temperature not below",
                ));
            }
            // Blocks of one row are those of a constant, or else a sign of another width.
            if chunk.len() == 1 && rows.len() > 2 {
                return Err(error(start, "this row is in no block of rising temperatures"));
            }
            blocks.push((start, Block(chunk.iter().map(|row| row.to_vec()).collect())));
            start += chunk.len() * width;
        }
        blocks.sort_by(|a, b| a.1.pressure().total_cmp(&b.1.pressure()));
        blocks.dedup_by(|a, b| a.1.0 == b.1.0);
        if let Some(pair) =
            blocks.windows(2).find(|pair| pair[0].1.pressure() == pair[1].1.pressure())
        {
            return Err(error(
                pair[1].0,
                "the temperature falls here, but the pressure is not new",
            ));
        }
        if blocks.iter().all(|(_, block)| block.repeats(&blocks[0].1)) {
            blocks.truncate(1);
        }
        Ok(blocks.into_iter().map(|(_, block)| block).collect())
    }

    /// The index of the first number on the first line that does not hold whole rows.
    fn first_odd_line(&self, width: usize) -> usize {
        let lines = self.tokens.chunk_by(|a, b| !self.source.text[a.start..b.start].contains('\n'));
        lines.map(<[_]>::len).take_while(|count| count.is_multiple_of(width)).sum()
    }
}
