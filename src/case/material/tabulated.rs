//! A table of properties: its rows sorted into blocks of one pressure, and its columns.

use std::rc::Rc;

use super::property::{PRESSURE, Property, TEMPERATURE};
use super::values::{Curve, Origin, REFERENCE_PRESSURE, REFERENCE_TEMPERATURE, Values};
use crate::case::Result;
use crate::case::document::measure::{NUMBER, largest};
use crate::case::document::{COLUMN_KEYS, Node, Reader, checked_values, number};
use crate::input::{Column, InputError, Table};

/// How the rows of a table with one pressure must come.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// By rising or falling temperature, so that a slip in one shows.
    Sorted,
    Any,
}

pub(super) struct PropertyTable {
    table: Rc<Table>,
    /// In ascending pressure, and without values.
    blocks: Vec<Curve>,
}

impl PropertyTable {
    /// `owner` is the section or the property that names the `table`, and may pick its columns of
    /// `temperature` and `pressure`.
    pub fn new(
        reader: &mut Reader<'_>,
        mut table: Table,
        owner: &Node,
        order: Order,
    ) -> Result<Self> {
        let entries = [TEMPERATURE, PRESSURE].map(|axis| owner.find(axis.key()));
        let column = find(reader, &table, entries[0], TEMPERATURE)?;
        let sorted = match column {
            Some(column) => table.axis(column).map(drop),
            None => Err(missing(&table, TEMPERATURE)),
        };
        // Beside sorted temperatures a solid's column `p` is no axis, and may hold anything.
        let has_blocks = sorted.is_err() || entries[1].is_some() || order == Order::Any;
        let pressures = if has_blocks { pressures(reader, &table, entries[1])? } else { None };
        let is_by_pressure = pressures.is_some() && (column.is_some() || table.column_count() == 2);
        if !is_by_pressure && (order == Order::Sorted || column.is_none()) {
            sorted?;
        }
        let temperatures = match column {
            Some(column) => temperatures(reader, &table, column, entries[0])?,
            None => vec![REFERENCE_TEMPERATURE; table.row_count()],
        };
        let pressures = pressures.unwrap_or_else(|| vec![REFERENCE_PRESSURE; table.row_count()]);
        let blocks = blocks(&pressures, &temperatures);
        if let Some((row, fault, cure)) = fault(&blocks) {
            let column = column.map_or_else(|| table.numbered(1, NUMBER.quantity), Ok)?;
            return Err(table.error(row, column, fault).with_cure(cure));
        }
        Ok(Self { table: Rc::new(table), blocks })
    }

    /// A `property` from the column that its `entry` picks, or else from the one with its name.
    pub fn values(
        &self,
        reader: &mut Reader<'_>,
        entry: Option<&Node>,
        property: Property,
    ) -> Result<Option<Values>> {
        let column = find(reader, &self.table, entry, property)?;
        column.map(|column| self.in_column(reader, column, entry, property)).transpose()
    }

    /// As [`PropertyTable::values`], in a file that is there for this property. The second of two
    /// columns may then have any name, if its unit fits.
    pub fn sole_values(
        &self,
        reader: &mut Reader<'_>,
        entry: &Node,
        property: Property,
    ) -> Result<Values> {
        if let Some(values) = self.values(reader, Some(entry), property)? {
            return Ok(values);
        }
        let second = self.table.numbered(2, property.measure.quantity).ok();
        match second.filter(|column| column.has_unit() && self.table.column_count() == 2) {
            Some(column) => self.in_column(reader, column, Some(entry), property),
            None => Err(self.missing(property)),
        }
    }

    fn in_column(
        &self,
        reader: &mut Reader<'_>,
        column: Column,
        entry: Option<&Node>,
        property: Property,
    ) -> Result<Values> {
        let (values, scale) = read(reader, &self.table, column, entry, property)?;
        let curve = |block: &Curve| Curve {
            values: block.rows.iter().map(|&row| values[row]).collect(),
            ..block.clone()
        };
        let curves = self.blocks.iter().map(curve).collect();
        Ok(Values {
            name: property.key(),
            curves,
            scale,
            origin: Origin::Column(self.table.clone(), column),
        })
    }

    pub fn missing(&self, property: Property) -> InputError {
        missing(&self.table, property)
    }
}

/// The column that `entry` picks, or else the one with one of the property's names.
fn find(
    reader: &mut Reader<'_>,
    table: &Table,
    entry: Option<&Node>,
    property: Property,
) -> Result<Option<Column>> {
    let quantity = property.measure.quantity;
    let by_name = reader.find_column(table, entry, property.names, quantity);
    let is_picked = entry.is_some_and(|entry| entry.find("column").is_some());
    let by_name =
        by_name.map_err(|error| if is_picked { error } else { with_key(error, property) })?;
    let mut by_symbol =
        || reader.find_column(table, entry, property.symbols, quantity).ok().flatten();
    Ok(by_name.or_else(|| by_symbol().filter(|column| column.has_unit())))
}

/// The error for a `property` whose column [`find`] has not found.
fn missing(table: &Table, property: Property) -> InputError {
    let error = table.column(property.names, property.measure.quantity).err();
    with_key(error.unwrap_or_else(|| InputError::new("the column is missing")), property)
}

/// Puts the key that picks a column in front of the cure for not finding it.
fn with_key(error: InputError, property: Property) -> InputError {
    let edit = error.cure().map(|cure| format!("; or {cure}")).unwrap_or_default();
    error.with_cure(format!(
        "pick the column by name or number, as in `{}.column = 2`, with a `unit` beside it if need be{edit}",
        property.key()
    ))
}

/// The values in a `column`, and the `scale` that its `entry` puts on them.
fn read(
    reader: &mut Reader<'_>,
    table: &Table,
    column: Column,
    entry: Option<&Node>,
    property: Property,
) -> Result<(Vec<f64>, f64)> {
    let (key, measure) = (property.key(), property.measure);
    let values = checked_values(table, column, key, measure)?;
    if let Some(doubt) = measure.doubt(key, largest(&values)).filter(|_| !column.has_unit()) {
        reader.warn(&table.error(0, column, doubt).with_cure(unit_cure(property)));
    }
    let Some(factor) = entry.and_then(|entry| entry.find("scale")) else {
        return Ok((values, 1.0));
    };
    let scale = reader.number(factor, NUMBER)?;
    match values.iter().find_map(|value| measure.fault(key, scale * value)) {
        Some(fault) => Err(factor.error(format!("{fault} when scaled"))),
        None => Ok((values, scale)),
    }
}

fn unit_cure(property: Property) -> String {
    format!("give `{}.unit`, or the column's unit in its header", property.key())
}

/// The temperature of each row [K].
fn temperatures(
    reader: &mut Reader<'_>,
    table: &Table,
    column: Column,
    entry: Option<&Node>,
) -> Result<Vec<f64>> {
    entry.map_or(Ok(()), |entry| entry.allow(&[COLUMN_KEYS, &["scale"]]))?;
    let (values, scale) = read(reader, table, column, entry, TEMPERATURE)?;
    let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
    if !column.has_unit() && (15.0..=30.0).contains(&lowest) {
        let doubt = format!("`temperature` is in K, but {lowest} looks like °C");
        reader.warn(&table.error(0, column, doubt).with_cure(unit_cure(TEMPERATURE)));
    }
    Ok(values.iter().map(|value| scale * value).collect())
}

/// The pressure of each row [Pa], if a column or the `entry` itself gives it.
fn pressures(
    reader: &mut Reader<'_>,
    table: &Table,
    entry: Option<&Node>,
) -> Result<Option<Vec<f64>>> {
    if let Some(entry) = entry.filter(|entry| !entry.is_table() || entry.find("value").is_some()) {
        return Ok(Some(vec![reader.number(entry, PRESSURE.measure)?; table.row_count()]));
    }
    entry.map_or(Ok(()), |entry| entry.allow(&[COLUMN_KEYS, &["scale"]]))?;
    let Some(column) = find(reader, table, entry, PRESSURE)? else { return Ok(None) };
    let (values, scale) = read(reader, table, column, entry, PRESSURE)?;
    Ok(Some(values.iter().map(|value| scale * value).collect()))
}

/// The rows by pressure, and within each by temperature.
fn blocks(pressures: &[f64], temperatures: &[f64]) -> Vec<Curve> {
    let mut rows: Vec<usize> = (0..pressures.len()).collect();
    rows.sort_by(|&a, &b| {
        pressures[a].total_cmp(&pressures[b]).then(temperatures[a].total_cmp(&temperatures[b]))
    });
    let block = |rows: &[usize]| Curve {
        pressure: pressures[rows[0]],
        temperatures: rows.iter().map(|&row| temperatures[row]).collect(),
        values: Vec::new(),
        rows: rows.to_vec(),
    };
    rows.chunk_by(|&a, &b| pressures[a] == pressures[b]).map(block).collect()
}

/// A row that does not fit into the `blocks`, with what is wrong and the cure.
fn fault(blocks: &[Curve]) -> Option<(usize, String, &'static str)> {
    let is_isothermal =
        blocks.iter().all(|block| block.temperatures == blocks[0].temperatures[..1]);
    blocks.iter().find_map(|block| {
        if let Some(index) = block.temperatures.windows(2).position(|pair| pair[0] == pair[1]) {
            let fault =
                format!("{} K is repeated at one pressure", number(block.temperatures[index]));
            let cure =
                "pick the column of pressures with `pressure.column`, or remove one of the rows";
            return Some((block.rows[index + 1], fault, cure));
        }
        (block.rows.len() == 1 && !is_isothermal).then(|| {
            let fault = format!("this is the only row at {} Pa", number(block.pressure));
            (block.rows[0], fault, "give at least two temperatures at each pressure")
        })
    })
}
