//! One state of a material's solid: `[virgin]`, `[char]` or `[solid]`.

use super::property::{
    ENTHALPY, HEAT_CAPACITY, Property, REFERENCE_TEMPERATURE, Section, TEMPERATURE, Values,
};
use crate::case::Result;
use crate::case::document::measure::{self, DENSITY, FRACTION, PERMEABILITY};
use crate::case::document::{Node, Reader, checked_values, rounded};
use crate::material::{Solid, SolidRow, SolidTable};

const CONDUCTIVITY: Property =
    Property(&["conductivity", "thermal_conductivity", "k"], measure::CONDUCTIVITY);
const CROSS_CONDUCTIVITY: Property =
    Property(&["cross_conductivity", "k_cross"], measure::CONDUCTIVITY);
const EMISSIVITY: Property = Property(&["emissivity", "emittance", "eps"], FRACTION);

/// A table's enthalpy may differ from the integral of its heat capacity by this share of its range.
const ENTHALPY_TOLERANCE: f64 = 0.02;

/// A solid, and whether its emissivity is known.
pub(super) struct State {
    pub solid: Solid,
    pub has_emissivity: bool,
}

/// Reads one state. Where the solid `reacts`, its enthalpy sets the heat of pyrolysis and has no default.
pub(super) fn read(reader: &mut Reader<'_>, node: &mut Node, reacts: bool) -> Result<State> {
    let properties =
        [HEAT_CAPACITY, CONDUCTIVITY, CROSS_CONDUCTIVITY, EMISSIVITY, ENTHALPY, TEMPERATURE];
    let constants = ["density", "porosity", "permeability", "cross_permeability", "table"];
    node.allow(&[&constants, &properties.map(|property| property.0[0])])?;
    let density = reader.required(node, "density", DENSITY)?;
    let (porosity, permeability) = pores(reader, node, reacts)?;

    let mut section = Section::new(reader, node)?;
    let temperatures = temperatures(&mut section)?;
    let heat_capacity = section.required(HEAT_CAPACITY)?;
    let conductivity = section.required(CONDUCTIVITY)?;
    let cross = section.optional(CROSS_CONDUCTIVITY)?;
    let cross_scale = match section.node.find("cross_conductivity").filter(|_| cross.is_none()) {
        Some(entry) => section.reader.optional(entry, "scale", measure::POSITIVE)?.unwrap_or(1.0),
        None => 1.0,
    };
    let emissivity = section.optional(EMISSIVITY)?;
    let enthalpy = match section.optional(ENTHALPY)? {
        None if reacts => return Err(section.missing(ENTHALPY)),
        enthalpy => enthalpy.unwrap_or(Values::constant(0.0)),
    };
    let rows = temperatures.iter().enumerate().map(|(row, &temperature)| SolidRow {
        temperature,
        heat_capacity: heat_capacity.at(row),
        conductivity: [
            conductivity.at(row),
            cross_scale * cross.as_ref().unwrap_or(&conductivity).at(row),
        ],
        emissivity: emissivity.as_ref().map_or(0.0, |emissivity| emissivity.at(row)),
    });

    let distance = |row: &usize| (temperatures[*row] - REFERENCE_TEMPERATURE).abs();
    let nearest =
        (0..temperatures.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    let reference =
        if enthalpy.column.is_some() { temperatures[nearest] } else { REFERENCE_TEMPERATURE };
    compare_enthalpy(&mut section, &temperatures, &heat_capacity, &enthalpy, nearest);
    let reference_enthalpy = [reference, enthalpy.at(nearest)];
    let temperature_range = match temperatures[..] {
        [first, .., last] => [first, last],
        _ => [0.0, f64::INFINITY],
    };
    let tables = vec![SolidTable { pressure: 0.0, rows: rows.collect() }];
    let solid = Solid {
        density,
        porosity,
        permeability,
        tortuosity: 1.0,
        tables,
        temperature_range,
        reference_enthalpy,
    };
    Ok(State { solid, has_emissivity: emissivity.is_some() })
}

/// The porosity, and the permeability [m²] along the material's two directions.
fn pores(reader: &mut Reader<'_>, node: &mut Node, reacts: bool) -> Result<(f64, [f64; 2])> {
    let entry = if reacts { node.require("porosity")? } else { node.or("porosity", 0.0) };
    let porosity = reader.number(entry, FRACTION)?;
    if porosity == 1.0 {
        return Err(entry.error("`porosity` must be below 1, or there is no solid"));
    }
    if porosity == 0.0 {
        if reacts {
            return Err(entry.error("`porosity` must be above 0, for the pyrolysis gas to leave"));
        }
        node.forbid("permeability", "without `porosity`")?;
        node.forbid("cross_permeability", "without `porosity`")?;
        return Ok((0.0, [0.0; 2]));
    }
    let permeability = reader.required(node, "permeability", PERMEABILITY)?;
    // The default is not filled in, so that it still follows `permeability` in a copy of the case.
    let cross = match node.find("cross_permeability") {
        Some(entry) if entry.is_only_scale() => {
            permeability * reader.number(&entry.entries()[0], measure::POSITIVE)?
        }
        Some(entry) => reader.number(entry, PERMEABILITY)?,
        None => permeability,
    };
    Ok((porosity, [permeability, cross]))
}

/// The ascending temperatures [K] of the table's rows; one, if there is no table.
fn temperatures(section: &mut Section<'_, '_>) -> Result<Vec<f64>> {
    if section.table.is_none() {
        section.node.forbid("temperature", "without a `table`")?;
    }
    section.node.find("temperature").map_or(Ok(()), |entry| entry.allow(&[&["column"]]))?;
    let column = section.column(TEMPERATURE)?;
    let Some(table) = &mut section.table else { return Ok(vec![REFERENCE_TEMPERATURE]) };
    let Some(column) = column else { return Err(section.missing(TEMPERATURE)) };
    table.axis(column)?;
    let temperatures = checked_values(table, column, "temperature", TEMPERATURE.1)?;
    if !column.has_unit() && (15.0..=30.0).contains(&temperatures[0]) {
        let doubt = format!("`temperature` is in K, but {} looks like °C", temperatures[0]);
        section
            .reader
            .warn(&table.error(0, column, doubt).with_cure("give the column's unit in its header"));
    }
    Ok(temperatures)
}

/// Warns where the table's enthalpy is not the integral of its heat capacity from the row `start`.
fn compare_enthalpy(
    section: &mut Section<'_, '_>,
    temperatures: &[f64],
    heat_capacity: &Values,
    enthalpy: &Values,
    start: usize,
) {
    let (Some(table), Some(column), Some(_)) =
        (&section.table, enthalpy.column, heat_capacity.column)
    else {
        return;
    };
    let mut heat = vec![0.0];
    for row in 1..temperatures.len() {
        let mean = 0.5 * (heat_capacity.unscaled_at(row - 1) + heat_capacity.unscaled_at(row));
        heat.push(heat[row - 1] + mean * (temperatures[row] - temperatures[row - 1]));
    }
    let integral = |row: usize| enthalpy.unscaled_at(start) + heat[row] - heat[start];
    let allowed = ENTHALPY_TOLERANCE * heat[heat.len() - 1];
    if let Some(row) =
        (0..heat.len()).find(|&row| (enthalpy.unscaled_at(row) - integral(row)).abs() > allowed)
    {
        let [given, integral, at] =
            [enthalpy.unscaled_at(row), integral(row), temperatures[row]].map(rounded);
        let doubt = format!(
            "the enthalpy at {at} K is {given} J/kg, but the heat capacity integrates to {integral}"
        );
        section
            .reader
            .warn(&table.error(row, column, doubt).with_cure("the run uses the integral"));
    }
}
