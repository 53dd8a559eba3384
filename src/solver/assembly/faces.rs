//! What crosses each face, from the unknowns around it.

use super::stencil::{BOTH, Local, Stencil, StencilSlopes, Term, WITH_SLOPES, rows};
use crate::dual::plain;
use crate::material::Material;
use crate::mesh::FaceShape;
use crate::solver::physics::face::{FaceState, Flows, downstream_share};
use crate::solver::physics::solid::FaceSolid;
use crate::solver::physics::{PRESSURE, TEMPERATURE};

/// All that the flows through one face depend on.
#[derive(Clone, Copy)]
pub struct FaceInputs<'a, const N: usize> {
    pub material: &'a Material,
    pub shape: &'a FaceShape,
    /// On the axis a side has no area, and is given one so that its equations do not vanish [m²].
    pub area: f64,
    pub solid: &'a FaceSolid,
    pub stencil: Stencil<N>,
}

impl<const N: usize> FaceInputs<'_, N> {
    /// The face's state, at this temperature and pressure.
    #[inline(always)]
    pub fn state<const D: usize>(
        &self,
        temperature: Local<N, D>,
        pressure: Local<N, D>,
    ) -> FaceState<StencilSlopes<N, D>> {
        let Self { material, shape, area, stencil, .. } = self;
        let part = |unknown: usize, [across, along]: [f64; 2]| {
            stencil.difference(unknown, [area * across, area * along])
        };
        let [first, second] = shape.gradient;
        FaceState {
            temperature,
            temperature_gradient: [part(TEMPERATURE, first), part(TEMPERATURE, second)],
            pressure,
            pressure_gradient: [part(PRESSURE, first), part(PRESSURE, second)],
            mean_pressure: stencil.value(PRESSURE, [0.5, 0.0]),
            solid: *self.solid,
            gas: material.gas.as_ref().map(|gas| gas.at(temperature, pressure)),
        }
    }

    /// How much more heat is conducted for each kelvin between the two sites [W/K].
    #[inline(always)]
    pub fn conductance(&self, temperature: f64, pressure: f64) -> f64 {
        let solid = self.material.solid.at(plain(temperature), plain(pressure));
        let ([first, second], parts) =
            (solid.conductivity(self.solid.progress), self.shape.gradient);
        self.area * (first.value * parts[0][0] + second.value * parts[1][0])
    }
}

/// A face between two cells, during a step.
#[derive(Clone, Copy)]
pub struct InnerFace {
    /// Of the face's temperature. They are settled at the predicted solution, and then kept.
    weights: [f32; 2],
}

impl InnerFace {
    pub const NEW: Self = Self { weights: [0.0; 2] };

    #[inline(always)]
    fn state<const N: usize, const D: usize>(
        &self,
        inputs: &FaceInputs<N>,
    ) -> FaceState<StencilSlopes<N, D>> {
        let weights = [self.weights[0].into(), self.weights[1].into()];
        let temperature = inputs.stencil.positive(TEMPERATURE, weights);
        inputs.state(temperature, inputs.stencil.positive(PRESSURE, inputs.shape.value))
    }

    #[inline(always)]
    pub fn evaluate<const N: usize, const D: usize>(
        &self,
        inputs: &FaceInputs<N>,
        term: &mut Term<N>,
    ) {
        term.set(&rows(Flows::new(inputs.material, &self.state::<N, D>(inputs)).total()));
    }

    /// The first evaluation of a step. It is centred if that makes no new extrema, and otherwise
    /// leans upstream just enough.
    #[inline(always)]
    pub fn settle<const N: usize>(&mut self, inputs: &FaceInputs<N>, term: &mut Term<N>) {
        let [across, along] = inputs.shape.value;
        self.weights = [across as f32, along as f32];
        let state = self.state::<N, WITH_SLOPES>(inputs);
        let flows = Flows::new(inputs.material, &state);
        let warming = |number: Local<N, WITH_SLOPES>| f64::from(number.slopes[BOTH][TEMPERATURE]);
        let heat_capacity_flow =
            flows.gas.value * warming(flows.gas_enthalpy) + warming(flows.swept_energy);
        let downstream = if heat_capacity_flow > 0.0 { across } else { 1.0 - across };
        let share = downstream_share(
            downstream * heat_capacity_flow.abs(),
            inputs.conductance(state.temperature.value, state.pressure.value),
        );
        if share == 1.0 {
            return term.set(&rows(flows.total()));
        }
        let across =
            if heat_capacity_flow > 0.0 { across * share } else { 1.0 - downstream * share };
        self.weights = [across as f32, (along * share) as f32];
        self.evaluate_upwinded(inputs, term);
    }

    #[inline(never)]
    fn evaluate_upwinded<const N: usize>(&self, inputs: &FaceInputs<N>, term: &mut Term<N>) {
        self.evaluate::<N, WITH_SLOPES>(inputs, term);
    }
}
