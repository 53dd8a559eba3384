//! One state of a material's solid: `[virgin]`, `[char]` or `[solid]`.

use super::property::{CONDUCTIVITY, CROSS_CONDUCTIVITY, EMISSIVITY, ENTHALPY, HEAT_CAPACITY};
use super::section::Section;
use super::tabulated::Order;
use super::values::{Curve, Knots, REFERENCE_PRESSURE, REFERENCE_TEMPERATURE, Values};
use crate::case::Result;
use crate::case::document::measure::{self, DENSITY, FRACTION, NUMBER, PERMEABILITY};
use crate::case::document::{Node, Reader, rounded};
use crate::input::InputError;
use crate::material::{Solid, SolidRow, SolidTable};

/// A table's enthalpy may differ from the integral of its heat capacity by this share of its range.
const ENTHALPY_TOLERANCE: f64 = 0.02;

/// A solid, and whether its emissivity is known.
pub(super) struct State {
    pub solid: Solid,
    pub has_emissivity: bool,
}

/// Reads one state. Where the solid `reacts`, its enthalpy sets the heat of pyrolysis and has no default.
pub(super) fn read(reader: &mut Reader<'_>, node: &mut Node, reacts: bool) -> Result<State> {
    let properties = [HEAT_CAPACITY, CONDUCTIVITY, CROSS_CONDUCTIVITY, EMISSIVITY, ENTHALPY];
    let constants = ["density", "porosity", "permeability", "cross_permeability", "tortuosity"];
    Section::allow(node, &constants, &properties)?;
    let density = reader.required(node, "density", DENSITY)?;
    let (porosity, permeability) = pores(reader, node, reacts)?;
    let tortuosity = reader.optional(node, "tortuosity", NUMBER.from(1.0).to(1e3))?.unwrap_or(1.0);

    let mut section = Section::new(reader, node, Order::Sorted)?;
    let heat_capacity = section.required(HEAT_CAPACITY)?;
    let conductivity = section.required(CONDUCTIVITY)?;
    let cross = section.optional(CROSS_CONDUCTIVITY)?;
    let cross_scale = match section.node.find("cross_conductivity").filter(|_| cross.is_none()) {
        Some(entry) => section.reader.optional(entry, "scale", measure::POSITIVE)?.unwrap_or(1.0),
        None => 1.0,
    };
    let cross = cross.as_ref().unwrap_or(&conductivity);
    let emissivity = section.optional(EMISSIVITY)?;
    let enthalpy =
        if reacts { Some(section.required(ENTHALPY)?) } else { section.optional(ENTHALPY)? };
    if let Some(doubt) = enthalpy.as_ref().and_then(|given| enthalpy_doubt(given, &heat_capacity)) {
        reader.warn(&doubt);
    }

    let all: Vec<_> =
        [&heat_capacity, &conductivity, cross].into_iter().chain(&emissivity).collect();
    let Knots { pressures, temperatures } = Knots::of(&all)?;
    let table = |&pressure: &f64| {
        let row = |&temperature: &f64| {
            let at = |values: &Values| values.at(temperature, pressure);
            SolidRow {
                temperature,
                heat_capacity: at(&heat_capacity),
                conductivity: [at(&conductivity), cross_scale * at(cross)],
                emissivity: emissivity.as_ref().map_or(0.0, at),
            }
        };
        SolidTable { pressure, rows: temperatures.iter().map(row).collect() }
    };
    let covered = all.iter().map(|values| values.covered());
    let solid = Solid {
        density,
        porosity,
        permeability,
        tortuosity,
        tables: pressures.iter().map(table).collect(),
        temperature_range: covered
            .fold([0.0, f64::INFINITY], |[a, b], [c, d]| [a.max(c), b.min(d)]),
        reference_enthalpy: enthalpy.as_ref().map_or([REFERENCE_TEMPERATURE, 0.0], reference),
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
        for key in ["permeability", "cross_permeability", "tortuosity"] {
            node.forbid(key, "without `porosity`")?;
        }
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

/// The temperature [K] and the enthalpy [J/kg] that the heat capacity is integrated from: those of
/// the table's row nearest to 298.15 K, or else those at that temperature.
fn reference(enthalpy: &Values) -> [f64; 2] {
    let curve = enthalpy.nearest_curve(REFERENCE_PRESSURE);
    let temperature =
        if enthalpy.is_column() { nearest_temperature(curve) } else { REFERENCE_TEMPERATURE };
    [temperature, enthalpy.at(temperature, curve.pressure)]
}

fn nearest_temperature(curve: &Curve) -> f64 {
    let distance = |temperature: &f64| (temperature - REFERENCE_TEMPERATURE).abs();
    let nearest = curve.temperatures.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    nearest.copied().unwrap_or(REFERENCE_TEMPERATURE)
}

/// Says where an enthalpy that varies is not the integral of a heat capacity that does, factors aside.
fn enthalpy_doubt(enthalpy: &Values, heat_capacity: &Values) -> Option<InputError> {
    enthalpy.reach().and(heat_capacity.reach())?;
    let curve = enthalpy.nearest_curve(REFERENCE_PRESSURE);
    let heat = heat_capacity.nearest_curve(curve.pressure);
    let ([low, high], start) = (curve.ends(), nearest_temperature(curve));
    let allowed = ENTHALPY_TOLERANCE * heat.integral(low, high);
    let mut integral = [start, curve.at(start)];
    for (index, (&temperature, &given)) in curve.temperatures.iter().zip(&curve.values).enumerate()
    {
        integral = [temperature, integral[1] + heat.integral(integral[0], temperature)];
        if (given - integral[1]).abs() > allowed {
            let [given, integral, at] = [given, integral[1], temperature].map(rounded);
            let doubt = format!(
                "the enthalpy at {at} K is {given} J/kg, but the heat capacity integrates to {integral}"
            );
            return Some(
                enthalpy.error(curve, index, doubt).with_cure("the run uses the integral"),
            );
        }
    }
    None
}
