//! What a transported gas adds to the equations of a side.

use super::faces::FaceInputs;
use super::mixing::Mixing;
use super::stencil::{Local, Rows, StencilSlopes};
use crate::chemistry::gas::WarmStart;
use crate::dual::Dual;
use crate::material::{CHAR_CARBON, MOST_STREAMS, all_fractions};
use crate::solver::domain::Domain;
use crate::solver::physics::boundary::SideState;
use crate::solver::physics::interface::{Joint, halves};
use crate::solver::physics::streams::StreamFlow;
use crate::solver::physics::{ENERGY, FIRST_FRACTION, place_of_stream};
use crate::solver::problem::Pores;
use crate::surface::{Condition, PoreMix};

/// The streams that arrive at a side from its cell.
pub struct SideStreams<'a, const N: usize, const D: usize> {
    pores: &'a Pores,
    /// By the places of their unknowns.
    flows: [StreamFlow<StencilSlopes<N, D>>; N],
    /// What diffuses with them [W].
    energy: Local<N, D>,
}

impl<'a, const N: usize, const D: usize> SideStreams<'a, N, D> {
    /// `None` unless the side has a transported gas. This share of it is `upwinding`.
    #[inline(always)]
    pub fn new(
        domain: &'a Domain,
        inputs: &FaceInputs<N>,
        side: &SideState<StencilSlopes<N, D>>,
        mixing: &Mixing<N>,
        upwinding: f64,
    ) -> Option<Self> {
        let diffusivity = inputs.neighbours?.diffusivity(inputs, side.face.gas?.viscosity);
        let none = StreamFlow { fraction: Dual::ZERO, diffusion: Dual::ZERO };
        let mut streams =
            Self { pores: domain.problem.pores.as_deref()?, flows: [none; N], energy: Dual::ZERO };
        for unknown in FIRST_FRACTION..N {
            let (mut flow, energy) = mixing.stream(inputs, diffusivity, unknown);
            let upwinded = inputs.stencil.difference(unknown, [-upwinding, 0.0]);
            flow.diffusion = flow.diffusion + side.flows.gas * upwinded;
            (streams.flows[unknown], streams.energy) = (flow, streams.energy + energy);
        }
        Some(streams)
    }

    /// Adds them to what leaves the cell.
    pub fn add_flows(&self, side: &SideState<StencilSlopes<N, D>>, rows: &mut Rows<N, D>) {
        rows[ENERGY] = rows[ENERGY] + self.energy;
        (FIRST_FRACTION..N).for_each(|place| rows[place] = self.flows[place].total(&side.flows));
    }

    /// The gas at the side, as the wall of a `boundary` sees it.
    pub fn mix(&self, boundary: usize) -> PoreMix<StencilSlopes<N, D>> {
        let fractions =
            all_fractions(self.flows[FIRST_FRACTION..].iter().map(|flow| flow.fraction));
        let streams = || fractions.iter().zip(&self.pores.outsides[boundary].equivalents);
        let part =
            |i: usize| streams().fold(Dual::ZERO, |sum, (&fraction, mix)| sum + fraction * mix[i]);
        PoreMix { pyrolysis: part(0), carbon: part(1) }
    }

    /// Adds their residuals on a `boundary`. Gas that flows in is the gas outside, with this
    /// `char_fraction` of carbon if it has passed an ablating wall's chemistry.
    pub fn add_at_boundary(
        &self,
        side: &SideState<StencilSlopes<N, D>>,
        condition: &Condition,
        boundary: usize,
        char_fraction: Option<Local<N, D>>,
        own: &mut Rows<N, D>,
    ) {
        let flows_in = condition.permeable && side.flows.gas.value < 0.0;
        let mut entering = [Dual::ZERO; MOST_STREAMS];
        entering[CHAR_CARBON] = char_fraction.unwrap_or(Dual::ZERO);
        entering[self.pores.outsides[boundary].stream] = -entering[CHAR_CARBON] + 1.0;
        let places =
            entering.iter().enumerate().filter_map(|(i, &f)| Some((place_of_stream(i)?, f)));
        for (place, fraction) in places.filter(|&(place, _)| place < N) {
            own[place] = self.flows[place].at_boundary(&side.flows, flows_in.then_some(fraction));
        }
        if condition.holds_temperature() {
            return;
        }
        own[ENERGY] = own[ENERGY] - self.energy;
        // An ablating wall's own balance counts the enthalpy of the gas that it lets in.
        if flows_in && char_fraction.is_none() {
            let (face, start) = (&side.face, &mut WarmStart::default());
            let outside = self.pores.streams.gas(face.temperature, face.pressure, &entering, start);
            own[ENERGY] =
                own[ENERGY] + side.flows.gas * (outside.enthalpy - side.flows.gas_enthalpy);
        }
    }

    /// Adds their parts of the side's own residuals on an interface, and of its twin's.
    pub fn add_at_interface(
        &self,
        side: &SideState<StencilSlopes<N, D>>,
        joint: &Joint,
        both: &mut [Rows<N, D>; 2],
    ) {
        let mut add = |place: usize, parts: [Local<N, D>; 2]| {
            both.iter_mut().zip(parts).for_each(|(rows, part)| rows[place] = rows[place] + part);
        };
        add(ENERGY, halves(self.energy, Dual::ZERO));
        for (place, flow) in self.flows.iter().enumerate().skip(FIRST_FRACTION) {
            add(
                place,
                match joint.pores {
                    Some(ties) => flow.at_interface(&side.flows, side.area * ties.fraction),
                    None => [flow.at_boundary(&side.flows, None), Dual::ZERO],
                },
            );
        }
    }
}
