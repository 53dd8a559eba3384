//! A B′ table from a file: linear in temperature, ln p and pyrolysis fraction between its rows.
//!
//! The rows of one pressure and B′g are a block. Each block may have its own temperatures, and each
//! pressure its own B′g. Only the rows with B′g ≥ 0 are used. Aspiration follows from those with
//! B′g = 0 in closed form, which keeps its kink exact however coarse the file's own negative B′g are.

use super::regime::pyrolysis_fraction;
use super::rows::{self, Layout, Row};
use super::table::{TableRange, WallGas};
use crate::input::{InputError, Table};

/// Tables made for logarithmic interpolation start at a small B′g that stands for 0.
const LARGEST_FIRST_BPRIME_G: f64 = 0.01;
/// A block that reaches this B′c ends at sublimation, and leaves out no wall that can exist.
const SUBLIMING_BPRIME_C: f64 = 10.0;

#[derive(Debug)]
pub(super) struct FileTable {
    log_pressures: Vec<f64>,
    /// One for each pressure.
    isobars: Vec<Isobar>,
    pub range: TableRange,
}

/// The table at one pressure.
#[derive(Debug)]
struct Isobar {
    fractions: Vec<f64>,
    /// One for each pyrolysis fraction.
    blocks: Vec<Block>,
}

#[derive(Debug)]
struct Block {
    temperatures: Vec<f64>,
    /// The char fraction and h_w at each temperature.
    values: Vec<[f64; 2]>,
}

impl FileTable {
    pub fn new(table: &Table, layout: &Layout) -> Result<Self, InputError> {
        let rows = rows::read(table, layout)?;
        check(&rows, layout).map_err(|error| error.in_file(table.name()))?;
        Ok(Self {
            log_pressures: isobars(&rows).map(|rows| rows[0].pressure.ln()).collect(),
            isobars: isobars(&rows).map(Isobar::new).collect(),
            range: range(&rows, layout),
        })
    }

    pub fn wall_gas(&self, temperature: f64, pressure: f64, pyrolysis_fraction: f64) -> WallGas {
        let pressure = pressure.max(f64::MIN_POSITIVE);
        let mut sums = [[0.0; 3]; 2];
        for p in neighbours(&self.log_pressures, pressure.ln()) {
            let isobar = &self.isobars[p.index];
            for f in neighbours(&isobar.fractions, pyrolysis_fraction) {
                let block = &isobar.blocks[f.index];
                for t in neighbours(&block.temperatures, temperature) {
                    let weights = [
                        t.weight * p.weight * f.weight,
                        t.slope * p.weight * f.weight,
                        t.weight * p.weight * f.slope,
                    ];
                    for (sum, value) in sums.iter_mut().zip(block.values[t.index]) {
                        *sum = std::array::from_fn(|k| sum[k] + weights[k] * value);
                    }
                }
            }
        }
        let [char_fraction, enthalpy] = sums;
        WallGas { char_fraction, enthalpy }
    }
}

impl Isobar {
    fn new(rows: &[Row]) -> Self {
        let char_fraction = |row: &Row| row.bprime_c / (1.0 + row.bprime_g + row.bprime_c);
        let block = |rows: &[Row]| Block {
            temperatures: temperatures(rows).collect(),
            values: rows.iter().map(|row| [char_fraction(row), row.enthalpy]).collect(),
        };
        Self {
            fractions: blocks(rows).map(|rows| pyrolysis_fraction(rows[0].bprime_g)).collect(),
            blocks: blocks(rows).map(block).collect(),
        }
    }
}

fn isobars(rows: &[Row]) -> impl Iterator<Item = &[Row]> {
    rows.chunk_by(|a, b| a.pressure == b.pressure)
}

fn blocks(rows: &[Row]) -> impl Iterator<Item = &[Row]> {
    rows.chunk_by(|a, b| (a.pressure, a.bprime_g) == (b.pressure, b.bprime_g))
}

fn temperatures(block: &[Row]) -> impl Iterator<Item = f64> {
    block.iter().map(|row| row.temperature)
}

fn last(rows: &[Row]) -> &Row {
    &rows[rows.len() - 1]
}

/// Refuses sorted `rows` that do not make a table.
fn check(rows: &[Row], layout: &Layout) -> Result<(), InputError> {
    let refuse = |message: String, cure| Err(InputError::new(message).with_cure(cure));
    let unblown = isobars(rows).find(|rows| rows[0].bprime_g > LARGEST_FIRST_BPRIME_G);
    if rows.is_empty() || unblown.is_some() {
        let place = unblown.filter(|_| layout.pressure.is_some());
        let place = place.map(|rows| format!(" at {} Pa", rows[0].pressure as f32));
        return refuse(
            format!("the B′ table has no rows with B′g = 0{}", place.unwrap_or_default()),
            "add them: every wall starts there",
        );
    }
    if let Some(missing) = lost_row(rows) {
        return refuse(
            format!("the B′ table has no row for {}", missing.describe(layout)),
            "add it: every other pressure and B′g has that temperature",
        );
    }
    if let Some([only]) = blocks(rows).find(|block| block.len() < 2) {
        return refuse(
            format!("the B′ table has only one temperature for {}", only.describe(layout)),
            "give at least two for each pressure and B′g",
        );
    }
    // No wall gas stays within 100 kJ/kg of its elements at 298 K over 500 K or more.
    if blocks(rows).any(|block| last(block).temperature - block[0].temperature > 500.0)
        && !layout.enthalpy.has_unit()
        && rows.iter().all(|row| row.enthalpy.abs() < 1e5)
    {
        return refuse(
            "the B′ table's enthalpies are too small to be in J/kg".into(),
            "give each column's `unit` under `bprime_columns`, or in the header, as in `hw (kJ/kg)`",
        );
    }
    Ok(())
}

/// A row that one block lacks where all the others, two at least, have the same temperatures. That
/// is a file cut short or a row deleted, and no choice of temperatures.
fn lost_row(rows: &[Row]) -> Option<Row> {
    let full = blocks(rows).max_by_key(|block| block.len())?;
    let mut odd = blocks(rows).filter(|block| !temperatures(block).eq(temperatures(full)));
    let short = odd.next().filter(|_| odd.next().is_none() && blocks(rows).count() > 2)?;
    let has = |block: &[Row], temperature: f64| {
        block.binary_search_by(|row| row.temperature.total_cmp(&temperature)).is_ok()
    };
    let mut row = short[0];
    row.temperature = temperatures(full).find(|&temperature| !has(short, temperature))?;
    temperatures(short).all(|temperature| has(full, temperature)).then_some(row)
}

/// What every block covers.
fn range(rows: &[Row], layout: &Layout) -> TableRange {
    let ends = || blocks(rows).map(last);
    let unsublimed = ends().filter(|end| end.bprime_c < SUBLIMING_BPRIME_C);
    let hottest = ends().map(|end| end.temperature).fold(0.0, f64::max);
    TableRange {
        temperature: [
            blocks(rows).map(|block| block[0].temperature).fold(0.0, f64::max),
            unsublimed.map(|end| end.temperature).fold(hottest, f64::min),
        ],
        pressure: match layout.pressure {
            Some(_) => [rows[0].pressure, last(rows).pressure],
            None => TableRange::ALL_PRESSURES,
        },
        bprime_g_max: isobars(rows).map(|rows| last(rows).bprime_g).fold(f64::INFINITY, f64::min),
    }
}

/// A node beside a point, its weight there, and the weight's derivative.
#[derive(Clone, Copy)]
struct Neighbour {
    index: usize,
    weight: f64,
    slope: f64,
}

fn neighbours(axis: &[f64], x: f64) -> [Neighbour; 2] {
    let last = axis.len() - 1;
    let upper = axis.partition_point(|&node| node <= x).max(1).min(last);
    let lower = upper.saturating_sub(1);
    let width = axis[upper] - axis[lower];
    let (weight, slope) = if width > 0.0 && (axis[0]..=axis[last]).contains(&x) {
        ((x - axis[lower]) / width, width.recip())
    } else {
        (if x > axis[lower] { 1.0 } else { 0.0 }, 0.0)
    };
    [
        Neighbour { index: lower, weight: 1.0 - weight, slope: -slope },
        Neighbour { index: upper, weight, slope },
    ]
}
