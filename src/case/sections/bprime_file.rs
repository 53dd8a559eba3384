//! An ablating wall's `bprime_table`, and its `bprime_columns`.

use std::sync::Arc;

use crate::case::Result;
use crate::case::document::{COLUMN_KEYS, Node, Reader, rounded};
use crate::chemistry::{BPRIME_COLUMNS, BprimeTable, TableRange};
use crate::input::{Column, Table};

/// The table of a `wall` that sees `pressures` [Pa]. The `chemistry_keys`, which would build one,
/// have no place beside it.
pub(super) fn read(
    reader: &mut Reader<'_>,
    wall: &mut Node,
    chemistry_keys: &[&str],
    pressures: [f64; 2],
) -> Result<Arc<BprimeTable>> {
    // A run's copy of its case has these filled in, and should take a table as the original does.
    for (key, default) in [("edge_gas", "air"), ("fractions", "mole"), ("species", "standard")] {
        if wall.find(key).is_some_and(|entry| entry.text().is_ok_and(|text| text == default)) {
            wall.take(key);
        }
    }
    (chemistry_keys.iter())
        .try_for_each(|key| wall.forbid(key, "with a `bprime_table`, which holds the chemistry"))?;
    let rows = reader.table(wall.require("bprime_table")?)?;
    let columns = wall.find("bprime_columns").map(|picks| columns(reader, &rows, picks));
    let columns = columns.transpose()?.unwrap_or_default();
    let node = &*wall.require("bprime_table")?;
    let part = node.entries().iter().chain([node]);
    let part: Vec<_> = part.map(|one| (&one.key, one.text().ok(), one.plain_number())).collect();
    let table = reader.cache.read_bprime(&rows, &format!("{part:?}"), columns)?;

    let covered = table.range().pressure;
    if covered == TableRange::ALL_PRESSURES {
        let note =
            node.error("the B′ table has no column of pressures, so it serves at every pressure");
        reader.warn(&note.with_cure("if it has one, pick it with `bprime_columns.pressure`"));
    } else if covered[0] < covered[1] && (pressures[0] > covered[1] || pressures[1] < covered[0]) {
        let ([low, high], [least, most]) = (covered.map(rounded), pressures.map(rounded));
        let doubt = node.error(format!(
            "the B′ table covers {low} to {high} Pa, but the wall is at {least} to {most} Pa"
        ));
        reader.warn(&doubt.with_cure(
            "its nearest pressure will serve; check its unit, which `bprime_columns.pressure.unit` sets",
        ));
    }
    Ok(table)
}

/// The columns that `picks` gives: each as a name or a number, or as `{ column, unit }`.
fn columns(reader: &mut Reader<'_>, table: &Table, picks: &Node) -> Result<[Option<Column>; 5]> {
    picks.allow(&[&BPRIME_COLUMNS.map(|column| column.key)])?;
    let mut columns = [None; 5];
    for (column, kind) in columns.iter_mut().zip(&BPRIME_COLUMNS) {
        let Some(pick) = picks.find(kind.key) else { continue };
        *column = if pick.is_table() {
            pick.allow(&[COLUMN_KEYS])?;
            reader.find_column(table, Some(pick), kind.names, kind.quantity)?
        } else {
            Some(reader.column(table, pick, kind.quantity)?)
        };
    }
    Ok(columns)
}
