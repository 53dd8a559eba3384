//! The B′ table of an ablating wall: built from its gases, or read from a file.

use std::sync::Arc;

use super::bprime_file;
use crate::case::Result;
use crate::case::document::{Node, Reader, Value};
use crate::case::material::{Entry, composition};
use crate::chemistry::{BprimeTable, Composition, SpeciesChoice, ThermoData, WallChemistry};
use crate::input::limits::MAX_TEXT_BYTES;

/// The keys of a wall that its table is built from.
pub(super) const KEYS: [&str; 5] =
    ["edge_gas", "pyrolysis_gas", "fractions", "species", "thermo_file"];

/// What an ablating wall is to the gas above it.
pub(super) struct Chemistry {
    pub table: Arc<BprimeTable>,
    /// `None` with a table from a file.
    pub edge_gas: Option<Composition>,
    pub pyrolysis_gas: Option<Composition>,
    pub is_inert: bool,
}

/// The chemistry of a `wall` that is made of `materials`, and sees `pressures` [Pa].
pub(super) fn read(
    reader: &mut Reader<'_>,
    wall: &mut Node,
    materials: &[Arc<Entry>],
    pressures: [f64; 2],
) -> Result<Chemistry> {
    let is_inert = wall.find("inert").map(Node::flag).transpose()?.unwrap_or(false);
    if is_inert {
        // A run's copy of its case has this filled in.
        if wall.find("species").is_some_and(|node| node.text().is_ok_and(|text| text == "standard"))
        {
            wall.take("species");
        }
        for key in ["bprime_table", "species", "thermo_file"] {
            wall.forbid(key, "on an inert wall, whose gas has its own species")?;
        }
    }
    if wall.find("bprime_table").is_some() {
        let table = bprime_file::read(reader, wall, &KEYS, pressures)?;
        return Ok(Chemistry { table, edge_gas: None, pyrolysis_gas: None, is_inert });
    }
    wall.forbid("bprime_columns", "without `bprime_table`")?;
    wall.or("edge_gas", "air");
    let edge = composition(reader, wall, "edge_gas")?.unwrap_or_else(Composition::air);
    let pyrolysis_gas = match composition(reader, wall, "pyrolysis_gas")? {
        None => common_gas(wall, materials)?,
        given => given,
    };
    let table = if is_inert {
        Arc::new(BprimeTable::inert(edge, pyrolysis_gas))
    } else {
        built_table(reader, wall, edge, pyrolysis_gas, pressures)?
    };
    Ok(Chemistry { table, edge_gas: Some(edge), pyrolysis_gas, is_inert })
}

fn built_table(
    reader: &mut Reader<'_>,
    wall: &mut Node,
    edge: Composition,
    pyrolysis: Option<Composition>,
    pressures: [f64; 2],
) -> Result<Arc<BprimeTable>> {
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
