//! What a transported gas adds at sites and faces. With two unknowns at a site none of it is used.

use std::array::from_fn;

use super::faces::FaceInputs;
use super::stencil::{Local, Rows, StencilSlopes, spread};
use crate::chemistry::gas::WarmStart;
use crate::dual::Dual;
use crate::material::{GasState, MixedGas, Streams, all_fractions};
use crate::solver::domain::Domain;
use crate::solver::linear::Vector;
use crate::solver::physics::face::{Flows, downstream_share};
use crate::solver::physics::streams::{StreamFlow, diffusivity};
use crate::solver::physics::{ENERGY, FIRST_FRACTION, PRESSURE, TEMPERATURE};

/// Neighbours whose fractions differ by less than this are alike.
const ALIKE: f64 = 1e-6;

/// The gas at one site, with its derivatives by the site's own unknowns.
#[derive(Clone, Copy)]
pub struct SiteGas<const N: usize> {
    gas: MixedGas<[f64; N]>,
    /// From 0, where the composition has an extremum, to 1, where it varies evenly.
    evenness: f32,
}

impl<const N: usize> SiteGas<N> {
    pub const NONE: Self =
        Self { gas: MixedGas { molar_mass: Dual::ZERO, enthalpy: Dual::ZERO }, evenness: 1.0 };

    #[inline]
    pub fn evaluate(&mut self, streams: &Streams, values: Vector<N>, start: &mut WarmStart) {
        let unknown = |index: usize| Dual {
            value: values[index],
            slopes: from_fn(|i| f64::from(i == index)),
        };
        let fractions = all_fractions((FIRST_FRACTION..N).map(unknown));
        self.gas = streams.gas(unknown(TEMPERATURE), unknown(PRESSURE), &fractions, start);
    }

    /// Compares the rise of each fraction to its highest neighbour with the fall to its lowest. In
    /// one dimension, with r their ratio, that gives the limiter min(1, 2r, 2/r).
    pub fn judge_evenness(&mut self, domain: &Domain, values: &[Vector<N>], site: usize) {
        let (grid, mut lesser, mut greater) = (&domain.grid, ALIKE, ALIKE);
        for (unknown, own) in values[site].iter().enumerate().skip(FIRST_FRACTION) {
            let (mut rise, mut fall) = (0.0_f64, 0.0_f64);
            for &face in grid.sites[site].faces() {
                let other = grid.faces[face as usize].across(site).0;
                let difference = values[other][unknown] - own;
                (rise, fall) = (rise.max(difference), fall.max(-difference));
            }
            (lesser, greater) = (lesser + rise.min(fall), greater + rise.max(fall));
        }
        self.evenness = (2.0 * lesser / greater).min(1.0) as f32;
    }

    /// `gas` with this molar mass and enthalpy, which change `by` so much in each way that the site does.
    #[inline(always)]
    pub fn replace<const D: usize>(
        &self,
        gas: GasState<StencilSlopes<N, D>>,
        by: [f32; 3],
    ) -> GasState<StencilSlopes<N, D>> {
        let lift = |Dual { value, slopes }: Dual<[f64; N]>| {
            spread(value, slopes.map(|slope| slope as f32), by)
        };
        GasState { molar_mass: lift(self.gas.molar_mass), enthalpy: lift(self.gas.enthalpy), ..gas }
    }

    /// The derivatives of the enthalpy by the unknowns.
    pub fn enthalpy_slopes(&self) -> [f32; N] {
        self.gas.enthalpy.slopes.map(|slope| slope as f32)
    }
}

/// The transported gas on the two sides of a face.
#[derive(Clone, Copy)]
pub struct Neighbours<'a, const N: usize> {
    pub streams: &'a Streams,
    pub first: &'a SiteGas<N>,
    pub second: &'a SiteGas<N>,
}

/// How a face carries a transported gas. It is settled at the predicted solution, and then kept.
#[derive(Clone, Copy)]
pub struct Mixing<const N: usize> {
    /// Of the face's composition, and of its enthalpy: any mismatch would show as a false temperature.
    pub weights: [f64; 2],
    /// The derivatives of the enthalpy by the unknowns.
    pub enthalpy_slopes: [f32; N],
}

impl<const N: usize> Mixing<N> {
    pub const NEW: Self = Self { weights: [0.0; 2], enthalpy_slopes: [0.0; N] };

    pub fn centred(inputs: &FaceInputs<N>, sites: Neighbours<N>) -> Self {
        let (first, second) = (sites.first.enthalpy_slopes(), sites.second.enthalpy_slopes());
        Self {
            weights: inputs.shape.value,
            enthalpy_slopes: from_fn(|i| 0.5 * (first[i] + second[i])),
        }
    }

    /// `gas` with the molar mass and the enthalpy between those of the two sites.
    #[inline(always)]
    pub fn interpolate<const D: usize>(
        &self,
        inputs: &FaceInputs<N>,
        sites: Neighbours<N>,
        gas: GasState<StencilSlopes<N, D>>,
    ) -> GasState<StencilSlopes<N, D>> {
        let first = sites.first.replace(gas, [1.0, 0.0, 0.0]);
        let second = sites.second.replace(gas, [1.0, 1.0, 0.0]);
        let [across, along] = self.weights;
        let along_face = (0..N).fold(Dual::ZERO, |sum, i| {
            sum + inputs.stencil.difference(i, [0.0, along]) * f64::from(self.enthalpy_slopes[i])
        });
        let middle = inputs.shape.value[0].clamp(0.0, 1.0);
        GasState {
            molar_mass: first.molar_mass * (1.0 - middle) + second.molar_mass * middle,
            enthalpy: first.enthalpy + (second.enthalpy - first.enthalpy) * across + along_face,
            ..gas
        }
    }

    /// The flow of the stream that is this `unknown`, and the energy that diffuses with it [W].
    #[inline(always)]
    pub fn stream<const D: usize>(
        &self,
        inputs: &FaceInputs<N>,
        diffusivity: Local<N, D>,
        unknown: usize,
    ) -> (StreamFlow<StencilSlopes<N, D>>, Local<N, D>) {
        let fraction = inputs.stencil.value(unknown, self.weights);
        let gradient = inputs.stencil.difference(unknown, inputs.normal_gradient());
        let flow = StreamFlow::new(fraction, gradient, diffusivity);
        (flow, flow.diffusion * f64::from(self.enthalpy_slopes[unknown]))
    }

    /// Adds the streams to what crosses an inner face.
    #[inline(always)]
    pub fn add_streams<const D: usize>(
        &self,
        inputs: &FaceInputs<N>,
        diffusivity: Local<N, D>,
        flows: &Flows<StencilSlopes<N, D>>,
        rows: &mut Rows<N, D>,
    ) {
        for unknown in FIRST_FRACTION..N {
            let (flow, energy) = self.stream(inputs, diffusivity, unknown);
            rows[unknown] = flow.total(flows);
            rows[ENERGY] = rows[ENERGY] + energy;
        }
    }
}

impl<const N: usize> Neighbours<'_, N> {
    #[inline(always)]
    pub fn diffusivity<const D: usize>(
        &self,
        inputs: &FaceInputs<N>,
        viscosity: Local<N, D>,
    ) -> Local<N, D> {
        diffusivity(inputs.material, inputs.solid.progress, viscosity, self.streams.schmidt_number)
    }

    /// The share of its weight, `downstream`, that the downstream site may keep in the composition
    /// of a `flow` [kg/s]. That is all of it where diffusion is strong, or the composition is even.
    pub fn downstream_share(
        &self,
        inputs: &FaceInputs<N>,
        diffusivity: f64,
        flow: f64,
        downstream: f64,
    ) -> f64 {
        let upstream = if flow > 0.0 { self.first } else { self.second };
        downstream_share(downstream * flow.abs(), diffusivity * inputs.normal_gradient()[0])
            .max(upstream.evenness.into())
    }
}
