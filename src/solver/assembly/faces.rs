//! What crosses each face, from the unknowns around it.

use super::mixing::{Mixing, Neighbours};
use super::stencil::{Local, Stencil, StencilSlopes, Term, WITH_SLOPES, by_temperature, rows};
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
    /// `None` unless the face has a transported gas.
    pub neighbours: Option<Neighbours<'a, N>>,
}

impl<const N: usize> FaceInputs<'_, N> {
    /// The face's state at this temperature and pressure, with its material's own gas.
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
            gas: material.gas_at(temperature, pressure),
        }
    }

    /// The weights of the differences across and along the face in A n·∇φ [m].
    #[inline(always)]
    pub fn normal_gradient(&self) -> [f64; 2] {
        let [first, second] = self.shape.gradient;
        [self.area * (first[0] + second[0]), self.area * (first[1] + second[1])]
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
pub struct InnerFace<const N: usize> {
    /// Of the face's temperature. They are settled at the predicted solution, and then kept.
    weights: [f64; 2],
    mixing: Mixing<N>,
}

impl<const N: usize> InnerFace<N> {
    pub const NEW: Self = Self { weights: [0.0; 2], mixing: Mixing::NEW };

    /// Puts what crosses the face into `term`, and returns it in its parts with the face's state.
    #[inline(always)]
    pub fn evaluate<const D: usize>(
        &self,
        inputs: &FaceInputs<N>,
        term: &mut Term<N>,
    ) -> (FaceState<StencilSlopes<N, D>>, Flows<StencilSlopes<N, D>>) {
        let temperature = inputs.stencil.positive(TEMPERATURE, self.weights);
        let mut state =
            inputs.state(temperature, inputs.stencil.positive(PRESSURE, inputs.shape.value));
        let transported = inputs.neighbours.zip(state.gas);
        if let Some((sites, gas)) = transported {
            state.gas = Some(self.mixing.interpolate(inputs, sites, gas));
        }
        let flows = Flows::new(inputs.material, &state);
        let mut rows = rows(flows.total());
        if let Some((sites, gas)) = transported {
            self.mixing.add_streams(
                inputs,
                sites.diffusivity(inputs, gas.viscosity),
                &flows,
                &mut rows,
            );
        }
        term.set(&rows);
        (state, flows)
    }

    /// The first evaluation of a step. It is centred if that makes no new extrema, and otherwise
    /// leans upstream just enough.
    #[inline(always)]
    pub fn settle(&mut self, inputs: &FaceInputs<N>, term: &mut Term<N>) {
        let centred = inputs.shape.value;
        self.weights = centred;
        if let Some(sites) = inputs.neighbours {
            self.mixing = Mixing::centred(inputs, sites);
        }
        let (state, flows) = self.evaluate::<WITH_SLOPES>(inputs, term);
        let heat_capacity_flow = flows.gas.value * by_temperature(flows.gas_enthalpy)
            + by_temperature(flows.swept_energy);
        let mut share = downstream_share(
            downstream_weight(centred, heat_capacity_flow) * heat_capacity_flow.abs(),
            inputs.conductance(state.temperature.value, state.pressure.value),
        );
        if share < 1.0 {
            self.weights = leaning(centred, heat_capacity_flow, share);
        }
        if let Some((sites, gas)) = inputs.neighbours.zip(state.gas) {
            let (flow, diffusivity) =
                (flows.gas.value, sites.diffusivity(inputs, gas.viscosity).value);
            share = share.min(sites.downstream_share(
                inputs,
                diffusivity,
                flow,
                downstream_weight(centred, flow),
            ));
            self.mixing.weights = leaning(centred, flow, share);
        }
        if share < 1.0 {
            self.evaluate_upwinded(inputs, term);
        }
    }

    #[inline(never)]
    fn evaluate_upwinded(&self, inputs: &FaceInputs<N>, term: &mut Term<N>) {
        self.evaluate::<WITH_SLOPES>(inputs, term);
    }
}

/// The weight of the site that a `flow` goes to, among these `weights` across and along the face.
#[inline(always)]
fn downstream_weight([across, _]: [f64; 2], flow: f64) -> f64 {
    if flow > 0.0 { across } else { 1.0 - across }
}

/// The `centred` weights, with only this `share` left of the downstream site's.
#[inline(always)]
fn leaning(centred: [f64; 2], flow: f64, share: f64) -> [f64; 2] {
    let downstream = share * downstream_weight(centred, flow);
    [if flow > 0.0 { downstream } else { 1.0 - downstream }, share * centred[1]]
}
