//! The solid's properties in one state, virgin or char.

/// The solid in one state, virgin or char.
///
/// Pairs of conductivities and permeabilities are along the material's first and second direction.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    /// Mass of solid per volume of material [kg/m³].
    pub density: f64,
    pub porosity: f64,
    /// [m²]
    pub permeability: [f64; 2],
    /// How much longer than a straight line the way through the pores is, as diffusion feels it.
    pub tortuosity: f64,
    /// At least one, in ascending pressure. Properties are linear in ln p between them, and the end
    /// tables hold beyond them.
    pub tables: Vec<SolidTable>,
    /// The temperatures that the data of all its properties cover [K].
    pub temperature_range: [f64; 2],
    /// One temperature [K] and the enthalpy there [J/kg], formation included.
    pub reference_enthalpy: [f64; 2],
}

/// The solid's properties at one pressure.
#[derive(Clone, Debug)]
pub(crate) struct SolidTable {
    /// [Pa] It has no meaning in a solid's only table.
    pub pressure: f64,
    /// At least one row, in ascending temperature. The end rows hold outside the table.
    pub rows: Vec<SolidRow>,
}

/// The solid's properties at one temperature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SolidRow {
    /// [K]
    pub temperature: f64,
    /// [J/kg K]
    pub heat_capacity: f64,
    /// [W/m K]
    pub conductivity: [f64; 2],
    pub emissivity: f64,
}

impl Solid {
    /// The enthalpy [J/kg] at the lowest pressure.
    pub fn enthalpy(&self, temperature: f64) -> f64 {
        self.tables[0].enthalpy(self.reference_enthalpy, temperature)
    }
}

impl SolidTable {
    /// The properties at `temperature`, linear between rows.
    pub(super) fn row_at(&self, temperature: f64) -> SolidRow {
        let above = self.rows.partition_point(|row| row.temperature <= temperature);
        let low = self.rows[above.saturating_sub(1)];
        let high = self.rows[above.min(self.rows.len() - 1)];
        let span = high.temperature - low.temperature;
        let share = if span > 0.0 { (temperature - low.temperature) / span } else { 0.0 };
        let between = |low: f64, high: f64| low + share * (high - low);
        SolidRow {
            temperature,
            heat_capacity: between(low.heat_capacity, high.heat_capacity),
            conductivity: [0, 1].map(|i| between(low.conductivity[i], high.conductivity[i])),
            emissivity: between(low.emissivity, high.emissivity),
        }
    }

    /// ∫ c_p dT [J/kg] from `from` to `to`, with no row between them.
    pub(super) fn heat_between(&self, from: f64, to: f64) -> f64 {
        0.5 * (self.row_at(from).heat_capacity + self.row_at(to).heat_capacity) * (to - from)
    }

    /// The enthalpy [J/kg]: the exact integral of the heat capacity from a reference point.
    pub(super) fn enthalpy(&self, [reference, enthalpy]: [f64; 2], temperature: f64) -> f64 {
        let (low, high) = (reference.min(temperature), reference.max(temperature));
        let knots = self.rows.iter().map(|row| row.temperature).filter(|&t| low < t && t < high);
        let (_, heat) = knots
            .chain([high])
            .fold((low, 0.0), |(from, heat), to| (to, heat + self.heat_between(from, to)));
        enthalpy + (temperature - reference).signum() * heat
    }
}
