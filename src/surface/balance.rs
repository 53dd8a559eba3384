//! The energy balance of one point of a boundary.

use super::condition::{Condition, Heating};
use super::names::LoadName;
use crate::dual::{Dual, Slopes, plain};

/// [W/m²K⁴] (CODATA 2018)
const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;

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
pub(crate) struct Wall<S> {
    /// [K]
    pub temperature: Dual<S>,
    /// ṁ_g, outwards and relative to the wall [kg/m²s].
    pub gas_flux: Dual<S>,
    /// h_g [J/kg]
    pub gas_enthalpy: Dual<S>,
    /// `None` for a fixed gas, which is all pyrolysis gas.
    pub mix: Option<PoreMix<S>>,
    /// h_s [J/kg]
    pub solid_enthalpy: Dual<S>,
    pub emissivity: Dual<S>,
}

/// What a transported gas is made of, by mass. The rest of it is edge gas.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PoreMix<S> {
    /// f_p
    pub pyrolysis: Dual<S>,
    /// f_c: carbon that it has taken from the char.
    pub carbon: Dual<S>,
}

/// What crosses the wall. The terms in W/m² are those of [`crate::WallPoint`], positive inwards.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Balance<S = ()> {
    /// ṁ_c [kg/m²s]
    pub char_flux: f64,
    pub bprime_g: f64,
    pub bprime_c: f64,
    /// C, after the blowing correction [kg/m²s].
    pub film_coefficient: f64,
    /// z, the share of the wall gas that came from the char; `None` without chemistry.
    pub char_fraction: Option<Dual<S>>,
    pub convection: Dual<S>,
    pub advection: Dual<S>,
    pub gas_enthalpy: Dual<S>,
    pub char_enthalpy: Dual<S>,
    pub reradiation: Dual<S>,
    pub absorbed_radiation: f64,
    pub inflow_conversion: f64,
    /// The part of `advection` that the suction correction has counted already.
    pub double_count: f64,
}

impl<S: Slopes> Default for Balance<S> {
    fn default() -> Self {
        Self {
            char_flux: 0.0,
            bprime_g: 0.0,
            bprime_c: 0.0,
            film_coefficient: 0.0,
            char_fraction: None,
            convection: Dual::ZERO,
            advection: Dual::ZERO,
            gas_enthalpy: Dual::ZERO,
            char_enthalpy: Dual::ZERO,
            reradiation: Dual::ZERO,
            absorbed_radiation: 0.0,
            inflow_conversion: 0.0,
            double_count: 0.0,
        }
    }
}

impl<S: Slopes> Balance<S> {
    /// The heat left to be conducted into the body [W/m²].
    pub fn conduction(&self) -> Dual<S> {
        self.convection
            + self.advection
            + self.gas_enthalpy
            + self.char_enthalpy
            + self.reradiation
            + self.absorbed_radiation
    }

    /// Without its derivatives.
    pub fn values(&self) -> Balance {
        Balance {
            char_flux: self.char_flux,
            bprime_g: self.bprime_g,
            bprime_c: self.bprime_c,
            film_coefficient: self.film_coefficient,
            char_fraction: self.char_fraction.map(|fraction| plain(fraction.value)),
            convection: plain(self.convection.value),
            advection: plain(self.advection.value),
            gas_enthalpy: plain(self.gas_enthalpy.value),
            char_enthalpy: plain(self.char_enthalpy.value),
            reradiation: plain(self.reradiation.value),
            absorbed_radiation: self.absorbed_radiation,
            inflow_conversion: self.inflow_conversion,
            double_count: self.double_count,
        }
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
    pub fn balance<S: Slopes>(
        &self,
        exposure: &Exposure,
        wall: &Wall<S>,
        guess: f64,
    ) -> Balance<S> {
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
