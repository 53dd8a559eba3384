//! A B′ table from a file: linear in temperature, ln p and pyrolysis fraction between its rows.
//!
//! Only the rows with B′g ≥ 0 are used. Aspiration follows from those with B′g = 0 in closed form,
//! which keeps its kink exact however coarse the file's own negative B′g are.

use super::regime::pyrolysis_fraction;
use super::table::{TableRange, WallGas};
use crate::input::{Column, InputError, Quantity, Table};

/// A B′g that a script reached by adding up steps misses 0 by round-off.
const ROUND_OFF: f64 = 1e-9;
/// Tables made for logarithmic interpolation start at a small B′g that stands for 0.
const LARGEST_FIRST_BPRIME_G: f64 = 0.01;

/// The names and quantity of pressure, B′g, temperature, B′c and h_w, in that order.
const COLUMNS: [(&[&str], Quantity); 5] = [
    (&["p", "pressure", "p_w"], Quantity::Pressure),
    (&["bg", "bprime_g", "bp_g"], Quantity::Dimensionless),
    (&["T", "temperature", "T_w"], Quantity::Temperature),
    (&["bc", "bprime_c", "bp_c"], Quantity::Dimensionless),
    (&["hw", "wall_enthalpy", "enthalpy", "h", "h_g"], Quantity::Enthalpy),
];

/// Which columns of a table hold pressure, B′g, temperature, B′c and h_w.
pub(super) struct Layout {
    columns: [Column; 5],
    /// To SI, on top of any unit in the header.
    scales: [f64; 5],
}

impl Layout {
    /// By the header's names. Without a header, PATO's order shows in its temperatures, which stand
    /// fourth, and CHyPS's units in the extension `.bpt`.
    pub fn detect(table: &Table) -> Result<Self, InputError> {
        let by_name = Self::from_columns(|index| table.column(COLUMNS[index].0, COLUMNS[index].1));
        let names_some = COLUMNS
            .iter()
            .any(|(names, quantity)| !matches!(table.find(names, *quantity), Ok(None)));
        if names_some || table.column_count() != COLUMNS.len() {
            return by_name;
        }
        let holds_temperatures = |number| -> Result<bool, InputError> {
            let values = table.values(table.numbered(number, Quantity::Dimensionless)?)?;
            Ok(values.iter().all(|&value| value >= 100.0))
        };
        match (holds_temperatures(3)?, holds_temperatures(4)?) {
            (false, true) => Self::numbered(table, [1, 2, 4, 3, 5]),
            (true, false) if table.name().to_ascii_lowercase().ends_with(".bpt") => Ok(Self {
                scales: [1e5, 1.0, 1.0, 1.0, 1e3],
                ..Self::numbered(table, [1, 2, 3, 4, 5])?
            }),
            _ => by_name.map_err(|error| {
                error.with_cure(
                    "name the columns with their units, as in `p (bar), bg, T (K), bc, hw (kJ/kg)`",
                )
            }),
        }
    }

    /// By position, counted from 1.
    pub fn numbered(table: &Table, numbers: [usize; 5]) -> Result<Self, InputError> {
        Self::from_columns(|index| table.numbered(numbers[index], COLUMNS[index].1))
    }

    fn from_columns(
        column: impl Fn(usize) -> Result<Column, InputError>,
    ) -> Result<Self, InputError> {
        Ok(Self {
            columns: [column(0)?, column(1)?, column(2)?, column(3)?, column(4)?],
            scales: [1.0; 5],
        })
    }
}

/// One row of the file, in SI.
struct Row {
    index: usize,
    /// Pressure, B′g and temperature.
    point: [f64; 3],
    bprime_c: f64,
    enthalpy: f64,
}

/// The rows with B′g ≥ 0, sorted by their point, each point once.
fn rows(table: &Table, Layout { columns, scales }: &Layout) -> Result<Vec<Row>, InputError> {
    let values =
        columns.iter().map(|&column| table.values(column)).collect::<Result<Vec<_>, _>>()?;
    let mut rows = Vec::new();
    let in_si = |index: usize| std::array::from_fn(|k| values[k][index] * scales[k]);
    for index in 0..table.row_count() {
        let [pressure, bprime_g, temperature, bprime_c, enthalpy] = in_si(index);
        for (k, is_valid, rule) in [
            (0, pressure > 0.0 && pressure.is_finite(), "the pressure must be positive"),
            (1, bprime_g < 1e6, "B′g must be below a million"),
            (2, temperature > 0.0, "the temperature must be above 0 K"),
            (
                3,
                bprime_c >= -ROUND_OFF,
                "B′c must not be negative: no carbon is deposited, so write 0",
            ),
            (4, enthalpy.abs() < 1e12, "no gas has such an enthalpy"),
        ] {
            if !is_valid {
                return Err(table.error(index, columns[k], rule));
            }
        }
        if bprime_g > -ROUND_OFF {
            let point = [pressure, if bprime_g < ROUND_OFF { 0.0 } else { bprime_g }, temperature];
            rows.push(Row { index, point, bprime_c: bprime_c.max(0.0), enthalpy });
        }
    }
    rows.sort_by(|a, b| a.point.partial_cmp(&b.point).expect("the values are finite"));
    rows.dedup_by(|a, b| (a.point, a.bprime_c, a.enthalpy) == (b.point, b.bprime_c, b.enthalpy));
    match rows.windows(2).find(|pair| pair[0].point == pair[1].point) {
        Some([_, row]) => Err(table
            .error(
                row.index,
                columns[3],
                format!("an earlier row has other values for {}", describe(row.point)),
            )
            .with_cure("remove one of the two rows")),
        _ => Ok(rows),
    }
}

fn describe([pressure, bprime_g, temperature]: [f64; 3]) -> String {
    // Single precision hides the round-off of a change of units.
    format!("p = {} Pa, B′g = {}, T = {} K", pressure as f32, bprime_g as f32, temperature as f32)
}

#[derive(Debug)]
pub(super) struct FileTable {
    log_pressures: Vec<f64>,
    fractions: Vec<f64>,
    temperatures: Vec<f64>,
    /// The char fraction and h_w, by pressure, then pyrolysis fraction, then temperature.
    values: Vec<[f64; 2]>,
    pub range: TableRange,
}

impl FileTable {
    pub fn new(table: &Table, layout: &Layout) -> Result<Self, InputError> {
        let refuse = |message: String, cure| {
            Err(InputError::new(message).in_file(table.name()).with_cure(cure))
        };
        let rows = rows(table, layout)?;
        let [pressures, bprime_gs, temperatures] = [0, 1, 2].map(|k| {
            let mut axis: Vec<f64> = rows.iter().map(|row| row.point[k]).collect();
            axis.sort_unstable_by(f64::total_cmp);
            axis.dedup();
            axis
        });
        if bprime_gs.first().is_none_or(|&first| first > LARGEST_FIRST_BPRIME_G) {
            return refuse(
                "the B′ table has no rows with B′g = 0".into(),
                "add them: every wall starts there",
            );
        }
        if temperatures.len() < 2 {
            return refuse("the B′ table has only one temperature".into(), "give at least two");
        }
        let (bprime_g_axis, temperature_axis) = (&bprime_gs, &temperatures);
        let grid = pressures.iter().flat_map(|&p| {
            bprime_g_axis
                .iter()
                .flat_map(move |&b| temperature_axis.iter().map(move |&t| [p, b, t]))
        });
        let mut points = rows.iter().map(|row| row.point);
        if let Some(missing) = { grid }.find(|&point| points.next() != Some(point)) {
            let cure =
                "give a row for every combination of the table's pressures, B′g and temperatures";
            return refuse(format!("the B′ table has no row for {}", describe(missing)), cure);
        }
        // No wall gas stays within 100 kJ/kg of its elements at 298 K over 500 K or more.
        let span = temperatures[temperatures.len() - 1] - temperatures[0];
        if span > 500.0
            && !layout.columns[4].has_unit()
            && rows.iter().all(|row| row.enthalpy.abs() < 1e5)
        {
            let cure = "give the units in the header, as in `p (bar)` and `hw (kJ/kg)`";
            return refuse("the B′ table's enthalpies are too small to be in J/kg".into(), cure);
        }
        let ends = |axis: &[f64]| [axis[0], axis[axis.len() - 1]];
        let char_fraction = |row: &Row| row.bprime_c / (1.0 + row.point[1] + row.bprime_c);
        Ok(Self {
            range: TableRange {
                temperature: ends(&temperatures),
                pressure: ends(&pressures),
                bprime_g_max: ends(&bprime_gs)[1],
            },
            log_pressures: pressures.into_iter().map(f64::ln).collect(),
            fractions: bprime_gs.into_iter().map(pyrolysis_fraction).collect(),
            temperatures,
            values: rows.iter().map(|row| [char_fraction(row), row.enthalpy]).collect(),
        })
    }

    pub fn wall_gas(&self, temperature: f64, pressure: f64, pyrolysis_fraction: f64) -> WallGas {
        let pressure = pressure.max(f64::MIN_POSITIVE);
        let temperatures = neighbours(&self.temperatures, temperature);
        let fractions = neighbours(&self.fractions, pyrolysis_fraction);
        let mut sums = [[0.0; 4]; 2];
        for p in neighbours(&self.log_pressures, pressure.ln()) {
            for f in fractions {
                for t in temperatures {
                    let node = (p.index * self.fractions.len() + f.index) * self.temperatures.len()
                        + t.index;
                    let weights = [
                        t.weight * p.weight * f.weight,
                        t.slope * p.weight * f.weight,
                        t.weight * p.slope * f.weight,
                        t.weight * p.weight * f.slope,
                    ];
                    for (sum, value) in sums.iter_mut().zip(self.values[node]) {
                        *sum = std::array::from_fn(|k| sum[k] + weights[k] * value);
                    }
                }
            }
        }
        let [char_fraction, enthalpy] =
            sums.map(|[value, by_t, by_log, by_f]| [value, by_t, by_log / pressure, by_f]);
        WallGas { char_fraction, enthalpy }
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
