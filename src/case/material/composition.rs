//! The composition of a gas, in a material or at a wall.

use crate::case::Result;
use crate::case::document::measure::NUMBER;
use crate::case::document::{Node, Reader, Value};
use crate::chemistry::{Basis, Composition};

/// The gas under `key` in `table`, whose `fractions` says whether it is by mole or by mass.
pub(crate) fn composition(
    reader: &mut Reader<'_>,
    table: &mut Node,
    key: &str,
) -> Result<Option<Composition>> {
    let basis =
        table.or("fractions", "mole").choice(&[("mole", Basis::Mole), ("mass", Basis::Mass)])?;
    let Some(node) = table.find(key) else { return Ok(None) };
    let composition = match &node.value {
        Value::Text(text) => Composition::parse(text, basis),
        Value::Table(entries) => {
            let fractions =
                entries.iter().map(|entry| Ok((entry.key.as_str(), reader.number(entry, NUMBER)?)));
            Composition::new(fractions.collect::<Result<Vec<_>>>()?, basis)
        }
        _ => return Err(node.mistyped("a gas such as \"air\" or { CO2 = 0.97, N2 = 0.03 }")),
    };
    composition.map(Some).map_err(|error| node.error(error.to_string()))
}
