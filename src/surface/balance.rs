//! The energy balance of one point of a boundary.

use super::condition::{Condition, Heating};
use super::load::{Load, Station};
use crate::dual::Dual;

/// [W/m²K⁴] (CODATA 2018)
const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;

/// A quantity at the wall, with its derivatives by the three variables below.
pub(crate) type Number = Dual<3>;
pub(crate) const TEMPERATURE: usize = 0;
pub(crate) const GAS_FLUX: usize = 1;
/// Used only while the char flux is being found.
pub(super) const CHAR_FLUX: usize = 2;

/// A condition's loads at one place and time, in their units. Those that it lacks are 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Exposure {
    pub pressure: f64,
    /// The set temperature, or that of the fluid.
    pub temperature: f64,
    /// The set heat flux, or the coefficient of convection.
    heating: f64,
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
    /// The loads at the end of a step, at `time` [s].
    pub fn exposure(&self, station: &Station, time: f64) -> Exposure {
        let at = |load: &Load| load.at(station, time);
        let optional = |load: &Option<Load>| load.as_ref().map_or(0.0, at);
        let mut exposure = Exposure {
            pressure: optional(&self.pressure),
            surroundings_temperature: optional(&self.surroundings_temperature),
            absorbed_radiation: optional(&self.absorbed_radiation),
            recession_rate: optional(&self.recession_rate),
            sublimation_temperature: f64::INFINITY,
            ..Exposure::default()
        };
        match &self.heating {
            Heating::Ablating(wall) => {
                exposure.chemistry = wall.chemistry.is_on(time);
                exposure.recession = wall.recedes_at(time);
                exposure.film_coefficient =
                    if exposure.chemistry { at(&wall.film_coefficient) } else { 0.0 };
                exposure.edge_enthalpy = at(&wall.edge_enthalpy);
                exposure.mass_transfer_ratio = at(&wall.mass_transfer_ratio);
                if let Some([coefficient, fluid]) = &wall.convection {
                    (exposure.heating, exposure.temperature) = (at(coefficient), at(fluid));
                }
                if let Some(limit) = wall
                    .table
                    .sublimation_temperature(exposure.pressure)
                    .filter(|_| exposure.recession)
                {
                    exposure.sublimation_temperature = limit;
                }
            }
            Heating::Temperature(load) => exposure.temperature = at(load),
            Heating::Flux(load) => exposure.heating = at(load),
            Heating::Convection { coefficient, fluid_temperature } => {
                (exposure.heating, exposure.temperature) = (at(coefficient), at(fluid_temperature));
            }
            Heating::Adiabatic | Heating::Symmetry => {}
        }
        exposure
    }

    /// The balance of a boundary whose temperature is free. `guess` is a recent char flux.
    pub fn balance(&self, exposure: &Exposure, wall: &Wall, guess: f64) -> Balance {
        let heated_by = |convection| Balance { convection, ..Balance::default() };
        let mut balance = match &self.heating {
            Heating::Ablating(ablation) if exposure.chemistry => {
                ablation.exchange(exposure, wall, guess)
            }
            Heating::Flux(_) => heated_by(Number::constant(exposure.heating)),
            Heating::Convection { .. } | Heating::Ablating(_) => {
                heated_by((-wall.temperature + exposure.temperature) * exposure.heating)
            }
            _ => Balance::default(),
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
