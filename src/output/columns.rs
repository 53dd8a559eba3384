//! The quantities of a wall point and of a probe, by the names that they have in every file.

use serde::Serializer;

use crate::solver::{ProbeState, WallPoint};

/// One quantity. A VTK array has its name alone; a CSV column and a JSON key add the unit.
pub(super) struct Column<T = WallPoint> {
    pub name: &'static str,
    unit: &'static str,
    pub value: fn(&T) -> f64,
}

impl<T> Column<T> {
    const fn new(name: &'static str, unit: &'static str, value: fn(&T) -> f64) -> Self {
        Self { name, unit, value }
    }

    pub fn header(&self) -> String {
        if self.unit.is_empty() {
            self.name.to_owned()
        } else {
            format!("{}_{}", self.name, self.unit)
        }
    }
}

/// How many of [`WALL`] are the position, which needs all 64 bits.
pub(super) const POSITION: usize = 2;

pub(super) const WALL: [Column; 23] = [
    Column::new("x", "m", |point| point.position[0]),
    Column::new("y", "m", |point| point.position[1]),
    Column::new("temperature", "K", |point| point.temperature),
    Column::new("pressure", "Pa", |point| point.pressure),
    Column::new("bprime_g", "", |point| point.bprime_g),
    Column::new("bprime_c", "", |point| point.bprime_c),
    Column::new("bprime_fl", "", |point| point.bprime_fl),
    Column::new("gas_velocity", "m_s", |point| point.gas_velocity),
    Column::new("gas_flux", "kg_m2s", |point| point.gas_flux),
    Column::new("char_flux", "kg_m2s", |point| point.char_flux),
    Column::new("recession_rate", "m_s", |point| point.recession_rate),
    Column::new("recession", "m", |point| point.recession),
    Column::new("convection", "W_m2", |point| point.convection),
    Column::new("advection", "W_m2", |point| point.advection),
    Column::new("gas_enthalpy", "W_m2", |point| point.gas_enthalpy),
    Column::new("char_enthalpy", "W_m2", |point| point.char_enthalpy),
    Column::new("reradiation", "W_m2", |point| point.reradiation),
    Column::new("absorbed_radiation", "W_m2", |point| point.absorbed_radiation),
    Column::new("conduction", "W_m2", |point| point.conduction),
    Column::new("inflow_conversion", "W_m2", |point| point.inflow_conversion),
    Column::new("film_coefficient", "kg_m2s", |point| point.film_coefficient),
    Column::new("blowing_correction", "", |point| point.blowing_correction),
    Column::new("arc_length", "m", |point| point.arc_length),
];

/// What a probe reads besides its temperature.
pub(super) const PROBE: [Column<ProbeState>; 2] = [
    Column::new("density", "kg_m3", |state| state.density),
    Column::new("pressure", "Pa", |state| state.pressure),
];

/// Serialises a wall point under the names of its CSV columns.
pub(super) fn serialize<S: Serializer>(
    point: &Option<WallPoint>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match point {
        Some(point) => serializer
            .collect_map(WALL.iter().map(|column| (column.header(), (column.value)(point)))),
        None => serializer.serialize_none(),
    }
}
