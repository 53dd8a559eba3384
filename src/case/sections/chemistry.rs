//! The B′ table of an ablating wall: built from its gases, or read from a file.

use std::sync::Arc;

use crate::case::Result;
use crate::case::document::{Node, Reader, Value, rounded};
use crate::case::material::{Entry, composition};
use crate::chemistry::{BprimeTable, Composition, SpeciesChoice, ThermoData, WallChemistry};
use crate::input::limits::MAX_TEXT_BYTES;

/// The keys of a wall that its table is built from.
pub(super) const KEYS: [&str; 5] =
    ["edge_gas", "pyrolysis_gas", "fractions", "species", "thermo_file"];
/// The keys of `bprime_columns`, in the order that the table wants them.
const COLUMNS: [&str; 5] = ["pressure", "bprime_g", "temperature", "bprime_c", "enthalpy"];

/// The table of a `wall` that is made of `materials`, and sees `pressures` [Pa].
pub(super) fn table(
    reader: &mut Reader<'_>,
    wall: &mut Node,
    materials: &[Arc<Entry>],
    pressures: [f64; 2],
) -> Result<Arc<BprimeTable>> {
    if wall.find("bprime_table").is_some() {
        return table_from_file(reader, wall, pressures);
    }
    wall.forbid("bprime_columns", "without `bprime_table`")?;
    wall.or("edge_gas", "air");
    let edge = composition(reader, wall, "edge_gas")?.unwrap_or_else(Composition::air);
    let pyrolysis = match composition(reader, wall, "pyrolysis_gas")? {
        None => common_gas(wall, materials)?,
        given => given,
    };
    let data = match wall.get("thermo_file") {
        Some(node) => ThermoData::parse(&reader.file(node, MAX_TEXT_BYTES)?.text()?)?,
        None => ThermoData::built_in(),
    };
    let node = wall.or("species", "standard");
    let species = match &node.value {
        Value::List(items) => SpeciesChoice::Named(
            items.iter().map(|item| item.text().map(String::from)).collect::<Result<_>>()?,
        ),
        _ if node.choice(&[("standard", false), ("all", true)])? => SpeciesChoice::All,
        _ => SpeciesChoice::Standard,
    };
    WallChemistry::with_species(edge, pyrolysis, &data, &species)
        .and_then(|chemistry| reader.cache.built_bprime(chemistry, pressures))
        .map_err(|error| node.error(error.to_string()))
}

/// The one gas that comes out of the `materials` along a `wall`, if any does.
fn common_gas(wall: &Node, materials: &[Arc<Entry>]) -> Result<Option<Composition>> {
    let cure = "give the wall's `pyrolysis_gas`, or a `bprime_table`";
    let chars = |entry: &&Arc<Entry>| !entry.material.reactions.is_empty();
    if let Some(entry) = materials.iter().filter(chars).find(|entry| entry.composition.is_none()) {
        let message = format!(
            "`{}` ablates, but the gas of `{}` has no `composition`",
            wall.key, entry.material.name
        );
        return Err(wall.key_error(message).with_cure(cure));
    }
    let mut gases = materials.iter().filter_map(|entry| entry.composition);
    let first = gases.next();
    if gases.any(|other| Some(other) != first) {
        let message = format!("the materials along `{}` give off different gases", wall.key);
        return Err(wall
            .key_error(message)
            .with_cure(format!("give each its own boundary; or {cure}")));
    }
    Ok(first)
}

fn table_from_file(
    reader: &mut Reader<'_>,
    wall: &mut Node,
    pressures: [f64; 2],
) -> Result<Arc<BprimeTable>> {
    // A run's copy of its case has these filled in, and should take a table as the original does.
    for (key, default) in [("edge_gas", "air"), ("fractions", "mole"), ("species", "standard")] {
        if wall.find(key).is_some_and(|entry| entry.text().is_ok_and(|text| text == default)) {
            wall.take(key);
        }
    }
    KEYS.iter()
        .try_for_each(|key| wall.forbid(key, "with a `bprime_table`, which holds the chemistry"))?;
    let mut columns = None;
    if let Some(node) = wall.get("bprime_columns") {
        node.allow(&[&COLUMNS])?;
        for (number, key) in columns.insert([0; 5]).iter_mut().zip(COLUMNS) {
            *number = reader.count(node.require(key)?)?;
        }
    }
    let node = wall.require("bprime_table")?;
    let file = reader.file(node, MAX_TEXT_BYTES)?;
    let table = reader.cache.read_bprime(&file, columns)?;
    let [low, high] = table.range().pressure;
    if low < high && (pressures[0] > high || pressures[1] < low) {
        let [low, high, least, most] = [low, high, pressures[0], pressures[1]].map(rounded);
        let doubt = format!(
            "the B′ table covers {low} to {high} Pa, but the wall is at {least} to {most} Pa"
        );
        reader
            .warn(&node.error(doubt).with_cure("its nearest pressure will serve; check its unit"));
    }
    Ok(table)
}
