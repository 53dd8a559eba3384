//! The gas in a material's pores: `[gas]`.

use super::composition::composition;
use super::equilibrium_gas;
use super::property::{
    ENTHALPY, HEAT_CAPACITY, Property, REFERENCE_TEMPERATURE, Section, TEMPERATURE, Values,
};
use crate::case::Result;
use crate::case::document::measure;
use crate::case::document::{Node, Reader, number, rounded};
use crate::chemistry::{Composition, WallChemistry};
use crate::material::{Gas, GasRow};

const PRESSURE: Property = Property(&["pressure", "p"], measure::PRESSURE);
const MOLAR_MASS: Property =
    Property(&["molar_mass", "molecular_weight", "M", "MW"], measure::MOLAR_MASS);
const VISCOSITY: Property = Property(&["viscosity", "mu"], measure::VISCOSITY);

/// The temperatures [K] that a gas with constant properties is tabulated between.
const CONSTANT_RANGE: [f64; 2] = [1.0, 1e5];
/// Where a gas table is compared with the chemistry [K]: hot enough that any source has equilibrium.
const DATUM_TEMPERATURE: f64 = 1500.0;
/// Sets of species differ by less, and a datum of 0 K or a missing heat of formation by more [J/kg].
const DATUM_TOLERANCE: f64 = 3e5;

/// Reads the gas, and its elements if they are given.
pub(super) fn read(reader: &mut Reader<'_>, node: &mut Node) -> Result<(Gas, Option<Composition>)> {
    let properties = [MOLAR_MASS, VISCOSITY, ENTHALPY, HEAT_CAPACITY, TEMPERATURE, PRESSURE];
    let others = ["composition", "fractions", "table", "hold_pressure"];
    node.allow(&[&others, &properties.map(|property| property.0[0])])?;
    let composition = composition(reader, node, "composition")?;
    if let Some(gas) = composition.filter(|_| equilibrium_gas::is_meant(node)) {
        let viscosity = reader.optional(node, "viscosity", VISCOSITY.1)?;
        let is_held = node.find("hold_pressure").map_or(Ok(false), Node::flag)?;
        return Ok((equilibrium_gas::tabulate(gas, |_, _| viscosity, is_held), composition));
    }
    let mut section = Section::new(reader, node)?;
    let gas =
        if section.table.is_some() { tabulated(&mut section)? } else { constant(&mut section)? };
    if let Some(doubt) = composition.and_then(|composition| datum_doubt(&gas, composition)) {
        let cure = "enthalpies are in J/kg and include formation, from the elements at 298 K";
        reader.warn(&node.key_error(doubt).with_cure(cure));
    }
    Ok((gas, composition))
}

/// An ideal gas with a constant heat capacity.
fn constant(section: &mut Section<'_, '_>) -> Result<Gas> {
    for key in ["temperature", "pressure", "hold_pressure"] {
        section.node.forbid(key, "without a `table`")?;
    }
    let molar_mass = section.required(MOLAR_MASS)?.at(0);
    let viscosity = section.required(VISCOSITY)?.at(0);
    let heat_capacity = section.required(HEAT_CAPACITY)?.at(0);
    let formation = section.reader.number(section.node.or("enthalpy", 0.0), ENTHALPY.1)?;
    let enthalpy =
        |temperature: f64| formation + heat_capacity * (temperature - REFERENCE_TEMPERATURE);
    let rows = CONSTANT_RANGE.map(|at| GasRow { molar_mass, enthalpy: enthalpy(at), viscosity });
    Ok(Gas::new(&CONSTANT_RANGE, &[1e5], &rows, true))
}

/// A table with the same temperatures at each of its pressures, and its rows in any order.
fn tabulated(section: &mut Section<'_, '_>) -> Result<Gas> {
    section.node.forbid("heat_capacity", "with a `table`, whose enthalpy gives it")?;
    let held = section.node.or("hold_pressure", false).flag()?;
    let temperature = section.required(TEMPERATURE)?;
    let pressure = section.optional(PRESSURE)?.unwrap_or(Values::constant(1e5));
    let (molar_mass, viscosity) = (section.required(MOLAR_MASS)?, section.required(VISCOSITY)?);
    let enthalpy = section.required(ENTHALPY)?;
    let (Some(table), Some(column), Some(enthalpy_column)) =
        (&section.table, temperature.column, enthalpy.column)
    else {
        let error = section
            .node
            .key_error("with a `table`, the gas's temperature and enthalpy must be columns");
        return Err(error.with_cure("for a constant heat capacity, give no table"));
    };

    let point = |row: usize| (pressure.at(row), temperature.at(row));
    let mut order: Vec<usize> = (0..table.row_count()).collect();
    order.sort_by(|&a, &b| {
        point(a).0.total_cmp(&point(b).0).then(point(a).1.total_cmp(&point(b).1))
    });
    if let Some(pair) = order.windows(2).find(|pair| point(pair[0]) == point(pair[1])) {
        let error = table.error(
            pair[1],
            column,
            format!("{} K is repeated at one pressure", number(point(pair[1]).1)),
        );
        return Err(
            error.with_cure("remove one of the two rows, or name the column of pressures `p`")
        );
    }
    let levels: Vec<&[usize]> = order.chunk_by(|&a, &b| point(a).0 == point(b).0).collect();
    let temperatures: Vec<f64> = levels[0].iter().map(|&row| point(row).1).collect();
    for level in &levels {
        if !level.iter().map(|&row| point(row).1).eq(temperatures.iter().copied()) {
            let [this, first] = [level[0], levels[0][0]].map(|row| number(point(row).0));
            let message = format!("the temperatures at {this} Pa are not those at {first} Pa");
            return Err(table
                .error(level[0], column, message)
                .with_cure("give a row for each pair of the two"));
        }
        if level.len() < 2 {
            return Err(table.error(
                level[0],
                column,
                "the gas table needs at least two temperatures",
            ));
        }
        if let Some(pair) =
            level.windows(2).find(|pair| enthalpy.at(pair[1]) <= enthalpy.at(pair[0]))
        {
            let message =
                format!("the gas's enthalpy does not rise above {} K", number(point(pair[0]).1));
            return Err(table
                .error(pair[1], enthalpy_column, message)
                .with_cure("a heat capacity is positive"));
        }
    }
    let pressures: Vec<f64> = levels.iter().map(|level| point(level[0]).0).collect();
    let row = |&row: &usize| GasRow {
        molar_mass: molar_mass.at(row),
        enthalpy: enthalpy.at(row),
        viscosity: viscosity.at(row),
    };
    Ok(Gas::new(&temperatures, &pressures, &order.iter().map(row).collect::<Vec<_>>(), held))
}

/// Says so if the gas's enthalpy is not that of its `composition` in equilibrium. The wall's energy
/// balance takes their difference, so an offset would act as a source of heat.
fn datum_doubt(gas: &Gas, composition: Composition) -> Option<String> {
    let [low, high] = gas.temperature_range();
    let (temperature, pressure) = (DATUM_TEMPERATURE.clamp(low, high), gas.pressure_range()[1]);
    let chemistry = WallChemistry::new(Composition::air(), Some(composition));
    let expected = chemistry.pyrolysis_enthalpy(pressure, temperature)?;
    let given = gas.row_at(temperature, pressure).enthalpy;
    ((given - expected).abs() > DATUM_TOLERANCE).then(|| {
        let [at, given, expected] = [temperature, given, expected].map(rounded);
        format!("the gas's enthalpy at {at} K is {given} J/kg, but on the chemistry's datum its composition has {expected}")
    })
}
