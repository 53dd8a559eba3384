//! What a transported gas adds at sites and faces. With two unknowns at a site none of it is used.

use std::array::from_fn;

use super::faces::FaceInputs;
use super::stencil::{Local, OnFaces, Rows, StencilSlopes};
use crate::chemistry::gas::WarmStart;
use crate::dual::{Dual, Slopes};
use crate::lanes::{LANES, Real, array, cast_all};
use crate::material::{GasState, MixedGas, Streams, all_fractions};
use crate::solver::domain::Domain;
use crate::solver::linear::Vector;
use crate::solver::physics::face::{Flows, downstream_share};
use crate::solver::physics::streams::{StreamFlow, diffusivity};
use crate::solver::physics::{ENERGY, FIRST_FRACTION, PRESSURE, TEMPERATURE};

/// Neighbours whose fractions differ by less than this are alike.
const ALIKE: f64 = 1e-6;
/// A site's equilibrium is solved again once a fraction has changed by this share of what T and p may.
const REACH_IN_FRACTIONS: f64 = 0.1;

/// The streams of the gas at a site, if it has a transported one.
#[inline(always)]
pub fn streams_at<const N: usize>(domain: &Domain, site: usize) -> Option<&Streams> {
    let is_transported = N > FIRST_FRACTION && !domain.given[site].fractions;
    if is_transported { Some(&domain.problem.pores.as_ref()?.streams) } else { None }
}

/// The gas at one site, with its derivatives by the site's own unknowns.
#[derive(Clone, Copy)]
pub struct SiteGas<const N: usize> {
    gas: MixedGas<[f64; N]>,
    /// The unknowns that it was last solved for in this step, and those that it now has.
    solved_for: Vector<N>,
    values: Vector<N>,
    /// From 0, where the composition has an extremum, to 1, where it varies evenly.
    evenness: f32,
}

impl<const N: usize> SiteGas<N> {
    pub const NONE: Self = Self {
        gas: MixedGas { molar_mass: Dual::ZERO, enthalpy: Dual::ZERO },
        solved_for: [f64::NAN; N],
        values: [0.0; N],
        evenness: 1.0,
    };

    /// Within a relative `reach` of the last solution, the gas follows that one's derivatives.
    #[inline]
    pub fn evaluate(
        &mut self,
        streams: &Streams,
        values: Vector<N>,
        reach: f64,
        start: &mut WarmStart,
    ) {
        let is_near = (0..N).all(|i| {
            let scale = if i < FIRST_FRACTION { values[i] } else { REACH_IN_FRACTIONS };
            (values[i] - self.solved_for[i]).abs() < reach * scale
        });
        if is_near {
            for property in [&mut self.gas.molar_mass, &mut self.gas.enthalpy] {
                property.value +=
                    (0..N).map(|i| property.slopes[i] * (values[i] - self.values[i])).sum::<f64>();
            }
        } else {
            let unknown = |index: usize| Dual {
                value: values[index],
                slopes: from_fn(|i| f64::from(i == index)),
            };
            let fractions = all_fractions((FIRST_FRACTION..N).map(unknown));
            self.gas = streams.gas(unknown(TEMPERATURE), unknown(PRESSURE), &fractions, start);
            self.solved_for = values;
        }
        self.values = values;
    }

    /// Not yet solved, but with its evenness.
    ///
    /// That compares the rise of each fraction to its highest neighbour with the fall to its lowest. In
    /// one dimension, with r their ratio, that gives the limiter min(1, 2r, 2/r).
    pub fn at_start(domain: &Domain, values: &[Vector<N>], site: usize) -> Self {
        let (grid, mut lesser, mut greater) = (&domain.grid, ALIKE, ALIKE);
        for (unknown, own) in values[site].iter().enumerate().skip(FIRST_FRACTION) {
            let (mut rise, mut fall) = (0.0_f64, 0.0_f64);
            for &face in grid.sites[site].faces() {
                let other = grid.faces[face as usize].across(site).0;
                let difference = values[other][unknown] - own;
                (rise, fall) = (rise.at_least(difference), fall.at_least(-difference));
            }
            (lesser, greater) = (lesser + rise.min(fall), greater + rise.max(fall));
        }
        Self { evenness: (2.0 * lesser / greater).min(1.0) as f32, ..Self::NONE }
    }

    /// `gas` with the molar mass and the enthalpy of each lane's site, whose own unknowns have this `slope`.
    #[inline(always)]
    pub fn replace<const D: usize, R: Real, S: Slopes<R>>(
        sites: [&Self; LANES],
        gas: GasState<[[S; N]; D], R>,
        slope: S,
    ) -> GasState<[[S; N]; D], R> {
        let molar_mass = lift(R::each(|lane| &sites[lane].gas.molar_mass), slope);
        GasState {
            molar_mass,
            enthalpy: lift(R::each(|lane| &sites[lane].gas.enthalpy), slope),
            ..gas
        }
    }

    /// The derivatives of the enthalpy by the unknowns.
    #[inline(always)]
    pub fn enthalpy_slopes(&self) -> Vector<N> {
        self.gas.enthalpy.slopes
    }
}

#[inline(always)]
fn lift<const N: usize, const D: usize, R: Real, S: Slopes<R>>(
    properties: [&Dual<[f64; N]>; LANES],
    slope: S,
) -> Dual<[[S; N]; D], R> {
    let slopes = R::gather(|lane| properties[lane].slopes);
    Dual {
        value: R::of(|lane| properties[lane].value),
        slopes: [array(
            S::ZERO,
            #[inline(always)]
            |i| slope.times(slopes[i]),
        ); D],
    }
}

/// The transported gas on the two sides of each lane's face.
#[derive(Clone, Copy)]
pub struct Neighbours<'a, const N: usize> {
    pub streams: &'a Streams,
    pub first: [&'a SiteGas<N>; LANES],
    pub second: [&'a SiteGas<N>; LANES],
}

/// The gas on a face.
type FaceGas<const N: usize, const D: usize, R> = GasState<StencilSlopes<N, D, R>, R>;

/// How a face carries a transported gas. It is settled at the predicted solution, and then kept.
#[derive(Clone, Copy)]
pub struct Mixing<const N: usize, R = f64> {
    /// Of the face's composition, and of its enthalpy: any mismatch would show as a false temperature.
    pub weights: [R; 2],
    /// The derivatives of the enthalpy by the unknowns.
    pub enthalpy_slopes: [R; N],
}

impl<const N: usize, R: OnFaces> Mixing<N, R> {
    pub const NEW: Self = Self { weights: [R::NIL; 2], enthalpy_slopes: [R::NIL; N] };

    #[inline(always)]
    pub fn centred(weights: [R; 2], Neighbours { first, second, .. }: Neighbours<N>) -> Self {
        let first = R::gather(|lane| first[lane].enthalpy_slopes());
        let second = R::gather(|lane| second[lane].enthalpy_slopes());
        Self {
            weights,
            enthalpy_slopes: array(
                R::NIL,
                #[inline(always)]
                |i| (first[i] + second[i]) * 0.5,
            ),
        }
    }

    /// The same in another type of lanes.
    #[inline(always)]
    pub fn cast<Other: Real>(&self) -> Mixing<N, Other> {
        Mixing { weights: cast_all(self.weights), enthalpy_slopes: cast_all(self.enthalpy_slopes) }
    }

    /// `gas` with the molar mass and the enthalpy between those of the two sites.
    #[inline(always)]
    pub fn interpolate<const D: usize>(
        &self,
        inputs: &FaceInputs<N, R>,
        sites: Neighbours<N>,
        gas: FaceGas<N, D, R>,
    ) -> FaceGas<N, D, R> {
        let (first, second) = (sites.at_first::<D, R>(gas), sites.at_second::<D, R>(gas));
        let [across, along] = self.weights;
        let mut enthalpy = first.enthalpy + (second.enthalpy - first.enthalpy) * across;
        for (unknown, &slope) in self.enthalpy_slopes.iter().enumerate() {
            enthalpy = enthalpy + inputs.stencil.difference(unknown, [R::NIL, along * slope]);
        }
        let middle = inputs.centred[0].within(0.0, 1.0);
        let molar_mass = first.molar_mass + (second.molar_mass - first.molar_mass) * middle;
        GasState { molar_mass, enthalpy, ..gas }
    }

    /// The flow of the stream that is this `unknown`, and the energy that diffuses with it [W].
    #[inline(always)]
    pub fn stream<const D: usize>(
        &self,
        inputs: &FaceInputs<N, R>,
        diffusivity: Local<N, D, R>,
        unknown: usize,
    ) -> (StreamFlow<StencilSlopes<N, D, R>, R>, Local<N, D, R>) {
        let fraction = inputs.stencil.value(unknown, self.weights);
        let gradient = inputs.stencil.difference(unknown, inputs.normal_gradient());
        let flow = StreamFlow::new(fraction, gradient, diffusivity);
        (flow, flow.diffusion * self.enthalpy_slopes[unknown])
    }

    /// Adds the streams to what crosses an inner face.
    #[inline(always)]
    pub fn add_streams<const D: usize>(
        &self,
        inputs: &FaceInputs<N, R>,
        diffusivity: Local<N, D, R>,
        flows: &Flows<StencilSlopes<N, D, R>, R>,
        rows: &mut Rows<N, D, R>,
    ) {
        for unknown in FIRST_FRACTION..N {
            let (flow, energy) = self.stream(inputs, diffusivity, unknown);
            rows[unknown] = flow.total(flows);
            rows[ENERGY] = rows[ENERGY] + energy;
        }
    }
}

impl<const N: usize> Neighbours<'_, N> {
    /// `gas` with the molar mass and the enthalpy of the first site.
    #[inline(always)]
    pub fn at_first<const D: usize, R: OnFaces>(&self, gas: FaceGas<N, D, R>) -> FaceGas<N, D, R> {
        SiteGas::replace(self.first, gas, R::ways([R::from(1.0), R::NIL, R::NIL]))
    }

    #[inline(always)]
    pub fn at_second<const D: usize, R: OnFaces>(&self, gas: FaceGas<N, D, R>) -> FaceGas<N, D, R> {
        SiteGas::replace(self.second, gas, R::ways([R::from(1.0), R::from(1.0), R::NIL]))
    }

    #[inline(always)]
    pub fn diffusivity<const D: usize, R: OnFaces>(
        &self,
        inputs: &FaceInputs<N, R>,
        viscosity: Local<N, D, R>,
    ) -> Local<N, D, R> {
        diffusivity(inputs.material, inputs.solid.progress, viscosity, self.streams.schmidt_number)
    }

    /// The share of its weight, `downstream`, that the downstream site may keep in the composition
    /// of a `flow` [kg/s]. That is all of it where diffusion is strong, or the composition is even.
    #[inline(always)]
    pub fn downstream_share<R: OnFaces>(
        &self,
        inputs: &FaceInputs<N, R>,
        diffusivity: R,
        flow: R,
        downstream: R,
    ) -> R {
        let [first, second] =
            R::gather(|lane| [self.first[lane].evenness.into(), self.second[lane].evenness.into()]);
        downstream_share(downstream * flow.size(), diffusivity * inputs.normal_gradient()[0])
            .at_least(flow.if_positive(first, second))
    }
}
