//! The sides of the regions: what each takes from its cell, and its own equations.

use super::faces::{FaceInputs, Field};
use super::mixing::Mixing;
use super::side_streams::SideStreams;
use super::stencil::{Rows, SECOND, StencilSlopes, Term, WITH_SLOPES, by_temperature, rows};
use super::trial::{Outflow, SideTrial, StepContext};
use crate::dual::Dual;
use crate::material::GasState;
use crate::solver::domain::{Domain, Rule};
use crate::solver::linear::Vector;
use crate::solver::physics::boundary::SideState;
use crate::solver::physics::face::{Flows, downstream_share};
use crate::solver::physics::{ENERGY, GAS, PRESSURE, TEMPERATURE, interface, place_of_stream};

/// Ties a side to its cell, and is too small to show in any sum of the balances.
const TIE: f64 = 1e-25;

/// One side's equations during a step.
#[derive(Clone, Copy)]
pub struct SideTerms<const N: usize> {
    pub trial: SideTrial,
    /// The share of the outflow that leaves with its cell's enthalpy and composition rather than the
    /// side's. It and `mixing` are settled at the predicted solution, and then kept. For a fixed gas it
    /// only matters whether there is any.
    upwinding: f64,
    mixing: Mixing<N>,
    /// Its part of its own equations, and of its twin's.
    pub own: Term<N>,
    pub for_twin: Term<N>,
    /// What leaves the body here.
    pub outflows: [Outflow; N],
    /// Whether it only repeats its cell's values, and so counts for nothing in the body's balances.
    pub repeats_cell: bool,
}

impl<const N: usize> SideTerms<N> {
    pub fn new() -> Self {
        Self {
            trial: SideTrial::default(),
            upwinding: 0.0,
            mixing: Mixing::NEW,
            own: Term::ZERO,
            for_twin: Term::ZERO,
            outflows: [Outflow::default(); N],
            repeats_cell: false,
        }
    }

    /// Settles the upwinding, for the first evaluation of a step.
    ///
    /// The rule is that of an inner face. But a side's temperature can jump far from its cell's, so
    /// the mean heat capacity between them counts too, and not only that on the face.
    pub fn settle(&mut self, field: &Field<N>, side: usize, inputs: &FaceInputs<N>) {
        let domain = field.context.domain;
        self.upwinding = 0.0;
        if let Some(sites) = inputs.neighbours {
            self.mixing =
                Mixing { weights: [1.0, 0.0], enthalpy_slopes: sites.second[0].enthalpy_slopes() };
        }
        let passes = domain.condition(side).is_none_or(|condition| condition.permeable);
        let Some(table) = inputs.material.gas.as_ref().filter(|_| passes) else { return };
        let SideState { face, flows, .. } = self.state::<WITH_SLOPES>(inputs);
        let (outflow, pressure) = (flows.gas.value, face.pressure.value);
        let (inside, outside) = (inputs.stencil.first[TEMPERATURE], face.temperature.value);
        let mut heat_capacity = by_temperature(flows.gas_enthalpy);
        let mut share = 1.0;
        if let Some((sites, gas)) = inputs.neighbours.zip(face.gas) {
            // A prediction may have gas arrive at an interface from both of its cells. If each gave it
            // its own composition, no equation would hold the interface's. So only the greater flow does.
            let arriving = |twin| self.state::<WITH_SLOPES>(&field.at_side(twin)).flows.gas.value;
            if let Rule::Interface { twin, joint } = domain.rules[side]
                && joint.pores.is_some()
                && outflow > 0.0
                && (arriving(twin), twin) > (outflow, side)
            {
                return;
            }
            let diffusivity = sites.diffusivity(inputs, gas.viscosity).value;
            share = downstream_share(outflow, diffusivity * inputs.normal_gradient()[0]);
            heat_capacity = heat_capacity.max(sites.first[0].enthalpy_slopes()[TEMPERATURE]);
        } else if (outside - inside).abs() > 1.0 {
            let gain = flows.gas_enthalpy.value - table.row_at(inside, pressure).enthalpy;
            heat_capacity = heat_capacity.max(gain / (outside - inside));
        }
        let for_heat =
            downstream_share(outflow * heat_capacity, inputs.conductance(flows.conductivity).value);
        self.upwinding = 1.0 - share.min(for_heat);
    }

    /// Brings the equations up to date, and with them what leaves the cell: `from_cell`.
    #[inline(never)]
    pub fn evaluate<const D: usize>(
        &mut self,
        &StepContext { domain, geometry, .. }: &StepContext,
        side: usize,
        inputs: &FaceInputs<N>,
        from_cell: &mut Term<N>,
    ) {
        self.repeats_cell = false;
        let state = self.state::<D>(inputs);
        let streams = SideStreams::new(domain, inputs, &state, &self.mixing, self.upwinding);
        match &domain.rules[side] {
            &Rule::Boundary { condition, .. } => {
                let own = self.at_boundary(domain, condition, &state, streams.as_ref());
                self.own.set::<D>(&own);
            }
            Rule::Interface { joint, .. } => {
                let [own, for_twin] = interface::equations(&state, joint);
                let mut both = [rows(own), rows(for_twin)];
                streams
                    .iter()
                    .for_each(|streams| streams.add_at_interface(&state, joint, &mut both));
                self.own.set::<D>(&both[0]);
                self.for_twin.set::<D>(&both[1]);
            }
        }
        if geometry.faces[domain.grid.inner_faces + side].area == 0.0 {
            *from_cell = Term::ZERO;
        } else {
            let mut leaving = rows(state.flows.total());
            streams.iter().for_each(|streams| streams.add_flows(&state, &mut leaving));
            from_cell.set::<D>(&leaving);
            self.count_outflows(domain, side, inputs, from_cell, state.flows.conduction.value);
        }
    }

    /// The equations of a side that only repeats its cell's values, from which it `differs` so much.
    pub fn repeat_cell(&mut self, differs: Vector<N>, from_cell: &mut Term<N>) {
        self.repeats_cell = true;
        (self.own, self.outflows, *from_cell) = (Term::ZERO, [Outflow::default(); N], Term::ZERO);
        for (i, difference) in differs.into_iter().enumerate() {
            (self.own.value[i], self.own.slopes[SECOND].0[i][i]) = (TIE * difference, TIE as f32);
        }
    }

    /// The side's own values, and the flows from the cell.
    fn state<'a, const D: usize>(
        &self,
        inputs: &FaceInputs<'a, N>,
    ) -> SideState<'a, StencilSlopes<N, D>> {
        let &FaceInputs { material, area, ref stencil, neighbours, .. } = inputs;
        let mut face = inputs.state(stencil.at_second(TEMPERATURE), stencil.at_second(PRESSURE));
        if let Some((sites, gas)) = neighbours.zip(face.gas) {
            face.gas = Some(sites.at_second::<D, f64>(gas));
        }
        let mut flows = Flows::new(material, &face);
        if let Some((table, gas)) =
            material.gas.as_ref().zip(face.gas).filter(|_| self.upwinding > 0.0)
        {
            let carried = |in_cell: GasState<_>| flows.gas * (in_cell.enthalpy - gas.enthalpy);
            let added = if let Some(sites) = neighbours {
                carried(sites.at_first::<D, f64>(gas)) * self.upwinding
            } else {
                // A share that was settled in advance would swing the side's temperature from step to
                // step. So a fixed gas takes just what it carries beyond what is conducted.
                let inside = stencil.at_first(TEMPERATURE);
                let fall = inside - face.temperature;
                let excess = carried(table.at(inside, face.pressure))
                    - inputs.conductance(flows.conductivity) * fall;
                if excess.value * fall.value >= 0.0 { excess } else { Dual::ZERO }
            };
            // Upwinding is a diffusion, so it counts with conduction.
            flows.conduction = flows.conduction + added;
        }
        SideState { material, area, face, flows }
    }

    /// The residuals on a `boundary`. What the side does goes into the trial.
    fn at_boundary<const D: usize>(
        &mut self,
        domain: &Domain,
        index: usize,
        state: &SideState<StencilSlopes<N, D>>,
        streams: Option<&SideStreams<N, D>>,
    ) -> Rows<N, D> {
        let (condition, trial) = (&domain.conditions[index], &mut self.trial);
        let mix = streams.map(|streams| streams.mix(index));
        let balance =
            state.surface_balance(condition, &trial.exposure, mix, trial.balance.char_flux);
        let heating = balance.map_or(Dual::ZERO, |balance| balance.conduction());
        let mut own = rows(state.at_boundary(condition, heating));
        if let Some(streams) = streams {
            let char_fraction = balance.and_then(|balance| balance.char_fraction);
            streams.add_at_boundary(state, condition, index, char_fraction, &mut own);
        }
        trial.balance = balance.map_or(trial.balance, |balance| balance.values());
        trial.conduction = -state.flows.conduction.value / state.area;
        trial.gas_flux = if condition.permeable { state.flows.gas.value / state.area } else { 0.0 };
        if let Some(gas) = state.face.gas {
            trial.gas_density = gas.density(state.face.temperature, state.face.pressure).value;
            trial.viscosity = gas.viscosity.value;
        }
        own
    }

    /// What crosses the side is what leaves the cell, put right by what the side's equations lack.
    fn count_outflows(
        &mut self,
        domain: &Domain,
        side: usize,
        FaceInputs { material, solid, .. }: &FaceInputs<N>,
        from_cell: &Term<N>,
        conduction: f64,
    ) {
        let solid_flow = -solid.sweep * material.solid.density(solid.swept.progress);
        let is_outside = f64::from(domain.condition(side).is_some());
        let mass = from_cell.value[GAS].abs() + solid_flow.abs();
        let energy = conduction.abs() + (from_cell.value[ENERGY] - conduction).abs();
        for (i, outflow) in self.outflows.iter_mut().enumerate() {
            *outflow = Outflow {
                net: from_cell.value[i] + self.own.value[i] + self.for_twin.value[i],
                gross: is_outside * if i == ENERGY { energy } else { mass },
            };
        }
        self.outflows[GAS].net += solid_flow;
        // The solid that is still to turn to gas counts with the stream that it would join.
        let medium = domain.medium(domain.grid.side_site(side));
        if let Some(place) = medium.stream.and_then(place_of_stream) {
            self.outflows[place].net -=
                solid.sweep * medium.volatile_density * (1.0 - solid.swept.progress);
        }
    }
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
