//! The rows of a B′ file: which column is which, and the checks on each row.

use crate::input::{Column, InputError, Quantity, Table};

/// A B′g that a script reached by adding up steps misses 0 by round-off.
const ROUND_OFF: f64 = 1e-9;
/// Above this B′c rises so steeply that rows spaced in it may be printed with one temperature.
const STEEP_BPRIME_C: f64 = 1.0;
/// The pressure of the rows of a table that gives none [Pa]. Any would do.
const ANY_PRESSURE: f64 = 101_325.0;

/// What a table holds in one of its columns.
pub(crate) struct BprimeColumn {
    /// In a case's `bprime_columns`.
    pub key: &'static str,
    /// In a header, the likeliest first.
    pub names: &'static [&'static str],
    pub quantity: Quantity,
}

#[rustfmt::skip]
pub(crate) const BPRIME_COLUMNS: [BprimeColumn; 5] = [
    BprimeColumn { key: "pressure", quantity: Quantity::Pressure, names: &["p", "pressure", "p_w", "pres", "press", "wall_pressure"] },
    BprimeColumn { key: "bprime_g", quantity: Quantity::Dimensionless, names: &["bg", "bprime_g", "bp_g", "bg_prime"] },
    BprimeColumn { key: "temperature", quantity: Quantity::Temperature, names: &["T", "temperature", "T_w", "temp", "T_wall", "wall_temperature"] },
    BprimeColumn { key: "bprime_c", quantity: Quantity::Dimensionless, names: &["bc", "bprime_c", "bp_c", "bc_prime"] },
    BprimeColumn { key: "enthalpy", quantity: Quantity::Enthalpy, names: &["hw", "wall_enthalpy", "enthalpy", "h", "h_g", "h_wall"] },
];

impl BprimeColumn {
    /// Whether the header names this column, once or more.
    fn is_in(&self, table: &Table) -> bool {
        !matches!(table.find(self.names, self.quantity), Ok(None))
    }

    fn find(&self, table: &Table) -> Result<Column, InputError> {
        table.column(self.names, self.quantity).map_err(|error| {
            let edit = error.cure().map(|cure| format!("; or {cure}")).unwrap_or_default();
            error.with_cure(format!(
                "pick the column by name or number, as in `bprime_columns.{}.column = 2`, with a \
                 `unit` beside it if need be{edit}",
                self.key
            ))
        })
    }
}

/// Which columns of a table hold what.
pub(super) struct Layout {
    /// `None` in a table for one pressure that does not state it.
    pub pressure: Option<Column>,
    bprime_g: Column,
    temperature: Column,
    bprime_c: Column,
    pub enthalpy: Column,
    /// The pressures are in bar and the enthalpies in kJ/kg, with no header to say so.
    has_chyps_units: bool,
}

impl Layout {
    /// The `given` columns, in the order of [`BPRIME_COLUMNS`], and the others by the header's names.
    /// Without a header, PATO's order shows in its temperatures, which stand fourth, and CHyPS's
    /// units in the extension `.bpt`.
    pub fn of(table: &Table, given: [Option<Column>; 5]) -> Result<Self, InputError> {
        let names_some = BPRIME_COLUMNS.iter().any(|column| column.is_in(table));
        if names_some || given != [None; 5] || table.column_count() != BPRIME_COLUMNS.len() {
            return Self::named(table, given);
        }
        let holds_temperatures = |number| -> Result<bool, InputError> {
            let values = table.values(table.numbered(number, Quantity::Dimensionless)?)?;
            Ok(values.iter().all(|&value| value >= 100.0))
        };
        match (holds_temperatures(3)?, holds_temperatures(4)?) {
            (false, true) => Self::numbered(table, [1, 2, 4, 3, 5]),
            (true, false) if table.name().to_ascii_lowercase().ends_with(".bpt") => {
                Ok(Self { has_chyps_units: true, ..Self::numbered(table, [1, 2, 3, 4, 5])? })
            }
            _ => Self::named(table, given).map_err(|error| {
                error.with_cure(
                    "give the five columns under `bprime_columns`, or name them with their \
                     units, as in `p (bar), bg, T (K), bc, hw (kJ/kg)`",
                )
            }),
        }
    }

    fn numbered(table: &Table, numbers: [usize; 5]) -> Result<Self, InputError> {
        let mut given = [None; 5];
        for (index, column) in given.iter_mut().enumerate() {
            *column = Some(table.numbered(numbers[index], BPRIME_COLUMNS[index].quantity)?);
        }
        Self::named(table, given)
    }

    fn named(table: &Table, given: [Option<Column>; 5]) -> Result<Self, InputError> {
        let column =
            |index: usize| given[index].map_or_else(|| BPRIME_COLUMNS[index].find(table), Ok);
        let has_pressure = given[0].is_some() || BPRIME_COLUMNS[0].is_in(table);
        Ok(Self {
            pressure: has_pressure.then(|| column(0)).transpose()?,
            bprime_g: column(1)?,
            temperature: column(2)?,
            bprime_c: column(3)?,
            enthalpy: column(4)?,
            has_chyps_units: false,
        })
    }
}

/// One row of the file, in SI.
#[derive(Clone, Copy)]
pub(super) struct Row {
    index: usize,
    pub pressure: f64,
    pub bprime_g: f64,
    pub temperature: f64,
    pub bprime_c: f64,
    pub enthalpy: f64,
}

impl Row {
    fn point(&self) -> [f64; 3] {
        [self.pressure, self.bprime_g, self.temperature]
    }

    /// Whether this row and `other`, at the same point, say the same or lie on one steep curve.
    fn agrees_with(&self, other: &Self) -> bool {
        let is_steep = self.bprime_c.min(other.bprime_c) > STEEP_BPRIME_C;
        (self.bprime_c, self.enthalpy) == (other.bprime_c, other.enthalpy)
            || is_steep && self.index.abs_diff(other.index) == 1
    }

    /// Where the row lies, for a message.
    pub fn describe(&self, layout: &Layout) -> String {
        // Single precision hides the round-off of a change of units.
        let [pressure, bprime_g, temperature] = self.point().map(|value| value as f32);
        let pressure = layout.pressure.map(|_| format!("p = {pressure} Pa, ")).unwrap_or_default();
        format!("{pressure}B′g = {bprime_g}, T = {temperature} K")
    }
}

/// The rows with B′g ≥ 0, sorted by pressure, B′g and temperature, each such point once.
pub(super) fn read(table: &Table, layout: &Layout) -> Result<Vec<Row>, InputError> {
    let mut rows = checked(table, layout)?;
    rows.sort_by(|a, b| a.point().partial_cmp(&b.point()).expect("the values are finite"));
    let clashes =
        |pair: &&[Row]| pair[0].point() == pair[1].point() && !pair[0].agrees_with(&pair[1]);
    if let Some([_, row]) = rows.windows(2).find(clashes) {
        let message = format!("an earlier row has other values for {}", row.describe(layout));
        return Err(table.error(row.index, layout.bprime_c, message).with_cure(
            match layout.pressure {
                Some(_) => "remove one of the two rows",
                None => "if the pressures differ, give their column as `bprime_columns.pressure`",
            },
        ));
    }
    let points = rows.chunk_by(|a, b| a.point() == b.point());
    let steepest =
        |rows: &[Row]| rows.iter().copied().max_by(|a, b| a.bprime_c.total_cmp(&b.bprime_c));
    Ok(points.filter_map(steepest).collect())
}

/// The rows with B′g ≥ 0, in the file's order.
fn checked(table: &Table, layout: &Layout) -> Result<Vec<Row>, InputError> {
    let [per_pressure, per_enthalpy] = if layout.has_chyps_units { [1e5, 1e3] } else { [1.0; 2] };
    let pressures = layout.pressure.map(|column| table.values(column)).transpose()?;
    let (bprime_gs, temperatures) =
        (table.values(layout.bprime_g)?, table.values(layout.temperature)?);
    let (bprime_cs, enthalpies) = (table.values(layout.bprime_c)?, table.values(layout.enthalpy)?);
    let mut rows = Vec::new();
    for index in 0..table.row_count() {
        let pressure = pressures.as_ref().map_or(ANY_PRESSURE, |all| all[index] * per_pressure);
        let (bprime_g, temperature) = (bprime_gs[index], temperatures[index]);
        let (bprime_c, enthalpy) = (bprime_cs[index], enthalpies[index] * per_enthalpy);
        let no_deposit = "B′c must not be negative: no carbon is deposited, so write 0";
        for (column, is_valid, rule) in [
            (
                layout.pressure,
                pressure > 0.0 && pressure.is_finite(),
                "the pressure must be positive",
            ),
            (Some(layout.bprime_g), bprime_g < 1e6, "B′g must be below a million"),
            (Some(layout.temperature), temperature > 0.0, "the temperature must be above 0 K"),
            (Some(layout.bprime_c), bprime_c >= -ROUND_OFF, no_deposit),
            (Some(layout.enthalpy), enthalpy.abs() < 1e12, "no gas has such an enthalpy"),
        ] {
            if let Some(column) = column.filter(|_| !is_valid) {
                return Err(table.error(index, column, rule));
            }
        }
        if bprime_g > -ROUND_OFF {
            let bprime_g = if bprime_g < ROUND_OFF { 0.0 } else { bprime_g };
            let bprime_c = bprime_c.max(0.0);
            rows.push(Row { index, pressure, bprime_g, temperature, bprime_c, enthalpy });
        }
    }
    Ok(rows)
}
