//! What crosses each face, from the unknowns around it.

use super::mixing::{Mixing, Neighbours, SiteGas, streams_at};
use super::skew::SkewLimit;
use super::stencil::{
    Local, OnFaces, Stencil, StencilSlopes, Term, WITH_SLOPES, by_temperature, rows,
};
use super::transport::Transport;
use super::trial::StepContext;
use crate::dual::{Dual, Slopes};
use crate::lanes::{Batch, FourLanes, Lanes, Real, cast_all};
use crate::material::Material;
use crate::solver::linear::Vector;
use crate::solver::physics::face::{FaceState, Flows, downstream_share};
use crate::solver::physics::solid::{Charring, FaceSolid};
use crate::solver::physics::{PRESSURE, TEMPERATURE};

/// The unknowns everywhere, from which any face takes its inputs.
#[derive(Clone, Copy)]
pub struct Field<'a, const N: usize> {
    pub context: &'a StepContext<'a>,
    pub transport: &'a Transport,
    pub values: &'a [Vector<N>],
    pub vertex_values: &'a [Vector<N>],
    pub skew: &'a SkewLimit,
    pub gases: &'a [SiteGas<N>],
}

impl<'a, const N: usize> Field<'a, N> {
    /// At the face of each lane.
    #[inline(always)]
    fn at_faces<R: OnFaces>(&self, face: impl Fn(usize) -> usize) -> FaceInputs<'a, N, R> {
        let &StepContext { domain, geometry, .. } = self.context;
        let faces = R::each(|lane| &domain.grid.faces[face(lane)]);
        let shapes = R::each(|lane| &geometry.faces[face(lane)]);
        let solids = R::each(|lane| &self.transport.faces[face(lane)]);
        let site = |lane: usize, end: usize| faces[lane].sites[end] as usize;
        let vertex = |lane: usize, end: usize| faces[lane].vertices[end] as usize;
        let mut stencil = Stencil::new(
            [
                R::gather(|lane| self.values[site(lane, 0)]),
                R::gather(|lane| self.values[site(lane, 1)]),
            ],
            [
                R::gather(|lane| self.vertex_values[vertex(lane, 0)]),
                R::gather(|lane| self.vertex_values[vertex(lane, 1)]),
            ],
        );
        let gradient = [
            R::gather(|lane| shapes[lane].gradient[0]),
            R::gather(|lane| shapes[lane].gradient[1]),
        ];
        let region = faces[0].region as usize;
        self.skew.apply(region, gradient, &mut stencil);
        let neighbours = streams_at::<N>(domain, site(0, 0)).map(
            #[inline(always)]
            |streams| Neighbours {
                streams,
                first: R::each(|lane| &self.gases[site(lane, 0)]),
                second: R::each(|lane| &self.gases[site(lane, 1)]),
            },
        );
        let [sweep, progress] = R::gather(|lane| [solids[lane].sweep, solids[lane].progress]);
        let swept = Charring {
            progress: R::of(|lane| solids[lane].swept.progress),
            excess_energy: R::of(|lane| solids[lane].swept.excess_energy),
        };
        FaceInputs {
            material: &domain.media[region].material,
            area: R::of(|lane| shapes[lane].area),
            centred: R::gather(|lane| shapes[lane].value),
            gradient,
            solid: FaceSolid { sweep, swept, progress },
            stencil,
            neighbours,
        }
    }

    #[inline(always)]
    pub fn at_side(&self, side: usize) -> FaceInputs<'a, N> {
        let grid = &self.context.domain.grid;
        let mut inputs = self.at_faces::<f64>(|_| grid.inner_faces + side);
        if inputs.area == 0.0 {
            let cell = &self.context.geometry.sites[grid.side_face(side).sites[0] as usize];
            inputs.area = cell.volume / cell.centre[1];
        }
        inputs
    }
}

/// All that the flows through a face depend on.
#[derive(Clone, Copy)]
pub struct FaceInputs<'a, const N: usize, R: OnFaces = f64> {
    pub material: &'a Material,
    /// On the axis a side has no area, and is given one so that its equations do not vanish [m²].
    pub area: R,
    /// The weights of its shape: for a value in its middle, and for a gradient.
    pub centred: [R; 2],
    gradient: [[R; 2]; 2],
    pub solid: FaceSolid<R>,
    pub stencil: Stencil<N, R>,
    /// `None` unless the face has a transported gas.
    pub neighbours: Option<Neighbours<'a, N>>,
}

impl<const N: usize, R: OnFaces> FaceInputs<'_, N, R> {
    /// The face's state at this temperature and pressure, with its material's own gas.
    #[inline(always)]
    pub fn state<const D: usize>(
        &self,
        temperature: Local<N, D, R>,
        pressure: Local<N, D, R>,
    ) -> FaceState<StencilSlopes<N, D, R>, R> {
        FaceState {
            temperature,
            temperature_gradient: self.gradient_of(TEMPERATURE),
            pressure,
            pressure_gradient: self.gradient_of(PRESSURE),
            mean_pressure: self.stencil.mean(PRESSURE),
            solid: self.solid,
            gas: self.material.gas_at(temperature, pressure),
        }
    }

    #[inline(always)]
    fn gradient_of<const D: usize>(&self, unknown: usize) -> [Local<N, D, R>; 2] {
        let &Self { area, gradient: [first, second], .. } = self;
        [
            self.stencil.difference(unknown, [area * first[0], area * first[1]]),
            self.stencil.difference(unknown, [area * second[0], area * second[1]]),
        ]
    }

    /// The weights of the differences across and along the face in A n·∇φ [m].
    #[inline(always)]
    pub fn normal_gradient(&self) -> [R; 2] {
        let [first, second] = self.gradient;
        [self.area * (first[0] + second[0]), self.area * (first[1] + second[1])]
    }

    /// How much more heat this conductivity carries for each kelvin between the two sites [W/K].
    #[inline(always)]
    pub fn conductance<S: Slopes<R>>(&self, [first, second]: [Dual<S, R>; 2]) -> Dual<S, R> {
        first * (self.area * self.gradient[0][0]) + second * (self.area * self.gradient[1][0])
    }
}

/// A batch of faces between cells, during a step.
#[derive(Clone, Copy)]
pub struct InnerFaces<const N: usize> {
    pub batch: Batch,
    /// Of the face's temperature. They are settled at the predicted solution, and then kept.
    weights: [Lanes; 2],
    mixing: Mixing<N, Lanes>,
}

impl<const N: usize> InnerFaces<N> {
    pub fn new(batch: Batch) -> Self {
        Self { batch, weights: [Lanes::NIL; 2], mixing: Mixing::NEW }
    }

    /// Puts what crosses the faces into their `terms`, with `D` sets of derivatives. The first
    /// evaluation of a step `settles_upwinding`, and must have derivatives.
    #[inline(always)]
    pub fn evaluate<const D: usize, R: FourLanes>(
        &mut self,
        _: R,
        field: &Field<N>,
        settles_upwinding: bool,
        terms: &mut [Term<N>],
    ) {
        let inputs = field.at_faces::<R>(|lane| self.batch.member(lane));
        let mut settles = D == WITH_SLOPES && settles_upwinding;
        if settles {
            self.centre(&inputs);
        }
        // Most faces stay centred. Any others are evaluated once more.
        loop {
            let crossing = self.flows::<D, R>(&inputs, terms);
            if !(std::mem::take(&mut settles) && self.lean_upstream(&inputs, crossing)) {
                return;
            }
        }
    }

    #[inline(always)]
    fn centre<R: FourLanes>(&mut self, inputs: &FaceInputs<N, R>) {
        self.weights = cast_all(inputs.centred);
        if let Some(sites) = inputs.neighbours {
            self.mixing = Mixing::centred(inputs.centred, sites).cast();
        }
    }

    /// Leans upstream just enough to make no new extrema, and says whether any face had to.
    #[inline(always)]
    fn lean_upstream<const D: usize, R: FourLanes>(
        &mut self,
        inputs: &FaceInputs<N, R>,
        (state, flows): Crossing<StencilSlopes<N, D, R>, R>,
    ) -> bool {
        let (centred, flow) = (inputs.centred, flows.gas.value);
        let heat_capacity_flow =
            flow * by_temperature(flows.gas_enthalpy) + by_temperature(flows.swept_energy);
        let carried = downstream_weight(centred, heat_capacity_flow) * heat_capacity_flow.size();
        let for_heat = downstream_share(carried, inputs.conductance(flows.conductivity).value);
        let mut share = for_heat;
        if let Some((sites, gas)) = inputs.neighbours.zip(state.gas) {
            let diffusivity = sites.diffusivity(inputs, gas.viscosity).value;
            let downstream = downstream_weight(centred, flow);
            share = share.at_most(sites.downstream_share(inputs, diffusivity, flow, downstream));
            self.mixing.weights = cast_all(leaning(centred, flow, share));
        }
        let leans = (-share + 1.0).is_anywhere_positive();
        if leans {
            self.weights = cast_all(leaning(centred, heat_capacity_flow, for_heat));
        }
        leans
    }

    #[inline(always)]
    fn flows<const D: usize, R: FourLanes>(
        &self,
        inputs: &FaceInputs<N, R>,
        terms: &mut [Term<N>],
    ) -> Crossing<StencilSlopes<N, D, R>, R> {
        let temperature = inputs.stencil.positive(TEMPERATURE, cast_all(self.weights));
        let mut state =
            inputs.state(temperature, inputs.stencil.positive(PRESSURE, inputs.centred));
        let transported = inputs.neighbours.zip(state.gas);
        if let Some((sites, gas)) = transported {
            state.gas = Some(self.mixing.cast().interpolate(inputs, sites, gas));
        }
        let flows = Flows::new(inputs.material, &state);
        let mut rows = rows(flows.total());
        if let Some((sites, gas)) = transported {
            let diffusivity = sites.diffusivity(inputs, gas.viscosity);
            self.mixing.cast().add_streams(inputs, diffusivity, &flows, &mut rows);
        }
        Term::set_all(terms, &rows);
        (state, flows)
    }
}

/// The state of some faces, and what crosses them.
type Crossing<S, R> = (FaceState<S, R>, Flows<S, R>);

/// The weight of the site that a `flow` goes to, among these `weights` across and along the face.
#[inline(always)]
fn downstream_weight<R: Real>([across, _]: [R; 2], flow: R) -> R {
    flow.if_positive(across, -across + 1.0)
}

/// The `centred` weights, with only this `share` left of the downstream site's.
#[inline(always)]
fn leaning<R: Real>(centred: [R; 2], flow: R, share: R) -> [R; 2] {
    let downstream = share * downstream_weight(centred, flow);
    [flow.if_positive(downstream, -downstream + 1.0), share * centred[1]]
}
