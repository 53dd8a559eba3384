//! The energy balance of one point of a boundary.

use super::condition::{Condition, Heating};
use super::names::LoadName;
use crate::dual::Dual;

/// [W/m²K⁴] (CODATA 2018)
const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;

/// A quantity at the wall, with its derivatives by the three variables below.
pub(crate) type Number = Dual<[f64; 3]>;
pub(crate) const TEMPERATURE: usize = 0;
pub(crate) const GAS_FLUX: usize = 1;
/// Used only while the char flux is being found.
pub(super) const CHAR_FLUX: usize = 2;

/// A condition's loads at one place and time, in their units. Those that it lacks are 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Exposure {
    pub pressure: f64,
    pub temperature: f64,
    heat_flux: f64,
    heat_transfer_coefficient: f64,
    fluid_temperature: f64,
    pub film_coefficient: f64,
    pub(super) edge_enthalpy: f64,
    pub(super) mass_transfer_ratio: f64,
    surroundings_temperature: f64,
    absorbed_radiation: f64,
    pub recession_rate: f64,
    /// Whether an ablating wall's switches are on.
    pub recession: bool,
    pub chemistry: bool,
    /// Infinite where nothing limits the wall's temperature.
    pub sublimation_temperature: f64,
}

/// The material's side of the wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wall {
    /// [K]
    pub temperature: Number,
    /// ṁ_g, outwards and relative to the wall [kg/m²s].
    pub gas_flux: Number,
    /// h_g and h_s [J/kg]
    pub gas_enthalpy: Number,
    pub solid_enthalpy: Number,
    pub emissivity: Number,
}

/// What crosses the wall. The terms in W/m² are those of [`crate::WallPoint`], positive inwards.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Balance {
    /// ṁ_c [kg/m²s]
    pub char_flux: f64,
    pub bprime_g: f64,
    pub bprime_c: f64,
    /// C, after the blowing correction [kg/m²s].
    pub film_coefficient: f64,
    pub convection: Number,
    pub advection: Number,
    pub gas_enthalpy: Number,
    pub char_enthalpy: Number,
    pub reradiation: Number,
    pub absorbed_radiation: f64,
    pub inflow_conversion: f64,
}

impl Balance {
    /// The heat left to be conducted into the body [W/m²].
    pub fn conduction(&self) -> Number {
        self.convection
            + self.advection
            + self.gas_enthalpy
            + self.char_enthalpy
            + self.reradiation
            + self.absorbed_radiation
    }
}

impl Condition {
    /// One point during a step that ends at `time` [s], given each `load` there and then.
    pub fn exposure(&self, time: f64, load: impl Fn(LoadName) -> f64) -> Exposure {
        let (wall, pressure) = (self.ablation(), load(LoadName::Pressure));
        let chemistry = wall.is_some_and(|wall| wall.chemistry.is_on(time));
        let receding = wall.filter(|wall| wall.recedes_at(time));
        Exposure {
            pressure,
            temperature: load(LoadName::Temperature),
            heat_flux: load(LoadName::HeatFlux),
            heat_transfer_coefficient: load(LoadName::HeatTransferCoefficient),
            fluid_temperature: load(LoadName::FluidTemperature),
            film_coefficient: if chemistry { load(LoadName::FilmCoefficient) } else { 0.0 },
            edge_enthalpy: load(LoadName::EdgeEnthalpy),
            mass_transfer_ratio: load(LoadName::MassTransferRatio),
            surroundings_temperature: load(LoadName::SurroundingsTemperature),
            absorbed_radiation: load(LoadName::AbsorbedRadiation),
            recession_rate: load(LoadName::RecessionRate),
            recession: receding.is_some(),
            chemistry,
            sublimation_temperature: receding
                .and_then(|wall| wall.table.sublimation_temperature(pressure))
                .unwrap_or(f64::INFINITY),
        }
    }

    /// The balance of a boundary whose temperature is free. `guess` is a recent char flux.
    pub fn balance(&self, exposure: &Exposure, wall: &Wall, guess: f64) -> Balance {
        let mut balance = match &self.heating {
            Heating::Ablating(ablation) if exposure.chemistry => {
                ablation.exchange(exposure, wall, guess)
            }
            _ => {
                let from_fluid = -(wall.temperature - exposure.fluid_temperature)
                    * exposure.heat_transfer_coefficient;
                Balance { convection: from_fluid + exposure.heat_flux, ..Balance::default() }
            }
        };
        if self.surroundings_temperature.is_some() {
            let square = wall.temperature * wall.temperature;
            let net = -(square * square) + exposure.surroundings_temperature.powi(4);
            balance.reradiation = wall.emissivity * net * STEFAN_BOLTZMANN;
        }
        balance.absorbed_radiation = exposure.absorbed_radiation;
        balance
    }
}
