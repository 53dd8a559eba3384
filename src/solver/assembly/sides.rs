//! The sides of the regions: what each takes from its cell, and its own equations.

use super::faces::FaceInputs;
use super::stencil::{StencilSlopes, Term, rows};
use super::trial::{Outflow, SideTrial};
use crate::dual::{Dual, plain};
use crate::material::Gas;
use crate::solver::domain::{Domain, Rule};
use crate::solver::physics::boundary::{self, SideState};
use crate::solver::physics::face::{Flows, downstream_share};
use crate::solver::physics::{ENERGY, GAS, PRESSURE, TEMPERATURE, interface};

/// One side's equations during a step.
#[derive(Clone, Copy)]
pub struct SideTerms<const N: usize> {
    pub trial: SideTrial,
    /// The share of the outflow that leaves with the cell's enthalpy rather than the side's. It is
    /// settled by a step's first evaluation, and then kept.
    upwinding: Option<f64>,
    /// Its part of its own equations, and of its twin's.
    pub own: Term<N>,
    pub for_twin: Term<N>,
    /// What leaves the body here.
    pub outflows: [Outflow; N],
}

impl<const N: usize> SideTerms<N> {
    /// At the start of a step.
    pub fn new(trial: SideTrial) -> Self {
        let outflows = [Outflow::default(); N];
        Self { trial, upwinding: None, own: Term::ZERO, for_twin: Term::ZERO, outflows }
    }

    /// Brings the equations up to date, and with them what leaves the cell: `from_cell`.
    pub fn evaluate<const D: usize>(
        &mut self,
        domain: &Domain,
        side: usize,
        inputs: &FaceInputs<N>,
        from_cell: &mut Term<N>,
    ) {
        let condition = domain.condition(side);
        let state = self.state::<D>(inputs, condition.is_none_or(|condition| condition.permeable));
        match &domain.rules[side] {
            &Rule::Boundary { boundary, .. } => {
                let SideTrial { exposure, balance, gas_flux, conduction, .. } = &mut self.trial;
                let condition = &domain.problem.conditions[boundary];
                let (residuals, found) =
                    boundary::equations(&state, condition, exposure, balance.char_flux);
                self.own.set(&rows(residuals));
                *balance = found.unwrap_or(*balance);
                *conduction = -state.flows.conduction.value / inputs.area;
                *gas_flux =
                    if condition.permeable { state.flows.gas.value / inputs.area } else { 0.0 };
            }
            Rule::Interface { joint, .. } => {
                let [own, for_twin] = interface::equations(&state, joint);
                self.own.set(&rows(own));
                self.for_twin.set(&rows(for_twin));
            }
        }
        if inputs.shape.area == 0.0 {
            *from_cell = Term::ZERO;
        } else {
            from_cell.set(&rows(state.flows.total()));
            self.count_outflows(
                inputs,
                from_cell,
                state.flows.conduction.value,
                condition.is_some(),
            );
        }
    }

    /// The side's own values, and the flows from the cell. Those are upwinded if gas `passes`.
    fn state<'a, const D: usize>(
        &mut self,
        inputs: &FaceInputs<'a, N>,
        passes: bool,
    ) -> SideState<'a, StencilSlopes<N, D>> {
        let &FaceInputs { material, area, stencil, .. } = inputs;
        let face = inputs.state(stencil.at_second(TEMPERATURE), stencil.at_second(PRESSURE));
        let mut flows = Flows::new(material, &face);
        if let Some(gas) = material.gas.as_ref().filter(|_| passes) {
            let share =
                *self.upwinding.get_or_insert_with(|| upwinding(gas, inputs, flows.gas.value));
            if share > 0.0 {
                // Upwinding is a diffusion, so it counts with conduction.
                let in_cell = gas.at(stencil.at_first(TEMPERATURE), face.pressure).enthalpy;
                flows.conduction =
                    flows.conduction + flows.gas * (in_cell - flows.gas_enthalpy) * share;
            }
        }
        SideState { material, area, face, flows }
    }

    /// What crosses the side is what leaves the cell, put right by what the side's equations lack.
    fn count_outflows(
        &mut self,
        inputs: &FaceInputs<N>,
        from_cell: &Term<N>,
        conduction: f64,
        is_outside: bool,
    ) {
        for (i, outflow) in self.outflows.iter_mut().enumerate() {
            let net = from_cell.value[i] + self.own.value[i] + self.for_twin.value[i];
            *outflow = Outflow { net, gross: 0.0 };
        }
        let solid = inputs.solid;
        let solid_flow = -solid.sweep * inputs.material.solid.density(solid.swept.progress);
        self.outflows[GAS].net += solid_flow;
        if is_outside {
            let advection = from_cell.value[ENERGY] - conduction;
            self.outflows[ENERGY].gross = conduction.abs() + advection.abs();
            self.outflows[GAS].gross = from_cell.value[GAS].abs() + solid_flow.abs();
        }
    }
}

/// The share of an `outflow` [kg/s] that must leave with its cell's enthalpy.
///
/// The rule is that of an inner face. But a side's temperature can jump far from its cell's, so the
/// mean heat capacity between them counts too, and not only that on the face.
fn upwinding<const N: usize>(gas: &Gas, inputs: &FaceInputs<N>, outflow: f64) -> f64 {
    let stencil = &inputs.stencil;
    let (inside, outside) = (stencil.first[TEMPERATURE], stencil.second[TEMPERATURE]);
    let pressure = stencil.second[PRESSURE];
    let from = gas.at(plain(inside), plain(pressure)).enthalpy.value;
    let to = gas.at(Dual { value: outside, slopes: 1.0 }, Dual::constant(pressure)).enthalpy;
    let mean =
        if (outside - inside).abs() > 1.0 { (to.value - from) / (outside - inside) } else { 0.0 };
    1.0 - downstream_share(outflow * mean.max(to.slopes), inputs.conductance(outside, pressure))
}

/// The sides whose faces a side's equations draw on: itself, and its twin if it has one.
pub fn side_stencils(domain: &Domain, side: usize) -> impl Iterator<Item = usize> + use<> {
    let twin = match domain.rules[side] {
        Rule::Interface { twin, .. } => Some(twin),
        Rule::Boundary { .. } => None,
    };
    std::iter::once(side).chain(twin)
}

/// The terms of a side's equations, each with the side that it comes from.
pub fn side_terms<'a, const N: usize>(
    domain: &Domain,
    sides: &'a [SideTerms<N>],
    side: usize,
) -> impl Iterator<Item = (usize, &'a Term<N>)> + use<'a, N> {
    side_stencils(domain, side).map(move |from| {
        (from, if from == side { &sides[from].own } else { &sides[from].for_twin })
    })
}
