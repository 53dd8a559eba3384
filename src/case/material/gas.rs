//! The gas in a material's pores: `[gas]`.

use super::composition::composition;
use super::datum::Datum;
use super::equilibrium_gas;
use super::property::{GAS_ENTHALPY, HEAT_CAPACITY, MOLAR_MASS, VISCOSITY};
use super::section::Section;
use super::tabulated::Order;
use super::values::{Curve, Knots, REFERENCE_TEMPERATURE, Values};
use crate::case::Result;
use crate::case::document::{Node, Reader, number, rounded};
use crate::material::{Gas, GasRow};

/// The temperatures [K] that a gas with constant properties is tabulated between.
const CONSTANT_RANGE: [f64; 2] = [1.0, 1e5];
/// A heat capacity that varies becomes an enthalpy at this many even steps.
const ENTHALPY_STEPS: u32 = 500;

/// Reads the gas, and its elements if they are given.
pub(super) fn read(reader: &mut Reader<'_>, node: &mut Node) -> Result<(Gas, Option<Datum>)> {
    let properties = [MOLAR_MASS, VISCOSITY, GAS_ENTHALPY, HEAT_CAPACITY];
    let others = ["composition", "fractions", "hold_pressure"];
    Section::allow(node, &others, &properties)?;
    let composition = composition(reader, node, "composition")?;
    if node.find("table").is_some() {
        node.or("hold_pressure", false);
    }
    let is_held = node.find("hold_pressure").map_or(Ok(false), Node::flag)?;
    let mut section = Section::new(reader, node, Order::Any)?;
    let (gas, pressures) = match composition.filter(|_| equilibrium_gas::is_meant(section.node)) {
        Some(composition) => {
            let given =
                section.node.find("viscosity").is_some().then(|| section.required(VISCOSITY));
            let given = given.transpose()?;
            let viscosity = |temperature, pressure| Some(given.as_ref()?.at(temperature, pressure));
            (equilibrium_gas::tabulate(composition, viscosity, is_held), Vec::new())
        }
        None => from_properties(&mut section, is_held)?,
    };
    let place = node.key_place.clone();
    Ok((gas, composition.map(|composition| Datum { composition, pressures, place })))
}

/// The gas whose molar mass, viscosity and enthalpy are given, and the pressures [Pa] that they are given at.
fn from_properties(section: &mut Section<'_, '_>, is_held: bool) -> Result<(Gas, Vec<f64>)> {
    let (molar_mass, viscosity) = (section.required(MOLAR_MASS)?, section.required(VISCOSITY)?);
    let reach = [&molar_mass, &viscosity].into_iter().filter_map(Values::reach);
    let reach = reach.reduce(|[a, b], [low, high]| [a.min(low), b.max(high)]);
    let enthalpy = enthalpy(section, reach.unwrap_or(CONSTANT_RANGE))?;

    let all = [&enthalpy, &molar_mass, &viscosity];
    let Knots { pressures, mut temperatures } = Knots::of(&all)?;
    let [low, high] = enthalpy.reach().unwrap_or(CONSTANT_RANGE);
    temperatures.retain(|temperature| (low..=high).contains(temperature));
    let row = |temperature, pressure| GasRow {
        molar_mass: molar_mass.at(temperature, pressure),
        enthalpy: enthalpy.mixed(pressure, |curve| curve.extended(temperature)),
        viscosity: viscosity.at(temperature, pressure),
    };
    let rows: Vec<_> =
        pressures.iter().flat_map(|&p| temperatures.iter().map(move |&t| row(t, p))).collect();
    let gas = Gas::new(&temperatures, &pressures, &rows, is_held);
    all.iter().for_each(|values| warn_if_short(section.reader, values, [low, high]));
    Ok((gas, pressures))
}

/// The enthalpy, as it is given or as the integral of the heat capacity. A constant one is
/// integrated over the `range` [K].
fn enthalpy(section: &mut Section<'_, '_>, range: [f64; 2]) -> Result<Values> {
    if !section.has_table() && section.node.find("enthalpy").is_none_or(Node::is_only_scale) {
        section.node.or("enthalpy", 0.0);
    }
    let given = section.required(GAS_ENTHALPY)?;
    if given.reach().is_none() {
        let heat_capacity = section.required(HEAT_CAPACITY)?;
        return Ok(integral(heat_capacity, &given, range));
    }
    section.node.forbid("heat_capacity", "beside an enthalpy that varies, which gives it")?;
    for curve in &given.curves {
        let falls = |pair: &[f64]| given.scale * pair[1] <= given.scale * pair[0];
        if let Some(index) = curve.values.windows(2).position(falls) {
            let at = number(curve.temperatures[index]);
            let error = given.error(
                curve,
                index + 1,
                format!("the gas's enthalpy does not rise above {at} K"),
            );
            return Err(error.with_cure(if given.is_column() {
                "a heat capacity is positive"
            } else {
                "give the `temperature_range` in which the expression holds"
            }));
        }
    }
    Ok(given)
}

/// The enthalpy of a gas that has the one of `formation` at 298.15 K.
fn integral(heat_capacity: Values, formation: &Values, range: [f64; 2]) -> Values {
    let integrate = |heat: &Curve| {
        let mut temperatures = range.to_vec();
        if let [low, .., high] = heat.temperatures[..] {
            let step = |step| low + (high - low) * f64::from(step) / f64::from(ENTHALPY_STEPS);
            temperatures = (0..ENTHALPY_STEPS).map(step).chain([high]).collect();
        }
        let start = formation.at(REFERENCE_TEMPERATURE, heat.pressure);
        let value =
            |&at: &f64| start + heat_capacity.scale * heat.integral(REFERENCE_TEMPERATURE, at);
        let values = temperatures.iter().map(value).collect();
        let rows = heat.rows.first().map_or(Vec::new(), |&row| vec![row; temperatures.len()]);
        Curve { pressure: heat.pressure, temperatures, values, rows }
    };
    let curves = heat_capacity.curves.iter().map(integrate).collect();
    Values { curves, scale: 1.0, ..heat_capacity }
}

/// A run warns where it leaves the temperatures [K] of the gas, which are its enthalpy's `reach`. So
/// a column that stops short of those is told of here.
fn warn_if_short(reader: &mut Reader<'_>, values: &Values, reach: [f64; 2]) {
    let [low, high] = values.covered();
    if values.is_column() && (low > reach[0] || high < reach[1]) {
        let [low, high] = [low, high].map(rounded);
        let doubt =
            format!("the gas's `{}` is given in full only from {low} to {high} K", values.name);
        let cure = "its end values hold outside that, and an enthalpy keeps its slope";
        reader.warn(&values.error(&values.curves[0], 0, doubt).with_cure(cure));
    }
}
