//! What accumulates in each cell, from its own unknowns.

use std::array::from_fn;

use super::mixing::SiteGas;
use super::stencil::{BOTH, WITH_SLOPES, block, rows, seeded};
use super::trial::StepContext;
use crate::dual::Dual;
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

    /// Also takes each reaction from `unreacted` to what is `remaining` of it.
    #[inline(always)]
    pub fn evaluate<const D: usize>(
        &mut self,
        context: &StepContext,
        site: usize,
        values: Vector<N>,
        transported: Option<&SiteGas<N>>,
        unreacted: &[f64],
        remaining: &mut [f64],
    ) {
        let &StepContext { domain, geometry, past, derivative, .. } = context;
        let unknown = |index: usize| seeded::<N, D>(index, values[index], [1.0, 0.0, 0.0]);
        let (temperature, pressure) = (unknown(TEMPERATURE), unknown(PRESSURE));
        let (medium, volume) = (domain.medium(site), geometry.sites[site].volume);
        let reacted = medium.react(derivative, temperature, unreacted, remaining);
        let mut gas = medium.material.gas_at(temperature, pressure);
        if let Some((transported, own)) = transported.zip(gas) {
            gas = Some(transported.replace(own, [1.0, 0.0, 0.0]));
        }
        let state = CellState { volume, temperature, pressure, charring: reacted.charring, gas };
        let held = cell::content(&medium.material, &state);

        let [last, earlier] = &past.contents;
        let (energy, gas) =
            ([last.energy[site], earlier.energy[site]], [last.gas[site], earlier.gas[site]]);
        let released = reacted.released * volume;
        let mut rates = rows(Balances {
            energy: accumulation(derivative, held.energy, Dual::ZERO, energy),
            gas: accumulation(derivative, held.gas, released, gas),
        });
        let (gas, mut held) = (held.gas, rows(held));
        for place in FIRST_FRACTION..N {
            let number = site * (N - FIRST_FRACTION) + place - FIRST_FRACTION;
            let is_own = medium.stream.and_then(place_of_stream) == Some(place);
            let (supplied, past) =
                (released * f64::from(is_own), [last.streams[number], earlier.streams[number]]);
            held[place] = gas * unknown(place);
            rates[place] = accumulation(derivative, held[place], supplied, past);
        }
        (self.content, self.rate) = (from_fn(|i| held[i].value), from_fn(|i| rates[i].value));
        if D == WITH_SLOPES {
            self.slopes = block(&rates, BOTH);
        }
    }
}
