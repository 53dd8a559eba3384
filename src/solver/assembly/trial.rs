//! What a step starts from, and what it finds.

use crate::chemistry::gas::WarmStart;
use crate::mesh::Geometry;
use crate::solver::domain::Domain;
use crate::solver::physics::{FIRST_FRACTION, TimeDerivative};
use crate::solver::solution::{Contents, Level, Solution};
use crate::surface::{Balance, Exposure};

/// What stays the same while one step is solved.
#[derive(Clone, Copy)]
pub struct StepContext<'a> {
    pub domain: &'a Domain,
    /// At the step's end.
    pub geometry: &'a Geometry,
    pub past: &'a Solution,
    pub derivative: TimeDerivative,
    /// [s]
    pub length: f64,
}

/// The end of the step that is being tried.
pub struct Trial {
    pub level: Level,
    pub contents: Contents,
    pub sides: Vec<SideTrial>,
    /// For each site, what a steep front adds to the temperature that its errors are relative to [K].
    pub steepness: Vec<f64>,
    /// Of a transported gas, at each site.
    pub equilibria: Vec<WarmStart>,
    /// For each balance. Mass counts the solid as well as the gas.
    pub outflows: Vec<Outflow>,
    /// What is supplied to each balance of each site from nowhere [W, kg/s]. No case has any, so
    /// it is empty; a manufactured solution needs them.
    pub sources: Vec<f64>,
}

/// One side during a step.
#[derive(Clone, Copy, Debug, Default)]
pub struct SideTrial {
    /// Where its middle started: along its curve, and from its boundary's leading point [m].
    pub distance: f64,
    pub arc_length: f64,
    /// How far its middle has receded [m].
    pub recession: f64,
    pub exposure: Exposure,
    pub balance: Balance,
    /// Out through the side, relative to it [kg/m²s].
    pub gas_flux: f64,
    /// Of the gas at the side [kg/m³, Pa s].
    pub gas_density: f64,
    pub viscosity: f64,
    /// Into the cell [W/m²].
    pub conduction: f64,
}

/// What crosses the body's outside at one instant, in W or kg/s.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outflow {
    pub net: f64,
    /// In either direction.
    pub gross: f64,
}

impl Trial {
    pub fn new(domain: &Domain) -> Self {
        let sites = domain.grid.sites.len();
        let zeros = |per_site: usize| vec![0.0; sites * per_site];
        let remaining = zeros(domain.reactions);
        Self {
            level: Level {
                time: 0.0,
                temperature: zeros(1),
                pressure: zeros(1),
                remaining,
                fractions: zeros(domain.fractions),
            },
            contents: Contents {
                volume: zeros(1),
                energy: zeros(1),
                gas: zeros(1),
                streams: zeros(domain.fractions),
            },
            sides: vec![SideTrial::default(); domain.rules.len()],
            outflows: vec![Outflow::default(); FIRST_FRACTION + domain.fractions],
            steepness: zeros(1),
            equilibria: Vec::new(),
            sources: Vec::new(),
        }
    }
}
