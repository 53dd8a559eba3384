//! The tables that a case names, and their columns.

use super::measure::Measure;
use super::node::{Node, Value};
use super::reader::Reader;
use crate::case::Result;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::{Column, Quantity, Source, Table};

impl Reader<'_> {
    /// The table at `node`: the path of a file, or the lines of the table themselves.
    pub fn table(&mut self, node: &mut Node) -> Result<Table> {
        let Some(lines) = node.text().ok().filter(|text| text.trim().contains('\n')) else {
            return self.cache.table(self.file(node, MAX_TEXT_BYTES)?.text()?);
        };
        // Empty lines in front give each row the line number that it has in the TOML file.
        let Source { name, text } = &node.place.origin.source;
        let end = text[..node.place.span.end].matches('\n').count();
        let padding = "\n".repeat(end.saturating_sub(lines.matches('\n').count()));
        self.cache.table(Source { name: name.clone(), text: padding + lines })
    }

    /// The column that `node` gives by name or by number.
    pub fn column(&mut self, table: &Table, node: &Node, quantity: Quantity) -> Result<Column> {
        match &node.value {
            Value::Text(name) => table.column(&[name], quantity),
            Value::Number(_) => table.numbered(self.count(node)?, quantity),
            _ => Err(node.mistyped("the name or the number of a column")),
        }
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
        Some((row, fault)) => Err(table.error(row, column, fault)),
        None => Ok(values),
    }
}
