//! The loads that a boundary can have, by name.

use std::fmt;

use serde::{Deserialize, Serialize};

/// One of a boundary's loads. Each has the meaning and the unit of the case file's key of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LoadName {
    /// In Pa.
    Pressure,
    /// ρ_e u_e St without blowing, in kg/m²s.
    FilmCoefficient,
    /// The recovery enthalpy, in J/kg.
    EdgeEnthalpy,
    /// The mass-transfer coefficient over the heat-transfer one.
    MassTransferRatio,
    /// Of a boundary that is held at one, in K.
    Temperature,
    /// Into the body, in W/m².
    HeatFlux,
    /// In W/m²K.
    HeatTransferCoefficient,
    /// In K.
    FluidTemperature,
    /// What the surface radiates to, in K.
    SurroundingsTemperature,
    /// In W/m².
    AbsorbedRadiation,
    /// In m/s.
    RecessionRate,
}

impl LoadName {
    /// Every load.
    pub const ALL: &[Self] = &[
        Self::Pressure,
        Self::FilmCoefficient,
        Self::EdgeEnthalpy,
        Self::MassTransferRatio,
        Self::Temperature,
        Self::HeatFlux,
        Self::HeatTransferCoefficient,
        Self::FluidTemperature,
        Self::SurroundingsTemperature,
        Self::AbsorbedRadiation,
        Self::RecessionRate,
    ];

    /// Its key in a case file.
    pub fn key(self) -> &'static str {
        match self {
            Self::Pressure => "pressure",
            Self::FilmCoefficient => "film_coefficient",
            Self::EdgeEnthalpy => "edge_enthalpy",
            Self::MassTransferRatio => "mass_transfer_ratio",
            Self::Temperature => "temperature",
            Self::HeatFlux => "heat_flux",
            Self::HeatTransferCoefficient => "heat_transfer_coefficient",
            Self::FluidTemperature => "fluid_temperature",
            Self::SurroundingsTemperature => "surroundings_temperature",
            Self::AbsorbedRadiation => "absorbed_radiation",
            Self::RecessionRate => "recession_rate",
        }
    }

    /// What a value must be, if this one cannot be the load.
    pub(crate) fn fault(self, value: f64) -> Option<&'static str> {
        match self {
            _ if !value.is_finite() => Some("finite"),
            Self::EdgeEnthalpy | Self::HeatFlux => None,
            Self::Pressure
            | Self::MassTransferRatio
            | Self::Temperature
            | Self::FluidTemperature => (value <= 0.0).then_some("above 0"),
            _ => (value < 0.0).then_some("0 or more"),
        }
    }
}

impl fmt::Display for LoadName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.key())
    }
}
