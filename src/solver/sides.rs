//! The two equations of a region's side: its boundary condition, or its tie to the next region.
//!
//! Each is written as what the side's own rule lets through less what arrives from the cell. Added
//! to the cell's balance it so replaces one flux by the other, which is what multigrid needs.

use super::body::Rule;
use super::flux::{Passage, Stencil, Term};
use super::ledger::Traffic;
use super::linear::{Block, Pair};
use crate::dual::Dual;
use crate::material::{Gas, Material};
use crate::surface::{Balance, Exposure, GAS_FLUX, Number, TEMPERATURE, Wall};

/// A quantity with its derivatives by T and p in the cell, at the side, and along the side.
type Local = Dual<6>;
const SIDE_TEMPERATURE: usize = 2;
const SIDE_PRESSURE: usize = 3;

/// One side during a step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SideState {
    pub exposure: Exposure,
    /// The share of the outflow that leaves with the cell's enthalpy rather than the side's. It is
    /// settled by the first evaluation after it is cleared, and then kept.
    pub upwinding: Option<f64>,
    /// Its part of its own equations, and of its twin's.
    pub own: Term,
    pub for_twin: Term,
    pub balance: Balance,
    /// Out through the side, relative to it [kg/m²s].
    pub gas_flux: f64,
    /// Into the cell [W/m²].
    pub conduction: f64,
    pub traffic: Traffic,
}

impl SideState {
    /// Brings all but the exposure up to date, and returns the flux out of the cell. On the axis,
    /// where the side has no area, the passage is given one so that its equations do not vanish.
    pub fn evaluate(
        &mut self,
        rule: &Rule,
        pinned: [bool; 2],
        passage: Passage,
        stencil: Stencil,
    ) -> Term {
        let Passage { material, shape, solid, area } = passage;
        let mut flux = passage.flux(stencil, [1.0, 0.0]);
        let [temperature, pressure] = stencil.sites[1];
        let [value, by_side, across, along] = flux.conduction;
        let mut conduction =
            Local { value, slopes: [-across, 0.0, across + by_side, 0.0, along, 0.0] };
        let gas_flow = row(&flux.term, 1);
        let at_side = |[value, by_temperature, by_pressure]: [f64; 3]| Local {
            value,
            slopes: [0.0, 0.0, by_temperature, by_pressure, 0.0, 0.0],
        };
        let gas = material.gas.as_ref().map(|gas| gas.at(temperature, pressure));
        let (density, enthalpy) =
            gas.map_or(([0.0; 3], [0.0; 3]), |gas| (gas.density, gas.enthalpy));
        // What a side blocks or passes on is the flow through the solid. The gas in the pores that
        // it sweeps goes with the solid.
        let seepage =
            gas_flow + at_side(density) * (solid.sweep * material.solid.porosity(solid.carried));
        let carried = seepage * at_side(enthalpy);
        if let Some(gas) =
            material.gas.as_ref().filter(|_| pinned[1] || matches!(rule, Rule::Interface { .. }))
        {
            let share = *self
                .upwinding
                .get_or_insert_with(|| upwinding(gas, stencil, gas_flow.value, -across));
            if share > 0.0 {
                let [value, by_temperature, by_pressure] =
                    gas.at(stencil.sites[0][0], pressure).enthalpy;
                let upstream =
                    Local { value, slopes: [by_temperature, 0.0, 0.0, by_pressure, 0.0, 0.0] };
                let extra = gas_flow * (upstream - at_side(enthalpy)) * share;
                conduction = conduction + extra;
                flux.term = term([row(&flux.term, 0) + extra, gas_flow]);
            }
        }
        let side_temperature = Local::variable(temperature, SIDE_TEMPERATURE);
        self.conduction = -conduction.value / area;
        self.gas_flux = if pinned[1] { gas_flow.value / area } else { 0.0 };

        match *rule {
            Rule::Boundary { condition, .. } => {
                let mut heat = Local::ZERO;
                if condition.is_heated() && !pinned[0] {
                    let wall = wall(material, solid.progress, temperature, self.gas_flux, enthalpy);
                    self.balance = condition.balance(&self.exposure, &wall, self.balance.char_flux);
                    let Number { value, slopes } = self.balance.conduction();
                    let by_gas = if pinned[1] { slopes[GAS_FLUX] } else { 0.0 };
                    heat = side_temperature.chain([value, slopes[TEMPERATURE]]) * area
                        + gas_flow.chain([0.0, by_gas]);
                }
                let (blocked, blocked_energy) =
                    if pinned[1] { (Local::ZERO, Local::ZERO) } else { (seepage, carried) };
                self.own = term([
                    if pinned[0] { Local::ZERO } else { -(conduction + heat + blocked_energy) },
                    -blocked,
                ]);
            }
            Rule::Interface { resistance, ties, .. } => {
                let through = [(conduction + carried) * -0.5, seepage * -0.5];
                // The temperature in the middle of the contact resistance, and the pressure.
                let tied = [
                    (side_temperature * area - conduction * (0.5 * resistance)) * ties[0],
                    Local::variable(pressure, SIDE_PRESSURE) * (area * ties[1]),
                ];
                let open = ties[1] > 0.0;
                self.own = term([
                    through[0] + tied[0],
                    if open { through[1] + tied[1] } else { -seepage },
                ]);
                self.for_twin = term([
                    through[0] - tied[0],
                    if open { through[1] - tied[1] } else { Local::ZERO },
                ]);
            }
        }

        if shape.area == 0.0 {
            return Term::default();
        }
        self.tally(rule, passage, flux.term.value, conduction.value);
        flux.term
    }

    /// What crosses the side: the cell's `flux`, put right by what the side's own equations lack.
    fn tally(&mut self, rule: &Rule, passage: Passage, flux: Pair, conduction: f64) {
        let Passage { material, solid, .. } = passage;
        let solid_flow = -solid.sweep * material.solid.density(solid.carried);
        let outflow = [0, 1].map(|i| flux[i] + self.own.value[i] + self.for_twin.value[i]);
        let gross = match rule {
            Rule::Boundary { .. } => {
                [conduction.abs() + (flux[0] - conduction).abs(), flux[1].abs() + solid_flow.abs()]
            }
            Rule::Interface { .. } => [0.0; 2],
        };
        self.traffic = Traffic { outflow: [outflow[0], outflow[1] + solid_flow], gross };
    }
}

/// The share of an `outflow` [kg/s] that must leave with its cell's enthalpy, so that warming on
/// the way to the side takes no more from the cell than the `conductance` [W/K] gives it.
fn upwinding(gas: &Gas, stencil: Stencil, outflow: f64, conductance: f64) -> f64 {
    let [[inside, _], [outside, pressure]] = stencil.sites;
    let [from, to] = [inside, outside].map(|temperature| gas.at(temperature, pressure).enthalpy);
    let mean_heat_capacity =
        if (outside - inside).abs() > 1.0 { (to[0] - from[0]) / (outside - inside) } else { 0.0 };
    let carrying = outflow * mean_heat_capacity.max(to[1]);
    if carrying > conductance { 1.0 - conductance / carrying } else { 0.0 }
}

/// The material's side of a wall.
fn wall(
    material: &Material,
    progress: f64,
    temperature: f64,
    gas_flux: f64,
    gas_enthalpy: [f64; 3],
) -> Wall {
    let heated = material.solid.at(temperature);
    let [energy, heat_capacity, _] = heated.energy(progress);
    let temperature = Number::variable(temperature, TEMPERATURE);
    Wall {
        temperature,
        gas_flux: Number::variable(gas_flux, GAS_FLUX),
        gas_enthalpy: temperature.chain([gas_enthalpy[0], gas_enthalpy[1]]),
        solid_enthalpy: temperature.chain([energy, heat_capacity])
            * (1.0 / material.solid.density(progress)),
        emissivity: temperature
            .chain(heated.emissivity(material.solid.char_mass_fraction(progress))),
    }
}

/// One of a term's two equations.
#[inline]
fn row(term: &Term, equation: usize) -> Local {
    let blocks = [term.by_both - term.by_second, term.by_second, term.by_along];
    Local {
        value: term.value[equation],
        slopes: std::array::from_fn(|i| blocks[i / 2].0[i % 2][equation]),
    }
}

#[inline]
fn term([energy, gas]: [Local; 2]) -> Term {
    let block = |i: usize| {
        Block([i, i + 1].map(|variable| [energy.slopes[variable], gas.slopes[variable]]))
    };
    Term {
        value: [energy.value, gas.value],
        by_both: block(0) + block(2),
        by_second: block(2),
        by_along: block(4),
    }
}
