//! The tables that a case names, and their columns.

use std::collections::HashSet;

use super::measure::Measure;
use super::node::{Node, Value};
use super::reader::Reader;
use crate::case::Result;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::{Choice, Column, ColumnUse, Part, Quantity, Reading, Source, Table};

/// The keys that choose a part of a file.
pub(crate) const PART_KEYS: &[&str] = &["sheet", "range", "zone"];
/// The keys that choose a column and give its unit.
pub(crate) const COLUMN_KEYS: &[&str] = &["column", "unit"];

impl Reader<'_> {
    /// The table at `node`: the path of a file, the lines of the table themselves, or `{ file, sheet, range, zone }`.
    pub fn table(&mut self, node: &mut Node) -> Result<Table> {
        self.open(node, Part::default())
    }

    /// As [`Reader::table`], for the table under `key` in a `section` that may have the [`PART_KEYS`] beside it.
    pub fn table_of(&mut self, section: &mut Node, key: &str) -> Result<Table> {
        let part = self.part(section, Part::default())?;
        self.open(section.require(key)?, part)
    }

    /// As [`Reader::table_of`], for a matrix.
    pub fn matrix_of(&mut self, section: &mut Node, key: &str) -> Result<Table> {
        let part = self.part(section, Part { is_matrix: true, ..Part::default() })?;
        self.open(section.require(key)?, part)
    }

    fn open(&mut self, node: &mut Node, part: Part) -> Result<Table> {
        if node.is_table() {
            node.allow(&[&["file"], PART_KEYS])?;
            let part = self.part(node, part)?;
            return self.open(node.require("file")?, part);
        }
        let (name, bytes) = match node.text().ok().filter(|text| text.trim().contains('\n')) {
            Some(lines) => {
                // Empty lines in front give each row the line number that it has in the TOML file.
                let Source { name, text } = &node.place.origin.source;
                let end = text[..node.place.span.end].matches('\n').count();
                let padding = "\n".repeat(end.saturating_sub(lines.matches('\n').count()));
                (name.clone(), (padding + lines).into_bytes().into())
            }
            None => {
                let file = self.file(node, MAX_TEXT_BYTES)?;
                (file.path.display().to_string(), file.bytes)
            }
        };
        let table = self.cache.table(name, bytes, part)?;
        self.tables.push(table.clone());
        Ok(table)
    }

    /// `part`, with what the [`PART_KEYS`] of `node` say.
    fn part(&mut self, node: &Node, mut part: Part) -> Result<Part> {
        let mut choice = |node: &Node| match &node.value {
            Value::Text(name) => Ok(Choice::Name(name.clone())),
            Value::Number(_) => self.count(node).map(Choice::Number),
            _ => Err(node.mistyped("a name or a number")),
        };
        if let Some(sheet) = node.find("sheet") {
            part.sheet = Some(choice(sheet)?);
        }
        if let Some(range) = node.find("range") {
            part.range = Some(range.text()?.into());
        }
        match node.find("zone") {
            Some(Node { value: Value::List(zones), .. }) => {
                part.zones = zones.iter().map(choice).collect::<Result<_>>()?
            }
            Some(zone) => part.zones = vec![choice(zone)?],
            None => {}
        }
        Ok(part)
    }

    /// The column that `node` gives: by name, by number, or as `{ column, unit }`.
    pub fn column(&mut self, table: &Table, node: &Node, quantity: Quantity) -> Result<Column> {
        if !node.is_table() {
            return self.named_column(table, node, quantity.into());
        }
        node.allow(&[COLUMN_KEYS])?;
        let unit = self.unit(node.find("unit"), quantity)?;
        let reading = Reading { unit: unit.as_ref(), ..quantity.into() };
        match node.find("column") {
            Some(name) => self.named_column(table, name, reading),
            None => table.column(&[&node.key], reading),
        }
    }

    /// The column whose name or number is at `node`.
    pub fn named_column(
        &mut self,
        table: &Table,
        node: &Node,
        reading: Reading<'_>,
    ) -> Result<Column> {
        match &node.value {
            Value::Text(name) => table.column(&[name], reading),
            Value::Number(_) => table.numbered(self.count(node)?, reading),
            _ => Err(node.mistyped("the name or the number of a column")),
        }
    }

    /// The column that the [`COLUMN_KEYS`] of `entry` give, or else the one with one of `names`, if there is one.
    pub fn find_column(
        &mut self,
        table: &Table,
        entry: Option<&Node>,
        names: &[&str],
        quantity: Quantity,
    ) -> Result<Option<Column>> {
        let [column, unit] = ["column", "unit"].map(|key| entry?.find(key));
        self.select_column(table, column, unit, names, quantity)
    }

    /// As [`Reader::find_column`], with the two keys wherever they stand.
    pub fn select_column(
        &mut self,
        table: &Table,
        column: Option<&Node>,
        unit: Option<&Node>,
        names: &[&str],
        quantity: Quantity,
    ) -> Result<Option<Column>> {
        let unit = self.unit(unit, quantity)?;
        let reading = Reading { unit: unit.as_ref(), ..quantity.into() };
        match column {
            Some(column) => self.named_column(table, column, reading).map(Some),
            None => table.find(names, reading),
        }
    }

    /// How each column of every table was understood. It warns of those whose unit is in doubt.
    pub fn column_uses(&mut self) -> Vec<ColumnUse> {
        let mut seen = HashSet::new();
        let mut uses: Vec<_> = self.tables.iter().flat_map(Table::uses).collect();
        uses.retain(|used| {
            seen.insert((
                used.file.clone(),
                used.name.clone(),
                used.unit.clone(),
                used.range.map(f64::to_bits),
            ))
        });
        uses.iter().filter_map(|used| used.doubt.as_ref()).for_each(|doubt| self.warn(doubt));
        uses
    }
}

/// The values in `column`, each of which must be possible for `name`.
pub(crate) fn checked_values(
    table: &Table,
    column: Column,
    name: &str,
    measure: Measure,
) -> Result<Vec<f64>> {
    let values = table.values(column)?;
    match values
        .iter()
        .enumerate()
        .find_map(|(row, &value)| Some((row, measure.fault(name, value)?)))
    {
        Some((row, fault)) => {
            let cure = if column.has_unit() {
                "check `column`; or correct the value"
            } else {
                "check `column`, and give its `unit` if that is not SI; or correct the value"
            };
            Err(table.error(row, column, fault).with_cure(cure))
        }
        None => Ok(values),
    }
}
