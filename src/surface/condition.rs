//! What a boundary does to the heat and the gas that reach it.

use std::sync::Arc;

use super::{Load, LoadName};
use crate::chemistry::{BprimeTable, Composition, Formulation};

/// The condition on one named boundary.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub heating: Heating,
    /// [Pa] An ablating wall always has one, for its chemistry.
    pub pressure: Option<Load>,
    /// Gas passes, and the pores at the boundary are at `pressure`. Solids without gas ignore it.
    pub permeable: bool,
    /// What the surface radiates to [K], or `None` for no emission. Not with a set temperature.
    pub surroundings_temperature: Option<Load>,
    /// Radiation absorbed, already weighted by absorptivity [W/m²]. Not with a set temperature.
    pub absorbed_radiation: Option<Load>,
    /// A set speed of recession [m/s], on a wall that is neither ablating nor a symmetry line.
    pub recession_rate: Option<Load>,
    /// The pressure and the convective heating are corrected for the body's present shape.
    pub follows_shape: bool,
}

/// How heat reaches a boundary, radiation apart.
#[derive(Clone, Debug)]
pub(crate) enum Heating {
    Ablating(Box<Ablation>),
    /// [K]
    Temperature(Load),
    /// Into the body [W/m²].
    Flux(Load),
    /// A coefficient [W/m²K] times the difference from the fluid's temperature [K].
    Convection {
        coefficient: Load,
        fluid_temperature: Load,
    },
    Adiabatic,
    /// Adiabatic and impermeable, with the body's mirror image beyond it.
    Symmetry,
}

/// A wall in a reacting boundary layer.
#[derive(Clone, Debug)]
pub(crate) struct Ablation {
    pub table: Arc<BprimeTable>,
    /// The gases that the table was made for. A table from a file does not tell them, and a wall
    /// of solids without gas has no pyrolysis gas.
    pub edge_gas: Option<Composition>,
    pub pyrolysis_gas: Option<Composition>,
    pub formulation: Formulation,
    /// Whether the case or its user chose the formulation, rather than leaving it to the default.
    pub formulation_is_named: bool,
    /// C₀ = ρ_e u_e St without blowing [kg/m²s].
    pub film_coefficient: Load,
    /// h_e [J/kg]
    pub edge_enthalpy: Load,
    /// The mass-transfer coefficient over the heat-transfer one; positive.
    pub mass_transfer_ratio: Load,
    /// λ of the blowing correction; 0 turns it off.
    pub blowing_parameter: f64,
    pub aspiration_enthalpy: AspirationEnthalpy,
    /// A classical wall keeps ṁ_g (h_g − h_w) where gas flows in, as PATO's does.
    pub pato_inflow: bool,
    /// While off, B′c is 0 and h_w is still the table's.
    pub recession: Switch,
    /// While off, the boundary layer is gone: gas passes unchanged, and only radiation and
    /// `convection` act.
    pub chemistry: Switch,
    /// A coefficient [W/m²K] and a fluid's temperature [K], for the times when `chemistry` is off.
    pub convection: Option<[Load; 2]>,
}

/// The enthalpy h_f of the gas that an aspirating wall draws from the boundary layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AspirationEnthalpy {
    /// h_e, as in the paper's Algorithm 1.
    Edge,
    /// c_p T at the wall's temperature, as in the paper's section 5.2; c_p in J/kg K.
    Wall { heat_capacity: f64 },
}

/// Something that is on, but for some spans of time.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Switch {
    /// From and until [s]; either may be infinite.
    pub off: Vec<[f64; 2]>,
}

impl Switch {
    pub fn never() -> Self {
        Self { off: vec![[f64::NEG_INFINITY, f64::INFINITY]] }
    }

    /// Whether it is on during a step that ends at `time`.
    pub fn is_on(&self, time: f64) -> bool {
        !self.off.iter().any(|&[from, until]| from < time && time <= until)
    }
}

impl Ablation {
    /// An extended wall under these loads, with every other choice at its default.
    #[cfg(test)]
    pub fn new(table: Arc<BprimeTable>, film_coefficient: Load, edge_enthalpy: Load) -> Self {
        Self {
            table,
            edge_gas: None,
            pyrolysis_gas: None,
            formulation: Formulation::Extended,
            formulation_is_named: false,
            film_coefficient,
            edge_enthalpy,
            mass_transfer_ratio: Load::Constant(1.0),
            blowing_parameter: 0.5,
            aspiration_enthalpy: AspirationEnthalpy::Edge,
            pato_inflow: false,
            recession: Switch::default(),
            chemistry: Switch::default(),
            convection: None,
        }
    }

    /// Whether the wall may lose char during a step that ends at `time` [s].
    pub fn recedes_at(&self, time: f64) -> bool {
        self.recession.is_on(time) && self.chemistry.is_on(time)
    }
}

impl Condition {
    /// Impermeable, at rest, and without radiation.
    pub fn new(heating: Heating) -> Self {
        Self {
            heating,
            pressure: None,
            permeable: false,
            surroundings_temperature: None,
            absorbed_radiation: None,
            recession_rate: None,
            follows_shape: false,
        }
    }

    pub fn ablation(&self) -> Option<&Ablation> {
        match &self.heating {
            Heating::Ablating(ablation) => Some(ablation),
            _ => None,
        }
    }

    /// Whether the boundary is part of the heated wall that a run reports on.
    pub fn is_heated(&self) -> bool {
        !matches!(self.heating, Heating::Adiabatic | Heating::Symmetry)
            || self.surroundings_temperature.is_some()
            || self.absorbed_radiation.is_some()
            || self.recession_rate.is_some()
    }

    /// Whether neither heat nor gas crosses the boundary.
    pub fn is_closed(&self) -> bool {
        !self.is_heated() && !self.permeable
    }

    /// Whether the boundary may move.
    pub fn recedes(&self) -> bool {
        self.ablation().is_some() || self.recession_rate.is_some()
    }

    /// Whether its temperature is given, rather than found from a balance.
    pub fn holds_temperature(&self) -> bool {
        matches!(self.heating, Heating::Temperature(_))
    }

    /// One of its loads, if the case gives that one.
    pub fn load(&self, name: LoadName) -> Option<&Load> {
        use {Heating::*, LoadName as Name};
        match (name, &self.heating) {
            (Name::Pressure, _) => self.pressure.as_ref(),
            (Name::SurroundingsTemperature, _) => self.surroundings_temperature.as_ref(),
            (Name::AbsorbedRadiation, _) => self.absorbed_radiation.as_ref(),
            (Name::RecessionRate, _) => self.recession_rate.as_ref(),
            (Name::FilmCoefficient, Ablating(wall)) => Some(&wall.film_coefficient),
            (Name::EdgeEnthalpy, Ablating(wall)) => Some(&wall.edge_enthalpy),
            (Name::MassTransferRatio, Ablating(wall)) => Some(&wall.mass_transfer_ratio),
            (Name::HeatTransferCoefficient, Ablating(wall)) => Some(&wall.convection.as_ref()?[0]),
            (Name::FluidTemperature, Ablating(wall)) => Some(&wall.convection.as_ref()?[1]),
            (Name::Temperature, Temperature(load))
            | (Name::HeatFlux, Flux(load))
            | (Name::HeatTransferCoefficient, Convection { coefficient: load, .. })
            | (Name::FluidTemperature, Convection { fluid_temperature: load, .. }) => Some(load),
            _ => None,
        }
    }

    /// Every load that the case gives it.
    pub fn loads(&self) -> impl Iterator<Item = &Load> {
        LoadName::ALL.iter().filter_map(|&name| self.load(name))
    }

    /// Whether a value of this load would have an effect.
    pub fn takes(&self, name: LoadName) -> bool {
        let has_balance = self.is_heated() && !self.holds_temperature();
        self.load(name).is_some() || (name == LoadName::AbsorbedRadiation && has_balance)
    }

    /// The times at which the condition jumps [s].
    pub fn switch_times(&self) -> Vec<f64> {
        let spans = self.ablation().into_iter().flat_map(|w| [&w.recession.off, &w.chemistry.off]);
        let jumps = self.recession_rate.iter().flat_map(Load::jumps);
        spans.flatten().flatten().chain(jumps).copied().filter(|time| time.is_finite()).collect()
    }
}
