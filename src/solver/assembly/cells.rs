//! What accumulates in each cell, from its own unknowns.

use wide::f32x4;

use super::mixing::{SiteGas, streams_at};
use super::stencil::{WITH_SLOPES, block, of_one, rows};
use super::trial::StepContext;
use crate::dual::Dual;
use crate::lanes::{Batch, LANES, Lanes, Real, array};
use crate::solver::linear::{Packed, Vector};
use crate::solver::physics::cell::{self, CellState, accumulation};
use crate::solver::physics::{Balances, FIRST_FRACTION, PRESSURE, TEMPERATURE, place_of_stream};

/// A cell at trial values of its unknowns.
#[derive(Clone, Copy, Debug)]
pub struct Storage<const N: usize> {
    /// What it holds [J, kg].
    pub content: Vector<N>,
    /// How fast that grows, beyond what its reactions supply [W, kg/s].
    pub rate: Vector<N>,
    pub slopes: Packed<N>,
}

impl<const N: usize> Storage<N> {
    pub const ZERO: Self = Self { content: [0.0; N], rate: [0.0; N], slopes: Packed::ZERO };
}

/// All that the cells' storage depends on, for each site.
pub struct CellInputs<'a, const N: usize> {
    pub context: &'a StepContext<'a>,
    pub values: &'a [Vector<N>],
    pub gases: &'a [SiteGas<N>],
    pub unreacted: &'a [f64],
}

impl<const N: usize> CellInputs<'_, N> {
    /// Finds the `storage` of a batch of cells, and what is `remaining` of their reactions. Both lists
    /// start at the batch's first site.
    #[inline(always)]
    pub fn evaluate<const D: usize>(
        &self,
        cells: &Batch,
        storage: &mut [Storage<N>],
        remaining: &mut [f64],
    ) {
        let &StepContext { domain, geometry, past, derivative, .. } = self.context;
        let (first, stride) = (cells.member(0), domain.reactions);
        let values = Lanes::gather(|lane| self.values[cells.member(lane)]);
        let unknown = |index: usize| {
            of_one::<N, D, _, _>(index, Dual { value: values[index], slopes: f32x4::ONE })
        };
        let (temperature, pressure) = (unknown(TEMPERATURE), unknown(PRESSURE));
        let (medium, volume) =
            (domain.medium(first), Lanes::of(|lane| geometry.sites[cells.member(lane)].volume));
        let reacted = medium.react(
            derivative,
            temperature,
            #[inline(always)]
            |reaction| Lanes::of(|lane| self.unreacted[cells.member(lane) * stride + reaction]),
            #[inline(always)]
            |reaction, left| cells.put(remaining, stride, reaction, |lane| left.lane(lane)),
        );
        let mut gas = medium.material.gas_at(temperature, pressure);
        if let Some((_, own)) = streams_at::<N>(domain, first).zip(gas) {
            gas = Some(SiteGas::replace(
                Lanes::each(|lane| &self.gases[cells.member(lane)]),
                own,
                f32x4::ONE,
            ));
        }
        let state = CellState { volume, temperature, pressure, charring: reacted.charring, gas };
        let held = cell::content(&medium.material, &state);

        let [last, earlier] = &past.contents;
        let energy = [cells.of(&last.energy), cells.of(&earlier.energy)];
        let gas = [cells.of(&last.gas), cells.of(&earlier.gas)];
        let released = reacted.released * volume;
        let mut rates: [_; N] = rows(Balances {
            energy: accumulation(derivative, held.energy, Dual::ZERO, energy),
            gas: accumulation(derivative, held.gas, released, gas),
        });
        let (gas, mut held): (_, [_; N]) = (held.gas, rows(held));
        for place in FIRST_FRACTION..N {
            let past = Lanes::gather(|lane| {
                let number = cells.member(lane) * (N - FIRST_FRACTION) + place - FIRST_FRACTION;
                [last.streams[number], earlier.streams[number]]
            });
            let is_own = medium.stream.and_then(place_of_stream) == Some(place);
            held[place] = gas * unknown(place);
            let supplied = released * Lanes::splat(is_own.into());
            rates[place] = accumulation(derivative, held[place], supplied, past);
        }
        for lane in 0..LANES {
            let cell = &mut storage[cells.member(lane) - first];
            cell.content = array(0.0, |row| held[row].value.lane(lane));
            cell.rate = array(0.0, |row| rates[row].value.lane(lane));
            if D == WITH_SLOPES {
                cell.slopes = block(|row, unknown| rates[row].slopes[0][unknown].to_array()[lane]);
            }
        }
    }
}
